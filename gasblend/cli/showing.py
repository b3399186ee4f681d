"""What ``plot`` and ``report`` share: their options, and finding the result to show."""

from collections.abc import Callable, Container, Sequence
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from gasblend.case.findings import UsageError
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.cli.inputs import CaseReader, read_result_or_scan
from gasblend.cli.output import Exit, print_findings, printable, say
from gasblend.cli.results import solved, with_inputs
from gasblend.cli.stacking import Decorator, stacked
from gasblend.cli.targets import Target, wrote
from gasblend.convert.loading import Loaded, Origin
from gasblend.report.api import Exhibit, check_fit, check_wiring, refuse_repeats
from gasblend.report.scans import Scanned, check_scan


def _colour(context: click.Context, option: click.Parameter, color: str | None) -> str | None:
    from gasblend.report.quantities import spelt

    try:
        return None if color is None else spelt(color)
    except UsageError as problem:
        raise click.BadParameter(str(problem)) from None


layout_option = click.option(
    "--layout",
    type=click.Choice(["auto", "coordinates", "schematic"]),
    default="auto",
    show_default=True,
    help="Whether junctions stand at the case's coordinates.",
)


def showing_options(suffix: str, results: Decorator) -> Decorator:
    """``suffix`` is the format of what ``-o -`` prints, and ``results`` the last argument."""
    return stacked(
        click.argument("name", metavar="CASE"),
        results,
        click.option(
            "-o", "--output", type=Target(suffix), required=True, help="The file to write."
        ),
        click.option(
            "--color",
            "--colour",
            metavar="NAME",
            callback=_colour,
            help="What the colours of the map show: pressure (the default), hydrogen, price, "
            "co2, gas_price.GAS, origin.SUPPLIER, shadow_price.LIMIT, or a column of the result, "
            "such as wobbe_index or pipe.flow.",
        ),
        layout_option,
    )


def refuse_unused(names: Container[str], reason: str) -> None:
    """Refuse those of the named options that were given, as they would have no effect."""
    context = click.get_current_context()
    for option in context.command.params:
        name = option.name or ""
        if name in names and context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            shown = option.opts[0] if isinstance(option, click.Option) else "RESULT"
            raise UsageError(f"{shown} has no effect {reason}.")


def check_colour(case: Case, color: str | None) -> None:
    from gasblend.report.quantities import Quantities

    Quantities(case, None).name_of(color or "pressure")


def exhibit(
    name: str,
    paths: Sequence[str],
    reader: CaseReader,
    options: dict[str, Any],
    solve: bool,
    check: Callable[[Case], None],
) -> tuple[Loaded, Exhibit]:
    """The given result and scans, once they are seen to fit the case; or else a fresh result.

    ``check`` refuses what could not be shown, before any time goes into a solve.
    """
    if solve and not paths:
        loaded, fresh = solved(name, reader, options, check=check)
        return loaded, Exhibit(loaded.case, with_inputs(fresh, loaded, reader.changes))
    refuse_unused(options, "when a result is given" if paths else "with --unsolved")
    loaded, given = reader.read(name), list(map(read_result_or_scan, paths))
    refuse_repeats(each.kind if isinstance(each, Scanned) else "result" for each in given)
    print_findings(loaded.findings, most=3)
    result, scans = None, []
    for path, each in zip(paths, given, strict=True):
        origin = Origin(path)
        if isinstance(each, Scanned):
            with origin.marking():
                print_findings(origin.mark(check_scan(loaded.case, each)))
            scans.append(each)
            continue
        with loaded.origin.marking():
            check_wiring(loaded.case, each)
        with origin.marking():
            print_findings(origin.mark(check_fit(loaded.case, each)))
        result = with_inputs(each, loaded, each.provenance.get("overrides", {}) | reader.changes)
    return loaded, Exhibit(loaded.case, result, scans)


def finish(output: Path, result: Result | None = None) -> None:
    """The file is written whatever the result; the exit code says whether there is a solution."""
    wrote(output)
    if result is not None and not result.solved:
        say(printable(result.message or "There is no solution to show."), err=True)
        raise click.exceptions.Exit(Exit.NO_SOLUTION)
