"""The amount that each edge adds to the sums of a limit."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, keys
from nx_csdp._problem.sums import Origins
from nx_csdp._problem.weights import EXACT_INTEGERS, Weights
from nx_csdp._readers.bipartite import Bipartite, read_bipartite
from nx_csdp._readers.cells import is_empty, read_numbers
from nx_csdp._readers.dense import read_dense
from nx_csdp._readers.frames import frame_of
from nx_csdp._readers.graphs import Graph
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.nonedge import NOT_GIVEN
from nx_csdp._readers.numbers import LARGEST_WEIGHT
from nx_csdp._readers.points import Points, read_points
from nx_csdp._readers.rectangle import read_arcs
from nx_csdp._readers.sparse import is_sparse, read_sparse, read_sparse_sides, square_nodes

TOO_LONG = "integer amounts must be below 2**53; pass them as floats"


class Amounts(NamedTuple):
    """The fields after the first are as in `Limit`."""

    of: Callable[[Origins], Floats]
    span: tuple[float, float]
    whole: bool
    integer: bool
    distances: Distances | None = None

    @property
    def kind(self) -> tuple[tuple[float, float], bool, bool]:
        return self.span, self.whole, self.integer


def read_edge_amounts(given: Any, graph: Graph, weight: Any) -> Amounts:
    """``weight`` is the request's own argument of that name."""
    if given is None:
        return Amounts(lambda origins: np.ones(len(origins.ids)), (1, 1), True, True)
    if callable(given):
        return _by_id(graph, *evaluated(given, graph))
    if isinstance(given, Points | Bipartite | list) or hasattr(given, "shape"):
        return _from_matrix(given, graph)
    listing = graph.listing
    # Where another attribute gives the weights, one that is named "weight" goes by its name.
    if given == "weight" and listing is None:
        return _of_weights(graph.weights, np.arange(graph.weights.node_count))
    if given == "weight" and listing and (weight == given or not listing.attributes.column(given)):
        values = listing.weights.tolist()
        return _by_id(
            graph, listing.edges, listing.ids, list(map(int, values)) if listing.integer else values
        )
    column = column_named(given, graph)
    assert listing is not None
    return _by_id(graph, listing.edges, listing.ids, [column[at] for at in listing.ids.tolist()])


def column_named(name: Any, graph: Graph) -> Sequence[Any]:
    """An attribute of the edges, by id."""
    if not isinstance(name, Hashable):
        raise TypeError(f"a {type(name).__name__} is none of the forms that edges' values take")
    if graph.listing is None:
        raise TypeError(
            f"{name!r} would name an attribute, but the edges of a matrix or of points have none; "
            "give a function of (u, v, data), or for an amount a matrix"
        )
    attributes = graph.listing.attributes
    if (column := attributes.column(name)) is None and len(graph.listing.ids):
        present = ", ".join(sorted(map(repr, set().union(*attributes.records())))) or "none"
        raise ValueError(f"no edge has the attribute {name!r}; those present are {present}")
    return column or []


def evaluated(function: Callable[..., Any], graph: Graph) -> tuple[Edges, Integers, list[Any]]:
    """Every edge, its id in rising order, and a function of its ``(u, v, data)``.

    The ends are named as for a function that gives the weights: by position in an igraph graph.
    """
    nodes, listing = graph.nodes, graph.listing
    labels: Sequence[Hashable] = nodes.labels
    if listing is None:
        edges = graph.weights.all_edges()
        edges = edges if nodes.sides is None else edges[nodes.sides.is_given(edges)]
        ids = keys(edges)
        records: Any = ({"weight": each} for each in graph.weights.as_given(edges).tolist())
    else:
        edges, ids, by_id = listing.edges, listing.ids, listing.attributes.records()
        records, own = (by_id[at] for at in ids.tolist()), (*nodes.halves, nodes)[0]
        if own.attribute is not None and own.by_position:
            labels = [*range(len(own.labels))] * 2
    rows = zip(*edges.T.tolist(), records, strict=True)
    return edges, ids, [function(labels[one], labels[other], data) for one, other, data in rows]


def as_amounts(values: Sequence[Any], name: Callable[[int], str]) -> tuple[Floats, bool]:
    """Finite floats, and whether they were given as integers. ``name`` names a value's owner."""
    if not set(map(type, values)) <= {int, float}:
        values = [math.nan if is_empty(value) else value for value in values]
    amounts, integer = read_numbers(values, lambda at: f"{name(at)} has the amount")
    if amounts.dtype == object:
        raise ValueError(TOO_LONG)
    for at in np.flatnonzero(~(np.abs(amounts) <= LARGEST_WEIGHT))[:1]:
        fault = "no amount" if np.isnan(amounts[at]) else f"the amount {amounts[at]}"
        raise ValueError(f"{name(at)} has {fault}; give it a finite one, which may be 0")
    return amounts, integer


