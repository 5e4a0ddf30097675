"""Price edges under duals on sets: an edge gets that of each set that holds both its ends."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from nx_csdp._problem.distances import Distances
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import Array, costs_of
from nx_csdp._verify.filters import ROUNDING
from nx_csdp._verify.pairs import edges_below, weights_of

EDGES_AT_ONCE = 1 << 20
# No reduced cost reaches this.
BEYOND = 1 << 62
# Boxes rule out few of the shortest edges in more dimensions than this, and none of the longest.
FEW_AXES = 6
POINTS_IN_LEAF = 40


def _runs(first: Array, sizes: Array) -> Array:
    return np.repeat(first - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


class Sparse:
    """A sparse matrix of counts. A row lists its places, each as many times as it counts."""

    def __init__(self, width: int, rows: Sequence[Sequence[int] | Array]) -> None:
        self.width = width
        self.sizes = np.array([len(places) for places in rows], dtype=np.int64)
        self.first = np.cumsum(self.sizes) - self.sizes
        filled = [np.asarray(places, dtype=np.int32) for places in rows if len(places)]
        self.places = np.concatenate([np.zeros(0, dtype=np.int32), *filled])

    def combined(self, rows: Array, factors: Array) -> Array:
        """The sum of some rows, each times its factor, in the type of the factors."""
        total = np.zeros(self.width, dtype=factors.dtype)
        if len(self.places):
            sizes = self.sizes[rows]
            np.add.at(total, self.places[_runs(self.first[rows], sizes)], np.repeat(factors, sizes))
        return total


class Incidence:
    """Some edges, sorted by their first end."""

    def __init__(self, count: int, edges: Array) -> None:
        self.far = np.ascontiguousarray(edges[:, 1])
        self.sizes = np.bincount(edges[:, 0], minlength=count)
        self.first = np.cumsum(self.sizes) - self.sizes
        self.member = np.zeros(count, dtype=bool)

    def inside(self, nodes: Array) -> Array:
        self.member[nodes] = True
        at = _runs(self.first[nodes], self.sizes[nodes])
        at = at[self.member[self.far[at]]]
        self.member[nodes] = False
        return at


def inside_rows(count: int, edges: Array, sets: list[list[Array]]) -> Sparse:
    """For each list of sets, how many of them hold each of some sorted edges."""
    incidence, known = Incidence(count, edges), {}

    def inside(nodes: Array) -> Array:
        key = nodes.tobytes()
        if key not in known:
            known[key] = incidence.inside(nodes).astype(np.int32)
        return known[key]

    return Sparse(
        len(edges), [np.concatenate(list(map(inside, each))) if each else () for each in sets]
    )


class SetPrices:
    """An edge's reduced cost is its cost, less its ends' potentials and the difference between
    their skews, plus its set duals. No set dual or skew is negative.
    """

    def __init__(self, potential: Array, skew: Array, set_duals: list[tuple[Array, int]]) -> None:
        self.potential, self.skew = potential, skew
        # Large sets come first: they rule most edges out, and the others nest in them.
        self.set_duals = sorted(set_duals, key=lambda each: -len(each[0]))

    def taken_off(self, one: Array, other: Array) -> Array:
        skewed = np.abs(self.skew[one] - self.skew[other])
        return self.potential[one] + self.potential[other] + skewed

    def below(self, edges: Array, cost: Array, limit: int) -> tuple[Array, Array]:
        """Those of some edges whose reduced cost is below a limit, and that cost."""
        order = np.argsort(edges[:, 0], kind="stable")
        edges, reduced = edges[order], (cost - self.taken_off(*edges.T))[order]
        for power in range(len(self.set_duals).bit_length() if len(edges) else 0):
            incidence = Incidence(len(self.skew), edges)
            for nodes, set_dual in self.set_duals[2**power - 1 : 2 ** (power + 1) - 1]:
                reduced[incidence.inside(nodes)] += set_dual
            edges, reduced = edges[reduced < limit], reduced[reduced < limit]
        return edges[reduced < limit], reduced[reduced < limit]


def edges_under(
    problem: Problem, scale: float, prices: SetPrices, limit: int
) -> Iterator[tuple[Array, Array]]:
    """Each edge of the input whose reduced cost is below a limit, and that cost."""
    weights, limit = problem.weights, min(limit, BEYOND)
    if isinstance(weights, Distances) and weights.coordinates.shape[1] <= FEW_AXES and scale > 0:
        yield from _Boxes(weights, scale, prices, limit).edges()
        return
    highest = prices.potential + prices.skew + (limit + 1) // 2
    nested = _nested(problem.node_count, prices.set_duals)
    for edges, cost in gathered(edges_below(weights, scale, highest, *nested)):
        yield prices.below(edges, cost, limit)


class _Partners(NamedTuple):
    """The points that a box's own may have a cheap edge to. Its own come first, in order."""

    nodes: Array
    set_dual: Array  # By partner: that of the sets that hold it and all of the box.
    # The other sets that meet the box, as pairs of a partner's index and the set's, and set duals.
    partner: Array
    of_set: Array
    set_duals: Array

    def where(self, kept: Array) -> "_Partners":
        pairs = kept[self.partner]
        partner = (np.cumsum(kept, dtype=np.int32) - 1)[self.partner[pairs]]
        return _Partners(
            self.nodes[kept], self.set_dual[kept], partner, self.of_set[pairs], self.set_duals
        )

    def of_first(self, size: int) -> "_Partners":
        """The same partners, for the box that holds only the first ``size`` of them."""
        held = np.bincount(self.of_set[self.partner < size], minlength=len(self.set_duals))
        whole, set_dual = (held == size)[self.of_set], self.set_dual.copy()
        np.add.at(set_dual, self.partner[whole], self.set_duals[self.of_set[whole]])
        cutting = (held > 0) & (held < size)
        pairs = cutting[self.of_set]
        of_set = (np.cumsum(cutting, dtype=np.int32) - 1)[self.of_set[pairs]]
        return _Partners(self.nodes, set_dual, self.partner[pairs], of_set, self.set_duals[cutting])


