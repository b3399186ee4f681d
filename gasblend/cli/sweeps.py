"""What ``sweep`` and ``study`` print about a table, and their exit code."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gasblend.case.members import path_keys
from gasblend.case.result import Limit, Result
from gasblend.case.schema import field_at
from gasblend.cli.output import Exit, format_table, printable, say
from gasblend.study.axes import value_at
from gasblend.study.choices import spelt
from gasblend.study.columns import SHADOW_PRICE
from gasblend.units.display import Unit, display_of, result_keys
from gasblend.units.reading import Conversion

if TYPE_CHECKING:
    from gasblend.study.table import Sweep

MOST_LINES = 70


@contextmanager
def kept_on_interrupt(output: Path | None, things: str = "points") -> Iterator[None]:
    from gasblend.study.journal import partial_path

    try:
        yield
    except KeyboardInterrupt:
        if output is not None and partial_path(output).exists():
            kept = f"The finished {things} are in {partial_path(output)}."
            say(f"{kept} The same command resumes.", err=True)
        raise


def overview(table: Sweep, columns: tuple[str, ...]) -> str:
    def text(value: Any, unit: Unit) -> str:
        if isinstance(value, str | bool):
            return printable(spelt(value))
        return "-" if value is None else unit.figure(value, 7)

    width = min(table.columns.index("max_residual"), len(table.varied) + (10 if columns else 2))
    units = [_unit_of(table, name) for name in table.columns[:width]]
    rows = [list(map(text, row, units)) for row in table.rows[:MOST_LINES]]
    header = list(map(printable, map(Unit.heading, units, table.columns)))
    more = f"\n... of {len(table.rows):,}; see -o" if len(table.rows) > MOST_LINES else ""
    return format_table(header, rows, text_columns=0) + more


def _unit_of(table: Sweep, name: str) -> Unit:
    """With ``si``, all is printed as it is stored."""
    display = display_of(table.case)
    if display.system == "si":
        return Unit("")
    if name in table.varied:
        return display.at(name, is_alone=True)
    problem = table.provenance.get("problem", "market")
    if name == "objective":
        return display.objective(problem)
    if (path := name.removeprefix(f"{SHADOW_PRICE}.")) != name:
        is_varied = any(path_keys(each)[-1] == path_keys(path)[-1] for each in table.varied)
        if is_varied and display.at(path).conversion.mole_volumes:  # The slope differs by row.
            return replace(gain := display.objective(problem), label=f"{gain.label} per kg/kg")
        limit = Limit(path, value_at(display.case, path_keys(path)) or 0.0, 0.0, 1.0)
        solved = Result(status="feasible", problem=problem, objective=0.0)
        factor, label = display.shadow_price(solved, limit)
        return Unit(label, Conversion(1 / Decimal(factor or 1.0)))
    keys = result_keys(name.removesuffix(" (result)"))
    if (spec := field_at(keys[:3], "result")) is None or spec.unit is None:
        return Unit("")
    if len(keys) < 3:
        return display.loose(spec.unit)
    unit = display.flowing({}, keys)
    # A row holds no state, so only a gas that the case names is known.
    is_known = keys[0] == "receipt" or keys[2] in ("ng_price", "h2_price", "gas_price")
    return unit if is_known or not unit.needs_blend else display.labelled(spec.unit, spec)


def _spelt(table: Sweep, name: str, value: Any) -> str:
    unit = _unit_of(table, name)
    return unit.text(value, 7) if unit.label else spelt(value)


def summary(table: Sweep, name: str) -> Iterator[str]:
    statuses = table.column("status")
    counts = ", ".join(f"{n:,} {s.replace('_', ' ')}" for s, n in Counter(statuses).most_common())
    resumed = " (resumed)" if table.provenance["resumed"] else ""
    if scenario := table.provenance.get("scenario"):
        name += f", scenario {scenario}"
    yield f"{name}: {len(statuses):,} point{'s' * (len(statuses) > 1)}{resumed}, {counts}"
    seen = set()
    for row, objective in zip(table.rows, table.column("objective"), strict=True):
        status = row[len(table.varied)]
        if objective is None and status not in seen:
            seen.add(status)
            point = ", ".join(map(partial(_spelt, table), table.varied, row))
            yield f"  {status.replace('_', ' ')}, first at {point}: {row[-1]}"
    others = None
    for each in table.breakpoints[:MOST_LINES]:
        if each.others != others:
            others = each.others
            fixed = "".join(
                f", with {path} = {_spelt(table, path, value)}" for path, value in others.items()
            )
            yield f"As {each.path} rises{fixed}:"
        yield f"  {each.text(_unit_of(table, each.path))}"
    if len(table.breakpoints) > MOST_LINES:
        yield f"... of {len(table.breakpoints):,} breakpoints; the table has them all."


def exit_if_unsolved(table: Sweep) -> None:
    if "fault" in table.column("status"):
        raise click.exceptions.Exit(Exit.FAULT)
    if not table.has_solutions:
        is_invalid = set(table.column("status")) == {"invalid"}
        raise click.exceptions.Exit(Exit.INVALID_INPUT if is_invalid else Exit.NO_SOLUTION)
