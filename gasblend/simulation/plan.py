"""What a simulation is told: how each unit is run, what is traded, and where pressure is held."""

from collections import defaultdict
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.directions import flow_range
from gasblend.case.findings import list_some
from gasblend.case.kinds import implementation_of, kind_of, two_way_tables
from gasblend.case.records import Delivery, Edge, Receipt, Storage, Transfer
from gasblend.case.result import Row, State
from gasblend.case.schema import edge_tables, fields, trader_tables
from gasblend.case.tables import Tables
from gasblend.simulation.control import Control, Equation, Setting
from gasblend.verification.check import filled


@dataclass
class Plan:
    controls: list[Control[Edge]]
    """For every edge but the pipes."""
    amounts: dict[str, Vector]
    """By table, the kg/s that each row injects (a receipt) or withdraws (the rest)."""
    energies: Vector
    """The MJ/s of each delivery that is stated by energy, and 0 for the rest."""
    pressures: dict[str, float] = field(default_factory=dict)
    """Of the junctions whose pressure is held and whose balance is free."""
    defaults: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The ids that each default was used for."""
    dispatch: State | None = None

    def describe_defaults(self) -> str | None:
        uses = [f"{rule} ({list_some(ids, 3)})" for rule, ids in self.defaults.items()]
        return f"For want of set points: {'; '.join(uses)}." if uses else None


def plan_from_case(tables: Tables) -> Plan:
    amounts, energies = set_amounts(lambda table, field: tables[table].numbers(field))
    plan = Plan(controls_of(tables, None), amounts, energies)
    plan.pressures = {n: j.slack_pressure for n, j in tables["junction"].having("slack_pressure")}
    for control in plan.controls:
        if control.default:
            plan.defaults[control.default].append(control.name)
    for table in ("delivery", "receipt", *two_way_tables()):
        unset = np.isnan(tables[table].numbers(f"{quantity_of(table)}_nominal"))
        for at in np.flatnonzero(unset).tolist():
            if rule := _default_amount(tables[table].rows[at], plan.pressures):
                plan.defaults[rule].append(tables[table].ids[at])
    return plan


def quantity_of(table: str) -> str:
    """What a result calls the amount of a trader."""
    return "injection" if table == "receipt" else "withdrawal"


def set_amounts(numbers: Callable[[str, str], Vector]) -> tuple[dict[str, Vector], Vector]:
    """A plan's amounts and energies, from the case's columns by table and field."""

    def first(table: str, *names: str) -> Vector:
        return reduce(filled, (numbers(table, name) for name in names))

    mass = first("delivery", "withdrawal_nominal", "withdrawal_fixed", "withdrawal_max")
    energies = np.where(np.isnan(mass), first("delivery", "energy_fixed", "energy_max"), 0.0)
    amounts = {"delivery": filled(mass, 0.0)}
    amounts["receipt"] = first("receipt", "injection_nominal", "injection_min")
    for table in two_way_tables():
        low = numbers(table, "withdrawal_min") if "withdrawal_min" in fields(table) else 0.0
        least = np.minimum(np.maximum(low, 0.0), numbers(table, "withdrawal_max"))
        amounts[table] = filled(numbers(table, "withdrawal_nominal"), least)
    return amounts, energies


def plan_from_dispatch(tables: Tables, dispatch: State) -> Plan:
    """A slack that supplies nothing is not held, as it could not take up the solver's rounding."""
    amounts, supplied = {}, set()
    for table in trader_tables():
        quantity, sign = quantity_of(table), 1 if table == "receipt" else -1
        stated = [dispatch[table][name][quantity] for name in tables[table].ids]
        amounts[table] = np.array(stated, dtype=float)
        places = zip(tables[table].column("junction_id"), stated, strict=True)
        supplied |= {junction for junction, amount in places if sign * amount > 0}
    energies = np.zeros(len(amounts["delivery"]))
    plan = Plan(controls_of(tables, dispatch), amounts, energies, dispatch=dispatch)
    slacks = tables["junction"].having("slack_pressure")
    plan.pressures = {name: row.slack_pressure for name, row in slacks if name in supplied}
    return plan


def plan_from_estimate(tables: Tables, estimate: State) -> Plan:
    """For an inexact dispatch, it holds what the limits are on: outlet pressures and energies.

    By their ratios, each unit would pass on and add to the errors of those before it.
    """
    plan = plan_from_dispatch(tables, estimate)
    for control in plan.controls:
        aim, flow = control.aim, estimate[control.table][control.name]["flow"]
        if aim.equation is Equation.RATIO and abs(aim.value - 1) > 1e-3 and flow > 0:
            outlet = estimate["junction"][control.record.to_junction]["pressure"]
            control.aim = Setting(Equation.OUTLET, outlet)
    for position, name in enumerate(tables["delivery"].ids):
        if energy := estimate["delivery"][name].get("energy"):
            plan.amounts["delivery"][position], plan.energies[position] = 0.0, energy
    return plan


def controls_of(tables: Tables, dispatch: State | None) -> list[Control[Edge]]:
    return [
        control_of(table, name, record, dispatch and dispatch[table][name])
        for table in edge_tables()
        if table != "pipe"
        for name, record in zip(tables[table].ids, tables[table].rows, strict=True)
    ]


def control_of(table: str, name: str, record: Edge, dispatched: Row | None) -> Control[Edge]:
    kind = implementation_of(table, "simulation", f"{kind_of(table).title}Control")
    return kind(table, name, record, dispatched)


def _default_amount(row: Delivery | Receipt | Transfer | Storage, held: Container[str]) -> str:
    """The rule for a trader without a set amount, if that leaves a choice."""
    if isinstance(row, Delivery):
        return "deliveries take their maximum" if row.withdrawal_max or row.energy_max else ""
    if row.junction_id in held:
        return ""
    if isinstance(row, Receipt):
        is_free = row.injection_min != row.injection_max
        return "receipts away from a slack give their minimum" if is_free else ""
    is_free = flow_range(row)[0] < row.withdrawal_max
    return "transfers and stores move the least they may" if is_free else ""
