"""A first guess at the node duals, and the edges that look promising under it."""

from typing import NamedTuple

import numpy as np

from nx_csdp._factor.demand import Demand
from nx_csdp._kernels.balance import Balancer
from nx_csdp._problem.costs import Costs
from nx_csdp._problem.edges import Edges, Integers, among, distinct

EXTRA_CANDIDATES = 5
SWEEPS = 4


class Estimate(NamedTuple):
    potential: Integers
    neutral: int  # The potential of a node that is held by neither end of its range.
    edges: Edges
    cost: Integers
    everything: bool  # No edge is left to price.


def estimate(costs: Costs, demand: Demand) -> Estimate:
    weights = costs.weights
    quota = np.minimum(demand.upper, demand.lower + 8) + EXTRA_CANDIDATES
    potential = np.zeros(weights.node_count, dtype=np.int64)
    everything = weights.edge_count <= quota.sum()
    if everything:
        edges = weights.all_edges()
        edges = edges[~among(edges, demand.required)]
    else:
        edges = distinct(costs.scan(costs.prices(potential), quota, demand.required).edges)
    cost = costs.of(edges)
    balancer = Balancer(edges, cost, demand.lower, demand.upper, potential)
    for _ in range(SWEEPS):
        balancer.sweep(0)
    return Estimate(potential, 0, edges, cost, everything)
