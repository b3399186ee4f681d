"""Small networks whose states have closed forms."""

import math

import pytest

import gasblend
from gasblend import simulate
from tests.solving.cases import RESISTANCE, document, ends, pipe


def network(loads=None, slacks=None, heights=None, **tables):
    """Junctions as the edges name them; the slack A is at 50 bar, and slacks have a receipt."""
    slacks = {"A": 50e5} if slacks is None else slacks
    rows = [row for table in tables.values() for row in table.values() if isinstance(row, dict)]
    names = {row.get(end) for row in rows for end in ("fr_junction", "to_junction")} - {None}
    junctions = {name: {"p_min": 1e5, "p_max": 100e5} for name in sorted(names | set(slacks))}
    for field, values in (("slack_pressure", slacks), ("elevation", heights or {})):
        for name, value in values.items():
            junctions[name][field] = value
    data = document(
        junction=junctions,
        receipt={name: {"junction_id": name} for name in slacks},
        delivery={j: {"junction_id": j, "withdrawal_fixed": m} for j, m in (loads or {}).items()},
    )
    return gasblend.load(data | tables)


def run(*arguments, **tables):
    result = simulate(network(*arguments, **tables))
    assert result.status == "feasible", result.message
    assert result.max_residual < 1e-7
    return result


def column(result, table, field):
    return {name: row[field] for name, row in result.state[table].items()}


def pressure(result, junction):
    return result.state["junction"][junction]["pressure"]


def near(row, tolerance=1e-6):
    """For rows that hold text and nulls too."""
    return {
        key: value if isinstance(value, str | None) else pytest.approx(value, 1e-6, tolerance)
        for key, value in row.items()
    }


def broken(result):
    return {limit.path for limit in result.violations}


def after_pipe(start, flow):
    return math.sqrt(start**2 - RESISTANCE * flow**2)


def boost(start, end, **fields):
    return ends(start, end, c_ratio_max=2, **fields)


def hydrogen(junction, amount):
    return {"junction_id": junction, "h2_fraction": 1, "injection_nominal": amount}


def test_parallel_pipes_share_by_the_root_of_their_resistance_whichever_way_they_point():
    result = run({"B": 30}, pipe={"P": pipe("A", "B"), "Q": pipe("B", "A", length=200e3)})
    assert column(result, "pipe", "flow") == pytest.approx({"P": 20, "Q": -10})
    assert pressure(result, "B") == pytest.approx(after_pipe(50e5, 20), rel=1e-10)
    assert result.reversed == ("pipe.Q",)
    assert broken(result) == {"pipe.Q.flow_min"}
    assert result.problem == "simulation"


def test_hydrogen_mixes_downstream_and_an_energy_demand_follows_the_blend():
    result = run(
        pipe={"P": pipe("A", "B"), "Q": pipe("C", "B"), "stub": pipe("C", "D")},
        receipt={"S": {"junction_id": "A"}, "H": hydrogen("B", 1)},
        delivery={"D": {"junction_id": "C", "energy_fixed": 141.8 + 9 * 44.2}},
    )
    assert column(result, "receipt", "injection") == pytest.approx({"S": 9, "H": 1})
    assert column(result, "junction", "h2_fraction") == near(
        {"A": 0, "B": 0.1, "C": 0.1, "D": None}, 1e-12
    )
    lighter = 0.9 + 0.1 * (1090 / 370) ** 2
    assert pressure(result, "D") == pytest.approx(
        after_pipe(after_pipe(50e5, 9), 10 * lighter**0.5)
    )
    assert result.state["pipe"]["stub"] == {"flow": 0, "h2_fraction": None, "velocity": 0}


def test_gas_quality_and_velocity_are_those_of_a_solved_result():
    case = gasblend.edit(
        gasblend.load("eight-node"),
        {"receipt.S3.injection_nominal": 2, "gas.equation_of_state": "blend"},
    )
    result = simulate(case)
    solved = gasblend.solve(case)
    again = simulate(case, solved)
    for table in ("junction", "pipe", "compressor", "delivery"):
        columns = again.table(table).select_dtypes("number").dropna(axis=1, how="all")
        assert columns.to_numpy().ravel().tolist() == pytest.approx(
            solved.table(table)[columns.columns].to_numpy().ravel().tolist(), rel=1e-5, nan_ok=True
        )
    assert simulate(case, checks=False).state == result.state


def test_a_slack_absorbs_gas_as_a_negative_injection():
    result = run(slacks={"A": 50e5, "B": 40e5}, pipe={"P": pipe("A", "B")})
    flow = math.sqrt((50e5**2 - 40e5**2) / RESISTANCE)
    assert column(result, "receipt", "injection") == pytest.approx({"A": flow, "B": -flow})
    assert broken(result) == {"receipt.B.injection_min"}


def test_the_leanest_receipt_balances_the_slack():
    receipts = {"H": hydrogen("A", 1), "S": {"junction_id": "A", "injection_nominal": 500}}
    result = run({"B": 10}, pipe={"P": pipe("A", "B")}, receipt=receipts)
    assert column(result, "receipt", "injection") == pytest.approx({"H": 1, "S": 9})


