"""An import names every field that it did not read, and reads the others as their tool does."""

import copy
import json
import math
import re
import tarfile

import pytest

import gasblend
from tests.convert import sheets
from tests.convert.test_imports_samples import (
    MATGAS,
    NET,
    SCN,
    STEADY,
    pandapipes_net,
    put,
    read,
    sample,
)

pytestmark = pytest.mark.filterwarnings("ignore::gasblend.CaseWarning")


def assert_named(path):
    findings = gasblend.validate(path)
    assert any(
        "stranger" in str(f).partition(f.file)[2] and f.severity != "note" for f in findings
    ), findings


def objects(data, keys=()):
    yield keys
    for key, value in data.items():
        if isinstance(value, dict):
            yield from objects(value, (*keys, key))


@pytest.mark.parametrize("kind", ["gasmodels", "phydras"])
def test_a_strange_key_in_any_object_of_a_json_format(kind, tmp_path):
    files = sample(kind, tmp_path)
    places = [keys for keys in objects(files) if keys]
    assert len(places) > 12
    for keys in places:
        changed = target = copy.deepcopy(files)
        for key in keys:
            target = target[key]
        target["stranger"] = 7
        assert_named(put(tmp_path, changed))


@pytest.mark.parametrize("addition", [' stranger="7">', '><stranger value="7"/>'])
def test_a_strange_attribute_or_child_of_any_gaslib_element(addition, tmp_path):
    files = {"a.net": NET, "a.scn": SCN}
    for name, text in files.items():
        spots = list(re.finditer(r'<\w+ [^<>]*\bid="[^<>]*[^/]>', text))
        assert len(spots) > 2
        for spot in spots:
            changed = text[: spot.end() - 1] + addition + text[spot.end() :]
            assert_named(put(tmp_path, files | {name: changed}))


@pytest.mark.parametrize(
    "addition",
    [
        "mgc.stranger = 7;",
        "%column_names% a\nmgc.stranger = [1];",
        *(
            f"%column_names% stranger\nmgc.{table}_data = [{'7;' * rows}];"
            for table, rows in (("junction", 3), ("pipe", 1), ("compressor", 1), ("receipt", 1))
        ),
    ],
)
def test_a_strange_value_table_or_column_in_matgas(addition, tmp_path):
    assert_named(put(tmp_path, {"a.m": MATGAS.replace("end\n", f"{addition}\nend\n")}))


@pytest.mark.parametrize("table", ["junction", "pipe", "ext_grid", "sink"])
@pytest.mark.parametrize(("version", "severity"), [("0.16.0", "note"), ("0.99.0", "warning")])
def test_a_strange_column_in_pandapipes(table, version, severity, tmp_path):
    net = pandapipes_net()
    net["_object"]["version"] = version
    frame = net["_object"][table]["_object"]
    frame["columns"].append("stranger")
    frame["data"] = [[*row, 7] for row in frame["data"]]
    findings = gasblend.validate(put(tmp_path, {"a.json": net}))
    assert [f.severity for f in findings if "stranger" in f.message] == [severity]


def test_a_slack_keeps_its_hydrogen(shared):
    row = gasblend.simulate(shared / "faults/slack-hydrogen").junction.sort_values("pressure")
    assert (row.pressure.iloc[0], row.h2_fraction.iloc[0]) == pytest.approx((35.57e5, 0.1), 2e-4)


def test_an_injection_keeps_its_hydrogen(tmp_path):
    files = copy.deepcopy(STEADY)
    files["bc"]["boundary_nonslack_flow"]["3"] = {"injection": 2, "concentration": 0.4}
    case, _ = read(put(tmp_path, {f"{name}.json": content for name, content in files.items()}))
    assert case.receipt["3"].h2_fraction == 0.4


def last_gauge(path):
    case = gasblend.load(path)
    last = max(filter(str.isdigit, case.junction))
    return gasblend.simulate(case).junction.pressure[last] - case.junction[last].p_min


@pytest.mark.parametrize(
    ("name", "pascal"), [("sections", 14.329e5), ("valve-height", 2402), ("nan-sink", 15.193e5)]
)
def test_pressures_are_those_of_pandapipes(shared, name, pascal):
    assert last_gauge(shared / f"faults/pandapipes-{name}.json") == pytest.approx(pascal, 5e-4)


def test_an_external_grid_absorbs_gas(shared):
    path = shared / "faults/pandapipes-export.json"
    for result in (gasblend.simulate(path), gasblend.solve(path)):
        assert result.transfer.withdrawal.sum() > 0
        assert not result.violations


def test_two_valves_on_one_pipe_end_are_in_parallel(tmp_path):
    valve = {"junction": 1, "element": 1, "et": "pi", "opened": True}
    plain = last_gauge(put(tmp_path, {"a.json": pandapipes_net()}))
    twice = pandapipes_net(valve=[valve | {"opened": False}, valve])
    assert last_gauge(put(tmp_path, {"a.json": twice})) == pytest.approx(plain)


