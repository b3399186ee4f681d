"""What a simulation is told: how each unit is run, what is traded, and where pressure is held."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from gasblend.case.findings import list_some
from gasblend.case.result import State
from gasblend.physics.equations import works_backwards
from gasblend.topology.tables import Table, Tables

Key = tuple[str, str]
RATIO_FIELD = {"compressor": "c_ratio", "regulator": "reduction_factor"}
DEVICE_TABLES = ("compressor", "short_pipe", "valve", "regulator", "resistor", "loss_resistor")


class Law(IntEnum):
    """The equation of an edge."""

    FRICTION = 0
    RATIO = 1
    """The pressure at ``to_junction`` is ``value`` times that at ``fr_junction``."""
    OUTLET = 2
    """The pressure at ``to_junction`` is ``value``."""
    DROP = 3
    """The pressure at ``to_junction`` is ``value`` below that at ``fr_junction``."""
    FLOW = 4


class Setting(NamedTuple):
    law: Law
    value: float
    state: str = "open"


FRICTION = Setting(Law.FRICTION, 0.0)
LOSSLESS = Setting(Law.RATIO, 1.0)
BYPASS = Setting(Law.RATIO, 1.0, "bypass")
CLOSED = Setting(Law.FLOW, 0.0, "closed")


@dataclass
class Plan:
    aims: dict[Key, Setting] = field(default_factory=dict)
    """For every edge but the pipes."""
    amounts: dict[str, list[float]] = field(default_factory=dict)
    """By table, the kg/s that each row injects (a receipt) or withdraws (the rest)."""
    energies: list[float] = field(default_factory=list)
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
    plan = Plan()
    plan.pressures = {n: j.slack_pressure for n, j in tables["junction"].having("slack_pressure")}
    for table in DEVICE_TABLES:
        for name, edge in zip(tables[table].ids, tables[table].rows, strict=True):
            aim = _passive_aim(table, edge) or _unit_aim(table, edge)
            plan.aims[table, name] = aim or _default_aim(plan, table, name, edge)
    _add_deliveries(plan, tables["delivery"])
    _add_receipts(plan, tables["receipt"])
    for table in ("transfer", "storage"):
        plan.amounts[table] = []
        for name, unit in zip(tables[table].ids, tables[table].rows, strict=True):
            amount = unit.withdrawal_nominal
            if amount is None:
                low = unit.withdrawal_min if table == "transfer" else -unit.injection_max
                amount = min(max(0.0, low), unit.withdrawal_max)
                if low < unit.withdrawal_max and unit.junction_id not in plan.pressures:
                    plan.defaults["transfers and stores move the least they may"].append(name)
            plan.amounts[table].append(amount)
    return plan


def plan_from_dispatch(tables: Tables, dispatch: State) -> Plan:
    """A slack that supplies nothing is not held, as it could not take up the solver's rounding."""
    plan = Plan(dispatch=dispatch)
    for table in DEVICE_TABLES:
        for name, edge in zip(tables[table].ids, tables[table].rows, strict=True):
            plan.aims[table, name] = _dispatched_aim(table, edge, dispatch[table][name])
    supplied = set()
    for table in ("receipt", "delivery", "transfer", "storage"):
        quantity, sign = ("injection", 1) if table == "receipt" else ("withdrawal", -1)
        plan.amounts[table] = [dispatch[table][name][quantity] for name in tables[table].ids]
        places = zip(tables[table].column("junction_id"), plan.amounts[table], strict=True)
        supplied |= {junction for junction, amount in places if sign * amount > 0}
    plan.energies = [0.0] * len(plan.amounts["delivery"])
    slacks = tables["junction"].having("slack_pressure")
    plan.pressures = {name: row.slack_pressure for name, row in slacks if name in supplied}
    return plan