def test_a_slack_without_a_receipt():
    pipes = {"P": pipe("B", "A"), "Q": pipe("A", "C")}
    receipts = {"S": {"junction_id": "B", "injection_nominal": 10}}
    assert pressure(run({"C": 10}, pipe=pipes, receipt=receipts), "C") == pytest.approx(
        after_pipe(50e5, 10)
    )
    exit_held = run({"A": 1, "C": 4}, pipe=pipes, receipt=receipts)
    assert column(exit_held, "delivery", "withdrawal") == pytest.approx({"A": 6, "C": 4})
    short = simulate(network({"C": 12}, pipe=pipes, receipt=receipts))
    assert short.status == "no_solution"
    assert "slack A would have to supply 2 kg/s" in short.message


def test_transfers_and_stores_move_their_nominal_flows():
    store = {"junction_id": "B", "injection_max": 5, "withdrawal_max": 5, "h2_fraction": 0.5}
    result = run(
        pipe={"P": pipe("A", "B")},
        transfer={"T": {"junction_id": "B", "withdrawal_min": 10, "withdrawal_max": 20}},
        storage={"U": store | {"withdrawal_nominal": -2}},
    )
    assert column(result, "pipe", "flow") == pytest.approx({"P": 8})
    assert result.state["junction"]["B"]["h2_fraction"] == pytest.approx(0.1)
    assert "transfers and stores move the least they may (T)" in result.message


def test_a_collapse_is_no_solution_and_is_located():
    pipes = {"P": pipe("A", "B", diameter=1), "Q": pipe("B", "C"), "R": pipe("C", "D")}
    result = simulate(network({"D": 60}, pipe=pipes))
    assert (result.status, result.state, result.max_residual) == ("no_solution", {}, None)
    assert "collapses in pipe Q: none is left at D, C" in result.message


@pytest.mark.parametrize("law", ["ideal", "cnga"])
def test_still_gas_follows_the_barometric_formula_also_round_a_loop(law):
    loop = {name: pipe(*name, length=2e3) for name in ("BC", "CD", "DB")}
    result = run(
        {"B": 10},
        heights={"C": 300, "D": 120},
        pipe={"P": pipe("A", "B")} | loop,
        gas={"equation_of_state": law},
    )
    assert [result.state["pipe"][name]["flow"] for name in loop] == [0, 0, 0]
    assert result.state["junction"]["C"]["h2_fraction"] is None
    expected = pressure(result, "B") * math.exp(-9.81 * 300 / 370**2)
    assert pressure(result, "C") == pytest.approx(expected, rel=1e-10 if law == "ideal" else 5e-3)


def test_hydrogen_above_natural_gas_blocks_a_pipe():
    """The pressure difference would lift hydrogen, but cannot lift natural gas."""
    result = run(
        {"A": 1, "B": 1},
        slacks={"A": 50e5, "B": 49.8e5},
        heights={"B": 100},
        pipe={"P": pipe("A", "B")},
        receipt={"S": {"junction_id": "A"}, "H": {"junction_id": "B", "h2_fraction": 1}},
    )
    assert column(result, "pipe", "flow") == {"P": 0}
    assert column(result, "junction", "h2_fraction") == {"A": 0, "B": 1}


def test_loops_without_friction_share_the_flow():
    result = run(
        {"C": 12},
        short_pipe={"S": ends("A", "B", is_bidirectional=True), "wrong": ends("B", "A")},
        valve={"V": ends("B", "A", is_bidirectional=True)},
        compressor={name: boost("B", "C", c_ratio_setpoint=1.2) for name in "KL"},
    )
    assert column(result, "short_pipe", "flow") == pytest.approx({"S": 6, "wrong": 0})
    assert column(result, "valve", "flow") == pytest.approx({"V": -6})
    assert column(result, "compressor", "flow") == pytest.approx({"K": 6, "L": 6})
    assert pressure(result, "C") == pytest.approx(60e5)
    assert not result.violations


def test_the_weaker_of_two_parallel_compressors_closes():
    units = {"K": boost("A", "B", c_ratio_setpoint=1.1), "L": boost("A", "B", c_ratio_setpoint=1.3)}
    result = run({"B": 5}, compressor=units)
    assert column(result, "compressor", "state") == {"K": "closed", "L": "open"}
    assert broken(result) == {"compressor.K.c_ratio_setpoint"}


def test_a_compressor_shorted_by_a_valve_has_no_state():
    units = {"K": boost("A", "B", c_ratio_setpoint=1.1)}
    result = simulate(network({"B": 5}, compressor=units, valve={"V": ends("A", "B")}))
    assert "compressor K sets contradicts valve V" in result.message


@pytest.mark.parametrize(
    ("fields", "state", "outlet", "violations"),
    [
        ({}, "bypass", 50e5, {"compressor.K.flow_min", "compressor.K.c_ratio_setpoint"}),
        ({"is_bidirectional": True}, "bypass", 50e5, {"compressor.K.c_ratio_setpoint"}),
        ({"is_bidirectional": True, "compresses_reverse": True}, "open", 60e5, set()),
    ],
)
def test_backward_flow_through_a_compressor(fields, state, outlet, violations):
    result = run({"B": 5}, compressor={"K": boost("B", "A", c_ratio_setpoint=1.2, **fields)})
    assert result.state["compressor"]["K"]["state"] == state
    assert pressure(result, "B") == pytest.approx(outlet)
    assert broken(result) == violations


