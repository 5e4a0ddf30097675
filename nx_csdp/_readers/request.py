"""Read a whole request: the weights in whatever form, and the constraints."""

from typing import Any, NamedTuple

import networkx as nx

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.connectivity import ANY, CONNECTED, Biconnectivity, Connectivity
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.problem import Problem
from nx_csdp._readers.bipartite import Bipartite, read_bipartite
from nx_csdp._readers.degrees import read_range
from nx_csdp._readers.dense import read_dense
from nx_csdp._readers.edge_table import is_edge_table
from nx_csdp._readers.ends import Ends, read_ends
from nx_csdp._readers.frames import frame_of
from nx_csdp._readers.graphs import Graph, is_igraph, read_edge_table, read_igraph, read_networkx
from nx_csdp._readers.named_edges import (
    read_initial,
    read_required,
    read_required_parallel,
    without_forbidden,
)
from nx_csdp._readers.nodes import read_count
from nx_csdp._readers.nonedge import NOT_GIVEN, refuse_nonedge
from nx_csdp._readers.optional import read_choice
from nx_csdp._readers.parallel import check_offered, takes_parallel_edges
from nx_csdp._readers.points import Points, read_points
from nx_csdp._readers.rectangle import read_arcs
from nx_csdp._readers.root import read_root, read_rooted_range
from nx_csdp._readers.sparse import is_sparse, read_sparse, read_sparse_sides, square_nodes
from nx_csdp._readers.square import square_table
from nx_csdp._readers.sums import read_limits, rival_places


class Request(NamedTuple):
    problem: Problem
    initial: Edges | None
    ends: Ends | None
    max_components: int | None  # None unless above 1. `problem` then asks for no connectivity.
    choice: Choice | None  # None unless the request has limits or a root, or speaks of its nodes.
    counts_edges: bool = True  # False if the edges' weights are no part of the objective.


def read_request(
    data: Any,
    degrees: Any,
    *,
    weight: Any,
    min_degree: Any,
    max_degree: Any,
    num_edges: Any,
    required: Any,
    connected: Any,
    maximize: Any,
    edge_connectivity: Any,
    node_connectivity: Any = 1,
    directed: Any = None,
    nonedge: Any = NOT_GIVEN,
    forbidden: Any = None,
    parallel: Any = None,
    ends: Any = None,
    max_components: Any = None,
    optional: Any = None,
    terminals: Any = None,
    node_weight: Any = None,
    objective: Any = "total",
    root: Any = None,
    limits: Any = None,
    initial: Any = None,
) -> Request:
    maximize = read_flag(maximize, "maximize")
    connectivity = _read_connectivity(
        connected is None or read_flag(connected, "connected"), edge_connectivity, node_connectivity
    )
    directed = None if directed is None else read_flag(directed, "directed")
    most = _read_components(max_components, connectivity, ends)
    whole = _read_graph(data, weight, maximize, directed, bool(connectivity), nonedge)
    graph = without_forbidden(forbidden, whole)
    weights, nodes, listing = graph
    sides = nodes.sides
    if sides is not None and sides.directed and not connectivity.allows_bridges:
        raise ValueError(
            f"{connectivity.argument} is not offered for arcs; where each node's in-degree equals "
            "its out-degree, a connected answer is strongly connected already"
        )
    sizes = {"degrees": degrees, "min_degree": min_degree, "max_degree": max_degree}
    if root is not None:
        root = read_root(root, nodes)
        _expect_plain_connectivity("root", connectivity)
        for name, given in ("ends", ends), ("max_components", most):
            if given is not None:
                raise ValueError(f"root cannot be combined with {name}")
        lower, upper = read_rooted_range(nodes, root, **sizes)
    elif ends is None:
        lower, upper = read_range(nodes, **sizes)
    else:
        for name, given in (sizes | {"num_edges": num_edges}).items():
            if given is not None:
                raise ValueError(f"ends takes the place of {name}; give only one of the two")
        _expect_plain_connectivity("ends", connectivity)
        ends = read_ends(ends, nodes)
        (lower, upper), num_edges = ends.degree_range(), ends.num_edges
    parallel, copies = None if parallel is None else read_flag(parallel, "parallel"), None
    limits = read_limits(limits, whole, graph, weight)
    # A route or an arborescence never gains by a second edge between the same two nodes.
    if takes_parallel_edges(parallel, graph, edge_connectivity) and ends is None and root is None:
        edges, copies = read_required_parallel(required, whole, graph, limits is not None)
    elif len(rivals := rival_places(limits, graph)):
        edges, copies = read_required_parallel(required, whole, graph, True, rivals)
    else:
        edges = read_required(required, whole, graph)
    count, max_cardinality = None, isinstance(num_edges, str)
    if max_cardinality and num_edges != "max":
        raise TypeError(f'num_edges must be an integer or "max", not {num_edges!r}')
    if max_cardinality and connectivity:
        raise ValueError('num_edges="max" needs connected=False')
    if num_edges is not None and not max_cardinality:
        count = read_count(num_edges, "num_edges") + (0 if sides is None else len(sides.links))
    implied = connectivity != CONNECTED or ends is not None or max_components is not None
    if isinstance(data, Bipartite) and connected is None and not implied:
        raise ValueError(
            "for a Bipartite, say whether the answer must be connected: connected=False for an "
            "assignment, or connected=True for one network of all the rows and columns"
        )
    problem = Problem(
        weights,
        nodes.labels,
        lower,
        upper,
        count,
        edges,
        maximize,
        connectivity if most is None else ANY,
        max_cardinality,
        sides,
        listing,
        copies,
    )
    of_nodes = {"optional": optional, "terminals": terminals, "node_weight": node_weight}
    choice = None
    if any(given is not None for given in (root, limits, *of_nodes.values())):
        choice = read_choice(nodes, problem, [root], ends, most, limits, **of_nodes)
    if copies is not None:
        check_offered(problem, choice)
    initial = None if initial is None else read_initial(initial, whole, graph, copies is not None)
    return Request(problem, initial, ends, most, choice, _counts_edges(objective, choice))


