import math
import zipfile
from xml.etree import ElementTree

import pytest

from gasblend import validate, with_market
from gasblend.gas.gases import gases_of
from tests.convert.test_imports_samples import NET, SCN, put, read, refusal


def instance(folder, net=NET, scn=SCN):
    return put(folder, {"a.net": net, "a.scn": scn})


def test_quantities_become_si(tmp_path):
    case, _ = read(instance(tmp_path))
    assert (case.name, case.requires_slack) == ("Three towns", False)
    assert (case.gas.temperature, case.gas.reference) == (pytest.approx(283.15), "25/0")
    gas = case.gas_type[case.gas.default_type]
    assert (gas.gross_calorific_value, gas.relative_density) == pytest.approx(
        (40, 0.8 / 1.293), 1e-4
    )
    pipe, station = case.pipe["p"], case.compressor["cs"]
    assert (pipe.length, pipe.diameter, pipe.roughness) == pytest.approx((25e3, 0.6, 5e-5))
    assert (pipe.is_bidirectional, pipe.flow_max) == (False, pytest.approx(200))
    assert (station.state, station.has_bypass, station.is_bidirectional) == ("free", True, True)
    assert (station.c_ratio_max, station.inlet_p_min, station.flow_min) == pytest.approx(
        (2, 40e5, -20)
    )
    assert case.junction["town"].p_min == pytest.approx(41.01325e5)
    assert case.junction["mid"].p_max == pytest.approx(85e5)
    supply, town = case.receipt["Süd"], case.delivery["town"]
    amounts = (supply.injection_min, supply.injection_max, supply.injection_nominal)
    assert (*amounts, town.withdrawal_fixed, town.withdrawal_nominal) == pytest.approx((40,) * 5)


def test_each_source_keeps_its_gas_its_volume_and_its_energy(tmp_path):
    source = NET[NET.index("<source") : NET.index("<innode")]
    poor = source.replace('"40"', '"35"').replace('"0.8"', '"0.83"').replace('"18"', '"18.56"')
    more = source.replace("Süd", "twin") + poor.replace("Süd", "poor")
    flow = '<node type="entry" id="{}"><flow value="{}" bound="both" unit="m_cube_per_s"/></node>'
    scn = SCN.replace("180", "36", 1).replace(
        "</scenario>", f"{flow.format('twin', 10)}{flow.format('poor', 30)}</scenario>"
    )
    net = NET.replace("<innode", f"{more}<innode")
    case, findings = read(instance(tmp_path, net, scn))
    types = [row.gas_type for row in case.receipt.values()]
    assert (types, case.gas.default_type) == (["gas_1", "gas_1", "gas_2"], "gas_2")
    gases, masses = gases_of(case), [row.injection_max for row in case.receipt.values()]
    volumes = [
        mass * gases.volume(gases.blend(key)) for mass, key in zip(masses, types, strict=True)
    ]
    assert volumes == pytest.approx([10, 10, 30])
    assert case.delivery["town"].withdrawal_fixed == pytest.approx(20 * 0.8 + 30 * 0.83)
    assert with_market(case).delivery["town"].energy_max == pytest.approx(20 * 40 + 30 * 35)
    assert "mean normDensity" in findings


def test_a_molar_mass_that_disagrees_with_the_density_is_reported(tmp_path):
    # An ideal mole fills 22.414 litres, and this gas 0.3 % less.
    assert "molarMass" not in read(instance(tmp_path, NET.replace('"18"', '"17.88"')))[1]
    assert "by about: -10.6 %" in read(instance(tmp_path, NET.replace('"18"', '"20"')))[1]


def test_a_station_without_a_bypass_is_one_way(tmp_path):
    case, _ = read(instance(tmp_path, NET.replace('Required="1"', 'Required="0"')))
    assert not case.compressor["cs"].has_bypass
    assert not case.compressor["cs"].is_bidirectional


def test_folder_zip_and_either_file_agree(tmp_path):
    folder = tmp_path / "folder"
    folder.mkdir()
    case, _ = read(instance(folder))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("__MACOSX/x/._a.net", b"\0\5\26\7")
        archive.writestr("x/a.net", NET)
        archive.writestr("x/sce/other.scn", SCN)
    for path in (folder, folder / "a.scn", tmp_path / "a.zip"):
        assert read(path)[0] == case


