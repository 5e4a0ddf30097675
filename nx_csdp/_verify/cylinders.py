"""Rule out most pairs of points where long Euclidean edges are wanted.

Give a group of points an origin and a direction. A point ``v`` of the group has a *height* along
that direction, and lies within the group's *radius* of that axis. So for any point ``u``, the
distance to ``v`` is at most v's height plus the distance from ``u`` to the farthest point of the
disc of that radius about the origin. If the group's points lie on one line to their partners in the
factor, each one's height nearly cancels its potential and the disc is small, so the bound is
tight. Any other grouping would be slower, but still sound.
"""

from typing import NamedTuple

import numpy as np

from nx_csdp._problem.distances import Distances
from nx_csdp._verify.basics import Array
from nx_csdp._verify.filters import PAIRS_AT_ONCE, ROUNDING, Allowance, Pairs

FEWEST_POINTS = 4000  # With fewer points, going through all pairs is as quick.


class Level(NamedTuple):
    """The groups at one depth of the tree. A vector's array has the shape (axes, groups)."""

    origin: Array
    direction: Array
    radius: Array
    share: Array  # The greatest of a point's share plus its height as a cost.
    first: Array  # The least and the greatest position of the group's points.
    last: Array


def suit_cylinders(distances: Distances, scale: float) -> bool:
    count, dimensions = distances.coordinates.shape
    plain = distances.metric == "euclidean" and not distances.split
    return plain and scale < 0 and dimensions in (2, 3) and count >= FEWEST_POINTS


def filter_cylinders(distances: Distances, allowance: Allowance, lines: Array) -> Pairs:
    """Test each point against a tree of groups. ``lines``, the factor's edges, shape those."""
    points, unit = np.ascontiguousarray(distances.coordinates.T), -2 * allowance.scale
    node, levels = _grouped(points, distances.greatest, allowance, lines)
    margin = 16 * ROUNDING * unit * distances.greatest
    slots = np.flatnonzero(node >= 0)
    waiting = [(0, slots, 0 * slots)]
    while waiting:
        depth, slot, group = waiting.pop()
        if len(slot) > PAIRS_AT_ONCE:
            half = len(slot) // 2
            waiting += [(depth, slot[:half], group[:half]), (depth, slot[half:], group[half:])]
            continue
        # A pair is found from its earlier slot.
        later = np.flatnonzero(slot + 1 < (group + 1) * (len(node) >> depth))
        slot, group, level = slot[later], group[later], levels[depth]
        own = node[slot]
        step = points.take(own, axis=1) - level.origin.take(group, axis=1)
        height, aside = _resolved(step, level.direction.take(group, axis=1))
        across = _lengths(aside) + level.radius[group]
        cost = -unit * np.sqrt(height * height + across * across) - margin
        spare = allowance.share[own] + level.share[group]
        near = np.flatnonzero(cost <= spare)
        slot, group, position = slot[near], group[near], allowance.position[own[near]]
        span = np.minimum(position, level.first[group]), np.maximum(position, level.last[group])
        apart = np.flatnonzero(span[0] < span[1])
        shared = allowance.set_dual(np.stack(span, axis=1)[apart]) * (1 - ROUNDING)
        near = apart[cost[near[apart]] + shared <= spare[near[apart]]]
        slot, group = slot[near], group[near]
        if depth + 1 == len(levels):
            yield node[slot[node[group] >= 0]], node[group[node[group] >= 0]]
        elif len(slot):
            waiting.append((depth + 1, np.repeat(slot, 2), (2 * group[:, None] + [0, 1]).ravel()))


def _grouped(
    points: Array, diameter: float, allowance: Allowance, lines: Array
) -> tuple[Array, list[Level]]:
    """Halve the points again and again. Return the node in each slot or -1, and the levels."""
    count = points.shape[1]
    partner = np.arange(count)
    partner[lines] = lines[:, ::-1]
    outward = _unit(points - points[:, partner])
    # Slots make the count a power of two. Those beyond it repeat a point, and have no share.
    slot: Array = np.arange(1 << (count - 1).bit_length())
    levels: list[Level] = []
    while True:
        slot = slot.reshape(1 << len(levels), -1)
        node = slot % count
        here, ways = points[:, node], outward[:, node]
        direction = _unit(ways.sum(axis=2))[..., None]
        origin = here[..., :1] + (here - here[..., :1]).mean(axis=2, keepdims=True)
        origin += direction * _resolved(here - origin, direction)[0].min(axis=1, keepdims=True)
        height, aside = _resolved(here - origin, direction)
        radius, position = _lengths(aside).max(axis=1), allowance.position[node]
        share = allowance.share[node] - 2 * allowance.scale * np.abs(height)
        share = np.where(slot < count, share, -np.finfo(float).max / 4).max(axis=1)
        ends = position.min(axis=1), position.max(axis=1)
        levels.append(Level(origin[..., 0], direction[..., 0], radius, share, *ends))
        if slot.shape[1] == 1:
            return np.where(slot < count, slot, -1).ravel(), levels
        # Split each group on the axis along which its lines to their partners spread the most.
        # Where those lines meet within the group, split it by height.
        slant = _lengths(ways - direction).max(axis=1)
        far = aside + diameter * _resolved(ways, direction)[1]
        key = far[np.ptp(far, axis=2).argmax(axis=0), np.arange(len(slot))]
        meeting = (slant < 0.5) & (slant * height.max(axis=1) > 0.6 * radius)
        key = np.where(meeting[:, None], height, key)
        slot = np.take_along_axis(slot, np.argpartition(key, slot.shape[1] // 2, axis=1), axis=1)


def _resolved(vectors: Array, direction: Array) -> tuple[Array, Array]:
    """How far each vector goes along a direction, and what is left of it."""
    along = (vectors * direction).sum(axis=0)
    return along, vectors - along * direction


def _lengths(vectors: Array) -> Array:
    return np.sqrt((vectors * vectors).sum(axis=0))


def _unit(vectors: Array) -> Array:
    """Scale vectors to length 1. A zero vector stays zero, which keeps the bound valid."""
    largest = np.abs(vectors).max(axis=0)
    vectors = vectors / np.where(largest > 0, largest, 1)
    return vectors / np.maximum(_lengths(vectors), 1)
