"""The way through the layers: read a request, reduce it, search, and lift the solution back."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

from nx_csdp._connect.loop import check_method
from nx_csdp._readers.bipartite import Bipartite
from nx_csdp._readers.options import read_options
from nx_csdp._readers.request import NOT_GIVEN, Request, read_request
from nx_csdp._reduce.components import Components
from nx_csdp._reduce.degrees import ImpliedRanges, MostEdges
from nx_csdp._reduce.ends import OutAndBack, Route
from nx_csdp._reduce.gadgets import Gadgets
from nx_csdp._reduce.limits import Limited
from nx_csdp._reduce.nodes import AllKept, NodesAlone
from nx_csdp._reduce.parallel import Middles, Ports
from nx_csdp._reduce.pictures import ForPictures
from nx_csdp._reduce.reduction import Task, solve_reduced
from nx_csdp._reduce.rivals import Rivals
from nx_csdp._reduce.search import search
from nx_csdp._result.callback import Callback
from nx_csdp._result.solution import Solution, named_edges
from nx_csdp._run.options import Options

# Each reduction gets the task from the one before it. The solution returns in the reverse order.
REDUCTIONS = (
    ForPictures,
    Ports,
    Middles,
    Route,
    Rivals,
    NodesAlone,
    Limited,
    AllKept,
    OutAndBack,
    Gadgets,
    ImpliedRanges,
    Components,
    MostEdges,
)


def solve(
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
    method: str = "auto",
    initial: Any = None,
    max_gap: float | None = None,
    time_limit: float | None = None,
    seed: Any = None,
    progress: bool = False,
    callback: Callable[[Solution], Any] | None = None,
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
    degrees, weight, min_degree, max_degree, num_edges, required, forbidden, ends : optional
        As in `connected_degree_subgraph`. Nodes are named by their labels or, unless ``data`` is
        a NetworkX graph, by their positions. ``weight`` is for graphs only; with igraph it may
        also list a weight for each edge.
    optional, terminals, node_weight, objective, root : optional
        As in `connected_degree_subgraph`. For a `Bipartite` the first three take a tuple
        ``(rows, columns)``.
    limits : list of EdgeLimit, DegreeLimit or NodeLimit, optional
        As in `connected_degree_subgraph`.
    connected : bool, optional
        If false, the answer is the exact optimum, found in polynomial time, unless ``limits`` or
        the degrees of optional nodes make that NP-hard too. It is true by default,
        but a `Bipartite` has no default: give it, unless ``ends``, ``max_components`` or a
        connectivity above 1 already asks for a connected answer.
    maximize, max_components, edge_connectivity, node_connectivity, parallel : optional
        As in `connected_degree_subgraph`.
    method, initial, max_gap, time_limit, seed, progress, callback, workers : optional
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
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function of a Solution, not {callback!r}")
    if isinstance(initial, Solution):
        initial = named_edges(initial, as_sides=isinstance(data, Bipartite))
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
        initial=initial,
    )
    if callback is None:
        return solve_request(request, options)
    watcher = Callback(callback, request.problem.maximize, options.stopped)
    solution = solve_request(request, replace(options, watch=watcher.offer))
    watcher.offer(solution)
    watcher.raise_error()
    return solution


def solve_request(request: Request, options: Options) -> Solution:
    """`solve`, once its arguments are read. ``options`` carries the search's parameters."""
    options = replace(options, initial=request.initial)
    if options.method == "patch":
        _check_patch(request)
    check_method(request.problem, options.method)
    task = Task(request.problem, options, request.choice, request.ends, request.max_components)
    return solve_reduced(replace(task, counts_edges=request.counts_edges), REDUCTIONS, search)


def _check_patch(request: Request) -> None:
    problem = request.problem
    if problem.connectivity and request.initial is not None:
        raise ValueError(
            'method="patch" always starts from the best factor, so it takes no initial; '
            'use method="auto"'
        )
    if request.choice is not None and request.choice.limits is not None:
        raise ValueError(
            'method="patch" takes no limits, nor optional nodes of these degrees; use method="auto"'
        )
    if problem.sides is not None and problem.sides.directed:
        raise ValueError('method="patch" is for undirected graphs; for arcs, use method="auto"')
    if request.ends is not None and not request.ends.closed:
        raise ValueError('method="patch" makes no open route; with these ends, use method="auto"')
    if problem.parallel is not None and problem.connectivity:
        raise ValueError('method="patch" takes no parallel=True; use method="auto"')
    if request.max_components is not None:
        raise ValueError('method="patch" takes no max_components; use method="auto"')
    if request.choice is not None and request.choice.may_leave.any() and problem.connectivity:
        raise ValueError('method="patch" takes no optional nodes; use method="auto"')
