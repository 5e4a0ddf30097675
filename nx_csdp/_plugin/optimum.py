"""The cheapest factor to the last bit of every weight.

The solver's tolerance for floats would let NetworkX's answer be the better one. So the weights are
taken a few dozen bits at a time. The duals of one round write any factor's cost, above the best, as
a sum of slacks and blossom duals. The bits still to come are worth less than some cap in all, so
no true optimum pays a term of that size, and cutting each term down to the cap keeps the same
optima. That leaves small costs, with room below them for the next bits.
"""

import math

import numpy as np

from nx_csdp._factor.factor import best_factor
from nx_csdp._problem.certificate import DEGREE_DOWN, DEGREE_UP, Certificate
from nx_csdp._problem.checks import checked
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, Mask, among, degrees_of, keys
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EdgeList
from nx_csdp._readers.options import read_workers
from nx_csdp._verify.basics import LeastGap

# A round's costs have at most so many bits, and times the number of nodes must still fit a dual.
COST_BITS, DUAL_BITS = 44, 55
# The weights are scaled up to here first, which keeps the smallest clear of underflow.
TOP_EXPONENT = 1000


def cheapest(
    edges: Edges,
    weights: Floats,
    lower: Integers,
    upper: Integers,
    num_edges: int | None = None,
    fewest: bool = False,
) -> Mask:
    """Which of some sorted edges make the cheapest factor; with ``fewest``, the smallest such.

    Each node has one degree, or the range from 0 to 1. Raises `InfeasibleError`.
    """
    count = len(lower)
    bits = min(COST_BITS, DUAL_BITS - count.bit_length())
    # The edges still in play. Each costs ``whole``, plus its column of ``rest * 2 ** exponent``.
    alive, whole = np.arange(len(edges)), np.zeros(len(edges), dtype=np.int64)
    rest, exponent = _terms(weights, count, fewest), -TOP_EXPONENT - 1
    while True:
        size = np.abs(whole).max(initial=0) + math.ldexp(np.abs(rest).max(initial=0), exponent + 1)
        shift = bits - math.ceil(size).bit_length()
        if shift < 1:
            raise NotImplementedError("the weights have too many digits for a graph this large")
        exponent += shift
        digits = np.rint(np.ldexp(rest, exponent))
        whole = (whole << shift) + digits.sum(axis=0).astype(np.int64)
        rest = rest - np.ldexp(digits, -exponent)

        graph = EdgeList(count, edges[alive], whole.astype(np.float64), integer=True)
        problem = checked(Problem(graph, range(count), lower, upper, num_edges, NO_EDGES, False, 0))
        factor = best_factor(problem, read_workers(None))
        if not rest.any():
            return among(edges, factor.edges)

        # Two factors differ in at most sum(upper) edges, and no edge's rest passes one unit.
        unit = int(2 * factor.costs.scale)
        cap = unit * (int(problem.upper.sum()) + 1)
        whole, kept = _capped(
            problem, graph.edges, factor.costs.of(graph.edges), factor.certificate, cap
        )
        alive, whole, rest = alive[kept], whole[kept], rest[:, kept]
        exponent += unit.bit_length() - 1


def _terms(weights: Floats, node_count: int, fewest: bool) -> Floats:
    """The scaled weights and, as a second row, a toll on each edge that can only break ties."""
    scaled = np.ldexp(weights, TOP_EXPONENT - math.frexp(np.abs(weights).max(initial=0))[1])
    if not fewest:
        return scaled[None]
    mantissa, exponent = np.frexp(scaled[scaled != 0])
    digits = np.ldexp(mantissa, 53).astype(np.int64)
    # The greatest power of two that divides every weight.
    grain = np.ldexp(digits & -digits, exponent - 53).min(initial=2.0**TOP_EXPONENT)
    return np.stack([scaled, np.full(len(scaled), grain / 2 ** node_count.bit_length())])


def _capped(
    problem: Problem, edges: Edges, cost: Integers, certificate: Certificate, cap: int
) -> tuple[Integers, Mask]:
    """Costs with no slack or blossom dual above the cap, and the edges that an optimum may hold.

    The terms are those of `nx_csdp._verify.factor`. A free step in a node's degree is treated as
    an edge of cost 0 to one more node, the ground, which is chosen where the degree is 0.
    """
    ground, real = problem.node_count, len(edges)
    free = np.flatnonzero(problem.lower < problem.upper)
    unmatched = degrees_of(certificate["edges"], ground) == 0
    chosen = np.concatenate([among(edges, certificate["edges"]), unmatched[free]])
    edges = np.concatenate([edges, np.stack([free, np.full(len(free), ground)], axis=1)])
    places = np.append(certificate["position"], ground)[edges]

    start, stop, blossom_dual, near, far = certificate["blossoms"].T
    steps = far == np.where(unmatched[near], DEGREE_UP, DEGREE_DOWN)
    pivots = keys(np.stack([near, np.where(steps, ground, np.where(far < 0, near, far))], axis=1))
    ranks = keys(edges)
    order = np.argsort(ranks, kind="stable")
    pivot = order[np.minimum(np.searchsorted(ranks[order], pivots), len(order) - 1)]
    pivoted = ranks[pivot] == pivots

    def load(duals: Integers) -> Integers:
        """For each edge, the duals of the blossoms it leaves, less twice those it is pivot of."""
        around, shared = np.zeros((2, ground + 1), dtype=np.int64)
        np.add.at(around, start, duals)
        shared[:] = around
        np.subtract.at(around, stop, duals)
        np.subtract.at(shared, stop - 1, duals)
        total = around.cumsum()[places].sum(axis=1) - 2 * LeastGap(shared.cumsum()).between(places)
        np.subtract.at(total, pivot[pivoted], 2 * duals[pivoted])
        return total

    node_dual = np.append(certificate["node_dual"], certificate["count_dual"])
    sign = np.where(chosen, -1, 1)
    reduced = np.append(cost, 0 * free) - node_dual[edges].sum(axis=1)
    slack = sign * reduced - load(blossom_dual)
    capped = sign * (np.minimum(slack, cap) + load(np.minimum(blossom_dual, cap)))
    # Edges to the ground must cost 0 again, so theirs is taken from all the edges at their node.
    to_ground = np.zeros(ground, dtype=np.int64)
    to_ground[free] = capped[real:]
    return capped[:real] - to_ground[edges[:real]].sum(axis=1), (chosen | (slack < cap))[:real]
