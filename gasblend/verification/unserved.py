"""The accounts of a result with shedding: who is cut off, what is unserved, and what gave way."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from gasblend.case.findings import list_some
from gasblend.case.kinds import kind_of
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result, Row, State, blank_state
from gasblend.case.schema import edge_tables, fields
from gasblend.case.tables import live_tables
from gasblend.gas.electrolysis import receipt_row
from gasblend.gas.gases import gases_of
from gasblend.gas.rows import delivery_rows, junction_rows
from gasblend.topology.isolation import Place, cut_off, demands, least_trades
from gasblend.units.display import display_of
from gasblend.verification.check import flow_scale
from gasblend.verification.readings import TOLERANCE

ROUNDING = TOLERANCE / 2
"""A smaller shortfall, relative, is none."""


def lacks(case: Case, state: State, rounding: float = ROUNDING) -> dict[str, float]:
    """In MJ/s, for each delivery that is short of its demand, or that the state leaves out."""
    floor = flow_scale(state) * gases_of(case).calorific_value.natural_gas
    found = {}
    for name, demand in demands(case).items():
        row, whole = state["delivery"].get(name), demand.amount * demand.worth
        if not row or row[demand.quantity] <= ROUNDING * demand.amount:
            found[name] = whole
        elif demand.lack(row) > rounding * max(whole, floor):
            found[name] = demand.lack(row)
    return found


def curtailments(case: Case, state: State, rounding: float = ROUNDING) -> dict[Place, float]:
    """What is traded, where that is less than a receipt or a transfer is obliged to."""
    found, floor = {}, flow_scale(state)
    for (table, name, field), least in least_trades(case).items():
        amount = state.get(table, {}).get(name, {}).get(field.partition("_")[0], 0.0)
        if not amount or (least - amount) * np.sign(least) > rounding * max(abs(least), floor):
            found[table, name, field] = amount
    return found


def with_accounts(
    case: Case, result: Result, unserved: Mapping[str, float], waived: Mapping[Place, float]
) -> Result:
    """From a result of the working part, one of the whole case. ``waived`` has values reached."""
    state = _completed(case, result.state)
    for name, row in state["delivery"].items():
        state["delivery"][name] = row | {"unserved_energy": unserved.get(name, 0.0)}
    limits = tuple(
        Limit(f"{table}.{name}.{field}", getattr(getattr(case, table)[name], field), value)
        for (table, name, field), value in waived.items()
    )
    lost = cut_off(case, pressurised(state))
    remarks = filter(None, [*_remarks(case, lost, unserved, waived), result.message])
    return replace(
        result,
        message=" ".join(remarks) or None,
        cut_off=tuple(lost),
        unserved_energy=float(sum(unserved.values())),
        violations=result.violations + limits,
        state=state,
    )


def pressurised(state: State) -> set[str]:
    return {name for name, row in state["junction"].items() if row["pressure"] is not None}


def _remarks(
    case: Case, lost: list[str], unserved: Mapping[str, float], waived: Mapping[Place, float]
) -> Iterator[str]:
    unit = display_of(case).loose("MJ/s")
    if lost:
        yield f"Cut off: {list_some(lost)}."
    if shed := sorted(unserved.keys() - lost, key=lambda name: (-unserved[name], name)):
        yield f"Shed: {list_some(f'{name} ({unit.text(unserved[name], 4)})' for name in shed)}."
    if unserved:
        yield f"In all, {unit.text(sum(unserved.values()), 4)} is unserved."
    if curtailed := [f"{table} {name}" for table, name, _ in waived if table != "junction"]:
        yield f"Curtailed: {list_some(curtailed)}."
    if slacks := [name for table, name, _ in waived if table == "junction"]:
        yield f"With its supply out, {list_some(slacks)} does not hold its slack_pressure."


def _completed(case: Case, state: State) -> State:
    """With a row for each component in service."""
    return blank_state() | {
        name: {
            each: state.get(name, {}).get(each) or idle_row(case, name, each) for each in table.ids
        }
        for name, table in live_tables(case).items()
        if table.ids
    }


def idle_row(case: Case, table: str, name: str) -> Row:
    """Of a component that has neither gas nor pressure."""
    gases, known = gases_of(case), fields(table, "result")
    blend, none = np.array([gases.default]).T, np.zeros(1)
    if table == "junction":
        return junction_rows(gases, [None], blend, none > 0)[0]
    if table == "delivery":
        return delivery_rows(gases, none, none, blend)[0] | {"origin": {}}
    if table == "receipt":
        return receipt_row(gases, case.receipt[name], 0.0)
    if table not in edge_tables():
        return {"withdrawal": 0.0}
    row: Row = dict.fromkeys(known, 0.0) | dict.fromkeys(known.keys() & {kind_of(table).ratio})
    return row | {"h2_fraction": None} | ({"state": "closed"} if "state" in known else {})
