"""Set points that cannot all hold. Only a simulation must keep them, so these are warnings."""

from collections.abc import Iterator

from gasblend.case.findings import Finding, warning
from gasblend.case.kinds import station_tables
from gasblend.case.records import Case, Component
from gasblend.case.schema import fields
from gasblend.case.tables import Table, Tables, likewise
from gasblend.units.display import display_of


def check_setpoints(case: Case, tables: Tables) -> Iterator[Finding]:
    yield from _conflicts(case, tables)
    for table in tables.values():
        for field in (f for f in fields(table.name) if f.endswith(("_setpoint", "_nominal"))):
            if not _may_break(table, field):
                continue
            broken = {
                name: limit
                for name, row in table.having(field)
                if (limit := _broken_limit(row, field))
            }
            if broken:
                yield _outside(case, table, field, broken)


def _conflicts(case: Case, tables: Tables) -> Iterator[Finding]:
    held: dict[str, tuple[float, str]] = {}
    for table in station_tables():
        controls = [field for field in fields(table) if field.endswith("_setpoint")]
        for name, row in zip(tables[table].ids, tables[table].rows, strict=True):
            if row.state in ("closed", "bypass"):
                continue
            stated = [field for field in controls if getattr(row, field) is not None]
            if len(stated) > 1:
                message = (
                    f"A unit holds one set point, but this has {' and '.join(stated)}. Keep one."
                )
                yield warning("setpoint-conflict", (table, name, stated[-1]), message)
            outlet, wanted = case.junction.get(row.to_junction), row.outlet_p_setpoint
            if outlet is None or wanted is None:
                continue
            if outlet.slack_pressure is not None:
                held[row.to_junction] = (outlet.slack_pressure, "its slack_pressure")
            pressure, holder = held.setdefault(row.to_junction, (wanted, f"{table} {name}"))
            if pressure != wanted:
                unit = display_of(case).for_files.loose("Pa")
                message = (
                    f"This holds {row.to_junction} at {unit.text(wanted, 10)}, but {holder} holds "
                    f"it at {unit.text(pressure, 10)}. Remove one, or make them equal."
                )
                yield warning("setpoint-conflict", (table, name, "outlet_p_setpoint"), message)


def _may_break(table: Table, field: str) -> bool:
    stem, known = field.rpartition("_")[0], fields(table.name)
    pairs = (f"{stem}_min", field), (field, f"{stem}_max")
    return any(a in known and b in known and table.may_exceed(a, b) for a, b in pairs)


def _broken_limit(row: Component, field: str) -> str | None:
    value, stem = getattr(row, field), field.rpartition("_")[0]
    for sign, name in ((-1, f"{stem}_min"), (1, f"{stem}_max")):
        limit = getattr(row, name, None)
        if limit is not None and sign * (value - limit) > 1e-9 * abs(limit):
            return name
    return None


def _outside(case: Case, table: Table, field: str, broken: dict[str, str]) -> Finding:
    name, limit = next(iter(broken.items()))
    row = getattr(case, table.name)[name]
    value, bound = (
        display_of(case).stated((table.name, name, each), getattr(row, each))
        for each in (field, limit)
    )
    message = f"{value} breaks {limit}, {bound}. Move the set point, or the limit."
    keys = (table.name, name, field)
    return warning("setpoint-outside-limits", keys, message + likewise(list(broken)))
