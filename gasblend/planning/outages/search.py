"""The rows of a chunk of outages, each by the cheapest means that settles it.

Whoever is cut off gets nothing, so a verified state that serves all the others is the best.
"""

from collections.abc import Collection
from functools import cached_property

from gasblend.case.memory import paused_gc
from gasblend.model.modes import Key
from gasblend.planning.outages.definition import Answer, Outage, Study
from gasblend.planning.outages.replay import as_before, serving_all
from gasblend.planning.outages.series import series_of
from gasblend.planning.outages.warm import WarmSearch
from gasblend.planning.scan import Row
from gasblend.policy import POLICY


class OutageSearch:
    def __init__(self, study: Study, intact: Answer, components: Collection[Key]) -> None:
        self._components = components
        self.study, self.intact, self._whole = study, intact, Outage(study, None)
        self._is_sound = intact.state is not None and not self._whole.shed(intact.state)
        self._series = series_of(self._whole.market)
        self._latest: dict[Key, Answer] = {}
        """By series."""

    @paused_gc()
    def row(self, component: Key) -> Row:
        if self._is_sound and self._is_idle(*component):
            return self._whole.row(self.intact) | {"component": ".".join(component)}
        outage, series = Outage(self.study, component), self._series.find(component)
        earlier = self._latest.get(series) or (self.intact if self._is_aside(*component) else None)
        found = self._quickly(outage, earlier) if outage.live else None
        self._latest[series] = found = found or outage.afresh()
        return outage.row(found)

    def _quickly(self, outage: Outage, earlier: Answer | None) -> Answer | None:
        found = earlier and as_before(outage, earlier)
        if not found and self.intact.state:
            found = serving_all(outage, self.intact.state)
        # A small case is solved in a moment, with more starts and often with a proof.
        if not found and len(outage.live) > POLICY.small and outage.keeps_slacks:
            found = self._warm.search(outage)
        return found

    def _is_idle(self, table: str, name: str) -> bool:
        """In the intact state, which therefore holds without it."""
        if self.intact.state is None:
            return False
        row = self.intact.state.get(table, {}).get(name, {})
        if table == "junction":
            return row.get("h2_fraction") is None
        return not any(map(row.get, ("flow", "injection", "withdrawal")))

    def _is_aside(self, table: str, name: str) -> bool:
        """Idle, and no link between the pressures of two streams, whose loss could be a gain."""
        row = getattr(self.study.case, table)[name]
        ends = [getattr(row, end) for end in ("fr_junction", "to_junction") if hasattr(row, end)]
        return self._is_idle(table, name) and (
            not ends or any(self._is_idle("junction", end) for end in ends)
        )

    @cached_property
    def _warm(self) -> WarmSearch:
        return WarmSearch(self._whole.market, self.study.options, self._components)
