"""gasblend market"""

import re
from collections.abc import Container
from pathlib import Path
from typing import Any

import click

from gasblend.api import save
from gasblend.case.findings import Finding, refuse_errors, warning
from gasblend.case.parser import in_service
from gasblend.case.schema import fields
from gasblend.checks.checker import check_case
from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.targets import case_target, check_target, wrote
from gasblend.gas.gases import Gases, gases_of
from gasblend.market import BID_PRICE, GAS_PRICE, HYDROGEN_PRICE, with_market
from gasblend.units.currency import Currencies
from gasblend.units.display import display_of
from gasblend.units.reading import UnitError, read_quantity, split_quantity

# The field whose units each option takes, and the share of hydrogen in the gas that it is for.
_QUANTITIES = {
    "gas_price": ("receipt", "offer_price", 0.0),
    "hydrogen_price": ("receipt", "offer_price", 1.0),
    "bid_price": ("delivery", "bid_price", None),
    "carbon_price": ("delivery", "carbon_price", None),
    "wobbe_min": ("junction", "wobbe_min", None),
    "wobbe_max": ("junction", "wobbe_max", None),
}
_ABOUT_LIMITS = ("undiluted-hydrogen", "blend-too-rich", "quality-unreachable")
_PERCENT = re.compile(r"(.+?)\s*(mass|mole?|vol)?[ .-]*%\s*", re.I)


def _quantity(name: str, default: float | None, metavar: str, help: str) -> Any:
    return click.option(
        name, type=str, default=default, show_default=True, metavar=metavar, help=help
    )


@click.command("market", short_help="Put prices, hydrogen and quality limits on a network.")
@click.argument("source", metavar="CASE")
@case_target()
@_quantity("--gas-price", GAS_PRICE, "$/KG", "What every receipt asks for natural gas.")
@_quantity("--bid-price", BID_PRICE, "$/MJ", "What every delivery bids for energy.")
@_quantity("--carbon-price", None, "$/KG", "What every delivery bids for avoided CO2.")
@click.option(
    "--hydrogen",
    multiple=True,
    metavar="JUNCTION[=MAX]",
    help="Add a hydrogen source, of at most MAX: kg/s, or as in 10MW. May be repeated.",
)
@_quantity("--hydrogen-price", HYDROGEN_PRICE, "$/KG", "What every receipt asks for hydrogen.")
@_quantity("--blend-limit", None, "FRACTION", "The most hydrogen anywhere: 0.1, 10% or 20mol%.")
@click.option(
    "--blend-basis",
    type=click.Choice(["mass", "mole"]),
    help="What the blend limit is a fraction of; by default mass. By mole is by volume.",
)
@_quantity("--wobbe-min", None, "MJ/M3", "The lowest Wobbe index where there is a delivery.")
@_quantity("--wobbe-max", None, "MJ/M3", "The highest Wobbe index where there is a delivery.")
@click.option(
    "--supply-factor",
    type=float,
    default=1.0,
    show_default=True,
    metavar="FACTOR",
    help="Scales the most that each receipt can supply.",
)
@case_options
def command(
    source: str,
    output: Path,
    output_format: str | None,
    hydrogen: tuple[str, ...],
    reader: CaseReader,
    **terms: Any,
) -> None:
    """Put prices, hydrogen sources and limits on gas quality on a network.

    Each delivery bids for up to the energy that it nominated, and each receipt offers from nothing
    up to its nomination or capacity. A price may state its unit, as in 30EUR/MWh.
    """
    check_target(output, source)
    text, basis = terms["blend_limit"], terms["blend_basis"]
    terms |= _blend(text, basis)
    case = reader.read_wired(source).case
    gases = gases_of(case)
    given = {name: terms[name] for name in _QUANTITIES if terms[name] is not None}
    terms |= {name: _value(name, text, gases) for name, text in given.items()}
    currencies, named = Currencies(), {"currency": case.currency}
    for name, quantity in given.items():
        currencies.add(split_quantity(quantity)[1], f"--{name.replace('_', '-')}")
    refuse_errors(currencies.settle(named))
    sources = dict(_source(text, case.junction, gases) for text in hydrogen)
    case = with_market(case.replace(**named), hydrogen=sources, **terms)
    findings = [each for each in check_case(case) if each.code in _ABOUT_LIMITS]
    if text is not None and basis is None and not re.search("mass|mol|vol", text, re.I):
        findings += _both_readings(terms["blend_limit"], gases)
    findings += save(case, output, format=output_format)
    demand = sum(row.energy_max for _, row in in_service(case, "delivery"))
    count = sum(gases_of(case).supplied_by(row)[0] > 0 for _, row in in_service(case, "receipt"))
    unit = display_of(case).for_files.loose("MJ/s")
    bids = f"{float(unit.figure(demand)):,.12g} {unit.label}"
    summary = f"bids for {bids}, {count} hydrogen source{'' if count == 1 else 's'}"
    wrote(output, findings, f": {summary}")


def _value(name: str, text: str, gases: Gases) -> float:
    table, field, h2_fraction = _QUANTITIES[name]
    blend = gases.default if h2_fraction is None else gases.with_hydrogen(h2_fraction)
    try:
        return read_quantity(text, fields(table)[field], gases, blend)
    except UnitError as problem:
        raise click.BadParameter(str(problem), param_hint=f"--{name.replace('_', '-')}") from None


def _blend(text: str | None, basis: str | None) -> dict[str, Any]:
    if text is None:
        return {"blend_basis": basis or "mass"}
    percent = _PERCENT.fullmatch(text)
    if percent and percent[2]:
        stated = "mass" if percent[2].lower() == "mass" else "mole"
        if basis not in (None, stated):
            raise click.UsageError(f"{text} is by {stated}, but --blend-basis says {basis}.")
        basis = stated
    try:
        limit = float(percent[1]) / 100 if percent else float(text)
    except ValueError:
        message = f"{text!r} must be written like 0.1, 10% or 20mol%."
        raise click.BadParameter(message, param_hint="--blend-limit") from None
    return {"blend_limit": limit, "blend_basis": basis or "mass"}


def _both_readings(limit: float, gases: Gases) -> list[Finding]:
    share, by_mole = f"{100 * limit:.4g}", gases.mole_fraction(gases.with_hydrogen(limit))
    message = (
        f"The blend limit is taken as {share} % by mass, which is "
        f"{100 * by_mole:.3g} % by volume. For {share} % by volume, which is "
        f"{100 * gases.mass_fraction(limit):.3g} % by mass, write {share}vol%. To keep it without "
        f"this warning, write {share}mass%."
    )
    return [warning("unit-assumed", (), message, "--blend-limit")] if 0 < limit < 1 else []


def _source(text: str, junctions: Container[str], gases: Gases) -> tuple[str, float | None]:
    junction, equals, most = text.rpartition("=")
    if text in junctions or not equals:
        return text, None
    try:
        field = fields("receipt")["injection_max"]
        return junction, read_quantity(most, field, gases, gases.with_hydrogen(1.0))
    except UnitError as problem:
        message = f"{text!r} must be JUNCTION or JUNCTION=MAX, with MAX a flow. {problem}"
        raise click.BadParameter(message, param_hint="--hydrogen") from None
