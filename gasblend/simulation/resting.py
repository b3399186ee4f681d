"""The pipes in which a dispatch leaves the gas at rest, or all but.

Still gas may be any blend, and on a slope the pressures depend on which. In a loop, the
optimiser's rounding would also set it moving, or turn a trickle and with it the weight of the gas.
So these pipes are first taken as they were left.
"""

import numpy as np

from gasblend.arrays import Vector
from gasblend.simulation.control import Equation, Setting
from gasblend.simulation.friction import PipeLaws
from gasblend.simulation.grid import Grid
from gasblend.topology.graphs import Groups
from gasblend.verification.readings import TOLERANCE

TRICKLE = 1e-4
"""As a share of the mean withdrawal."""


def resting_settings(grid: Grid) -> dict[int, Setting]:
    """These pipes keep their flow or, where a pressure depends on them, the ratio of their ends."""
    if (dispatch := grid.plan.dispatch) is None:
        return {}
    flows = np.array([dispatch["pipe"][name]["flow"] for name in grid.tables["pipe"].ids])
    slow = np.flatnonzero(np.abs(flows) < TRICKLE * grid.flow_scale)
    is_link = grid.passes_pressure()
    is_link[slow] = False
    part = grid.parts(is_link).tolist()
    groups, settings = Groups[int](), {}
    for edge in sorted(slow.tolist(), key=lambda edge: -abs(flows[edge])):
        tail, head = grid.tail[edge], grid.head[edge]
        start, end = (dispatch["junction"][grid.ids[node]]["pressure"] for node in (tail, head))
        if not (start and end):
            continue
        if not groups.join(part[tail], part[head]):
            settings[edge] = Setting(Equation.FLOW, float(flows[edge]))
        elif not flows[edge]:
            settings[edge] = Setting(Equation.RATIO, end / start)
    return settings


def can_rest(
    friction: PipeLaws, resting: dict[int, Setting], pressure: Vector, flow: Vector, blend: Vector
) -> bool:
    """Whether these pipes have kept their flow, and the gas in each explains its pressures."""
    pipes, flow = list(resting), flow[friction.edges]
    if any(flow[edge] for edge in pipes if resting[edge].equation is Equation.RATIO):
        return False
    squares = (pressure / friction.pressure_scale) ** 2
    upstream = blend[:, np.where(flow > 0, friction.tail, friction.head)]
    blends = (
        np.where(flow == 0, still, upstream) for still in np.array(friction.gases.pure)[..., None]
    )
    errors = np.array([friction.linearise(squares, flow, each).error[pipes] for each in blends])
    size = np.maximum(squares[friction.tail], squares[friction.head])[pipes]
    return bool(
        np.all(np.maximum(errors.min(axis=0), -errors.max(axis=0)) < 0.9 * TOLERANCE * size)
    )
