"""The three kinds of limit on sums, as the caller writes them."""

from dataclasses import KW_ONLY, dataclass, fields
from reprlib import repr as short
from typing import Any


@dataclass(frozen=True, eq=False, repr=False)
class AnyLimit:
    amount: Any = None
    _: KW_ONLY
    by: Any = None
    min: Any = None
    max: Any = None
    penalty: float | None = None

    def __post_init__(self) -> None:
        if self.min is None and self.max is None:
            raise ValueError(f"{self!r} limits nothing; give it min, max or both")

    def __repr__(self) -> str:
        given = ((each.name, getattr(self, each.name)) for each in fields(self))
        shown = (f"{name}={_shown(value)}" for name, value in given if value is not None)
        return f"{type(self).__name__}({', '.join(shown).removeprefix('amount=')})"


def _shown(value: Any) -> str:
    """A table or a function is shown by its type alone."""
    value = value.item() if getattr(value, "ndim", 1) == 0 else value
    is_plain = isinstance(value, str | int | float | list | tuple | dict) and len(short(value)) < 50
    return short(value) if is_plain else f"<{type(value).__name__}>"


class EdgeLimit(AnyLimit):
    """Limit the sum of an amount over the chosen edges, in all or in each group of edges.

    Parameters
    ----------
    amount : str, callable, array_like, table or Points, optional
        Each edge's amount, of either sign: an attribute or column, a function of ``(u, v, data)``,
        or a matrix, table or `Points` of the input's shape. ``"weight"`` is the input's own
        weight in any form of input. By default each edge counts 1. A missing amount is an error.
    by : str, list, callable or mapping, optional
        Each edge's group: an attribute or column, a list of those, or a function of
        ``(u, v, data)``. A label of ``None`` is in no group. Or a mapping from each group to its
        edges, where groups may overlap. By default all edges are one group.
    min, max : number or mapping from group to number, optional
        The range of each sum. A group that a mapping does not name has no such end. ``min`` holds
        for every group of the input, even where no edge of it is chosen.
    penalty : number, optional
        A sum may leave its range at this price for each unit, which counts against the answer.

    Examples
    --------
    >>> import networkx as nx, nx_csdp
    >>> G = nx.Graph()
    >>> G.add_edge("a", "b", weight=1, price=9)
    >>> G.add_edge("b", "c", weight=2, price=3)
    >>> G.add_edge("a", "c", weight=5, price=4)
    >>> solution = nx_csdp.solve(G, maximize=False, limits=[nx_csdp.EdgeLimit("price", max=10)])
    >>> solution.weight, solution.usage
    (7, [{None: 7}])
    """

    __module__ = "nx_csdp"


@dataclass(frozen=True, eq=False, repr=False)
class DegreeLimit(AnyLimit):
    """Limit, at each kept node, the sum of an amount over its chosen edges: a weighted degree.

    Parameters
    ----------
    amount : optional
        Each edge's amount, as in `EdgeLimit`.
    by : mapping, sequence or str, optional
        A label for each neighbour, in the forms of a degree argument. Each node then has a sum
        for each label. A label of ``None`` is in no group.
    min, max : number, mapping, sequence or str, optional
        The range of each node's sums, in the forms of a degree argument. ``min`` holds for every
        label of the input, even at a node that has no such neighbour.
    penalty : number, optional
        As in `EdgeLimit`.
    at : {"rows", "columns", "out", "in"}, optional
        The side of a `Bipartite` that is limited, or the arcs that count in a directed graph.

    Examples
    --------
    >>> import nx_csdp
    >>> costs = nx_csdp.Bipartite([[1, 1, 1], [4, 3, 2]])
    >>> load = nx_csdp.DegreeLimit([[5, 3, 4], [5, 3, 4]], at="rows", max=8)
    >>> one_each = {"min_degree": (0, 1), "max_degree": (3, 1), "connected": False}
    >>> nx_csdp.solve(costs, **one_each, maximize=False, limits=[load]).usage
    [{0: 8, 1: 4}]
    """

    __module__ = "nx_csdp"

    _: KW_ONLY
    at: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class NodeLimit(AnyLimit):
    """Limit the sum of an amount over the kept nodes, in all or in each group of nodes.

    Parameters
    ----------
    amount : number, mapping, sequence or str, optional
        Each node's amount, of either sign, in the forms of a degree argument. By default each
        node counts 1. A missing amount is an error.
    by : mapping, sequence or str, optional
        A label for each node, in the same forms. A label of ``None`` is in no group.
    min, max, penalty : optional
        As in `EdgeLimit`.
    at : {"rows", "columns"}, optional
        The side of a `Bipartite` that is limited.

    Examples
    --------
    >>> import nx_csdp
    >>> points = nx_csdp.Points([[0, 0], [9, 9], [3, 0], [9, 0], [0, 4]])
    >>> one_each = nx_csdp.NodeLimit(by=["a", "a", "b", "b", "c"], min=1, max=1)
    >>> tour = nx_csdp.solve(points, 2, optional=range(5), maximize=False, limits=[one_each])
    >>> tour.route(), tour.weight
    ([0, 2, 4], 12.0)
    """

    __module__ = "nx_csdp"

    _: KW_ONLY
    at: str | None = None
