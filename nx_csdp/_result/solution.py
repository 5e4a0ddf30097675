"""The answer to a request."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import igraph
import networkx as nx
import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.certificate import Certificate, Layers, Proof
from nx_csdp._problem.edges import as_igraph


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A subgraph, with its weight and a proved bound on the weight of any other.

    Attributes
    ----------
    edges : ndarray of shape (m, 2)
        The chosen edges, sorted, each with its smaller end first. A node is its row in a
        matrix or in `Points`, or its place in a graph's order of nodes.
    weight : int or float
        Their total weight: an ``int`` if the weights were given as integers.
    bound : int or float
        No subgraph that meets the request is better than this.
    gap : float
        ``abs(bound - weight) / max(abs(bound), abs(weight))``, or 0 where the two are equal.
    status : {"optimal", "feasible"}
        ``"optimal"`` is proved: exactly for whole weights, and otherwise to within 1e-9 of the
        subgraph's total absolute weight.
    certified : bool
        The solution carries a certificate of its ``bound``, which `verify` checks.

    Examples
    --------
    >>> import nx_csdp
    >>> solution = nx_csdp.solve([[0, 5, 1], [5, 0, 2], [1, 2, 0]], [1, 2, 1])
    >>> solution
    <Solution: optimal, 3 nodes, 2 edges, weight 7, bound 7, gap 0%>
    >>> solution.to_networkx().edges(data="weight")
    EdgeDataView([(0, 1, 5), (1, 2, 2)])
    """

    __module__ = "nx_csdp"

    edges: NDArray[np.int64]
    weight: float
    bound: float
    gap: float
    status: Literal["optimal", "feasible"]
    _edge_weights: NDArray[Any]
    _labels: Sequence[Hashable]
    _certificate: Certificate | Layers  # The factor's.
    # Pickles of format 1 lack the fields from here on, and so take these defaults.
    certified: bool = False
    _proof: Proof | None = None  # Where the bound is tighter than the factor's.

    def __repr__(self) -> str:
        return (
            f"<Solution: {self.status}, {len(self._labels)} nodes, {len(self.edges)} edges, "
            f"weight {shown(self.weight)}, bound {shown(self.bound)}, gap {100 * self.gap:.3g}%>"
        )

    def to_networkx(self) -> nx.Graph:
        """Return an ``nx.Graph`` with ``weight`` on its edges and the ``csdp_`` attributes."""
        graph = nx.Graph(**summary(self))
        labels = self._labels
        graph.add_nodes_from(labels)
        weighted = zip(*self.edges.T.tolist(), self._edge_weights.tolist(), strict=True)
        graph.add_weighted_edges_from((labels[u], labels[v], weight) for u, v, weight in weighted)
        return graph

    def to_igraph(self) -> igraph.Graph:
        """Return an ``igraph.Graph`` with ``weight`` on its edges and the ``csdp_`` attributes."""
        graph = as_igraph(self.edges, len(self._labels))
        graph.es["weight"] = self._edge_weights.tolist()
        for name, value in summary(self).items():
            graph[name] = value
        return graph

    def to_scipy_sparse(self) -> Any:
        """Return a symmetric ``csr_array`` of the weights, which stores zeros too. Needs SciPy."""
        from scipy.sparse import csr_array

        ends = np.concatenate([self.edges, self.edges[:, ::-1]], dtype=np.int32)
        shape = (len(self._labels), len(self._labels))
        return csr_array((np.tile(self._edge_weights, 2), tuple(ends.T)), shape=shape)


def summary(solution: Solution) -> dict[str, Any]:
    """The attributes of a result graph: flat, so that every file format takes them."""
    return {
        f"csdp_{name}": getattr(solution, name) for name in ("weight", "bound", "gap", "status")
    }


def shown(number: float) -> str:
    """An integer may be too long for a float, or for `str`."""
    return f"{Decimal(number):.40g}" if isinstance(number, int) else f"{number:.15g}"
