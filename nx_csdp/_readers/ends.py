"""Read ``ends``, and turn the route into ranges of degrees and a number of edges."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nx_csdp._problem.edges import Integers
from nx_csdp._problem.sides import graph_names
from nx_csdp._readers.nodes import Nodes


@dataclass(frozen=True)
class Ends:
    """A connected subgraph with no degree above 2 is a cycle or, with one edge fewer, a path."""

    first: int | None  # None where the end is free.
    last: int | None
    names: Sequence[Hashable]  # The nodes' names, as `Solution.route` gives them.
    directed: bool

    @property
    def closed(self) -> bool:
        return self.first is not None and self.first == self.last

    @property
    def num_edges(self) -> int | None:
        """The number of edges in a route with a free end. Otherwise None: the degrees settle it."""
        return None if None not in (self.first, self.last) else max(len(self.names) - 1, 0)

    def degree_range(self) -> tuple[Integers, Integers]:
        """Each node's least and greatest degree.

        A directed graph has the out-degrees and then the in-degrees, each raised by 1 for a link.
        """
        # By node: the edges by which the route leaves it, and those by which it enters.
        upper = np.full((2, len(self.names)), int(len(self.names) > 1))
        lower = upper.copy()
        if not self.closed:
            for side, end, other in ((0, self.last, self.first), (1, self.first, self.last)):
                if end is not None:
                    lower[side, end] = upper[side, end] = 0
                else:
                    lower[side, np.arange(len(self.names)) != other] = 0
        if self.directed:
            return lower.ravel() + 1, upper.ravel() + 1
        return np.maximum(lower.sum(axis=0), upper.max(axis=0)), upper.sum(axis=0)


def read_ends(given: Any, nodes: Nodes) -> Ends:
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise TypeError(f"ends must be a pair of nodes, with None for a free end, not {given!r}")
    directed = nodes.sides is not None and nodes.sides.directed
    if directed:
        nodes = nodes.halves[0]
    elif nodes.sides is not None:
        nodes = Nodes(graph_names(*(half.labels for half in nodes.halves)))
    named = iter(nodes.find([end for end in given if end is not None], "ends"))
    first, last = (None if end is None else next(named) for end in given)
    return Ends(first, last, nodes.labels, directed)
