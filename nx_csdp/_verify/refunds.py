"""Price edges under duals on sets: an edge is refunded by each set that holds both its ends."""

from collections.abc import Iterator, Sequence

import numpy as np

from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import Array
from nx_csdp._verify.pairs import edges_below

EDGES_AT_ONCE = 1 << 20
# No reduced cost reaches this.
BEYOND = 1 << 62


def _runs(first: Array, sizes: Array) -> Array:
    return np.repeat(first - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


class Rows:
    """A sparse matrix of small integers. A row is its places, which may repeat, and its values."""

    def __init__(self, width: int, rows: Sequence[tuple[Array, Array | int]]) -> None:
        self.width = width
        self.sizes = np.array([len(places) for places, _ in rows], dtype=np.int64)
        self.first = np.cumsum(self.sizes) - self.sizes
        self.places = np.empty(self.sizes.sum(), dtype=np.int32)
        self.values = np.empty(self.sizes.sum(), dtype=np.int8)
        for first, (places, values) in zip(self.first.tolist(), rows, strict=True):
            self.places[first : first + len(places)] = places
            self.values[first : first + len(places)] = values

    def combined(self, rows: Array, factors: Array) -> Array:
        at, total = _runs(self.first[rows], self.sizes[rows]), np.zeros(self.width, dtype=np.int64)
        np.add.at(total, self.places[at], self.values[at] * np.repeat(factors, self.sizes[rows]))
        return total

    def load(self, rows: Array, sizes: Array) -> float:
        """The most that any sum could reach on the way, with factors of these sizes."""
        at = _runs(self.first[rows], self.sizes[rows])
        terms = np.abs(self.values[at]) * np.repeat(sizes, self.sizes[rows])
        return float(np.bincount(self.places[at], terms).max(initial=0))


class _Incidence:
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


def inside_rows(count: int, edges: Array, sets: list[list[Array]]) -> Rows:
    """For each list of sets, how many of them hold each of some sorted edges."""
    incidence, known = _Incidence(count, edges), {}

    def inside(nodes: Array) -> Array:
        key = nodes.tobytes()
        if key not in known:
            known[key] = incidence.inside(nodes).astype(np.int32)
        return known[key]

    return Rows(len(edges), [(np.concatenate(list(map(inside, each))), 1) for each in sets])


def edges_under(
    problem: Problem, scale: float, potential: Array, refunds: list[tuple[Array, int]], limit: int
) -> Array:
    """The edges whose cost, less their ends' potentials, plus their refunds, is below a limit."""
    count, limit = problem.node_count, min(limit, BEYOND)
    # Large sets come first: they rule most edges out, and the others nest in them.
    refunds = sorted(refunds, key=lambda each: -len(each[0]))
    ceiling = potential + (limit + 1) // 2
    found = [np.zeros((0, 2), dtype=np.int64)]
    pieces = edges_below(problem.weights, scale, ceiling, *_nested(count, refunds))
    for edges, cost in _gathered(pieces):
        order = np.argsort(edges[:, 0], kind="stable")
        edges, reduced = edges[order], (cost - potential[edges].sum(axis=1))[order]
        for power in range(len(refunds).bit_length()):
            incidence = _Incidence(count, edges)
            for nodes, refund in refunds[2**power - 1 : 2 ** (power + 1) - 1]:
                reduced[incidence.inside(nodes)] += refund
            edges, reduced = edges[reduced < limit], reduced[reduced < limit]
        found.append(edges[reduced < limit])
    return np.concatenate(found)


def _gathered(pieces: Iterator[tuple[Array, Array]]) -> Iterator[tuple[Array, ...]]:
    held, size = [], 0
    for piece in pieces:
        held.append(piece)
        size += len(piece[0])
        if size >= EDGES_AT_ONCE:
            yield tuple(map(np.concatenate, zip(*held, strict=True)))
            held, size = [], 0
    if held:
        yield tuple(map(np.concatenate, zip(*held, strict=True)))


def _nested(count: int, refunds: list[tuple[Array, int]]) -> tuple[Array, Array]:
    """Positions and gaps that stand for the sets which cross no earlier one of theirs."""
    innermost, gaps = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int64)
    free = [0]  # By set: the first position in its run that no smaller set has.
    for nodes, refund in refunds:
        around = innermost[nodes]
        if len(nodes) and (around == around[0]).all():
            first = free[around[0]]
            free[around[0]] += len(nodes)
            gaps[first : first + len(nodes) - 1] += refund
            innermost[nodes] = len(free)
            free.append(first)
    return np.argsort(np.argsort(np.array(free)[innermost], kind="stable")), gaps[:-1]