class _Boxes:
    """Halve the points again and again, and drop the partners that are too far from a half.

    Unlike `edges_below` this counts the sets that cross, so it does not weigh whole clusters pair
    by pair. The solver's order of the points makes the boxes small, but any order would be sound.
    """

    def __init__(self, distances: Distances, scale: float, prices: SetPrices, limit: int) -> None:
        self.distances, self.scale, self.prices, self.limit = distances, scale, prices, limit

    def edges(self) -> Iterator[tuple[Array, Array]]:
        order, sets = self.distances.order, [nodes for nodes, _ in self.prices.set_duals]
        partner = np.argsort(order).astype(np.int32)[np.concatenate([order[:0], *sets])]
        of_set = np.repeat(np.arange(len(sets), dtype=np.int32), list(map(len, sets)))
        set_duals = np.array([set_dual for _, set_dual in self.prices.set_duals], dtype=np.int64)
        return self._search(_Partners(order, 0 * order, partner, of_set, set_duals), len(order))

    def _search(self, partners: _Partners, size: int) -> Iterator[tuple[Array, Array]]:
        partners = partners.of_first(size)
        partners = partners.where(self._are_near(partners, size))
        if size <= POINTS_IN_LEAF:
            yield self._weigh(partners, size)
            return
        yield from self._search(partners, size // 2)
        later = partners.where(np.arange(len(partners.nodes)) >= size // 2)
        yield from self._search(later, size - size // 2)

    def _are_near(self, partners: _Partners, size: int) -> Array:
        points = self.distances.coordinates[partners.nodes]
        steps = np.maximum(points[:size].min(axis=0) - points, points - points[:size].max(axis=0))
        shortest = self.distances.lengths(np.maximum(steps, 0)) * (1 - 16 * ROUNDING)
        potential, skew = self.prices.potential[partners.nodes], self.prices.skew[partners.nodes]
        high, low = potential + skew, potential - skew
        most_off = np.maximum(high[:size].max() + low, low[:size].max() + high)
        near = costs_of(shortest, self.scale) + partners.set_dual - most_off < self.limit
        near[:size] = True
        return near

    def _weigh(self, partners: _Partners, size: int) -> tuple[Array, Array]:
        one, other = np.nonzero(np.arange(size)[:, None] < np.arange(len(partners.nodes)))
        edges = np.sort(np.column_stack([partners.nodes[one], partners.nodes[other]]), axis=1)
        weights = weights_of(self.distances, edges)
        reduced = costs_of(np.nan_to_num(weights), self.scale) - self.prices.taken_off(*edges.T)
        # What each of the box's points gets from the sets that cut the box, with each partner.
        set_dual = np.tile(partners.set_dual, (size, 1))
        own = partners.partner < size
        by_set = np.zeros((size, len(partners.set_duals)), dtype=np.int64)
        by_set[partners.partner[own], partners.of_set[own]] = partners.set_duals[
            partners.of_set[own]
        ]
        for row in range(size):
            np.add.at(set_dual[row], partners.partner, by_set[row, partners.of_set])
        reduced += set_dual[one, other]
        below = (reduced < self.limit) & ~np.isnan(weights)
        return edges[below], reduced[below]


def gathered(pieces: Iterator[tuple[Array, Array]]) -> Iterator[tuple[Array, ...]]:
    """The same pieces, joined until each has about `EDGES_AT_ONCE` edges."""
    held, size = [], 0
    for piece in pieces:
        held.append(piece)
        size += len(piece[0])
        if size >= EDGES_AT_ONCE:
            yield tuple(map(np.concatenate, zip(*held, strict=True)))
            held, size = [], 0
    if held:
        yield tuple(map(np.concatenate, zip(*held, strict=True)))


def _nested(count: int, set_duals: list[tuple[Array, int]]) -> tuple[Array, Array]:
    """Positions and gaps that stand for the sets which cross no earlier one of theirs."""
    innermost, gaps = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int64)
    free = [0]  # By set: the first position in its run that no smaller set has.
    for nodes, set_dual in set_duals:
        around = innermost[nodes]
        if len(nodes) and (around == around[0]).all():
            first = free[around[0]]
            free[around[0]] += len(nodes)
            gaps[first : first + len(nodes) - 1] += set_dual
            innermost[nodes] = len(free)
            free.append(first)
    return np.argsort(np.argsort(np.array(free)[innermost], kind="stable")), gaps[:-1]
