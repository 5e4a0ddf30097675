"""Spanning forests of an array of edges, and the bridges and blocks that one reveals."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.traversal import DepthFirst
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, Mask, distinct, keys, pair_up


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

    def triconnected_parts(self, edges: NDArray[Any]) -> Integers:
        """Number the 3-edge-connected components of the forest's own ``edges``. O(m log m).

        Each edge outside the forest gets a random label, which is added, bit by bit, around its
        cycle (Pritchard and Thurimella). Bridges end at 0, and two edges that form a cut end equal.
        Each class of equal edges then gets random marks that cancel around any cycle, so the marks
        on a path tell whether it crosses a cut. Either step errs once in some 2 ** 63 pairs.
        """
        random, above = np.random.default_rng(0), np.asarray(self._search.edge)
        below = np.flatnonzero(above >= 0)
        label, mark = random.integers(1, 1 << 63, (2, len(edges)))
        label[above[below]] = 0
        at_node = np.zeros(len(above), np.int64)
        np.bitwise_xor.at(at_node, edges.ravel(), label.repeat(2))
        self._search.xor_upwards(at_node.data)
        label[above[below]] = at_node[below]
        order = np.argsort(label)
        firsts = np.flatnonzero(np.diff(label[order], prepend=0))
        mark[order[firsts]] ^= np.bitwise_xor.reduceat(mark[order], firsts)
        at_node = random.integers(1 << 63, size=len(above))  # The roots keep these.
        at_node[below] = mark[above[below]]
        self._search.xor_downwards(at_node.data)
        return np.unique(at_node, return_inverse=True)[1]

    def short_cycle(self, edges: NDArray[Any], through_root: bool) -> Edges:
        """A cycle that one of the forest's own ``edges`` closes, or no edges if none does.

        With ``through_root`` it holds the first root, if any cycle does. No edges may be parallel.
        """
        rank = np.asarray(self._search.rank)[edges]
        others = np.flatnonzero(np.isin(np.arange(len(edges)), self._search.edge, invert=True))
        if not len(others):
            return NO_EDGES
        top, bottom = np.sort(rank[others], axis=1).T
        best = np.lexsort((bottom - top, through_root & (top > 0)))[0]
        nodes = [self.order[bottom[best]]]
        while nodes[-1] != self.order[top[best]]:
            nodes.append(self.parent[nodes[-1]])
        return distinct(pair_up(nodes, np.roll(nodes, 1)))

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
