"""Hand a subgraph to the kernels that change it."""

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.search.network import Network
from nx_csdp._kernels.search.subgraph import Subgraph
from nx_csdp._kernels.search.tour import Tour
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, among, degrees_of
from nx_csdp._problem.problem import Problem

# A degree may rise this far in one search, so that an open range takes little memory.
HEADROOM = 8
OUTSIDE = -1  # As in the kernels, whose constants are C variables.


def as_network(
    problem: Problem, costs: Costs, potential: Integers, edges: Edges, level: int
) -> Network:
    upper = np.minimum(problem.upper, degrees_of(edges, problem.node_count) + HEADROOM)
    network = Network(level, costs.weights.kernel, costs.scale, potential, problem.lower, upper)
    network.load(view(edges, np.int32), view(among(edges, problem.required), np.int8))
    return network


def as_movable(
    problem: Problem, costs: Costs, potential: Integers, edges: Edges
) -> tuple[Subgraph, Edges]:
    """The fastest form for a connected subgraph, and the edge, if any, that it adds."""
    if not problem.exact_degrees or problem.upper.max() > 2 or problem.node_count < 4:
        return as_network(problem, costs, potential, edges, problem.cut_to_check), NO_EDGES
    # A path is a tour with a required edge between its two ends.
    closing = np.flatnonzero(problem.upper == 1).astype(np.int32).reshape(-1, 2)
    cycle, twos = np.concatenate([edges, closing]), np.full(problem.node_count, 2)
    tour = Tour(costs.weights.kernel, costs.scale, potential, twos, twos)
    fixed = among(cycle, np.concatenate([problem.required, closing]))
    tour.load(view(cycle, np.int32), view(fixed, np.int8))
    return tour, closing
