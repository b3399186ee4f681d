"""Unfolding a large graph: edges pull, and all nodes push each other away.

Stress alone piles up the branches of a bushy network, which has more nodes within some distance
than a plane has room for. Here trunks stretch until their branches lie side by side.
"""

from typing import Any

import numpy as np
from scipy import fft, sparse
from scipy.sparse.linalg import splu

ROUNDS = 120
FALLOFFS = (1.0, 1.9)
"""Powers of distance by which the push fades: the first parts branches, the second opens twigs."""


def unfolded(points: Any, graph: Any) -> Any:
    size = len(points)
    cells = 96 if size <= 1000 else 160 if size <= 4000 else 256
    offsets = fft.fftfreq(2 * cells, 1 / (2 * cells))
    apart = offsets[:, None] + 1j * offsets
    laplacian = sparse.diags_array(graph.sum(axis=1)) - graph
    damped = sparse.csc_array(2 * laplacian + 0.01 * sparse.eye_array(size))
    system = splu(damped, "MMD_AT_PLUS_A")
    for falloff in FALLOFFS:
        law = apart / (np.abs(apart) ** 2 + 0.5) ** ((falloff + 1) / 2)
        kernel = fft.fft2(law.astype(np.complex64))
        for turn in range(ROUNDS):
            pull, push = laplacian @ points, _repulsion(points, kernel, cells)
            # In balance, so that the drawing as a whole neither grows nor shrinks.
            forces = push * np.vdot(points, pull).real / np.vdot(points, push).real - pull
            step = system.solve(np.column_stack([forces.real, forces.imag])) @ [1, 1j]
            points = points + step * min(1, 2 * (1 - turn / ROUNDS))
    return points


def _repulsion(points: Any, kernel: Any, cells: int) -> Any:
    """The push of all nodes on each, by convolution on a grid."""
    x, y = points.real - points.real.min(), points.imag - points.imag.min()
    scale = (cells - 1.001) / max(x.max(), y.max())
    (across, column), (up, row) = np.modf(x * scale), np.modf(y * scale)
    corner = (column * 2 * cells + row).astype(int)
    corners = corner + np.array([[0], [1], [2 * cells], [2 * cells + 1]])
    shares = np.array([(1 - across) * (1 - up), (1 - across) * up, across * (1 - up), across * up])
    density = np.bincount(corners.ravel(), shares.ravel(), kernel.size).reshape(kernel.shape)
    field = fft.ifft2(fft.fft2(density.astype(np.float32)) * kernel).ravel()
    push = (field[corners] * shares).sum(axis=0)
    return push - push.mean()
