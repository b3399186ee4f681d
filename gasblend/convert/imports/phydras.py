"""The folders of phydras and GasSteadySim: network.json, params.json and bc.json."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from gasblend.case.findings import CaseError, did_you_mean, error, show
from gasblend.case.jsontext import read_json
from gasblend.convert.format import Document, Source
from gasblend.convert.imports import gases
from gasblend.convert.imports.draft import Draft, Fields, flow_limits, stated
from gasblend.convert.imports.rows import Row, as_object

_EDGES = {
    "pipes": "pipe",
    "compressors": "compressor",
    "control_valves": "regulator",
    "valves": "valve",
    "short_pipes": "short_pipe",
    "resistors": "resistor",
    "loss_resistors": "loss_resistor",
}
# phydras keeps these in its program, not in its data files.
_COMPRESSOR_GAS = {"heat_capacity_ratio": 1.308, "specific_gravity": 0.574}
_CO2_FACTOR = 44 / 16
_ENERGY_PRICE = 130.0
_NOISE = 1e-9
_DESCRIPTIVE = {"disc_seg", "num_segments", "gnodes", "description", "name", "node_name"}


def read(source: Source) -> Document:
    return read_with(Reader(source))


def read_with(reader: "Reader") -> Document:
    draft = reader.draft
    steps = [("nodes", reader.junction), *((table, reader.edge) for table in _EDGES)]
    if reader.is_market:
        steps += [("receipt", reader.receipt), ("delivery", reader.delivery)]
    for table, add in steps:
        for key, values in reader.section("network", table).items():
            with draft.collecting():
                row = Row(values, f"{reader.names['network']}, {table}.{key}")
                add(table, key, row)
                row.find("id", *(name for name in row.values if name.endswith("_id")))
                draft.leave(table, row.unread(), _DESCRIPTIVE)
    draft.stop_on_errors()
    for step in (reader.slacks, reader.flows, reader.controls, reader.switches):
        with draft.collecting():
            step()
    draft.stop_on_errors()
    reader.complete()
    for role, name in reader.names.items():
        unread = (k for k, v in reader.files[role].items() if v and (role, k) not in reader.asked)
        draft.leave(name, unread, _DESCRIPTIVE)
    return draft.finish()


class Reader:
    def __init__(self, source: Source) -> None:
        is_folder = source.path.is_dir()
        folder = source.path if is_folder else source.path.parent
        scenario = source.nomination()
        paths = {
            "network": folder / "network.json" if is_folder else source.path,
            "params": folder / "params.json",
            "bc": folder / f"{(scenario or 'bc').removesuffix('.json')}.json",
        }
        self.names = {role: path.name for role, path in paths.items()}
        self.draft = Draft("")
        self.asked: set[tuple[str, str]] = set()
        self.files = {role: self._load(path, source) for role, path in paths.items()}
        self.is_market = "receipt" in self.files["network"] or "delivery" in self.files["network"]
        origin = "phydras" if self.is_market else "GasSteadySim"
        self.draft.data |= stated(name=folder.resolve().name or None)
        self.draft.data["source"] = f"Imported from a {origin} folder."
        self.pascal = self.metre = self.bore = self.flow = 1.0
        section = Row(self.files["params"], "params.json").need("simulation_params", "params")
        parameters = Row(self.section("params", section), "params.json")
        self._read_parameters(parameters)
        unread = parameters.unread()
        self.draft.leave("params.json", unread, [n for n in unread if "time" in n.lower()])

    def _load(self, path: Path, source: Source) -> dict[str, Any]:
        try:
            data, findings = read_json(path, source.options.encoding)
        except CaseError as problem:
            raise CaseError(replace(f, file=str(path)) for f in problem.findings) from None
        self.draft.findings += (replace(f, file=str(path)) for f in findings)
        return as_object(data, path.name)

    def section(self, role: str, name: str) -> dict[str, Any]:
        self.asked.add((role, name))
        return as_object(self.files[role].get(name) or {}, f"{self.names[role]}, {name}")

    def _read_parameters(self, row: Row) -> None:
        def key(part: str) -> str:
            """Parameters are known by a part of their names."""
            names = (name for name in row.values if part in name.lower())
            return next((n for n in names if part == "hydrogen" or "ydrogen" not in n), part)

        temperature = row.positive(key("temperature"), default=288.706)
        gravity = row.positive(key("gas specific"), key("gravity"), default=0.6)
        for part, default in (("temperature", "288.706 K"), ("gravity", "0.6")):
            if not row.find(key(part)):
                self.draft.assume("params.json lacks", f"the {part} (taken as {default})")
        molar_mass = gases.AIR_MOLAR_MASS * gravity
        gas = {"sound_speed": gases.sound_speed(temperature, molar_mass, 8.314)}
        self.draft.data["gas"] = section = gases.gas_section(temperature, gas)
        if row.find(key("hydrogen")) or self.is_market:
            light = gases.AIR_MOLAR_MASS * row.positive(key("hydrogen"), default=0.0696)
            section["hydrogen"] = {"sound_speed": gases.sound_speed(temperature, light, 8.314)}
        if row.choice(key("units"), (0, 1), 0):
            self.pascal, self.metre, self.bore = gases.PSI, gases.MILE, gases.INCH
            self.flow = gases.mmscfd(molar_mass)
        if not self.is_market:
            ratio = row.positive(key("specific heat"), default=1.4)
            gas |= {"specific_gravity": gravity, "heat_capacity_ratio": ratio}
            self.draft.assume("The gas is ideal. For CNGA, give --set gas.equation_of_state=cnga")
            return
        gas |= _COMPRESSOR_GAS | {"co2_factor": _CO2_FACTOR}
        section["hydrogen"] |= _COMPRESSOR_GAS
        self.draft.data["compression"] = {"energy_price": _ENERGY_PRICE}
        self.draft.depart(
            "Constants that phydras keeps in its program were filled in: co2_factor 2.75, and for "
            "compression a heat capacity ratio of 1.308, a specific gravity of 0.574 and 130 "
            "$/kWh, since it prices watts as kilowatts. For the physical cost, give "
            "--set compression.energy_price=0.13"
        )

    def junction(self, table: str, key: str, row: Row) -> None:
        elevation = row.optional("elevation") or None
        if elevation:
            self.draft.depart("Gravity acts in the pipes, though the source program ignores it")
        self.draft.add(
            "junction",
            key,
            row.place,
            p_min=row.optional("min_pressure", scale=self.pascal),
            p_max=row.limit("max_pressure", scale=self.pascal),
            h2_min=row.optional("min_concentration") or None,
            h2_max=row.optional("max_concentration"),
            elevation=elevation,
            x=row.optional("x_coord"),
            y=row.optional("y_coord"),
            name=row.text("name", "node_name"),
        )
        if row.flag("slack_bool", default=False) and key not in self.section(
            "bc", "boundary_pslack"
        ):
            message = f"This slack node has no pressure in boundary_pslack of {self.names['bc']}."
            raise CaseError(error("missing-field", (), message, row.place))

    def edge(self, source_table: str, key: str, row: Row) -> None:
        table = _EDGES[source_table]
        fields: Fields = {"fr_junction": row.id("fr_node", "from_node")}
        fields["to_junction"] = row.id("to_node")
        if table == "pipe":
            fields["length"] = row.number("length", scale=self.metre)
            fields["diameter"] = row.number("diameter", scale=self.bore)
            fields["friction_factor"] = row.number("friction_factor")
        elif table == "compressor":
            fields["c_ratio_min"] = max(row.optional("c_min", "min_c_ratio") or 1, 1)
            fields["c_ratio_max"] = row.optional("c_max", "max_c_ratio")
            if row.limit("max_power") is not None:
                self.draft.assume("As in the source program, max_power is not imposed")
        elif table == "loss_resistor":
            fields["p_loss"] = row.number("p_loss", scale=self.pascal)
        elif table == "resistor" and row.find("diameter"):
            fields |= {"drag": row.number("drag"), "diameter": row.number("diameter") * self.bore}
        elif table == "resistor":
            table, key = "short_pipe", f"resistor_{key}"
            self.draft.assume("Resistors without a diameter became short pipes", key)
        if table.endswith("resistor"):
            self.draft.depart("These lose pressure, though not in GasSteadySim", f"{table} {key}")
        low, high = (row.limit(name, scale=self.flow) for name in ("min_flow", "max_flow"))
        if self.is_market:
            fields |= flow_limits(low, high, reversible=False)
        else:
            fields["is_bidirectional"] = True
            if (low, high) != (None, None):
                self.draft.assume("As in GasSteadySim, the flow limits of edges are not imposed")
        name = row.text("name", "comp_name", f"{source_table.removesuffix('s')}_name")
        self.draft.add(table, key, row.place, **fields, name=name)

    def receipt(self, table: str, key: str, row: Row) -> None:
        share = row.optional("concentration") or 0
        gas, hydrogen = (row.optional(f"offer_price_{name}") or 0 for name in ("NG", "H2"))
        self.draft.add(
            table,
            key,
            row.place,
            junction_id=row.id("node_id"),
            h2_fraction=share,
            offer_price=(1 - share) * gas + share * hydrogen,
            injection_min=row.optional("min_injection", scale=self.flow) or None,
            injection_max=row.limit("max_injection", scale=self.flow),
            injection_nominal=0,
        )

    def delivery(self, table: str, key: str, row: Row) -> None:
        self.draft.add(
            table,
            key,
            row.place,
            junction_id=row.id("node_id"),
            withdrawal_min=row.optional("min_withdrawal", scale=self.flow) or None,
            withdrawal_max=row.number("max_withdrawal", scale=self.flow),
            bid_price=row.optional("bid_price_MJ"),
            withdrawal_nominal=0,
        )
        self.draft.depart(
            "phydras takes its energy caps and carbon prices from its program, not from the files. "
            "Here max_withdrawal is the cap, and carbon has no price; to change that, give "
            "--set delivery.*.energy_max=MJ_PER_S --set delivery.*.carbon_price=PRICE"
        )

    def _conditions(self, section: str, table: str) -> Iterator[tuple[str, Fields, Row]]:
        """The entries of a boundary condition, each with the component that it is for."""
        for key, value in self.section("bc", section).items():
            if key not in ("on", "off"):
                place = f"{self.names['bc']}, {section}.{key}"
                row = Row(value if isinstance(value, dict) else {"value": value}, place)
                yield key, self._component(table, key, place), row
                self.draft.leave(section, row.unread())

    def _component(self, table: str, key: str, place: str) -> Fields:
        rows = self.draft.table(table)
        if key not in rows:
            message = f"The network has no {table} {show(key)}.{did_you_mean(key, rows)}"
            raise CaseError(error("unknown-component", (), message, place))
        return rows[key]

    def slacks(self) -> None:
        for key, junction, row in self._conditions("boundary_pslack", "junction"):
            junction["slack_pressure"] = row.number("pressure", "value", scale=self.pascal)
            share = row.optional("concentration")
            if not self.is_market:
                self.draft.add("receipt", key, row.place, junction_id=key, h2_fraction=share)
            else:
                self._compare_blend(key, share)

    def _compare_blend(self, junction: str, share: float | None) -> None:
        """In a market, each receipt states its own gas."""
        receipts = self.draft.table("receipt").values()
        offered = [row["h2_fraction"] for row in receipts if row["junction_id"] == junction]
        if share is not None and offered and share not in offered:
            message = "The receipts' concentration holds, and not that of the boundary condition at"
            self.draft.depart(message, junction)

    def flows(self) -> None:
        for key, junction, row in self._conditions("boundary_nonslack_flow", "junction"):
            taken = row.optional("withdrawal", "value") or 0
            flow = (taken - (row.optional("injection") or 0)) * self.flow
            share = row.optional("concentration")
            if abs(flow) < _NOISE:
                continue
            if "slack_pressure" in junction:
                self.draft.depart("A slack's flow is free, so none is imposed at", key)
                continue
            if flow > 0 and share:
                self.draft.depart("A consumer takes the blend that arrives, even at", key)
            table, stem = ("delivery", "withdrawal") if flow > 0 else ("receipt", "injection")
            rows = self.draft.table(table).values() if self.is_market else ()
            if there := [other for other in rows if other["junction_id"] == key]:
                for other in there:
                    other[f"{stem}_nominal"] = abs(flow) / len(there)
                self._compare_blend(key, share if flow < 0 else None)
                continue
            ends = ("fixed", "nominal") if flow > 0 else ("min", "max", "nominal")
            amounts = {f"{stem}_{end}": abs(flow) for end in ends}
            name = f"bc_{key}" if self.is_market else key
            blend = share if flow < 0 else None
            self.draft.add(table, name, row.place, junction_id=key, h2_fraction=blend, **amounts)

    def controls(self) -> None:
        for section, table, ratio in (
            ("boundary_compressor", "compressor", "c_ratio_setpoint"),
            ("boundary_control_valve", "regulator", "reduction_factor_setpoint"),
        ):
            for _, unit, row in self._conditions(section, table):
                targets = (
                    (ratio, 1),
                    ("outlet_p_setpoint", self.pascal),
                    ("flow_setpoint", self.flow),
                )
                name, scale = targets[row.choice("control_type", (0, 1, 2), 0)]
                unit[name] = row.number("value", scale=scale)

    def switches(self) -> None:
        for section, table in (
            ("boundary_valve", "valve"),
            ("boundary_control_valve", "regulator"),
        ):
            lists = Row(self.section("bc", section), f"{self.names['bc']}, {section}")
            for word, state in (("on", "open"), ("off", "closed")):
                keys = lists.values.get(word) or []
                if not isinstance(keys, list):
                    lists.fail(word, "a list of ids")
                for item in keys:
                    key = Row({word: item}, lists.place).id(word)
                    self._component(table, key, lists.place)["state"] = state
            if table == "valve":  # The other keys of control valves are their set points.
                self.draft.leave(section, lists.values.keys() - {"on", "off"})

    def complete(self) -> None:
        """A simulator's files need state no limits, and need not keep those that they state."""
        junctions, units = self.draft.table("junction"), self.draft.table("compressor")
        for key, unit in units.items():
            if "c_ratio_max" not in unit:
                unit["c_ratio_max"] = max(unit.get("c_ratio_setpoint", 1), 2)
                self.draft.assume("c_ratio_max is 2, or the set point if higher, at", key)
        held = max((row.get("slack_pressure", 0) for row in junctions.values()), default=0)
        for key, row in junctions.items():
            if "p_min" not in row or "p_max" not in row:
                row.setdefault("p_min", 0)
                row.setdefault("p_max", max(10 * held, 1e7))
                self.draft.assume("Wide pressure limits were given to the nodes", key)
            pressure = row.get("slack_pressure")
            if not self.is_market and pressure and not row["p_min"] <= pressure <= row["p_max"]:
                row |= {"p_min": min(row["p_min"], pressure), "p_max": max(row["p_max"], pressure)}
                self.draft.depart("Limits were widened to hold the slack pressure at", key)
