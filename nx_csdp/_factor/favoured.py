"""Factors that keep some *favoured* edges, such as those of an earlier answer.

Each favoured edge gets a bonus. To break ties, it is so small that all the bonuses together cannot
pay for a worse factor. The best factor under those costs is then also a best one under the true
costs, as the certificate of the first solve shows.
"""

from dataclasses import replace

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
from nx_csdp._problem.edges import Edges, Integers, among, distinct, keys
from nx_csdp._problem.problem import Problem

# With fractional weights the bonus must outweigh the rounding, of up to 2 on each edge that it
# takes to trade one favoured edge for another.
LEAST_FRACTIONAL_BONUS = 1 << 12
# A finer scale may take `_largest_that_counts` up to this size.
LARGEST_COST = 2.0**52


class _Favouring(Ranked):
    """Scans know nothing of the bonus, so every favoured edge must be in the core."""

    def __init__(self, problem: Problem, costs: Costs, favoured: Edges, bonus: Integers) -> None:
        super().__init__(costs, demand_of(problem), problem.halves[0].stop)
        free = np.flatnonzero(~among(favoured, problem.required))
        free = free[np.argsort(keys(self.rank[favoured[free]]))]
        self.favoured, self.bonus = self.rank[favoured[free]], bonus[free]

    def cost_of(self, edges: Edges) -> Integers:
        cost, is_favoured = super().cost_of(edges), among(edges, self.favoured)
        cost[is_favoured] -= self.bonus[keys(self.favoured).searchsorted(keys(edges[is_favoured]))]
        return cost


def with_bonus(
    problem: Problem, factor: Factor, favoured: Edges, bonus: Integers, zoom: int = 1
) -> Edges | None:
    """The best factor once each favoured edge costs its even ``bonus`` less; None on an overflow.

    It goes on from the duals of ``factor``. ``bonus`` is at ``zoom`` times that factor's scale.
    """
    costs = replace(factor.costs, scale=zoom * factor.costs.scale)
    ranked = _Favouring(problem, costs, favoured, bonus)
    try:
        core = _first_core(ranked, factor, zoom)
        everywhere = np.full(ranked.count, -BARRED)
        return priced(problem, core, core.solve(), threshold=everywhere, margin=0).chosen()
    except OverflowError:
        return None


def favouring(problem: Problem, factor: Factor, favoured: Edges) -> Edges | None:
    """The best factor with the most favoured edges; None if 64 bits leave no room for a bonus."""
    costs, weights = factor.costs, problem.weights
    if among(favoured, factor.edges).all():
        return factor.edges
    # A factor that costs at most `leeway` more than this one is proved optimal by the same bound.
    leeway = factor.bound - costs.proving_bound(factor.edges)
    least, zoom = 2 if weights.whole else LEAST_FRACTIONAL_BONUS, 1
    while leeway > 0 and (bonus := zoom * leeway // (4 * len(favoured) + 1) * 2) < least:
        zoom *= 2
    if leeway <= 0 or (zoom > 1 and zoom * _largest_that_counts(factor) > LARGEST_COST):
        return None
    bonuses = np.full(len(favoured), least if weights.whole else bonus)
    edges = with_bonus(problem, factor, favoured, bonuses, zoom)
    return edges if edges is not None and factor.bound >= costs.proving_bound(edges) else None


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
