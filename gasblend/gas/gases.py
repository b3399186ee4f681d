"""The gases of a case, and the properties of any blend of them.

A blend is its mass fraction of hydrogen, followed by as few tracers as tell the case's other gases
apart: none for one natural gas, and never more than five. All of these mix by mass, and each
``Property`` is linear in them. They may be numbers, arrays or Pyomo expressions.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from gasblend.case.frozen import FrozenDict, remembered
from gasblend.case.records import Case, Gas, GasType, Hydrogen, NaturalGas
from gasblend.case.schema import supplier_tables
from gasblend.gas import compressibility as eos
from gasblend.gas.compressibility import Value
from gasblend.gas.constants import (
    AIR_GAS_CONSTANT,
    MOLAR_GAS_CONSTANT,
    STANDARD_AIR_DENSITY,
    STANDARD_PRESSURE,
    STANDARD_TEMPERATURE,
)
from gasblend.gas.iso6976 import (
    DRY_AIR_MOLAR_MASS,
    REFERENCES,
    Specific,
    estimated,
    heat_capacity,
    of_composition,
    of_values,
)
from gasblend.gas.typical import TYPICAL_GASES

if TYPE_CHECKING:
    from gasblend.arrays import Vector

Blend: TypeAlias = "Sequence[Value] | Vector"
"""An array of blends has a row for hydrogen and one for each tracer."""
FixedBlend = tuple[float, ...]

USUAL = Specific(moles=60.0, energy=50.0, summation=3.0, co2=2.7, hydrogen=1.0, net_energy=45.0)
"""A unit of a tracer changes a kilogram's contents by about this much."""
ALIKE = 1e-8
"""A gas that is this near to a mix of the others needs no tracer of its own."""


class Property(NamedTuple):
    """A property that mixes by mass."""

    natural_gas: float
    slopes: tuple[float | None, ...]
    """By hydrogen and by each tracer; None where it makes no difference."""

    def at(self, blend: Blend) -> Value:
        value = self.natural_gas
        for slope, part in zip(self.slopes, blend, strict=True):
            if slope is not None:
                value = value + slope * part
        return value

    def over(self, unit: float) -> "Property":
        slopes = tuple(None if slope is None else slope / unit for slope in self.slopes)
        return Property(self.natural_gas / unit, slopes)


