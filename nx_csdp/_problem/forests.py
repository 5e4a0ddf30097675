"""Spanning forests of an array of edges, and the bridges and blocks that one reveals."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.traversal import DepthFirst
from nx_csdp._problem.edges import Integers, Mask, keys


class DepthFirstForest:
    """A depth-first forest whose first tree has the given root. Edges may be parallel."""

    def __init__(self, edges: NDArray[Any], node_count: int, root: int = 0) -> None:
        self._search = DepthFirst(node_count, edges, root)
        # The nodes, one tree after another. Each comes just before the rest of its subtree.
        self.order: Integers = np.array(self._search.order, np.int64)
        self.parent: Integers = np.array(self._search.parent, np.int64)  # -1 for a root.

    def bridges(self) -> Integers:
        """Return the bridges' places among the edges, in rising order."""
        edge, low, rank = map(np.asarray, (self._search.edge, self._search.low, self._search.rank))
        return np.sort(edge[(low == rank) & (edge >= 0)]).astype(np.int64)

    def blocks(self) -> tuple[Integers, Integers]:
        """Return two arrays, with an entry for each node of each block: the block, and the node.

        Blocks are numbered from 0.
        """
        below = np.flatnonzero(self.parent >= 0)
        entries, block = np.unique(np.asarray(self._search.block)[below], return_inverse=True)
        return np.append(block, np.arange(len(entries))), np.append(below, self.parent[entries])

    def is_cut_node(self) -> Mask:
        return np.bincount(self.blocks()[1], minlength=len(self.parent)) > 1


def lightest_forest(edges: NDArray[Any], node_count: int, weights: Any = None) -> Integers:
    """The places of the edges that Kruskal's algorithm takes, in the order that it takes them.

    Of equal weights the earlier edge comes first. Without weights, all are equal.
    """
    # SciPy is slow to import.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    order = np.arange(len(edges)) if weights is None else np.argsort(weights, kind="stable")
    # SciPy would add up parallel edges, and takes a weight of 0 for no edge. So it gets the first
    # edge of each pair, which weighs its rank plus 1.
    rank = np.unique(keys(edges)[order], return_index=True)[1]
    ends = tuple(edges[order[rank]].T.astype(np.int32))
    graph = csr_array((rank + 1.0, ends), shape=(node_count, node_count))
    return order[np.sort(minimum_spanning_tree(graph, overwrite=True).data).astype(np.int64) - 1]
