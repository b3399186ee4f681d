"""Values that are allowed, but far likelier to be in another unit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf

from gasblend.case.findings import Finding, warning
from gasblend.case.records import Case
from gasblend.case.tables import Table, Tables, amount, likewise
from gasblend.units.display import display_of

_ATMOSPHERE = 101325
_TRANSMISSION_PRESSURE = 16e5
_LONGEST_IN_KM = 500


@dataclass(frozen=True)
class _Guess:
    """Values strictly between ``low`` and ``high`` are probably in one of ``units``."""

    low: float
    high: float
    units: Mapping[str, tuple[float, float]]
    """By name, the factor and the offset that lead to the field's own unit."""

    def advice(self, value: float) -> str:
        return ", or ".join(
            f"{unit} (write {value * factor + offset:.10g})"
            for unit, (factor, offset) in self.units.items()
        )


_BAR, _MM, _PER_TONNE = {"bar": (1e5, 0)}, {"mm": (1e-3, 0)}, {"$/t": (1e-3, 0)}
_KPA, _GAUGE = {"kPa": (1e3, 0)}, {"a gauge pressure": (1, _ATMOSPHERE)}
# A lower limit may be far below any real pressure on purpose, so fewer of its values are doubted.
_LOWER_PRESSURE = (
    _Guess(1, 15, {**_BAR, "MPa": (1e6, 0)}),
    _Guess(1, 200, _BAR),
    _Guess(1, 2000, {"psi": (6894.757, 0), **_KPA}),
    _Guess(1, 10_000, {**_KPA, **_GAUGE}),
)
_PRESSURE = (
    _Guess(0, 15, {**_BAR, "MPa": (1e6, 0)}),
    *_LOWER_PRESSURE[1:],
    _Guess(0, 20_000, {**_KPA, **_GAUGE}),
    _Guess(0, 60_000, _GAUGE),
)
_WOBBE_INDEX = (_Guess(7, 17, {"kWh/m3": (3.6, 0)}),)
_CALORIFIC_VALUE = (_Guess(7, 15, {"kWh/m3": (3.6, 0)}),)
_GUESSES: dict[str, tuple[_Guess, ...]] = {
    "p_min": _LOWER_PRESSURE,
    "inlet_p_min": _LOWER_PRESSURE,
    "p_max": _PRESSURE,
    "slack_pressure": _PRESSURE,
    "outlet_p_max": _PRESSURE,
    "outlet_p_setpoint": _PRESSURE,
    "p_loss": (_Guess(0, 10, _BAR),),
    "diameter": (_Guess(3, 65, {"inches": (0.0254, 0), **_MM}), _Guess(3, inf, _MM)),
    "roughness": (_Guess(0.007, inf, _MM),),
    "friction_factor": (_Guess(0.5, 10, {"a percentage": (0.01, 0)}),),
    "power_max": (_Guess(0, 200, {"MW": (1e6, 0), "kW": (1e3, 0)}),),
    "head_max": (_Guess(0, 1000, {"kJ/kg": (1e3, 0)}),),
    "wobbe_min": _WOBBE_INDEX,
    "wobbe_max": _WOBBE_INDEX,
    "calorific_value_min": _CALORIFIC_VALUE,
    "calorific_value_max": _CALORIFIC_VALUE,
    "energy_fixed": (_Guess(1e6, inf, {"W": (1e-6, 0), "kW": (1e-3, 0)}),),
    "bid_price": (_Guess(1, inf, {"$/MWh": (1 / 3600, 0), "$/GJ": (1e-3, 0)}),),
    "power_price": (_Guess(3, inf, {"$/MWh": (1e-3, 0)}),),
    "carbon_price": (_Guess(4, inf, _PER_TONNE),),
    "offer_price": (_Guess(50, inf, _PER_TONNE),),
    "mass_bid_price": (_Guess(50, inf, _PER_TONNE),),
}
_LIKE_DOLLAR = (None, "USD", "EUR", "GBP", "CHF", "CAD", "AUD")
"""What a usual price is, is known only in these."""
_PER_KWH = {"kWh/kg": (3.6, 0)}
_GAS_GUESSES = {
    ("temperature",): _Guess(0, 150, {"°C": (1, 273.15), "°F": (5 / 9, 459.67 * 5 / 9)}),
    ("natural_gas", "calorific_value"): _Guess(0, 17, _PER_KWH),
    ("hydrogen", "calorific_value"): _Guess(0, 42, {**_PER_KWH, "MJ/m3": (1 / 0.0899, 0)}),
    ("natural_gas", "viscosity"): _Guess(1e-3, inf, {"cP": (1e-3, 0)}),
    ("hydrogen", "viscosity"): _Guess(1e-3, inf, {"cP": (1e-3, 0)}),
}


def check_units(case: Case, tables: Tables) -> Iterator[Finding]:
    """At most one warning for each field of each table, since a column tends to share its unit."""
    for keys, guess in _GAS_GUESSES.items():
        section = "gas" if len(keys) == 1 else keys[0]
        value = getattr(case.gas if len(keys) == 1 else getattr(case.gas, section), keys[-1])
        if guess.low < value < guess.high:
            message = f"{amount(section, keys[-1], value)} looks like {guess.advice(value)}."
            yield warning("suspect-unit", ("gas", *keys), message)
    is_like_dollar, money = case.currency in _LIKE_DOLLAR, f"{display_of(case).currency}/"
    for table in tables.values():
        for field in _GUESSES:
            if field in table.stated and (is_like_dollar or not field.endswith("_price")):
                found = _suspect_column(table, field)
                yield from (replace(f, message=f.message.replace("$/", money)) for f in found)
    yield from _lengths_in_km(tables)


def pressure_hint(field: str, value: float) -> str:
    """A sentence for another finding about a pressure, or nothing if that is plausible in Pa."""
    guess = _guess(field, value)
    return f" {field} looks like {guess.advice(value)}." if guess else ""


def _guess(field: str, value: float) -> _Guess | None:
    return next((guess for guess in _GUESSES[field] if guess.low < value < guess.high), None)


def _suspect_column(table: Table, field: str) -> Iterator[Finding]:
    low = min(guess.low for guess in _GUESSES[field])
    high = max(guess.high for guess in _GUESSES[field])
    least, most = table.span(field)
    if most <= low or least >= high:
        return
    values = zip(table.ids, table.column(field), strict=True)
    if not (found := {name: value for name, value in values if value and low < value < high}):
        return
    name, value = next(iter(found.items()))
    guess = _guess(field, value)
    assert guess is not None
    message = f"{amount(table.name, field, value)} looks like {guess.advice(value)}."
    yield warning("suspect-unit", (table.name, name, field), message + likewise(list(found)))


def _lengths_in_km(tables: Tables) -> Iterator[Finding]:
    """Short pipes are common. What tells is a high-pressure network with no long one at all."""
    pipes, junctions = tables["pipe"], tables["junction"]
    longest = pipes.span("length")[1] if pipes.ids else inf
    if longest >= _LONGEST_IN_KM:
        return
    pressures = junctions.values("slack_pressure") or junctions.column("p_min")
    if max(pressures, default=0) > _TRANSMISSION_PRESSURE:
        name = pipes.ids[pipes.column("length").index(longest)]
        message = (
            f"The longest pipe of this high-pressure network has {longest:.10g} m. "
            f"The lengths look like km (write {longest * 1000:.10g})."
        )
        yield warning("suspect-unit", ("pipe", name, "length"), message)
