"""Sharing flows round loops so that the pressure drops agree."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from gasblend.arrays import Vector

NEWTON_STEPS = 5


def balance_loops(
    ends: list[tuple[int, int]], resistances: Vector, lifts: Vector, flows: Vector, outflows: Vector
) -> Vector:
    """Signed flows whose drops, resistance·flow·|flow| − lift, add up to zero round every loop.

    ``flows`` is a positive estimate, and ``outflows`` is by node what must leave through the arcs.
    """
    count, size = len(ends), len(outflows)
    places = np.array(ends).T.ravel(), np.tile(np.arange(count), 2)
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], count), places), shape=(size, count))
    least = 0.05 * flows
    for _ in range(NEWTON_STEPS):
        conductances = 1 / (2 * resistances * np.maximum(np.abs(flows), least))
        drops = resistances * flows * np.abs(flows) - lifts
        laplacian = incidence @ sparse.diags_array(conductances) @ incidence.T
        # Pressures count only by their differences, so a slight leak makes them unique.
        laplacian += sparse.diags_array(1e-12 * laplacian.diagonal() + 1e-12)
        right = outflows - incidence @ (flows - conductances * drops)
        pressures = splu(laplacian.tocsc(), permc_spec="MMD_AT_PLUS_A").solve(right)
        flows = flows + conductances * (incidence.T @ pressures - drops)
    return flows
