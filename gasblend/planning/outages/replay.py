"""Trying the operation of a known state under an outage, by simulation."""

from collections import defaultdict
from math import inf

import numpy as np

from gasblend.case.findings import CaseError
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Result, State
from gasblend.case.schema import edge_tables
from gasblend.case.tables import live_tables
from gasblend.gas.gases import gases_of
from gasblend.planning.outages.definition import Answer, Outage
from gasblend.policy import POLICY
from gasblend.simulation.grid import Grid
from gasblend.simulation.operation import NoSolution, Operation
from gasblend.simulation.plan import plan_from_dispatch
from gasblend.simulation.state import read_state
from gasblend.topology.graphs import Groups
from gasblend.topology.traders import other_consumers, suppliers
from gasblend.verification.readings import TOLERANCE, binding_limits
from gasblend.verification.unserved import idle_row
from gasblend.verification.verify import verify


def serving_all(outage: Outage, state: State) -> Answer | None:
    """Its stations' settings, with all the demand that gas can reach, if that keeps the limits."""
    dispatch = _at_full_demand(outage.market, _dispatch_for(outage.market, state))
    found = dispatch and _replayed(outage.market, dispatch)
    return Answer(found.state) if found and not outage.shed(found.state) else None


def as_before(outage: Outage, earlier: Answer) -> Answer | None:
    """An optimum in which the component is idle stays one, if the same limits still hold it."""
    found = earlier.state and _replayed(outage.market, _dispatch_for(outage.market, earlier.state))
    if not found or not {each.path for each in found.binding}.issuperset(earlier.limits):
        return None
    # Otherwise what forced the shedding is not known, and may be gone.
    is_explained = earlier.limits or not outage.shed(found.state)
    return Answer(found.state, earlier.limits) if is_explained else None


def _replayed(market: Case, dispatch: State) -> Result | None:
    """The state that a dispatch leads to, if it keeps every limit."""
    tables = live_tables(market)
    plan = plan_from_dispatch(tables, dispatch)
    for at, (name, record) in enumerate(in_service(market, "delivery")):
        if record.energy_max:
            plan.amounts["delivery"][at], plan.energies[at] = (
                0.0,
                dispatch["delivery"][name]["energy"],
            )
    try:
        with np.errstate(all="ignore"):
            # A state that takes long to settle is quicker to optimise.
            operation = Operation(Grid(market, tables, plan), POLICY.estimate_rounds, lambda: True)
            state = read_state(operation, *operation.run())
    except (CaseError, NoSolution):
        return None
    result = Result(status="feasible", problem="feasibility", objective=0.0, state=state)
    check = verify(market, result)
    if not check.ok:
        return None
    return Result(status="feasible", binding=binding_limits(check.readings), state=state)


def _dispatch_for(market: Case, state: State) -> State:
    """A state of another outage, with rows for all that is in service now, and no others."""
    dispatch: State = {}
    for table, rows in live_tables(market).items():
        known, dispatch[table] = state.get(table, {}), {}
        for name, record in zip(rows.ids, rows.rows, strict=True):
            row = known.get(name)
            if row is None:
                row = idle_row(market, table, name) | {"state": "open"}
            if getattr(record, "state", None) == "free" and table != "valve" and not row["flow"]:
                row = row | {"state": "closed"}
            dispatch[table][name] = row
    return dispatch


def _at_full_demand(market: Case, dispatch: State) -> State | None:
    """With every demand met, and supply to match; None if there is not enough."""
    tables, gases = live_tables(market), gases_of(market)
    nodes, parts = tables["junction"].positions, Groups[int]()
    for table in edge_tables():
        for name, edge in zip(tables[table].ids, tables[table].rows, strict=True):
            if dispatch[table][name].get("state") != "closed":
                parts.join(nodes[edge.fr_junction], nodes[edge.to_junction])
    needs: dict[int, float] = defaultdict(float)
    for name, record in in_service(market, "delivery"):
        row, mass = dispatch["delivery"][name], record.withdrawal_max or 0.0
        if record.energy_max:
            usual = gases.calorific_value.natural_gas
            is_known = row["withdrawal"] and row.get("energy")
            mass = record.energy_max / (row["energy"] / row["withdrawal"] if is_known else usual)
        dispatch["delivery"][name] = {"withdrawal": mass, "energy": record.energy_max}
        needs[parts.find(nodes[record.junction_id])] += mass
    for each in other_consumers(tables, nodes):
        needs[parts.find(each.node)] += max(dispatch[each.table][each.name]["withdrawal"], 0.0)
    offers = defaultdict(list)
    for each in suppliers(tables, nodes, gases):
        row = dispatch[each.table][each.name]
        if (given := row["injection"] if each.table == "receipt" else -row["withdrawal"]) >= 0:
            offers[parts.find(each.node)].append((each, given))
    for part in needs.keys() | offers.keys():
        amounts = _shared(needs[part], [(given, each.most) for each, given in offers[part]])
        if amounts is None:
            return None
        for (each, _), amount in zip(offers[part], amounts, strict=True):
            dispatch[each.table][each.name] = {"injection": amount, "withdrawal": -amount}
    return dispatch


def _shared(need: float, offers: list[tuple[float, float]]) -> list[float] | None:
    """Each offer is an amount and its limit. Less is taken in proportion, more by the room left."""
    total = sum(given for given, _ in offers)
    if need <= total:
        return [given * need / (total or inf) for given, _ in offers]
    rooms = [max(min(most - given, need), 0.0) * (given > 0) for given, most in offers]
    if total + sum(rooms) < need * (1 - TOLERANCE / 100):
        return None
    share = min((need - total) / (sum(rooms) or inf), 1.0)
    return [given + share * room for (given, _), room in zip(offers, rooms, strict=True)]
