"""The quantities that a map can be coloured by."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from statistics import fmean
from typing import NamedTuple

from gasblend.case.findings import UsageError, did_you_mean, list_some
from gasblend.case.limits import LIMIT_TYPES, limits_of
from gasblend.case.members import path_keys
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result, Row
from gasblend.case.schema import edge_tables, fields, supplier_tables, trader_tables
from gasblend.case.tables import live_tables
from gasblend.gas.gases import gases_of
from gasblend.gas.quality import QUALITIES, blend_at
from gasblend.report.columns import Key, ValuesById, column_in, column_names, keyed_values
from gasblend.report.tiers import tiers_of
from gasblend.report.wording import quality_title, shortened, spoken
from gasblend.units.display import display_of
from gasblend.verification.origins import Origins, origins

Values = Mapping[Key, float | None]
Color = str | ValuesById
OWN = "own"
"""The name of the colours that the user gave as values."""


class Look(NamedTuple):
    palette: str
    stretch: tuple[float, float]
    """The part of the palette that stands out on white."""
    ring: str
    """The kind of binding limit that is marked with it."""
    is_carried: bool = False
    """Whether an edge keeps the value of the junction upstream all along."""
    may_be_logarithmic: bool = False


_HYDRAULIC = Look("viridis", (0.05, 0.93), "pressure")
_HYDROGEN = Look("YlGnBu", (0.9, 0.36), "blend", is_carried=True)
_QUALITY = Look("viridis", (0.05, 0.93), "blend", is_carried=True)
_PRICE = Look("plasma", (0.03, 0.84), "pressure")
_FIELDS = {
    "pressure": ("junction", "pressure", _HYDRAULIC),
    "hydrogen": ("junction", "h2_fraction", _HYDROGEN),
    "price": ("junction", "energy_price", _PRICE),
    "h2_mole_fraction": ("junction", "h2_mole_fraction", _HYDROGEN),
    "wobbe_index": ("junction", "wobbe_index", _QUALITY),
    "calorific_value": ("junction", "calorific_value", _QUALITY),
    "relative_density": ("junction", "relative_density", _QUALITY),
    "velocity": ("pipe", "velocity", _HYDRAULIC),
}
_ALIASES = {"h2": "hydrogen", "wobbe": "wobbe_index"} | {
    column: name for name, (t, field, *_) in _FIELDS.items() for column in (field, f"{t}.{field}")
}
_SPREAD = {"junction.gas_price.": "gas_price.", "delivery.origin.": "origin."}
"""The columns that ``Result.table`` makes of an object, and their colours."""
_RATES = ("kg/s", "MJ/s", "W", "kg")
"""In these units, the values of the traders at one junction add up."""
IN_TABLES = tuple(_FIELDS)
"""A tooltip shows these anyway."""
PLAIN = (*IN_TABLES, "co2")
FAMILIES = {
    "gas_price": "Price of a gas",
    "origin": "Share of a supplier",
    "shadow_price": "Shadow price",
}
"""Each is followed by a dot and a gas type, a supplier or a kind of limit."""


SCANS = ("capacity", "outages")


class Mark(NamedTuple):
    """What a scan says of a junction or an edge."""

    value: float | None
    text: str
    lines: list[str]
    """For its label, below the text."""
    facts: list[str]
    """For its tooltip."""
    fill: str | None = None
    """A key of FILLS, in place of a value."""
    weight: float = 0.3


class Quantity(NamedTuple):
    title: str
    unit: str
    look: Look
    tables: Sequence[str]
    values: Values
    """In that unit."""
    marks: Mapping[Key, Mark] | None = None
    """Of a scan, in place of the values."""
    tiers: Callable[[], Mapping[str, int]] = dict
    """Of pressures: finds the tier of each junction."""

    @property
    def is_of_edges(self) -> bool:
        return list(self.tables) != ["junction"]


def ring_of(field: str) -> str:
    """The ring for a junction's limit."""
    limit = LIMIT_TYPES.get(field)
    return "blend" if limit and limit.quantity in QUALITIES else "pressure"


