"""Gas networks saved by pandapipes' ``to_json``."""

import math
import re
from statistics import fmean
from typing import Any

from gasblend.case.findings import CaseError, error, list_some
from gasblend.convert.format import Document, Source
from gasblend.convert.imports import gases
from gasblend.convert.imports.draft import Draft, Fields, is_live, stated
from gasblend.convert.imports.matgas_tables import UNLIMITED_FLOW
from gasblend.convert.imports.pandapipes_gas import read_gas
from gasblend.convert.imports.pandapipes_json import Fluid, is_table, table_rows, unwrap
from gasblend.convert.imports.rows import Row, as_object

_BAR = 1e5
_SMOOTH = 1e-9
_NO_FRICTION = 1e-6
_LAST_KNOWN_VERSION = (0, 16)
_TABLES = (
    *("ext_grid", "pipe", "valve", "compressor", "press_control", "flow_control"),
    *("sink", "source", "mass_storage"),
)


def read(source: Source) -> Document:
    net = as_object(unwrap(source.json, "top level"), "top level")
    draft = Draft("pandapipes JSON")
    draft.data |= stated(name=Row(net, "top level").text("name"))
    fluid = Fluid(net)
    reader = _Reader(draft, net, h2_fraction=1 if fluid.name == "hydrogen" else None)
    # In a known version, a column that is not read here plays no part in pandapipes' flows either.
    version = re.findall(r"\d{1,9}", Row(net, "top level").text("format_version", "version") or "")
    is_known = tuple(map(int, version[:2])) <= _LAST_KNOWN_VERSION
    for table in ("junction", *_TABLES):
        with draft.collecting():
            for key, row in table_rows(net, table).items():
                with draft.collecting():
                    getattr(reader, table)(key, row)
                    row.find("type")
                    draft.leave(table, row.unread(), row.values if is_known else ())
        if table == "junction":
            draft.stop_on_errors()
    for table in net:
        is_result = table.startswith(("res_", "_")) or table.endswith("_geodata")
        if is_table(net[table]) and table not in ("junction", *_TABLES) and not is_result:
            with draft.collecting():
                _report_table(draft, table, table_rows(net, table))
    draft.stop_on_errors()
    if reader.temperatures:
        _let_grids_absorb(draft)
        read_gas(draft, net, fluid, list(reader.temperatures.values()))
        _switch_off_unsupplied(draft)
        _limit_pressures(draft, list(reader.start_pressures.values()))
    return draft.finish()


def _ambient(junction: Fields) -> float:
    """The barometric pressure, to which pandapipes' gauge pressures refer."""
    return gases.ATMOSPHERE * max(1 - 0.0065 * junction.get("elevation", 0) / 288.15, 0) ** 5.255


def _report_table(draft: Draft, table: str, rows: dict[str, Row]) -> None:
    """A table that gasblend has no counterpart to."""
    if not any(name.endswith("junction") for row in rows.values() for name in row.values):
        if rows:
            draft.leave("the network", [table], {"measurement"})
    elif live := [key for key, row in rows.items() if row.flag("in_service", default=True)]:
        message = (
            f"gasblend has no model of a {table.replace('_', ' ')}. Replace it in pandapipes, or "
            f"take it out of service: {table} {list_some(live)}."
        )
        raise CaseError(error("unsupported-component", (), message, table))
    else:
        draft.assume("These have no model in gasblend, but are all out of service", table)


