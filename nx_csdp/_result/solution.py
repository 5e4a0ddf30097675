"""The answer to a request."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from importlib import import_module
from typing import Any, Literal
from weakref import WeakKeyDictionary

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.certificate import Barrier, Certificate, Layers, Proof
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.sides import Sides, graph_names
from nx_csdp._readers.nodes import Nodes
from nx_csdp._result.route import NO_ROUTE, NO_ROUTES, Routes


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A subgraph, with its weight and a proved bound on the weight of any other.

    Attributes
    ----------
    edges : ndarray of shape (m, 2)
        The chosen edges, sorted, each with its smaller end first. A node is its row in a
        matrix or in `Points`, or its place in a graph's order of nodes. An arc has its tail
        first. For a `Bipartite` the pairs are ``(row, column)``, each counted from 0. A closed
        route of two nodes, out and back, lists its edge twice. With ``parallel=True``, a pair is
        listed once for each of its chosen edges.
    edge_ids : ndarray of shape (m,), or None
        For each of ``edges``, its position in the input's own list: a table's rows, ``G.edges``,
        or igraph's ids. So ``table.iloc[solution.edge_ids]`` has the chosen rows. None for a
        matrix or points, which list no edges.
    weight : int or float
        Their total weight: an ``int`` if the weights were given as integers. The penalties of the
        nodes left out are added when minimising, and taken off when maximising. So are those for
        passing a limit.
    usage : list of dict, or None
        For each of ``limits``, its sums. The key is the group, or ``None`` without ``by``. For a
        `DegreeLimit` it is each kept node's label, or with ``by`` the pair ``(node, group)`` of
        each sum that is not 0. None for a request without limits.
    bound : int or float
        No subgraph that meets the request is better than this.
    gap : float
        ``abs(bound - weight) / max(abs(bound), abs(weight))``, or 0 where the two are equal.
    status : {"optimal", "feasible"}
        ``"optimal"`` is proved: exactly for whole weights, and otherwise to within 1e-9 of the
        subgraph's total absolute weight. Where huge weights would let that tolerance hide the rest,
        the proof is exact to the last bit of every float. A ``"feasible"`` solution has a gap above
        0, though it may be as small as the last bit of ``weight``.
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
    _labels: Sequence[Hashable]  # Of the nodes, or of a `Bipartite`'s rows.
    _certificate: Certificate | Layers | None  # Proves the best factor, if one was solved.
    # Pickles of format 1 lack the fields from here on, and so take these defaults.
    certified: bool = False
    _proof: Proof | None = None  # The certificate of a bound that is tighter than the factor's.
    _column_labels: Sequence[Hashable] | None = None  # Only for a `Bipartite`.
    _directed: bool = False
    _keys: Sequence[Hashable] | None = None  # Of a multigraph's chosen edges.
    _barrier: Barrier | None = None  # Proves that no more edges fit, for ``num_edges="max"``.
    # Pickles of format 2 lack the fields from here on. Both number nodes as `_as_one_graph` does.
    _start: int | None = None  # The first node of a route that was asked for with ``ends``.
    _left_out: tuple[int, ...] = ()  # Sorted.
    # Pickles of format 3 lack the fields from here on.
    edge_ids: NDArray[np.int64] | None = None
    # These two serve only `draw`, and number the nodes as `_as_one_graph` does.
    _needed: tuple[int, ...] | None = None  # The nodes that had to stay. None if all had to.
    _points: NDArray[np.float64] | None = None  # In the plane, or on the unit sphere.
    usage: list[dict[Hashable, float]] | None = None

    @property
    def labels(self) -> Any:
        """The nodes' names, as a sequence: ``labels[i]`` is the node that ``edges`` calls ``i``.

        For a `Bipartite` it is a tuple of two, the rows' and the columns'.
        """
        return self._labels if self._column_labels is None else (self._labels, self._column_labels)

    @property
    def left_out(self) -> Any:
        """The optional nodes that were left out: a sorted array, numbered as in ``edges``.

        For a `Bipartite` it is a tuple of two, the rows and the columns.
        """
        nodes, rows = np.array(self._left_out, dtype=np.int64), len(self._labels)
        if self._column_labels is None:
            return nodes
        return nodes[nodes < rows], nodes[nodes >= rows] - rows

    def __repr__(self) -> str:
        nodes = f"{len(self._labels)} nodes"
        if self._column_labels is not None:
            nodes = f"{len(self._labels)} rows, {len(self._column_labels)} columns"
        if self._left_out:
            nodes += f", {len(self._left_out)} left out"
        edges = f"{len(self.edges)} {'arc' if self._directed else 'edge'}"
        edges += "s" * (len(self.edges) != 1)
        return (
            f"<Solution: {self.status}, {nodes}, {edges}, "
            f"weight {shown(self.weight)}, bound {shown(self.bound)}, gap {100 * self.gap:.3g}%>"
        )

    def route(self, start: Hashable | None = None) -> list[Hashable]:
        """List the nodes, by label, along edges that form one cycle or one path.

        A cycle's first node is not repeated. Arcs are followed forwards. Nodes with no edge are
        left out. A `Bipartite`'s are named as in `to_networkx`.

        Parameters
        ----------
        start : node, optional
            Any node of a cycle, or an end of a path. By default a route asked for with ``ends``
            runs from the first to the second, and any other starts as early in the input as it can.

        Raises
        ------
        ValueError
            If the edges form anything else, or cannot start there.

        Examples
        --------
        >>> import nx_csdp
        >>> W = [[0, 9, 1], [1, 0, 9], [9, 1, 0]]
        >>> nx_csdp.solve(W, 1, maximize=False, directed=True).route()
        [0, 2, 1]
        """
        names, edges, first = self._kept_graph()
        if start is not None:
            if self._left_out and Nodes(names).by_label([start]) == [-1]:
                Nodes(self._as_one_graph()[0]).find([start], "start")
                raise ValueError(f"start is {start!r}, which was left out")
            (first,) = Nodes(names).find([start], "start")
        return [names[node] for node in Routes(edges, names, self._directed, NO_ROUTE).only(first)]

    def routes(self) -> list[list[Hashable]]:
        """List each component as `route` would, a lone node too, in the order of the input.

        Raises
        ------
        ValueError
            If a component is neither a cycle nor a path.

        Examples
        --------
        >>> import nx_csdp
        >>> nx_csdp.solve([[0, 1, 9], [1, 0, 2], [9, 2, 0]], max_degree=1, connected=False).routes()
        [[0, 2], [1]]
        """
        names, edges, first = self._kept_graph()
        routes = Routes(edges, names, self._directed, NO_ROUTES).all(first)
        return [[names[node] for node in route] for route in routes]

    def to_pandas(self) -> Any:
        """Return a ``DataFrame`` of the edges' ``source``, ``target`` and ``weight``, by label."""
        pd = import_module("pandas")
        sources, targets = self.edges.T.tolist()
        # Left to itself, pandas would try to make floats of long integers.
        weights = pd.Series(self._edge_weights, dtype=self._edge_weights.dtype)
        return pd.DataFrame(
            {
                "source": [self._labels[node] for node in sources],
                "target": [self._targets[node] for node in targets],
                "weight": weights,
            }
        )

    def to_networkx(self) -> nx.Graph:
        """Return a graph with ``weight`` on its edges and the ``csdp_`` attributes.

        It is directed, or a multigraph with the chosen keys, if the input was. A `Bipartite`'s
        nodes have the attribute ``bipartite``. They keep their labels where the two sides share
        none, and otherwise are numbered, rows first.
        """
        names, edges = self._as_one_graph()
        graph = empty_graph_for(self)
        graph.graph.update(summary(self))
        graph.add_nodes_from(names)
        if self._column_labels is not None:
            for at, name in enumerate(names):
                graph.nodes[name]["bipartite"] = int(at >= len(self._labels))
        columns = [[names[end] for end in ends] for ends in edges.T.tolist()]
        if self._keys is not None:
            columns.append(list(self._keys))
        data = ({"weight": weight} for weight in self._edge_weights.tolist())
        graph.add_edges_from(zip(*columns, data, strict=True))
        graph.remove_nodes_from(names[node] for node in self._left_out)
        return graph

    def to_igraph(self) -> Any:
        """Return an ``igraph.Graph`` with ``weight`` on its edges and the ``csdp_`` attributes.

        Labels that are strings become ``name``, a multigraph's keys ``key``, and the side of a
        `Bipartite`'s node ``type``. If any nodes were left out, ``node`` numbers the rest.
        """
        import igraph

        names, edges = self._as_one_graph()
        graph = igraph.Graph(len(names), list(zip(*edges.T.tolist(), strict=True)), self._directed)
        graph.es["weight"] = self._edge_weights.tolist()
        if set(map(type, names)) == {str}:
            graph.vs["name"] = list(names)
        if self._keys is not None:
            graph.es["key"] = list(self._keys)
        if self._column_labels is not None:
            graph.vs["type"] = [at >= len(self._labels) for at in range(len(names))]
        if self._left_out:
            graph.vs["node"] = range(len(names))
            graph.delete_vertices(self._left_out)
        for name, value in summary(self).items():
            graph[name] = value
        return graph

    def to_scipy_sparse(self) -> Any:
        """Return a ``csr_array`` of the weights, which stores zeros too. Needs SciPy.

        It is symmetric, unless the input was directed or a `Bipartite`. The weights of parallel
        edges are added up, as in ``nx.to_scipy_sparse_array``.
        """
        from scipy.sparse import csr_array

        # SciPy would add up the weights of an edge that a route takes twice.
        is_trip = self._start is not None and len(self.edges) == 2 and np.array_equal(*self.edges)
        once = slice(1 if is_trip else None)
        ends, weights = self.edges[once].astype(np.int32), self._edge_weights[once]
        if weights.dtype == object:
            if max(map(abs, weights), default=0) >> 63:
                raise OverflowError("SciPy cannot hold integers this long; use to_networkx()")
            weights = weights.astype(np.int64)
        if self._column_labels is None and not self._directed:
            ends, weights = np.concatenate([ends, ends[:, ::-1]]), np.tile(weights, 2)
        return csr_array((weights, tuple(ends.T)), shape=(len(self._labels), len(self._targets)))

    @property
    def _targets(self) -> Sequence[Hashable]:
        """The labels of the edges' second ends."""
        return self._labels if self._column_labels is None else self._column_labels

    def _kept_graph(self) -> tuple[Sequence[Hashable], NDArray[Any], int | None]:
        """As `_as_one_graph` without the nodes left out, and the start's place among the rest."""
        names, edges = self._as_one_graph()
        if not self._left_out:
            return names, edges, self._start
        kept = np.delete(np.arange(len(names)), self._left_out)
        start = None if self._start is None else int(np.searchsorted(kept, self._start))
        return [names[node] for node in kept.tolist()], np.searchsorted(kept, edges), start

    def _as_one_graph(self) -> tuple[Sequence[Hashable], NDArray[Any]]:
        """The names of all the nodes, and the edges by their places among those."""
        if self._column_labels is None:
            return self._labels, self.edges
        return graph_names(self._labels, self._column_labels), Sides(len(self._labels)).as_edges(
            self.edges
        )


