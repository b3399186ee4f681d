"""Searches of a graph whose nodes are numbered from 0."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

Link = tuple[int, int]


def label_parts(size: int, links: Sequence[Link], connection: str = "weak") -> Any:
    """By node, the number of its connected part."""
    return connected_components(_graph(size, links), connection=connection)[1]


def reached(size: int, links: Sequence[Link], starts: Sequence[int]) -> set[int]:
    """The nodes that the links lead to from any of the starts, and the starts."""
    graph = _graph(size + 1, [*links, *((size, start) for start in starts)])
    return set(breadth_first_order(graph, size, return_predecessors=False)[1:].tolist())


def _graph(size: int, links: Sequence[Link]) -> Any:
    ends = np.array(links, dtype=np.int64).reshape(-1, 2).T
    return sparse.csr_array((np.ones(len(links)), tuple(ends)), shape=(size, size))
