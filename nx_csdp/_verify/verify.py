"""An independent check of a solution. It takes from the package only the input, as read."""

import math
from dataclasses import replace
from typing import Any, Literal

import networkx as nx
import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weightless import weightless
from nx_csdp._readers.request import NOT_GIVEN, Request, read_request
from nx_csdp._result.solution import Solution
from nx_csdp._verify.answer import (
    check_components,
    check_kind,
    check_route,
    check_stored,
    own_edges,
    weights_of_answer,
    with_nodes,
)
from nx_csdp._verify.basics import expect
from nx_csdp._verify.connectivity import check_connectivity
from nx_csdp._verify.factor import weights_of_factor
from nx_csdp._verify.formats import well_formed
from nx_csdp._verify.graph import solution_behind
from nx_csdp._verify.limited import verify_limited
from nx_csdp._verify.parallel import on_simple_graph
from nx_csdp._verify.precision import (
    as_number,
    check_claims,
    check_spanning_bound,
    checked_chosen_bound,
    checked_factor_bound,
    checked_gadget_bound,
)
from nx_csdp._verify.reductions import (
    check_route_degrees,
    checked_trip_bounds,
    has_only_trip,
    through_hub,
    with_gadgets,
    without_node_weights,
)
from nx_csdp._verify.tutte_berge import most_edges

STEERING = {"method", "initial", "max_gap", "time_limit", "seed", "progress", "callback", "workers"}


def verify(
    solution: Solution | nx.Graph,
    data: Any,
    degrees: Any = None,
    *,
    weight: Any = "weight",
    min_degree: Any = None,
    max_degree: Any = None,
    num_edges: int | Literal["max"] | None = None,
    required: Any = None,
    forbidden: Any = None,
    parallel: bool | None = None,
    ends: Any = None,
    optional: Any = None,
    terminals: Any = None,
    node_weight: Any = None,
    objective: Literal["total", "nodes"] = "total",
    root: Any = None,
    limits: Any = None,
    connected: bool | None = None,
    maximize: bool = True,
    max_components: int | None = None,
    edge_connectivity: int = 1,
    node_connectivity: int = 1,
    directed: bool | None = None,
    nonedge: Any = NOT_GIVEN,
    **steering: Any,
) -> float:
    """Check a solution and its certificate against the request, with none of the solver's code.

    The edges must meet every constraint, and the weight, gap and status must agree with them.
    The labels, keys, ids and weights that the solution stores must be the input's.
    If the solution is ``certified``, its certificate must prove its ``bound``. That is checked on
    every edge of the input, so the time is linear in those: for `Points`, quadratic in the points.

    Parameters
    ----------
    solution : Solution or networkx.Graph
        What `solve` returned, or the very graph that a graph function did, unedited. A copy of
        that graph has no certificate.
    data, degrees, weight, min_degree, max_degree, num_edges, required, forbidden, ends
        The request, as in `solve`.
    optional, terminals, node_weight, objective, root
        What the request says of the nodes, as in `solve`.
    limits, connected, maximize, max_components, edge_connectivity, node_connectivity, parallel
        The rest of the request, as in `solve`.
    directed, nonedge
        How to read ``data``, as in `solve`.
    **steering
        `solve`'s ``method``, ``initial``, ``max_gap``, ``time_limit``, ``seed``, ``progress``,
        ``callback`` and ``workers``. They are ignored, so that one dict serves both calls.

    Returns
    -------
    int or float
        The proved weight of the best factor. With ``connected=False`` it must equal the
        solution's weight. A connected solution's own bound may be tighter. With optional nodes or
        limits it has no factor, and its own proved bound is returned.

    Raises
    ------
    ValueError
        At the first fault, be it a false claim or a field of the wrong type, shape or range.

    Examples
    --------
    >>> import networkx as nx, nx_csdp
    >>> G = nx.les_miserables_graph()
    >>> solution = nx_csdp.solve(G, max_degree=3, connected=False)
    >>> nx_csdp.verify(solution, G, max_degree=3, connected=False)
    380
    """
    for name in sorted(steering.keys() - STEERING)[:1]:
        raise TypeError(f"verify() got an unexpected keyword argument {name!r}")
    if isinstance(solution, nx.Graph):
        solution = solution_behind(solution, data, weight)
    if not isinstance(solution, Solution):
        raise TypeError(
            "verify takes the Solution that nx_csdp.solve returns, or the graph that a graph "
            f"function does, not {type(solution).__name__}"
        )
    request = read_request(
        data,
        degrees,
        weight=weight,
        min_degree=min_degree,
        max_degree=max_degree,
        num_edges=num_edges,
        required=required,
        forbidden=forbidden,
        parallel=parallel,
        ends=ends,
        optional=optional,
        terminals=terminals,
        node_weight=node_weight,
        objective=objective,
        root=root,
        limits=limits,
        connected=connected,
        maximize=maximize,
        max_components=max_components,
        edge_connectivity=edge_connectivity,
        node_connectivity=node_connectivity,
        directed=directed,
        nonedge=nonedge,
    )
    if request.problem.parallel is not None:
        request, solution = on_simple_graph(request, solution)
    solution, bound = _verify(request, solution)
    check_route(request.ends, solution)
    return bound


