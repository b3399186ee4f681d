"""The gases that the sources of a GasLib network supply."""

from statistics import fmean
from typing import NamedTuple

from gasblend.case.findings import CaseError, error
from gasblend.convert.imports.draft import Draft, Fields
from gasblend.convert.imports.gaslib_files import Item
from gasblend.gas.iso6976 import REFERENCES, of_values

_REFERENCE = "25/0"
"""GasLib's normal cubic metre is at 0 °C, and German calorific values are for 25 °C."""
_AGREEMENT = 0.005
"""Rounding alone can set a normal density this far from a molar mass."""


class Supplied(NamedTuple):
    density: float
    """In kg per normal m³."""
    gas_type: str | None = None


def read_gases(draft: Draft, flows: dict[Item, float]) -> tuple[dict[Item, Supplied], Supplied]:
    """Fill in the gases. Return that of each source, and the mix of them all at these flows."""
    if not flows:
        message = "The network has no <source>, and only those say what the gas is."
        raise CaseError(error("missing-field", (), message))
    weights = list(flows.values()) if sum(flows.values()) > 1e-9 else [1.0] * len(flows)

    def mean(name: str, kind: str) -> float:
        values = [item.quantity(name, kind, positive=True) for item in flows]
        return values[0] if len(set(values)) == 1 else fmean(values, weights)

    supplied = {item: _add_type(draft, item) for item in flows}
    shares = dict.fromkeys(draft.table("gas_type"), 0.0)
    for each, weight in zip(supplied.values(), weights, strict=True):
        shares[str(each.gas_type)] += weight
    temperature = mean("gasTemperature", "temperature")
    if len({item.quantity("gasTemperature", "temperature") for item in flows}) > 1:
        draft.assume("The temperature is the mean of the sources', weighted by flow")
    gas: Fields = {"temperature": temperature, "reference": _REFERENCE}
    gas["default_type"] = max(shares, key=shares.__getitem__)
    critical = "pseudocriticalPressure", "pseudocriticalTemperature"
    if all(item.has(name) for item in flows for name in critical):
        # The American Gas Association's formula for Z, which is linear in the pressure.
        slope = 0.257 - 0.533 * mean(critical[1], "temperature") / temperature
        gas["natural_gas"] = {"compressibility_slope": slope / mean(critical[0], "pressure")}
    draft.data["gas"] = gas
    if len({each.density for each in supplied.values()}) > 1:
        draft.assume("An exit's volume is taken at the sources' mean normDensity, weighted by flow")
    return supplied, Supplied(mean("normDensity", "density"))


def _add_type(draft: Draft, source: Item) -> Supplied:
    reference = REFERENCES[_REFERENCE]
    density = source.quantity("normDensity", "density", positive=True)
    energy = source.quantity("calorificValue", "calorific value", positive=True)
    gas = {"gross_calorific_value": energy, "relative_density": density / reference.air_density}
    known = draft.table("gas_type")
    key = next((key for key, row in known.items() if row == gas), f"gas_{len(known) + 1}")
    if key not in known:
        draft.add("gas_type", key, source.place, **gas)
    if source.has("molarMass"):
        stated = source.quantity("molarMass", "molar mass", positive=True)
        change = 1 / (stated * of_values(energy, gas["relative_density"], reference).moles) - 1
        if abs(change) > _AGREEMENT:
            draft.assume(
                "The gas has its normDensity, which keeps the nominated masses and energies. The "
                "molarMass disagrees with that, and would change pressure losses by about",
                f"{100 * change:+.1f} % ({key})",
            )
    if {source.optional(f"coefficient-{letter}-heatCapacity") for letter in "ABC"} != {None}:
        draft.assume("The heat capacity is that of the gas type, and not of the file's polynomial")
    return Supplied(density, key)
