"""What ``plot`` and ``report`` share: their options, and finding the result to show."""

from collections.abc import Container
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from gasblend.case.findings import UsageError
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.cli.inputs import CaseReader, read_result
from gasblend.cli.output import Exit, print_findings, printable, say
from gasblend.cli.results import solved, with_inputs
from gasblend.cli.stacking import Decorator, stacked
from gasblend.cli.targets import Target, wrote
from gasblend.convert.loading import Origin
from gasblend.report.api import check_fit, check_wiring


def _colour(context: click.Context, option: click.Parameter, color: str) -> str:
    from gasblend.report.quantities import spelt

    try:
        return spelt(color)
    except UsageError as problem:
        raise click.BadParameter(str(problem)) from None


def showing_options(suffix: str) -> Decorator:
    """``suffix`` is the format of what ``-o -`` prints."""
    return stacked(
        click.argument("name", metavar="CASE"),
        click.argument("result_path", metavar="[RESULT]", required=False),
        click.option(
            "-o", "--output", type=Target(suffix), required=True, help="The file to write."
        ),
        click.option(
            "--color",
            "--colour",
            metavar="NAME",
            callback=_colour,
            default="pressure",
            show_default=True,
            help="What the colours of the map show: pressure, hydrogen, price, h2_mole_fraction, "
            "wobbe_index, calorific_value, relative_density, velocity, co2, gas_price.GAS, "
            "origin.SUPPLIER or shadow_price.LIMIT.",
        ),
        click.option(
            "--layout",
            type=click.Choice(["auto", "coordinates", "schematic"]),
            default="auto",
            show_default=True,
            help="Whether junctions stand at the case's coordinates.",
        ),
    )


def refuse_unused(names: Container[str], reason: str) -> None:
    """Refuse those of the named options that were given, as they would have no effect."""
    context = click.get_current_context()
    for option in context.command.params:
        name = option.name or ""
        if name in names and context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            shown = option.opts[0] if isinstance(option, click.Option) else "RESULT"
            raise UsageError(f"{shown} has no effect {reason}.")


def case_and_result(
    name: str, result_path: str | None, reader: CaseReader, options: dict[str, Any]
) -> tuple[Case, Result]:
    """The given result, once it is seen to fit the case; or else a fresh one."""
    if result_path is None:
        loaded, result = solved(name, reader, options)
        return loaded.case, with_inputs(result, loaded, reader.changes)
    refuse_unused(options, "when a result is given")
    loaded, result = reader.read(name), read_result(result_path)
    print_findings(loaded.findings, most=3)
    with loaded.origin.marking():
        check_wiring(loaded.case)
    origin = Origin(result_path)
    with origin.marking():
        print_findings(origin.mark(check_fit(loaded.case, result)))
    changes = result.provenance.get("overrides", {}) | reader.changes
    return loaded.case, with_inputs(result, loaded, changes)


def finish(output: Path, result: Result | None = None) -> None:
    """The file is written whatever the result; the exit code says whether there is a solution."""
    wrote(output)
    if result is not None and not result.solved:
        say(printable(result.message or "There is no solution to show."), err=True)
        raise click.exceptions.Exit(Exit.NO_SOLUTION)