class Gases(NamedTuple):
    """The natural gas is the case's default gas, without any hydrogen that this has."""

    temperature: float
    equation_of_state: str
    calorific_value: Property
    """In MJ/kg."""
    sound_speed_squared: Property
    """Of the ideal gas: its pressure over its density, which goes with the moles in a kilogram."""
    state_term: Property
    """Over the squared sound speed, what the equation of state needs to know of the gas."""
    co2_factor: Property
    gas_constant: Property
    heat_capacity: Property
    """At constant pressure. Like the gas constant, it is in units of the gas constant of air."""
    viscosity: Property
    heat_capacity_ratio: Property
    specific_gravity: Property
    """The last two are mixed by mass, as only the paper's power law does."""
    metered_volume: float
    """Of a kilogram of ideal gas at the reference conditions, over its squared sound speed."""
    air_density: float
    contents: tuple[Property, ...] | None
    """The parts of ``Specific``; None if the case has the paper's constants, and no gas types."""
    default: FixedBlend
    types: Mapping[str, FixedBlend]
    """Those of the case's table, and the typical gases that it names."""

    @property
    def is_real(self) -> bool:
        return self.contents is not None

    @property
    def size(self) -> int:
        """The length of a blend."""
        return len(self.default)

    def with_hydrogen(self, fraction: Value) -> tuple[Value, ...]:
        """The natural gas, with this mass fraction of hydrogen."""
        return fraction, *(0.0,) * (self.size - 1)

    def blend(self, gas_type: str | None = None, h2_fraction: float = 0.0) -> FixedBlend:
        """A gas type, or the default gas, with hydrogen mixed into it."""
        hydrogen, *tracers = self.types.get(gas_type, self.default) if gas_type else self.default
        rest = 1.0 - h2_fraction
        return h2_fraction + rest * hydrogen, *(rest * each for each in tracers)

    def supplied_by(self, supplier: Any) -> FixedBlend:
        """What a receipt, a transfer or a store injects."""
        return self.blend(supplier.gas_type, supplier.h2_fraction)

    @property
    def pure(self) -> list[FixedBlend]:
        """Every blend is a mix of these."""
        ends = self.with_hydrogen(0.0), self.with_hydrogen(1.0), *self.types.values()
        return list(dict.fromkeys(ends))

    def compressibility(self, pressure: Value, blend: Blend) -> Value:
        """Z at an absolute pressure in Pa."""
        if self.equation_of_state == "ideal":
            return 1.0
        term = self.state_term.at(blend) / self.sound_speed_squared.at(blend)
        return eos.compressibility(self.equation_of_state, self.temperature, pressure, term)

    def pressure_per_density(self, pressure: Value, blend: Blend) -> Value:
        return self.compressibility(pressure, blend) * self.sound_speed_squared.at(blend)

    def mole_fraction(self, blend: Blend) -> Value:
        """Of hydrogen."""
        volume = self.sound_speed_squared
        return blend[0] * volume.at(self.with_hydrogen(1.0)) / volume.at(blend)

    def mass_fraction(self, mole_fraction: float, gas: FixedBlend | None = None) -> float:
        """Of the hydrogen that is mixed into a gas, by default the natural gas, at this share."""
        volume = self.sound_speed_squared
        mass = mole_fraction / volume.at(self.with_hydrogen(1.0))
        return mass / (mass + (1 - mole_fraction) / volume.at(gas or self.with_hydrogen(0.0)))

    def volume(self, blend: Blend) -> Value:
        """The cubic metres in a kilogram, at the reference conditions."""
        ideal = self.metered_volume * self.sound_speed_squared.at(blend)
        if self.contents is None:
            return ideal
        moles, _, summation, *_ = self.contents
        return ideal * (1 - (summation.at(blend) / moles.at(blend)) ** 2)

    @property
    def co2_avoided(self) -> Property:
        """By a kilogram, against the same energy in the natural gas."""
        energy, co2 = self.calorific_value, self.co2_factor
        rate, pairs = co2.natural_gas / energy.natural_gas, zip(energy[1], co2[1], strict=True)
        slopes = (
            None if gain is None and own is None else rate * _or_zero(gain) - _or_zero(own)
            for gain, own in pairs
        )
        return Property(0.0, tuple(slopes))

    def specific(self, blend: Blend) -> Specific:
        assert self.contents is not None
        return Specific(*(each.at(blend) for each in self.contents))

    def blend_holding(self, specific: Specific) -> tuple[Value, ...]:
        """The blend that is nearest to these contents."""
        plain = self.specific(self.with_hydrogen(specific.hydrogen))
        assert self.contents is not None
        parts = list(zip(self.contents, specific, plain, USUAL, strict=True))
        return specific.hydrogen, *(
            sum(
                _or_zero(each.slopes[j]) * (own - base) / unit**2 for each, own, base, unit in parts
            )
            for j in range(1, self.size)
        )


def _or_zero(slope: float | None) -> float:
    return 0.0 if slope is None else slope


def added_hydrogen(gases: Gases, supplier: Any) -> float:
    """By mass. A natural gas that holds some itself does not make a source of hydrogen."""
    return max(supplier.h2_fraction, round(gases.blend(supplier.gas_type)[0]))


def sound_speed(gas: Gas, name: str) -> float:
    """Of the constants ``natural_gas`` or ``hydrogen``, at the case's temperature.

    A stated one is for that temperature already. The default is for the default temperature.
    """
    pure = getattr(gas, name)
    if "sound_speed" in vars(pure):
        return pure.sound_speed
    return pure.sound_speed * math.sqrt(gas.temperature / Gas.temperature)