def described(amounts: Floats) -> tuple[tuple[float, float], bool]:
    """The `span` of some amounts, and whether they are `whole`."""
    span = float(amounts.min(initial=0)), float(amounts.max(initial=0))
    return span, bool((amounts % 1 == 0).all()) and max(map(abs, span)) < EXACT_INTEGERS


def _by_id(graph: Graph, edges: Edges, ids: Integers, values: Sequence[Any]) -> Amounts:
    amounts, integer = as_amounts(values, lambda at: f"the {graph.nodes.edge_name(edges[at])}")

    def of(origins: Origins) -> Floats:
        return amounts[np.searchsorted(ids, origins.ids)]

    return Amounts(of, *described(amounts), integer)


def _of_weights(weights: Weights, number: Integers) -> Amounts:
    """``number`` gives each end of the input its number in ``weights``."""
    is_short, ends = weights.largest < EXACT_INTEGERS, number.astype(np.int32)
    if weights.integer and not is_short:
        raise ValueError(TOO_LONG)

    def of(origins: Origins) -> Floats:
        return weights.of(ends[origins.edges])

    span, is_in_order = (weights.least, weights.greatest), (ends == np.arange(len(ends))).all()
    distances = weights if isinstance(weights, Distances) and is_in_order else None
    return Amounts(of, span, weights.whole and is_short, weights.integer, distances)


def _from_matrix(given: Any, graph: Graph) -> Amounts:
    nodes, sides = graph.nodes, graph.nodes.sides
    halves = nodes.halves or (nodes, nodes)
    shape = tuple(len(half.labels) for half in halves)
    _expect_shape(given, shape, may_be_condensed=sides is None and graph.listing is None)
    weights, own = _read_matrix(given, nodes)
    own_halves = own.halves or (own, own)
    if (own_shape := tuple(len(half.labels) for half in own_halves)) != shape:
        raise ValueError(f"it has the shape {own_shape}, but the input has {shape}")
    number = _matched(own_halves[0], halves[0])
    if sides is not None:
        first = 0 if own.sides is None else own.sides.rows
        number = np.append(number, first + _matched(own_halves[1], halves[1]))
    amounts = _of_weights(weights, number)
    is_full = weights.complete or weights.edge_count == math.prod(shape)
    for edges, _ in [(NO_EDGES, None)] if is_full else graph.weights.blocks():
        edges = edges if sides is None else edges[sides.is_given(edges)]
        for edge in edges[~np.isfinite(weights.of(number[edges]))][:1]:
            raise ValueError(
                f"the {nodes.edge_name(edge)} has no amount; give it a finite one, which may be 0"
            )
    return amounts


def _expect_shape(given: Any, shape: tuple[int, ...], may_be_condensed: bool) -> None:
    """A table is left to its reader, which can tell what is wrong with its layout."""
    if isinstance(given, Points | Bipartite) or frame_of(given):
        return
    found = given.shape if hasattr(given, "shape") else np.array(given, dtype=object).shape
    if found != shape and not (may_be_condensed and found == (math.comb(shape[0], 2),)):
        advice = "; it needs an entry for each pair, or else name an attribute" * (len(found) < 2)
        raise ValueError(f"it has the shape {found}, but the input has {shape}{advice}")


def _read_matrix(given: Any, nodes: Nodes) -> tuple[Weights, Nodes]:
    """As the weights of another input, in which an empty cell is an absent edge."""
    sides = nodes.sides
    if sides is not None and not sides.directed:
        if isinstance(given, Points):
            raise TypeError("for a Bipartite, give distances as Bipartite.of_points(X, Y)")
        given = given if isinstance(given, Bipartite) else Bipartite(given)
        is_dense = isinstance(given._weights, np.ndarray)
        return read_bipartite(given, False, np.nan if is_dense else NOT_GIVEN)[:2]
    if isinstance(given, Bipartite):
        raise TypeError("it is a Bipartite, but the input is not")
    if isinstance(given, Points):
        return read_points(given, False)
    if is_sparse(given) and sides is not None:
        own = square_nodes(given).split(linked=False)
        return read_sparse_sides(given, own, False), own
    if is_sparse(given):
        return read_sparse(given, False)
    return (
        read_dense(given, False, np.nan)
        if sides is None
        else read_arcs(given, False, False, np.nan)
    )


def _matched(own: Nodes, nodes: Nodes) -> Integers:
    """Each of the input's nodes' position along an axis of the amounts, which is as long."""
    if not isinstance(own.labels, range):
        found = nodes.find(own.labels, "it")
        if len(set(found)) < len(found):
            raise ValueError(f"it names a {nodes.noun} more than once")
        return np.argsort(found)
    if not nodes.ordered:
        raise TypeError(
            "it has no labels, and a table of edges does not list its nodes in an order; name a "
            "column, or give a table with labels"
        )
    return np.arange(len(own.labels))
