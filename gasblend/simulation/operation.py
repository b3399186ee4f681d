"""Solving again and again, until every unit is in the setting that the state calls for."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from gasblend.arrays import Indices, Mask, Vector
from gasblend.case.findings import list_some
from gasblend.case.kinds import kind_of
from gasblend.case.result import State
from gasblend.policy import POLICY
from gasblend.simulation.control import CLOSED, Choice, Equation, Setting
from gasblend.simulation.friction import PipeLaws
from gasblend.simulation.grid import Feed, Grid
from gasblend.simulation.mixing import Mixing, streams_of
from gasblend.simulation.newton import Newton, Point, signed_root
from gasblend.simulation.resting import can_rest, resting_settings
from gasblend.simulation.structure import Structure
from gasblend.topology.graphs import label_parts
from gasblend.verification.readings import TOLERANCE

AGREEMENT = TOLERANCE / 2
"""Relative. Pressures that are fixed twice over must agree this well."""
Settings = frozenset[tuple[int, Setting]]


class NoSolution(Exception):
    """The message says why."""


class Operation:
    sought = "steady state"

    def __init__(
        self,
        grid: Grid,
        rounds: int = POLICY.unit_rounds,
        is_late: Callable[[], bool] = lambda: False,
    ) -> None:
        self.rounds, self.is_late = rounds, is_late
        self.grid, self.friction = grid, PipeLaws(grid)
        self.settings = {edge: control.aim for edge, control in grid.controls.items()}
        self.reluctant: frozenset[int] = frozenset()
        self.preferred = np.zeros(len(grid.tail))
        self.steps = 0
        self.dispatched: Vector | None = None
        """Of several steady states, a dispatch means the one nearest to its own pressures."""
        if grid.plan.dispatch is not None:
            self._start_from(grid.plan.dispatch)

    @cached_property
    def mixing(self) -> Mixing:
        return Mixing(self.grid)

    def _start_from(self, dispatch: State) -> None:
        grid = self.grid
        stated = [dispatch["junction"][name]["pressure"] for name in grid.ids]
        self.dispatched = np.array([each or grid.pressure_scale for each in (*stated, None)])
        pipes = grid.tables["pipe"].ids
        self.preferred[: grid.pipes] = [dispatch["pipe"][name]["flow"] for name in pipes]
        for edge, control in enumerate(grid.plan.controls, grid.pipes):
            self.preferred[edge] = flow = dispatch[control.table][control.name]["flow"]
            self.settings[edge] = control.as_dispatched(flow)
        for edge, shares in zip(grid.feeds.tolist(), grid.shares, strict=True):
            self.preferred[edge] = -grid.planned[list(shares)].sum()

    def run(self) -> tuple[Vector, Vector, Vector]:
        """The pressures, the flows and the junctions' blends; or NoSolution."""
        if resting := resting_settings(self.grid):
            free, self.settings = self.settings, self.settings | resting
            lit = {e: s for e, s in resting.items() if not self.grid.is_floating[self.grid.head[e]]}
            with suppress(NoSolution):
                pressure, flow, blends = self._switch_units()
                still = [edge for edge, each in lit.items() if each.equation is Equation.RATIO]
                flow[still] *= np.abs(flow[still]) > AGREEMENT * self.grid.flow_scale  # Rounding.
                if can_rest(self.friction, lit, pressure, flow, blends):
                    return pressure, flow, blends
            self.settings, self.reluctant = free, frozenset()
        return self._switch_units()

    def _switch_units(self) -> tuple[Vector, Vector, Vector]:
        self.settings = self._with({})
        newton, point = self.settle(None)
        flow = newton.significant(point.flow)
        flow = self._without_eddies(newton.structure, point, flow, newton.band)
        pressure = signed_root(point.squares) * self.grid.pressure_scale
        return pressure, flow, self._without_traces(point, flow)

    def _newton(self) -> Newton:
        structure = Structure(self.grid, self.settings, self.reluctant)
        return Newton(structure, self.friction, self.mixing, self.preferred)

    def _unsupported(self, settings: dict[int, Setting]) -> tuple[Mask, Indices]:
        return Structure(self.grid, settings).unsupported()

    def settle(self, start: Point | None) -> tuple[Newton, Point]:
        """The solution at which no unit switches, and the equations that it solves."""
        seen: set[Settings] = set()
        for attempt in range(self.rounds):
            newton, point = self._newton(), None
            if attempt == 0 and self.dispatched is not None:
                start = newton.point_at(self.dispatched, self.preferred)
                point = newton.polish(start) if start.worst < AGREEMENT else None
            point = point or newton.solve(start, self.is_late)
            self.steps += newton.steps
            before = self.settings
            if not self.switch(newton, point, seen, attempt):
                return newton, point
            restless = [edge for edge in before if before[edge] != self.settings[edge]]
            start = point if point.has_converged else None
        raise NoSolution(
            f"No {self.sought} was found: {list_some(map(self.grid.label, restless), 5)} kept "
            "switching. Check the set points there."
        )

    def switch(self, newton: Newton, point: Point, seen: set[Settings], attempt: int) -> bool:
        """Whether the point makes any unit switch. If none does, it is sound or NoSolution."""
        pressure = signed_root(point.squares) * self.grid.pressure_scale
        flow = newton.significant(point.flow)
        excess = {edge: self._excess(edge, pressure) for edge in newton.loops}
        clashes = {e: x for e, x in excess.items() if abs(x) > AGREEMENT}
        choices = self._reactions(pressure, flow, newton, clashes)
        settings, reluctant = self.settings, self.reluctant | self._wrong_way(newton, flow)
        if reluctant != self.reluctant or any(c.setting != settings[e] for e, c in choices.items()):
            seen.add(frozenset(settings.items()))
            settings = self._next_settings(choices, seen, attempt)
        if settings == self.settings and reluctant == self.reluctant:
            self._refuse_faults(newton, point, list(clashes))
            return False
        self.settings, self.reluctant = settings, reluctant
        return True

    def _excess(self, edge: int, pressure: Vector) -> float:
        """By how much an edge would raise the pressure at its head, relative, had it its way."""
        law, value, _ = self.settings[edge]
        start, end = pressure[self.grid.tail[edge]], pressure[self.grid.head[edge]]
        wanted = {
            Equation.RATIO: value * start,
            Equation.OUTLET: value,
            Equation.DROP: start - value,
        }[law]
        return float((wanted - end) / abs(end))

    def _reactions(
        self, pressure: Vector, flow: Vector, newton: Newton, clashes: dict[int, float]
    ) -> dict[int, Choice]:
        """A loop whose pressures clash would carry a boundless flow, until one unit yields."""
        grid, choices = self.grid, {}
        for edge in grid.switches:
            ends = pressure[grid.tail[edge]], pressure[grid.head[edge]]
            choices[edge] = grid.controls[edge].react(self.settings[edge], flow[edge], *ends)
        for closing, excess in clashes.items():
            loop = {e: sign * excess for e, sign in newton.loops[closing].items() if e in choices}
            reactions = {e: grid.controls[e].give_way(self.settings[e], loop[e]) for e in loop}
            choices |= {edge: Choice(self.settings[edge]) for edge in loop}
            if willing := [edge for edge in sorted(loop, key=loop.__getitem__) if reactions[edge]]:
                choices[willing[0]] = reactions[willing[0]] or choices[willing[0]]
        return choices

    def _without_eddies(
        self, structure: Structure, point: Point, flow: Vector, band: float
    ) -> Vector:
        """Round an idle loop on a slope, the gas's weight does not cancel to the last digit."""
        grid, friction = self.grid, self.friction
        loss = point.slopes.by_flow * np.abs(flow[friction.edges])
        is_faint = (structure.law == Equation.RATIO) & (structure.value == 1)
        is_faint[friction.edges] = loss < 0.8 * TOLERANCE * point.squares[friction.tail]
        edges = np.flatnonzero(is_faint & (flow != 0))
        if not friction.lift.any() or not len(edges):
            return flow
        tail, head, amount = grid.tail[edges], grid.head[edges], flow[edges]
        eddy = label_parts(grid.size, np.where(amount > 0, (tail, head), (head, tail)).T, "strong")
        amount = np.where(eddy[tail] == eddy[head], amount, 0.0)
        net = np.bincount(head, amount, grid.size) - np.bincount(tail, amount, grid.size)
        has_pipes = eddy[tail[(structure.law[edges] == Equation.FRICTION) & (amount != 0)]]
        is_closed = np.isin(eddy[tail], np.setdiff1d(has_pipes, eddy[np.abs(net) > band]))
        calm = flow.copy()
        calm[edges] -= amount * is_closed
        return calm

    def _without_traces(self, point: Point, flow: Vector) -> Vector:
        """The blends, without the gas that seeps through still edges."""
        strict = self.mixing.blends(streams_of(flow, np.zeros_like(flow)))
        return np.where(np.abs(strict - point.blends) < 1e-7, strict, point.blends).round(12)

    def _wrong_way(self, newton: Newton, flow: Vector) -> set[int]:
        """The one-way edges that run backwards, though a loop might spare them that."""
        looped = {edge for loop in newton.loops.values() for edge in loop if flow[edge] < 0}
        controls = ((edge, self.grid.controls[edge]) for edge in looped)
        return {e for e, d in controls if isinstance(d, Feed) or not d.record.is_bidirectional}

    def _next_settings(
        self, choices: dict[int, Choice], seen: set[Settings], attempt: int
    ) -> dict[int, Setting]:
        """Switch all units at once, or just one if that would lead round in a circle."""
        together = self._with(choices)
        if frozenset(together.items()) not in seen:
            return together
        kept = {e: c for e, c in choices.items() if c.setting == self.settings[e]}
        singly = [self._with(kept | {e: c}) for e, c in choices.items() if e not in kept]
        moves = [settings for settings in singly if settings != self.settings]
        fresh = [settings for settings in moves if frozenset(settings.items()) not in seen]
        return (fresh or moves)[attempt % len(fresh or moves)] if moves else together

    def _with(self, choices: dict[int, Choice]) -> dict[int, Setting]:
        """The settings after these choices, less those that would leave a part without a slack."""
        grid = self.grid
        settings = self.settings | {edge: choice.setting for edge, choice in choices.items()}
        spare = {edge: c.otherwise for edge, c in choices.items() if c.otherwise is not None}
        while spare or sum(s.equation is Equation.OUTLET for s in settings.values()) > len(
            grid.feeds
        ):
            is_loose, blamed = self._unsupported(settings)
            if not is_loose.any():
                break
            border = [e for e in spare if is_loose[grid.tail[e]] != is_loose[grid.head[e]]]
            # The unit that has only just closed gives way before those that were closed already.
            border.sort(key=lambda edge: self.settings[edge] == CLOSED)
            if border:
                settings[border[0]] = spare.pop(border[0])
            elif len(blamed):
                edge = int(blamed[0])
                settings[edge] = grid.controls[edge].wide_open
                if (
                    self.settings[edge] == CLOSED
                    and kind_of(grid.controls[edge].table).raises_pressure
                ):
                    settings[edge], spare[edge] = CLOSED, settings[edge]
            else:
                names = grid.names(np.flatnonzero(is_loose))
                raise NoSolution(f"The set points leave the pressure of {names} undetermined.")
        return settings

    def _refuse_faults(self, newton: Newton, point: Point, clashing: list[int]) -> None:
        grid = self.grid
        if not point.has_converged:
            worst = int(np.nan_to_num(point.relative, nan=np.inf).argmax())
            is_node = worst < grid.size
            where = f"junction {grid.ids[worst]}" if is_node else grid.label(worst - grid.size)
            message = f"No {self.sought} was found in {self.steps:,} steps; the error is largest "
            message += f"at {where}."
            if self.friction.lift.any() and not self.mixing.is_uniform:
                message += " Gases of different weight may keep turning over in loops on slopes."
            raise NoSolution(message)
        if clashing:
            first, *others = map(grid.label, newton.loops[clashing[0]])
            raise NoSolution(
                f"The pressure that {first} sets contradicts {list_some(others)}, with no pipe "
                "between them to take up the difference. Close one of them, or change a set point."
            )
        is_empty = (point.squares <= 0) & ~grid.is_floating
        if is_empty.any():
            is_open = newton.significant(point.flow) != 0
            edges = np.flatnonzero((is_empty[grid.tail] != is_empty[grid.head]) & is_open)
            nodes = np.flatnonzero(is_empty)
            where = f" in {list_some(map(grid.label, edges.tolist()), 5)}" if len(edges) else ""
            raise NoSolution(
                f"The pressure collapses{where}: none is left at "
                f"{grid.names(nodes[np.argsort(point.squares[nodes])])}. Lower the flows, or raise "
                "the slack's pressure or the compressors' set points."
            )
