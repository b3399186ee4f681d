"""Simulating the part of a network that outages leave with gas."""

from dataclasses import replace
from functools import partial
from operator import add

from gasblend.case.findings import CaseError, refuse_errors
from gasblend.case.records import Case
from gasblend.case.result import Result, blank_state
from gasblend.case.schema import edge_tables
from gasblend.case.series import require_steady
from gasblend.case.tables import live_tables
from gasblend.changes.expansion import as_built, is_of_expansion, with_plan_of
from gasblend.checks.shedding import for_shedding
from gasblend.digest import identity
from gasblend.gas.gases import gases_of
from gasblend.simulation.plan import plan_from_case
from gasblend.simulation.preconditions import check_dispatch
from gasblend.simulation.simulate import find_state, simulate_checked
from gasblend.topology.graphs import reach
from gasblend.topology.isolation import (
    cut_off,
    isolated,
    least_trades,
    lost_slacks,
    with_values,
)
from gasblend.topology.network import Network
from gasblend.verification.unserved import with_accounts


def simulate_case(
    case: Case,
    dispatch: Result | None,
    shed: bool,
    checks: bool = True,
    step: float | None = None,
    segment_length: float | None = None,
) -> Result:
    """Without ``checks``, the state is not verified."""
    if dispatch is not None and is_of_expansion(dispatch):
        state = Result(status="feasible", state=dispatch.state)
        result = simulate_case(as_built(case, dispatch), state, shed, checks, step, segment_length)
        result = replace(result, provenance=result.provenance | identity(case))
        return with_plan_of(dispatch, result)
    run = partial(
        simulate_checked if checks else find_state, step=step, segment_length=segment_length
    )
    if not shed:
        try:
            return run(case, dispatch)
        except CaseError as problem:
            raise CaseError(for_shedding(case, problem.findings, shed)) from None
    require_steady(case)
    if dispatch is not None:
        refuse_errors(list(check_dispatch(live_tables(case), dispatch)))
    released = {("junction", name, "slack_pressure"): None for name in lost_slacks(case)}
    part = with_values(case, released)
    if dispatch is None and not any(row.slack_pressure for row in case.junction.values()):
        return run(case, dispatch)  # It asks for a slack.
    live = _supplied(part, dispatch)
    result = Result(status="feasible", problem="simulation", max_residual=0.0, state=blank_state())
    if live:
        result = run(isolated(part, live), dispatch)
    result = replace(result, provenance=result.provenance | identity(case))
    if not result.solved:
        return result
    waived = {k: 0.0 for k in least_trades(case) if k[1] not in result.state.get(k[0], {})}
    for keys in (keys for keys in released if keys[1] in live):
        waived[keys] = result.state["junction"][keys[1]]["pressure"] or 0.0
    return with_accounts(case, result, _set_energies(case, cut_off(case, live), dispatch), waived)


def _supplied(case: Case, dispatch: Result | None) -> set[str]:
    """The junctions that are joined to a slack or, in a dispatch, to a supplier that injects."""
    if dispatch is not None:
        edges = ((table, name) for table in edge_tables() for name in live_tables(case)[table].ids)
        shut = [(t, name) for t, name in edges if dispatch.state[t][name].get("state") == "closed"]
        case = with_values(case, {(*key, "state"): "closed" for key in shut})
        network = Network(case, live_tables(case))
        rows = ((p.node, dispatch.state[p.table][p.name]) for p in network.suppliers)
        starts = [at for at, row in rows if row.get("injection", -row.get("withdrawal", 0)) > 0]
    else:
        network = Network(case, live_tables(case))
        starts = [network.nodes[n] for n, _ in network.tables["junction"].having("slack_pressure")]
    marks = reach(list(map(add, network.after, network.before)), starts)
    return {name for name, mark in zip(network.ids, marks, strict=True) if mark}


def _set_energies(case: Case, names: list[str], dispatch: Result | None) -> dict[str, float]:
    """In MJ/s, what these deliveries were set to take."""
    tables, heating = live_tables(case), gases_of(case).calorific_value.natural_gas
    plan = plan_from_case(tables)
    energies = {}
    for name in names:
        at, row = tables["delivery"].positions[name], case.delivery[name]
        energies[name] = plan.energies[at] + heating * plan.amounts["delivery"][at]
        is_fixed = row.withdrawal_nominal is None and (row.energy_fixed or row.withdrawal_fixed)
        if dispatch is not None and not is_fixed:
            energies[name] = dispatch.state["delivery"][name]["energy"]
    return energies
