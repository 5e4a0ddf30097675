"""The way through the layers: read, check, find the factor, connect it, report."""

import time
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from nx_csdp._connect.loop import check_method
from nx_csdp._connect.roots import in_few_components
from nx_csdp._errors import InfeasibleError, SearchLimitError
from nx_csdp._factor.obstruction import OutOfReachError
from nx_csdp._optional.first_bound import without_least_degrees
from nx_csdp._precision.optional import choose_precisely
from nx_csdp._precision.spanning import report, solve_checked
from nx_csdp._problem.certificate import Certificate, Proof
from nx_csdp._problem.checks import checked
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Mask
from nx_csdp._problem.gadgets import Gadgets
from nx_csdp._problem.hub import Hub, check_components
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem
from nx_csdp._readers.ends import Ends
from nx_csdp._readers.options import read_options
from nx_csdp._readers.request import NOT_GIVEN, Request, read_request
from nx_csdp._result.solution import Solution, in_callers_terms, named_edges
from nx_csdp._run.options import Options


def solve(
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
    method: str = "auto",
    initial: Any = None,
    max_gap: float | None = None,
    time_limit: float | None = None,
    seed: Any = None,
    progress: bool = False,
    workers: int | None = None,
) -> Solution:
    """Find the best-weight spanning subgraph with given degrees, in a matrix, points or a graph.

    Parameters
    ----------
    data : array_like, table, SciPy sparse matrix, Points, Bipartite, or igraph or NetworkX graph
        A square array is a complete graph. It is read in place, and its diagonal is ignored. It
        must be symmetric but for rounding, or filled in one triangle, or a condensed vector. In a
        sparse matrix each stored entry, zeros too, is an edge, in one direction or both. An
        infinity in the unwanted direction forbids an edge.
    degrees, weight, min_degree, max_degree, num_edges, required, ends, optional : optional
        As in `connected_degree_subgraph`. Nodes are named by their labels or, unless ``data`` is
        a NetworkX graph, by their positions. ``weight`` is for graphs only; with igraph it may
        also list a weight for each edge.
    connected : bool, optional
        If false, the answer is the exact optimum, found in polynomial time. It is true by default,
        but a `Bipartite` has no default: give it, unless ``ends``, ``max_components`` or a
        connectivity above 1 already asks for a connected answer.
    maximize, max_components, edge_connectivity, node_connectivity : optional
        As in `connected_degree_subgraph`.
    method, initial, max_gap, time_limit, seed, progress, workers : optional
        As in `connected_degree_subgraph`.
    directed : bool, optional
        Read a square matrix's ``W[u, v]``, or a table's row, as the arc from ``u`` to ``v``. A
        directed graph is read as such anyway. It must be given for a table of edges that has a
        pair in both directions at different weights.
    nonedge : number or None, optional
        The entry of a dense matrix that stands for an absent edge, such as 0 or NaN, as in
        ``nx.to_numpy_array``. With ``None`` every entry is an edge. It must be given to minimise
        over a square matrix that is mostly zeros.

    Returns
    -------
    Solution

    Raises
    ------
    InfeasibleError
        If it is proved that no such subgraph exists.
    SearchLimitError
        If the search ends with no subgraph and no such proof.

    Examples
    --------
    >>> import nx_csdp
    >>> W = [[0, 9, 1, 8], [9, 0, 7, 2], [1, 7, 0, 6], [8, 2, 6, 0]]
    >>> nx_csdp.solve(W, 2).edges.tolist()
    [[0, 1], [0, 3], [1, 2], [2, 3]]
    >>> nx_csdp.solve(W, 1, connected=False, maximize=False).weight
    3
    """
    options = read_options(method, time_limit, seed, progress, workers, max_gap)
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
        initial=named_edges(initial) if isinstance(initial, Solution) else initial,
    )
    if request.initial is not None:
        options = replace(options, initial=request.initial)
    if options.method == "patch":
        _check_patch(request)
    check_method(request.problem, options.method)
    if request.choice is not None:
        return _solve_choice(request.choice, request.ends, options)
    if request.ends is not None:
        return _solve_route(request.problem, request.ends, options)
    problem = checked(request.problem)
    if request.max_components is not None:
        return _solve_components(problem, request.max_components, options)
    return (_solve_max_cardinality if problem.max_cardinality else solve_checked)(problem, options)


