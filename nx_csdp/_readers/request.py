"""Read a whole request: the weights in whatever form, and the constraints."""

import sys
from typing import Any

import igraph
import networkx as nx
import numpy as np

from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Integers
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import Weights
from nx_csdp._readers.dense import read_dense
from nx_csdp._readers.graphs import read_igraph, read_networkx
from nx_csdp._readers.nodes import LARGEST_COUNT, Nodes, read_count, read_degrees
from nx_csdp._readers.points import Points
from nx_csdp._readers.required import read_required
from nx_csdp._readers.sparse import read_sparse


def read_problem(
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
) -> Problem:
    maximize = read_flag(maximize, "maximize")
    connectivity = _read_connectivity(read_flag(connected, "connected"), edge_connectivity)
    weights, nodes = _read_weights(data, weight, maximize)
    lower, upper = _read_range(nodes, degrees, min_degree, max_degree)
    required_edges = read_required(required, nodes)
    for edge in required_edges[~np.isfinite(weights.of(required_edges))][:1]:
        raise ValueError(
            f"the required {nodes.edge_name(edge)} is absent from the graph or forbidden; "
            "add it with a finite weight"
        )
    count = None if num_edges is None else read_count(num_edges, "num_edges")
    return Problem(
        weights, nodes.labels, lower, upper, count, required_edges, maximize, connectivity
    )


def read_flag(value: Any, name: str) -> bool:
    if value not in (True, False):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _read_connectivity(connected: bool, edge_connectivity: Any) -> int:
    if edge_connectivity not in (1, 2):
        raise ValueError(
            f"edge_connectivity must be 1 (connected) or 2 (no bridge), not {edge_connectivity!r}"
        )
    if edge_connectivity == 2 and not connected:
        raise ValueError("edge_connectivity=2 needs connected=True")
    return int(edge_connectivity) if connected else 0


def _read_weights(data: Any, weight: Any, maximize: bool) -> tuple[Weights, Nodes]:
    if isinstance(data, nx.Graph):
        return read_networkx(data, weight, maximize)
    if isinstance(data, igraph.Graph):
        return read_igraph(data, weight, maximize)
    if not isinstance(weight, str) or weight != "weight":
        raise TypeError("weight= is for graphs; a matrix or Points holds its own weights")
    if isinstance(data, Points):
        return Distances(data), Nodes(data._labels or range(len(data)), by_position=True)
    sparse = sys.modules.get("scipy.sparse")
    if sparse is not None and sparse.issparse(data):
        return read_sparse(data, maximize)
    return read_dense(data, maximize)


def _read_range(
    nodes: Nodes, degrees: Any, min_degree: Any, max_degree: Any
) -> tuple[Integers, Integers]:
    if degrees is not None:
        if min_degree is not None or max_degree is not None:
            raise ValueError("give degrees, or min_degree and max_degree, but not both")
        exact = read_degrees(degrees, nodes, "degrees")
        return exact, exact
    lower = read_degrees(0 if min_degree is None else min_degree, nodes, "min_degree")
    upper = read_degrees(LARGEST_COUNT if max_degree is None else max_degree, nodes, "max_degree")
    for node in np.flatnonzero(lower > upper)[:1]:
        raise ValueError(
            f"node {nodes.labels[node]!r} has min_degree {lower[node]}, "
            f"above its max_degree {upper[node]}"
        )
    return lower, upper
