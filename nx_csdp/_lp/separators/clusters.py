"""Cuts on the components that Kruskal's algorithm passes through, under the degrees' prices.

At the optimal prices, these are the only cuts that need a dual in a spanning tree, or in a subgraph
with a given number of edges. Adding only the most violated cuts can take hundreds of rounds to
reach the same bound.
"""

import numpy as np

from nx_csdp._kernels.cuts.families import CROSSED, PART, REST
from nx_csdp._kernels.cuts.hierarchy import Hierarchy
from nx_csdp._lp.separators.point import VIOLATION, Point
from nx_csdp._lp.separators.separator import Workshop
from nx_csdp._problem.edges import Integers

LINKS_FOR_NODE = 3  # The edges that Kruskal's algorithm gets for each node, beyond the point's.
LEVELS = 12  # The whole partitions that one round tries.


class KruskalSets:
    """The clusters that Kruskal's algorithm forms, one for each merge; see `Hierarchy`.

    Merge i made the cluster ``order[first[i] : stop[i]]``.
    """

    def __init__(self, point: Point, workshop: Workshop, without: int = -1) -> None:
        """The node ``without`` is in no cluster."""
        self.point, self.writer, model = point, workshop.writer, point.model
        near = np.flatnonzero(point.is_cheap(LINKS_FOR_NODE * point.count))
        near = near[(model.edges[near] != without).all(axis=1)]
        links, required = model.edges[near], model.required[near]
        key = model.cost[near] - workshop.degree_price[links].sum(axis=1)
        key[required] = key.min() if len(key) else 0
        order = np.lexsort((~required, key))
        merges = Hierarchy(point.count, point.edges, point.x, links[order])
        self.keys = key[order[np.asarray(merges.link)[: merges.count]]]
        head, size, self.parent, self.joined, self.inside = (
            np.asarray(each)[: merges.count]
            for each in (merges.head, merges.size, merges.parent, merges.joined, merges.inside)
        )
        self.order = np.asarray(merges.order)
        self.first = np.argsort(self.order)[head]
        self.stop = self.first + size
        point.work.charge(2000 + 2 * len(near) + len(model.edges) // 10)

    def write_light(self, limit: int) -> None:
        """Write the clusters whose cut is below ``limit``."""
        degrees = np.append(0, np.cumsum(self.point.degree[self.order]))
        cut = degrees[self.stop] - degrees[self.first] - 2 * self.inside
        self._write(np.flatnonzero(cut < limit - VIOLATION), CROSSED, apart=True)

    def write_crowded(self, random: np.random.Generator) -> None:
        """Write partitions: of one cluster with too many edges inside, or of all at one level."""
        surplus, excess = self.point.surplus, self.inside - (self.stop - self.first - 1)
        self._write(np.flatnonzero(excess > surplus + VIOLATION), PART, apart=True)
        # Level i is the partition after merge i. Its dual would be keys[i + 1] - keys[i], so levels
        # are drawn in proportion to that times their violation.
        violation = np.cumsum(self.joined - 1)[:-1] - surplus
        worth = np.cumsum(violation * (violation > VIOLATION) * np.diff(self.keys))
        if surplus > VIOLATION and worth.any():
            drawn = worth[-1] * (np.arange(LEVELS) + random.random()) / LEVELS
            for level in np.unique(np.searchsorted(worth, drawn)):
                parts = np.flatnonzero(self.parent[: level + 1] > level)
                self._write(parts[excess[parts] > -1], PART, apart=False)

    def _write(self, merges: Integers, role: int, apart: bool) -> None:
        ends_cut = np.full(len(merges), apart, dtype=np.int8)
        ends_cut[-1:] = True
        first, stop = self.first[merges].data, self.stop[merges].data
        other_role = REST if role == PART else role
        self.writer.write_sets(self.order.data, first, stop, ends_cut.data, role, other_role)