@pytest.mark.parametrize(
    ("table", "setpoint", "outlet"),
    [
        ("compressor", 70e5, 70e5),
        ("compressor", 30e5, after_pipe(50e5, 10)),
        ("regulator", 30e5, 30e5),
        ("regulator", 49.9e5, after_pipe(50e5, 10)),
    ],
)
def test_an_outlet_pressure_is_held_where_the_unit_can(table, setpoint, outlet):
    unit = (boost if table == "compressor" else ends)("B", "C", outlet_p_setpoint=setpoint)
    result = run({"C": 10}, pipe={"P": pipe("A", "B")}, **{table: {"U": unit}})
    assert pressure(result, "C") == pytest.approx(outlet)
    assert broken(result) == (set() if outlet == setpoint else {f"{table}.U.outlet_p_setpoint"})


def test_a_regulator_closes_when_its_outlet_is_above_the_set_point():
    stations = {"R": ends("A", "B", outlet_p_setpoint=40e5), "S": ends("A", "C")}
    stations["S"]["outlet_p_setpoint"] = 20e5
    result = run({"C": 10}, pipe={"P": pipe("B", "C")}, regulator=stations)
    assert column(result, "regulator", "state") == {"R": "open", "S": "closed"}
    assert pressure(result, "C") == pytest.approx(after_pipe(40e5, 10))


def test_a_unit_whose_inlet_has_no_slack_cannot_hold_its_outlet():
    result = run(
        pipe={"P": pipe("C", "A")},
        regulator={"R": ends("B", "C", outlet_p_setpoint=40e5)},
        receipt={"S": {"junction_id": "B", "injection_nominal": 10}, "A": {"junction_id": "A"}},
    )
    assert after_pipe(pressure(result, "B"), 10) == pytest.approx(50e5)
    assert "regulator.R.outlet_p_setpoint" in broken(result)


def test_a_flow_set_point():
    result = run(
        {"B": 14}, pipe={"P": pipe("A", "B")}, regulator={"R": ends("A", "B", flow_setpoint=4)}
    )
    factor = result.state["regulator"]["R"]["reduction_factor"]
    assert factor == pytest.approx(after_pipe(50e5, 10) / 50e5)


def test_a_resistor():
    result = run({"B": 20}, resistor={"R": ends("A", "B", drag=1250, diameter=0.4)})
    assert pressure(result, "B") == pytest.approx(after_pipe(50e5, 20))


@pytest.mark.parametrize("direction", ["AB", "BA"])
@pytest.mark.parametrize("load", [2, 20])
def test_a_loss_resistor_passes_gas_only_at_its_loss(direction, load):
    result = run(
        {"B": load}, pipe={"P": pipe("A", "B")}, loss_resistor={"L": ends(*direction, p_loss=1e5)}
    )
    most = math.sqrt((50e5**2 - 49e5**2) / RESISTANCE)
    assert column(result, "pipe", "flow") == pytest.approx({"P": min(load, most)})


def test_what_a_closed_valve_cuts_off_has_no_pressure_and_may_have_no_demand():
    tables = {"pipe": {"P": pipe("B", "C")}, "valve": {"V": ends("A", "B", state="closed")}}
    result = run({"A": 1, "C": 0}, **tables)
    assert column(result, "junction", "pressure") == {"A": 50e5, "B": None, "C": None}
    with pytest.raises(gasblend.CaseError, match=r"B, C, where gas must flow.*valve V.*no-slack"):
        simulate(network({"C": 1}, **tables))


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"compressor.C1.c_ratio_setpoint": 1, "compressor.C1.flow_setpoint": 1}, "setpoint-conf"),
        ({"pipe.P1.to_junction": "J33"}, "unknown-junction"),
        ({"junction.J2.p_min": 9e6}, "min-above-max"),
        ({"junction.J1.slack_pressure": None}, "no-slack"),
        ({"junction.J1.slack_pressure": None, "requires_slack": False}, "no-slack"),
    ],
)
def test_refusals(changes, code):
    with pytest.raises(gasblend.CaseError, match=code):
        simulate(gasblend.edit(gasblend.load("single-pipe"), changes))


def test_what_would_stop_the_optimiser_shows_as_broken_limits():
    changes = {"junction.J3.h2_min": 0.05, "receipt.*.injection_max": 0}
    case = gasblend.edit(gasblend.load("eight-node"), changes | {"delivery.D1.energy_fixed": 100})
    assert any(finding.severity == "error" for finding in gasblend.validate(case))
    assert broken(simulate(case)) == {"junction.J3.h2_min", "receipt.S1.injection_max"}


def test_one_junction():
    assert column(run({"A": 3}), "receipt", "injection") == pytest.approx({"A": 3})
