"""The options of every command that solves, named as the fields of SolveOptions."""

import logging
from contextlib import suppress

import click

from gasblend.case.schema import fields
from gasblend.cli.stacking import stacked
from gasblend.units.reading import UnitError, read_quantity


def _show_log(context: click.Context, _: click.Parameter, is_wanted: bool) -> bool:
    if is_wanted:
        logger, handler = logging.getLogger("gasblend"), logging.StreamHandler()
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        context.call_on_close(lambda: logger.removeHandler(handler))
    return is_wanted


def _named_values(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> object:
    values: dict[str, float | str] = {}
    for name, equals, text in (each.partition("=") for each in texts):
        if not (name and equals):
            raise click.BadParameter("Write NAME=VALUE, as in max_iter=500.")
        values[name := name.strip()] = text.strip()
        with suppress(ValueError):
            values[name] = float(text)
            values[name] = int(text)
    return values or None


def _mole_fraction(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else read_quantity(text, fields("junction")["h2_mole_max"])
    except UnitError:
        raise click.BadParameter('Write a share by mole, as in 0.2 or "20 mol %".') from None


steering_options = stacked(
    click.option(
        "--log",
        is_flag=True,
        callback=_show_log,
        help="Print each stage, and the solver's own output, to standard error.",
    ),
    click.option(
        "--solver-option",
        "solver_options",
        multiple=True,
        metavar="NAME=VALUE",
        callback=_named_values,
        help="Pass an option to the solver; repeat it for more.",
    ),
)
problem_option = click.option(
    "--problem",
    type=click.Choice(["market", "load-shedding", "feasibility", "expansion"]),
    default="market",
    show_default=True,
    help="The most welfare, the most load served by priority, any state within the limits, or the "
    "cheapest candidates that meet the demand.",
)
free_direction_option = click.option(
    "--free-direction", is_flag=True, help="Let gas flow either way in every passive edge."
)
time_limit_option = click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="S",
    help="Stop searching after this many seconds, with the best answer so far.",
)
solve_options = stacked(
    problem_option,
    click.option(
        "--formulation",
        metavar="NAME",
        default="inflow",
        show_default=True,
        help="inflow, paper or hydrogen-flow; `solve` also takes polyhedral, for a bound.",
    ),
    click.option(
        "--solver",
        metavar="NAME",
        default="ipopt",
        show_default=True,
        help="The bundled ipopt, or any NLP solver that Pyomo can reach.",
    ),
    click.option(
        "--starts",
        type=click.IntRange(min=1),
        help="The number of local solves; by default it depends on the size.",
    ),
    free_direction_option,
    time_limit_option,
    steering_options,
)
shed_option = click.option(
    "--shed", is_flag=True, help="Report who is cut off or must be shed, and serve the rest."
)
h2_target_option = click.option(
    "--h2-target",
    metavar="SHARE",
    callback=_mole_fraction,
    help='For an expansion, the least hydrogen at every customer, by mole: 0.2 or "20 mol %".',
)
proof_options = stacked(
    click.option(
        "--global", "globally", is_flag=True, help="Branch and bound until the gap is proved."
    ),
    click.option(
        "--gap",
        type=float,
        default=1e-4,
        show_default=True,
        metavar="G",
        help="The relative gap within which an answer is globally optimal.",
    ),
)
worker_options = stacked(
    click.option(
        "-j", "--jobs", type=click.IntRange(min=1), default=1, metavar="N", help="Use N processes."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster."),
)
