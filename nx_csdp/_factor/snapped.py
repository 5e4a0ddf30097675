"""Keep the ties among distances exact, by rounding the points instead of their distances.

Rounding each distance to a cost breaks a tie by a unit or two. The best factor under such costs is
the one with the luckiest roundings, which is slow to find and no better.
"""

import math

from nx_csdp._costs.costs import Costs
from nx_csdp._factor.pricing import price_to_optimum
from nx_csdp._factor.tunnels import suits_tunnels
from nx_csdp._problem.certificate import Certificate
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.problem import Problem

LONGEST = 2.0**48  # Scaled distances up to this leave the sums of their coordinates exact.


def snapped_factor(problem: Problem, costs: Costs) -> tuple[Certificate, int] | None:
    """A factor, with a bound on cost that is close enough to prove it the best; or None."""
    weights, size = costs.weights, -costs.scale
    if not isinstance(weights, Distances) or weights.whole:
        return None
    if not (0 < size * weights.greatest < LONGEST and suits_tunnels(weights, problem.upper)):
        return None
    snapped, error = weights.snapped(size)
    whole = Costs(snapped, -1.0, costs.workers)
    certificate = price_to_optimum(problem, whole).certificate(costs.scale)
    # No true cost is more than 2 * margin below its snapped cost, so the lowered duals hold.
    margin, edges = math.ceil(error), certificate["edges"]
    certificate["node_dual"] -= margin
    degree_sum = int(problem.upper.sum())
    if problem.num_edges is not None:
        certificate["count_dual"] += margin
        degree_sum = 2 * problem.num_edges
    bound = whole.total(edges) - margin * degree_sum
    return (certificate, bound) if costs.resolves(edges, bound) else None
