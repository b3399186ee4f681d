"""Putting a blending market on a network that came with flows but no prices."""

import math
from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import Any, Literal

from gasblend.case.edit import require_case
from gasblend.case.findings import CaseError, UsageError, did_you_mean, error, show
from gasblend.case.parser import in_service, parse_case
from gasblend.case.records import Case, Delivery
from gasblend.gas.gases import FixedBlend, Gases, gases_of

GAS_PRICE = 0.2
BID_PRICE = 0.019
HYDROGEN_PRICE = 0.8
_AMOUNTS = ("energy_fixed", "withdrawal_max", "withdrawal_fixed", "withdrawal_min")


def with_market(
    case: Case,
    *,
    gas_price: float = GAS_PRICE,
    bid_price: float = BID_PRICE,
    carbon_price: float | None = None,
    hydrogen: Mapping[str, float | None] | Iterable[str] = (),
    hydrogen_price: float = HYDROGEN_PRICE,
    blend_limit: float | None = None,
    blend_basis: Literal["mass", "mole"] = "mass",
    supply_factor: float = 1.0,
    wobbe_min: float | None = None,
    wobbe_max: float | None = None,
) -> Case:
    """A copy of ``case`` in which supply and demand respond to prices.

    Every delivery bids ``bid_price`` ($/MJ) for up to the energy of its stated amount, and
    ``carbon_price`` ($/kg) for avoided CO2. Every receipt offers from nothing up to
    ``supply_factor`` times its ``injection_max``, at ``gas_price`` and ``hydrogen_price`` ($/kg)
    for its two parts. ``gas_price`` is for the default gas, and other gas types ask the same for
    their energy. ``hydrogen`` names the junctions that get a source, each with its most in kg/s or
    None. ``blend_limit`` replaces the most hydrogen at every junction. ``wobbe_min`` and
    ``wobbe_max`` (MJ/m³) hold at every junction with a delivery. Transfers and stores stay as they
    are, and so do the set points of a simulation and the offer of an electrolyser that has a
    ``power_price``.
    """
    require_case(case, "with_market")
    if not isinstance(hydrogen, Mapping):
        hydrogen = dict.fromkeys([hydrogen] if isinstance(hydrogen, str) else hydrogen)
    prices = {
        "gas": gas_price,
        "bid": bid_price,
        "carbon": carbon_price,
        "hydrogen": hydrogen_price,
    }
    amounts = {f"most hydrogen at {junction}": most for junction, most in hydrogen.items()}
    _check_terms(prices, amounts | {"supply factor": supply_factor})
    band = _wobbe_band(wobbe_min, wobbe_max)
    data, gases = case.to_dict(), gases_of(case)
    for key, receipt in data.get("receipt", {}).items():
        blend = gases.supplied_by(case.receipt[key])
        if "power_price" not in receipt:
            price = _natural_gas(gases, blend) * gas_price + blend[0] * hydrogen_price
            receipt["offer_price"] = price
        if (least := receipt.pop("injection_min", 0)) == receipt.get("injection_max"):
            receipt.setdefault("injection_nominal", least)
        for limit in receipt.keys() & {"injection_max", "power_max"}:
            receipt[limit] *= supply_factor
    calorific_value = _supplied_calorific_value(case)
    for key, row in data.get("delivery", {}).items():
        _make_responsive(row, case.delivery[key], calorific_value)
        data.get("junction", {}).get(row["junction_id"], {}).update(band)
        row["bid_price"] = bid_price
        if carbon_price is not None:
            row["carbon_price"] = carbon_price
    if blend_limit is not None:
        limit = _blend_limit(gases, blend_limit, blend_basis)
        for junction in data.get("junction", {}).values():
            junction.pop("h2_mole_max" if "h2_max" in limit else "h2_max", None)
            junction |= limit
    _add_sources(data, {str(key): most for key, most in hydrogen.items()}, hydrogen_price)
    return parse_case(data)