@remembered
def gases_of(case: Case) -> Gases:
    suppliers = [row for table in supplier_tables() for row in getattr(case, table).values()]
    return gases_for(case.gas, case.gas_type, {r.gas_type for r in suppliers if r.h2_fraction < 1})


def gases_for(
    gas: Gas, table: Mapping[str, GasType] | None = None, named: Iterable[str | None] = (None,)
) -> Gases:
    """``named`` has the suppliers' gas types, with None for those that name none.

    A name or a gas that is faulty is left out here, for the checker to report.
    """
    named = set(named)
    typical = {
        name: row for name, row in TYPICAL_GASES.items() if name in {*named, gas.default_type}
    }
    stated = sorted((typical | dict(table or {})).items())
    types = {name: found for name, row in stated if (found := specific_of(row, gas.reference))}
    return _real_gases(gas, types, None in named) if types else _ideal_gases(gas)


@lru_cache(maxsize=1024)  # Every edited copy of a case asks again, and an estimate is slow.
def specific_of(gas_type: GasType, reference: str) -> Specific | None:
    """None for a composition that is empty."""
    if gas_type.gross_calorific_value is not None and gas_type.relative_density is not None:
        values = gas_type.gross_calorific_value, gas_type.relative_density
        found = of_values(*values, REFERENCES[reference])
    elif any(gas_type.composition.values()):
        found = of_composition(gas_type.composition, REFERENCES[reference])
    else:
        return None
    return found if gas_type.co2_factor is None else found._replace(co2=float(gas_type.co2_factor))


def _ideal_gases(gas: Gas, size: int = 1) -> Gases:
    def linear(natural_gas: float, hydrogen: float) -> Property:
        return Property(float(natural_gas), (hydrogen - natural_gas or None, *(None,) * (size - 1)))

    def of(value: Callable[[NaturalGas | Hydrogen], float]) -> Property:
        return linear(value(gas.natural_gas), value(gas.hydrogen))

    volumes = [sound_speed(gas, name) ** 2 for name in ("natural_gas", "hydrogen")]
    terms = eos.terms_of_constants(gas)
    metering = REFERENCES[gas.reference].temperature
    return Gases(
        temperature=float(gas.temperature),
        equation_of_state=gas.equation_of_state,
        calorific_value=of(lambda pure: pure.calorific_value),
        sound_speed_squared=linear(*volumes),
        state_term=linear(terms[0] * volumes[0], terms[1] * volumes[1]),
        co2_factor=linear(gas.natural_gas.co2_factor, 0.0),
        gas_constant=of(lambda pure: 1 / pure.specific_gravity),
        heat_capacity=of(lambda p: 1 / (p.specific_gravity * (1 - 1 / p.heat_capacity_ratio))),
        viscosity=of(lambda pure: pure.viscosity),
        heat_capacity_ratio=of(lambda pure: pure.heat_capacity_ratio),
        specific_gravity=of(lambda pure: pure.specific_gravity),
        metered_volume=metering / (gas.temperature * STANDARD_PRESSURE),
        air_density=STANDARD_AIR_DENSITY * STANDARD_TEMPERATURE / metering,
        contents=None,
        default=(0.0,),
        types=FrozenDict(),
    )


