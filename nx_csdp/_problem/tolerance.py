"""By how much an answer that is called optimal may miss the optimum.

The tolerance is 0 for whole weights below 2**53 and for integers. For other floats it is
`FLOAT_TOLERANCE` of the answer's total absolute weight, unless that would hide the rest of the
answer, as it does beside a huge cost that must be paid. Then it is 0 as well.

The solvers and `verify` both take the rule from here, since it is what "optimal" means.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.distances import PointPairs
from nx_csdp._problem.edges import Edges, Floats, pair_up
from nx_csdp._problem.extended import Extended, unextended
from nx_csdp._problem.weights import EXACT_INTEGERS, Weights

FLOAT_TOLERANCE = 1e-9
# The lightest tenth of the answer's edges is hidden if it weighs less than this share of the total.
LIGHT_SHARE = 1e-6
# Of an answer with at most this many edges of nonzero weight, the lightest must be seen by itself.
FEW_EDGES = 16
# Where most of an answer's edges have one huge weight, the others are held against the sum of up to
# this many of those. So a weight that is at most 1000 times the others is never taken for huge.
MOST_REPEATS = 1000
# A detail is a difference between weights that is above FINEST_DETAIL, and so is no rounding noise
# of ordinary numbers, but is below DETAIL_SHARE times the answer's heaviest weight.
FINEST_DETAIL, DETAIL_SHARE = 1e-3, 1e-8
# Details are looked for at this many nodes, and among this many of their edges' weights.
SAMPLED_NODES, SAMPLED_WEIGHTS = 16, 256

Weigh = Callable[[Weights, Edges], Floats]


def tolerance_of(weights: Weights, chosen: Floats, weigh: Weigh = Weights.of) -> float:
    """The tolerance, as a weight, of an answer whose edges weigh ``chosen``.

    ``weigh`` looks up other weights of the graph, and gives no finite number for an absent edge.
    """
    if are_whole(weights, chosen) or hides_detail(weights, chosen, weigh):
        return 0.0
    return FLOAT_TOLERANCE * math.fsum(np.abs(chosen).tolist())


def surely_proved(choice: Choice, bound: float, chosen: NDArray[Any]) -> Fraction:
    """A solution's ``bound`` less any tolerance, and negated when maximising.

    ``chosen`` is the weights of its edges.
    """
    least = Fraction(-bound if choice.problem.maximize else bound)
    weights = np.append(chosen.astype(float), choice.weights.added_weights)
    if are_whole(choice.weights, weights):
        return least
    return least - Fraction(2 * FLOAT_TOLERANCE * math.fsum(np.abs(weights).tolist()))


def are_whole(weights: Weights, chosen: Floats) -> bool:
    """Are the weights integers, or whole floats of which the ``chosen`` are below 2**53?"""
    return weights.integer or (
        weights.whole and bool(np.abs(chosen).max(initial=0) < EXACT_INTEGERS)
    )


def hides_detail(weights: Weights, chosen: Floats, weigh: Weigh = Weights.of) -> bool:
    """Is `FLOAT_TOLERANCE` of an answer's total too coarse for the rest of the weights?"""
    sizes = np.abs(chosen)
    least, heaviest = float(sizes.min(initial=math.inf)), float(sizes.max(initial=0))
    coarsest, given = DETAIL_SHARE * heaviest, unextended(weights)
    # Near copies are ordinary among points. Only distances that are huge outright hide others.
    is_points = isinstance(given, PointPairs)
    if not is_points and least < LIGHT_SHARE * heaviest * len(sizes):
        nonzero = np.sort(sizes[sizes > 0])
        tenth = len(nonzero) // 10 if len(nonzero) > FEW_EDGES else 1
        if nonzero[:tenth].sum() < LIGHT_SHARE * nonzero.sum():
            return True
        others = nonzero[nonzero < heaviest]
        repeats = len(nonzero) - len(others)
        light = LIGHT_SHARE * heaviest * min(repeats, MOST_REPEATS)
        if repeats > len(others) > 0 and others[len(others) // 2] < light:
            return True
    if coarsest <= FINEST_DETAIL:
        return False
    if least < coarsest and ((sizes > FINEST_DETAIL * is_points) & (sizes < coarsest)).any():
        return True
    # The answer may have nothing but huge weights, which differ from others only in their details.
    rows = _sampled_rows(given, weigh)
    penalties = weights.added_weights if isinstance(weights, Extended) else sizes[:0]
    # Two rows differ by nearly a constant where each node adds a huge weight to all of its edges.
    for samples in (rows, penalties), (rows[1:] - rows[:-1],):
        values = np.sort(np.concatenate([[0], *map(_thinned, samples)]))
        steps = values[1:] - values[:-1]
        if ((steps > FINEST_DETAIL) & (steps < coarsest)).any():
            return True
    return False


def _sampled_rows(weights: Weights, weigh: Weigh) -> Floats:
    """The weights from some evenly spaced nodes to all nodes, with NaN where there is no edge."""
    count = weights.node_count
    nodes = np.arange(0, count, math.ceil(count / SAMPLED_NODES))
    one, other = np.nonzero(nodes[:, None] != np.arange(count))
    rows = np.full((len(nodes), count), np.nan)
    rows[one, other] = weigh(weights, pair_up(nodes[one], other))
    return np.where(np.isfinite(rows), rows, np.nan)


def _thinned(values: Floats) -> Floats:
    """At most `SAMPLED_WEIGHTS` of the values that are not NaN or 0, evenly spaced."""
    values = values[np.abs(values) > 0]
    return values[:: 1 + len(values) // SAMPLED_WEIGHTS]
