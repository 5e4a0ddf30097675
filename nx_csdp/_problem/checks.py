"""Cheap proofs that a request is impossible, each with a reason that a person can act on."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from nx_csdp._problem.connectivity import ANY
from nx_csdp._problem.edges import Edges, Integers, components_of, degrees_of
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.forests import DepthFirstForest
from nx_csdp._problem.limits import ensure_room, expected_edges
from nx_csdp._problem.pieces import Blocks, Pieces
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import ENTRIES_IN_BLOCK


def checked(problem: Problem) -> Problem:
    """Raise `InfeasibleError`, or return the problem with the ranges that its graph implies."""
    if problem.node_count < 2:
        problem = replace(problem, connectivity=ANY)
    _check_nodes(problem)
    if problem.connectivity:
        _check_cuts(problem)
    if problem.sides is not None:
        _check_sides(problem)
    _check_sums(problem)
    if problem.connectivity or np.count_nonzero(problem.upper > problem.weights.reach):
        problem = replace(
            problem,
            lower=np.maximum(problem.lower, problem.connectivity.crossing),
            upper=np.minimum(problem.upper, problem.weights.reach),
        )
    if problem.connectivity:
        _check_edges_to_connect(problem)
        if problem.terms.links:
            _check_arcs_reach_all(problem)
    ensure_room(problem.node_count, expected_edges(problem))
    return problem


def _check_nodes(problem: Problem) -> None:
    held = degrees_of(problem.required, problem.node_count)
    if not np.count_nonzero((problem.weights.reach < problem.lower) | (held > problem.upper)):
        return
    terms = problem.terms
    reach, lower, upper, held = (
        counts - terms.own_links
        for counts in (problem.weights.reach, problem.lower, problem.upper, held)
    )
    short = np.flatnonzero(reach < lower)
    if len(short):
        node, others = short[0], short[1:]
        also = f"; also short of {terms.edge}s: {terms.names(others)}" if len(others) else ""
        raise problem.infeasible(
            f"{terms.node(node)} needs {terms.degree(node)} {lower[node]}, but the graph gives it "
            f"only {reach[node]} to choose from{also}",
            short,
        )
    over = np.flatnonzero(held > upper)[:1]
    for node in over:
        raise problem.infeasible(
            f"{terms.node(node)} is in {held[node]} of the required {terms.edge}s, but its "
            f"{terms.degree(node)} may be at most {upper[node]}",
            over,
        )


def _check_sides(problem: Problem) -> None:
    terms, caps = problem.terms, np.minimum(problem.upper, problem.weights.reach)
    for needing, giving in permutations(problem.halves, 2):
        need, room = problem.lower[needing].sum() - terms.links, caps[giving].sum() - terms.links
        if need > room:
            # A side with no nodes starts where the other does.
            other = problem.node_count if needing.stop is not None else -1
            raise problem.infeasible(
                f"{terms.side(needing.start)} must sum to at least {need}, but {terms.side(other)} "
                f"can sum to at most {room}, and every {terms.edge} adds 1 to both sums; "
                "lower min_degree on the first side, or raise max_degree on the second"
            )


def _check_sums(problem: Problem) -> None:
    least = max(int(problem.lower[half].sum()) for half in problem.halves) * len(problem.halves)
    if problem.exact_degrees:
        if least % 2:
            raise problem.infeasible(
                f"the degrees sum to {least}, which is odd, but every edge adds 2 to the sum; "
                "change one degree by 1"
            )
        if not _is_graphical(problem.lower, least):
            raise problem.infeasible(
                "the degree sequence is not graphical: no simple graph has these degrees; "
                "lower the largest or raise the smallest"
            )
    if problem.num_edges is None:
        return
    links, edges = problem.terms.links, f"{problem.terms.edge}s"
    asked = f"num_edges is {problem.num_edges - links}, but"
    if problem.num_edges < len(problem.required):
        raise problem.infeasible(f"{asked} {len(problem.required) - links} {edges} are required")
    if 2 * problem.num_edges < least:
        raise problem.infeasible(
            f"{asked} the degrees need at least {(least + 1) // 2 - links} {edges}"
        )
    if problem.num_edges > problem.most_edges:
        raise problem.infeasible(
            f"{asked} the degrees allow at most {problem.most_edges - links} {edges}"
        )


def _is_graphical(degrees: Integers, total: int) -> bool:
    """Does some simple graph have these degrees, whose even sum is ``total``?

    This is Erdős and Gallai's test. It always passes if ``total >= d * (d + 1)`` for the largest
    degree d.
    """
    largest = int(degrees.max(initial=0))
    if total >= largest * (largest + 1):
        return True
    # The k largest may sum to at most k (k - 1) + sum(min(degree, k)) over the other nodes.
    rising, count = np.sort(degrees), len(degrees)
    sums, k = np.append(0, rising.cumsum()), np.arange(1, count + 1)
    small = np.minimum(rising.searchsorted(k), count - k)  # The others with a degree below k.
    room = k * (k - 1) + sums[small] + k * (count - k - small)
    return bool((sums[-1] - sums[count - k] <= room).all())


def _check_edges_to_connect(problem: Problem) -> None:
    most, cause = problem.most_edges, "the degrees allow"
    if problem.num_edges is not None:
        most, cause = problem.num_edges, "num_edges allows"
    if most < problem.fewest_edges:
        assigning = problem.sides and not problem.sides.directed and problem.num_edges is None
        advice = "; an assignment needs connected=False" if assigning else ""
        raise problem.too_few_edges(f"{cause} only {most - problem.terms.links}{advice}")


def _check_arcs_reach_all(problem: Problem) -> None:
    """Check that there are enough arcs to give each node one, out or in.

    The factor cannot see this, since the link between a node's two halves gives each a degree.
    """
    links, held = problem.terms.links, degrees_of(problem.required, problem.node_count)
    lower = np.maximum(problem.lower, held).reshape(2, -1) - 1
    upper = problem.upper.reshape(2, -1) - 1
    arcs = (problem.most_edges if problem.num_edges is None else problem.num_edges) - links
    spare, unserved = arcs - lower.sum(axis=1), ~lower.any(axis=0)
    for needy, ends, kind in (
        (unserved, spare.sum(), "an arc"),
        (unserved & (upper[1] == 0), spare[0], "an outgoing arc"),
        (unserved & (upper[0] == 0), spare[1], "an incoming arc"),
    ):
        if links > 1 and np.count_nonzero(needy) > ends >= 0:
            nodes = np.flatnonzero(needy)
            raise problem.infeasible(
                f"to be connected, each of the nodes {problem.names(nodes)} needs {kind}; but "
                f"there can be only {arcs} arcs, and the other nodes' degrees leave {ends} of "
                "their ends for that",
                nodes,
            )


def too_dense_to_cut(problem: Problem) -> bool:
    """Is the graph so dense that a search for its components and cut nodes can be skipped?

    It has none if, with any node gone, any two others of one side still have a common neighbour.
    Forbidden pairs are counted as edges where listing the rest would take far more memory than
    they do. A cut that they make is then left for the solvers to find.
    """
    weights, reach = problem.weights, problem.weights.reach
    if weights.edge_count > ENTRIES_IN_BLOCK + 16 * len(weights.forbidden):
        reach = reach + degrees_of(weights.forbidden, problem.node_count)
    if problem.sides is None:
        return 2 * reach.min() > problem.node_count
    return all(
        2 * reach[own].min(initial=problem.node_count) > len(reach[other]) + 1 > 2
        for own, other in permutations(problem.halves, 2)
    )


def _check_cuts(problem: Problem) -> None:
    """Check the graph's components, bridges, cut nodes and small cuts against the request.

    The search is skipped on a graph that is too dense to cut, since its smallest cut is around a
    single node.
    """
    if problem.connectivity.crossing > 2:
        _check_thin_nodes(problem)
    # The added nodes of `Extended` weights have few edges by design, so the graph never looks
    # dense, and the check would list all pairs of the other nodes.
    if not too_dense_to_cut(problem) and not isinstance(problem.weights, Extended):
        edges = problem.weights.all_edges()
        _check_components(problem, edges)
        forest = DepthFirstForest(edges, problem.node_count)
        if not problem.connectivity.allows_bridges:
            _check_bridges(problem, edges, forest)
        _check_cut_nodes(problem, edges, forest)
        if problem.connectivity.allows_bridges and not problem.terms.links:
            _check_leaves(problem, edges)
        if problem.connectivity.crossing > 2:
            _check_thin_cuts(problem)
    capped = np.flatnonzero(problem.upper < problem.connectivity.crossing)
    if problem.terms.links:
        capped = np.flatnonzero(problem.upper.reshape(2, -1).max(axis=0) == 1)
    if len(capped) and problem.node_count - problem.terms.links > 1:
        raise problem.infeasible(
            f"to be {problem.connectivity} every node needs degree "
            f"{problem.connectivity.crossing} or more, "
            f"which is not allowed at {problem.names(capped)}",
            capped,
        )


def _check_components(problem: Problem, edges: Edges) -> None:
    component = components_of(edges, problem.node_count)
    sizes = np.bincount(component)
    if len(sizes) > 1:
        outside = np.flatnonzero(component != sizes.argmax())
        raise problem.infeasible(
            f"the graph has {len(sizes)} components, so no subgraph connects it; add "
            f"{problem.terms.edge}s, or remove the nodes outside the largest: "
            f"{problem.names(outside)}",
            outside,
        )


def _check_leaves(problem: Problem, edges: Edges) -> None:
    """Check that the graph is connected without passing through any node capped at degree 1."""
    is_leaf = problem.upper == 1
    if is_leaf.all() or not is_leaf.any():
        return
    leaf_ends = is_leaf[edges].sum(axis=1)
    component = components_of(edges[leaf_ends == 0], problem.node_count)
    is_reached = component == np.bincount(component[~is_leaf]).argmax()
    spokes = edges[leaf_ends == 1]
    is_reached[spokes[is_reached[spokes].any(axis=1)]] = True
    if len(cut_off := np.flatnonzero(~is_reached)):
        raise problem.infeasible(
            "no path can lead through a node of degree 1, and such nodes part these from the rest "
            f"of the graph: {problem.names(cut_off)}; raise a neighbour's degree, or add edges",
            cut_off,
        )


def _check_bridges(problem: Problem, edges: Edges, forest: DepthFirstForest) -> None:
    for ends in edges[forest.bridges()[:1]]:
        raise problem.infeasible(
            f"the {problem.terms.pair(ends)} is a bridge of the graph, and so of every "
            "connected subgraph; add another edge between its two sides",
            ends,
        )


def _check_thin_nodes(problem: Problem) -> None:
    reach, need = problem.weights.reach, problem.connectivity.crossing
    if int(reach.min()) < need:
        thin = np.flatnonzero(reach < min(need, problem.node_count))
        also = f"; also short of edges: {problem.names(thin[1:])}" if len(thin) > 1 else ""
        raise problem.infeasible(
            f"to be {problem.connectivity} {problem.terms.node(thin[0])} needs degree {need}, "
            f"but the graph gives it only {reach[thin[0]]} to choose from{also}",
            thin,
        )


def _check_thin_cuts(problem: Problem) -> None:
    edges, need = problem.weights.all_edges(), problem.connectivity.crossing
    pieces = Pieces(edges, problem.node_count, need)
    if pieces.count > 1:
        sizes = np.where(pieces.is_thin, np.bincount(pieces.of_node), problem.node_count)
        inside = pieces.of_node == sizes.argmin()
        nodes = np.flatnonzero(inside if 2 * inside.sum() <= len(inside) else ~inside)
        cut = edges[inside[edges[:, 0]] != inside[edges[:, 1]]]
        listed = " and the ".join(map(problem.terms.pair, cut)) if len(cut) <= 3 else ""
        raise problem.infeasible(
            f"to be {problem.connectivity} every cut needs {need} edges, but only {len(cut)} join "
            f"{problem.terms.group(nodes)} to the rest of the graph{listed and f': the {listed}'}",
            nodes,
        )


def _check_cut_nodes(problem: Problem, edges: Edges, forest: DepthFirstForest) -> None:
    """Check each cut node: removing it leaves a part for each of its blocks, each needing edges."""
    parts = np.bincount(forest.blocks()[1])
    if parts.max() > 1 and not problem.connectivity.allows_cut_nodes:
        blocks = Blocks(edges, problem.node_count)
        piece = blocks.is_thin.argmax()
        raise problem.infeasible(
            f"{problem.terms.node(blocks.hinge[piece])} is a cut node of the graph, and so of "
            "every connected subgraph; add an edge that leads past it from "
            f"{problem.terms.group(np.flatnonzero(blocks.of_node == piece))}",
            [int(blocks.hinge[piece])],
        )
    excess = np.where(parts > 1, problem.connectivity.crossing * parts - problem.upper, 0)
    node = excess.argmax()
    if excess[node] <= 0:
        return
    terms, neighbours = problem.terms, np.sort(edges[edges[:, ::-1] == node])
    if terms.links:
        # One of the parts is the one that the node's own link leads to.
        raise problem.infeasible(
            f"only the arcs between {terms.node(node)} and its {terms.neighbours(node)} join "
            f"{parts[node] - 1} other parts of the graph to it, so it needs {terms.degree(node)} "
            f"{parts[node] - 1}, but may have at most {problem.upper[node] - 1}",
            [int(node)],
        )
    leaves = neighbours[problem.weights.reach[neighbours] == 1]
    alone = f" ({len(leaves)} of its neighbours have no other: {terms.names(leaves)})"
    raise problem.infeasible(
        f"{terms.node(node)} is the only link between {parts[node]} parts "
        f"of the graph{alone if len(leaves) else ''}, so it needs degree "
        f"{problem.connectivity.crossing * parts[node]}, "
        f"but may have at most {problem.upper[node]}",
        [int(node)],
    )
