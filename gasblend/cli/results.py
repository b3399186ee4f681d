"""A result as readable tables, and the options that say where it goes."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from gasblend.api import save, with_warnings
from gasblend.case.display import display_unit, path_keys, show_quantity
from gasblend.case.findings import list_some
from gasblend.case.result import Limit, Result
from gasblend.case.schema import fields, table_names
from gasblend.cli.inputs import CaseReader
from gasblend.cli.output import Exit, format_table, print_json, printable, say
from gasblend.cli.progress import status_line
from gasblend.cli.stacking import Command, stacked
from gasblend.cli.targets import (
    Target,
    check_format,
    check_target,
    force_option,
    spare_case,
    takes_stdout,
    wrote,
)
from gasblend.convert.loading import Loaded
from gasblend.options import SolveOptions

MOST_ROWS = 50
_QUALITY = ("h2_mole_fraction", "calorific_value", "wobbe_index")
_HEADINGS = {"h2_fraction": "h2 [mass %]", "h2_mole_fraction": "h2 [mol %]"}
_output_options = stacked(
    click.option(
        "-o",
        "--output",
        type=Target(".json"),
        help="Write the result: .json, .xlsx, a folder of CSV tables, or a graph file.",
    ),
    click.option("--to", "output_format", metavar="FORMAT", help="The format of that file."),
    force_option,
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and no more."),
    click.option("--all", "all_rows", is_flag=True, help="Print every row of long tables."),
)


@dataclass(frozen=True)
class Outlet:
    """Where a result is to go."""

    output: Path | None
    output_format: str | None
    force: bool
    as_json: bool
    all_rows: bool

    def check(self, *sources: str | None) -> None:
        """Refuse a bad output before the work is done."""
        if self.output is not None:
            check_format(self.output, self.output_format, result=True)
            check_target(self.output, *sources)
            spare_case(self.output, self.force)

    def deliver(self, result: Result, loaded: Loaded, overrides: dict[str, Any]) -> None:
        """Print and write a result; exit with its code if it has no state."""
        result, output = with_inputs(result, loaded, overrides), self.output
        if takes_stdout(output):
            say("\n".join(map(printable, _summary(result))), err=True)
        elif self.as_json:
            print_json(result.to_dict())
        else:
            say("\n\n".join(describe(result, None if self.all_rows else MOST_ROWS)))
        if output is not None:
            wrote(output, save(result, output, case=loaded.case, format=self.output_format))
        if not result.solved:
            raise click.exceptions.Exit(Exit.NO_SOLUTION)


def result_options(command: Command) -> Command:
    """Add the output's options to a command, which receives them as ``outlet``."""

    @functools.wraps(command)
    def with_outlet(**arguments: Any) -> object:
        outlet = Outlet(*map(arguments.pop, Outlet.__match_args__))
        return command(outlet=outlet, **arguments)

    return _output_options(with_outlet)


def solved(name: str, reader: CaseReader, options: dict[str, Any]) -> tuple[Loaded, Result]:
    loaded = reader.read_valid(name, options["free_direction"])
    from gasblend.solving.solve import solve_case

    with status_line() as progress:
        return loaded, solve_case(loaded.case, SolveOptions(progress=progress, **options))


def with_inputs(result: Result, loaded: Loaded, overrides: dict[str, Any]) -> Result:
    """With what the command changed in its case, and warned of."""
    if overrides:
        result = replace(result, provenance=result.provenance | {"overrides": overrides})
    return with_warnings(result, loaded.findings)


def describe(result: Result, most_rows: int | None) -> Iterator[str]:
    """The paragraphs of a result. The summary is last, where a terminal leaves the reader."""
    for table in table_names("result"):
        if result.state.get(table):
            yield _table(result, table, most_rows)
    if result.binding:
        yield "Binding limits\n" + "\n".join(_by_field(result.binding))
    if result.violations:
        shown = result.violations[:most_rows]
        rows = [[v.path, *(show_quantity(v.path, x) for x in (v.limit, v.value))] for v in shown]
        yield format_table(["broken limit", "limit", "value"], rows)
    yield "\n".join(map(printable, _summary(result)))


def _summary(result: Result) -> Iterator[str]:
    unit = "kg/s" if result.problem == "load-shedding" else "$/s"
    headline = result.status.replace("_", " ")
    if result.objective is not None and result.problem != "feasibility":
        headline += f", objective {result.objective:.7g} {unit}"
    yield f"{result.provenance.get('case_name') or 'Result'}: {headline}"
    if result.message:
        yield result.message
    if result.objective_parts:
        parts = (f"{k.replace('_', ' ')} {v:.6g}" for k, v in result.objective_parts.items())
        yield f"  {', '.join(parts)}"
    if result.bound is not None and result.gap is not None:
        gap = f"{100 * result.gap:.3g}" if result.gap >= 1e-6 else "below 0.0001"
        yield f"  no solution is above {result.bound:.7g} {unit} (gap {gap} %)"
    if result.reversed:
        yield f"  running backwards: {list_some(result.reversed)}"
    if result.violations:
        yield f"  broken limits: {len(result.violations):,}"
    if stage := result.provenance.get("stage"):
        yield f"  found at the stage: {stage}"
    if result.max_residual is not None:
        yield f"  verified: the largest residual is {result.max_residual:.1e}"


def _by_field(limits: tuple[Limit, ...]) -> Iterator[str]:
    names = defaultdict(list)
    for limit in limits:
        table, name, field = path_keys(limit.path)
        names[f"{table} {field}"].append(name)
    return (printable(f"  {kind}: {list_some(ids)}") for kind, ids in names.items())


def _table(result: Result, table: str, most_rows: int | None) -> str:
    everything = result.state[table]
    is_cut = most_rows is not None and len(everything) > most_rows
    names = list(everything)[:10] if is_cut else list(everything)
    header, columns = [table], [names]
    for field in fields(table, "result").values():
        if field.name in _QUALITY and result.problem == "market":
            continue
        if all(row.get(field.name) is None for row in everything.values()):
            continue
        values = [everything[name].get(field.name) for name in names]
        unit, factor = display_unit(field)
        header.append(_HEADINGS.get(field.name, field.name + (f" [{unit}]" if unit else "")))
        columns.append(list(map(str, values)) if field.choices else _numbers(values, factor))
    text = format_table(header, zip(*columns, strict=True))
    if table == "junction" and result.problem == "market" and any("-" in c for c in columns[1:]):
        text += "\n- is undefined: no gas flows, or no more of that gas can be taken."
    return f"{text}\n... of {len(everything):,}; see --all or -o" if is_cut else text


def _numbers(values: list[Any], factor: float) -> list[str]:
    """With the decimals that give the largest of them four significant digits."""
    largest = max((abs(value * factor) for value in values if value is not None), default=0.0)
    decimals = min(max(3 - math.floor(math.log10(largest * 1.0001)), 1), 8) if largest else 0
    return ["-" if value is None else f"{value * factor:z.{decimals}f}" for value in values]
