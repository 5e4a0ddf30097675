"""Hand a subgraph to the kernels that change it."""

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.search.network import Network
from nx_csdp._kernels.search.subgraph import Subgraph
from nx_csdp._problem.edges import Edges, Integers, among, degrees_of
from nx_csdp._problem.problem import Problem

# A degree may rise this far in one search, so that an open range takes little memory.
HEADROOM = 8
OUTSIDE = -1  # As in the kernels, whose constants are C variables.


def empty_network(
    problem: Problem, costs: Costs, potential: Integers, edges: Edges, level: int
) -> Network:
    """One with room for these edges."""
    upper = np.minimum(problem.upper, degrees_of(edges, problem.node_count) + HEADROOM)
    return Network(level, costs.weights.kernel, costs.scale, potential, problem.lower, upper)


def load(subgraph: Subgraph, edges: Edges, required: Edges) -> None:
    subgraph.load(view(edges, np.int32), view(among(edges, required), np.int8))
