"""The scale at which a search with optional nodes rounds its weights and penalties to costs.

An answer's *size* is the sum of its absolute weights and penalties. Its scaled size needs enough
bits that a rounding error at each node stays within the tolerance of a proof, and few enough that
degenerate duals, which can be thousands of times larger, still fit 64 bits.
"""

import math

import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.weights import EdgeList
from nx_csdp._run.incumbent import Incumbent

# A scaled size has BITS_FOR_NODE + log2(nodes) bits, but from FEWEST_BITS to MOST_BITS.
BITS_FOR_NODE, FEWEST_BITS, MOST_BITS = 35, 43, 50
# The search starts again once its answer calls for a scale TOO_COARSE times larger, or TOO_FINE
# times smaller.
TOO_COARSE, TOO_FINE = 1024, 16


def scale_for(choice: Choice, answer: Edges | None) -> float:
    """The scale for an answer's size or, with no answer, for a guess from a usual weight.

    A weight or penalty far above that size is clipped, which keeps every bound true.
    """
    weights, maximize = choice.weights, choice.problem.maximize
    # Among all pairs of points, the short edges of an answer add up to about sqrt(n) long ones.
    has_short_edges = choice.problem.weights.complete_but_for_forbidden and not choice.edges_attract
    size = math.sqrt(choice.count) if has_short_edges else choice.count / 2
    given = choice.problem.weights
    usual = given.largest
    if answer is None and isinstance(given, EdgeList) and given.edge_count:
        usual = float(np.median(np.abs(given.weights))) or usual
    size = size * usual or float(np.abs(weights.added_weights).sum())
    # Clipping a weight that improves the objective would make a bound false.
    attractive = weights.greatest if maximize else -weights.least
    size = max(size, attractive)
    if answer is not None:
        size = max(attractive, float(np.abs(weights.of(answer)).sum())) or size
    bits = min(max(BITS_FOR_NODE + choice.count.bit_length(), FEWEST_BITS), MOST_BITS)
    scale = 2.0 ** min(bits - math.frexp(size)[1], 1000)
    if weights.whole and min(size, weights.largest) < 2**53:
        scale = max(scale, 1)
    return -scale if maximize else scale


class Scale:
    """Watches whether the best answer still suits the scale of its costs."""

    def __init__(self, choice: Choice, best: Incumbent) -> None:
        self.choice, self.best = choice, best
        self._judged: tuple[Edges | None, bool] = None, False

    @property
    def is_unfit(self) -> bool:
        """Does the best answer call for another scale?

        It does if `scale_for` it is far from the present scale. Any difference is enough if the
        present costs are too coarse to prove the answer (`Incumbent.blurred`).
        """
        best = self.best
        if best.edges is not None and best.edges is not self._judged[0]:
            ratio = scale_for(self.choice, best.edges) / best.costs.scale
            is_far = not 1 / TOO_FINE < ratio < TOO_COARSE
            self._judged = best.edges, is_far or (best.blurred and ratio != 1)
        return self._judged[1]
