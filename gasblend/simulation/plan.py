"""What a simulation is told: how each unit is run, what is traded, and where pressure is held."""

from collections import defaultdict
from dataclasses import dataclass, field

from gasblend.case.directions import flow_range
from gasblend.case.findings import list_some
from gasblend.case.kinds import implementation_of, kind_of, two_way_tables
from gasblend.case.records import Edge
from gasblend.case.result import State
from gasblend.case.schema import edge_tables, trader_tables
from gasblend.case.tables import Table, Tables
from gasblend.simulation.control import Control, Equation, Setting


@dataclass
class Plan:
    controls: list[Control[Edge]]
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
    plan = Plan(_controls(tables, None))
    plan.pressures = {n: j.slack_pressure for n, j in tables["junction"].having("slack_pressure")}
    for control in plan.controls:
        if control.default:
            plan.defaults[control.default].append(control.name)
    _add_deliveries(plan, tables["delivery"])
    _add_receipts(plan, tables["receipt"])
    for table in two_way_tables():
        plan.amounts[table] = []
        for name, unit in zip(tables[table].ids, tables[table].rows, strict=True):
            amount = unit.withdrawal_nominal
            if amount is None:
                low = flow_range(unit)[0]
                amount = min(max(0.0, low), unit.withdrawal_max)
                if low < unit.withdrawal_max and unit.junction_id not in plan.pressures:
                    plan.defaults["transfers and stores move the least they may"].append(name)
            plan.amounts[table].append(amount)
    return plan


def plan_from_dispatch(tables: Tables, dispatch: State) -> Plan:
    """A slack that supplies nothing is not held, as it could not take up the solver's rounding."""
    plan = Plan(_controls(tables, dispatch), dispatch=dispatch)
    supplied = set()
    for table in trader_tables():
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
    for control in plan.controls:
        aim, flow = control.aim, estimate[control.table][control.name]["flow"]
        if aim.equation is Equation.RATIO and abs(aim.value - 1) > 1e-3 and flow > 0:
            outlet = estimate["junction"][control.record.to_junction]["pressure"]
            control.aim = Setting(Equation.OUTLET, outlet)
    for position, name in enumerate(tables["delivery"].ids):
        if energy := estimate["delivery"][name].get("energy"):
            plan.amounts["delivery"][position], plan.energies[position] = 0.0, energy
    return plan


def _controls(tables: Tables, dispatch: State | None) -> list[Control[Edge]]:
    return [
        implementation_of(table, "simulation", f"{kind_of(table).title}Control")(
            table, name, record, dispatch and dispatch[table][name]
        )
        for table in edge_tables()
        if table != "pipe"
        for name, record in zip(tables[table].ids, tables[table].rows, strict=True)
    ]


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