def _verify(request: Request, solution: Solution) -> tuple[Solution, float]:
    """Return the solution as `well_formed` does, and what `verify` returns."""
    problem, choice, ends = request.problem, request.choice, request.ends
    if not request.counts_edges and choice is not None:
        problem = replace(problem, weights=weightless(problem.weights))
        choice = replace(choice, problem=replace(choice.problem, weights=problem.weights))
    # Where every node stays, the nodes' weights are a constant and the proof is about the edges.
    constant = None
    if choice is not None and not choice.may_leave.any() and not _is_of_choice(choice, solution):
        constant, choice = choice, None
    if ends is not None:
        check_route_degrees(ends, problem if choice is None else choice.problem)
        if choice is None and ends.closed and not ends.directed and problem.node_count == 2:
            choice = Choice.keeping_all(problem, ends.first)
    # The certificate of an unconnected request with optional nodes is about a larger graph. So is
    # the proof of a request for several components, if no node is optional.
    has_gadgets = choice is not None and choice.most_components is None and choice.limits is None
    factored = with_gadgets(choice) if choice and has_gadgets else problem
    has_hub = choice is None and request.max_components is not None
    proof_nodes = 2 * problem.node_count + 1 if has_hub else problem.node_count
    check_kind(problem, solution)
    solution = well_formed(solution, problem, factored.node_count, proof_nodes)
    try:
        of_edges, added = without_node_weights(constant, solution)
        has_limits = choice is not None and choice.limits is not None and choice.limits.shown
        expect(has_limits or solution.usage is None, "the solution is for a request with limits")
        if choice is not None and choice.limits is not None:
            bound = verify_limited(request, choice, choice.limits, solution, _verify)
        elif choice is None:
            bound = added + _verify_spanning(problem, request.max_components, of_edges)
        else:
            bound = added + _verify_choice(choice, factored, of_edges)
        check_stored(request.problem, solution)
    except OverflowError:
        raise ValueError("verification failed: a number is too large for a float") from None
    return solution, bound


def _is_of_choice(choice: Choice, solution: Solution) -> bool:
    """An arborescence may come from the search with optional nodes, which solves no factor."""
    return choice.limits is not None or (
        choice.source is not None and solution._certificate is None
    )


def _verify_spanning(problem: Problem, most_components: int | None, solution: Solution) -> float:
    expect(not solution._left_out, "a node that is not optional is left out")
    expect(solution._certificate is not None, "the solution is for a request with optional nodes")
    edges = own_edges(problem, solution)
    if problem.sides is not None:
        edges = np.concatenate([edges, problem.sides.links])
        edges = edges[np.lexsort(edges.T[::-1])]
    weights = weights_of_factor(problem, edges, "the solution")
    problem = _with_most_edges(problem, len(edges), solution)
    check_connectivity(problem, edges)
    if most_components is not None:
        check_components(edges, problem.node_count, most_components)
    check_claims(problem, replace(solution, edges=edges), weights)

    certificate: Any = solution._certificate
    factor = certificate["edges"]
    same = np.array_equal(factor, edges)
    connected = bool(problem.connectivity) or most_components is not None
    # A factor that keeps more of `initial` is proved by the certificate of an equally good one.
    is_tie = solution.status == "optimal" and solution._proof is None
    expect(same or connected or is_tie, "the certificate is for other edges")
    factor_weights = weights if same else weights_of_factor(problem, factor, "the factor")
    bound = checked_factor_bound(problem, certificate, factor_weights, weights)
    if solution.certified or not connected:
        if solution._proof is not None and most_components is not None:
            problem, edges = through_hub(problem, most_components, edges)
        check_spanning_bound(problem, solution, edges, bound)
    return as_number(problem, bound)


def _verify_choice(choice: Choice, factored: Problem, solution: Solution) -> float:
    """``factored`` is the problem with gadgets, if the request is unconnected."""
    problem, left_out = choice.problem, np.array(solution._left_out, dtype=np.int64)
    edges = own_edges(problem, solution)
    answer, weights = with_nodes(
        choice, edges, weights_of_answer(choice, edges, left_out), left_out
    )
    check_claims(replace(problem, weights=choice.weights), replace(solution, edges=answer), weights)

    if choice.most_components is not None:
        if solution._proof is None and not solution.certified:
            return math.inf if problem.maximize else -math.inf
        bounds = checked_trip_bounds(choice, solution, answer)
        if solution._proof is not None or not (bounds and has_only_trip(choice)):
            expect(solution._proof is not None, "the certificate is for another request")
            bounds.append(checked_chosen_bound(choice, solution, answer))
        return max(bounds) if problem.maximize else min(bounds)
    certificate: Any = solution._certificate
    expect(certificate is not None, "the certificate is for another request")
    gadgets = (factored.node_count - problem.node_count) // 2
    factored = _with_most_edges(factored, len(edges) + gadgets, solution)
    weights_of_factor(factored, certificate["edges"], "the factor")
    return checked_gadget_bound(factored, solution, choice, answer)


def _with_most_edges(problem: Problem, count: int, solution: Solution) -> Problem:
    """Where the most edges are asked for: prove that ``count`` is the most, and ask for those."""
    if not problem.max_cardinality:
        return problem
    more = most_edges(problem, solution._barrier) - count
    expect(not more, f"the certificate leaves room for {len(solution.edges) + more} edges")
    return replace(problem, num_edges=count)