class _Reader:
    """A method for each table, which adds one of its rows to the draft."""

    def __init__(self, draft: Draft, net: dict[str, Any], h2_fraction: float | None) -> None:
        self.draft, self.h2_fraction = draft, h2_fraction
        self.temperatures: dict[str, float] = {}
        self.start_pressures: dict[str, float] = {}
        self.held: dict[str, list[float]] = {}
        self.pipes: dict[str, Fields] = {}
        self.cuts: dict[tuple[str, str], str] = {}
        geodata = net.get("junction_geodata", {})
        is_plain = is_table(geodata) and geodata["_class"] == "DataFrame"
        self.positions = table_rows(net, "junction_geodata") if is_plain else {}

    def _add(self, table: str, key: str, row: Row, **fields: Any) -> Fields:
        status = None if row.flag("in_service", default=True) else False
        return self.draft.add(table, key, row.place, **fields, name=row.text("name"), status=status)

    def _absolute(self, row: Row, column: str, junction: str) -> float:
        ambient = _ambient(self.draft.table("junction").get(junction, {}))
        return row.number(column, scale=_BAR) + ambient

    def junction(self, key: str, row: Row) -> None:
        position = self.positions.get(key)
        x, y = (position and position.optional(axis) for axis in "xy")
        added = self._add(
            "junction", key, row, elevation=row.optional("height_m") or None, x=x, y=y
        )
        self.temperatures[key] = row.positive("tfluid_k")
        self.start_pressures[key] = self._absolute(row, "pn_bar", key)
        if row.find("p_stanet"):
            absolute = self._absolute(row, "p_stanet", key)
            added["metadata"] = {"p_stanet": row.number("p_stanet"), "stanet_pressure": absolute}

    def ext_grid(self, key: str, row: Row) -> None:
        junction, kind = row.id("junction"), row.text("type") or "pt"
        if "p" not in kind and kind != "auto":
            row.find(*row.values)
            self.draft.assume("These external grids hold only a temperature, and are left out", key)
            return
        row.find("p_bar")
        receipt = self._add(
            "receipt", f"ext_grid_{key}", row, junction_id=junction, h2_fraction=self.h2_fraction
        )
        if is_live(receipt) and junction in self.draft.table("junction"):
            # pandapipes takes the mean of several on one junction.
            self.held.setdefault(junction, []).append(self._absolute(row, "p_bar", junction))
            self.draft.table("junction")[junction]["slack_pressure"] = fmean(self.held[junction])
            if "t" in kind and row.find("t_k"):
                self.temperatures[junction] = row.positive("t_k")

    def pipe(self, key: str, row: Row) -> None:
        ends, loss = _ends(row), row.optional("loss_coefficient") or None
        length, sections = row.number("length_km", scale=1000), row.positive("sections", default=1)
        if loss and sections != 1:
            loss *= sections
            message = "As in pandapipes, the loss coefficient counts once for each section of pipe"
            self.draft.depart(message, key)
        if length == 0:
            self.draft.assume("Pipes of no length became short pipes, resistors or risers", key)
            table, fields = self._fitting(row, ends, loss) or ("short_pipe", {})
            self.pipes[key] = self._add(table, key, row, **ends, **fields)
            return
        roughness = row.number("k_mm", scale=1e-3)
        if roughness == 0:
            self.draft.assume(f"A roughness of 0 became {_SMOOTH:g} m in the pipes", key)
        fields = {"length": length, "diameter": _diameter(row), "roughness": roughness or _SMOOTH}
        self.pipes[key] = self._add("pipe", key, row, **ends, **fields, loss_coefficient=loss)

    def valve(self, key: str, row: Row) -> None:
        if not row.find("element"):
            ends = _ends(row)
        elif row.text("et") == "pi":
            ends = self._cut_pipe(key, row)
        elif row.text("et") == "ju":
            ends = _ends(row, "junction", "element")
        else:
            row.fail("et", "ju or pi")
        is_open, loss = row.flag("opened"), row.optional("loss_coefficient") or None
        if is_open and (fitting := self._fitting(row, ends, loss)):
            message = "Open valves with a loss became resistors, and between two heights pipes"
            self.draft.assume(message, key)
            self._add(fitting[0], f"valve_{key}", row, **ends, **fitting[1])
        else:
            self._add("valve", key, row, **ends, state="open" if is_open else "closed")

    def _rise(self, ends: Fields) -> float:
        junctions = self.draft.table("junction")
        start, end = (junctions.get(ends[name], {}) for name in ("fr_junction", "to_junction"))
        return abs(end.get("elevation", 0) - start.get("elevation", 0))

    def _fitting(self, row: Row, ends: Fields, loss: float | None) -> tuple[str, Fields] | None:
        """The table and fields of an edge of no length, unless its ends have one pressure."""
        if rise := self._rise(ends):  # Only in a pipe does the gas have weight.
            riser = {"length": rise, "friction_factor": _NO_FRICTION, "loss_coefficient": loss}
            return "pipe", riser | {"diameter": _diameter(row)}
        return ("resistor", {"drag": loss, "diameter": _diameter(row)}) if loss else None

    def _add_unit(self, table: str, key: str, row: Row, **fields: Any) -> None:
        if fields.get("state") != "open" and self._rise(fields):
            message = "The weight of the gas is left out between the two heights of"
            self.draft.depart(message, row.place)
        self._add(table, key, row, **fields)

    def _cut_pipe(self, key: str, row: Row) -> Fields:
        """A valve at the end of a pipe needs a junction between the two. Several share it."""
        junction = row.id("junction")
        inner = self.cuts.setdefault((junction, row.id("element")), f"valve_{key}")
        ends = {"fr_junction": junction, "to_junction": inner, "is_bidirectional": True}
        if inner != f"valve_{key}":
            return ends
        pipe = self.pipes.get(row.id("element"), {})
        end = next((e for e in ("fr_junction", "to_junction") if pipe.get(e) == junction), None)
        if end is None or junction not in self.draft.table("junction"):
            row.fail("element", f"a pipe that ends at junction {junction}")
        outer = self.draft.table("junction")[junction]
        self.draft.add(
            "junction", inner, row.place, **{k: outer.get(k) for k in ("elevation", *"xy")}
        )
        self.draft.assume("A junction was added between a pipe and its valve", inner)
        pipe[end] = inner
        return ends

    def compressor(self, key: str, row: Row) -> None:
        ratio = row.number("pressure_ratio")
        fields = _ends(row) | {"c_ratio_max": ratio, "c_ratio_setpoint": ratio}
        self._add_unit("compressor", key, row, **fields)

    def press_control(self, key: str, row: Row) -> None:
        fields = _ends(row) | {"state": "bypass"}
        if row.flag("control_active", default=True):
            junction = row.id("controlled_junction")
            if junction != fields["to_junction"] and row.flag("in_service", default=True):
                message = (
                    f"This pressure control holds the distant junction {junction}. In gasblend a "
                    "regulator holds its own outlet, so control to_junction instead."
                )
                raise CaseError(error("unsupported-component", (), message, row.place))
            pressure = self._absolute(row, "controlled_p_bar", junction)
            fields |= {"state": "open", "outlet_p_setpoint": pressure}
        elif row.optional("loss_coefficient"):
            self.draft.depart("The loss coefficient of idle pressure controls is left out", key)
        row.find("controlled_junction", "controlled_p_bar", "loss_coefficient")
        self._add_unit("regulator", key, row, **fields)

    def flow_control(self, key: str, row: Row) -> None:
        fields = _ends(row) | {"state": "bypass"}
        if row.flag("control_active", default=True):
            flow = row.number("controlled_mdot_kg_per_s")
            if flow < 0:
                fields |= _ends(row, "to_junction", "from_junction")
            fields |= {"state": "open", "flow_setpoint": abs(flow)}
        self.draft.assume("Flow controls became regulators, which cannot raise the pressure", key)
        row.find("controlled_mdot_kg_per_s")
        self._add_unit("regulator", f"flow_control_{key}", row, **fields)

    def _flow(self, row: Row) -> float:
        row.need("junction")
        flow, scaling = row.optional("mdot_kg_per_s"), row.optional("scaling")
        if flow is None:
            if "mdot_kg_per_s" not in row.values:
                row.need("mdot_kg_per_s")
            self.draft.depart(
                "As in pandapipes, a flow that is not a number counts as 0", row.place
            )
        return (flow or 0.0) * (1 if scaling is None else scaling)

    def sink(self, key: str, row: Row) -> None:
        flow = self._flow(row)
        self._trader(key if flow >= 0 else f"sink_{key}", row, flow, supplies=flow < 0)

    def source(self, key: str, row: Row) -> None:
        flow = self._flow(row)
        self._trader(key if flow >= 0 else f"source_{key}", row, flow, supplies=flow >= 0)

    def _trader(self, key: str, row: Row, flow: float, *, supplies: bool) -> None:
        if flow < 0:
            self.draft.assume("Sinks and sources with a negative flow changed roles", row.place)
        if supplies:
            names = ("injection_min", "injection_max", "injection_nominal")
            fields = dict.fromkeys(names, abs(flow)) | {"h2_fraction": self.h2_fraction}
        else:
            fields = dict.fromkeys(("withdrawal_fixed", "withdrawal_nominal"), abs(flow))
        table = "receipt" if supplies else "delivery"
        self._add(table, key, row, junction_id=row.id("junction"), **fields)

    def mass_storage(self, key: str, row: Row) -> None:
        flow = self._flow(row)
        limits = {"injection_max": max(0, -flow), "withdrawal_max": max(0, flow)}
        fields = {"withdrawal_nominal": flow, "h2_fraction": self.h2_fraction}
        self._add("storage", key, row, junction_id=row.id("junction"), **limits, **fields)


