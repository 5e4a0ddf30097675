"""Rule out edges, and rule in nodes, by what an answer must pay above the bound of some duals.

Orient a forest away from its roots. An answer with some arc also has a path to that arc from a
root. If its leaves are terminals, it has another from that arc to a terminal. It pays the reduced
costs of all three.
"""

from typing import Any

import numpy as np

from nx_csdp._verify.answers import Answers
from nx_csdp._verify.basics import Array
from nx_csdp._verify.priced import Priced

LONGEST = 2**52  # Paths are summed in floats, which are exact up to twice this.


class Paths:
    """An answer is of no interest once it costs ``room`` above the step's bound."""

    def __init__(
        self, answers: Answers, priced: Priced, on_nodes: Array, low: Array, high: Array, room: int
    ) -> None:
        self.answers, self.priced, self.low, self.room = answers, priced, low, room
        self.keeping = answers.keeping(on_nodes, low, high)
        # For each node that can be the one root: what it adds to the bound. None if not known.
        self.roots: dict[int, int] | None = None
        if answers.has_one_root and answers.stays[priced.order[0]]:
            self.roots = {int(priced.order[0]): 0}
        elif answers.most_components == 1 and not answers.has_one_root:
            least = answers.by_first_root(on_nodes, priced.as_root, priced.order, low, high)
            lowest = min(least.values())
            self.roots = {
                node: cost - lowest for node, cost in least.items() if cost - lowest < room
            }

    def staying_nodes(self) -> Any:
        """A mask of the nodes that every answer of interest keeps, or False if none is known.

        Unless the root is fixed, it is the first kept node in the order. An answer whose root comes
        later than a node lacks that node at no further cost.
        """
        if self.roots is None:
            return False
        stays, roots = self.keeping <= -self.room, list(self.roots)
        if not self.answers.has_one_root:
            rank = np.argsort(self.priced.order)
            stays &= rank > rank[roots].max()
            stays[roots] |= len(roots) == 1
        return stays

    def are_too_dear(self, edges: Array, reduced: Array, has_prize: Array) -> Array:
        """``edges`` must be all that are still open, and ``reduced`` their reduced costs."""
        answers, room, count = self.answers, self.room, self.answers.node_count
        is_oriented = answers.source >= 0 and self.roots == {answers.source: 0}
        is_directed = answers.count > count
        if not answers.is_forest or room >= LONGEST or (is_directed and not is_oriented):
            return np.zeros(len(edges), dtype=bool)
        # The bound has already paid for a forced or a negative edge, in its cheaper direction.
        length = np.maximum(reduced, 0) * (self.low[answers.first_edge :] == 0)
        arcs, edge = edges, np.arange(len(edges))
        if not is_oriented:
            rise = np.diff(self.priced.skew[edges])[:, 0]
            length = np.append(length + np.abs(rise) - rise, length + np.abs(rise) + rise)
            arcs, edge = np.vstack([edges, edges[:, ::-1]]), np.tile(edge, 2)
        is_link = np.diff(edges % count)[:, 0] == 0
        is_open = (length < room) & ~is_link[edge]
        arcs, length, edge = arcs[is_open] % count, length[is_open].astype(float), edge[is_open]
        total = length.copy()
        if self.roots is not None:
            total += _distances(count, arcs, length, self.roots, room)[arcs[:, 0]]
        if answers.leaves_are_terminals:
            terminals = dict.fromkeys(np.flatnonzero(answers.stays[:count] | has_prize).tolist(), 0)
            total += _distances(count, arcs[:, ::-1], length, terminals, room)[arcs[:, 1]]
        return ~is_link & (np.bincount(edge[total < room], minlength=len(edges)) == 0)


def _distances(count: int, arcs: Array, length: Array, starts: dict[int, int], limit: int) -> Any:
    """From the nearest of some nodes, each of which starts at a distance of its own."""
    # SciPy is slow to import.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    tails, heads = np.append(arcs[:, 0], [count] * len(starts)), np.append(arcs[:, 1], list(starts))
    ends = tails.astype(np.int32), heads.astype(np.int32)
    lengths = np.append(length, np.array(list(starts.values()), dtype=float))
    return dijkstra(csr_array((lengths, ends), shape=(count + 1,) * 2), indices=count, limit=limit)
