"""Cheap proofs that no choice of nodes meets a request, each of which names the nodes at fault."""

from dataclasses import replace

import numpy as np

from nx_csdp._lp.first_bound import without_least_degrees
from nx_csdp._problem.checks import checked, too_dense_to_cut
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Integers
from nx_csdp._problem.forests import DepthFirstForest
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem


def check_choice(choice: Choice) -> None:
    """Raise `InfeasibleError` where a cheap check gives a reason."""
    problem, needed = choice.problem, np.flatnonzero(~choice.may_leave)
    if choice.home is not None and len(needed) == 1:
        return
    relaxed = without_least_degrees(choice)
    checked(replace(relaxed, maximize=False))
    if len(needed) > 1 and not problem.connectivity.allows_bridges:
        _check_caps(problem, needed)
    if len(needed) > 1 and not too_dense_to_cut(problem):
        _check_pieces(choice, needed)


def _check_pieces(choice: Choice, needed: Integers) -> None:
    """Each component of an answer lies within one piece of the graph that is as well connected."""
    problem, count = choice.problem, choice.count
    edges = choice.without_links(problem.weights.all_edges()) % count

    def refuse(outside: Integers, reason: str) -> None:
        if len(outside):
            advice = f"add {problem.terms.edge}s, or make these optional too"
            raise problem.infeasible(f"{reason}; {advice}: {problem.names(outside)}", outside)

    for need in range(1, min(choice.need, 2) + 1):
        piece = Pieces(edges, count, need).of_node[needed]
        sizes = np.bincount(piece)
        largest = np.argsort(-sizes, kind="stable")[: choice.most_components]
        parts = "components of the graph" if need == 1 else "parts that only bridges join"
        reason = f"the nodes that are not optional lie in {np.count_nonzero(sizes)} {parts}"
        refuse(needed[~np.isin(piece, largest)], reason)
    if not problem.connectivity.allows_cut_nodes:
        block, node = DepthFirstForest(edges, count).blocks()
        fullest = np.bincount(block[np.isin(node, needed)]).argmax()
        reason = "a cut node parts the nodes that are not optional"
        refuse(np.setdiff1d(needed, node[block == fullest]), reason)
    if choice.source is not None:
        reason = f"from {problem.names(np.array([choice.source]))}, no path leads to some nodes"
        refuse(np.setdiff1d(needed, _reached(edges, count, choice.source)), reason)


def _reached(arcs: Edges, count: int, source: int) -> Integers:
    # SciPy is slow to import.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    graph = csr_array((np.ones(len(arcs)), tuple(arcs.T.astype(np.int32))), shape=(count, count))
    return breadth_first_order(graph, source, return_predecessors=False)


def _check_caps(problem: Problem, needed: Integers) -> None:
    least = problem.connectivity.crossing
    if len(short := needed[problem.upper[needed] < least]):
        raise problem.infeasible(
            f"to be {problem.connectivity} each node that is kept needs degree {least}, but these "
            f"are not optional and cannot have that many edges: {problem.names(short)}",
            short,
        )
