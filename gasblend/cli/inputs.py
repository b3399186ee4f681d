"""The options with which every command reads its case."""

import functools
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import click

from gasblend.api import all_findings, load_result, with_changes
from gasblend.case.files import StrPath
from gasblend.case.findings import CaseError, Finding, refuse_errors
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.result import Result
from gasblend.changes.values import check_defaults
from gasblend.cli.output import print_findings
from gasblend.cli.stacking import Command, Decorator, stacked
from gasblend.convert.format import ReadOptions
from gasblend.convert.loading import Loaded, Origin, read_case
from gasblend.options import SolveOptions
from gasblend.report.scans import Scanned, read_scan
from gasblend.topology.references import check_references
from gasblend.units.systems import SYSTEMS


@dataclass(frozen=True)
class CaseReader:
    """Reads cases as the command line asks."""

    options: ReadOptions = field(default_factory=ReadOptions)
    changes: dict[str, Any] = field(default_factory=dict)
    asked_by: str = "--set"
    """The options that the changes came from."""

    def read(self, name: str) -> Loaded:
        """The case with its changes made, checked against the schema alone."""
        with Origin("--default").marking():
            check_defaults(self.options.defaults)  # So that the file is not blamed.
        try:
            with _readable(name) as source, Origin(self.asked_by or None).marking():
                loaded = read_case(source, self.options)
        except CaseError as problem:
            raise CaseError(map(_with_advice, problem.findings)) from None
        asker = Origin(self.asked_by)
        with asker.marking():
            case, doubts = with_changes(loaded.case, self.changes)
        return Loaded(case, loaded.findings + asker.mark(doubts), loaded.origin)

    def read_wired(self, name: str) -> Loaded:
        """The case, if all that it refers to exists; that is enough to write it again."""
        loaded = self.read(name)
        findings = loaded.findings + loaded.origin.mark(check_references(loaded.case))
        refuse_errors(findings)
        print_findings(findings)
        return loaded

    def read_valid(self, name: str, options: SolveOptions | None = None) -> Loaded:
        """The case with all its findings, which are printed, if ``validate`` passes it."""
        loaded = self.read(name)
        findings = all_findings(loaded, options or SolveOptions())
        refuse_errors(findings)
        print_findings(findings, most=3)
        return replace(loaded, findings=findings)


def read_result_or_scan(name: str) -> Result | Scanned:
    with _readable(name) as source:
        return read_scan(source) or load_result(source)


def read_result(name: str) -> Result:
    with _readable(name) as source:
        return load_result(source)


@dataclass(frozen=True)
class _Copy:
    """Opens as ``path``, and shows in findings as ``name``."""

    path: Path
    name: str

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return self.name


@contextmanager
def _readable(name: str) -> Iterator[StrPath]:
    """Standard input or a pipe is copied to a file, as telling its format takes a second look."""
    try:
        is_pipe = name == "-" or stat.S_ISFIFO(os.stat(name).st_mode)  # noqa: PTH116
    except (OSError, ValueError):
        is_pipe = False
    if not is_pipe:
        yield name
        return
    with tempfile.TemporaryDirectory() as folder, click.open_file(name, "rb") as stream:
        path = Path(folder, "input.json")
        with path.open("wb") as file:
            shutil.copyfileobj(stream, file)
        yield _Copy(path, name)


def _with_advice(finding: Finding) -> Finding:
    kinds = (f'"gasblend-{kind}"' for kind in ("result", "capacity", "outages"))
    if finding.code != "wrong-format" or not any(kind in finding.message for kind in kinds):
        return finding
    advice = "`plot`, `report` and `verify` take the case first, and then its result."
    return replace(finding, message=f"{finding.message} {advice}")


def assignments(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> Any:
    """A click callback that turns repeated NAME=VALUE options into a dict."""
    pairs: dict[str, str] = {}
    for text in texts:
        ends = [i for i, character in enumerate(text) if character == "=" and i > 0]
        if not ends:
            raise click.BadParameter(f"{text!r} must be written {param.metavar}.")
        # Both an id and a value may hold "=", so the value starts after a field's name, if any.
        end = next((i for i in ends if leaf_at(path_keys(text[:i].strip()))), ends[-1])
        name = text[:end].strip()
        pairs.pop(name, None)  # The later one is applied later.
        pairs[name] = text[end + 1 :]
    return pairs


def _repeated(*names: str, metavar: str, help: str) -> Decorator:
    return click.option(*names, multiple=True, metavar=metavar, callback=assignments, help=help)


units_option = click.option(
    "--units",
    type=click.Choice(SYSTEMS, case_sensitive=False),
    help="Show bar and kg/s (si); barg, Nm3/h, per MWh (eu); or psig, MMscfd, per MMBtu (us).",
)
_reading_options = stacked(
    units_option,
    _repeated(
        "--set",
        "changes",
        metavar="PATH=VALUE",
        help="Change a field, as in junction.*.p_min=35bar; *= multiplies; null is the default.",
    ),
    _repeated(
        "--slack", "slacks", metavar="ID=PRESSURE", help="Make a junction a slack, as in J1=60bar."
    ),
    _repeated(
        "--default",
        "defaults",
        metavar="TABLE.FIELD=VALUE",
        help="A value where the file has none, as in pipe.diameter=600mm.",
    ),
    click.option("--from", "source_format", metavar="FORMAT", help="The format of the input."),
    click.option("--encoding", metavar="NAME", help="The code page of text that is not Unicode."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark in tables."),
    click.option(
        "--scenario",
        metavar="NAME",
        help="One of the case's scenarios, or a network's nominations.",
    ),
    click.option("--series", metavar="FILE", help="Values over time, in a CSV file or a workbook."),
    click.option("--timezone", metavar="ZONE", help="Of the series' times, as in Europe/Berlin."),
    _repeated(
        "--layer",
        "layers",
        metavar="NAME=TABLE",
        help="GIS: what a layer or a further file holds, as in meters.shp=delivery.",
    ),
    _repeated(
        "--attribute",
        "attributes",
        metavar="NAME=FIELD",
        help='GIS: what an attribute is, as in "DI=diameter [mm]".',
    ),
    click.option("--snap", metavar="METRES", help="GIS: how near a line's end joins another line."),
    click.option("--crs", metavar="SYSTEM", help="GIS: of layers that state none, as EPSG:25832."),
)


def case_options(command: Command) -> Command:
    """Add the reading options to a command, which receives them as ``reader``."""

    @functools.wraps(command)
    def with_reader(**arguments: Any) -> Any:
        changes = arguments.pop("changes")
        options = ReadOptions(
            format=arguments.pop("source_format"),
            encoding=arguments.pop("encoding"),
            decimal=arguments.pop("decimal"),
            defaults=arguments.pop("defaults"),
            scenario=arguments.pop("scenario"),
            series=arguments.pop("series"),
            timezone=arguments.pop("timezone"),
            **{name: arguments.pop(name) for name in ("layers", "attributes", "snap", "crs")},
            time={k: changes[f"time.{k}"] for k in ("step", "start") if f"time.{k}" in changes},
        )
        slacks = {f"junction.{k}.slack_pressure": v for k, v in arguments.pop("slacks").items()}
        asked_by = " or ".join(["--slack"] * bool(slacks) + ["--set"] * bool(changes))
        units = {"units": system} if (system := arguments.pop("units")) else {}
        reader = CaseReader(options, slacks | changes | units, asked_by)
        return command(reader=reader, **arguments)

    return _reading_options(with_reader)
