"""The graph searches that every layer uses."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Generic, Literal, TypeVar

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

Link = tuple[int, int]
Adjacency = Sequence[Sequence[int]]
Vertex = TypeVar("Vertex", bound=Hashable)


def adjacency_of(size: int, links: Iterable[Link]) -> list[list[int]]:
    """By node, those that its links lead to."""
    adjacency: list[list[int]] = [[] for _ in range(size)]
    for tail, head in links:
        adjacency[tail].append(head)
    return adjacency


def reach(adjacency: Adjacency, starts: Iterable[int], avoid: Iterable[int] = ()) -> bytearray:
    """By node, whether a path leads to it from one of ``starts`` without touching ``avoid``."""
    seen, closed = bytearray(len(adjacency)), set(avoid)
    queue = list(set(starts) - closed)
    for node in (*queue, *closed):
        seen[node] = 1
    for node in queue:
        for other in adjacency[node]:
            if not seen[other]:
                seen[other] = 1
                queue.append(other)
    for node in closed:
        seen[node] = 0
    return seen


def between(
    size: int,
    links: Sequence[Link],
    starts: Iterable[int],
    ends: Iterable[int],
    avoid: Iterable[int] = (),
) -> set[int]:
    """The nodes on the ways from one of ``starts`` to one of ``ends``."""
    after = reach(adjacency_of(size, links), starts, avoid)
    before = reach(adjacency_of(size, ((head, tail) for tail, head in links)), ends, avoid)
    return {node for node in range(size) if after[node] and before[node]}


def dead_ends(size: int, links: Iterable[Link], busy: set[int]) -> set[int]:
    """The nodes of the branches that end without reaching a ``busy`` node."""
    near: list[set[int]] = [set() for _ in range(size)]
    for tail, head in links:
        near[tail].add(head)
        near[head].add(tail)
    ends = [node for node in range(size) if len(near[node]) < 2 and node not in busy]
    for node in ends:
        for other in near[node]:
            near[other].discard(node)
            if len(near[other]) == 1 and other not in busy:
                ends.append(other)
    return set(ends)


def label_parts(
    size: int, links: "ArrayLike", connection: Literal["weak", "strong"] = "weak"
) -> "NDArray[np.intp]":
    """By node, the number of its connected part. A sound case is checked without these imports."""
    import numpy as np
    from scipy.sparse import coo_array, csgraph

    tails, heads = np.asarray(links, dtype=np.intp).reshape(-1, 2).T
    graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
    return csgraph.connected_components(graph, connection=connection)[1]


class Groups(Generic[Vertex]):
    """Union-find. Those of scipy and networkx take longer to import than a case to read."""

    def __init__(self) -> None:
        self._leader: dict[Vertex, Vertex] = {}

    def join(self, first: Vertex, second: Vertex) -> bool:
        """Whether they were in different sets until now."""
        first, second = self.find(first), self.find(second)
        self._leader[second] = first
        return first != second

    def find(self, node: Vertex) -> Vertex:
        while (above := self._leader.get(node, node)) != node:
            self._leader[node] = self._leader.get(above, above)
            node = self._leader[node]
        return node


def connected_parts(
    nodes: Iterable[Vertex], links: Iterable[tuple[Vertex, Vertex]]
) -> list[list[Vertex]]:
    """The nodes, in the sets that links among them join. Their order is kept."""
    known, groups = dict.fromkeys(nodes), Groups[Vertex]()
    for tail, head in links:
        if tail in known and head in known:
            groups.join(tail, head)
    parts: dict[Vertex, list[Vertex]] = {}
    for node in known:
        parts.setdefault(groups.find(node), []).append(node)
    return list(parts.values())
