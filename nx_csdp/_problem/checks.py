"""Cheap proofs that a request is impossible, each with a reason that a person can act on."""

from dataclasses import replace

import igraph
import numpy as np

from nx_csdp._problem.edges import as_igraph, components_of, degrees_of
from nx_csdp._problem.interrupts import uninterrupted
from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.problem import Problem


def checked(problem: Problem) -> Problem:
    """Raise `InfeasibleError`, or return the problem with the ranges that its graph implies."""
    if problem.node_count < 2:
        problem = replace(problem, connectivity=0)
    _check_nodes(problem)
    if problem.connectivity:
        _check_cuts(problem)
    _check_sums(problem)
    problem = replace(
        problem,
        lower=np.maximum(problem.lower, problem.connectivity),
        upper=np.minimum(problem.upper, problem.weights.reach),
    )
    if problem.connectivity:
        _check_edges_to_connect(problem)
    ensure_room(problem.node_count, _expected_edges(problem))
    return problem


def _expected_edges(problem: Problem) -> int:
    if problem.num_edges is not None:
        return problem.num_edges
    all_attractive = problem.maximize and problem.weights.least >= 0
    return int((problem.upper if all_attractive else problem.lower).sum()) // 2


def _check_nodes(problem: Problem) -> None:
    reach, lower, upper = problem.weights.reach, problem.lower, problem.upper
    short = np.flatnonzero(reach < lower)
    if len(short):
        node, others = short[0], short[1:]
        also = f"; also short of edges: {problem.names(others)}" if len(others) else ""
        raise problem.infeasible(
            f"node {problem.names(short[:1])} needs degree {lower[node]}, but the graph gives it "
            f"only {reach[node]} to choose from{also}",
            short,
        )
    held = degrees_of(problem.required, problem.node_count)
    over = np.flatnonzero(held > upper)[:1]
    for node in over:
        raise problem.infeasible(
            f"node {problem.names(over)} is in {held[node]} of the required edges, but its degree "
            f"may be at most {upper[node]}",
            over,
        )


def _check_sums(problem: Problem) -> None:
    least = int(problem.lower.sum())
    most = int(np.minimum(problem.upper, problem.weights.reach).sum())
    if problem.exact_degrees:
        if least % 2:
            raise problem.infeasible(
                f"the degrees sum to {least}, which is odd, but every edge adds 2 to the sum; "
                "change one degree by 1"
            )
        if not igraph.is_graphical(problem.lower.tolist()):
            raise problem.infeasible(
                "the degree sequence is not graphical: no simple graph has these degrees; "
                "lower the largest or raise the smallest"
            )
    if problem.num_edges is None:
        return
    asked = f"num_edges is {problem.num_edges}, but"
    if problem.num_edges < len(problem.required):
        raise problem.infeasible(f"{asked} {len(problem.required)} edges are required")
    if 2 * problem.num_edges < least:
        raise problem.infeasible(f"{asked} the degrees need at least {(least + 1) // 2} edges")
    if 2 * problem.num_edges > most:
        raise problem.infeasible(f"{asked} the degrees allow at most {most // 2} edges")


def _check_edges_to_connect(problem: Problem) -> None:
    most, cause = int(problem.upper.sum()) // 2, "the degrees allow"
    if problem.num_edges is not None:
        most, cause = problem.num_edges, "num_edges allows"
    if most < problem.fewest_edges:
        raise problem.infeasible(
            f"{problem.node_count} nodes need at least {problem.fewest_edges} edges to be "
            f"{problem.goal}, but {cause} only {most}"
        )


def _check_cuts(problem: Problem) -> None:
    # Where each node meets more than half of all, the graph has neither cut node nor bridge.
    if 2 * problem.weights.reach.min() <= problem.node_count:
        graph = as_igraph(problem.weights.all_edges(), problem.node_count)
        _check_components(problem, graph)
        if problem.connectivity == 2:
            _check_bridges(problem, graph)
        _check_cut_nodes(problem, graph)
    capped = np.flatnonzero(problem.upper < problem.connectivity)
    if len(capped):
        raise problem.infeasible(
            f"to be {problem.goal} every node needs degree {problem.connectivity} or more, "
            f"which is not allowed at {problem.names(capped)}",
            capped,
        )


def _check_components(problem: Problem, graph: igraph.Graph) -> None:
    component = components_of(graph)
    sizes = np.bincount(component)
    if len(sizes) > 1:
        outside = np.flatnonzero(component != sizes.argmax())
        raise problem.infeasible(
            f"the graph has {len(sizes)} components, so no subgraph connects it; add edges, or "
            f"remove the nodes outside the largest: {problem.names(outside)}",
            outside,
        )


def _check_bridges(problem: Problem, graph: igraph.Graph) -> None:
    for bridge in graph.bridges()[:1]:
        ends = np.array(graph.es[bridge].tuple)
        raise problem.infeasible(
            f"the edge ({problem.names(ends)}) is a bridge of the graph, and so of every "
            "connected subgraph; add another edge between its two sides",
            ends,
        )


def _check_cut_nodes(problem: Problem, graph: igraph.Graph) -> None:
    """Removing a node leaves one part for each block that it is in, and each needs its edges."""
    blocks = uninterrupted(igraph.GraphBase.biconnected_components, graph, False)
    edges = problem.weights.all_edges()
    block = np.repeat(np.arange(len(blocks)), [len(tree) for tree in blocks])
    ends = edges[np.concatenate(blocks)]
    memberships = np.unique(block[:, None] * problem.node_count + ends)
    parts = np.bincount(memberships % problem.node_count)
    excess = np.where(parts > 1, problem.connectivity * parts - problem.upper, 0)
    node = excess.argmax()
    if excess[node] <= 0:
        return
    neighbours = np.array(graph.neighbors(node))
    leaves = neighbours[problem.weights.reach[neighbours] == 1]
    alone = f" ({len(leaves)} of its neighbours have no other: {problem.names(leaves)})"
    raise problem.infeasible(
        f"node {problem.names(np.array([node]))} is the only link between {parts[node]} parts "
        f"of the graph{alone if len(leaves) else ''}, so it needs degree "
        f"{problem.connectivity * parts[node]}, but may have at most {problem.upper[node]}",
        [int(node)],
    )
