"""The search for an outage's optimum, in models that are built once for many."""

import math
from collections.abc import Collection

from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.case.schema import edge_tables
from gasblend.case.tables import live_tables
from gasblend.model.modes import Key, optional_hydrogen
from gasblend.model.rounding import dispatch_at
from gasblend.model.smooth import SmoothModel
from gasblend.nlp.backend import Budget
from gasblend.options import SolveOptions
from gasblend.planning.outages.definition import Answer, Outage
from gasblend.planning.outages.replay import serving_all
from gasblend.planning.outages.switchable import Switchable
from gasblend.search.answer import answer
from gasblend.search.exact import solve_exactly
from gasblend.search.homotopy import EXACT, MOVED, Iterate
from gasblend.search.switching import USUAL_PRICE
from gasblend.search.two_way import search_from
from gasblend.topology.graphs import label_parts
from gasblend.topology.network import Network

NEARLY_ALL = 1e-3
"""The share of a demand that the smoothing and the barrier may leave unmet."""
SLIGHT = 0.01
"""A loss of this share of what the supply allows is searched from the intact network's modes."""


class WarmSearch:
    """No search depends on those before it. As in a whole solve, modes are chosen for one gas."""

    def __init__(self, market: Case, options: SolveOptions, components: Collection[Key]) -> None:
        self.market, self.options, budget = market, options, Budget(options)
        # An edge also goes with its junction, and a one-way edge when it is left without gas.
        fallible = {
            (table, name)
            for table in edge_tables()
            for name, row in getattr(market, table).items()
            if not row.is_bidirectional
            or any(("junction", end) in components for end in (row.fr_junction, row.to_junction))
        }.union(components)

        def solver(is_averaged: bool) -> Switchable:
            model = SmoothModel(market, "market", optional_hydrogen(market), is_averaged)
            return Switchable(model, budget, fallible)

        self._real = solver(False)
        self._plain = solver(True) if self._real.model.blends else self._real
        self._intact = self._from_cold([], budget)

    def search(self, outage: Outage) -> Answer | None:
        """None where it fails. If all can be served, a simulation spares the exact solve."""
        solver, tables, budget = self._real, live_tables(outage.market), Budget(self.options)
        out = [
            (table, name)
            for table, rows in live_tables(self.market).items()
            for name in rows.ids
            if name not in tables[table].positions
        ]
        view = solver.view(out)

        def dispatch(at: Iterate) -> State:
            return dispatch_at(view, solver.guess_at(at), at.modes)

        def served(at: Iterate) -> Answer | None:
            if solver.has_misses(at) or outage.shed(dispatch(at), NEARLY_ALL):
                return None
            with solver.without(out, budget):
                return serving_all(outage, dispatch(solver.solve(at, EXACT)))

        with solver.without(out, budget):
            near = solver.solve(self._intact, MOVED)
        if found := served(near):
            return found
        # A large loss calls for other modes, which are easier to find with all units open.
        is_slight = near.attempt.objective > (1 - SLIGHT) * _ceiling(outage.market)
        starts = [near] if is_slight else [near, self._from_cold(out, budget)]
        if not is_slight and (found := served(starts[1])):
            return found
        usable = [each for each in starts if each.attempt.is_optimal]
        if solver.model.withheld or not usable:  # Hydrogen may help, but needs a whole search.
            return None
        with solver.without(out, budget):
            best = max(usable, key=lambda each: each.attempt.objective)
            lead = search_from(solver, best, is_first=is_slight)
        flows = {key: flow for key, flow in lead.point.flows.items() if key not in out}
        lead = lead._replace(model=view, point=lead.point._replace(flows=flows))
        result = answer(*solve_exactly(lead, self.options, budget))
        # An answer far from the lead has run on until some flow stopped, which it could not turn.
        agrees = math.isclose(result.objective or 0.0, lead.objective, rel_tol=NEARLY_ALL)
        return outage.answer_of(result) if agrees and result.status == "locally_optimal" else None

    def _from_cold(self, out: list[Key], budget: Budget) -> Iterate:
        with self._plain.without(out, budget):
            lead = self._plain.from_cold()
        with self._real.without(out, budget):
            start = self._real.iterate_at(lead.point, lead.modes, USUAL_PRICE)
            return self._real.solve(start, MOVED)


def _ceiling(market: Case) -> float:
    """About the objective if pipes had no limit: each part's supply goes to its highest bids."""
    network = Network(market, live_tables(market))
    heating = network.gases.calorific_value.natural_gas
    part = label_parts(len(network.ids), network.links())
    left, total = dict.fromkeys(part, 0.0), 0.0
    for supplier in network.suppliers:
        left[part[supplier.node]] += supplier.most
    bids = [
        (each.row.mass_bid_price + each.row.bid_price * heating, each)
        for each in network.consumers
        if each.table == "delivery"
    ]
    for bid, each in sorted(bids, key=lambda pair: -pair[0]):
        amount = min(each.most, each.most_energy / heating, left[part[each.node]])
        left[part[each.node]] -= amount
        total += bid * amount
    return total
