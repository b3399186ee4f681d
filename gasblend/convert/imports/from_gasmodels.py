"""What a GasModels network means as a case."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from gasblend.case.findings import CaseError, error, nearest
from gasblend.case.schema import edge_tables
from gasblend.convert.format import Document
from gasblend.convert.imports import gases
from gasblend.convert.imports.draft import Draft, Fields, flow_limits, is_live, stated
from gasblend.convert.imports.matgas_tables import (
    CANDIDATE_TABLES,
    COLUMNS,
    ID_COLUMN,
    JOULES_PER_KWH,
    NAME_COLUMNS,
    STEEPEST_LEVEL,
    UNLIMITED_FLOW,
    Network,
)
from gasblend.convert.imports.rows import Row

_UNIT_FLAGS = ("per_unit", "is_per_unit", "english_units", "is_english_units")
_BOOKKEEPING = {"index", "si_units", "is_si_units", "source_id", *_UNIT_FLAGS}
_BASES = [f"base_{name}" for name in ("pressure", "length", "flow", "time", "density", "flux")]
_BASES += ["base_diameter", "base_volume", "base_mass"]
_ABOUT_THE_FILE = {"version", "year", "source_type", "source_version", "standard_density"}
# GasModels' steady state does not use the standard columns that are not read here either.
_DESCRIPTIVE = {
    table: {*columns, "pipeline_name", "edi_id", "area", "x", "y"}
    for table, columns in COLUMNS.items()
}
_IMPLAUSIBLE_DRAG = 1e5
_SAME_SPEED = 0.5
"""In m/s, as in GasModels."""


@dataclass(frozen=True)
class _Scale:
    """The factors to SI."""

    pressure: float = 1
    length: float = 1
    diameter: float = 1
    flow: float = 1
    power: float = 1


def to_document(network: Network, draft: Draft) -> Document:
    reader = _Reader(network, draft)
    for table in COLUMNS:
        for row in network.tables.get(table, ()):
            with draft.collecting():
                reader.add(table, row)
        if table == "junction":
            draft.stop_on_errors()
    for table, rows in network.tables.items():
        if rows and table not in COLUMNS and table != "sources":
            _report_table(draft, table, rows[0])
    draft.stop_on_errors()
    network.scalars.find(*_BOOKKEEPING, *_BASES, "multinetwork")
    draft.leave("the global data", network.scalars.unread(), _ABOUT_THE_FILE)
    draft.leave("the file", {"sources"} & network.tables.keys(), {"sources"})
    junctions = draft.table("junction").values()
    if not any(row.get("x") or row.get("y") for row in junctions):
        for junction in junctions:
            junction.pop("x", None)
            junction.pop("y", None)
    draft.switch_off_attached()
    draft.close_balance()
    return draft.finish()


def _report_table(draft: Draft, table: str, first: Row) -> None:
    if (meant := nearest(table, COLUMNS)) and meant not in draft.data:
        draft.depart("These tables are unknown, and were not read", f"{table} (is it {meant}?)")
    else:
        draft.depart("These tables are unknown, and were not read", f"{table} ({first.place})")


class _Reader:
    def __init__(self, network: Network, draft: Draft) -> None:
        self.draft, self.scalars = draft, network.scalars
        self.junction_ids: dict[str, str] = {}
        self.existing: set[tuple[str, str]] = set()
        self.scales: dict[tuple[bool, bool], _Scale] = {}
        self.scale = _Scale()
        self.label = ""
        scalars = self.scalars
        if "junction" not in network.tables:
            message = "There is no junction table. Is this a whole GasModels network?"
            raise CaseError(error("missing-field", (), message))
        units = (scalars.text("units") or "").lower()
        if units not in ("si", "usc") and (units or not scalars.find(*_UNIT_FLAGS)):
            scalars.fail(scalars.need("units"), "'si' or 'usc'")
        self.per_unit = scalars.flag(*_UNIT_FLAGS[:2], default=False)
        self.english = scalars.flag(*_UNIT_FLAGS[2:], default=units == "usc")
        self.enforces_limits = scalars.flag("enforce_compressor_limits", default=False)
        draft.data |= stated(name=scalars.text("name"))
        self._read_gas()
        self._read_weighting()

    def _read_gas(self) -> None:
        scalars = self.scalars
        temperature, gravity = map(scalars.positive, ("temperature", "gas_specific_gravity"))
        self.molar_mass = scalars.positive("gas_molar_mass", default=gases.AIR_MOLAR_MASS * gravity)
        ideal = gases.sound_speed(
            temperature, self.molar_mass, scalars.positive("R", default=8.314)
        )
        self.sound_speed = scalars.positive("sound_speed", default=ideal)
        factor = scalars.positive("compressibility_factor", default=1)
        if factor != 1 and abs(self.sound_speed - ideal * factor**0.5) > _SAME_SPEED:
            self.draft.depart(
                f"As in GasModels, compressibility_factor {factor:g} has no effect. To apply it, "
                f"state a sound_speed of {ideal * factor**0.5:.1f} in the file"
            )
        # A case's sound speed tells which gas it is, so it must be that of the ideal gas.
        self.compressibility = 1.0
        if abs(self.sound_speed - ideal) > _SAME_SPEED:
            ideal = gases.sound_speed(temperature, self.molar_mass)
            self.compressibility = (self.sound_speed / ideal) ** 2
            self.draft.assume(
                f"The sound speed holds a compressibility factor of {self.compressibility:.4g}. "
                f"The case has the ideal gas of {1000 * self.molar_mass:.4g} g/mol, and that "
                "factor in every friction_factor and drag, which gives the same pressure losses"
            )
        gas = stated(
            sound_speed=self.sound_speed / self.compressibility**0.5,
            calorific_value=scalars.optional("calorific_value"),
            heat_capacity_ratio=scalars.number("specific_heat_capacity_ratio"),
            specific_gravity=gravity,
        )
        if "calorific_value" not in gas:
            self.draft.assume("The file has no calorific value, so gasblend's default is used")
        self.draft.data["gas"] = gases.gas_section(temperature, gas)

    def _read_weighting(self) -> None:
        """GasModels minimises w·cost + (1 − w)·watts, which is w times a cost in $/s."""
        weight = self.scalars.optional("economic_weighting")
        weight = 1 if weight is None else weight
        if not 0 <= weight <= 1:
            self.scalars.fail("economic_weighting", "from 0 to 1")
        self.has_prices = weight > 0
        price = JOULES_PER_KWH * (1 - weight) / (weight or 1)
        self.draft.data["compression"] = {"energy_price": float(f"{price:.9g}")}
        if weight == 0:
            self.draft.assume(
                "economic_weighting is 0: prices are left out, and a watt costs 1 $/s"
            )
        elif weight < 1:
            self.draft.assume(
                f"economic_weighting {weight:.9g} became an energy price of {price:,.6g} $/kWh. "
                f"GasModels' objective is gasblend's times -{weight:.9g}"
            )

    def _scale_of(self, row: Row) -> _Scale:
        per_unit = row.flag(*_UNIT_FLAGS[:2], default=self.per_unit)
        english = row.flag(*_UNIT_FLAGS[2:], default=self.english)
        if (per_unit, english) in self.scales:
            return self.scales[per_unit, english]
        scale = _Scale()
        if per_unit:
            pressure, length = map(self.scalars.positive, ("base_pressure", "base_length"))
            flow = self.scalars.positive("base_flow", default=pressure / self.sound_speed)
            scale = _Scale(pressure, length, 1, flow, flow)
        elif english:
            flow = gases.mmscfd(self.molar_mass)
            scale = _Scale(gases.PSI, gases.MILE, gases.INCH, flow, gases.HORSEPOWER)
            self.draft.depart(
                "Diameters were read as inches and power as horsepower, as GasModels documents. "
                "GasModels itself reads diameters as metres: check which this file holds"
            )
        self.scales[per_unit, english] = scale
        return scale

    def add(self, source: str, row: Row) -> None:
        table, self.scale = CANDIDATE_TABLES.get(source, source), self._scale_of(row)
        number = row.id("id")
        original = row.text(ID_COLUMN)
        key = unquote(original.replace("~", "%")) if original else number
        if source != table and (table, key) in self.existing:
            key = f"ne_{key}"
            self.draft.assume("A candidate whose id is taken became", f"{table} {key}")
        self.label = f"{table} {key}"
        if table == "junction":
            self.junction_ids.setdefault(number, key)
            fields = self._junction(row)
        elif table in edge_tables():
            fields = self._edge(table, row)
        else:
            fields = {"junction_id": self._end(row, "junction_id"), **self._trader(table, row)}
        fields["name"] = row.text("name", NAME_COLUMNS.get(table, "name"))
        fields["status"] = None if row.number("status") == 1 else False
        if source == table:
            self.existing.add((table, key))
        else:
            fields["build_cost"] = row.number("construction_cost")
        self.draft.add(table, key, row.place, **fields)
        row.find(*_BOOKKEEPING)
        self.draft.leave(source, row.unread(), _DESCRIPTIVE[source])

    def _end(self, row: Row, column: str) -> str:
        number = row.id(column)
        return self.junction_ids.get(number, number)

    def _flow(self, row: Row, column: str) -> float | None:
        return row.limit(column, scale=self.scale.flow, unlimited=UNLIMITED_FLOW)

    def _junction(self, row: Row) -> Fields:
        pascal = self.scale.pressure
        is_slack = row.choice("junction_type", (0, 1), 0) == 1
        row.find("p_nominal")
        return {
            "p_min": row.number("p_min", scale=pascal),
            "p_max": row.number("p_max", scale=pascal),
            "slack_pressure": row.number("p_nominal", scale=pascal) if is_slack else None,
            "elevation": row.optional("elevation", scale=self.scale.length) or None,
            "x": row.optional("lon"),
            "y": row.optional("lat"),
        }

    def _edge(self, table: str, row: Row) -> Fields:
        fields: Fields = {end: self._end(row, end) for end in ("fr_junction", "to_junction")}
        ends = [self.draft.table("junction").get(key) for key in fields.values()]
        reversible = row.flag("is_bidirectional", default=True)
        if table in ("pipe", "resistor"):
            fields["diameter"] = row.number("diameter", scale=self.scale.diameter)
        if table == "pipe":
            fields["length"] = row.number("length", scale=self.scale.length)
            fields["friction_factor"] = row.number("friction_factor", scale=self.compressibility)
            self._report_limits(row, "p_min", "p_max", ends)
            self._report_slope(fields["length"], ends)
        elif table == "compressor":
            directionality = row.choice("directionality", (0, 1, 2), 0)
            reversible = reversible and directionality != 1
            fields |= self._compressor(row, ends)
            fields["compresses_reverse"] = directionality == 0 or None
        elif table == "regulator":
            fields |= {n: row.number(n) for n in ("reduction_factor_min", "reduction_factor_max")}
        elif table == "loss_resistor":
            fields["p_loss"] = row.number("p_loss", scale=self.scale.pressure)
        elif table == "resistor":
            fields["drag"] = row.number("drag", scale=self.compressibility)
            self.draft.depart("Resistors work at the density in the line, not the standard one")
            if fields["drag"] > _IMPLAUSIBLE_DRAG:
                self.draft.depart("A drag above 100,000 all but closes", self.label)
        low, high = self._flow(row, "flow_min"), self._flow(row, "flow_max")
        direction = row.choice("flow_direction", (-1, 0, 1), 0)
        if direction == -1:
            high = min(high or 0, 0)
        fields |= flow_limits(low, high, reversible=reversible and direction != 1)
        if not fields["is_bidirectional"]:
            fields.pop("compresses_reverse", None)
        return fields

    def _compressor(self, row: Row, ends: list[Any]) -> Fields:
        lowest = row.number("c_ratio_min")
        if 0 <= lowest < 1:
            lowest = 1
            self.draft.depart("A compressor cannot lower pressure; c_ratio_min is 1 at", self.label)
        fields = {
            "c_ratio_min": lowest,
            "c_ratio_max": row.number("c_ratio_max"),
            "power_max": row.limit("power_max", scale=self.scale.power),
        }
        row.find("diameter", "length", "friction_factor")  # Dummies that GasModels adds.
        if self.enforces_limits:
            for side, limit, end in (("inlet", "p_min", ends[0]), ("outlet", "p_max", ends[1])):
                value = row.limit(f"{side}_{limit}", scale=self.scale.pressure)
                fields[f"{side}_{limit}"] = None if end and value == end[limit] else value
        self._report_limits(row, None if self.enforces_limits else "inlet_p_min", None, ends[:1])
        self._report_limits(row, None, "inlet_p_max", ends[:1])
        self._report_limits(row, "outlet_p_min", None, ends[1:])
        self._report_limits(row, None, None if self.enforces_limits else "outlet_p_max", ends[1:])
        return fields

    def _report_limits(self, row: Row, low: str | None, high: str | None, ends: list[Any]) -> None:
        """Warn of the limits that GasModels ignores, where the junctions' do not imply them."""
        for column, limit, sign in ((low, "p_min", 1), (high, "p_max", -1)):
            value = row.limit(column, scale=self.scale.pressure) if column else None
            if value is not None and any(end and sign * (value - end[limit]) > 1 for end in ends):
                message = "As in GasModels, pressure limits hold at junctions only. Not imposed"
                self.draft.depart(message, f"{column} of {self.label}")

    def _report_slope(self, length: float, ends: list[Any]) -> None:
        if all(ends) and all(map(is_live, ends)):
            rise = abs(ends[0].get("elevation", 0) - ends[1].get("elevation", 0))
            if 0 < rise <= STEEPEST_LEVEL * length:
                message = "Gravity acts in every pipe, though GasModels takes these as level"
                self.draft.depart(message, self.label)
            if rise and self.compressibility != 1:
                self.draft.depart("The gas weighs what the ideal gas does, in", self.label)

    def _price(self, row: Row, column: str) -> float | None:
        price = row.optional(column, scale=1 / self.scale.flow)
        if price is None:
            self.draft.assume("A missing price is 0, where GasModels takes 1 / base_flow")
        return (price or None) if self.has_prices else None

    def _trader(self, table: str, row: Row) -> Fields:
        flow = self.scale.flow
        if table == "storage":
            return {
                "injection_max": row.number("flow_injection_rate_max", scale=flow),
                "withdrawal_max": row.number("flow_withdrawal_rate_max", scale=flow),
                "withdrawal_nominal": 0,
            }
        stem = "injection" if table == "receipt" else "withdrawal"
        low, high, nominal = (f"{stem}_{end}" for end in ("min", "max", "nominal"))
        fields: Fields = {}
        if table == "delivery" and row.optional("priority") not in (None, 1):
            fields["priority"] = row.number("priority")
        if not row.flag("is_dispatchable"):
            row.find(low, high, "offer_price", "bid_price")  # Void for a fixed amount.
            names = ("withdrawal_fixed",) if table == "delivery" else (low, high)
            return fields | dict.fromkeys((*names, nominal), row.number(nominal, scale=flow))
        row.need(high)
        fields[low] = row.number(low, scale=flow) or None
        fields[high] = self._flow(row, high) if table == "receipt" else row.number(high, scale=flow)
        fields[nominal] = row.optional(nominal, scale=flow)
        if table != "receipt":
            fields["mass_bid_price"] = self._price(row, "bid_price")
        if table != "delivery":
            fields["offer_price"] = self._price(row, "offer_price")
        if table == "transfer" and (fields[low] or 0) < 0:
            self.draft.depart(
                "These pay their bid to take gas and are paid their offer to supply it, where "
                "GasModels rewards their supply and charges for what they take",
                self.label,
            )
        return fields
