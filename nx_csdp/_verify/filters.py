"""Rule out, in floats, most of the pairs that cost more than their allowance.

A filter yields each pair at most once, as two arrays of ends. It may let a pair through needlessly
but must never drop one wrongly, so all its rounding errs towards letting pairs through.
"""

from collections.abc import Iterator

import numpy as np

from nx_csdp._problem.distances import Distances
from nx_csdp._problem.rectangle import Rectangle
from nx_csdp._verify.basics import LARGEST_SCALED, Array, LeastGap

Pairs = Iterator[tuple[Array, Array]]

# Far more than the relative error of a few operations on floats.
ROUNDING = 2.0**-48
TILE = 384
PAIRS_AT_ONCE = 1 << 16


class Allowance:
    """What an edge may cost: its ends' potentials, less its set dual."""

    def __init__(
        self, scale: float, potential: Array, position: Array | None, gaps: Array | None
    ) -> None:
        if position is None or gaps is None:
            position, gaps = np.arange(len(potential)), np.zeros(len(potential), dtype=np.int64)
        self.scale, self.potential, self.position, self.gaps = scale, potential, position, gaps
        self.set_dual = LeastGap(gaps).between if gaps.any() else lambda places: 0
        # An edge is within its allowance only if 2 * scale * weight + set_dual <= the ends' shares.
        # Costs are clipped at 2 * LARGEST_SCALED, so at half that potential any weight may pass.
        self.share = np.where(
            potential < LARGEST_SCALED, potential + 2 + ROUNDING * np.abs(potential), np.inf
        )

    def of_first(self, count: int) -> "Allowance":
        return Allowance(self.scale, self.potential[:count], self.position[:count], self.gaps)

    def of(self, edges: Array) -> Array:
        return self.potential[edges].sum(axis=1) - self.set_dual(self.position[edges])


def filter_matrix(matrix: Array, allowance: Allowance) -> Pairs:
    height = 1 + TILE**2 // len(matrix)
    for start in range(0, len(matrix), height):
        one, other = _filter_block(matrix[start : start + height, start:], start, start, allowance)
        yield one[one < other], other[one < other]


def filter_rectangle(rectangle: Rectangle, allowance: Allowance) -> Pairs:
    rows, columns = rectangle.matrix.shape
    height = 1 + TILE**2 // max(1, columns)
    for start in range(0, rows, height):
        one, other = _filter_block(rectangle.matrix[start : start + height], start, rows, allowance)
        stored = (one + rows != other) | (rectangle.diagonal is None)
        yield one[stored], other[stored]
    if rectangle.diagonal is not None:
        yield np.arange(rows), rows + np.arange(rows)


def _filter_block(block: Array, top: int, left: int, allowance: Allowance) -> tuple[Array, Array]:
    """Filter the weights between the nodes from ``top`` on and those from ``left`` on."""
    share, (height, width) = allowance.share, block.shape
    with np.errstate(over="ignore", invalid="ignore"):
        cost = np.multiply(block, 2 * allowance.scale, dtype=np.float64)
        one, other = _places(cost <= share[top : top + height, None] + share[left : left + width])
    return top + one, left + other


def filter_points(distances: Distances, allowance: Allowance) -> Pairs:
    count, dimensions = distances.coordinates.shape
    boxes_pay = dimensions < 12 and count > 500 * 2.5**dimensions
    return (filter_boxes if boxes_pay else filter_tiles)(distances, allowance)


