"""Read ``parallel``: whether several edges between the same two nodes may be chosen."""

from typing import Any

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EXACT_INTEGERS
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
        raise ValueError("parallel=True cannot be combined with limits or such optional nodes")
    if choice is None and connectivity.allows_cut_nodes:
        return
    first = "node_connectivity=2" if choice is None else "optional, terminals or node_weight"
    is_connected = choice is None or choice.most_components is not None
    for is_given, second in (
        (problem.num_edges is not None or problem.max_cardinality, "num_edges"),
        (connectivity.crossing > 2, f"edge_connectivity={connectivity.crossing}"),
        (
            is_connected and weights.integer and weights.largest >= EXACT_INTEGERS,
            "integer weights of 2**53 or more",
        ),
    ):
        if is_given:
            raise ValueError(f"parallel=True cannot be combined with {first} and also {second}")