def test_a_compressibility_in_the_sound_speed_is_no_heavier_gas(shared, cli, tmp_path):
    path = shared / "peers/matgas/gaslib-40-E.m"
    cli("market", path, "--blend-limit", "20mol%", "-o", tmp_path / "a.json")
    limits = {row.h2_max for row in gasblend.load(tmp_path / "a.json").junction.values()}
    assert list(limits) == pytest.approx([0.02643], rel=5e-4)


def test_that_compressibility_still_counts_in_the_pressure_loss(tmp_path):
    speed = math.sqrt(0.8 * 8.314 * 288.706 / 0.017376)
    text = MATGAS.replace("factor = 1;", f"factor = 0.8;\nmgc.sound_speed = {speed};")
    state = gasblend.solve(put(tmp_path, {"a.m": text})).state
    start, end = (state["junction"][name]["pressure"] for name in "27")
    flux = state["pipe"]["1"]["flow"] / (math.pi * 0.6**2 / 4)
    assert start**2 - end**2 == pytest.approx(0.01 * 50000 / 0.6 * (speed * flux) ** 2, rel=1e-5)


def test_a_failure_names_the_candidates(shared, cli):
    run = cli("solve", shared / "faults/grow.m")
    assert run.exit_code == 3
    assert re.search("candidates.*--problem expansion", " ".join(run.stdout.split()))


def test_a_loss_resistor_in_matgas_gets_a_warning(tmp_path):
    case = json.loads(json.dumps(sheets.MEANT))
    case["loss_resistor"] = {"L": {"fr_junction": "Nord", "to_junction": "Süd", "p_loss": 1e5}}
    findings = gasblend.save(gasblend.load(case), tmp_path / "a.m")
    assert any(f.severity == "warning" and "per-unit" in f.message for f in findings)


def test_a_batch_of_nominations_that_are_a_little_out_of_balance(cli, tmp_path):
    (days := tmp_path / "days").mkdir()
    for day, entry in (("even", "180"), ("metered", "180.05"), ("short", "170")):
        put(days, {f"{day}.scn": SCN.replace('"180"', f'"{entry}"', 1)})
    with tarfile.open(tmp_path / "days.tar.xz", "w:xz") as archive:
        archive.add(days, "days")
    network = put(tmp_path, {"a.net": NET})
    assert "metering error" in read(network, scenario=str(days / "metered.scn"))[1]
    for nominations in (days, tmp_path / "days.tar.xz"):
        rows = json.loads(cli("bench", network, "--scenarios", nominations, "--json").stdout)
        verdicts = {row["case"]: row["verdict"] for row in rows}
        assert verdicts == {"even": "solved", "metered": "solved", "short": "invalid"}


def test_a_day_of_gaslib_134(shared, tmp_path):
    data = shared / "peers/gaslib-134/data"
    with tarfile.open(data / "GasLib-134-v2-nominations.tar.xz") as archive:
        day = next(each for each in archive if each.name.endswith("2014-10-29.scn"))
        (tmp_path / "day.scn").write_bytes(archive.extractfile(day).read())
    assert gasblend.solve(
        read(data / "GasLib-134.zip", scenario=str(tmp_path / "day.scn"))[0]
    ).solved


def test_text_numbers_are_judged_by_their_own_column(shared):
    (finding,) = sheets.errors_of(shared / "faults/thousands_dot_plus_decimal.xlsx")
    assert (finding.code, "1.500" in finding.message) == ("ambiguous-number", True)


@pytest.mark.parametrize("suffix", ["xlsx", pytest.param("ods", marks=sheets.needs_office)])
@pytest.mark.parametrize("is_above", [True, False])
def test_a_merged_unit_counts_for_every_column_it_spans(is_above, suffix, tmp_path):
    typed = sheets.typed(junction_B1="p_min", junction_C1="p_max", junction_D1="slack_pressure")
    typed["junction"].insert(not is_above, [None, "Pressure [bar]" if is_above else "bar"])
    span = "B1:D1" if is_above else "B2:D2"
    path = sheets.as_workbook(tmp_path, typed, lambda book: book["junction"].merge_cells(span))
    if suffix == "ods":
        (path,) = sheets.resave([path], suffix, tmp_path / "saved")
    assert sheets.data_of(path)["junction"] == sheets.MEANT["junction"]


@pytest.mark.parametrize("name", ["unit_above", "unit_merged_across"])
def test_the_reported_merged_units(shared, name):
    for row in gasblend.load(shared / f"faults/{name}.xlsx").junction.values():
        assert 1e5 < row.p_min < row.p_max < 200e5
