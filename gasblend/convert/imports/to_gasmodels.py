"""A case as a GasModels network, with an account of what that cannot hold."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

from gasblend.case.findings import Finding, error, list_some, note, refuse_errors, warning
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables, network_tables, table_names
from gasblend.convert.imports.draft import Fields, stated
from gasblend.convert.imports.matgas_tables import (
    CANDIDATE_TABLES,
    COLUMNS,
    ID_COLUMN,
    JOULES_PER_KWH,
    NAME_COLUMNS,
    STEEPEST_LEVEL,
    UNLIMITED_FLOW,
)
from gasblend.gas.constants import AIR_MOLAR_MASS
from gasblend.gas.gases import ALIKE, gases_of
from gasblend.gas.quality import quality_fields
from gasblend.topology.references import check_references

_WHOLE = re.compile(r"0|[1-9][0-9]{0,17}")
_UNWRITABLE = re.compile(r"[%;\]\[{}=\\\x00-\x1f]")
_FILL = {"flow_min": -UNLIMITED_FLOW, "flow_max": UNLIMITED_FLOW, "priority": 1.0}
_UNLIMITED_POWER = 1e100
_LOST_FIELDS = (
    *("h2_min", "h2_max", "h2_fraction", "carbon_price", "has_bypass", "c_ratio_setpoint"),
    *("reduction_factor_setpoint", "outlet_p_setpoint", "flow_setpoint", "velocity_max"),
    *("head_max", "efficiency", "driver_efficiency", "burns_gas", "ramp_max"),
    *("inventory_min", "inventory_max", "inventory_initial"),
    *(limit.field for limit in quality_fields()),
)
_LOST_BY_TABLE = {
    "regulator": ("inlet_p_min", "outlet_p_max"),
    "storage": ("offer_price", "mass_bid_price", "withdrawal_nominal"),
}


def export(case: Case) -> tuple[Fields, dict[str, list[Fields]], list[Finding]]:
    """The scalars and tables in SI units, and findings that name what was lost."""
    findings = check_references(case)
    for table in (each for each in network_tables() if getattr(case, each) and each not in COLUMNS):
        findings.append(error("unsupported-component", (table,), f"GasModels has no {table}."))
    refuse_errors(findings)
    writer = _Writer(case)
    found: dict[str, list[Fields]] = {"junction": [], "pipe": []}
    for table in writer.numbers:
        for key, record in getattr(case, table).items():
            row = writer.row(table, key, record)
            found.setdefault(f"ne_{table}" if "construction_cost" in row else table, []).append(row)
    tables = {name: found[name] for name in COLUMNS if name in found}
    return writer.scalars(), tables, writer.findings()


def fill_for(column: str) -> Any:
    """What stands for an absent value, in a column that other rows need."""
    return "" if column.endswith("name") or column == ID_COLUMN else _FILL.get(column, 0.0)


def _numbers(ids: Iterable[str]) -> dict[str, int]:
    """An id that is a whole number stays; the others take the lowest free numbers."""
    kept = {key: int(key) for key in ids if _WHOLE.fullmatch(key)}
    taken, number = set(kept.values()), 0
    for key in ids:
        if key not in kept:
            number += 1
            while number in taken:
                number += 1
            kept[key] = number
    return kept


class _Writer:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.gases = gases_of(case)
        self.energy = self.gases.calorific_value.at(self.gases.default)
        self.numbers = {t: _numbers(getattr(case, t)) for t in COLUMNS if t not in CANDIDATE_TABLES}
        self.lost: dict[str, list[str]] = defaultdict(list)
        self.noted: dict[str, list[str]] = defaultdict(list)
        self.lost_fields: dict[str, None] = {}
        self.label = ""
        self.has_compressor_limits = False

    def findings(self) -> list[Finding]:
        def text(message: str, items: list[str]) -> str:
            return f"{message}: {list_some(dict.fromkeys(items), 8)}."

        findings = [warning("export-differs", (), text(*entry)) for entry in self.lost.items()]
        if self.lost_fields:
            message = f"GasModels has no place for {', '.join(self.lost_fields)}."
            findings.insert(0, warning("lost-field", (), message))
        return findings + [note("export-adapted", (), text(*entry)) for entry in self.noted.items()]

    def _lose(self, field: str) -> None:
        self.lost_fields[field] = None

    def _label(self, text: str | None) -> str | None:
        if text is not None and _UNWRITABLE.search(text):
            self.noted["Signs that matgas reserves became _ in the names of"].append(self.label)
        return None if text is None else _UNWRITABLE.sub("_", text)

    def scalars(self) -> Fields:
        case, gases, constants = self.case, self.gases, self.case.gas.natural_gas
        speed = math.sqrt(gases.sound_speed_squared.at(gases.default))
        molar_mass = 8.314 * case.gas.temperature / speed**2
        gravity, ratio = constants.specific_gravity, constants.heat_capacity_ratio
        self.label = "the case"
        if gases.is_real:
            share = gases.gas_constant.at(gases.default) / gases.heat_capacity.at(gases.default)
            gravity, ratio = molar_mass / AIR_MOLAR_MASS, 1 / (1 - share)
            self._lose("gas.default_type")
            self.noted["The constants of the default gas stand in for"].append("the gas types")
        if case.gas.reference != type(case.gas).reference:
            self._lose("gas.reference")
        for table in table_names():
            if getattr(case, table) and table not in COLUMNS:
                self._lose(table)
        for name, stated_values in (("time", vars(case.time)), ("series", case.series)):
            if stated_values:
                self._lose(name)
        if case.gas.equation_of_state != "ideal":
            self._lose("gas.equation_of_state")
        if case.compressor and case.compression.power_law != "adiabatic":
            self._lose("compression.power_law")
        for name in ("description", "metadata", "units", "currency"):
            if vars(case).get(name):
                self.noted["Left out, with no effect on the answers"].append(name)
        pressure = max((float(row.p_max) for row in case.junction.values()), default=1e6)
        return stated(
            name=self._label(case.name),
            gas_specific_gravity=float(gravity),
            specific_heat_capacity_ratio=float(ratio),
            temperature=float(case.gas.temperature),
            compressibility_factor=1.0,
            units="si",
            R=8.314,
            gas_molar_mass=molar_mass,
            sound_speed=float(speed),
            base_pressure=pressure,
            base_length=5000.0,
            base_flow=pressure / speed,
            economic_weighting=JOULES_PER_KWH / (JOULES_PER_KWH + case.compression.energy_price),
            calorific_value=float(self.energy),
            enforce_compressor_limits=1 if self.has_compressor_limits else None,
        )

    def row(self, table: str, key: str, record: Any) -> Fields:
        self.label = f"{table} {key}"
        whole: Fields = {"id": self.numbers[table][key]}
        for end in ("fr_junction", "to_junction", "junction_id"):
            if hasattr(record, end):
                whole[end] = self.numbers["junction"][getattr(record, end)]
        whole["status"] = int(record.status and getattr(record, "state", None) != "closed")
        if table in edge_tables():
            values = self._edge(table, record)
        else:
            values = getattr(self, f"_{table}")(record)
        for column, value in stated(**values).items():
            is_flag = column in ("junction_type", "directionality") or column.startswith("is_")
            whole[column] = int(value) if is_flag else float(value)
        if hasattr(record, "gas_type") and self.gases.blend(record.gas_type) != self.gases.default:
            self._lose(f"{table}.gas_type")
        if table == "receipt" and record.status and self._adds_hydrogen(record):
            whole["status"] = 0
            message = "GasModels has one gas, so these sources of hydrogen are out of service"
            self.lost[message].append(self.label)
        if (cost := getattr(record, "build_cost", None)) is not None:
            if table in CANDIDATE_TABLES.values():
                whole["construction_cost"] = float(cost)
            else:
                whole["status"] = 0
                message = "GasModels builds only pipes and compressors, so these are out of service"
                self.lost[message].append(self.label)
        for name in (*_LOST_FIELDS, *_LOST_BY_TABLE.get(table, ())):
            value = getattr(record, name, None)
            is_idle_store = name == "withdrawal_nominal" and not value
            if value != getattr(type(record), name, None) and not is_idle_store:
                self._lose(f"{table}.{name}")
        for name in ("geometry", "metadata"):
            if getattr(record, name, None):
                self.noted["Left out, with no effect on the answers"].append(f"{table}.{name}")
        if str(whole["id"]) != key:
            whole[ID_COLUMN] = quote(key, safe="").replace("~", "%7E").replace("%", "~")
            message = f"Ids became whole numbers, and the column {ID_COLUMN} keeps them, in"
            self.noted[message].append(table)
        return whole | stated(**{NAME_COLUMNS.get(table, "name"): self._label(record.name)})

    def _adds_hydrogen(self, receipt: Any) -> bool:
        """A gas type with some hydrogen in it is still a supply of gas."""
        is_pure = self.gases.blend(receipt.gas_type)[0] > max(1 - ALIKE, self.gases.default[0])
        return is_pure or receipt.h2_fraction > 0

    def _junction(self, junction: Any) -> Fields:
        return {
            "p_min": junction.p_min,
            "p_max": junction.p_max,
            "p_nominal": junction.slack_pressure or junction.p_min,
            "junction_type": junction.slack_pressure is not None,
            "lat": junction.y,
            "lon": junction.x,
            "elevation": junction.elevation or None,
        }

    def _edge(self, table: str, edge: Any) -> Fields:
        start, end = (self.case.junction[key] for key in (edge.fr_junction, edge.to_junction))
        values = {"flow_min": edge.flow_min, "flow_max": edge.flow_max}
        if table in ("compressor", "regulator"):
            low = -UNLIMITED_FLOW if edge.is_bidirectional else 0
            values = {"flow_min": low, "flow_max": UNLIMITED_FLOW} | stated(**values)
        if getattr(edge, "state", None) not in (getattr(type(edge), "state", None), "closed"):
            self._lose(f"{table}.state")
        if getattr(edge, "state", None) == "closed":
            self.noted["These are closed, and so out of service"].append(self.label)
        if table == "compressor":
            return values | self._compressor(edge, start, end)
        values["is_bidirectional"] = edge.is_bidirectional
        for name in ("diameter", "length", "drag", "p_loss"):
            values[name] = getattr(edge, name, None)
        if table == "pipe":
            values["friction_factor"] = self._friction(edge)
            values |= {"p_min": min(start.p_min, end.p_min), "p_max": max(start.p_max, end.p_max)}
            if 0 < abs(start.elevation - end.elevation) <= STEEPEST_LEVEL * edge.length:
                self.lost["GasModels takes slopes under 5° as level"].append(self.label)
        elif table == "regulator":
            values |= {
                n: getattr(edge, n) for n in ("reduction_factor_min", "reduction_factor_max")
            }
        elif table == "resistor":
            message = "GasModels takes the standard density in resistors, and so a larger loss"
            self.lost[message].append(self.label)
        elif table == "loss_resistor":
            message = (
                "GasModels reads the loss resistors of a .m file as per-unit. For it, use its JSON "
                "or divide p_loss by base_pressure in"
            )
            self.lost[message].append(self.label)
        return values

    def _friction(self, pipe: Any) -> float:
        factor = pipe.friction_factor
        if factor is None:
            factor = max(2 * math.log10(pipe.diameter / pipe.roughness) + 1.138, 1e-3) ** -2
            self.noted["The friction factor stands in for"].append("roughness")
            if self.case.gas.friction_law != "nikuradse":
                self._lose("gas.friction_law")
        if pipe.loss_coefficient:
            self.noted["The friction factor stands in for"].append("loss_coefficient")
        return factor + pipe.loss_coefficient * pipe.diameter / pipe.length

    def _compressor(self, unit: Any, start: Any, end: Any) -> Fields:
        inlet = start.p_min if unit.inlet_p_min is None else unit.inlet_p_min
        outlet = unit.outlet_p_max or end.p_max
        self.has_compressor_limits |= (inlet, outlet) != (start.p_min, end.p_max)
        if inlet > start.p_min or outlet < end.p_max:
            message = "GasModels reads but does not enforce the inlet and outlet limits of"
            self.lost[message].append(self.label)
        return {
            "c_ratio_min": unit.c_ratio_min,
            "c_ratio_max": unit.c_ratio_max,
            "power_max": _UNLIMITED_POWER if unit.power_max is None else unit.power_max,
            "inlet_p_min": inlet,
            "inlet_p_max": start.p_max,
            "outlet_p_min": end.p_min,
            "outlet_p_max": outlet,
            "operating_cost": 0,
            "directionality": (0 if unit.compresses_reverse else 2) if unit.is_bidirectional else 1,
        }

    def _amounts(self, stem: str, low: float, high: float, nominal: Any, priced: bool) -> Fields:
        """GasModels gives a fixed amount no term in the objective, so a priced one stays free."""
        is_fixed = low == high and nominal in (None, low) and not priced
        return {
            f"{stem}_min": low,
            f"{stem}_max": high,
            f"{stem}_nominal": nominal if nominal is not None else min(max(low, 0), high),
            "is_dispatchable": not is_fixed,
        }

    def _receipt(self, receipt: Any) -> Fields:
        high = UNLIMITED_FLOW if receipt.injection_max is None else receipt.injection_max
        low, nominal, price = receipt.injection_min, receipt.injection_nominal, receipt.offer_price
        return self._amounts("injection", low, high, nominal, price != 0) | {"offer_price": price}

    def _delivery(self, delivery: Any) -> Fields:
        energy = self.energy
        fixed, high = delivery.withdrawal_fixed, delivery.withdrawal_max
        if delivery.energy_fixed is not None:
            fixed = delivery.energy_fixed / energy
        elif delivery.energy_max is not None:
            high = delivery.energy_max / energy
        if delivery.bid_price or (delivery.withdrawal_fixed is delivery.withdrawal_max is None):
            self.noted["Energy and its price became mass of natural gas in"].append(self.label)
        low, high = (delivery.withdrawal_min, high) if fixed is None else (fixed, fixed)
        nominal = delivery.withdrawal_nominal
        price = delivery.mass_bid_price + delivery.bid_price * energy
        is_free = price != 0 or fixed is None
        return self._amounts(
            "withdrawal", low, high, high if nominal is None else nominal, is_free
        ) | {
            "bid_price": price,
            "priority": None if delivery.priority == 1 else delivery.priority,
        }

    def _transfer(self, link: Any) -> Fields:
        low, high, nominal = link.withdrawal_min, link.withdrawal_max, link.withdrawal_nominal
        priced = bool(link.mass_bid_price or link.offer_price)
        if low < 0 and priced:
            message = "GasModels pays no heed to the bid, and earns the offer by injecting, at"
            self.lost[message].append(self.label)
        prices = {"bid_price": link.mass_bid_price, "offer_price": link.offer_price}
        return self._amounts("withdrawal", low, high, nominal, priced) | prices

    def _storage(self, store: Any) -> Fields:
        message = "Placeholders, unused in steady state, describe the well and the field of"
        self.noted[message].append(self.label)
        well = ("well_diameter", "well_depth", "total_field_capacity", "c_ratio_max")
        return dict.fromkeys((*well, "reduction_factor_max"), 1) | {
            "well_friction_factor": 0.01,
            "reservoir_p_max": self.case.junction[store.junction_id].p_max,
            "base_gas_capacity": 0,
            "initial_field_capacity_percent": 0.5,
            "flow_injection_rate_min": 0,
            "flow_injection_rate_max": store.injection_max,
            "flow_withdrawal_rate_min": 0,
            "flow_withdrawal_rate_max": store.withdrawal_max,
        }
