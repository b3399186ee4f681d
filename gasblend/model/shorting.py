"""Pipes whose ends are held at one pressure, as beside an open valve, and so can carry nothing.

The flow in a pipe is the root of its drop, so the least error in a solver's pressures can send
much gas through one. That gas must go the lossless way before directions are read off.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from gasblend.arrays import Vector
from gasblend.model.components.pipe import Weymouth
from gasblend.model.modes import Key, Mode
from gasblend.model.network import Arc
from gasblend.model.prepare import list_components
from gasblend.model.presolve import tied_arcs
from gasblend.model.readout import NO_FLOW
from gasblend.model.rounding import round_to_configuration
from gasblend.model.smooth import SmoothModel
from gasblend.topology.graphs import label_parts

ROUNDS = 8
"""Each may turn or close an edge, and so tie or free others."""
RELUCTANCE = 1e-8
"""The conductance left to a shorted pipe, for where no lossless way exists."""


def without_shorted_flows(
    model: SmoothModel, flows: Mapping[Key, float], modes: Mapping[Key, Mode]
) -> tuple[dict[Key, float], dict[Key, Mode]]:
    """The signed flows, with the same balance at every junction, and the modes.

    A one-way unit that would have to run backwards closes instead, which frees the pipes.
    """
    flows, modes, size = dict(flows), dict(modes), len(model.network.nodes)
    for _ in range(ROUNDS):
        configuration = round_to_configuration(model, flows, modes)
        network = list_components(model.case, model.network.scales, configuration)
        arcs = [arc for arc in tied_arcs(network) if arc.key in flows]
        amounts = np.array([arc.mode.sign * flows[arc.key] for arc in arcs])
        is_pipe = np.array([isinstance(arc.law, Weymouth) for arc in arcs], dtype=bool)
        if not (amounts[is_pipe] > NO_FLOW).any():
            break
        step = _detour(size, arcs, amounts, is_pipe)
        is_one_way = np.array([len(model.passages[arc.key].ways(arc)) == 1 for arc in arcs])
        is_turned = is_one_way & ~is_pipe & (amounts + step < -NO_FLOW) & (step < 0)
        reach = np.divide(np.maximum(amounts, 0), -step, out=np.ones(len(arcs)), where=is_turned)
        part = label_parts(size, [arc.ends for arc in arcs])[[arc.tail for arc in arcs]]
        shortest = np.ones(size)
        np.minimum.at(shortest, part, reach)
        for arc, amount in zip(arcs, (amounts + shortest[part] * step).tolist(), strict=True):
            flows[arc.key] = arc.mode.sign * amount
        for position in np.flatnonzero(is_turned & (reach == shortest[part])):
            if model.passages[key := arcs[position].key].may_close:
                modes[key] = Mode.CLOSED
    return flows, modes


def _detour(size: int, arcs: list[Arc], amounts: Vector, is_pipe: NDArray[np.bool_]) -> Vector:
    """The least change to the flows that empties the pipes."""
    places = np.array([arc.ends for arc in arcs]).T.ravel(), np.tile(np.arange(len(arcs)), 2)
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], len(arcs)), places), (size, len(arcs)))
    conductances, shorted = np.where(is_pipe, RELUCTANCE, 1.0), amounts * is_pipe
    laplacian = incidence @ sparse.diags_array(conductances) @ incidence.T
    laplacian += sparse.diags_array(1e-14 * laplacian.diagonal() + 1e-20)
    return (
        conductances * (incidence.T @ splu(laplacian.tocsc()).solve(incidence @ shorted)) - shorted
    )
