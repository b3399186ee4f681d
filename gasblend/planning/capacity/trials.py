"""Raising one injection in the simulator, with the units run as in a state without it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from gasblend.case.findings import CaseError, has_errors
from gasblend.case.frozen import remembered
from gasblend.case.kinds import implementation_of, kind_of, two_way_tables
from gasblend.case.limits import LIMIT_TYPES
from gasblend.case.parser import in_service
from gasblend.case.records import Case, Delivery
from gasblend.case.result import Result, Row, State
from gasblend.case.schema import edge_tables
from gasblend.case.tables import live_tables
from gasblend.gas.electrolysis import most_injection
from gasblend.gas.gases import gases_of
from gasblend.planning.capacity.ceiling import Ceiling
from gasblend.planning.capacity.probe import Figure
from gasblend.policy import POLICY
from gasblend.simulation.preconditions import check_simulation
from gasblend.simulation.simulate import find_state, state_near
from gasblend.topology.graphs import Groups
from gasblend.verification.check import Subject, flow_scale
from gasblend.verification.readings import Reading, binding_limits
from gasblend.verification.verify import Verification, verify

KEPT = 1e-8
"""A limit may be exceeded by this. Verification allows more, which would show in a capacity."""
ROUNDING = 1e-11
"""A limit that is met exactly without hydrogen, as an ``h2_max`` of 0, is crossed only here."""
STEP = 1e-3
"""A share of an injection that is small, and yet breaks a limit by more than ``KEPT``."""


class _NoState(Exception):
    pass


class Trials:
    def __init__(self, probed: Case, probe: str, base: State) -> None:
        self.case, self.probe, self.base = probed, probe, base
        self.results = {0.0: self._result(self._with(0.0))}
        self.demand = {"delivery": _as_asked(probed.delivery)}

    def most(self, ceiling: Ceiling) -> Figure | None:
        """At the ceiling, or else where a limit is reached. None if no such state is found."""
        low, high, limited_by = 0.0, ceiling.injection, ceiling.limited_by
        amount, is_end = high, True
        for _ in range(POLICY.capacity_rounds):
            with suppress(_NoState):
                check = verify(self.case, result := self._at(amount))
                if worst := _worst(check):
                    high, limited_by = amount, ".".join(worst.keys)
                    amount, is_end = self._crossing(worst, low, high), True
                    if amount == high:
                        return None
                    continue
                if check.ok and is_end:
                    binding = binding_limits(check.readings)
                    result = replace(result, max_residual=check.max_residual, binding=binding)
                    return Figure(result, limited_by, amount)
                low = amount if check.ok else low
            high = high if amount == low else amount
            amount, is_end = (low + high) / 2, False
        return None

    def next_limit(self) -> str | None:
        """The one that a little more than the base's own injection would break the most."""
        amount = self.base["receipt"][self.probe]["injection"]
        with suppress(_NoState):
            beyond = self._at(amount + STEP * max(amount, flow_scale(self.base) / 10))
            worst = _worst(verify(self.case, beyond))
            return worst and ".".join(worst.keys)
        return None

    def _crossing(self, broken: Reading, low: float, high: float) -> float:
        """The most that keeps one limit. The blend in a pipe that turns round can jump past it."""
        table, name, field = broken.keys
        rows, kind = live_tables(self.case)[table], LIMIT_TYPES[field]
        checker = implementation_of(table, "verification", f"{kind_of(table).title}Check")
        kept, at, size = [], rows.positions[name], max(abs(broken.limit), 1.0)

        def overshoot(amount: float) -> float:
            with np.errstate(all="ignore"):
                values = checker(Subject(self.case, self._at(amount)), rows).quantities()
            found = kind.side * (values[kind.quantity][at] - broken.limit) / size - ROUNDING
            found = np.nan_to_num(found, nan=-1.0)  # Where no gas flows, the limit is void.
            if found <= 0:
                kept.append(amount)
            return found

        if overshoot(low) < 0 < overshoot(high):
            brentq(overshoot, low, high, xtol=1e-12 * high, rtol=1e-9, disp=False)
        return max(kept, default=high)

    def _at(self, amount: float) -> Result:
        if amount not in self.results:
            state = state_near(self.case, self._with(amount) | self.demand, lambda: False)
            self.results[amount] = self._result(state)
        if not self.results[amount].state:
            raise _NoState
        return self.results[amount]

    def _with(self, amount: float) -> State:
        return self.base | {"receipt": self.base["receipt"] | {self.probe: {"injection": amount}}}

    def _result(self, state: State) -> Result:
        amount = state["receipt"][self.probe]["injection"] if state else None
        return Result(status="feasible", objective=amount, state=state)


def _worst(check: Verification) -> Reading | None:
    """Of the limits that are broken."""
    broken = (each for each in check.readings if each.excess > KEPT)
    return max(broken, key=lambda each: each.excess, default=None)


@remembered
def _as_asked(deliveries: Mapping[str, Delivery]) -> dict[str, Row]:
    """A simulation holds a delivery's energy if it is given one, and else its mass."""
    return {
        name: {"withdrawal": row.withdrawal_fixed or 0.0, "energy": row.energy_fixed}
        for name, row in deliveries.items()
    }


def simulated_state(case: Case) -> State:
    """That of the case's own set points, if it keeps every limit. Otherwise it is empty."""
    if has_errors(check_simulation(case)):
        return {}
    with suppress(CaseError):
        state = find_state(case, None).state
        check = verify(case, Result(status="feasible", state=state))
        if check.ok and not _worst(check):
            return state
    return {}


def has_one_state(case: Case) -> bool:
    """Whether the operator has no choice at all: one supplier, a slack, and nothing to set."""
    has_slack = len(live_tables(case)["junction"].values("slack_pressure")) == 1
    return has_slack and _has_one_supplier(case) and not _units(case)


def has_one_flow(case: Case) -> bool:
    """Whether the operator's choices move only pressures, and so no blend.

    That needs the units to lie on no loop, and the flows in a loop not to depend on its pressure.
    """
    tables, units, parts = live_tables(case), _units(case), Groups[str]()
    is_level = len(set(tables["junction"].column("elevation"))) == 1
    is_plain = case.gas.equation_of_state == "ideal" and not tables["loss_resistor"].ids
    has_fuel = any(tables["compressor"].column("burns_gas"))
    is_held_once = len(tables["junction"].values("slack_pressure")) < 2
    if has_fuel or not (is_level and is_plain and is_held_once and _has_one_supplier(case)):
        return False
    for table in edge_tables():
        for name, row in in_service(case, table):
            if (table, name) not in units and getattr(row, "state", "open") != "closed":
                parts.join(row.fr_junction, row.to_junction)
    rows = (getattr(case, table)[name] for table, name in units)
    return all(parts.join(row.fr_junction, row.to_junction) for row in rows)


def _has_one_supplier(case: Case) -> bool:
    """One that is free to vary. It must make up the balance."""
    gases, tables = gases_of(case), live_tables(case)
    free = [r for r in tables["receipt"].rows if r.injection_min != most_injection(gases, r)]
    return len(free) == 1 and not any(tables[table].ids for table in two_way_tables())


def _units(case: Case) -> set[tuple[str, str]]:
    """The edges that the operator can set."""
    return {
        (table, name)
        for table in edge_tables()
        if kind_of(table).has_state
        for name, row in in_service(case, table)
        if row.state == "free" or (row.state == "open" and kind_of(table).is_station)
    }
