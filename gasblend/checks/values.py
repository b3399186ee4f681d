"""Values that contradict each other, or that no arithmetic can work with."""

from collections.abc import Iterator
from operator import gt

from gasblend.case.findings import Finding, error, note
from gasblend.case.limits import ranges_of
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables
from gasblend.case.tables import Table, Tables, amount, likewise
from gasblend.checks.suspect_units import pressure_hint
from gasblend.gas.constants import GRAVITY
from gasblend.gas.gases import gases_of
from gasblend.gas.quality import energy_of

# The schema bounds these from above; this far below, their powers and quotients overflow.
_SMALLEST = {
    "diameter": 1e-6,
    "length": 1e-30,
    "friction_factor": 1e-30,
    "roughness": 1e-30,
    "p_max": 1e-3,
    "slack_pressure": 1e-3,
    "outlet_p_max": 1e-3,
    "outlet_p_setpoint": 1e-3,
}
_LARGEST_EXPONENT = 200


def check_limits(case: Case, tables: Tables) -> Iterator[Finding]:
    for table in tables:
        for low, high in ranges_of(table):
            yield from _crossed(tables[table], low, high)
    for table in edge_tables():
        yield from _one_way_limits(tables[table])
    yield from _energy_below_least_mass(case, tables["delivery"])
    yield from _slack_pressures(tables["junction"])
    yield from _roughness(tables["pipe"])
    if "elevation" in tables["junction"].stated:
        yield from _rises(case, tables["pipe"])
    yield from _tiny_values(case, tables)


def _crossed(table: Table, low: str, high: str) -> Iterator[Finding]:
    if high not in table.stated:
        return
    lows, highs = table.column(low), table.column(high)
    if None not in lows and None not in highs and not any(map(gt, lows, highs)):
        return
    for name, least, most in zip(table.ids, lows, highs, strict=True):
        if least is not None and most is not None and least > most:
            message = (
                f"{low}, {amount(table.name, low, least)}, is above {high}, "
                f"{amount(table.name, high, most)}. Lower the one or raise the other."
            )
            hint = pressure_hint(high, most) if high == "p_max" else ""
            yield error("min-above-max", (table.name, name, high if hint else low), message + hint)


def _one_way_limits(table: Table) -> Iterator[Finding]:
    for name, row in table.having("flow_max"):
        if row.flow_max < 0 and not row.is_bidirectional and getattr(row, "state", "") != "closed":
            message = (
                f"{row.flow_max:.10g} kg/s asks for backward flow, but the edge is one-way. "
                "Set is_bidirectional, or turn it round and change the limits' signs."
            )
            yield error("flow-against-direction", (table.name, name, "flow_max"), message)
    idle = [
        n for n, row in table.having("flow_min") if row.flow_min < 0 and not row.is_bidirectional
    ]
    if idle:
        message = (
            "A negative flow_min has no effect on a one-way edge. "
            f"To let gas flow backwards, set is_bidirectional.{likewise(idle)}"
        )
        yield note("flow-against-direction", (table.name, idle[0], "flow_min"), message)


def _energy_below_least_mass(case: Case, deliveries: Table) -> Iterator[Finding]:
    gases = gases_of(case)
    poorest = min(energy_of(gases, blend) for blend in gases.pure)
    for name, row in deliveries.having("withdrawal_min"):
        field = "energy_max" if row.energy_fixed is None else "energy_fixed"
        energy, least = getattr(row, field), row.withdrawal_min * poorest
        if energy is not None and least > energy * (1 + 1e-9):
            message = (
                f"{row.withdrawal_min:.10g} kg/s holds at least {least:.6g} MJ/s, which is above "
                f"{field}, {energy:.10g} MJ/s. Lower the one or raise the other."
            )
            yield error("min-above-max", ("delivery", name, "withdrawal_min"), message)


def _slack_pressures(junctions: Table) -> Iterator[Finding]:
    for name, row in junctions.having("slack_pressure"):
        if row.p_min <= row.p_max and not row.p_min <= row.slack_pressure <= row.p_max:
            message = (
                f"{row.slack_pressure:.10g} Pa is outside the junction's limits, "
                f"{row.p_min:.10g} to {row.p_max:.10g} Pa. Move it, or widen them."
            )
            message += pressure_hint("slack_pressure", row.slack_pressure)
            yield error("slack-outside-limits", ("junction", name, "slack_pressure"), message)


def _roughness(pipes: Table) -> Iterator[Finding]:
    for name, row in pipes.having("roughness"):
        if row.roughness >= row.diameter:
            message = (
                f"{row.roughness:.10g} m is not below the diameter, {row.diameter:.10g} m. "
                f"If it is in mm, write {row.roughness / 1000:.10g}."
            )
            yield error("roughness-above-diameter", ("pipe", name, "roughness"), message)


def _rises(case: Case, pipes: Table) -> Iterator[Finding]:
    heights = {name: row.elevation for name, row in case.junction.items()}
    gases = gases_of(case)
    slowest = max(min(map(gases.sound_speed_squared.at, gases.pure)), 0) ** 0.5
    highest = _LARGEST_EXPONENT * slowest**2 / (2 * GRAVITY)
    columns = map(pipes.column, ("fr_junction", "to_junction", "length"))
    span = max(heights.values()) - min(heights.values())
    for name, start, end, length in zip(pipes.ids, *columns, strict=True):
        if (span <= length and span <= highest) or start not in heights or end not in heights:
            continue
        rise = abs(heights[end] - heights[start])
        if rise > length * (1 + 1e-9):
            message = (
                f"The pipe is {length:.10g} m long, but {start} and {end} differ by {rise:.10g} m "
                "in elevation. Correct the length or the elevations; all are in metres."
            )
            yield error("rise-above-length", ("pipe", name, "length"), message)
        elif rise > highest:
            message = (
                f"A rise of {rise:.10g} m cannot be computed with a sound speed of "
                f"{slowest:.10g} m/s. Correct the elevations or the sound speed."
            )
            yield error("absurd-size", ("junction", end, "elevation"), message)


def too_small(keys: tuple[str, ...], value: float, least: float) -> Finding:
    message = f"{value:g} is too small to compute with; the least is {least:g}. Check the unit."
    return error("absurd-size", keys, message)


def _tiny_values(case: Case, tables: Tables) -> Iterator[Finding]:
    for table in tables.values():
        for field, least in _SMALLEST.items():
            if min(table.values(field), default=least) < least:
                for name, row in table.having(field):
                    if getattr(row, field) < least:
                        yield too_small((table.name, name, field), getattr(row, field), least)
    for gas in ("natural_gas", "hydrogen"):
        if (viscosity := getattr(case.gas, gas).viscosity) < 1e-30:
            yield too_small(("gas", gas, "viscosity"), viscosity, 1e-30)