def _check_patch(request: Request) -> None:
    problem = request.problem
    if problem.connectivity and request.initial is not None:
        raise ValueError(
            'method="patch" always starts from the best factor, so it takes no initial; '
            'use method="auto"'
        )
    if problem.sides is not None and problem.sides.directed:
        raise ValueError('method="patch" is for undirected graphs; for arcs, use method="auto"')
    if request.ends is not None and not request.ends.closed:
        raise ValueError('method="patch" makes no open route; with these ends, use method="auto"')
    if request.max_components is not None:
        raise ValueError('method="patch" takes no max_components; use method="auto"')
    if request.choice is not None and problem.connectivity:
        raise ValueError('method="patch" takes no optional nodes; use method="auto"')


def _solve_choice(choice: Choice, ends: Ends | None, options: Options) -> Solution:
    if choice.most_components is None:
        return _solve_gadgets(choice, options)
    try:
        answer, bound, proof = choose_precisely(choice, options)
    except InfeasibleError as error:
        if ends is None:
            raise
        raise ends.refusal(error, "every node that is not optional") from None
    solution = _report_choice(choice, *choice.parted(answer), bound, proof)
    return (
        solution
        if ends is None
        else replace(solution, _start=ends.start(solution._as_one_graph()[1]))
    )


def _solve_gadgets(choice: Choice, options: Options) -> Solution:
    gadgets = Gadgets(choice)
    try:
        problem = checked(gadgets.problem)
        factor = (_solve_max_cardinality if problem.max_cardinality else solve_checked)(
            problem, options
        )
    except InfeasibleError:
        factor = None
    if factor is None:
        # That reason would name the gadgets' nodes. This one, if there is any, does not.
        solve_checked(checked(without_least_degrees(choice)), options)
        raise choice.problem.infeasible(
            "it is proved that, whichever optional nodes are left out, the degrees cannot be met; "
            f"widen the degrees or add {choice.problem.terms.edge}s"
        )
    solution = _report_choice(choice, *gadgets.parted(factor.edges), None, None)
    return replace(solution, _certificate=factor._certificate, _barrier=factor._barrier)


def _report_choice(
    choice: Choice, edges: Edges, kept: Mask, bound: float | None, proof: Proof | None
) -> Solution:
    whole = replace(choice.problem, weights=choice.weights, sides=None, edge_keys=None)
    solution = report(whole, choice.answer(edges, kept), bound, None, proof, certified=True)
    left_out = tuple(np.flatnonzero(~kept).tolist())
    return replace(solution, **in_callers_terms(choice.problem, edges), _left_out=left_out)


def _solve_route(problem: Problem, ends: Ends, options: Options) -> Solution:
    try:
        solution = solve_checked(checked(problem), options)
    except InfeasibleError as error:
        raise ends.refusal(error) from None
    return replace(solution, _start=ends.start(solution._as_one_graph()[1]))


def _solve_components(problem: Problem, most: int, options: Options) -> Solution:
    """The factor, if it has few enough components. Its certificate is the answer's in any case."""
    check_components(problem, most)
    factor = solve_checked(problem, options)
    certificate: Any = factor._certificate
    if Pieces(certificate["edges"], problem.node_count).count <= most:
        return factor
    hub = Hub(problem, most)
    start = None if "layers" in certificate else _first_answer(problem, most, certificate, options)
    start, initial = (None if e is None else hub.joined(e) for e in (start, options.initial))
    try:
        found = solve_checked(hub.problem, replace(options, initial=initial), start)
    except InfeasibleError:
        raise problem.infeasible(
            f"the degrees can be met, but it is proved that no such subgraph has at most {most} "
            f"components; widen the degrees, add {problem.terms.edge}s or raise max_components"
        ) from None
    except SearchLimitError as error:
        sought = f"subgraph of at most {most} components"
        raise SearchLimitError(str(error).replace("connected subgraph", sought)) from None
    own = in_callers_terms(problem, hub.parted(found.edges))
    return replace(found, **own, _certificate=certificate)


def _first_answer(
    problem: Problem, most: int, factor: Certificate, options: Options
) -> Edges | None:
    # Most of any time limit is left for the search whose bound counts.
    seconds = options.seconds_left / 3
    options = replace(options, method="auto", progress=False, initial=None)

    def search(easier: Problem, share: float) -> Edges:
        deadline = min(options.deadline, time.monotonic() + share * seconds)
        return solve_checked(easier, replace(options, deadline=deadline)).edges.astype(np.int32)

    return in_few_components(problem, most, factor, options.workers, search)


def _solve_max_cardinality(problem: Problem, options: Options) -> Solution:
    """Ask for all the edges that the caps add up to. Failing at that shows how many there are."""
    try:
        return solve_checked(replace(problem, num_edges=problem.most_edges), options)
    except OutOfReachError as short:
        reached, barrier = short.reached, short.barrier
    return replace(solve_checked(replace(problem, num_edges=reached), options), _barrier=barrier)
