"""The exactly cheapest factor. Within any tolerance, NetworkX's answer might be the better one."""

import numpy as np

from nx_csdp._costs.long import plus
from nx_csdp._costs.unrounded import Unrounded
from nx_csdp._factor.layers import layers_of
from nx_csdp._problem.checks import checked
from nx_csdp._problem.connectivity import ANY
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EdgeList
from nx_csdp._readers.options import read_workers


def cheapest(
    edges: Edges,
    weights: Floats,
    lower: Integers,
    upper: Integers,
    num_edges: int | None = None,
    fewest: bool = False,
) -> Edges:
    """Return the cheapest factor among sorted ``edges``.

    With ``fewest``, which is for matchings only, ties go to the one with the fewest edges.
    """
    count = len(lower)
    graph = EdgeList(count, edges, weights, integer=False)
    problem = checked(Problem(graph, range(count), lower, upper, num_edges, NO_EDGES, False, ANY))
    unrounded = Unrounded(problem)
    # Each edge pays a toll, so small that a whole matching's come to less than any difference in
    # weight.
    costs = plus(np.full(len(edges), 2), unrounded.costs, count) if fewest else unrounded.costs
    try:
        return layers_of(unrounded, costs, read_workers(None))["edges"]
    except ValueError as error:
        raise NotImplementedError(str(error)) from error
