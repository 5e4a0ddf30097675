"""The exact factor for costs of any size, found some thirty bits at a time.

Solve for the leading bits of the costs. In those bits, any other factor is dearer by a sum of
slacks and blossom duals. The bits left out can make up for less than 2 units on each edge. So the
optimum stays the same if each slack and each blossom's dual is capped at a few units for each edge
of the factor. The duals that the cap takes off are a *layer* of the certificate. The costs that are
left are far shorter, and the next round solves those.
"""

from typing import NamedTuple

import numpy as np

from nx_csdp._costs.costs import Costs, exact_sum
from nx_csdp._costs.long import Long, clipped, plus, size_of, total
from nx_csdp._costs.unrounded import Unrounded
from nx_csdp._factor.core import covering
from nx_csdp._factor.pricing import price_to_optimum
from nx_csdp._problem.certificate import DEGREE_DOWN, DEGREE_UP, Certificate, Layer, Layers
from nx_csdp._problem.edges import Edges, Integers, degrees_of
from nx_csdp._problem.problem import Problem

# A round solves for the leading BITS of the costs, and BITS_TO_RETREAT fewer after each overflow.
BITS, BITS_TO_RETREAT = 50, 6


class Reduced(NamedTuple):
    """Every factor costs at least ``paid`` plus the sum of ``left`` over its edges."""

    edges: Edges  # The best factor of the last round.
    layers: list[Layer]
    paid: int
    left: Long  # By edge; 0 for a required one.
    limit: int  # Clipping ``left`` to this, either way, keeps the optimum.


def layers_of(graph: Unrounded, costs: Long, workers: int) -> Layers:
    """The best factor of a problem that `checked` has passed, under any even costs of its edges."""
    reduced = reduce_costs(graph, costs, workers)
    return Layers(edges=reduced.edges, exponent=graph.exponent, layers=reduced.layers)


def reduce_costs(
    graph: Unrounded, costs: Long, workers: int, keep: int = 0, limit: int | None = None
) -> Reduced:
    """Take layers off the costs, until no more can go.

    Factors that cost at most ``keep`` more than the best differ by as much under the costs that are
    left as they did before. ``limit`` is a size to which the costs may be clipped from the start.
    """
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
        layer, kept = peel(problem, duals, shift, keep)
        tight = tight_costs(graph, layer["duals"])
        layers.append(layer)
        paid += exact_sum(tight[graph.places(duals["edges"])]) << shift
        left = plus(left, tight, -1 << shift)
        if keep >> shift >= _hidden(duals, shift):
            return Reduced(duals["edges"], layers, paid, left, kept)
        if 2 * kept > limit:
            raise ValueError("the weights span too wide a range for a graph this large")
        limit = kept


def _hidden(duals: Certificate, shift: int) -> int:
    """The most that rounding can hide of the difference between two factors, in a round's units.

    Each has little over 2 hidden on each edge in this round, and as much in all later rounds.
    """
    return 8 * len(duals["edges"]) + 8 if shift else 0


def peel(problem: Problem, duals: Certificate, shift: int, keep: int) -> tuple[Layer, int]:
    """The layer to take off, and the limit to which what is left can then be clipped."""
    cap = min(max(_hidden(duals, shift), -(-keep >> shift)), 1 << 59)
    kept = _capped(problem, duals, cap)
    layer = Layer(shift=shift, duals=_difference(duals, kept))
    return layer, _largest_tight_cost(kept) + cap + 2 << shift


def _largest_tight_cost(duals: Certificate) -> int:
    """At least the size of any of the `tight_costs`."""
    around = covering(duals["blossoms"], len(duals["position"]), 0)[duals["position"]]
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
        taken = covering(blossoms, problem.node_count, 0)[duals["position"]]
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


def tight_costs(graph: Unrounded, duals: Certificate) -> Integers:
    """The cost at which each edge would have no slack; 0 for a required one."""
    tight, blossoms = tight_outside(duals, graph.edges), duals["blossoms"]
    # A pivot's own blossom counts against it, and on a chosen edge all blossoms count in reverse.
    pivoted, chosen = blossoms[blossoms[:, 4] >= 0], graph.places(duals["edges"])
    np.subtract.at(tight, graph.places(pivoted[:, 3:]), 2 * pivoted[:, 2])
    tight[chosen] = 2 * duals["node_dual"][duals["edges"]].sum(axis=1) - tight[chosen]
    tight[graph.places(graph.problem.required)] = 0
    return tight


def tight_outside(duals: Certificate, edges: Edges) -> Integers:
    """The `tight_costs` of some edges that are neither in the factor nor pivots."""
    position, blossoms = duals["position"], duals["blossoms"]
    tight = duals["node_dual"][edges[:, 0]] + duals["node_dual"][edges[:, 1]]
    if not len(blossoms):
        return tight
    one, other = (position[ends] for ends in edges.T)
    around, shared = (covering(blossoms, len(position), ahead) for ahead in (0, 1))
    # The blossoms around both ends are the fewest that hold any two neighbours between them.
    both = _range_minima(shared, np.minimum(one, other), np.maximum(one, other))
    return tight + around[one] + around[other] - 2 * both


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
