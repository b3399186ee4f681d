"""What all scans share: resuming, workers and files."""

import json

import pytest

import gasblend
from gasblend.planning.outages.search import OutageSearch
from gasblend.study.workers import Lost, Workers
from tests.solving.cases import LIMITS, document, pipe

SPOKES = [f"={number}" for number in range(1, 10)]


@pytest.fixture(scope="module")
def star():
    """Each spoke feeds one delivery, which asks for as many MW as its number."""
    return document(
        junction={"Hub": LIMITS | {"slack_pressure": 50e5}} | dict.fromkeys(SPOKES, LIMITS),
        pipe={name: pipe("Hub", name) for name in SPOKES},
        receipt={"S": {"junction_id": "Hub"}},
        delivery={name: {"junction_id": name, "energy_fixed": int(name[1:])} for name in SPOKES},
    )


@pytest.fixture(scope="module")
def whole(star):
    found = gasblend.outages(star)
    assert list(found.table["unserved_energy"]) == [45, *range(9, 0, -1)]
    return found


def test_an_interrupted_scan_resumes(star, whole, tmp_path, monkeypatch):
    def interrupt(progress):
        if progress.done == 6:
            raise KeyboardInterrupt

    output = tmp_path / "o.csv"
    with pytest.raises(KeyboardInterrupt):
        gasblend.outages(star, output=output, progress=interrupt)
    assert not output.exists()
    assert len((tmp_path / "o.csv.partial.csv").read_text().splitlines()) == 1 + 4
    asked, row = [], OutageSearch.row
    monkeypatch.setattr(OutageSearch, "row", lambda s, key: asked.append(key) or row(s, key))
    resumed = gasblend.outages(star, output=output)
    assert (resumed.rows, len(asked), resumed.provenance["resumed"]) == (whole.rows, 6, True)
    assert list(tmp_path.iterdir()) == [output]


def test_two_jobs_give_the_same_table(star, whole):
    assert gasblend.outages(star, jobs=2).rows == whole.rows


def test_a_lost_process_costs_only_its_rows(cli, star, tmp_path, monkeypatch):
    done = Workers.next_done

    def losing(workers, waiting):
        key, outcome = done(workers, waiting)
        return key, Lost() if key == (0, 1) else outcome

    monkeypatch.setattr(Workers, "next_done", losing)
    gasblend.save(star, tmp_path / "star.json")
    run = cli("outages", tmp_path / "star.json", "--json")
    statuses = [row["status"] for row in json.loads(run.stdout)["rows"]]
    assert (run.exit_code, statuses) == (4, ["fault"] * 4 + ["cut_off"] * 6)


def test_the_files_hold_the_table(whole, tmp_path):
    import python_calamine

    for suffix in ("json", "xlsx"):
        whole.save(tmp_path / f"o.{suffix}")
    stored = json.loads((tmp_path / "o.json").read_text())
    assert (stored["rows"][1]["cut_off"], stored["intact"][0]["status"]) == ("=9", "served")
    book = python_calamine.CalamineWorkbook.from_path(tmp_path / "o.xlsx")
    assert book.get_sheet_by_name("outages").to_python()[2][:4] == ["pipe.=9", "cut_off", 9, "=9"]
    with pytest.raises(gasblend.UsageError, match=r"\.csv"):
        whole.save(tmp_path / "o.txt")
