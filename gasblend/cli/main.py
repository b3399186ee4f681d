"""The ``gasblend`` command: finds the subcommands and turns exceptions into exit codes."""

import io
import pkgutil
import sys
from importlib import import_module
from typing import Any

import click

from gasblend._version import __version__
from gasblend.case.findings import CaseError, UsageError, did_you_mean
from gasblend.cli import commands
from gasblend.cli.output import Exit, print_findings, say


class Commands(click.Group):
    """Imports a subcommand only when it is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        known = self.list_commands(ctx)
        if cmd_name in known:
            return import_module(f"{commands.__name__}.{cmd_name}").command
        if not ctx.resilient_parsing:
            ctx.fail(f"There is no command {cmd_name!r}.{did_you_mean(cmd_name, known)}")
        return None

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args == ["help"]:
            say(ctx.get_help())
            ctx.exit()
        return super().resolve_command(ctx, [*args[1:], "--help"] if args[0] == "help" else args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except UsageError as problem:
            raise click.UsageError(str(problem)) from None
        except CaseError as problem:
            print_findings(problem.findings)
            ctx.exit(Exit.INVALID_INPUT)
        except KeyboardInterrupt:
            say("Interrupted.", err=True)
            ctx.exit(Exit.INTERRUPTED)
        except MemoryError:
            say("The machine ran out of memory. Try a smaller case, or fewer --jobs.", err=True)
            ctx.exit(Exit.FAULT)
        except Exception as problem:
            if ctx.params["debug"]:
                raise
            say(
                f"gasblend failed through a fault of its own: {type(problem).__name__}: {problem}\n"
                "Please report it, with the output of the same command after `gasblend --debug`.",
                err=True,
            )
            ctx.exit(Exit.FAULT)


_SETTINGS = {
    "help_option_names": ["-h", "--help"],
    "max_content_width": 110,
    "token_normalize_func": lambda word: word.replace("_", "-"),  # As Python spells the options.
}


@click.group(cls=Commands, context_settings=_SETTINGS)
@click.version_option(__version__, prog_name="gasblend")
@click.option("--debug", is_flag=True, help="Show the traceback of an internal fault.")
def main(debug: bool) -> None:
    """Dispatch and locational prices for hydrogen blending in gas pipelines.

    To begin: gasblend solve eight-node

    CASE is a file in any format that gasblend reads, or the name of a bundled case. In place of a
    file, - is standard input or output.

    Exit codes: 0 done, 1 invalid input, 2 wrong usage, 3 no solution, 4 a fault of ours.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # An id may not fit the console.
