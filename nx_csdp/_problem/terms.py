"""The caller's own words for the parts of a problem, so that messages can use them."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.sides import Sides

NAMES_SHOWN = 8


def terms_of(labels: Sequence[Hashable], sides: Sides | None) -> "Wording":
    if sides is None:
        return Wording(labels)
    return ArcWording(labels, sides) if sides.directed else TableWording(labels, sides)


class Wording:
    """For an undirected graph."""

    edge = "edge"
    # The number of links at each node, and in all. Links tie the halves of a directed graph's
    # nodes. The caller never sees them, so messages subtract them.
    own_links = links = 0

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self.labels = labels

    def keys(self, nodes: NDArray[Any]) -> list[Hashable]:
        return [self.labels[node] for node in nodes.tolist()]

    def names(self, nodes: NDArray[Any]) -> str:
        """Some nodes for a message, cut short."""
        keys = self.keys(nodes)
        shown, hidden = ", ".join(map(repr, keys[:NAMES_SHOWN])), len(keys) - NAMES_SHOWN
        return f"{shown} and {hidden} more" if hidden > 0 else shown

    def node(self, node: Any) -> str:
        return f"node {self.labels[node]!r}"

    def group(self, nodes: NDArray[Any]) -> str:
        return f"the nodes {self.names(nodes)}"

    def degree(self, node: Any) -> str:
        return "degree"

    def neighbours(self, node: Any) -> str:
        return "neighbours"

    def pair(self, ends: Iterable[int]) -> str:
        return f"{self.edge} {tuple(self.labels[end] for end in ends)!r}"

    def side(self, node: Any) -> str:
        """Return the words for the degrees of all nodes on this node's side."""
        return "the degrees"


class TableWording(Wording):
    """For rows against columns."""

    def __init__(self, labels: Sequence[Hashable], sides: Sides) -> None:
        self.labels, self.rows = labels, sides.rows

    def noun(self, node: Any) -> str:
        return "row" if node < self.rows else "column"

    def names(self, nodes: NDArray[Any]) -> str:
        parts = (
            part for part in (nodes[nodes < self.rows], nodes[nodes >= self.rows]) if len(part)
        )
        return " and ".join(
            f"{self.noun(part[0])}{'s' * (len(part) > 1)} {Wording.names(self, part)}"
            for part in parts
        )

    def node(self, node: Any) -> str:
        return f"{self.noun(node)} {self.labels[node]!r}"

    def group(self, nodes: NDArray[Any]) -> str:
        return f"the {self.names(nodes)}"

    def pair(self, ends: Iterable[int]) -> str:
        return f"edge ({', '.join(map(self.node, sorted(ends)))})"

    def side(self, node: Any) -> str:
        return f"the {self.noun(node)}s' degrees"


class ArcWording(Wording):
    """For a directed graph."""

    edge = "arc"

    def __init__(self, labels: Sequence[Hashable], sides: Sides) -> None:
        self.labels, self.count = labels, sides.rows
        self.own_links, self.links = int(sides.linked), sides.rows * sides.linked

    def keys(self, nodes: NDArray[Any]) -> list[Hashable]:
        return super().keys(np.unique(nodes % max(self.count, 1)))

    def degree(self, node: Any) -> str:
        return "out-degree" if node < self.count else "in-degree"

    def neighbours(self, node: Any) -> str:
        return "successors" if node < self.count else "predecessors"

    def side(self, node: Any) -> str:
        return f"the {self.degree(node)}s"
