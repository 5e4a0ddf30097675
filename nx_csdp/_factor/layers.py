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
from nx_csdp._factor.pricing import price_to_optimum
from nx_csdp._problem.certificate import DEGREE_DOWN, DEGREE_UP, Certificate, Layer, Layers
from nx_csdp._problem.edges import Edges, Floats, Integers, degrees_of
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.unrounded import Unrounded
from nx_csdp._problem.weights import BigIntegers, EdgeList

# The leading bits that a round takes, and how many fewer once the duals have overflowed.
BITS, BITS_TO_RETREAT = 50, 6


class Peeled(NamedTuple):
    """Every factor costs at least ``paid`` and its share of ``left``."""

    edges: Edges  # The best factor of the last round.
    layers: list[Layer]
    paid: int
    left: BigIntegers  # By edge; 0 for a required one.
    limit: int  # Clipping ``left`` to this, either way, keeps the optimum.


def exact_factor(problem: Problem, workers: int) -> Layers:
    """The best factor of a problem that `checked` has passed, with no tolerance at all."""
    unrounded = Unrounded(problem)
    peeled = peel(problem, unrounded, unrounded.costs, workers)
    return Layers(edges=peeled.edges, layers=peeled.layers)


def peel(
    problem: Problem, graph: Unrounded, costs: BigIntegers, workers: int, keep: int = 0
) -> Peeled:
    """Take layers off even ``costs`` until the factor is exact.

    With ``keep``, stop sooner: factors within that much of the best still differ by what is left.
    """
    required = graph.places(problem.required)
    paid, left, layers = int(costs[required].sum()), costs.copy(), []
    left[required] = 0
    limit, bits = int(np.abs(left).max(initial=0)), BITS
    while True:
        shift = max(0, limit.bit_length() - bits - 1)
        leading = (clipped(left, limit) >> shift + 1).astype(np.float64)
        try:
            duals = _solved(with_weights(problem, graph, leading), workers)
        except OverflowError:
            bits -= BITS_TO_RETREAT
            continue
        # Rounding hides less than 2 on each edge, here and in all later rounds together as much.
        hidden = 8 * len(duals["edges"]) + 8 if shift else 0
        cap = min(max(hidden, -(-keep >> shift)), 1 << 59)
        kept = _capped(problem, duals, cap)
        layer = _difference(duals, kept)
        tight = _tight_costs(graph, layer)
        tight[required] = 0
        layers.append(Layer(shift=shift, duals=layer))
        paid += exact_sum(tight[graph.places(layer["edges"])]) << shift
        left -= tight.astype(object) << shift
        before, limit = (
            limit,
            int(np.abs(_tight_costs(graph, kept)).max(initial=0)) + cap + 2 << shift,
        )
        if keep >> shift >= hidden:
            return Peeled(duals["edges"], layers, paid, left, limit)
        if 2 * limit > before:
            raise ValueError("the weights span too wide a range for a graph this large")


def clipped(costs: BigIntegers, limit: int) -> BigIntegers:
    """NumPy would read a bare limit as a 64-bit number."""
    return np.clip(costs, *np.array([-limit, limit], dtype=object)[:, None])


def with_weights(problem: Problem, graph: Unrounded, weights: Floats) -> Problem:
    """The same request, with whole weights to minimise."""
    listed = EdgeList(problem.node_count, graph.edges, weights, integer=True)
    return replace(problem, weights=listed, maximize=False)


def _solved(problem: Problem, workers: int) -> Certificate:
    return price_to_optimum(problem, Costs(problem.weights, 1.0, workers)).certificate(1.0)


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
    """The cost at which each edge would have no slack."""
    node_dual, blossoms = duals["node_dual"], duals["blossoms"]
    one, other = graph.edges.T
    tight = node_dual[one] + node_dual[other]
    if not len(blossoms):
        return tight
    low, high = np.sort(duals["position"][graph.edges]).T
    around, shared = (_covering(blossoms, len(node_dual), ahead) for ahead in (0, 1))
    cut = around[low] + around[high]
    # The blossoms around both ends are the fewest that hold any two neighbours between them.
    width = 1
    while width < len(node_dual):
        spanned = np.flatnonzero((high - low) // width == 1)
        cut[spanned] -= 2 * np.minimum(shared[low[spanned]], shared[high[spanned] - width])
        shared, width = np.minimum(shared[:-width], shared[width:]), 2 * width
    pivoted = blossoms[blossoms[:, 4] >= 0]
    np.subtract.at(cut, graph.places(pivoted[:, 3:]), 2 * pivoted[:, 2])
    cut[graph.places(duals["edges"])] *= -1
    return tight + cut