def test_choosing_a_nomination(tmp_path):
    summer = SCN.replace("winter", "summer").replace("180", "90")
    put(tmp_path, {"a.net": NET, "cold.scn": SCN, "warm.scn": summer})
    assert "Of 2 nominations, cold was read" in read(tmp_path)[1]
    for name in ("warm", "warm.scn", "summer", str(tmp_path / "warm.scn")):
        assert read(tmp_path, scenario=name)[0].delivery["town"].withdrawal_fixed == pytest.approx(
            20
        )
    assert 'Did you mean "summer"' in refusal(tmp_path, scenario="sumer")


def test_a_network_without_a_nomination_keeps_its_limits(tmp_path):
    case, findings = read(put(tmp_path, {"a.net": NET}))
    assert case.delivery["town"].withdrawal_max == pytest.approx(500 * 0.8 / 3.6)
    assert "No nomination" in findings


def test_another_networks_nomination_is_not_taken(tmp_path):
    case, findings = read(put(tmp_path, {"a.net": NET, "b.net": NET, "b.scn": SCN}))
    assert case.delivery["town"].withdrawal_fixed is None
    assert "No nomination" in findings
    assert "several networks here: a.net, b.net" in refusal(tmp_path)


@pytest.mark.parametrize("entry", ["179.9999", "180.0001"])
def test_rounding_is_balanced(tmp_path, entry):
    case, findings = read(instance(tmp_path, scn=SCN.replace("180", entry, 1)))
    supply = case.receipt["Süd"]
    assert (supply.injection_min, supply.injection_max) == pytest.approx((40, 40), rel=1e-14)
    assert "rounding" in findings


def test_a_real_imbalance_is_reported_and_kept(tmp_path):
    case, findings = read(instance(tmp_path, scn=SCN.replace("180", "171", 1)))
    assert case.receipt["Süd"].injection_max == pytest.approx(38)
    assert "differ by 9,000 m³/h" in findings


def test_negative_flows_change_roles(tmp_path):
    case, _ = read(instance(tmp_path, scn=SCN.replace("180", "-18")))
    assert case.receipt["town"].injection_max == pytest.approx(4)
    assert case.delivery["Süd"].withdrawal_fixed == pytest.approx(4)


def test_a_misspelt_unit_attribute_is_understood(tmp_path):
    clean = read(instance(tmp_path))[0]
    assert read(instance(tmp_path, NET.replace(' unit="bar"', ' unrit="bar"')))[0] == clean


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('unit="km"', 'unit="miles"', ["line 27, pipe p", '"miles"']),
        (' unit="km"', "", ["<length> has no unit"]),
        ('value="25"', 'value="2,5"', ["line 27", '"2,5"']),
        ('value="25"', 'value="-25"', ["line 25, pipe p", "pipe.p.length"]),
        ("compressorStation", "anyPressureArc", ["line 21", "no model of a <anyPressureArc>"]),
        ('id="mid"', 'id="town"', ["also used at a.net, line 12"]),
        ('id="town"', 'id="towns"', ["a.scn, line 3", 'Did you mean "towns"']),
        ("</network>", "", ["a.net, line", "cut off"]),
    ],
)
def test_errors_name_the_place(tmp_path, old, new, expected):
    message = refusal(instance(tmp_path, NET.replace(old, new)))
    assert all(part in message for part in expected), message


def turbo(name, head, efficiency):
    """At 100 /min the head is ``head`` - (Q - 2)²; at 75, the efficiency peaks at Q = 1."""
    diagrams = {
        "n_isoline": (-4, 0, head / 1e4, 0, 0.04, 0, -1, 0, 0),
        "eta_ad_isoline": (efficiency - 0.25, 0.002, 0, 0.2, 0, 0, -0.1, 0, 0),
    }
    children = [
        f'<{diagram}_coeff_{n} value="{value}"/>'
        for diagram, values in diagrams.items()
        for n, value in enumerate(values, 1)
    ]
    speeds = '<speedMin value="50" unit="per_min"/><speedMax value="100" unit="per_min"/>'
    return f'<turboCompressor id="{name}">{speeds}{"".join(children)}</turboCompressor>\n'


