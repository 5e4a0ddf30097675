"""The weights as integer costs to minimise."""

import math
import operator
from dataclasses import dataclass, field
from fractions import Fraction
from threading import Lock

import numpy as np

from nx_csdp._costs.scan import Found, scan_weights
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.edge_arrays import round_to_costs, sum_in_halves
from nx_csdp._kernels.scan.shortlist import Prices
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers
from nx_csdp._problem.tolerance import FLOAT_TOLERANCE
from nx_csdp._problem.weights import EXACT_INTEGERS, Weights

# The cost of an absent edge, which is above any real cost. The local search uses the same value.
PENALTY = 1 << 55
# Every slack is below NO_LIMIT. A scan passes over an edge whose set dual is BARRED, or one of
# whose ends has the potential -BARRED.
NO_LIMIT = 1 << 59
BARRED = 1 << 60


def exact_sum(costs: Integers) -> int:
    """A sum that does not overflow."""
    high, low = sum_in_halves(view(costs, np.int64))
    return (high << 31) + low


def exact_dot(costs: Integers, counts: Integers) -> int:
    """A sum of products that does not overflow."""
    if counts.sum() >> 31:
        return sum(map(operator.mul, costs.tolist(), counts.tolist()))
    return (int((costs >> 31) @ counts) << 31) + int((costs & 0x7FFFFFFF) @ counts)


def rounded_bound(weights: Weights, least: Fraction, sign: int) -> float:
    """Given that ``sign * weight >= least``, a bound on weight in the caller's kind of number."""
    if weights.whole:
        least = Fraction(math.ceil(least))
    if weights.integer:
        return sign * int(least)
    rounded = float(least)
    return sign * (rounded if rounded <= least else math.nextafter(rounded, -math.inf)) + 0.0


@dataclass(frozen=True)
class Costs:
    """``cost = 2 * floor(weight * scale)``, clipped to ``2 ** 54`` either way.

    The scale is a power of two, negative when maximising, and never so fine that an attractive
    weight is clipped. So no cost is above ``2 * weight * scale``, and a lower bound on an answer's
    cost gives a bound on its weight.
    """

    weights: Weights
    scale: float
    workers: int
    # For whole weights that stand in for longer ones: the cost by which a proof may fall short.
    leeway: int = 0
    # Copies of a `Costs` share the lock, because a scan stores its prices in the weights' kernel.
    lock: Lock = field(default_factory=Lock)

    def of(self, edges: Edges) -> Integers:
        """A pair that is no edge costs `PENALTY`."""
        costs = np.empty(len(edges), np.int64)
        round_to_costs(self.weights.of(edges).data, self.scale, PENALTY, costs.data)
        return costs

    def total(self, edges: Edges) -> int:
        return exact_sum(self.of(edges))

    def unrounded(self, edges: Edges) -> Fraction:
        """The cost of a subgraph, had its weights been neither rounded nor clipped."""
        return Fraction(*self._as_ratio(self._summed(self.weights.of(edges))[0]))

    def proving_bound(self, edges: Edges) -> int:
        """The least bound on cost at which a search may stop with this subgraph.

        That proves it optimal: exactly for whole weights, and otherwise within `FLOAT_TOLERANCE`.
        Where `hides_detail` finds that too coarse, the caller goes on to finer costs.
        """
        weights = self.weights.of(edges)
        total, is_exact = self._summed(weights)
        sign = 1 if self.scale > 0 else -1
        if is_exact:
            above, below = self._as_ratio(total - sign)
            return above // below + 1 - self.leeway
        # Half of the tolerance is left for a checker's own rounding.
        leeway = FLOAT_TOLERANCE / 2 * float(np.abs(weights).sum())
        (above, below), (less, under) = self._as_ratio(total), self._as_ratio(sign * leeway)
        return -((less * below - above * under) // (below * under))

    def _summed(self, weights: Floats) -> tuple[float, bool]:
        """The total of some weights, and whether that total is an exact integer."""
        if self.weights.whole and np.abs(weights).max(initial=0) < EXACT_INTEGERS:
            return exact_sum(weights.astype(np.int64)), True
        return math.fsum(weights.tolist()), False

    def _as_ratio(self, weight: float) -> tuple[int, int]:
        """A weight's unrounded cost, as a numerator and a denominator.

        Reducing a `Fraction` would take longer than summing a small request's weights.
        """
        (above, below), (times, over) = weight.as_integer_ratio(), self.scale.as_integer_ratio()
        return 2 * above * times, below * over

    def resolves(self, edges: Edges, total: int | None = None) -> bool:
        """Is the scale fine enough for a bound ever to reach a subgraph's `proving_bound`?

        ``total`` is the subgraph's cost, if the caller has it.
        """
        size = abs(self.scale)
        if self.weights.whole and size >= 1 and size * self.weights.largest < EXACT_INTEGERS:
            return True  # No cost is rounded or clipped.
        if size < 1 and np.abs(self.weights.of(edges)).sum() * size < 1:
            # The subgraph's weights all round to 0, and better weights may have underflowed to 0.
            return False
        total = self.total(edges) if total is None else total
        return self.holds(edges) and total >= self.proving_bound(edges)

    def holds(self, edges: Edges) -> bool:
        """False if a subgraph has integer weights too long for the floats that costs come from."""
        return (
            not self.weights.integer
            or np.abs(self.weights.of(edges)).max(initial=0) < EXACT_INTEGERS
        )

    def as_weight(self, bound: int) -> float:
        """Turn a bound on cost into a bound on weight, in the caller's kind of number."""
        least = bound / (2 * abs(Fraction(self.scale)))
        return rounded_bound(self.weights, least, 1 if self.scale > 0 else -1)

    def prices(
        self,
        potential: Integers,
        position: Integers | None = None,
        gaps: Integers | None = None,
        thinning: int = 0,
    ) -> Prices:
        if position is None or gaps is None:
            position, gaps = np.arange(len(potential)), np.zeros(0, dtype=np.int64)
        return Prices(self.scale, potential, position, gaps, thinning)

    def scan(
        self,
        prices: Prices,
        quota: Integers | int,
        known: Edges = NO_EDGES,
        limit: Integers | int = NO_LIMIT,
        *,
        roughly: bool = False,
    ) -> Found:
        """For each node, up to its quota of the edges with least slack below its ``limit``.

        Edges in ``known`` are passed over. The result does not depend on the number of threads.
        ``roughly`` lets it ignore differences that come from rounding, so it is not for proofs.
        A scan heeds the deadline: see `check_deadline`.
        """
        with self.lock:
            return scan_weights(self.weights, prices, quota, known, limit, self.workers, roughly)
