"""The parts into which a subgraph falls."""

import numpy as np

from nx_csdp._kernels.cuts.sweeps import Sweep
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import (
    NO_EDGES,
    Edges,
    Integers,
    Mask,
    both_ways,
    components_of,
    pair_up,
)
from nx_csdp._problem.forests import DepthFirstForest


class Pieces:
    """A partition of the nodes by the cuts that have fewer than ``need`` edges.

    Such a cut separates any two pieces, and there is one piece only if there is no such cut. With
    ``need`` 1 the pieces are the components, and with 2 the 2-edge-connected components.
    """

    def __init__(self, edges: Edges, node_count: int, need: int = 1) -> None:
        self.edges, self.node_count, self.need = edges, node_count, need
        self.of_node = self._split()
        self.count = int(self.of_node.max(initial=-1)) + 1

    @cached_property
    def is_bridge(self) -> Mask:
        mask = np.zeros(len(self.edges), dtype=bool)
        mask[DepthFirstForest(self.edges, self.node_count).bridges()] = True
        return mask

    @property
    def need_at_even_degrees(self) -> int:
        return self.need + self.need % 2

    def joins(self, edges: Edges) -> Mask:
        """Return a mask of the edges that count towards the ``need`` at both of their ends."""
        return self.leaves(edges) & self.leaves(edges[:, ::-1])

    def leaves(self, arcs: Edges) -> Mask:
        """Return a mask of the arcs that count towards the ``need`` of their first end's piece."""
        return self.of_node[arcs[:, 0]] != self.of_node[arcs[:, 1]]

    def useless_links(self, nodes: Mask) -> Edges:
        """Return the pairs from ``nodes`` to other pieces that do not count towards a ``need``."""
        return NO_EDGES

    @cached_property
    def is_thin(self) -> Mask:
        """By piece: do too few edges leave it? Of several pieces, at least one is thin."""
        arcs = both_ways(self.edges)
        leaving = np.bincount(self.of_node[arcs[self.leaves(arcs), 0]], minlength=self.count)
        return leaving < self.need

    def _split(self) -> Integers:
        if self.need == 1:
            return components_of(self.edges, self.node_count)
        if self.need == 2:
            return components_of(self.edges[~self.is_bridge], self.node_count)
        if self.need == 3:
            return DepthFirstForest(self.edges, self.node_count).triconnected_parts(self.edges)
        sweep, done = Sweep(self.edges, np.ones(len(self.edges)), np.arange(self.node_count)), 0
        while done < self.node_count:
            done = sweep.name_light_cuts(self.need, done)
        return np.unique(sweep.parent, return_inverse=True)[1]


class Blocks(Pieces):
    """The blocks of a connected subgraph with two nodes or more.

    With the largest block as the root, each other block hangs from a cut node, its *hinge*, which
    is not in its piece. An edge must leave the piece for a node other than the hinge.
    """

    @property
    def need_at_even_degrees(self) -> int:
        """The edges to a hinge can make up any parity."""
        return self.need

    def leaves(self, arcs: Edges) -> Mask:
        return super().leaves(arcs) & (arcs[:, 1] != self.hinge[self.of_node[arcs[:, 0]]])

    def useless_links(self, nodes: Mask) -> Edges:
        hanging = np.flatnonzero(nodes & (self.hinge[self.of_node] >= 0))
        return pair_up(hanging, self.hinge[self.of_node[hanging]])

    def _split(self) -> Integers:
        block, node = DepthFirstForest(self.edges, self.node_count).blocks()
        # In the tree of nodes and blocks, a node's parent is its piece, and a block's its hinge.
        count, sizes = self.node_count, np.bincount(block)
        root = int(sizes.argmax())
        tree = np.column_stack([node, count + block])
        parent = DepthFirstForest(tree, count + len(sizes), count + root).parent
        self.hinge = parent[count:]
        return parent[:count] - count
