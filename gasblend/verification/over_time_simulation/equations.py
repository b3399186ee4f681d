"""The equations that the stored steps of a simulation can show.

The end of each step is a whole state, which must meet the steady equations but for the gas that
the pipes take up. Over the step, the means must conserve each gas.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gasblend.arrays import Indices, Vector
from gasblend.case.schema import edge_tables, trader_tables
from gasblend.gas.quality import blend_in, quality_of
from gasblend.gas.rows import velocity
from gasblend.verification.check import Check, EdgeCheck, filled
from gasblend.verification.over_time_simulation.cells import Cells
from gasblend.verification.over_time_simulation.stack import Found, Stack
from gasblend.verification.over_time_simulation.stored import RATES, Stored

Error = tuple[str, str, Vector]
"""A table, the name of an equation, and its relative error by step and component."""
_ROUNDING = 1e-4
"""A balance is judged against its flows, and this share of the gas that is held."""


class Steps:
    """Some consecutive steps. ``before`` has what was held at their start, and is moved on."""

    def __init__(
        self, stored: Stored, cells: Cells | None, scale: float, before: dict[str, Vector]
    ) -> None:
        self.stored, self.cells, self.scale, self.before = stored, cells, scale, before
        self.timeline = timeline = stored.timeline
        self.gases, self.steps = timeline.gases, np.array(stored.steps)
        self.tables = {name: table for name, table in timeline.tables.items() if table.ids}
        self.means: Found = {name: stored.table(name) for name in self.tables}
        junctions = self.means["junction"]
        junctions["blend"] = np.array(blend_in(self.gases, partial(self._field, "junction")))
        self.ends: Found = {name: dict(columns) for name, columns in self.means.items()}

    def errors(self) -> Iterator[Error]:
        if self.cells is not None:
            yield from self._ends(self.cells)
            yield from self._conservation()
        if "storage" in self.tables:
            yield self._inventories()
        stack = self._stack(self.ends)
        checks = stack.checks()
        for name, check in checks.items():
            for field, is_lacking in check.undefined():
                yield name, f"value of {field}", self._by_step(np.where(is_lacking, np.inf, 0.0))
            if self.cells is None or name not in ("pipe", "delivery"):
                yield from ((name, k, self._by_step(v)) for k, v in check.errors().items())
        if "pipe" in checks:
            yield self._velocity(checks["pipe"])

    def _field(self, table: str, field: str) -> Vector:
        shape = len(self.steps), len(self.tables[table].ids)
        return self.means[table].get(field, np.full(shape, np.nan))

    def _stack(self, found: Found, cells: Cells | None = None) -> Stack:
        tables = cells.tables if cells else None
        return Stack(self.timeline, self.steps, found, self.scale, self.stored.result, tables)

    def _by_step(self, values: Vector) -> Vector:
        return values.reshape(len(self.steps), -1)

    def _at(self, table: str, field: str) -> Indices:
        return self.tables[table].places(field, self.tables["junction"])

    def _gain(self, name: str, after: Vector) -> Vector:
        """As a rate. What is null, as in a pipe that no gas has reached, gains nothing."""
        before = np.vstack([self.before[name], after[:-1]])
        self.before[name] = after[-1]
        is_null = np.isnan(before) & np.isnan(after)
        return np.where(is_null, 0.0, after - before) / self.timeline.step

    def _size(self, flow: Vector, held: Vector) -> Vector:
        return (
            np.maximum(abs(flow), self.scale) + _ROUNDING * filled(held, 0.0) / self.timeline.step
        )

    def _ends(self, cells: Cells) -> Iterator[Error]:
        """Put the flows at the end of each step in place of their means."""
        stored, is_whole = self.stored, self.stored.inside("moments")[:, None] == 1
        for name, columns in self.ends.items():
            for field in columns.keys() & RATES - {"energy"} if name != "pipe" else ():
                columns[field] = stored.inside(f"{name}.{field}", len(self.tables[name].ids))
        if "pipe" in self.tables:
            yield from self._pipes(cells)
        for name, columns in self.ends.items():
            for field in sorted(columns.keys() & RATES):
                mean, end = filled(self._field(name, field), 0.0), filled(columns[field], 0.0)
                size = np.maximum(abs(end), self.scale * (1e5 if field == "power" else 1.0))
                yield name, f"mean {field}", is_whole * abs(mean - end) / size

    def _pipes(self, cells: Cells) -> Iterator[Error]:
        stored, parts, pipes = self.stored, self.gases.size, self.ends["pipe"]
        pressure = stored.inside("segment.pressure", len(cells.pipe))
        blend = stored.inside("segment.blend", parts, len(cells.pipe))
        flow = stored.inside("segment.flow", len(cells.tables["pipe"].ids))
        junctions = self.ends["junction"]
        nodes = {"pressure": np.hstack([junctions["pressure"], pressure])}
        nodes["blend"] = np.concatenate([junctions["blend"], blend], axis=-1)
        links = self._stack({"junction": nodes, "pipe": {"flow": flow}}, cells).check("pipe")
        links.blend = cells.in_links(blend).reshape(parts, -1)
        is_empty = np.isnan(links.start.pressure) & np.isnan(links.end.pressure) & (links.flow == 0)
        law = self._by_step(np.where(is_empty, 0.0, links.pressure_error()))
        yield "pipe", "pressure law", np.maximum.reduceat(law, cells.inlet, axis=1)

        mass, linepack = cells.mass(pressure, blend), self._field("pipe", "linepack")
        pipes["blend"] = cells.by_pipe(mass * blend) / cells.by_pipe(mass)
        pipes["inflow"], pipes["outflow"] = flow[:, cells.inlet], flow[:, cells.outlet]
        pipes["flow"] = (pipes["inflow"] + pipes["outflow"]) / 2
        for name in ("inflow_blend", "outflow_blend"):
            pipes[name] = stored.inside(f"pipe.{name}", parts, len(cells.counts))
        size = filled(linepack, 0.0) + cells.counts * self.scale * self.timeline.step
        lack = filled(cells.by_pipe(mass), 0.0) - filled(linepack, 0.0)
        yield "pipe", "equation of state", abs(lack) / size
        hydrogen = filled(pipes["blend"][0], 0.0) - filled(pipes["h2_fraction"], 0.0)
        yield "pipe", "hydrogen held", abs(hydrogen)
        held = np.nansum(linepack * pipes["blend"], axis=-1).T - stored.inside("held", parts)
        yield "", "gas held", abs(held).max(axis=1, keepdims=True) / size.sum(axis=1, keepdims=True)

    def _conservation(self) -> Iterator[Error]:
        stored, parts = self.stored, self.gases.size
        net, traffic = np.zeros((2, *self.means["junction"]["pressure"].shape))

        def enter(table: str, end: str, flow: Vector) -> None:
            np.add.at(net.T, self._at(table, end), flow.T)
            np.add.at(traffic.T, self._at(table, end), abs(flow.T))

        burnt = stored.inside("burnt", parts)
        gained, passed = -burnt.T, np.zeros(len(self.steps))
        for name in (each for each in trader_tables() if each in self.tables):
            columns = self.means[name]
            taken = columns["withdrawal"] if "withdrawal" in columns else -columns["injection"]
            enter(name, "junction_id", -taken)
            drawn = stored.inside(f"{name}.drawn", parts + 1, taken.shape[1])
            given, size = drawn[0] - taken, np.maximum(abs(taken), self.scale)
            wrong = abs(given) if name == "delivery" else np.maximum(-given, -drawn[0]).clip(0)
            yield name, "gas drawn", wrong / size
            gained = gained + (given * self.timeline.supplied(name, self.steps) - drawn[1:]).sum(-1)
            passed += abs(taken).sum(axis=1) / 2
            if name == "delivery":
                yield from self._deliveries(taken, drawn[1:], size)
        linepack = np.zeros((len(self.steps), 1))
        for name in (each for each in edge_tables() if each in self.tables):
            inflow = outflow = flow = self.means[name]["flow"]
            if name == "pipe":
                inflow, outflow = self._field(name, "inflow"), self._field(name, "outflow")
                linepack = self._field(name, "linepack")
                size = self._size(flow, linepack)
                gain = self._gain("linepack", linepack)
                yield name, "linepack balance", abs(gain - inflow + outflow) / size
                yield name, "mean flow", abs((inflow + outflow) / 2 - flow) / size
            enter(name, "fr_junction", -inflow)
            enter(name, "to_junction", outflow)
            if "fuel" in self.means[name]:
                back = stored.inside(f"{name}.backward_fuel", flow.shape[1])
                enter(name, "fr_junction", back - self.means[name]["fuel"])
                enter(name, "to_junction", -back)
        yield "junction", "balance over the step", abs(net) / np.maximum(traffic / 2, self.scale)
        size = self._size(passed, np.nansum(linepack, axis=1))[:, None]
        lost = abs(self._gain("held", stored.inside("held", parts)) - gained.T) / size
        yield "", "conservation of hydrogen", lost[:, :1]
        yield "", "conservation of the gas types", lost[:, 1:].max(1, keepdims=True, initial=0.0)

    def _deliveries(self, mass: Vector, parts: Vector, size: Vector) -> Iterator[Error]:
        """Amounts go by the gas of the whole step, and qualities by that at its end."""
        gases, stated = self.gases, partial(self._field, "delivery")
        blend = np.divide(parts, mass, out=np.zeros_like(parts), where=mass != 0)
        heating, natural = gases.calorific_value.at(blend), gases.calorific_value.natural_gas
        emitted = gases.co2_factor.at(blend)
        avoided = heating / natural * gases.co2_factor.natural_gas - emitted
        yield (
            "delivery",
            "energy content",
            abs(stated("energy") - heating * mass) / (natural * size),
        )
        yield "delivery", "CO2 avoided", abs(stated("co2_avoided") - avoided * mass) / size
        yield "delivery", "CO2 emitted", abs(stated("co2_emitted") - emitted * mass) / size
        last = self.means["junction"]["blend"][..., self._at("delivery", "junction_id")]
        price = self.timeline.numbers("delivery", "carbon_price", self.steps)
        values = quality_of(gases, last) | {"carbon_premium": price * avoided / heating}
        for name, value in values.items():
            error = abs(stated(name) - value) / np.maximum(abs(value), 1.0)
            yield "delivery", name.replace("_", " "), filled(error, 0.0)

    def _inventories(self) -> Error:
        inventory, flow = self._field("storage", "inventory"), self._field("storage", "withdrawal")
        has_one = ~np.isnan(self.tables["storage"].numbers("inventory_max"))
        error = abs(self._gain("inventory", inventory) - flow * has_one)
        return "storage", "inventory balance", error / self._size(flow, abs(inventory))

    def _velocity(self, pipes: Check) -> Error:
        assert isinstance(pipes, EdgeCheck)
        ends = pipes.start.pressure, pipes.end.pressure
        speed = velocity(self.gases, pipes.flow, pipes.given("diameter"), ends, pipes.blend)
        return "pipe", "velocity", self._by_step(pipes.misstated({"velocity": speed})["velocity"])


def held_at_start(stored: Stored, cells: Cells | None) -> dict[str, Vector]:
    timeline = stored.timeline
    held = {"inventory": stored.initial("storage", timeline.tables["storage"].ids, "inventory")}
    if cells is not None:
        field = partial(stored.initial, "junction", cells.tables["junction"].ids[cells.drawn :])
        blend = np.array(blend_in(timeline.gases, field))
        mass = cells.mass(field("pressure"), blend)
        held |= {"linepack": cells.by_pipe(mass), "held": np.nansum(mass * blend, axis=1)}
    return held
