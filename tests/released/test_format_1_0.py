"""What the first release wrote still opens, verifies and means the same."""

import csv
import hashlib
import json
from pathlib import Path

import pytest

import gasblend
from gasblend.case.resources import data_folder
from gasblend.case.schema import load_schema
from gasblend.convert.loading import read_case
from gasblend.digest import case_digest
from gasblend.study.table import read_sweep

pytestmark = pytest.mark.filterwarnings("error::gasblend.case.findings.CaseWarning")

FILES = Path(__file__).parent / "1.0"
GRAPHS = [".graphml", ".gexf", ".nodelink.json"]
PAIRS = [("case", "solved"), ("case", "simulated"), ("blend", "blend-solved")]
SCHEMAS = {
    "case": "b10411d6def42ebdc67c2ad25cccbf4d76c25d0d3de68eda962ac827f70d2d32",
    "result": "69397963e4c1dff282696ba54f663281884136f94ea6896fcbdf393679c76c51",
    "study": "d22c9dc9b5aa0b6b82b41862161d3bf029fd61b07aff6920e4e1acf85595e468",
}


def stored(name):
    return json.loads((FILES / name).read_bytes())


def assert_holds(found, expected, place="", **tolerance):
    """Everything that was there is there still. Objects may have gained members."""
    if isinstance(expected, dict):
        for key in expected.keys() - {"version"}:
            assert_holds(found[key], expected[key], f"{place}.{key}", **tolerance)
    elif isinstance(expected, list):
        for position, pair in enumerate(zip(found, expected, strict=True)):
            assert_holds(*pair, f"{place}.{position}", **tolerance)
    else:
        is_rough = tolerance and isinstance(expected, float)
        assert found == (pytest.approx(expected, **tolerance) if is_rough else expected), place


def assert_is_case(case, name):
    assert case.to_dict() | {"version": "1.0"} == stored(name)


@pytest.mark.parametrize("kind", SCHEMAS)
def test_the_schemas_are_as_released(kind):
    text = (data_folder("schemas") / f"{kind}-1.0.json").read_bytes().replace(b"\r\n", b"\n")
    assert hashlib.sha256(text).hexdigest() == SCHEMAS[kind]


def test_the_case_has_every_table():
    members = load_schema("case", "1.0")["properties"]
    assert members.keys() - stored("case.json").keys() == {"$schema", "requires_slack"}


@pytest.mark.parametrize("suffix", [".json", ".xlsx", "-csv", *GRAPHS])
def test_the_case_opens_whole(suffix):
    loaded = read_case(FILES / f"case{suffix}")
    assert loaded.findings == []
    assert_is_case(loaded.case, "case.json")
    assert case_digest(loaded.case) == stored("solved.json")["provenance"]["case_digest"]


@pytest.mark.parametrize("suffix", GRAPHS)
@pytest.mark.parametrize("result", ["solved", "simulated"])
def test_the_graph_of_a_result_gives_its_case(result, suffix):
    loaded = read_case(FILES / f"{result}{suffix}")
    assert [finding.code for finding in loaded.findings] == ["result-ignored"]
    assert_is_case(loaded.case, "case.json")


@pytest.mark.parametrize(("suffix", "name"), [(".m", "matgas"), (".gasmodels.json", "gasmodels")])
def test_a_lossy_format_gives_what_it_gave(suffix, name):
    assert_is_case(read_case(FILES / f"case{suffix}").case, f"as-read/{name}.json")


@pytest.mark.parametrize(("case", "result"), PAIRS)
def test_a_result_opens_whole_and_verifies(case, result, cli):
    paths = FILES / f"{case}.json", FILES / f"{result}.json"
    assert_holds(gasblend.load_result(paths[1]).to_dict(), stored(paths[1]))
    assert case_digest(gasblend.load(paths[0])) == stored(paths[1])["provenance"]["case_digest"]
    verdict = gasblend.verify(*paths)
    assert (verdict.ok, list(verdict.findings)) == (True, [])
    run = cli("verify", *paths)
    assert (run.exit_code, run.stderr) == (0, "")
    assert "verified" in run.stdout
    assert "warning" not in run.stdout


def test_a_changed_case_is_still_told_from_the_stored_one(cli):
    run = cli("verify", FILES / "case.json", FILES / "solved.json", "--set", "name=Hill")
    assert "[other-case]" in run.stderr


@pytest.mark.parametrize(("case", "result"), PAIRS)
def test_the_answers_are_the_same(case, result):
    old = stored(f"{result}.json")
    new = (gasblend.simulate if result == "simulated" else gasblend.solve)(FILES / f"{case}.json")
    assert_holds(new.objective, old["objective"], rel=1e-6)
    for table in ("pipe", "compressor", "receipt", "delivery", "transfer", "storage"):
        assert_holds(new.state.get(table, {}), old.get(table, {}), table, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize(("case", "result"), PAIRS)
def test_a_result_can_be_shown_and_simulated(case, result, cli, tmp_path):
    paths = FILES / f"{case}.json", FILES / f"{result}.json"
    assert cli("simulate", paths[0], "--dispatch", paths[1]).exit_code == 0
    run = cli("report", *paths, "-o", tmp_path / "report.html")
    assert (run.exit_code, "warning" in run.output) == (0, False)


@pytest.mark.parametrize("result", ["solved", "simulated"])
def test_what_is_only_written_keeps_its_names_and_values(result, tmp_path):
    def rows(path):
        return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))

    case, state = gasblend.load(FILES / "case.json"), gasblend.load_result(FILES / f"{result}.json")
    for name in ("new.geojson", "new.dot", "new"):
        gasblend.save(state, tmp_path / name, case=case)
    features = json.loads((tmp_path / "new.geojson").read_bytes())["features"]
    assert features == stored(f"{result}.geojson")["features"]
    old, new = (p.read_bytes() for p in (FILES / f"{result}.dot", tmp_path / "new.dot"))
    assert new.splitlines()[2:] == old.splitlines()[2:]
    for table in state.state:
        old, new = (rows(p / f"{table}.csv") for p in (FILES / f"{result}-csv", tmp_path / "new"))
        assert_holds(new, old, table)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_sweep_opens_whole_and_is_drawn(suffix, cli, tmp_path):
    table, rows = read_sweep(FILES / f"sweep{suffix}"), stored("sweep.json")["rows"]
    assert table.columns == tuple(rows[0])
    objectives = list(map(float, table.column("objective")))
    assert objectives == pytest.approx([row["objective"] for row in rows], rel=1e-12)
    assert cli("plot", FILES / f"sweep{suffix}", "-o", tmp_path / "sweep.svg").exit_code == 0


def test_a_study_gives_the_columns_that_it_gave(cli, tmp_path):
    assert cli("study", FILES / "study.json", "-o", tmp_path).exit_code == 0
    old, new = read_sweep(FILES / "sweep.csv"), read_sweep(tmp_path / "study.csv")
    kept = old.columns.index("max_residual")
    assert (new.columns[:kept], new.columns[-4:]) == (old.columns[:kept], old.columns[kept:])
    for name in old.columns[2:kept]:
        cells = (
            [cell if cell.isalpha() else float(cell or 0) for cell in t.column(name)]
            for t in (new, old)
        )
        assert_holds(*cells, name, rel=1e-4, abs=1e-6)
