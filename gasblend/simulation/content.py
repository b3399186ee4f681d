"""The gas inside each pipe, which may lag behind that at its ends while a network settles."""

from typing import NamedTuple

from gasblend.arrays import Vector
from gasblend.simulation.friction import PipeLaws
from gasblend.simulation.mixing import Streams


class Content(NamedTuple):
    """The blend in each pipe and resistor, and its derivatives."""

    blend: Vector
    by_tail: Vector
    by_head: Vector
    by_flow: Vector


class Memory(NamedTuple):
    """What the pipes held a step of time ago. In a steady state they remember nothing."""

    blend: Vector | float = 0.0
    inertia: Vector | float = 0.0
    """For each pipe, the flow that renews half its gas in one step."""
    flow: Vector | float = 0.0
    damping: Vector | float = 0.0
    """For each pipe, the scaled squared pressure that it takes to change its flow by a unit."""


def pipe_content(
    friction: PipeLaws, streams: Streams, blends: Vector, memory: Memory, is_over: bool = False
) -> Content:
    """Until the step ``is_over``, a pipe with inertia lets in only gas whose weight brakes it.

    Gas that drives it on would give the step several solutions.
    """
    forward, backward, slope = (each[friction.edges] for each in streams)
    at_tail, at_head = blends[:, friction.tail], blends[:, friction.head]
    is_open = is_over | (memory.inertia == 0)
    ahead = is_open | (friction.lift * (friction.lightness @ (at_tail - memory.blend)) < 0)
    back = is_open | (friction.lift * (friction.lightness @ (at_head - memory.blend)) > 0)
    total = forward * ahead + backward * back + memory.inertia + 1e-300
    by_tail, by_head = forward * ahead / total, backward * back / total
    blend = (1 - by_tail - by_head) * memory.blend + by_tail * at_tail + by_head * at_head
    change = ahead * slope * (at_tail - blend) - back * (1 - slope) * (at_head - blend)
    return Content(blend, by_tail, by_head, change / total)
