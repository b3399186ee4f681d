"""Solve expansion cases as a plain MINLP in SCIP and with gasblend, and print both times.

    python -m tools.plain_expansion CASE...

The plain model is the textbook one, at SCIP's default settings: squared pressures, a signed flow
with f·|f| in each pipe, a binary for each compressor's direction, and big-M constraints for the
candidates. It knows one ideal gas, level pipes and compressors. Times are CPU seconds, from the
loaded case to the answer.
"""

import math
import time
import warnings
from collections import defaultdict
from typing import Any

import click
from pyscipopt import Model, quicksum

import gasblend
from gasblend.case.candidates import candidates, with_built
from gasblend.case.directions import flow_range
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.schema import network_tables
from gasblend.changes.expansion import as_required
from gasblend.gas.constants import AIR_GAS_CONSTANT
from gasblend.gas.gases import sound_speed

KNOWN = ("junction", "pipe", "compressor", "receipt", "delivery", "transfer")
PASCALS = 1e6
"""Pressures are in MPa, and flows in kg/s."""


class PlainModel:
    def __init__(self, case: Case) -> None:
        costs = candidates(case)
        self.case = case = with_built(as_required(case), costs)
        if others := [t for t in network_tables() if getattr(case, t) and t not in KNOWN]:
            raise click.ClickException(f"The plain model has no {', '.join(others)}.")
        self.scip = scip = Model()
        self.built = {name: scip.addVar(vtype="B") for name in costs}
        self.squares = {}
        for name, row in in_service(case, "junction"):
            low, high = ((row.slack_pressure or p) / PASCALS for p in (row.p_min, row.p_max))
            self.squares[name] = scip.addVar(lb=low**2, ub=high**2)
        self.inflows: dict[str, list[Any]] = defaultdict(list)
        self.most_flow = self._add_traders()
        for name, row in in_service(case, "pipe"):
            self._add_pipe(row, self.built.get(f"pipe.{name}", 1))
        for name, row in in_service(case, "compressor"):
            self._add_compressor(row, self.built.get(f"compressor.{name}", 1))
        for parts in self.inflows.values():
            scip.addCons(quicksum(parts) == 0)
        scip.setObjective(quicksum(costs[name] * self.built[name] for name in costs))

    def _add_traders(self) -> float:
        """Returns all that can be supplied."""
        case, most = self.case, 0.0
        for _, row in in_service(case, "receipt"):
            injection = self.scip.addVar(lb=row.injection_min, ub=row.injection_max)
            self.inflows[row.junction_id].append(injection)
            most += injection.getUbOriginal()
        for _, row in in_service(case, "delivery"):
            self.inflows[row.junction_id].append(-row.withdrawal_fixed)
        for _, row in in_service(case, "transfer"):
            withdrawal = self.scip.addVar(lb=row.withdrawal_min, ub=row.withdrawal_max)
            self.inflows[row.junction_id].append(-withdrawal)
            most += max(-row.withdrawal_min, 0.0)
        return most

    def _add_flow(self, row: Any, built: Any, most: float) -> Any:
        low, high = max(flow_range(row)[0], -most), min(flow_range(row)[1], most)
        flow = self.scip.addVar(lb=min(low, 0), ub=max(high, 0))
        self.scip.addCons(flow >= low * built)
        self.scip.addCons(flow <= high * built)
        self.inflows[row.fr_junction].append(-flow)
        self.inflows[row.to_junction].append(flow)
        return flow

    def _add_pipe(self, row: Any, built: Any) -> None:
        start, end = self.squares[row.fr_junction], self.squares[row.to_junction]
        speed, area = sound_speed(self.case.gas, "natural_gas"), math.pi * row.diameter**2 / 4
        resistance = row.friction_factor * row.length / row.diameter * (speed / area / PASCALS) ** 2
        fall = start.getUbOriginal() - end.getLbOriginal()
        rise = end.getUbOriginal() - start.getLbOriginal()
        flow = self._add_flow(row, built, math.sqrt(max(fall, rise) / resistance))
        error = start - end - resistance * flow * abs(flow)
        if isinstance(built, int):
            self.scip.addCons(error == 0)
        else:
            self.scip.addCons(error <= fall * (1 - built))
            self.scip.addCons(error >= -rise * (1 - built))

    def _add_compressor(self, row: Any, built: Any) -> None:
        scip, gas = self.scip, self.case.gas
        start, end = self.squares[row.fr_junction], self.squares[row.to_junction]
        flow, forward = self._add_flow(row, built, self.most_flow), scip.addVar(vtype="B")
        scip.addCons(flow <= flow.getUbOriginal() * forward)
        scip.addCons(flow >= flow.getLbOriginal() * (1 - forward))
        if not row.is_bidirectional:
            scip.addCons(forward == 1)
        ratios = row.c_ratio_min**2, row.c_ratio_max**2
        for inlet, outlet, (low, high), off in (
            (start, end, ratios, 2 - forward - built),
            (end, start, ratios if row.compresses_reverse else (1, 1), 1 + forward - built),
        ):
            scip.addCons(outlet - high * inlet <= outlet.getUbOriginal() * off)
            scip.addCons(low * inlet - outlet <= low * inlet.getUbOriginal() * off)
        if row.power_max is not None:
            exponent = 1 - 1 / gas.natural_gas.heat_capacity_ratio
            work = AIR_GAS_CONSTANT / gas.natural_gas.specific_gravity * gas.temperature / exponent
            ratio = scip.addVar(lb=1, ub=ratios[1])
            scip.addCons(end - ratio * start <= end.getUbOriginal() * (1 - built))
            scip.addCons(start - ratio * end <= start.getUbOriginal() * (1 - built))
            scip.addCons(abs(flow) * (ratio ** (exponent / 2) - 1) <= row.power_max / work)

    def solve(self, seconds: float) -> tuple[str, float | None]:
        """SCIP's status, and the least cost found."""
        scip = self.scip
        scip.hideOutput()
        scip.setParams({"limits/time": seconds, "limits/gap": 1e-4, "timing/clocktype": 1})
        scip.optimize()
        return scip.getStatus(), scip.getObjVal() if scip.getNSols() else None


@click.command()
@click.argument("names", metavar="CASE...", nargs=-1, required=True)
@click.option("--time-limit", default=120.0, show_default=True, help="For the plain model.")
def main(names: tuple[str, ...], time_limit: float) -> None:
    warnings.simplefilter("ignore", gasblend.CaseWarning)
    gasblend.solve("single-pipe", problem="expansion")  # Loads the solvers, outside the timing.
    for case in map(gasblend.load, names):
        began = time.process_time()
        result = gasblend.solve(case, problem="expansion")
        ours = time.process_time() - began
        status, cost = PlainModel(case).solve(time_limit)
        plain = time.process_time() - began - ours
        line = (
            f"{case.name}: gasblend {result.status} {result.objective} in {ours:.2f} s; "
            f"plain {status} {cost} in {plain:.2f} s"
        )
        is_proved = result.status in ("globally_optimal", "infeasible")
        is_finished = is_proved and status in ("optimal", "gaplimit", "infeasible")
        agrees = math.isclose(result.objective or 0, cost or 0, rel_tol=2e-4)
        click.echo(line + f"; ratio {plain / ours:.1f}" * (is_finished and agrees))


if __name__ == "__main__":
    main()
