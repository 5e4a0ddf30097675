"""The exact factor of a graph whose edges are too many to list as integers of any size.

The first layer comes from an ordinary solve, which scans the floats. The later layers are solved on
a short list of edges. Then the whole graph is scanned for edges that cost less than the layers'
duals allow. Those join the list, until there are none.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nx_csdp._costs.costs import BARRED, Costs, exact_sum
from nx_csdp._costs.long import Long, plus, size_of
from nx_csdp._costs.unrounded import LARGEST_FLOAT, Unrounded, exact_costs, last_exponent, listed
from nx_csdp._factor.core import covering, duals_of
from nx_csdp._factor.factor import Factor
from nx_csdp._factor.layers import (
    BITS,
    layers_of,
    peel,
    reduce_costs,
    tight_costs,
    tight_outside,
)
from nx_csdp._factor.pricing import price_to_optimum
from nx_csdp._kernels.scan.shortlist import Prices
from nx_csdp._problem.certificate import Certificate, Layer, Layers
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, Mask, distinct, rank_within
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EXACT_INTEGERS

# With fewer edges than this for each node, it is quicker to list them all.
FEWEST_TO_SCAN = 8
# A scan first takes QUOTA edges at each node, and then QUOTA_GROWTH times as many where it is full.
QUOTA, QUOTA_GROWTH = 4, 16
# The most edges that one scan returns, and the most that one size of quota may ask for in all.
EDGES_IN_SCAN, MOST_IN_DOUBT = 1 << 20, 1 << 25
# One scan serves the nodes whose prices are within 2 ** TIER_BITS of the largest that is left.
TIER_BITS = 16
# The largest of those prices is scaled to PRICE_BITS. A float and its scan then differ from the
# exact weight by less than MARGIN, in the same units.
PRICE_BITS, MARGIN = 48, 4


class TooManyInDoubtError(Exception):
    """Floats cannot tell enough of the edges apart: more than `MOST_IN_DOUBT` need exact checks."""


def exact_factor(problem: Problem, workers: int, rounded: Factor | None = None) -> Layers:
    """The best factor of a problem that `checked` has passed, to the last bit of every weight.

    ``rounded`` is its factor in 64 bits, if that is known.
    """
    weights = problem.weights
    is_dense = weights.edge_count >= FEWEST_TO_SCAN * weights.node_count
    if is_dense and weights.largest < LARGEST_FLOAT:
        first = _leading_duals(problem, workers, rounded)
        if first is not None:
            return _by_pricing(problem, first, workers)
    graph = Unrounded(problem)
    return layers_of(graph, graph.costs, workers)


def _leading_duals(problem: Problem, workers: int, rounded: Factor | None) -> Certificate | None:
    """A factor under the leading bits of the weights, unless its duals overflow."""
    if rounded is not None:
        own = rounded.costs.of(rounded.edges)
        if size_of(own) < 2 * EXACT_INTEGERS and exact_sum(own) == rounded.bound:
            return rounded.certificate  # Its duals are tight, and none of its costs is clipped.
    scale = 2.0 ** min(BITS - math.frexp(problem.weights.largest)[1], 1000)
    costs = Costs(problem.weights, -scale if problem.maximize else scale, workers)
    try:
        return price_to_optimum(problem, costs).certificate(costs.scale)
    except OverflowError:
        return None


def _by_pricing(problem: Problem, first: Certificate, workers: int) -> Layers:
    # The duals in `first` count 2 ** coarse each, as weights.
    coarse, blossoms = 1 - math.frexp(abs(first["scale"]))[1], first["blossoms"]
    costs = Costs(problem.weights, first["scale"], workers)
    prices = costs.prices(*duals_of(first["node_dual"], first["position"], blossoms))
    # Rounding hides less than 2 on each edge, so this slack covers most changes to the factor.
    near = costs.scan(prices, QUOTA, first["edges"], limit=16 * problem.node_count).edges
    edges = distinct(near, first["edges"], blossoms[blossoms[:, 4] >= 0, 3:], problem.required)
    while True:
        # With a bit to spare below the first layer, the costs that it leaves are even.
        graph = Unrounded(replace(problem, weights=listed(problem.weights, edges)), coarse - 1)
        top, limit = peel(problem, first | {"scale": 1.0}, coarse - graph.exponent, keep=0)
        left = plus(graph.costs, tight_costs(graph, top["duals"]), -1 << top["shift"])
        rest = reduce_costs(graph, left, workers, limit=limit)
        factor = Layers(edges=rest.edges, exponent=graph.exponent, layers=[top, *rest.layers])
        missing = _underpriced(problem, factor, edges, workers)
        if not len(missing):
            return factor
        edges = distinct(edges, missing)


def _underpriced(problem: Problem, factor: Layers, known: Edges, workers: int) -> Edges:
    """Some edges outside ``known`` that have a negative slack under the layers, if any have."""
    missing, reach = [NO_EDGES], problem.weights.reach
    for costs, prices, scanning in _tiers(problem, factor, workers):
        quota, count = np.minimum(QUOTA, reach) * scanning, len(missing)
        while quota.any() and len(missing) == count:
            if quota.sum() > MOST_IN_DOUBT:
                raise TooManyInDoubtError
            batch, filled = np.cumsum(quota) // EDGES_IN_SCAN, np.zeros_like(quota)
            for number in np.unique(batch[quota > 0]):
                found = costs.scan(prices, quota * (batch == number), known, limit=0).edges
                filled += np.bincount(found[:, 0], minlength=len(quota))
                if len(worst := _most_violated(problem, factor, found)):
                    missing.append(worst)
            quota = np.minimum(QUOTA_GROWTH * quota, reach) * ((filled == quota) & (quota < reach))
    return np.concatenate(missing)


def _most_violated(problem: Problem, factor: Layers, edges: Edges) -> Edges:
    """Of some unlisted edges, up to `QUOTA` at each node whose exact slack is negative."""
    exponent = factor["exponent"]
    if not problem.weights.integer:
        exponent = min(exponent, last_exponent(problem.weights.to_last_bit(edges)))
    slack = exact_costs(problem, edges, exponent)
    for layer in factor["layers"]:
        shift = layer["shift"] + factor["exponent"] - exponent
        slack = plus(slack, tight_outside(layer["duals"], edges), -1 << shift)
    edges, slack = edges[slack < 0], slack[slack < 0]
    # Ties are shuffled, or else every node would choose the same few partners.
    shuffled = np.random.default_rng(0).permutation(len(edges))
    leading = (slack >> max(size_of(slack).bit_length() - 60, 0)).astype(np.int64)
    edges = edges[np.lexsort((shuffled, leading))]
    return edges[(rank_within(edges[:, 0]) < QUOTA) | (rank_within(edges[:, 1]) < 1)]


def _tiers(problem: Problem, factor: Layers, workers: int) -> Iterator[tuple[Costs, Prices, Mask]]:
    """Prices in 64 bits that never overstate a slack, and the nodes to scan at each, largest first.

    Each edge is seen at a scale that suits the larger price of its ends. The scan knows only one
    nested family of sets. The other layers' blossoms are charged to the nodes on their smaller
    side, as if every edge at those nodes crossed them.
    """
    layers, count = factor["layers"], problem.node_count
    charges = [_on_smaller_sides(layer["duals"]) for layer in layers]
    loose: Long = np.zeros(count, dtype=np.int64)
    for layer, charge in zip(layers, charges, strict=True):
        loose = plus(loose, layer["duals"]["node_dual"] + charge, 1 << layer["shift"])
    waiting, sizes = np.ones(count, dtype=bool), np.abs(loose)
    while waiting.any():
        top = size_of(sizes[waiting])
        tier, drop = waiting & (sizes >= top >> TIER_BITS), top.bit_length() - PRICE_BITS
        drop = max(drop, -1000 - factor["exponent"])
        potential, position, gaps = loose, None, None
        if (at := _most_nested(layers, charges, drop)) is not None:
            duals, shift = layers[at]["duals"], layers[at]["shift"]
            around, position, gaps = duals_of(0 * charges[at], duals["position"], duals["blossoms"])
            potential = plus(loose, around - charges[at], 1 << shift)
            gaps = _scaled(gaps, shift - drop)
        # Negating twice rounds the potentials up.
        potential = MARGIN * bool(top) - _scaled(-potential * waiting, -drop)
        scale = float(Fraction(2) ** -(drop + factor["exponent"]))
        costs = Costs(problem.weights, -scale if problem.maximize else scale, workers)
        yield costs, costs.prices(np.where(waiting, potential, -BARRED), position, gaps), tier
        waiting = waiting & ~tier


def _on_smaller_sides(duals: Certificate) -> Integers:
    """By node, the sum of the duals of the blossoms whose cuts have it on their smaller side."""
    position, blossoms = duals["position"], duals["blossoms"]
    is_large = 2 * (blossoms[:, 1] - blossoms[:, 0]) > len(position)
    small, large = (covering(blossoms[side], len(position), 0) for side in (~is_large, is_large))
    return (small + blossoms[is_large, 2].sum() - large)[position]


def _most_nested(layers: list[Layer], charges: list[Integers], drop: int) -> int | None:
    """The layer whose blossoms charge the most, of those that fit a scan without ``drop`` bits."""
    totals = {
        at: int(charge.sum(dtype=float)) << layer["shift"]
        for at, (layer, charge) in enumerate(zip(layers, charges, strict=True))
        for depth in [size_of(covering(layer["duals"]["blossoms"], len(charge), 0))]
        if depth and depth.bit_length() + layer["shift"] - drop <= PRICE_BITS + 4
    }
    return max(totals, key=totals.__getitem__, default=None)


def _scaled(values: Long, bits: int) -> Integers:
    """``floor(values * 2 ** bits)``, which must fit 64 bits."""
    values = values.astype(object)
    return (values << bits if bits >= 0 else values >> -bits).astype(np.int64)
