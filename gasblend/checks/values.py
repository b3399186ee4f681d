"""Values that contradict each other, or that no arithmetic can work with."""

from collections.abc import Iterator

from gasblend.case.findings import Finding, error, note
from gasblend.case.limits import ranges_of
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables
from gasblend.case.tables import Table, Tables, likewise, whole_table
from gasblend.checks.suspect_units import pressure_hint
from gasblend.gas.constants import GRAVITY
from gasblend.gas.gases import gases_of
from gasblend.gas.quality import energy_of
from gasblend.units.display import Display, display_of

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
    display = display_of(case)
    for table in tables:
        for low, high in ranges_of(table):
            yield from _crossed(display, tables[table], low, high)
    for table in edge_tables():
        yield from _one_way_limits(display, tables[table])
    yield from _energy_below_least_mass(case, tables["delivery"])
    yield from _slack_pressures(display, tables["junction"])
    yield from _roughness(display, tables["pipe"])
    if "elevation" in tables["junction"].stated:
        yield from _rises(case, tables["pipe"], whole_table(case.junction, "junction"))
    yield from _tiny_values(case, tables)


def _crossed(display: Display, table: Table, low: str, high: str) -> Iterator[Finding]:
    if high not in table.stated or not table.may_exceed(low, high):
        return
    lows, highs = table.column(low), table.column(high)
    for name, least, most in zip(table.ids, lows, highs, strict=True):
        if least is not None and most is not None and least > most:
            message = (
                f"{low}, {display.stated((table.name, name, low), least)}, is above {high}, "
                f"{display.stated((table.name, name, high), most)}. "
                "Lower the one or raise the other."
            )
            hint = pressure_hint(high, most) if high == "p_max" else ""
            yield error("min-above-max", (table.name, name, high if hint else low), message + hint)


def _one_way_limits(display: Display, table: Table) -> Iterator[Finding]:
    for name, row in table.having("flow_max"):
        if row.flow_max < 0 and not row.is_bidirectional and getattr(row, "state", "") != "closed":
            keys = (table.name, name, "flow_max")
            message = (
                f"{display.stated(keys, row.flow_max)} asks for backward flow, but the edge is "
                "one-way. Set is_bidirectional, or turn it round and change the limits' signs."
            )
            yield error("flow-against-direction", keys, message)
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
            mass, power = map(display_of(case).for_files.loose, ("kg/s", "MJ/s"))
            message = (
                f"{mass.text(row.withdrawal_min, 10)} holds at least {power.text(least)}, which is "
                f"above {field}, {power.text(energy, 10)}. Lower the one or raise the other."
            )
            yield error("min-above-max", ("delivery", name, "withdrawal_min"), message)


def _slack_pressures(display: Display, junctions: Table) -> Iterator[Finding]:
    for name, row in junctions.having("slack_pressure"):
        if row.p_min <= row.p_max and not row.p_min <= row.slack_pressure <= row.p_max:
            unit = display.for_files.loose("Pa")
            message = (
                f"{unit.text(row.slack_pressure, 10)} is outside the junction's limits, "
                f"{unit.figure(row.p_min, 10)} to {unit.text(row.p_max, 10)}. "
                "Move it, or widen them."
            )
            message += pressure_hint("slack_pressure", row.slack_pressure)
            yield error("slack-outside-limits", ("junction", name, "slack_pressure"), message)


def _roughness(display: Display, pipes: Table) -> Iterator[Finding]:
    if pipes.span("roughness")[1] < pipes.span("diameter")[0]:
        return
    for name, row in pipes.having("roughness"):
        if row.roughness >= row.diameter:
            unit = display.for_files.loose("m", "diameter")
            advice = f"If it is in mm, write {row.roughness / 1000:.10g}."
            message = (
                f"{unit.text(row.roughness, 10)} is not below the diameter, "
                f"{unit.text(row.diameter, 10)}. {advice if unit.label == 'm' else 'Check both.'}"
            )
            yield error("roughness-above-diameter", ("pipe", name, "roughness"), message)


def _rises(case: Case, pipes: Table, junctions: Table) -> Iterator[Finding]:
    heights, gases = junctions.column("elevation"), gases_of(case)
    slowest = max(min(map(gases.sound_speed_squared.at, gases.pure)), 0) ** 0.5
    highest = _LARGEST_EXPONENT * slowest**2 / (2 * GRAVITY)
    ends = (pipes.nodes(end, junctions) for end in ("fr_junction", "to_junction"))
    for name, tail, head, length in zip(pipes.ids, *ends, pipes.column("length"), strict=True):
        rise = 0.0 if tail is None or head is None else abs(heights[head] - heights[tail])
        if rise <= length and rise <= highest:
            continue
        start, end = junctions.ids[tail], junctions.ids[head]
        display = display_of(case)
        height = display.loose("m", "elevation").text(rise, 10)
        if rise > length * (1 + 1e-9):
            message = (
                f"The pipe is {display.loose('m').text(length, 10)} long, but {start} and {end} "
                f"differ by {height} in elevation. Correct the length or the elevations"
                f"{'; all are in metres' * (display.system == 'si')}."
            )
            yield error("rise-above-length", ("pipe", name, "length"), message)
        elif rise > highest:
            message = (
                f"A rise of {height} cannot be computed with a sound speed of "
                f"{display.loose('m/s').text(slowest, 10)}. "
                "Correct the elevations or the sound speed."
            )
            yield error("absurd-size", ("junction", end, "elevation"), message)


def too_small(keys: tuple[str, ...], value: float, least: float) -> Finding:
    message = f"{value:g} is too small to compute with; the least is {least:g}. Check the unit."
    return error("absurd-size", keys, message)


def _tiny_values(case: Case, tables: Tables) -> Iterator[Finding]:
    for table in tables.values():
        for field, least in _SMALLEST.items():
            if field in table.stated and table.span(field)[0] < least:
                for name, row in table.having(field):
                    if getattr(row, field) < least:
                        yield too_small((table.name, name, field), getattr(row, field), least)
    for gas in ("natural_gas", "hydrogen"):
        if (viscosity := getattr(case.gas, gas).viscosity) < 1e-30:
            yield too_small(("gas", gas, "viscosity"), viscosity, 1e-30)
