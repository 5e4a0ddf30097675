"""Among the best factors, one that has the most of some *favoured* edges.

Each favoured edge gets a bonus, so small that all the bonuses together cannot pay for a worse
factor. The best factor under those costs is then also a best one under the true costs, as the
certificate of the first solve shows.
"""

import numpy as np

from nx_csdp._costs.costs import BARRED, Costs
from nx_csdp._costs.long import plus, size_of
from nx_csdp._costs.unrounded import Unrounded
from nx_csdp._factor.core import Core, Start
from nx_csdp._factor.demand import demand_of
from nx_csdp._factor.factor import Factor
from nx_csdp._factor.layers import layers_of
from nx_csdp._factor.pricing import FIRST_QUOTA, priced
from nx_csdp._factor.ranked import Ranked
from nx_csdp._factor.transport import has_few_columns, start_by_transport
from nx_csdp._problem.edges import Edges, Integers, among, distinct
from nx_csdp._problem.problem import Problem

# With fractional weights the bonus must outweigh the rounding, of up to 2 on each edge that it
# takes to trade one favoured edge for another.
LEAST_FRACTIONAL_BONUS = 1 << 12
# A finer scale may take `_largest_that_counts` up to this size.
LARGEST_COST = 2.0**52


class _Favouring(Ranked):
    """Scans know nothing of the bonus, so every favoured edge must be in the core."""

    def __init__(self, problem: Problem, costs: Costs, favoured: Edges, bonus: int) -> None:
        super().__init__(costs, demand_of(problem), problem.halves[0].stop)
        self.favoured, self.bonus = self.rank[favoured], bonus

    def cost_of(self, edges: Edges) -> Integers:
        return super().cost_of(edges) - self.bonus * among(edges, self.favoured)


def favouring(problem: Problem, factor: Factor, favoured: Edges) -> Edges | None:
    """Go on from the factor's duals. Returns None if 64 bits leave no room for the bonus."""
    costs, weights = factor.costs, problem.weights
    if among(favoured, factor.edges).all():
        return factor.edges
    favoured = favoured[~among(favoured, problem.required)]
    # A factor that costs at most `leeway` more than this one is proved optimal by the same bound.
    leeway = factor.bound - costs.proving_bound(factor.edges)
    least, zoom = 2 if weights.whole else LEAST_FRACTIONAL_BONUS, 1
    while leeway > 0 and (bonus := zoom * leeway // (4 * len(favoured) + 1) * 2) < least:
        zoom *= 2
    if leeway <= 0 or (zoom > 1 and zoom * _largest_that_counts(factor) > LARGEST_COST):
        return None
    finer = Costs(weights, zoom * costs.scale, costs.workers)
    ranked = _Favouring(problem, finer, favoured, least if weights.whole else bonus)
    try:
        core = _first_core(ranked, factor, zoom)
        core = priced(problem, core, core.solve(), np.full(ranked.count, -BARRED), margin=0)
    except OverflowError:
        return None
    edges = core.chosen()
    return edges if factor.bound >= costs.proving_bound(edges) else None


def _largest_that_counts(factor: Factor) -> float:
    """The largest of the duals, the factor's costs, and the rewards. Other costs may be clipped."""
    costs, weights = factor.costs, factor.costs.weights
    reward = -2 * min(costs.scale * weights.least, costs.scale * weights.greatest)
    sizes = map(size_of, (costs.of(factor.edges), factor.duals.potential))
    return max(reward, abs(factor.certificate["count_dual"]), *sizes)


def _first_core(ranked: _Favouring, factor: Factor, zoom: int) -> Core:
    favoured, required = ranked.favoured, ranked.demand.required
    if has_few_columns(ranked):
        core = Core(ranked, start_by_transport(ranked))
        others = favoured[~among(favoured, core.known)]
        core.add(others, ranked.cost_of(others))
        return core
    # The blossoms are not carried over, and the edges of least slack are those that rebuild them.
    costs = factor.costs
    near = costs.scan(costs.prices(*factor.duals), FIRST_QUOTA, factor.edges).edges
    others = ranked.rank[distinct(factor.edges, near)]
    edges = np.concatenate([favoured, others[~among(others, np.concatenate([favoured, required]))]])
    guess = zoom * factor.duals.potential[ranked.node], -zoom * factor.certificate["count_dual"]
    return Core(ranked, Start(*guess, edges, ranked.cost_of(edges), taken=len(favoured)))


def favouring_exactly(problem: Problem, favoured: Edges, workers: int) -> Edges:
    """The same in integers of any size. It lists every edge of the graph."""
    graph = Unrounded(problem)
    bonus = 2 * among(graph.edges, favoured).astype(np.int64)
    return layers_of(graph, plus(-bonus, graph.costs, len(favoured) + 1), workers)["edges"]