def plan_from_estimate(tables: Tables, estimate: State) -> Plan:
    """For an inexact dispatch, it holds what the limits are on: outlet pressures and energies.

    By their ratios, each unit would pass on and add to the errors of those before it.
    """
    plan = plan_from_dispatch(tables, estimate)
    for (table, name), aim in plan.aims.items():
        if aim.law is Law.RATIO and abs(aim.value - 1) > 1e-3 and estimate[table][name]["flow"] > 0:
            outlet = tables[table].rows[tables[table].positions[name]].to_junction
            plan.aims[table, name] = Setting(Law.OUTLET, estimate["junction"][outlet]["pressure"])
    for position, name in enumerate(tables["delivery"].ids):
        if energy := estimate["delivery"][name].get("energy"):
            plan.amounts["delivery"][position], plan.energies[position] = 0.0, energy
    return plan


def dispatched_setting(table: str, edge: Any, row: dict[str, Any], aim: Setting) -> Setting:
    """How a unit runs in a dispatch, which is not as it aims to if its flow is backward."""
    if aim.law is Law.RATIO and row["flow"] < 0 and works_backwards(table, edge, row, 0, 0):
        return Setting(Law.RATIO, 1 / aim.value)
    if aim.law is Law.DROP and row["flow"] < 0:
        return Setting(Law.DROP, -aim.value)
    return aim


def _passive_aim(table: str, edge: Any) -> Setting | None:
    if table == "resistor":
        return FRICTION if edge.drag else LOSSLESS
    if table == "loss_resistor":
        return Setting(Law.DROP, edge.p_loss) if edge.p_loss else LOSSLESS
    state = getattr(edge, "state", "open")
    if state in ("closed", "bypass"):
        return CLOSED if state == "closed" else BYPASS
    return None if table in RATIO_FIELD else LOSSLESS


def _unit_aim(table: str, unit: Any) -> Setting | None:
    stems = {RATIO_FIELD[table]: Law.RATIO, "outlet_p": Law.OUTLET, "flow": Law.FLOW}
    for stem, law in stems.items():
        if (value := getattr(unit, f"{stem}_setpoint")) is not None:
            return Setting(law, value)
    return None


def _default_aim(plan: Plan, table: str, name: str, unit: Any) -> Setting:
    if table == "compressor":
        rule, ratio = "compressors run at c_ratio_min", unit.c_ratio_min
    else:
        rule, ratio = "regulators are wide open", unit.reduction_factor_max
    plan.defaults[rule].append(name)
    return BYPASS if ratio == 1 and unit.has_bypass else Setting(Law.RATIO, ratio)


def _dispatched_aim(table: str, edge: Any, row: dict[str, Any]) -> Setting:
    if "closed" in (row.get("state"), getattr(edge, "state", None)):
        return CLOSED
    if row.get("state") == "bypass":
        return BYPASS
    if not row["flow"] and (table in RATIO_FIELD or table == "loss_resistor"):
        return Setting(Law.FLOW, 0.0)  # By its ratio, rounding would decide which way it runs.
    if table in RATIO_FIELD:
        return Setting(Law.RATIO, row[RATIO_FIELD[table]])
    return _passive_aim(table, edge) or LOSSLESS


def _add_deliveries(plan: Plan, deliveries: Table) -> None:
    masses = list(deliveries.column("withdrawal_nominal"))
    plan.amounts["delivery"], plan.energies = masses, [0.0] * len(masses)
    for position in [i for i, mass in enumerate(masses) if mass is None]:
        row = deliveries.rows[position]
        masses[position] = row.withdrawal_fixed or row.withdrawal_max or 0.0
        plan.energies[position] = row.energy_fixed or row.energy_max or 0.0
        if row.withdrawal_max or row.energy_max:
            plan.defaults["deliveries take their maximum"].append(deliveries.ids[position])


def _add_receipts(plan: Plan, receipts: Table) -> None:
    plan.amounts["receipt"] = []
    for name, row in zip(receipts.ids, receipts.rows, strict=True):
        amount = row.injection_nominal
        if amount is None:
            amount = row.injection_min
            if amount != row.injection_max and row.junction_id not in plan.pressures:
                plan.defaults["receipts away from a slack give their minimum"].append(name)
        plan.amounts["receipt"].append(amount)