# The `Solution` behind each graph that a graph function has returned, for `verify` and `draw`.
# It is kept here so that the graph holds nothing that a file format would refuse.
SOLUTION_OF: WeakKeyDictionary[nx.Graph, Solution] = WeakKeyDictionary()


def empty_graph_for(solution: Solution) -> nx.Graph:
    if solution._keys is None:
        return nx.DiGraph() if solution._directed else nx.Graph()
    return nx.MultiDiGraph() if solution._directed else nx.MultiGraph()


def named_edges(solution: Solution, as_sides: bool) -> Any:
    """The edges alone, as a graph whose nodes are named as in `Solution.to_networkx`.

    With ``as_sides``, a `Bipartite`'s are pairs of labels. A graph may have to number its nodes,
    and those numbers would name other columns once a row is gone.
    """
    if as_sides and solution._column_labels is not None:
        rows, columns = solution.labels
        return [(rows[row], columns[column]) for row, column in solution.edges.tolist()]
    names, edges = solution._as_one_graph()
    pairs = ((names[one], names[other]) for one, other in edges.tolist())
    return nx.from_edgelist(pairs, empty_graph_for(solution))


def in_callers_terms(problem: Problem, edges: Edges) -> dict[str, Any]:
    """Return the fields of a `Solution` that describe ``edges`` as the input names them."""
    sides, labels, listing = problem.sides, problem.labels, problem.listing
    if sides is not None:
        edges = edges[sides.is_given(edges)]
    listed = {}
    if listing is not None:
        places = listing.places(edges)
        listed = {"edge_ids": listing.ids[places], "_keys": listing.keys_at(places)}
    return listed | {
        "edges": (edges if sides is None else sides.as_pairs(edges)).astype(np.int64),
        "_edge_weights": problem.weights.as_given(edges),
        "_labels": labels if sides is None else labels[: sides.rows],
        "_column_labels": labels[sides.rows :] if sides and not sides.directed else None,
        "_directed": sides is not None and sides.directed,
    }


def summary(solution: Solution) -> dict[str, Any]:
    """The attributes of a result graph: flat, so that every file format takes them."""
    return {
        f"csdp_{name}": getattr(solution, name) for name in ("weight", "bound", "gap", "status")
    }


def shown(number: float) -> str:
    """Format a weight, which may be an integer too long for a float or for `str`."""
    return f"{Decimal(number):.40g}" if isinstance(number, int) else f"{number:.15g}"
