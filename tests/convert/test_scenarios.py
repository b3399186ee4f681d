"""Scenarios: applying them, checking them, and keeping them in every format."""

import json

import pytest

import gasblend
from gasblend.case.findings import CaseError
from gasblend.changes.scenarios import scenario_cases, with_scenario
from gasblend.digest import case_digest
from tests.convert.random_cases import random_case
from tests.convert.town import town_case

HOMES = "delivery.Homes.energy_fixed"
CHANGES = {
    "summer": {HOMES: 150, "junction.*.p_min": "35 bar", "pipe.P2.status": False},
    "winter": {HOMES: 750.5, "junction.*.p_min": "40.5 bar", "pipe.P2.velocity_max": None},
}


def having(**changes):
    scenarios = {name: {"set": each} for name, each in changes.items()}
    return town_case().to_dict() | {"scenario": scenarios}


def in_order(case):
    return [(name, list(row.set.items())) for name, row in case.scenario.items()]


def folder_with(tmp_path, text):
    gasblend.save(town_case(), tmp_path / "case")
    (tmp_path / "case" / "scenario.csv").write_text(text, encoding="utf-8")
    return tmp_path / "case"


def test_changes_are_made_in_order_as_by_set():
    every, one = ("junction.*.p_min", "35 bar"), ("junction.Town.p_min", "39 barg")
    data = having(a=dict([every, one]), b=dict([one, every]), c={"pipe.P1.velocity_max": None})
    cases = scenario_cases(gasblend.load(data))
    assert [case.junction["Town"].p_min for case in cases.values()] == [4_001_325, 35e5, 30e5]
    assert cases["c"].pipe["P1"].velocity_max is None
    assert not any("scenario" in case.to_dict() for case in cases.values())
    assert gasblend.load(data, scenario="a") == gasblend.load(gasblend.load(data), scenario="a")
    assert gasblend.load(data, scenario="a") == cases["a"]
    assert case_digest(gasblend.load(having(a=dict([every, one])))) != case_digest(
        gasblend.load(having(a=dict([one, every])))
    )


def test_an_unknown_scenario_gets_the_nearest_name():
    with pytest.raises(CaseError, match='Did you mean "winter"'):
        with_scenario(town_case(), "Wintr")
    with pytest.raises(CaseError, match="It has none"):
        gasblend.load("eight-node", scenario="winter")


def test_a_result_names_its_scenario_and_set_comes_after(cli, tmp_path):
    case, out = tmp_path / "case.xlsx", tmp_path / "result.json"
    gasblend.save(having(w={HOMES: 700, "delivery.Furnace.energy_max": 10}), case)
    flags = "--scenario", "w", "--set", f"{HOMES}=650"
    assert "my-network, scenario w: " in cli("solve", case, *flags, "-o", out).output
    result = json.loads(out.read_text())
    assert result["provenance"]["scenario"] == "w"
    assert [row["energy"] for row in result["delivery"].values()] == pytest.approx([650, 10])
    assert cli("verify", case, out, *flags).exit_code == 0
    refused = cli("verify", case, out)
    assert refused.exit_code == 1
    assert f"--scenario w --set {HOMES}=650" in refused.output


def test_python_tells_the_scenario_too():
    summer = gasblend.load(town_case(), scenario="summer")
    result = gasblend.simulate(summer)
    assert result.provenance["scenario"] == "summer"
    assert gasblend.verify(summer, result).findings == []
    assert 'scenario="summer"' in gasblend.verify(town_case(), result).findings[-1].message
    assert "scenario" not in gasblend.simulate(town_case()).provenance


def test_validate_adds_what_each_scenario_brings(cli, tmp_path):
    data = having(
        fine={HOMES: 100},
        typo={"delivery.Home.energy_fixed": 1},
        unit={"junction.*.p_min": "3 kg"},
        range={"pipe.P*.length": -1},
        crossed={"junction.Town.p_min": "80 bar"},
        short={"receipt.Gas.injection_max": 0.1},
    )
    data["delivery"]["Furnace"]["carbon_price"] = 200
    gasblend.save(data, tmp_path / "case.xlsx")
    found = gasblend.validate(tmp_path / "case.xlsx")
    assert [(f.code, f.path, f.place.removeprefix("sheet ")) for f in found[1:]] == [
        ("unknown-path", "scenario.typo.set.delivery.Home.energy_fixed", "scenario, cell D3"),
        ("wrong-type", "scenario.unit.set.junction.*.p_min", "scenario, cell E4"),
        *[("out-of-range", "scenario.range.set.pipe.P*.length", "scenario, cell F5")] * 2,
        ("min-above-max", "scenario.crossed.set.junction.Town.p_min", "scenario, cell G6"),
        ("demand-above-supply", "scenario.short", "scenario, cell H1"),
    ]
    assert found[0].path == "delivery.Furnace.carbon_price"
    assert cli("simulate", tmp_path / "case.xlsx").exit_code == 0
    assert cli("simulate", tmp_path / "case.xlsx", "--scenario", "fine").exit_code == 0
    refused = cli("solve", tmp_path / "case.xlsx", "--scenario", "crossed")
    assert "scenario crossed, at sheet scenario, cell G6: junction.Town.p_min" in refused.output


