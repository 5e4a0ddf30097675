"""The cheapest factor with no tolerance, within which NetworkX's answer could be the better one."""

from nx_csdp._factor.layers import peel
from nx_csdp._problem.checks import checked
from nx_csdp._problem.connectivity import ANY
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.unrounded import Unrounded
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
    """The cheapest factor in some sorted edges; with ``fewest``, the smallest such matching."""
    count = len(lower)
    graph = EdgeList(count, edges, weights, integer=False)
    problem = checked(Problem(graph, range(count), lower, upper, num_edges, NO_EDGES, False, ANY))
    unrounded = Unrounded(problem)
    # All of a matching's tolls come to less than any difference in weight.
    costs = unrounded.costs * count + 2 if fewest else unrounded.costs
    try:
        return peel(problem, unrounded, costs, read_workers(None)).edges
    except ValueError as error:
        raise NotImplementedError(str(error)) from error
