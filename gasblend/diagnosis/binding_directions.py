"""One-way edges whose direction holds the answer down. It is a default, so it is easily missed."""

from collections.abc import Iterator
from dataclasses import replace

from gasblend.case.directions import with_free_directions
from gasblend.case.findings import list_some
from gasblend.case.kinds import kind_of
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.schema import edge_tables
from gasblend.nlp.backend import Budget
from gasblend.options import SolveOptions
from gasblend.policy import POLICY
from gasblend.search.local import find_local
from gasblend.units.display import display_of

WORTHWHILE = 1e-3
"""A smaller share of the objective, or of a price, is not worth a warning."""


def remarks_on_directions(
    case: Case, result: Result, options: SolveOptions, budget: Budget
) -> Iterator[str]:
    """A small case is solved again to see what is lost; a large one is judged by its prices."""
    objective = result.objective or 0.0
    if result.problem == "feasibility" or not (held := list(_held_edges(case, result))):
        return
    outcome = "may give more"
    if options.explain and POLICY.is_provable(case) and not budget.is_spent:
        quick = SolveOptions(problem=options.problem, starts=1)
        best = find_local(with_free_directions(case), quick, replace(budget)).attempts[0]
        if best.is_feasible and best.objective <= objective + WORTHWHILE * abs(objective):
            return
        if best.is_feasible:
            outcome = f"gives {display_of(case).aside(options.problem, best.objective, 4)}"
    yield (
        f"Warning: the direction of {list_some(held, 5)} binds. The answer is for the directions "
        f"as drawn, and --free-direction {outcome}. Set is_bidirectional where gas may flow back."
    )


def _held_edges(case: Case, result: Result) -> Iterator[str]:
    """Idle edges with gas at their far end that is not worth more there than at their start."""
    junctions = result.state["junction"]
    for table in edge_tables():
        for name, edge in in_service(case, table):
            if result.state[table][name]["flow"] or getattr(edge, "state", None) == "closed":
                continue
            start, end = junctions[edge.fr_junction], junctions[edge.to_junction]
            prices = start["energy_price"], end["energy_price"]
            would_pay = None in prices or prices[0] - prices[1] > WORTHWHILE * abs(prices[1])
            has_gas = end["h2_fraction"] is not None and (
                start["h2_fraction"] is not None or POLICY.is_provable(case)
            )
            if has_gas and would_pay and not (edge.is_bidirectional or kind_of(table).is_station):
                yield f"{table} {name}"
