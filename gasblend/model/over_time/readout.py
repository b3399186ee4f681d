"""Between the variables of a period and the state of its case with segments."""

from typing import NamedTuple

import numpy as np

from gasblend.case.records import Case
from gasblend.case.result import State
from gasblend.gas.quality import blend_at
from gasblend.gas.rows import junction_rows
from gasblend.model.algebra import Algebra, Guess
from gasblend.model.modes import Mode
from gasblend.model.network import Arc, Network
from gasblend.model.over_time.period import Period
from gasblend.model.over_time.step import Step, ways
from gasblend.model.readout import read_state
from gasblend.topology.graphs import adjacency_of


class _Steady(NamedTuple):
    case: Case
    network: Network
    algebra: Algebra


def read_step(case: Case, step: Step, period: Period) -> State:
    """The period must hold this step's values, and is left with others."""
    network, algebra = step.network, period.algebra

    def along_its_flow(arc: Arc) -> Arc:
        if arc.is_idle or arc.key not in period.sides or algebra.flows[arc.key].value >= 0:
            return arc
        algebra.flows[arc.key].set_value(-algebra.flows[arc.key].value, skip_validation=True)
        mode = Mode.REVERSE_BYPASS if arc.mode.is_bypass else Mode.REVERSE
        return arc._replace(mode=mode, tail=arc.head, head=arc.tail)

    injecting = {key for key, amount in algebra.injections.items() if amount.value > 0}
    network = network._replace(
        arcs=list(map(along_its_flow, network.arcs)),
        consumers=[each for each in network.consumers if each.key not in injecting],
    )
    state = read_state(_Steady(case, network, algebra))
    if nodes := [cell.node for cell in step.cells]:
        # The gas in a segment counts even while it stands still.
        rows = [state["junction"][network.nodes[node].id] for node in nodes]
        blends, pressures = np.array(algebra.blend_values())[nodes].T, [r["pressure"] for r in rows]
        held = junction_rows(network.gases, pressures, blends, np.full(len(rows), True))
        for row, described in zip(rows, held, strict=True):
            row.update(described)
    for key, *_ in step.inventories:
        amount = period.links["inventory", key].after.value
        state[key[0]][key[1]]["inventory"] = amount * network.scales.flow * case.time.step
    return state


def start_period(step: Step, period: Period, state: State, length: float) -> None:
    """From a steady state with the same segments. Still gas is the nearest that flows."""
    network, algebra, (pressure, flow) = step.network, period.algebra, step.network.scales
    rows = [state["junction"][node.id] for node in network.nodes]
    blends = [blend_at(network.gases, row) for row in rows]
    queue = [node for node, row in enumerate(rows) if row["h2_fraction"] is not None]
    onward, seen = adjacency_of(len(rows), ways(network.arcs)), set(queue)
    for node in queue:
        for other in (each for each in onward[node] if each not in seen):
            blends[other] = blends[node]
            seen.add(other)
            queue.append(other)

    def found(key: tuple[str, str], field: str) -> float:
        return state[key[0]][key[1]].get(field, 0.0) / flow

    flows = {arc.key: arc.mode.sign * found(arc.key, "flow") for arc in network.arcs}
    flows |= {each.key: max(found(each.key, "withdrawal"), 0.0) for each in network.consumers}
    keys = (each.key for each in network.supplies)
    injected = {key: max(found(key, "injection") - found(key, "withdrawal"), 0.0) for key in keys}
    period.take(step)
    period.width.value = 1.0
    for key, side in period.sides.items():
        side.value = -1.0 if flows[key] < 0 else 1.0
    for key, *_ in step.inventories:
        held = found(key, "inventory") / length
        period.links["inventory", key].after.set_value(held, skip_validation=True)
    squares = [(row["pressure"] / pressure) ** 2 for row in rows]
    algebra.start_at(Guess(squares, blends, flows), period.parts, injected)
