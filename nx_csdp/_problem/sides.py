"""How rows against columns, and arcs, become the edges of one undirected graph."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Edges, pair_up


@dataclass(frozen=True)
class Sides:
    """The rows are the first nodes, and the columns the rest. Every edge joins the two sides.

    A directed graph has a row and a column for each node: an arc joins its tail's row to its
    head's column. To connect it, each node's two halves are tied by a *link*, a required edge of
    weight 0. The whole is then connected just when the arcs are weakly connected.
    """

    rows: int
    directed: bool = False
    linked: bool = False

    @property
    def links(self) -> Edges:
        nodes = np.arange(self.rows * self.linked)
        return pair_up(nodes, self.rows + nodes)

    def as_edges(self, pairs: NDArray[Any]) -> NDArray[Any]:
        """The edges that stand for some of the caller's pairs."""
        return pairs + np.array([0, self.rows], dtype=np.int32)

    def is_given(self, edges: NDArray[Any]) -> NDArray[np.bool_]:
        """Return a mask of the edges that are not links. Each edge must have its row first."""
        return edges[:, 1] - edges[:, 0] != (self.rows if self.linked else 0)

    def as_pairs(self, edges: Edges) -> Edges:
        return edges - np.array([0, self.rows], dtype=np.int32)


def graph_names(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> Sequence[Hashable]:
    """Names for rows and columns as the nodes of one graph: their labels, unless they share any."""
    return [*rows, *columns] if set(rows).isdisjoint(columns) else range(len(rows) + len(columns))