def spelt(color: str) -> str:
    """Our own name for a colour, or UsageError. Whether the case has its id is told later."""
    for column, family in _SPREAD.items():
        color = family + color.removeprefix(column) if color.startswith(column) else color
    plain = color.lower().replace("-", "_")
    if (name := _ALIASES.get(plain, plain)) in (*PLAIN, *SCANS, *column_names()):
        return name
    if (family := plain.partition(".")[0]) in FAMILIES and family != plain:
        return family + color[len(family) :]
    known = [*PLAIN, "gas_price.GAS", "origin.SUPPLIER", "shadow_price.LIMIT"]
    raise UsageError(
        f"Cannot colour by {color!r}, only by {', '.join(known)}, or by a column of numbers in "
        f"the result, such as pipe.flow.{did_you_mean(color, [*known, *column_names()])}"
    )


class Quantities:
    """Those of one result, each worked out when it is asked for."""

    def __init__(self, case: Case, result: Result | None) -> None:
        self.case, self.result = case, result or Result(status="no_solution")
        self.gases, self.display = gases_of(case), display_of(case)
        # Then a pipe does not hold the gas of its inlet, nor do a step's flows tell its origins.
        self.has_linepack = bool(self.result.time) and case.time.has_linepack
        self.members = {
            "gas_price": list(self.gases.types),
            "origin": [f"{t}.{name}" for t in supplier_tables() for name, _ in in_service(case, t)],
            "shadow_price": list(_limit_tables()),
        }

    def name_of(self, color: Color) -> str:
        """In full. A supplier needs its table only where another has the same id."""
        if not isinstance(color, str):
            return OWN
        family, dot, member = spelt(color).partition(".")
        known = self.members.get(family, [])
        if family not in FAMILIES or member in known:
            return family + dot + member
        alike = [name for name in known if family == "origin" and name.split(".", 1)[1] == member]
        if len(alike) != 1:
            advice = did_you_mean(member, known) or f" Known: {list_some(known) or 'none'}."
            raise UsageError(f"Cannot colour by {color!r} in this case.{advice}")
        return f"{family}.{alike[0]}"

    def telling(self, most: int) -> Iterator[str]:
        """The names worth offering: of gases and of suppliers the ``most``, largest first."""
        yield from (n for n in PLAIN if n != "h2_mole_fraction" or not self.display.repeated)
        yield from (f"gas_price.{name}" for name in self.members["gas_price"][:most])
        given = {name: self._given(name) for name in self.members["origin"]}
        active = sorted((name for name in given if given[name] > 0), key=lambda n: -given[n])
        yield from (f"origin.{name}" for name in active[:most] if active[1:])
        priced = {path_keys(each.path)[-1] for each in self.result.binding if each.shadow_price}
        yield from (f"shadow_price.{name}" for name in _limit_tables() if name in priced)

    def __getitem__(self, color: Color) -> Quantity:
        found = self._quantity(color) if isinstance(color, str) else self._own(color)
        is_carried = found.look.is_carried and not self.has_linepack
        return found._replace(look=found.look._replace(is_carried=is_carried))

    def _quantity(self, color: str) -> Quantity:
        family, _, member = (name := self.name_of(color)).partition(".")
        if family in SCANS:
            raise UsageError(f"Cannot colour by {family} without its scan.")
        if family == "co2":
            label = self.display.loose("kg/MJ").label
            return Quantity("CO₂ of burning", label, _QUALITY, ["junction"], self._each(self._co2))
        if family == "gas_price":
            title = f"Price of {shortened(member, 24)}"
            return self._column(["junction"], name, _PRICE)._replace(title=title)
        if family == "origin":
            title = f"Gas from {shortened(member.replace('.', ' ', 1), 32)}, by mass"
            return Quantity(title, "%", _HYDROGEN, ["junction"], self._shares(member))
        if family == "shadow_price":
            return self._shadow_prices(member)
        if name in _FIELDS:
            table, field, look = _FIELDS[name]
            return self._column([table], field, look)
        tables, field = column_in(self.result, name)
        found = self._column(tables, field, _PRICE if field.endswith("price") else _HYDRAULIC)
        if tables[1:] or tables == ["junction"]:
            return found
        return found._replace(title=spoken(f"{tables[0]} {field}").capitalize())

    def _column(self, tables: list[str], field: str, look: Look) -> Quantity:
        values: dict[Key, float | None] = {}
        for table in tables:
            unit, shown = self.display.column(self.result.state, table, field)
            # On an edge, an arrow tells the direction.
            is_signed = table not in edge_tables()
            values |= {
                (table, n): v if is_signed or v is None else abs(v) for n, v in shown.items()
            }
        if tables[0] in trader_tables():
            is_rate = fields(tables[0], "result")[field].unit in _RATES
            found, join = defaultdict(list), sum if is_rate else fmean
            for (table, name), value in values.items():
                if value is not None:
                    found["junction", getattr(self.case, table)[name].junction_id].append(value)
            tables, values = ["junction"], {key: join(own) for key, own in found.items()}
        tiers = partial(tiers_of, self.case, self.result) if field == "pressure" else dict
        title = quality_title(field, unit.label)
        return Quantity(title, unit.label, look, tables, values, tiers=tiers)

    def _own(self, given: ValuesById) -> Quantity:
        values, name = keyed_values(self.case, given), getattr(given, "name", None)
        title = "Given values" if name is None else shortened(str(name), 60)
        return Quantity(title, "", _HYDRAULIC, list(dict.fromkeys(t for t, _ in values)), values)

    def _each(self, value: Callable[[Row], float | None]) -> Values:
        rows = self.result.state.get("junction", {})
        return {("junction", name): value(row) for name, row in rows.items()}

    def _co2(self, row: Row) -> float | None:
        blend = blend_at(self.gases, row)
        energy = self.gases.calorific_value.at(blend)
        is_fuel = row["h2_fraction"] is not None and energy > 1e-6
        emitted = self.gases.co2_factor.at(blend) / energy if is_fuel else None
        return self.display.loose("kg/MJ").number(emitted)

    def _given(self, supplier: str) -> float:
        table, name = supplier.split(".", 1)
        row = self.result.state.get(table, {}).get(name, {})
        return row.get("injection", -row.get("withdrawal", 0.0))

    @cached_property
    def _origins(self) -> Origins:
        return origins(self.case, self.result.state)

    def _shares(self, supplier: str) -> Values:
        if not self.result.solved or self.has_linepack:
            return {}
        (suppliers, shares), rows = self._origins, self.result.state["junction"]
        names = live_tables(self.case)["junction"].ids
        own = shares[:, [name == supplier for name in suppliers]].sum(axis=1)
        pairs = zip(names, own.tolist(), strict=True)
        return {("junction", n): 100 * x for n, x in pairs if rows[n]["h2_fraction"] is not None}

    def _shadow_prices(self, field: str) -> Quantity:
        table, result = _limit_tables()[field], self.result
        unit = self.display.shadow_price(result, Limit(f"{table}.*.{field}", 0, 0), False)[1]
        prices: dict[Key, float | None] = {}
        if any(limit.shadow_price is not None for limit in result.binding):
            prices = {(table, name): 0.0 for name in result.state.get(table, {})}
            for limit in result.binding:
                if (keys := path_keys(limit.path))[::2] == (table, field):
                    prices[table, keys[1]] = self.display.shadow_price(result, limit, False)[0]
        look = _PRICE._replace(ring=ring_of(field))
        return Quantity(f"Shadow price of {field}", unit, look, [table], prices)


@cache
def _limit_tables() -> dict[str, str]:
    return {limit.field: table for table in ("junction", "pipe") for limit in limits_of(table)}
