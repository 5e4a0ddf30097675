"""Round the first-order method's solution to a nearly connected subgraph with the right degrees.

Local search seldom finds which clusters to join, and by how many edges, because changing that
upsets the parity of every cut in between. The fractional solution shows both.
"""

from dataclasses import replace

import numpy as np

from nx_csdp._factor.factor import best_factor
from nx_csdp._lp.root import Root
from nx_csdp._lp.separators.point import Point
from nx_csdp._lp.solvers.first_order import FirstOrder
from nx_csdp._problem.edges import Edges, degrees_of, distinct, keys
from nx_csdp._problem.weights import EdgeList

LEANING = 0.55  # An edge is fixed only if its value is above this.
WORK_FOR_EDGE = 20  # The units of work that the factor solver takes for each edge.
SETTLING_ROUNDS, WIDE_GAP = 4, 0.01  # See `blames_the_answer`.


def blames_the_answer(root: Root, solver: FirstOrder) -> bool:
    """Is the gap more likely the fault of a poor answer than of a weak bound?

    It is if the gap is at least `WIDE_GAP` times `Goal.at_stake`, and the last `SETTLING_ROUNDS`
    rounds have raised the bound by under a quarter of the gap.
    """
    goal, proved = root.goal, max(root.step.bound, root.goal.first_bound)
    gap = goal.target - proved
    if len(root.bounds) <= SETTLING_ROUNDS or gap < WIDE_GAP * goal.at_stake(proved):
        return False
    return solver.on_pool - max(root.bounds[-SETTLING_ROUNDS], goal.first_bound) < gap / 4


def rounded(root: Root, solver: FirstOrder) -> Edges:
    """Dive with a copy of the solver, and take the factor nearest to its last point.

    Round k fixes 4 ** k edges at 1. Those with the largest `FirstOrder.edge_scales`, such as edges
    between clusters, go first, while the other edges can still adapt to them.
    """
    dive, problem = solver.copy(), solver.variables.problem
    for power in range(problem.node_count.bit_length() // 2):
        leaning = np.flatnonzero((dive.x > LEANING) & (dive.x < 0.99))
        if not len(leaning):
            break
        promise = (dive.edge_scales() * dive.x**4)[leaning]
        dive.require(leaning[np.argsort(-promise, kind="stable")[: 4**power]])
        dive.add_rows(root.separation.separate(Point(dive.model, dive.outcome())))
        dive.drop_unused(dive.solve(dive.model.box, np.inf), dive.model.box)

    edges, count = distinct(dive.model.edges), problem.node_count
    nearness = np.rint(1000 * (2 * dive.x - 1))[np.argsort(keys(dive.model.edges))]
    weights = EdgeList(count, edges, nearness, integer=False)
    upper = np.minimum(problem.upper, degrees_of(edges, count))
    dive.work.checkpoint()
    dive.work.charge(20_000 + WORK_FOR_EDGE * len(edges))
    return best_factor(replace(problem, weights=weights, upper=upper, maximize=True), 1).edges
