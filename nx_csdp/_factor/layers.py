"""The exact factor for costs of any size, found some thirty bits at a time.

Solve for the leading bits of the costs. Any other factor is then dearer, in those bits, by a sum
of slacks and blossom duals, and the bits left out can make up for only so much. So nothing changes
if each slack and dual is cut down to that much. What is cut off is a *layer* of the certificate.
The costs that are left are far shorter, and have the same optimum. Repeat on those.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nx_csdp._costs.costs import Costs, exact_sum
from nx_csdp._costs.long import Long, clipped, plus, size_of, total
from nx_csdp._costs.unrounded import LARGEST_FLOAT, Unrounded
from nx_csdp._factor.pricing import price_to_optimum
from nx_csdp._problem.certificate import DEGREE_DOWN, DEGREE_UP, Certificate, Layer, Layers
from nx_csdp._problem.edges import Edges, Integers, degrees_of, distinct
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EXACT_INTEGERS, EdgeList

# The leading bits that a round takes, and how many fewer once the duals have overflowed.
BITS, BITS_TO_RETREAT = 50, 6
# Once one edge in so many is in doubt, it is quicker to list them all.
SHARE_IN_DOUBT = 8


class Reduced(NamedTuple):
    """Every factor costs at least ``paid`` and its share of the reduced costs ``left``."""

    edges: Edges  # The best factor of the last round.
    layers: list[Layer]
    paid: int
    left: Long  # By edge; 0 for a required one.
    limit: int  # Clipping ``left`` to this, either way, keeps the optimum.


def exact_factor(graph: Unrounded, workers: int, costs: Long | None = None) -> Layers:
    """The best factor of a problem that `checked` has passed, under its own or other even costs."""
    if costs is None and (factor := _by_pricing(graph.problem, workers)):
        return factor
    reduced = reduce_costs(graph, graph.costs if costs is None else costs, workers)
    return Layers(edges=reduced.edges, layers=reduced.layers)


def reduce_costs(
    graph: Unrounded, costs: Long, workers: int, keep: int = 0, limit: int | None = None
) -> Reduced:
    """Take layers off the costs, while factors within ``keep`` of the best differ by the rest."""
    problem = graph.problem
    required = graph.places(problem.required)
    paid, left, layers = total(costs[required]), costs.copy(), []
    left[required] = 0
    limit, bits = size_of(left) if limit is None else limit, BITS
    while True:
        shift = max(0, limit.bit_length() - bits - 1)
        leading = graph.with_weights(clipped(left, limit) >> shift + 1)
        try:
            duals = price_to_optimum(leading, Costs(leading.weights, 1.0, workers)).certificate(1.0)
        except OverflowError:
            bits -= BITS_TO_RETREAT
            continue
        layer, kept = _split(problem, duals, shift, keep)
        tight = _tight_costs(graph, layer["duals"])
        layers.append(layer)
        paid += exact_sum(tight[graph.places(duals["edges"])]) << shift
        left = plus(left, tight, -1 << shift)
        if keep >> shift >= _hidden(duals, shift):
            return Reduced(duals["edges"], layers, paid, left, kept)
        if 2 * kept > limit:
            raise ValueError("the weights span too wide a range for a graph this large")
        limit = kept


def _by_pricing(problem: Problem, workers: int) -> Layers | None:
    """Find the first layer by scanning the floats, and list only the edges that it leaves in doubt.

    None where those are many, or where later layers reach beyond them.
    """
    weights, count = problem.weights, problem.node_count
    size, most = weights.largest, weights.edge_count // SHARE_IN_DOUBT
    if not weights.integer or not EXACT_INTEGERS <= size < LARGEST_FLOAT or most < count:
        return None
    shift = int(size).bit_length() - BITS
    costs = Costs(weights, (-1 if problem.maximize else 1) * 2.0**-shift, workers)
    try:
        core = price_to_optimum(problem, costs)
    except OverflowError:
        return None
    first, limit = _split(problem, core.certificate(1.0), shift, keep=0)
    duals, doubt = first["duals"], min(count * limit >> shift, 1 << BITS)
    around, shared = (_covering(duals["blossoms"], count, ahead) for ahead in (0, 1))
    potential = duals["node_dual"] + around[duals["position"]]
    prices, quota = costs.prices(potential, duals["position"], 2 * shared[:-2]), np.full(count, 4)
    while True:
        # A float's cost may be one step above its integer's.
        found = costs.scan(prices, quota, core.ranked.node[core.known], doubt + 2).edges
        full = np.bincount(found[:, 0], minlength=count) == quota
        if not full.any():
            break
        quota[full] *= 4
        if quota.sum() > most:
            return None
    edges = distinct(found, core.ranked.node[core.known])
    near = EdgeList(count, edges, weights.of(edges), True, exact=weights.as_given(edges))
    graph = Unrounded(replace(problem, weights=near))
    left = plus(graph.costs, _tight_costs(graph, duals), -1 << shift)
    rest = reduce_costs(graph, left, workers, limit=limit)
    reach = sum(_largest_tight_cost(layer["duals"]) << layer["shift"] for layer in rest.layers)
    return (
        Layers(edges=rest.edges, layers=[first, *rest.layers]) if reach <= doubt << shift else None
    )


def _hidden(duals: Certificate, shift: int) -> int:
    """Rounding hides little over 2 on each edge, and in all later rounds together as much."""
    return 8 * len(duals["edges"]) + 8 if shift else 0


def _split(problem: Problem, duals: Certificate, shift: int, keep: int) -> tuple[Layer, int]:
    """The layer to take off, and the limit to which what is left can then be clipped."""
    cap = min(max(_hidden(duals, shift), -(-keep >> shift)), 1 << 59)
    kept = _capped(problem, duals, cap)
    layer = Layer(shift=shift, duals=_difference(duals, kept))
    return layer, _largest_tight_cost(kept) + cap + 2 << shift


def _largest_tight_cost(duals: Certificate) -> int:
    """At least the size of any of the `_tight_costs`."""
    around = _covering(duals["blossoms"], len(duals["position"]), 0)[duals["position"]]
    return 2 * size_of(np.abs(duals["node_dual"]) + around)


def _capped(problem: Problem, duals: Certificate, cap: int) -> Certificate:
    """Duals as tight as these, but with no blossom's dual or degree's slack above ``cap``."""
    blossoms = duals["blossoms"].copy()
    blossoms[:, 2] = np.minimum(blossoms[:, 2], cap)
    degree = degrees_of(duals["edges"], problem.node_count)
    above = problem.upper - degree
    below = degree - np.maximum(problem.lower, degrees_of(problem.required, problem.node_count))
    # Where a degree can move both ways, neither has any slack.
    sign = np.where(above > 0, 1, np.where(below > 0, -1, 0))
    last_step = np.where(above > 0, DEGREE_UP * (above == 1), DEGREE_DOWN * (below == 1))

    def charge(blossoms: Integers) -> Integers:
        """What the blossoms take from the slack of a step in each degree."""
        taken = _covering(blossoms, problem.node_count, 0)[duals["position"]]
        _, _, dual, near, far = blossoms.T
        pivots = (far < 0) & (far == last_step[near])
        np.subtract.at(taken, near[pivots], 2 * dual[pivots])
        return taken

    slack = sign * (duals["node_dual"] + duals["count_dual"]) - charge(duals["blossoms"])
    node_dual = sign * (np.minimum(slack, cap) + charge(blossoms))
    return duals | {"node_dual": node_dual, "count_dual": 0, "blossoms": blossoms}


def _difference(duals: Certificate, kept: Certificate) -> Certificate:
    blossoms = duals["blossoms"].copy()
    blossoms[:, 2] -= kept["blossoms"][:, 2]
    node_dual = duals["node_dual"] - kept["node_dual"]
    return duals | {"node_dual": node_dual, "blossoms": blossoms[blossoms[:, 2] > 0]}


def _covering(blossoms: Integers, count: int, ahead: int) -> Integers:
    """For each position, the duals of the blossoms that hold it and the one so far ahead."""
    steps = np.zeros(count + 1, dtype=np.int64)
    np.add.at(steps, blossoms[:, 0], blossoms[:, 2])
    np.subtract.at(steps, blossoms[:, 1] - ahead, blossoms[:, 2])
    return np.cumsum(steps)


def _tight_costs(graph: Unrounded, duals: Certificate) -> Integers:
    """The cost at which each edge would have no slack; 0 for a required one."""
    one, other = graph.edges.T
    tight = duals["node_dual"][one] + duals["node_dual"][other]
    if len(duals["blossoms"]):
        tight += _blossom_terms(graph, duals)
    tight[graph.places(graph.problem.required)] = 0
    return tight


def _blossom_terms(graph: Unrounded, duals: Certificate) -> Integers:
    position, blossoms = duals["position"], duals["blossoms"]
    one, other = (position[ends] for ends in graph.edges.T)
    around, shared = (_covering(blossoms, len(position), ahead) for ahead in (0, 1))
    # The blossoms around both ends are the fewest that hold any two neighbours between them.
    cut = around[one] + around[other]
    cut -= 2 * _range_minima(shared, np.minimum(one, other), np.maximum(one, other))
    pivoted = blossoms[blossoms[:, 4] >= 0]
    np.subtract.at(cut, graph.places(pivoted[:, 3:]), 2 * pivoted[:, 2])
    cut[graph.places(duals["edges"])] *= -1
    return cut


def _range_minima(values: Integers, start: Integers, stop: Integers) -> Integers:
    """The least value in each range, from a table of those whose length is a power of two."""
    count = len(values)
    table = np.tile(values, (count.bit_length(), 1))
    for power in range(1, len(table)):
        half, below = 1 << power - 1, table[power - 1]
        np.minimum(below[:-half], below[half:], out=table[power, :-half])
    log2 = (np.frexp(np.arange(count))[1].astype(np.int64) - 1)[stop - start]
    row = log2 * count
    return np.minimum(table.ravel()[row + start], table.ravel()[row + stop - (1 << log2)])
