"""Constants that have no effect, or less than their names suggest."""

import math
from collections.abc import Collection, Iterator
from itertools import product

from gasblend.case.findings import Finding, Keys, note, warning
from gasblend.case.records import Case, Gas
from gasblend.case.schema import supplier_tables
from gasblend.case.tables import Tables, likewise, live_tables
from gasblend.checks.currency import check_new_currency
from gasblend.gas.constants import AIR_MOLAR_MASS, HYDROGEN_MOLAR_MASS, MOLAR_GAS_CONSTANT
from gasblend.gas.gases import gases_of, sound_speed
from gasblend.gas.quality import quality_fields
from gasblend.units.display import display_of

_GASES = ("natural_gas", "hydrogen")
_PER_VOLUME = ("wobbe_index", "calorific_value")
_GAS_PATHS = ("gas.", "gas_type.")
_SAME_SPEED = 0.01
"""Sound speeds are quoted to three digits; this much is about 6 K."""


def check_constants(case: Case, tables: Tables) -> Iterator[Finding]:
    gas = case.gas
    for keys, reason in (_idle_in_pipes(gas, tables) | _idle_with_gas_types(case)).items():
        section = gas if len(keys) == 2 else getattr(gas, str(keys[1]))
        if getattr(section, str(keys[-1])) != getattr(type(section), str(keys[-1])):
            yield note("no-effect", keys, reason)
    if not gases_of(case).is_real:
        yield from _unlike_speeds(case)
    if whole := [
        name for name, row in tables["junction"].having("h2_mole_max") if row.h2_mole_max == 1
    ]:
        message = (
            f"1 admits pure hydrogen, so it limits nothing. For 1 %, write 0.01.{likewise(whole)}"
        )
        yield note("no-effect", ("junction", whole[0], "h2_mole_max"), message)
    units = tables["compressor"].having("compresses_reverse")
    if one_way := [n for n, row in units if row.compresses_reverse and not row.is_bidirectional]:
        message = f"This has no effect unless is_bidirectional is true.{likewise(one_way)}"
        yield note("no-effect", ("compressor", one_way[0], "compresses_reverse"), message)


def check_changes(before: Case, after: Case, paths: Collection[str]) -> Iterator[Finding]:
    """Warnings about the changes at these paths, in the order in which they were made."""
    paths = [path.removesuffix("*") for path in paths]  # It marks a factor.
    yield from check_new_currency(before, after, paths)
    if not any(path.startswith((*_GAS_PATHS, "compression.")) for path in paths):
        return
    tables, gas = live_tables(after), after.gas
    replaced = _idle_with_gas_types(after)
    for keys, reason in (
        _idle_in_pipes(gas, tables) | _idle_in_stations(tables) | replaced
    ).items():
        if ".".join(map(str, keys)) in paths:
            yield warning("no-effect", keys, reason)
    kept = [
        name
        for name in _GASES
        if f"gas.{name}.sound_speed" not in paths and ("gas", name, "sound_speed") not in replaced
    ]
    for name in kept:
        if f"gas.{name}.specific_gravity" in paths and not gases_of(after).is_real:
            yield _gravity_alone(after, name)
    stale = [name for name in _stated_speeds(gas) if name in kept]
    if stale and gas.temperature != before.gas.temperature:
        yield _other_temperature(after, before.gas.temperature, stale)
    yield from _moved_blend_limits(before, after, list(paths))
    if gas.reference != before.gas.reference:
        yield from _moved_reference(before, after)


def _idle_with_gas_types(case: Case) -> dict[Keys, str]:
    if not gases_of(case).is_real:
        return {}
    idle: dict[Keys, str] = {}
    for field in ("sound_speed", "calorific_value"):
        idle["gas", "hydrogen", field] = (
            "This has no effect with gas types, where hydrogen is that of ISO 6976."
        )
    suppliers = (row for table in supplier_tables() for row in getattr(case, table).values())
    if case.gas.default_type or all(row.gas_type or row.h2_fraction == 1 for row in suppliers):
        for field in ("sound_speed", "calorific_value", "co2_factor"):
            idle["gas", "natural_gas", field] = (
                "This has no effect, since every supplier has a gas type. Change that gas instead."
            )
    if case.compression.power_law != "sodwatana2023":
        for name, field in product(_GASES, ("specific_gravity", "heat_capacity_ratio")):
            idle["gas", name, field] = (
                "With gas types, this has an effect only under a compression.power_law of "
                "sodwatana2023."
            )
    return idle


def _idle_in_pipes(gas: Gas, tables: Tables) -> dict[Keys, str]:
    idle: dict[Keys, str] = {}
    is_rough = bool(tables["pipe"].values("roughness"))
    if not is_rough:
        idle["gas", "friction_law"] = "This has no effect, since no pipe has a roughness."
    for name in _GASES:
        if gas.friction_law == "nikuradse" or not is_rough:
            idle["gas", name, "viscosity"] = (
                "This has an effect only in pipes with a roughness, under a gas.friction_law of "
                "colebrook or nikuradse_laminar."
            )
        if gas.equation_of_state != "linear":
            idle["gas", name, "compressibility_slope"] = (
                f"This has no effect while the gas is {gas.equation_of_state}. To use it, give "
                "--set gas.equation_of_state=linear."
            )
    return idle