def machines(*configurations):
    """A configuration is as ``ab c``: a and b in parallel, and then c."""
    piston = '<pistonCompressor id="p"><adiabaticEfficiency value="0.95"/></pistonCompressor>'
    text = ""
    for each in configurations:
        stages = ("".join(f'<compressor id="{m}"/>' for m in stage) for stage in each.split())
        text += f"<configuration><stage>{'</stage><stage>'.join(stages)}</stage></configuration>"
    return f"""<compressorStations><compressorStation id="cs"><compressors>
{turbo("a", 30, 0.7)}{turbo("b", 50, 0.75)}{piston}</compressors>
<configurations>{text}</configurations></compressorStation></compressorStations>"""


@pytest.mark.parametrize(
    ("configurations", "head"),
    [(["a", "b"], 50e3), (["ab"], 30e3), (["b", "a b"], 80e3), (["pb"], 50e3), (["a", "p"], None)],
)
def test_a_station_has_the_head_of_its_best_configuration(tmp_path, configurations, head):
    put(tmp_path, {"a.cs": machines(*configurations)})
    station = read(instance(tmp_path))[0].compressor["cs"]
    assert (station.head_max, station.efficiency) == (head, 0.8)


def test_only_the_networks_own_machines_are_read(tmp_path):
    put(tmp_path, {"b.net": NET, "b.cs": machines("a"), "Program.cs": "class Program {}"})
    case, findings = read(instance(tmp_path))
    assert case.compressor["cs"].head_max is None
    assert "No .cs file describes these" in findings
    put(tmp_path, {"stations.cs": machines("b").replace("<stage>", '<stage odd="1">')})
    case, findings = read(instance(tmp_path))
    assert case.compressor["cs"].head_max == 50e3
    assert "not read: odd (in <stage>)" in findings


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('<compressor id="a"', '<compressor id="A"', 'no machine "A"'),
        ('_7 value="-1"', '_7 value="1"', "line 2, turboCompressor a: By <n_isoline_coeff_1>"),
        ("pistonCompressor", "screwCompressor", "no model of a <screwCompressor>"),
        ("per_min", "Hz", '<speedMin> has the unit "Hz"'),
    ],
)
def test_faulty_machines_are_named(tmp_path, old, new, expected):
    put(tmp_path, {"a.cs": machines("a").replace(old, new)})
    assert expected in refusal(instance(tmp_path))


def test_heads_agree_with_the_measured_points_of_gaslib_582(shared):
    path = shared / "peers/gaslib/GasLib-582.zip"
    stations = read(path)[0].compressor
    with zipfile.ZipFile(path) as archive:
        described = ElementTree.fromstring(archive.read("GasLib-582-v2.cs"))
    turbos = [each for each in described if each.find(".//{*}pistonCompressor") is None]
    assert len(turbos) == 4
    for each in turbos:
        measured = max(float(point.get("value")) for point in each.iterfind(".//{*}adiabaticHead"))
        assert stations[each.get("id")].head_max == pytest.approx(1e3 * measured, rel=0.01)


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "density", "total"),
    [
        ("11", (3, 3, 11), (8, 0, 1, 0, 0, 2), 0.785, 300),
        ("24", (3, 5, 24), (19, 1, 0, 1, 1, 3), 0.785, 544.324),
        ("40", (3, 29, 40), (39, 0, 0, 0, 0, 6), 0.785, 2175),
        ("582", (31, 129, 582), (278, 269, 26, 23, 8, 5), 0.82, 6777.3037),
        ("Integration", (4, 7, 11), (1, 1, 1, 1, 1, 1), 0.785, 40000),
    ],
)
def test_published_networks(shared, name, nodes, edges, density, total):
    case, _ = read(shared / f"peers/gaslib/GasLib-{name}.zip")
    assert tuple(map(len, (case.receipt, case.delivery, case.junction))) == nodes
    tables = (case.pipe, case.short_pipe, case.valve, case.regulator, case.resistor)
    assert (*map(len, tables), len(case.compressor)) == edges
    supply = math.fsum(row.injection_max for row in case.receipt.values())
    assert supply == pytest.approx(total * density / 3.6)
    assert supply == pytest.approx(
        math.fsum(d.withdrawal_fixed for d in case.delivery.values()), 1e-13
    )
    assert not [finding for finding in validate(case) if finding.severity == "error"]


@pytest.mark.parametrize(("name", "count"), [("11", 1), ("24", 2), ("582", 17)])
def test_published_gases(shared, name, count):
    assert len(read(shared / f"peers/gaslib/GasLib-{name}.zip")[0].gas_type) == count
