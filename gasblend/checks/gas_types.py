"""Gas types that describe no gas, and gases that play another part than is likely meant."""

from collections.abc import Iterator

from gasblend.case.composition import wrong_sum
from gasblend.case.findings import Finding, error, list_some, note, warning
from gasblend.case.records import Case, GasType
from gasblend.case.schema import supplier_tables
from gasblend.case.tables import Tables, likewise, name_components
from gasblend.checks.values import too_small
from gasblend.gas.gases import gases_of
from gasblend.gas.iso6976 import REFERENCES, SUBSTANCES, Reference, of_values
from gasblend.gas.quality import QUALITIES, energy_of
from gasblend.units.display import display_of

_ODD, _IMPOSSIBLE = 0.03, 0.1
"""How far a density is from that of any natural gas. Published pairs are up to 2.7 % off."""


def check_definitions(case: Case) -> Iterator[Finding]:
    for name, row in case.gas_type.items():
        if row.gross_calorific_value is not None:
            yield from _odd_values(case, name, row)
        elif finding := wrong_sum(("gas_type", name, "composition"), row.composition):
            yield finding
    gases = gases_of(case)
    if case.gas.temperature < 1e-3:
        yield too_small(("gas", "temperature"), case.gas.temperature, 1e-3)
    elif not gases.volume(gases.default) > 0:
        message = (
            "With gas types, these constants are read as a real gas, but they describe one that "
            "is far too heavy. Correct the sound speed and the calorific value."
        )
        yield error("absurd-size", ("gas", "natural_gas", "sound_speed"), message)


def check_uses(case: Case, tables: Tables) -> Iterator[Finding]:
    """For a case whose gases are all known and well defined."""
    gases = gases_of(case)
    if not gases.is_real:
        return
    yield from _unused(case)
    for table in supplier_tables():
        if pure := [name for name, row in tables[table].having("gas_type") if row.h2_fraction == 1]:
            message = f"This has no effect, since h2_fraction 1 is pure hydrogen.{likewise(pure)}"
            yield note("no-effect", (table, pure[0], "gas_type"), message)
    if not energy_of(gases, gases.default):
        message = (
            "The default gas holds no energy, so it cannot stand for natural gas. Name a fuel "
            "here, and give an inert gas to its own suppliers, as their gas_type."
        )
        yield error("default-without-energy", ("gas", "default_type"), message)
    elif case.gas.default_type is None:
        yield from _idealised(case, tables)
        if any(tables["delivery"].values("carbon_price")):
            yield _carbon_baseline(case)


def _odd_values(case: Case, name: str, row: GasType) -> Iterator[Finding]:
    value, density = row.gross_calorific_value, row.relative_density
    assert value is not None
    assert density is not None
    reference = REFERENCES[conditions := case.gas.reference]
    nearest = _nearest_density(value, density, reference)
    if (miss := abs(nearest / density - 1)) <= _ODD:
        return
    keys = ("gas_type", name, "gross_calorific_value")
    message = (
        f"No natural gas has {display_of(case).stated(keys, value)} with a relative density of "
        f"{density:.10g}; the {'least' if nearest > density else 'most'} is about {nearest:.3g}."
    )
    if miss > _IMPOSSIBLE and value < 15:
        if abs(_nearest_density(3.6 * value, density, reference) / density - 1) <= _IMPOSSIBLE:
            message += f" The value looks like kWh/m3 (write {3.6 * value:.10g})."
    else:
        message += f" See that both are for gas.reference, which is {conditions}."
    message += " A gas that holds hydrogen must be given by its composition."
    if miss > _IMPOSSIBLE:
        yield error("not-natural-gas", keys, message)
    else:
        yield warning("not-natural-gas", keys, message)


def _nearest_density(value: float, density: float, reference: Reference) -> float:
    """Of alkanes, nitrogen and CO2 that have this calorific value."""
    gas = of_values(value, density, reference)
    heat, molar_mass = 1e3 * gas.energy / gas.moles, 1e3 / gas.moles

    def mixed(first: str, second: str) -> float:
        a, b = SUBSTANCES[first], SUBSTANCES[second]
        low, high = a.heat[reference.combustion], b.heat[reference.combustion]
        return a.molar_mass + (heat - low) / (high - low) * (b.molar_mass - a.molar_mass)

    lightest = max(mixed("nitrogen", "methane"), mixed("methane", "propane"))
    return (
        density / molar_mass * max(lightest, min(molar_mass, mixed("carbon_dioxide", "n_hexane")))
    )


def _unused(case: Case) -> Iterator[Finding]:
    named = {row.gas_type for table in supplier_tables() for row in getattr(case, table).values()}
    named.add(case.gas.default_type)
    if unused := [name for name in case.gas_type if name not in named]:
        message = (
            f"No supplier has this gas.{likewise(unused)} Name it as a supplier's gas_type or as "
            "gas.default_type, or remove it."
        )
        yield note("unused-gas-type", ("gas_type", unused[0]), message)


def _idealised(case: Case, tables: Tables) -> Iterator[Finding]:
    unnamed = [
        (table, name)
        for table in supplier_tables()
        for name, row in zip(tables[table].ids, tables[table].rows, strict=True)
        if row.gas_type is None and row.h2_fraction < 1 and getattr(row, "withdrawal_min", -1) < 0
    ]
    if unnamed:
        gases = gases_of(case)
        wobbe = QUALITIES["wobbe_index"].of(gases, gases.default)
        index = display_of(case).unit("junction", "wobbe_min").text(wobbe, 3)
        message = (
            f"Beside real gases, the idealised gas.natural_gas, with a Wobbe index of {index}, "
            f"is supplied by {name_components(unnamed)}. Name a gas_type there, or set "
            "gas.default_type, as to high_calorific."
        )
        yield warning("idealised-gas", (*unnamed[0], "gas_type"), message)


def _carbon_baseline(case: Case) -> Finding:
    gases = gases_of(case)
    names = list_some(name for name, blend in gases.types.items() if blend == gases.default)
    chosen = f"{names}, which has the most CO2 for its energy" if names else "gas.natural_gas"
    message = (
        "A carbon_price pays for the CO2 avoided against the default gas, but the case names "
        f"none, so it is {chosen}. Name the gas to compare with."
    )
    return warning("carbon-baseline", ("gas", "default_type"), message)