def filter_tiles(distances: Distances, allowance: Allowance) -> Pairs:
    """Go through all pairs, a square at a time, with the points in the order of their positions."""
    order = np.argsort(allowance.position)
    gaps = allowance.gaps * (1 - ROUNDING)
    tiles = _Tiles(distances, farthest=allowance.scale < 0)
    split = distances.split
    down, across = (order[order < split], order[order >= split]) if split else (order, order)
    for top in range(0, len(down), TILE):
        rows = down[top : top + TILE]
        # A pair's set dual is at least the least gap between either of its ends and `middle`.
        middle = allowance.position[rows[len(rows) // 2]]
        before = np.minimum.accumulate(gaps[:middle][::-1])[::-1]
        to_middle = np.concatenate([before, [gaps.max()], np.minimum.accumulate(gaps[middle:])])
        set_dual = to_middle[allowance.position]
        for left in range(0 if split else top, len(across), TILE):
            columns = across[left : left + TILE]
            with np.errstate(over="ignore"):
                cost = tiles.best(rows, columns) * (2 * allowance.scale)
            if set_dual[columns].any():
                cost += np.minimum.outer(set_dual[rows], set_dual[columns])
            one, other = _places(cost <= allowance.share[rows, None] + allowance.share[columns])
            once = (top + one < left + other) | (split > 0)
            yield rows[one[once]], columns[other[once]]


class _Tiles:
    """Bounds on distances: from below, or with ``farthest`` from above."""

    def __init__(self, distances: Distances, farthest: bool) -> None:
        self.distances, points = distances, distances.coordinates
        # A sum of d products is off by less than d * 2 ** -52 of the two squared lengths.
        self.stretch = 1 + ROUNDING * (points.shape[1] + 4) * (1 if farthest else -1)
        self.combine = {"manhattan": np.add, "chebyshev": np.maximum}.get(distances.metric)
        self.points = points if self.combine else points - points[0]
        self.squares = self.stretch * np.einsum("ij,ij->i", self.points, self.points)
        self.squares += 1e-300 if farthest else -1e-300

    def best(self, rows: Array, columns: Array) -> Array:
        one, other = self.points[rows], self.points[columns]
        if self.combine:
            total = np.zeros((len(one), len(other)))
            for near, far in zip(one.T.copy(), other.T.copy(), strict=True):
                self.combine(total, np.abs(near[:, None] - far), out=total)
            return total * self.stretch
        total = (-2 * one) @ other.T
        total += self.squares[rows, None]
        total += self.squares[columns]
        return self.distances.from_squares(np.maximum(total, 0, out=total))


def filter_boxes(distances: Distances, allowance: Allowance) -> Pairs:
    """Halve the points again and again, and drop the pairs of boxes that lie too far apart.

    The solver's order of the points makes the boxes small, but any order would be sound.
    """
    count, order = distances.node_count, distances.order
    depth = (count - 1).bit_length()
    # Spread the points over a power of two of slots. A slot whose rank equals the next is empty.
    rank = np.arange((1 << depth) + 1) * count >> depth
    node = order[rank[:-1]]
    share = np.where(rank[:-1] < rank[1:], allowance.share[node], -np.finfo(float).max / 4)
    low, high = (_by_level(distances.coordinates[node], f) for f in (np.minimum, np.maximum))
    first, last = (_by_level(allowance.position[node], f) for f in (np.minimum, np.maximum))
    greatest = _by_level(share, np.maximum)
    farthest = allowance.scale < 0
    unit = 2 * allowance.scale * (1 + 16 * ROUNDING * (1 if farthest else -1))

    waiting: list[tuple[int, Array, Array]] = [(0, np.array([0]), np.array([0]))]
    while waiting:
        level, one, other = waiting.pop()
        above = low[level].take(one, axis=0) - high[level].take(other, axis=0)
        below = low[level].take(other, axis=0) - high[level].take(one, axis=0)
        steps = np.minimum(above, below) if farthest else np.maximum(np.maximum(above, below), 0)
        start = np.minimum(first[level][one], first[level][other])
        stop = np.maximum(last[level][one], last[level][other])
        apart = np.flatnonzero(start < stop)
        one, other, span = one[apart], other[apart], np.stack([start[apart], stop[apart]], axis=1)
        with np.errstate(over="ignore"):
            cost = unit * distances.lengths(steps)[apart] + allowance.set_dual(span) * (
                1 - ROUNDING
            )
        near = cost <= greatest[level][one] + greatest[level][other]
        one, other = one[near], other[near]
        if level == depth:
            filled = (rank[one] < rank[one + 1]) & (rank[other] < rank[other + 1])
            yield node[one[filled]], node[other[filled]]
            continue
        one, other = (2 * one[:, None] + [0, 0, 1, 1], 2 * other[:, None] + [0, 1, 0, 1])
        one, other = one[one <= other], other[one <= other]
        for at in range(0, len(one), PAIRS_AT_ONCE):
            waiting.append(
                (level + 1, one[at : at + PAIRS_AT_ONCE], other[at : at + PAIRS_AT_ONCE])
            )


def _by_level(values: Array, combine: np.ufunc) -> list[Array]:
    """Combine neighbours in pairs until one is left; the coarsest level comes first."""
    levels = [values]
    while len(levels[-1]) > 1:
        levels.append(combine(levels[-1][::2], levels[-1][1::2]))
    return levels[::-1]


def _places(mask: Array) -> tuple[Array, Array]:
    """As `np.nonzero`, which is several times slower on two axes."""
    return np.divmod(np.flatnonzero(mask), mask.shape[1])