@pytest.mark.parametrize("name", ["a.xlsx", "folder", "a.graphml", "a.gexf", "a.nodelink.json"])
def test_they_come_back_in_their_order(tmp_path, name):
    for seed in range(12):
        case = random_case(seed)
        if case.scenario:
            case = town_case().replace(scenario=case.scenario)
            gasblend.save(case, tmp_path / name)
            again = gasblend.load(tmp_path / name)
            assert again.to_dict() == case.to_dict()
            assert in_order(again) == in_order(case)


@pytest.mark.parametrize("name", ["a.xlsx", "folder"])
def test_an_id_may_look_like_a_heading_or_a_path(tmp_path, name):
    names = "path", "Notes", "_old", "gas.temperature", "value", "scenario", '"quoted"'
    case = gasblend.load(having(**{each: {HOMES: 1} for each in names}))
    gasblend.save(case, tmp_path / name)
    assert in_order(gasblend.load(tmp_path / name)) == in_order(case)


def test_a_path_has_one_row_unless_the_orders_differ(tmp_path):
    a, b = ("junction.*.p_min", "35 bar"), ("junction.Town.p_min", 4e6)
    gasblend.save(having(x=dict([a, b]), y=dict([b]), unit=dict([b, a])), tmp_path / "case")
    assert (tmp_path / "case" / "scenario.csv").read_text().splitlines() == [
        'path,unit,x,y,"""unit"""',
        "junction.*.p_min,,35 bar,,",
        "junction.Town.p_min,Pa,4000000.0,4000000.0,4000000.0",
        "junction.*.p_min,,,,35 bar",
    ]


@pytest.mark.parametrize(
    "text",
    [
        f"Seasons\n\nPath;Unit;summer;winter;Notes\n{HOMES};MJ/s;150;750,5;cold\nPressures\n"
        "junction.*.p_min;bar;35;40,5\npipe.P2.status;;no;\npipe.P2.velocity_max;;;NULL\n"
        "# pipe.P1.length;;1;2\n",
        f",summer,winter,_old\n{HOMES},150,750.5,1\njunction.*.p_min [bar],35,40.5 bar\n"
        "pipe.P2.status,FALSE\npipe.P2.velocity_max,,null\n",
        f"id,{HOMES},junction.*.p_min [bar],pipe.P2.status,pipe.P2.velocity_max\n"
        "summer,150,35,0,\nwinter,750.5,40.5,,null\n",
        f"scenario,path,value,unit\nsummer,{HOMES},150,\nwinter,{HOMES},750.5,\n"
        "summer,junction.*.p_min,35,bar\nsummer,pipe.P2.status,false,\n"
        'winter,junction.*.p_min,"40,5 bar",\nwinter,pipe.P2.velocity_max,null,\n',
    ],
    ids=["wide", "without a corner", "turned", "long"],
)
def test_a_planners_layouts_read_alike(tmp_path, text):
    assert in_order(gasblend.load(folder_with(tmp_path, text))) == in_order(
        gasblend.load(having(**CHANGES))
    )


def test_the_unit_says_what_a_percentage_is_of(tmp_path):
    text = "path,unit,a\njunction.Town.h2_max,mass %,5%\njunction.Works.h2_max,kg/kg,5 %\n"
    junctions = gasblend.load(folder_with(tmp_path, text), scenario="a").junction
    assert junctions["Town"].h2_max == junctions["Works"].h2_max == 0.05


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        (f"path,a,a\n{HOMES},1,\n", "duplicate-id", "cell C1"),
        (f"path,a\n{HOMES},1\n{HOMES},2\n", "duplicate-id", "cell B3"),
        (f"path,a\n{HOMES},1,5\n", "empty-id", "cell C1"),
        ("path,a\n,1\n", "empty-id", "cell A2"),
        (f"path;a\n{HOMES};1,234\n", "ambiguous-number", "cell B2"),
        (f"path,unit,a\n{HOMES} [MW],kW,1\n", "unknown-unit", "cell A2"),
        (f"{HOMES},1\n", "missing-column", "scenario.csv"),
    ],
)
def test_a_faulty_sheet_is_refused_with_its_place(tmp_path, text, code, place):
    (found,) = gasblend.validate(folder_with(tmp_path, text))
    assert (found.code, found.place.endswith(place)) == (code, True)


def test_a_batch_and_a_study_take_one(tmp_path):
    gasblend.save(town_case(), tmp_path / "case.json")
    (outcome,) = gasblend.bench(tmp_path / "case.json", scenario="summer")
    assert outcome.result.state["delivery"]["Homes"]["energy"] == pytest.approx(150)
    study = {"format": "gasblend-study", "version": "1.0", "case": "case.json"}
    (tmp_path / "s.json").write_text(json.dumps(study | {"vary": [{"pipe.P2.length": [1e4]}]}))
    table = gasblend.run_study(tmp_path / "s.json", scenario="winter")
    assert table.column("delivery.Homes.energy") == pytest.approx([750])