def _ends(row: Row, start: str = "from_junction", end: str = "to_junction") -> Fields:
    return {"fr_junction": row.id(start), "to_junction": row.id(end), "is_bidirectional": True}


def _diameter(row: Row) -> float:
    column = row.need("inner_diameter_mm", "diameter_m")
    return row.number(column) / (1 if column == "diameter_m" else 1000)


def _let_grids_absorb(draft: Draft) -> None:
    """Unlike a receipt, an external grid takes gas too, if anything else supplies some."""
    receipts, junctions = draft.table("receipt"), draft.table("junction")
    grids = {k: row for k, row in receipts.items() if k.startswith("ext_grid_") and is_live(row)}
    others = [row for key, row in receipts.items() if key not in grids and is_live(row)]
    others += filter(is_live, draft.table("storage").values())
    is_fed = any(row.get("injection_max") for row in others)
    if is_fed or len({row["junction_id"] for row in grids.values()}) > 1:
        for key, row in grids.items():
            if row["junction_id"] in junctions:
                outlet = {"junction_id": row["junction_id"], "withdrawal_max": UNLIMITED_FLOW}
                outlet["mass_bid_price"] = -0.001  # Or gas could circle from the receipt for free.
                draft.add("transfer", key, key.replace("grid_", "grid "), **outlet)
                draft.assume("A transfer takes, for 0.001 $/kg, any gas that flows into", key)


