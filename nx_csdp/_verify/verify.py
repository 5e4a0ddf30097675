"""An independent check of a solution. It takes from the package only the input, as read."""

from dataclasses import replace
from typing import Any, Literal

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.gadgets import Gadgets
from nx_csdp._problem.hub import Hub
from nx_csdp._problem.problem import Problem
from nx_csdp._readers.request import NOT_GIVEN, read_request
from nx_csdp._result.solution import Solution
from nx_csdp._verify.answer import weights_of_answer
from nx_csdp._verify.basics import expect
from nx_csdp._verify.connectivity import check_connectivity
from nx_csdp._verify.factor import weights_of_factor
from nx_csdp._verify.graph import solution_behind
from nx_csdp._verify.precision import (
    check_claims,
    check_spanning_bound,
    checked_chosen_bound,
    checked_factor_bound,
    checked_gadget_bound,
)
from nx_csdp._verify.tutte_berge import most_edges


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
    ends: Any = None,
    optional: Any = None,
    connected: bool | None = None,
    maximize: bool = True,
    max_components: int | None = None,
    edge_connectivity: int = 1,
    node_connectivity: int = 1,
    directed: bool | None = None,
    nonedge: Any = NOT_GIVEN,
) -> float:
    """Check a solution and its certificate against the request, with none of the solver's code.

    The edges must meet every constraint, and the weight, gap and status must agree with them.
    If the solution is ``certified``, its certificate must prove its ``bound``. That is checked on
    every edge of the input, so the time is linear in those: for `Points`, quadratic in the points.

    Parameters
    ----------
    solution : Solution or networkx.Graph
        What `solve` returned, or the very graph that a graph function did, unedited. A copy of
        that graph has no certificate.
    data, degrees, weight, min_degree, max_degree, num_edges, required, ends : as in `solve`
        The request.
    optional, connected, maximize, max_components, edge_connectivity, node_connectivity
        The rest of the request, as in `solve`.
    directed, nonedge
        How to read ``data``, as in `solve`.

    Returns
    -------
    int or float
        The proved weight of the best factor. With ``connected=False`` it must equal the
        solution's weight. A connected solution's own bound may be tighter. With optional nodes it
        has no factor, and its own proved bound is returned.

    Raises
    ------
    ValueError
        At the first fault.

    Examples
    --------
    >>> import networkx as nx, nx_csdp
    >>> G = nx.les_miserables_graph()
    >>> solution = nx_csdp.solve(G, max_degree=3, connected=False)
    >>> nx_csdp.verify(solution, G, max_degree=3, connected=False)
    380
    """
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
        ends=ends,
        optional=optional,
        connected=connected,
        maximize=maximize,
        max_components=max_components,
        edge_connectivity=edge_connectivity,
        node_connectivity=node_connectivity,
        directed=directed,
        nonedge=nonedge,
    )
    problem, most_components = request.problem, request.max_components
    solution = replace(solution, edges=_as_edges(problem, solution))
    if request.choice is not None:
        return _verify_choice(request.choice, solution)
    expect(not solution._left_out, "a node that is not optional is left out")
    expect(solution._certificate is not None, "the solution is for a request with optional nodes")
    weights = weights_of_factor(problem, solution.edges, "the solution")
    _check_keys(problem, solution)
    if problem.max_cardinality:
        problem = replace(problem, num_edges=len(solution.edges))
        most = most_edges(problem, solution._barrier)
        expect(most == problem.num_edges, f"the certificate leaves room for {most} edges")
    check_connectivity(problem, solution.edges)
    if most_components is not None:
        _check_components(problem, solution.edges, most_components)
    check_claims(problem, solution, weights)

    certificate: Any = solution._certificate
    factor = certificate["edges"]
    same = np.array_equal(factor, solution.edges)
    connected = bool(problem.connectivity) or most_components is not None
    expect(same or connected, "the certificate is for other edges")
    factor_weights = weights if same else weights_of_factor(problem, factor, "the factor")
    bound = checked_factor_bound(problem, certificate, factor_weights, weights)
    if solution.certified:
        proof, answer = solution._proof, solution.edges
        if proof is not None and most_components is not None:
            hub = Hub(problem, min(most_components, problem.node_count))
            problem, answer = hub.problem, hub.joined(answer.astype(np.int32)).astype(np.int64)
        check_spanning_bound(problem, solution, answer, bound)
    return bound


def _verify_choice(choice: Choice, solution: Solution) -> float:
    problem, edges = choice.problem, solution.edges
    if choice.is_directed and problem.terms.links:
        is_link = edges[:, 1] - edges[:, 0] == choice.count
        expect(np.count_nonzero(is_link) == choice.count, "the solution has a self-loop")
        edges = edges[~is_link]
    left_out = np.array(solution._left_out, dtype=np.int64)
    weights = weights_of_answer(choice, edges, left_out)
    _check_keys(problem, solution)
    exits = np.column_stack([left_out, np.full(len(left_out), problem.node_count)])
    whole = replace(problem, weights=choice.weights)
    answer = np.vstack([edges, exits])
    check_claims(whole, replace(solution, edges=answer), weights)

    certificate: Any = solution._certificate
    is_factor = choice.most_components is None
    expect(
        (certificate if is_factor else solution._proof) is not None,
        "the certificate is for another request",
    )
    if is_factor:
        larger, factor = Gadgets(choice).problem, certificate["edges"]
        if larger.max_cardinality:
            gadget_count = (larger.node_count - problem.node_count) // 2
            larger = replace(larger, num_edges=len(edges) + gadget_count)
            most = most_edges(larger, solution._barrier) - gadget_count
            expect(most == len(edges), f"the certificate leaves room for {most} edges")
        weights_of_factor(larger, factor, "the factor")
        return checked_gadget_bound(larger, solution, choice, answer)
    return checked_chosen_bound(choice, solution, answer)


def _as_edges(problem: Problem, solution: Solution) -> NDArray[Any]:
    """The solution's pairs as edges of the graph that the request was reduced to."""
    sides, pairs = problem.sides, solution.edges
    kind = (solution._directed, solution._column_labels is not None)
    asked = (False, False) if sides is None else (sides.directed, not sides.directed)
    expect(kind == asked, "the solution is for another kind of graph; is directed= the same?")
    if sides is None:
        return pairs
    expect(
        pairs.dtype.kind in "iu" and pairs.shape[1:] == (2,), "the solution is no array of edges"
    )
    known = (pairs >= 0) & (pairs < [sides.rows, problem.node_count - sides.rows])
    expect(known.all(), "the solution has an unknown node")
    edges = np.concatenate([sides.as_edges(pairs.astype(np.int64)), sides.links])
    return edges[np.lexsort(edges.T[::-1])]


def _check_keys(problem: Problem, solution: Solution) -> None:
    if problem.edge_keys is not None:
        given = (
            solution.edges
            if problem.sides is None
            else solution.edges[problem.sides.is_given(solution.edges)]
        )
        expect(
            solution._keys == problem.edge_keys(given), "an edge is not the best of its parallels"
        )


def _check_components(problem: Problem, edges: NDArray[Any], most: int) -> None:
    graph = nx.empty_graph(problem.node_count)
    graph.add_edges_from(edges.tolist())
    count = nx.number_connected_components(graph)
    expect(count <= most, f"the solution has {count} components")
