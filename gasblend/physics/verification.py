"""The check of a result against its case: in SI, and with nothing taken from the model builder."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gasblend.case.findings import Finding, error, has_errors, list_some, warning
from gasblend.case.parser import case_digest
from gasblend.case.records import Case
from gasblend.case.result import Result, State
from gasblend.physics.accounts import market_parts, surplus, weighted_withdrawal
from gasblend.physics.batches import Batch, Batches, batches_of
from gasblend.physics.equations import Errors, Inflows, equation_errors, flow_scale, net_inflows
from gasblend.physics.limits import TOLERANCE, Reading, read_limits
from gasblend.topology.tables import Tables, live_tables

Residual = tuple[float, tuple[str, ...], str]
"""A relative error, where it is, and the name of the equation."""


@dataclass(frozen=True)
class Verification:
    findings: list[Finding]
    max_residual: float | None
    """The largest relative error; None if the result does not fit the case at all."""
    readings: list[Reading] = field(default_factory=list, repr=False)
    """The limits that bind or are broken."""

    @property
    def ok(self) -> bool:
        return not has_errors(self.findings)

    def __bool__(self) -> bool:
        return self.ok


def verify(case: Case, result: Result, tolerance: float = TOLERANCE) -> Verification:
    """Check every equation and limit, and the objective. A simulation may break limits."""
    if not result.solved:
        message = f"The result is {result.status}, so it has no state to check."
        return Verification([error("no-state", ("status",), message)], None)
    tables = live_tables(case)
    if findings := list(_mismatches(tables, result.state)):
        return Verification(findings, None)
    try:
        with np.errstate(all="ignore", over="raise", divide="raise"):
            return _verify_state(case, batches_of(tables, result.state), result, tolerance)
    except ArithmeticError:
        message = "The result holds numbers too extreme to compute with."
        return Verification([error("equation-broken", (), message)], None)


def digest_mismatch(case: Case, result: Result) -> list[Finding]:
    """A warning if the result says that it was made from another case."""
    if result.provenance.get("case_digest") in (None, case_digest(case)):
        return []
    overrides = result.provenance.get("overrides", {})
    flags = " ".join(f"--set {path}={value}" for path, value in overrides.items())
    message = "The result was made from a case that differs from this one."
    return [warning("other-case", (), f"{message} It used {flags}" if flags else message)]


def _verify_state(case: Case, batches: Batches, result: Result, tolerance: float) -> Verification:
    inflows, scale = net_inflows(batches), flow_scale(result.state)
    if findings := list(_undefined_values(batches, inflows)):
        return Verification(findings, None)
    residuals: list[Residual] = []
    for batch, errors in equation_errors(case, batches, inflows, scale):
        residuals += _worst(batch, errors, tolerance)
    is_dispatch = result.problem != "simulation"
    if is_dispatch:
        residuals += _objective_residuals(case, result)
    largest = 0.0
    for size, keys, equation in residuals:
        if not size <= tolerance:
            message = f"The {equation} is off by {size:.2g}, relative."
            findings.append(error("equation-broken", keys, message))
        if size > largest:
            largest = float(size)
    readings = read_limits(case, batches, scale, result.has_free_directions)
    if is_dispatch:
        findings += _forbidden_states(batches)
        for reading in readings:
            if reading.excess > tolerance:
                message = f"The value is {reading.value:.9g}, against {reading.limit:.9g}."
                findings.append(error("limit-broken", reading.keys, message))
            largest = max(largest, reading.excess)
    return Verification(findings, largest, readings)


def _worst(batch: Batch, errors: Errors, tolerance: float) -> list[Residual]:
    """At least the largest error and those beyond the tolerance."""
    if batch.is_single or not errors:
        keys = (batch.table, batch.ids[0])
        return [(size, keys, name) for name, size in errors.items() if size]
    names, sizes = list(errors), np.column_stack(list(errors.values()))
    is_notable = ~(sizes <= tolerance)
    is_notable.flat[sizes.argmax()] = True
    return [
        (sizes[row, column], (batch.table, batch.ids[row]), names[column])
        for row, column in np.argwhere(is_notable).tolist()
    ]


def _mismatches(tables: Tables, state: State) -> Iterator[Finding]:
    for table in tables.values():
        rows, keys = state.get(table.name, {}), (table.name,)
        if not (rows or table.ids) or list(rows) == table.ids:
            continue
        if missing := [name for name in table.ids if name not in rows]:
            yield error("result-mismatch", keys, f"The result lacks {list_some(missing)}.")
        if extra := [name for name in rows if name not in table.positions]:
            message = f"The result has {list_some(extra)}, not in service in the case."
            yield error("result-mismatch", keys, message)


def _undefined_values(batches: Batches, inflows: Inflows) -> Iterator[Finding]:
    def undefined(*keys: str) -> Finding:
        return error("result-mismatch", keys, "The state needs a positive or defined value here.")

    for edge in batches.edges:
        table, row = edge.table, edge.row
        fraction = edge.maths.filled(row["h2_fraction"], -1.0)
        for name in edge.failing((row["flow"] == 0) | (fraction > -1e-3) & (fraction < 1.001)):
            yield undefined(table, name, "h2_fraction")
        for ratio in ("c_ratio", "reduction_factor"):
            if ratio in row and row.get("state") != "closed" and not (row[ratio] or 0) > 0:
                yield undefined(table, edge.ids[0], ratio)
    for junction in batches.junctions:
        place, pressure, fraction, _ = junction.start
        is_idle, isnan = inflows.traffic[place] == 0, junction.maths.isnan
        for name in junction.failing((pressure > 0) | is_idle & isnan(pressure)):
            yield undefined("junction", name, "pressure")
        for name in junction.failing(is_idle | (abs(fraction) >= 0)):
            yield undefined("junction", name, "h2_fraction")


def _forbidden_states(batches: Batches) -> Iterator[Finding]:
    for junction in batches.junctions:
        for name in junction.failing(junction.start.pressure > 0):
            yield error("result-mismatch", ("junction", name, "pressure"), "It is missing.")
    for table, ids, _, unit, row, _, _ in batches.edges:
        if table not in ("compressor", "regulator", "valve"):
            continue
        if not _may_operate(table, unit, row.get("state", "open"), row["flow"]):
            message = f"It is {row.get('state', 'open')} at a flow of {row['flow']:.6g} kg/s,"
            yield error("limit-broken", (table, *ids, "state"), f"{message} which is barred.")


def _may_operate(table: str, unit: Any, operated: str, flow: float) -> bool:
    if operated == "closed" or unit.state == "closed":
        return operated == "closed" and unit.state in ("closed", "free")
    if table == "valve":
        return operated == "open"
    works_both_ways = getattr(unit, "compresses_reverse", False)
    if operated == "open":
        return unit.state != "bypass" and (flow >= 0 or works_both_ways)
    passes_back = unit.is_bidirectional and flow <= 0 and not works_both_ways
    return bool(unit.state == "bypass" or unit.has_bypass or passes_back)


def _objective_residuals(case: Case, result: Result) -> Iterator[Residual]:
    parts = market_parts(case, result.state)
    size, objective = max(*map(abs, parts.values()), 1e-3), surplus(parts)
    for name, value in result.objective_parts.items():
        yield abs(value - parts[name]) / size, ("objective_parts", name), "sum"
    if result.problem == "load-shedding":
        objective = weighted_withdrawal(case, result.state)
        size = max(objective, 1e-3)
    elif result.problem == "feasibility":
        objective = 0.0
    elif result.problem == "custom":  # The objective is the user's own, and not in the case.
        return
    yield abs((result.objective or 0.0) - objective) / size, ("objective",), "objective"