def _switch_off_unsupplied(draft: Draft) -> None:
    """pandapipes leaves out of its calculation whatever no external grid reaches."""
    draft.switch_off_attached()
    parts = draft.parts()
    if any(map(draft.has_slack, parts)):
        for key in (key for part in parts if not draft.has_slack(part) for key in part):
            draft.table("junction")[key]["status"] = False
            draft.depart("No external grid reaches these junctions, so they are switched off", key)
        draft.switch_off_attached()


def _limit_pressures(draft: Draft, start_pressures: list[float]) -> None:
    junctions = draft.table("junction").values()
    held = [row["slack_pressure"] for row in junctions if "slack_pressure" in row]
    held += [p for row in draft.table("regulator").values() if (p := row.get("outlet_p_setpoint"))]
    lift = max((row["c_ratio_max"] for row in draft.table("compressor").values()), default=1)
    highest = 2 * lift * max(*held, *start_pressures, gases.ATMOSPHERE)
    is_suction = min(held, default=math.inf) < max(map(_ambient, junctions))
    for row in junctions:
        row |= {"p_min": 0 if is_suction else _ambient(row), "p_max": highest}
    draft.assume(
        "pandapipes has no pressure limits, so they run from "
        f"{'0' if is_suction else 'the ambient pressure'} to {highest / _BAR:.4g} bar. Its gauge "
        "pressures became absolute by the barometric formula"
    )