def _idle_in_stations(tables: Tables) -> dict[Keys, str]:
    if burning := tables["compressor"].column("burns_gas"):
        reason = "This has no effect, since every compressor burns gas from the line."
        return {("compression", "energy_price"): reason} if all(burning) else {}
    paths: list[Keys] = [("gas", name, "heat_capacity_ratio") for name in _GASES]
    paths += [("compression", "power_law"), ("compression", "energy_price")]
    return dict.fromkeys(paths, "This has no effect, since no compressor is in service.")


def _unlike_speeds(case: Case) -> Iterator[Finding]:
    gas = case.gas
    for name in _GASES:
        pure = getattr(gas, name)
        if "sound_speed" not in vars(pure) and pure.specific_gravity != type(pure).specific_gravity:
            yield _gravity_alone(case, name)
    implied = sound_speed(gas, "hydrogen") ** 2 * HYDROGEN_MOLAR_MASS / MOLAR_GAS_CONSTANT
    if abs(math.sqrt(implied / gas.temperature) - 1) > _SAME_SPEED:
        yield _other_temperature(case, implied, _stated_speeds(gas))


def _stated_speeds(gas: Gas) -> list[str]:
    return [name for name in _GASES if "sound_speed" in vars(getattr(gas, name))]


def _gravity_alone(case: Case, name: str) -> Finding:
    gas, unit = case.gas, display_of(case).loose("m/s")
    molar_mass = AIR_MOLAR_MASS * getattr(gas, name).specific_gravity
    speed = math.sqrt(MOLAR_GAS_CONSTANT * gas.temperature / molar_mass)
    message = (
        "The specific gravity enters only compressor power and the cnga and blend equations of "
        "state. Pressures, mole fractions and the Wobbe index follow the sound speed, which is "
        f"{unit.text(sound_speed(gas, name), 4)}. For a gas of this gravity, set "
        f"gas.{name}.sound_speed={speed:.4g}."
    )
    return warning("sound-speed-differs", ("gas", name, "specific_gravity"), message)


def _other_temperature(case: Case, meant: float, names: list[str]) -> Finding:
    gas, unit = case.gas, display_of(case).loose("K")
    factor = math.sqrt(gas.temperature / meant)
    settings = (f"gas.{name}.sound_speed={factor * sound_speed(gas, name):.5g}" for name in names)
    message = (
        f"A stated sound speed does not follow the temperature. What suits {unit.text(meant, 4)} "
        f"describes another gas at {unit.text(gas.temperature, 4)}. For the same gas, set "
        f"{' and '.join(settings)}."
    )
    return warning("sound-speed-differs", ("gas", "temperature"), message)


def _moved_reference(before: Case, after: Case) -> Iterator[Finding]:
    """Values per cubic metre are kept as they are, so they come to mean another gas."""
    per_volume = [each.field for each in quality_fields() if each.quantity in _PER_VOLUME]
    kept = [
        (table, name, field)
        for table, names in (("gas_type", ["gross_calorific_value"]), ("junction", per_volume))
        for name, row in getattr(after, table).items()
        for field in names
        if getattr(row, field)
        and getattr(row, field) == getattr(getattr(before, table).get(name), field, None)
    ]
    if kept:
        message = (
            f"This was stated for {before.gas.reference}, and is now read for "
            f"{after.gas.reference} without being converted. Set it again."
        )
        others = likewise([".".join(keys) for keys in kept])
        yield warning("reference-moved", kept[0], message + others)


def _moved_blend_limits(before: Case, after: Case, paths: list[str]) -> Iterator[Finding]:
    """Limits are kept by mass, though most were meant by mole."""
    tables, both = live_tables(after), (gases_of(before), gases_of(after))
    last = max((i for i, path in enumerate(paths) if path.startswith(_GAS_PATHS)), default=0)
    for field in ("h2_min", "h2_max"):
        later = {path for path in paths[last:] if path.endswith(field)}
        limits = {
            name: getattr(row, field)
            for name, row in tables["junction"].having(field)
            if 0 < getattr(row, field) < 1
            and later.isdisjoint((f"junction.*.{field}", f"junction.{name}.{field}"))
        }
        for name, limit in list(limits.items())[:1]:
            old, new = (100 * each.mole_fraction(each.with_hydrogen(limit)) for each in both)
            if f"{old:.3g}" != f"{new:.3g}":
                message = (
                    f"This limit is kept by mass, so the change of gas takes it from {old:.3g} to "
                    f"{new:.3g} {display_of(after).loose('mol/mol').label}. To keep it by mole, "
                    "set it again after the gas."
                )
                keys = ("junction", name, field)
                yield warning("blend-limit-moved", keys, message + likewise(list(limits)))
