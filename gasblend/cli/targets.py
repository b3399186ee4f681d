"""Where a command writes: a file that is none of its inputs, or standard output."""

import functools
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from gasblend.case.files import StrPath, writable_now
from gasblend.case.findings import CaseError, Finding, UsageError, error
from gasblend.case.schema import fields
from gasblend.cli.output import print_findings, printable, say
from gasblend.convert.format import ReadOptions, Source
from gasblend.convert.gis import holds_layers, is_layer_file
from gasblend.convert.graphs.network import RESULT_STATUS
from gasblend.convert.loading import read_case
from gasblend.convert.registry import format_to_write

_STANDARD_OUTPUT = ("-", "/dev/stdout")
_NO_CASE = {"wrong-format", "unknown-format", "missing-sheet", "syntax", "unreadable-file"}
_SPOOLS = "gasblend.spools"


class Target(click.Path):
    """A path to write. ``-`` becomes a scratch file with ``suffix``, which ``wrote`` prints."""

    def __init__(self, suffix: str) -> None:
        super().__init__(path_type=Path, readable=False)
        self.suffix = suffix

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "":
            self.fail("It is empty.", param, ctx)
        if ctx is None or value not in (*_STANDARD_OUTPUT, os.devnull):
            return super().convert(value, param, ctx)
        spool = Path(ctx.with_resource(tempfile.TemporaryDirectory()), f"output{self.suffix}")
        ctx.meta.setdefault(_SPOOLS, {})[spool] = value
        return spool


def stream_of(output: Path | None) -> str | None:
    """What the user called the output, if that is a stream rather than a file."""
    return click.get_current_context().meta.get(_SPOOLS, {}).get(output)


def takes_stdout(output: Path | None) -> bool:
    """Then nothing else may be printed there."""
    return stream_of(output) in _STANDARD_OUTPUT


def wrote(output: Path, findings: list[Finding] | None = None, remark: str = "") -> None:
    """Say that a file is written and what it could not hold, or pass it to standard output."""
    stream = stream_of(output)
    print_findings(replace(each, file=stream or each.file) for each in findings or ())
    if stream is None:
        say(printable(f"Wrote {output}{remark}"), err=True)
    elif takes_stdout(output):
        say(output.read_bytes(), nl=False)


def check_target(output: Path, *sources: StrPath | None) -> None:
    """Refuse, before the work is done, an output that cannot be written or would spoil an input."""
    writable_now(output)
    if reason := _why_unwritable(output):
        raise CaseError(error("unwritable-file", (), f"Cannot write {output}: {reason}."))
    context = click.get_current_context(silent=True)
    given = context.params if context else {}
    for source in filter(None, (*sources, given.get("series"), *given.get("layers", ()))):
        if _is_same(output, source):
            raise UsageError(f"{output} is an input, and those are never changed. Name another.")
        if _is_same(output.absolute().parent, source) and _is_read_with_its_folder(output):
            raise UsageError(f"{output} would spoil the input {source}. Write it elsewhere.")


force_option = click.option("--force", is_flag=True, help="Let the output replace a case.")


def spare_case(output: Path, force: bool) -> None:
    """A result can be made again; a case may be the only copy of much work."""
    if not force and _holds_case(output):
        raise UsageError(f"{output} holds a case. Name another file, or replace it with --force.")


def _holds_case(path: Path) -> bool:
    """A case with mistakes counts too. A graph with a result does not, as it is a copy."""
    if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a bad name
        return False
    if path.suffix.lower() == ".csv":
        return path.stem.lower() in fields(None) and _reads_as_case(path.absolute().parent)
    with suppress(OSError):
        if RESULT_STATUS.encode() in path.read_bytes():
            return False
    return _reads_as_case(path)


def _reads_as_case(path: Path) -> bool:
    try:
        read_case(path)
    except CaseError as problem:
        if {each.code for each in problem.findings} & _NO_CASE:
            return "gasblend-case" in Source(path, ReadOptions()).head
    return True


def check_format(output: Path, name: str | None, *, result: bool = False) -> None:
    if "" in format_to_write(output, name, result=result).suffixes and takes_stdout(output):
        raise UsageError("CSV tables go in a folder, not to standard output.")


def _why_unwritable(path: Path) -> str | None:
    try:
        return "it is read-only" if path.exists() and not os.access(path, os.W_OK) else None
    except OSError as problem:
        return problem.strerror


def _is_same(path: Path, other: StrPath) -> bool:
    try:
        return path.samefile(other)
    except (OSError, ValueError):
        return False


def _is_read_with_its_folder(path: Path) -> bool:
    """Any CSV file among a case's tables counts as one, and so does JSON that we did not write."""
    if is_layer_file(path.name):
        return holds_layers(Source(path.parent, ReadOptions()))
    if path.suffix.lower() == ".csv":
        return any(each.name.lower() == "junction.csv" for each in path.parent.iterdir())
    try:
        with path.open("rb") as file:
            head = file.read(200)
    except OSError:
        return False
    kinds = (b"result", b"sweep", b"bench", b"capacity", b"outages")
    is_ours = any(b'"gasblend-%s"' % kind in head for kind in kinds)
    return path.suffix.lower() == ".json" and not is_ours


def case_target(default: str | None = None) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Let a command that writes a case take it as OUT or as ``-o``.

    The command receives ``output`` and ``output_format``, which are known to go together.
    """

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def with_output(target: Path | None, output: Path | None, **arguments: Any) -> Any:
            if target and output:
                raise click.UsageError("Give OUT or --output, not both.")
            chosen = target or output or (Path(default) if default else None)
            if chosen is None:
                raise click.UsageError("Name the file to write, as OUT or with -o.")
            check_format(chosen, arguments["output_format"])
            return command(output=chosen, **arguments)

        for option in (
            click.option("--to", "output_format", metavar="FORMAT", help="The format of OUT."),
            click.option(
                "-o", "--output", type=Target(".json"), help="The same as OUT; - prints it."
            ),
            click.argument("target", metavar="[OUT]", type=Target(".json"), required=False),
        ):
            option(with_output)
        return with_output

    return decorate