def read_flag(value: Any, name: str) -> bool:
    if value not in (True, False):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _counts_edges(objective: Any, choice: Choice | None) -> bool:
    if not isinstance(objective, str) or objective not in ("total", "nodes"):
        raise ValueError(f'objective must be "total" or "nodes", not {objective!r}')
    if objective == "nodes" and choice is None:
        raise ValueError('objective="nodes" needs node_weight, or penalties in optional')
    return objective == "total"


def _read_connectivity(connected: bool, of_edges: Any, of_nodes: Any) -> Connectivity:
    crossing = 1 if of_edges is True else read_count(of_edges, "edge_connectivity")
    if not crossing:
        raise ValueError("edge_connectivity must be 1 or more; for none, pass connected=False")
    if read_count(of_nodes, "node_connectivity") not in (1, 2):
        raise ValueError(
            f"node_connectivity must be 1 (connected) or 2 (no cut node), not {of_nodes!r}"
        )
    connectivity = Biconnectivity(max(crossing, 2)) if of_nodes == 2 else Connectivity(crossing)
    if not connected and connectivity != CONNECTED:
        raise ValueError(f"{connectivity.argument} needs connected=True")
    return connectivity if connected else ANY


def _read_components(given: Any, connectivity: Connectivity, ends: Any) -> int | None:
    if given is None:
        return None
    most = read_count(given, "max_components", infinite=True)
    if not most:
        raise ValueError("max_components must be 1 or more")
    _expect_plain_connectivity("max_components", connectivity)
    if ends is not None and most > 1:
        raise ValueError("ends asks for one route, so max_components cannot be above 1")
    return most if most > 1 else None


def _expect_plain_connectivity(argument: str, connectivity: Connectivity) -> None:
    if not connectivity:
        raise ValueError(f"{argument} cannot be combined with connected=False")
    if connectivity != CONNECTED:
        raise ValueError(f"{argument} cannot be combined with {connectivity.argument}")


def _read_graph(
    data: Any, weight: Any, maximize: bool, directed: bool | None, connected: bool, nonedge: Any
) -> Graph:
    frame = frame_of(data)
    edge_table = frame if frame and is_edge_table(frame) else None
    if edge_table or is_sparse(data) or is_igraph(data) or isinstance(data, nx.Graph | Points):
        refuse_nonedge(nonedge, "a table of edges" if edge_table else type(data).__name__)
    if isinstance(data, nx.Graph) or is_igraph(data):
        if directed and not data.is_directed():
            advice = "G.to_directed()" if isinstance(data, nx.Graph) else "graph.as_directed()"
            raise ValueError(
                "directed=True, but the graph is undirected; for both arcs of each edge, pass "
                f"{advice}"
            )
        read = read_networkx if isinstance(data, nx.Graph) else read_igraph
        return read(data, weight, maximize, connected)
    if edge_table:
        return read_edge_table(edge_table, weight, maximize, directed, connected)
    if not isinstance(weight, str) or weight != "weight":
        if frame:
            square_table(data)  # Raises with the cause if the table is a misread list of edges.
        raise TypeError(
            "weight= is for graphs, and for tables with the columns source and target; "
            "a matrix or Points holds its own weights"
        )
    if directed and isinstance(data, Bipartite | Points):
        raise ValueError(f"directed=True is for a square matrix, not for {type(data).__name__}")
    if isinstance(data, Bipartite):
        return Graph(*read_bipartite(data, maximize, nonedge))
    if isinstance(data, Points):
        return Graph(*read_points(data, maximize))
    if is_sparse(data) and directed:
        nodes = square_nodes(data).split(connected)
        return Graph(read_sparse_sides(data, nodes, maximize), nodes)
    if is_sparse(data):
        return Graph(*read_sparse(data, maximize))
    if directed:
        return Graph(*read_arcs(data, maximize, connected, nonedge))
    return Graph(*read_dense(data, maximize, nonedge))
