"""Read ``parallel``: whether several edges between the same two nodes may be chosen."""

from typing import Any

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.problem import Problem
from nx_csdp._readers.graphs import Graph


def takes_parallel_edges(given: bool | None, graph: Graph, edge_connectivity: Any) -> bool:
    """True if ``parallel`` is, and the input has any such edges."""
    listing = graph.listing
    if given is False or listing is None or not listing.has_parallel_edges:
        return False
    if given is None and edge_connectivity > 1:
        edge = listing.edges[min(set(range(len(listing.edges))) - set(listing.best.tolist()))]
        raise ValueError(
            f"the input has parallel edges, such as the {graph.nodes.edge_name(edge)}, and with "
            f"edge_connectivity={edge_connectivity} they matter; pass parallel=True to let several "
            "of them be chosen, or parallel=False for one of each pair"
        )
    return bool(given)


def check_offered(problem: Problem, choice: Choice | None) -> None:
    """Refuse what neither of the gadgets in `_reduce/parallel.py` can stand for."""
    connectivity, weights = problem.connectivity, problem.weights
    if choice is not None and choice.limits is not None:
        _check_offered_with_limits(choice)
        return
    if choice is None and connectivity.allows_cut_nodes:
        return
    first = "node_connectivity=2" if choice is None else "optional, terminals or node_weight"
    is_connected = choice is None or choice.most_components is not None
    for is_given, second in (
        (problem.num_edges is not None or problem.max_cardinality, "num_edges"),
        (connectivity.crossing > 2, f"edge_connectivity={connectivity.crossing}"),
        (
            is_connected and weights.has_long_integers,
            "integer weights of 2**53 or more",
        ),
    ):
        if is_given:
            raise ValueError(f"parallel=True cannot be combined with {first} and also {second}")


def _check_offered_with_limits(choice: Choice) -> None:
    problem, fault = choice.problem, ""
    if problem.connectivity.crossing > 2:
        fault = f"edge_connectivity={problem.connectivity.crossing}"
    elif choice.home is not None and not choice.is_directed and (~choice.may_leave).sum() <= 2:
        fault = "ends for a closed route that may have just two nodes"
    if fault and problem.parallel is not None and not problem.parallel.one_of_each:
        raise ValueError(f"parallel=True cannot be combined with limits and also {fault}")
    if fault:
        raise ValueError(
            f"limits cannot be combined with {fault} where they favour a parallel edge that is not "
            "the best of its pair; list all but one edge of each such pair in forbidden"
        )