def _real_gases(gas: Gas, types: dict[str, Specific], has_unnamed: bool) -> Gases:
    reference, volume = REFERENCES[gas.reference], MOLAR_GAS_CONSTANT * gas.temperature
    hydrogen = of_composition({"hydrogen": 1.0}, reference)
    default = _default_gas(gas, types, has_unnamed)
    natural = of_composition({"methane": 1.0}, reference)
    if default.energy > default.hydrogen * hydrogen.energy and default.hydrogen < 1 - ALIKE:
        pairs = zip(default, hydrogen, strict=True)
        natural = Specific(*((a - default.hydrogen * b) / (1 - default.hydrogen) for a, b in pairs))
    steps, (default_blend, *blends) = _tracers(natural, hydrogen, [default, *types.values()])

    def linear(value: Callable[[Specific], float]) -> Property:
        return Property(value(natural), tuple(value(s) - value(natural) or None for s in steps))

    def state_term(each: Specific) -> float:
        if gas.equation_of_state == "blend":
            return volume * eos.attraction(eos.ATTRACTION, each, reference)
        if gas.equation_of_state == "cnga":
            return volume / DRY_AIR_MOLAR_MASS
        moles, (own, other) = each.hydrogen * hydrogen.moles, eos.terms_of_constants(gas)
        return volume * (own * (each.moles - moles) + other * moles)

    contents = tuple(linear(lambda each, i=i: each[i]) for i in range(len(natural)))  # type: ignore[misc]
    return _ideal_gases(gas, len(steps))._replace(
        equation_of_state=gas.equation_of_state.replace("blend", "composition"),
        calorific_value=linear(lambda each: each.energy),
        sound_speed_squared=linear(lambda each: volume * each.moles),
        state_term=linear(state_term),
        co2_factor=linear(lambda each: each.co2),
        gas_constant=linear(lambda each: MOLAR_GAS_CONSTANT * each.moles / AIR_GAS_CONSTANT),
        heat_capacity=linear(lambda each: heat_capacity(each) / AIR_GAS_CONSTANT),
        air_density=reference.air_density,
        contents=contents,
        default=default_blend,
        types=FrozenDict(zip(types, blends, strict=True)),
    )


def _default_gas(gas: Gas, types: dict[str, Specific], has_unnamed: bool) -> Specific:
    """Where no supplier needs a default, it is the gas with the most CO2 for its energy."""
    if gas.default_type in types:
        return types[gas.default_type]
    if not has_unnamed:
        return max(types.values(), key=lambda each: each.co2 / each.energy if each.energy else -1)
    moles = sound_speed(gas, "natural_gas") ** 2 / (MOLAR_GAS_CONSTANT * gas.temperature)
    found = estimated(moles, gas.natural_gas.calorific_value, REFERENCES[gas.reference])
    return found._replace(co2=gas.natural_gas.co2_factor)


def _tracers(
    natural: Specific, hydrogen: Specific, gases: list[Specific]
) -> tuple[list[Specific], list[FixedBlend]]:
    """The contents at a unit of hydrogen and of each tracer, and the gases as blends.

    The tracers are orthonormal, and span what hydrogen leaves unexplained. They are turned so that
    the moles depend on one alone and the energy on two, which keeps the equations sparse.
    """
    rests = [
        [
            (own - base - gas.hydrogen * (light - base)) / unit
            for own, base, light, unit in zip(gas, natural, hydrogen, USUAL, strict=True)
        ]
        for gas in gases
    ]
    span = _orthonormal(rests)
    columns = list(zip(*span, strict=True))
    axes = _orthonormal([[_dot(a, b) for b in columns] for a in columns])
    steps = [
        Specific(*(base + part * unit for base, part, unit in zip(natural, a, USUAL, strict=True)))
        for a in axes
    ]
    pairs = zip(gases, rests, strict=True)
    return [hydrogen, *steps], [(g.hydrogen, *(_dot(rest, a) for a in axes)) for g, rest in pairs]


def _orthonormal(vectors: list[list[float]]) -> list[list[float]]:
    """By Gram and Schmidt. Taking each projection off twice leaves no rounding behind."""
    axes: list[list[float]] = []
    for vector in vectors:
        for axis in 2 * axes:
            along = _dot(vector, axis)
            vector = [a - along * b for a, b in zip(vector, axis, strict=True)]
        if (length := math.hypot(*vector)) > ALIKE:
            axes.append([part / length if abs(part) > 1e-14 else 0.0 for part in vector])
    return axes


def _dot(first: Sequence[float], second: Sequence[float]) -> float:
    product = sum(a * b for a, b in zip(first, second, strict=True))
    return product if abs(product) > 1e-15 else 0.0
