"""Round the relaxation's point to a subgraph that meets the degrees, and is nearly connected.

Local search seldom finds which clusters to join and how often, as a change there upsets the parity
of everything between. The point knows.
"""

import copy
from dataclasses import replace

import numpy as np

from nx_csdp._exact.first_order.relaxation import Relaxation
from nx_csdp._factor.factor import best_factor
from nx_csdp._problem.edges import Edges, degrees_of, distinct, keys
from nx_csdp._problem.weights import EdgeList

LEANING = 0.55  # An edge is fixed only if its value is above this.
WORK_FOR_EDGE = 20  # Of the factor solver.


def rounded(relaxation: Relaxation) -> Edges:
    """Dive, and take the factor nearest to the last point.

    The first edges to be fixed are few and of the largest scale, so that the rest can make way.
    """
    dive, problem = copy.copy(relaxation), relaxation.problem
    dive.arcs = dive.arcs.copy()  # The rest is replaced, never changed.
    for power in range(problem.node_count.bit_length() // 2):
        leaning = np.flatnonzero((dive.x > LEANING) & (dive.x < 0.99))
        if not len(leaning):
            break
        promise = (dive.edge_scales() * dive.x**4)[leaning]
        dive.require(leaning[np.argsort(-promise, kind="stable")[: 4**power]])
        dive.separate()
        dive.solve()
        dive.drop_unused()

    edges, count = distinct(dive.edges), problem.node_count
    nearness = np.rint(1000 * (2 * dive.x - 1))[np.argsort(keys(dive.edges))]
    weights = EdgeList(count, edges, nearness, integer=False)
    upper = np.minimum(problem.upper, degrees_of(edges, count))
    dive.work.checkpoint()
    dive.work.charge(20_000 + WORK_FOR_EDGE * len(edges))
    return best_factor(replace(problem, weights=weights, upper=upper, maximize=True), 1).edges
