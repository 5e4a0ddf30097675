"""What duals say of an edge or a node, once the rest of a forest is taken into account.

In a forest, an arc lies on a path from a root. If every leaf is a terminal, that path goes on to
one. So an answer with the arc pays the reduced costs of the whole path, above the duals' bound.

``room`` is the target less that bound: an answer that pays as much is no better than the best. A
*link* is the edge that ties together the two ends of one node of a directed graph.
"""

from typing import Any

import numpy as np

from nx_csdp._lp.model import Duals, Model, Outcome
from nx_csdp._problem.edges import Floats, Integers, Mask

LONGEST = 1 << 52  # Paths are summed in floats, which are exact up to twice this.


def through_edges(model: Model, outcome: Outcome, room: float) -> Integers:
    """By edge of the pool: how far above the bound any answer that has it costs, at least.

    The pool must hold every edge whose reduced cost is below ``room``.
    """
    variables, choice = model.variables, model.variables.choice
    reduced = outcome.reduced[model.first_edge :]
    if choice is None or not variables.is_forest or not 0 < room < LONGEST:
        return reduced
    if choice.is_directed and not variables.is_oriented:
        return reduced
    # SciPy is slow to import.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    count, (tail, head, length, edge) = variables.node_count, _arcs(model, outcome, room)
    from_root: Floats = np.zeros(count + 1)
    to_leaf: Floats = np.zeros(count + 1)
    if variables.most_roots == 1:
        roots, above = _roots(model, outcome, room)
        ends = _indices(np.append(tail, 0 * roots + count), np.append(head, roots))
        graph = csr_array((np.append(length, above), ends), shape=(count + 1,) * 2)
        from_root = dijkstra(graph, indices=count, limit=room)
    if choice.leaves_are_terminals:
        graph = csr_array((length, _indices(head, tail)), shape=(count + 1,) * 2)
        terminals = np.flatnonzero(variables.terminals(model.goal.prize))
        to_leaf = dijkstra(graph, indices=terminals, min_only=True, limit=room)
    least = np.full(len(reduced), float(room))
    np.minimum.at(least, edge, from_root[tail] + length + to_leaf[head])
    model.work.charge(5000 + 6 * len(length))
    is_link = np.diff(model.edges % count)[:, 0] == 0
    return np.where(is_link, reduced, np.maximum(reduced, least.astype(np.int64)))


def staying_nodes(model: Model, outcome: Outcome, room: float) -> Mask:
    """The nodes without which an answer of one component costs ``room`` above the bound."""
    variables, roots = model.variables, _roots(model, outcome, room)[0]
    stays = variables.keeping(outcome.reduced, model.box.low, model.box.high) <= -room
    # The root is the first kept node in `order`. So an answer whose root comes later than a node
    # lacks that node at no further cost.
    rank = np.argsort(variables.order)
    stays &= rank > rank[roots].max(initial=0)
    stays[roots] |= len(roots) == 1
    return stays


def _roots(model: Model, outcome: Outcome, room: float) -> tuple[Integers, Floats]:
    """The nodes that can be the one root within ``room``, and what each adds to the bound."""
    if not model.variables.has_roots:
        return np.array([outcome.duals.root]), np.zeros(1)
    roots, least = model.variables.by_first_root(outcome.reduced, model.box.low, model.box.high)
    above = least - least.min()
    return roots[above < room], above[above < room].astype(float)


def _arcs(
    model: Model, outcome: Outcome, room: float
) -> tuple[Integers, Integers, Floats, Integers]:
    """The arcs whose reduced cost is below ``room``: tails, heads, those costs, and the edges."""
    count, (one, other) = model.variables.node_count, model.edges.T
    # The bound has already paid for a required or a negative edge, in its cheaper direction.
    above = np.maximum(outcome.reduced[model.first_edge :], 0) * ~model.required
    edge = np.arange(len(above))
    if not model.variables.is_oriented:
        skew = _skew(model, outcome.duals)
        rise = skew[other] - skew[one]
        above = np.append(above + np.abs(rise) - rise, above + np.abs(rise) + rise)
        one, other, edge = np.append(one, other), np.append(other, one), np.tile(edge, 2)
    at = (above < room) & (one % count != other % count)
    return one[at] % count, other[at] % count, above[at].astype(float), edge[at]


def _skew(model: Model, duals: Duals) -> Integers:
    """By node. An edge's arc into its end of lower skew costs more, by twice the difference."""
    skew = np.asarray(duals.sums().skew)
    return skew if duals.moats is None else skew + duals.moats.around(len(skew))


def _indices(tail: Any, head: Any) -> tuple[Any, Any]:
    """SciPy 1.11 searches only graphs whose indices have 32 bits."""
    return tail.astype(np.int32), head.astype(np.int32)