def _check_terms(prices: Mapping[str, float | None], amounts: Mapping[str, float | None]) -> None:
    for name, price in prices.items():
        if price is not None and not math.isfinite(price):
            raise UsageError(f"The {name} price must be a finite number, not {price:g}.")
    for name, amount in amounts.items():
        if amount is not None and not 0 <= amount < math.inf:
            raise UsageError(f"The {name} must be a finite number, 0 or more, not {amount:g}.")


def _wobbe_band(low: float | None, high: float | None) -> dict[str, float]:
    _check_terms({}, {"lowest Wobbe index": low, "highest Wobbe index": high})
    if low is not None and high is not None and low > high:
        raise UsageError(f"The lowest Wobbe index, {low:g}, is above the highest, {high:g}.")
    return {name: w for name, w in (("wobbe_min", low), ("wobbe_max", high)) if w is not None}


def _natural_gas(gases: Gases, blend: FixedBlend) -> float:
    """The kilograms of the default gas with the energy that a blend has beside its hydrogen."""
    energy = gases.calorific_value
    beyond = energy.at(blend) - energy.at(gases.with_hydrogen(blend[0]))
    return 1 - blend[0] + beyond / energy.natural_gas


def _supplied_calorific_value(case: Case) -> float:
    """Of the receipts' gases before hydrogen is added, mixed as they are nominated."""
    gases = gases_of(case)
    rows = [row for _, row in in_service(case, "receipt") if row.h2_fraction < 1]
    values = [gases.calorific_value.at(gases.blend(row.gas_type)) for row in rows]
    if len(set(values)) < 2:
        return values[0] if values else gases.calorific_value.at(gases.default)
    for name in ("injection_nominal", "injection_max"):
        weights = [getattr(row, name) for row in rows]
        if None not in weights and any(weights):
            return fmean(values, weights)
    return gases.calorific_value.at(gases.default)


def _make_responsive(row: dict[str, Any], delivery: Delivery, calorific_value: float) -> None:
    mass = row.get("withdrawal_fixed", delivery.withdrawal_max)
    if mass is not None:
        row["energy_max"] = mass * calorific_value
        row.setdefault("withdrawal_nominal", mass)
    elif delivery.energy_fixed is not None:
        row["energy_max"] = delivery.energy_fixed
    for name in (*_AMOUNTS, "mass_bid_price"):
        row.pop(name, None)


def _blend_limit(gases: Gases, fraction: float, basis: str) -> dict[str, float]:
    if basis not in ("mass", "mole"):
        raise UsageError(f"A blend limit is by mass or by mole, not by {basis!r}.")
    if not 0 <= fraction <= 1:
        advice = f" For {fraction:g} %, write {fraction / 100:g}." if 1 < fraction <= 100 else ""
        raise UsageError(f"The blend limit must be from 0 to 1, not {fraction:g}.{advice}")
    if basis == "mass":
        return {"h2_max": fraction}
    # Among several gases, no one fraction by mass stands for a fraction by mole.
    return {"h2_mole_max": fraction} if gases.is_real else {"h2_max": gases.mass_fraction(fraction)}


def _add_sources(data: dict[str, Any], sources: dict[str, float | None], price: float) -> None:
    junctions = data.get("junction", {})
    findings = []
    for junction, most in sources.items():
        if junction not in junctions:
            advice = did_you_mean(junction, junctions)
            message = f"There is no junction {show(junction)} for a hydrogen source.{advice}"
            findings.append(error("unknown-junction", (), message))
            continue
        source = {"junction_id": junction, "h2_fraction": 1, "offer_price": price}
        source |= {"injection_nominal": 0} | ({} if most is None else {"injection_max": most})
        receipts = data.setdefault("receipt", {})
        key = f"H2_{junction}"
        # A source that an earlier market put here is replaced; any other receipt stays.
        while key in receipts and not _is_source_at(receipts[key], junction):
            key += "_"
        receipts[key] = source
    if findings:
        raise CaseError(findings)


def _is_source_at(receipt: dict[str, Any], junction: str) -> bool:
    return receipt["junction_id"] == junction and receipt.get("h2_fraction") == 1
