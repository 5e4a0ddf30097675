"""Solve the core, price every other edge against its duals, and repeat until none violates."""

import logging

import numpy as np

from nx_csdp._costs.costs import BARRED, Costs
from nx_csdp._factor.core import Core
from nx_csdp._factor.demand import demand_of
from nx_csdp._factor.estimate import Estimate
from nx_csdp._factor.obstruction import explain
from nx_csdp._problem.edges import Edges, Integers, distinct
from nx_csdp._problem.problem import Problem

logger = logging.getLogger("nx_csdp")

FIRST_QUOTA = 3


def price_to_optimum(problem: Problem, costs: Costs) -> Core:
    """Return a core whose duals hold on the whole graph, or raise `InfeasibleError`."""
    demand = demand_of(problem)
    guess = Estimate(costs, demand)
    core = Core(demand, problem.weights.order, guess.potential, guess.neutral)
    core.add(guess.edges, guess.cost)
    quota = np.full(problem.node_count, FIRST_QUOTA)
    while True:
        solved = core.solve()
        if solved and guess.has_every_edge:
            return core
        found = costs.scan(costs.prices(*core.duals()), quota, core.known, limit=0).edges
        if not solved:
            crossing = _across_obstruction(core, costs, quota)
            if not len(crossing):
                raise explain(problem, core)
            found = np.concatenate([found, crossing])
        if not len(found):
            return core
        quota[np.bincount(found[:, 0], minlength=len(quota)) >= quota] *= 2
        edges = distinct(found)
        logger.debug("factor: %d edges join a core of %d", len(edges), len(core.known))
        core.add(edges, costs.of(edges))


def _across_obstruction(core: Core, costs: Costs, quota: Integers) -> Edges:
    """The edges of least slack among those that would stop the duals from rising for ever."""
    label, group = core.obstruction()
    potential, position, gaps = core.duals()
    placed = np.empty_like(group)
    placed[position] = group
    prices = costs.prices(
        np.where(label < 0, -BARRED, potential),
        position,
        np.where(placed[1:] == placed[:-1], BARRED, gaps),
    )
    return costs.scan(prices, np.where(label > 0, quota, 0), core.known).edges
