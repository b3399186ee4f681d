"""Writing the directions and valve states of the best dispatch into a case."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from gasblend.case.directions import with_free_directions
from gasblend.case.findings import CaseError, has_errors
from gasblend.case.parser import in_service
from gasblend.case.records import Case, Edge
from gasblend.case.result import Result
from gasblend.case.schema import edge_tables
from gasblend.checks.checker import check_case
from gasblend.model.modes import Key, Mode, allowed_modes
from gasblend.nlp.backend import Budget
from gasblend.options import SolveOptions
from gasblend.search.answer import answer
from gasblend.search.local import find_local


@dataclass(frozen=True)
class Orientation:
    """Edges are named as in ``pipe.P5``. Without a solution, ``case`` is None."""

    result: Result
    """The dispatch that was followed, with the edges as they were drawn."""
    case: Case | None = None
    turned: tuple[str, ...] = ()
    closed: tuple[str, ...] = ()
    bypassed: tuple[str, ...] = ()
    undecided: tuple[str, ...] = ()
    """Left as they were: their gas is at rest, or fixing them would cut a consumer off."""


def orient_case(case: Case, options: SolveOptions) -> Orientation:
    freed = case
    if options.free_direction or has_errors(check_case(case)):
        freed, options = with_free_directions(case), replace(options, free_direction=True)
        if has_errors(findings := check_case(freed)):
            raise CaseError(findings)
    budget = Budget(options)
    engine, attempts = find_local(freed, options, budget, as_drawn=case)
    result = answer(engine, attempts)
    if not result.solved:
        return Orientation(result)
    modes = {
        (table, name): engine.model.configuration.get((table, name), allowed[0])
        for table in edge_tables()
        for name, edge in in_service(freed, table)
        if len(allowed := allowed_modes(edge)) > 1 or edge.is_bidirectional
    }
    # Between two flowing junctions, either direction would put a pipe at rest out of balance.
    resting = [key for key, mode in modes.items() if mode is Mode.AT_REST]
    undecided = [key for key in resting if not _touches_still_gas(case, key, result)]
    for key in undecided:
        del modes[key]
    oriented = _with_modes(freed, modes)
    if has_errors(check_case(oriented)):
        undecided += [key for key in modes if _touches_still_gas(case, key, result)]
        left = set(undecided)
        modes = {key: mode for key, mode in modes.items() if key not in left}
        oriented = _with_modes(freed, modes)

    def names(keys: Iterable[Key]) -> tuple[str, ...]:
        return tuple(".".join(key) for key in keys)

    return Orientation(
        result,
        oriented,
        turned=names(key for key, mode in modes.items() if mode.sign < 0),
        closed=names(key for key, mode in modes.items() if mode is Mode.CLOSED),
        bypassed=names(key for key, mode in modes.items() if mode.is_bypass),
        undecided=names(undecided),
    )


def _touches_still_gas(case: Case, key: Key, result: Result) -> bool:
    edge, junctions = getattr(case, key[0])[key[1]], result.state["junction"]
    return any(
        junctions[end]["h2_fraction"] is None for end in (edge.fr_junction, edge.to_junction)
    )


def _with_modes(case: Case, modes: dict[Key, Mode]) -> Case:
    tables = {table: dict(getattr(case, table)) for table, _ in modes}
    for (table, name), mode in modes.items():
        tables[table][name] = _fixed(tables[table][name], mode)
    oriented = case.replace(**tables)
    if Mode.CLOSED in modes.values() and oriented.requires_slack:
        # A closed valve may leave a part of the network without a slack.
        relaxed = oriented.replace(requires_slack=False)
        if check_case(relaxed) != check_case(oriented):
            return relaxed
    return oriented


def _fixed(edge: Edge, mode: Mode) -> Edge:
    changes: dict[str, object] = {"is_bidirectional": None}
    if hasattr(edge, "state"):
        changes["state"] = (
            "closed" if mode is Mode.CLOSED else "bypass" if mode.is_bypass else "open"
        )
    low, high = edge.flow_min, edge.flow_max
    if mode.sign < 0:
        changes |= {"fr_junction": edge.to_junction, "to_junction": edge.fr_junction}
        changes["geometry"] = edge.geometry and edge.geometry[::-1]
        changes |= {name: None for name in edge.field_names if name.endswith("_setpoint")}
        low, high = (None if limit is None else 0.0 - limit for limit in (high, low))
    if mode is not Mode.CLOSED:
        changes |= {"flow_min": low if low is not None and low > 0 else None, "flow_max": high}
    else:
        del changes["is_bidirectional"]  # Its flow limits may depend on that.
    changes |= {name: None for name in ("has_bypass", "compresses_reverse") if hasattr(edge, name)}
    return edge.replace(**changes)
