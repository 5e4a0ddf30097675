"""Slow, plain solvers that share nothing with the package, and seeded random requests."""

from dataclasses import dataclass, field
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


@dataclass
class Case:
    """A graph on the nodes 0 .. n - 1, and keyword arguments for `solve` and `verify`."""

    graph: nx.Graph
    request: dict = field(default_factory=dict)

    def degree_range(self):
        n, exact = len(self.graph), self.request.get("degrees")
        if exact is not None:
            return np.broadcast_to(exact, n), np.broadcast_to(exact, n)
        lower, upper = self.request.get("min_degree", 0), self.request.get("max_degree", n)
        return np.broadcast_to(lower, n), np.broadcast_to(upper, n)

    @property
    def connectivity(self):
        wanted = self.request.get("connected", True) and len(self.graph) > 1
        named = (self.request.get(f"{kind}_connectivity", 1) for kind in ("edge", "node"))
        return max(named) if wanted else 0

    @property
    def bans_cut_nodes(self):
        return self.connectivity > 1 and self.request.get("node_connectivity") == 2

    def allows(self, edges):
        chosen = nx.empty_graph(len(self.graph))
        chosen.add_edges_from(edges)
        lower, upper = self.degree_range()
        return (
            all(self.graph.has_edge(*edge) for edge in edges)
            and all(lower[node] <= degree <= upper[node] for node, degree in chosen.degree)
            and self.request.get("num_edges") in (None, len(edges))
            and all(chosen.has_edge(*edge) for edge in self.request.get("required", ()))
            and (self.connectivity == 0 or nx.is_k_edge_connected(chosen, self.connectivity))
            and (not self.bans_cut_nodes or nx.is_biconnected(chosen))
        )

    def weigh(self, edges):
        return sum(self.graph.edges[edge]["weight"] for edge in edges)


def plain_milp(case):
    """The best weight by a MILP, with connectivity cuts added in a loop, or None."""
    edges, n = list(case.graph.edges), len(case.graph)
    if not edges:
        return 0 if case.allows([]) else None
    ends = np.array(edges)
    weights = np.array([case.weigh([edge]) for edge in edges], dtype=float)
    rows = [
        LinearConstraint(nx.incidence_matrix(case.graph, range(n), edges), *case.degree_range())
    ]
    count = case.request.get("num_edges")
    if count is not None:
        rows.append(LinearConstraint(np.ones(len(edges)), count, count))
    if case.connectivity:
        rows.append(LinearConstraint(np.ones(len(edges)), n - 1))
    required = nx.Graph(list(case.request.get("required", ())))
    bounds = Bounds([int(required.has_edge(*edge)) for edge in edges], 1)
    sign = -1 if case.request.get("maximize", True) else 1
    while True:
        result = milp(
            sign * weights,
            constraints=rows,
            integrality=np.ones(len(edges)),
            bounds=bounds,
            options={"mip_rel_gap": 0, "presolve": False},
        )
        if result.status == 2:
            return None
        assert result.success, result.message
        chosen = [edge for edge, value in zip(edges, result.x, strict=True) if value > 0.5]
        if case.allows(chosen):
            return case.weigh(chosen)
        subgraph = nx.empty_graph(n)
        subgraph.add_edges_from(chosen)
        for part in nx.k_edge_components(subgraph, case.connectivity):
            inside = np.isin(ends, list(part))
            if len(part) < n:
                rows.append(LinearConstraint(inside[:, 0] != inside[:, 1], case.connectivity))
        if case.connectivity > 2 and nx.is_connected(subgraph):
            inside = np.isin(ends, nx.stoer_wagner(subgraph)[1][0])
            rows.append(LinearConstraint(inside[:, 0] != inside[:, 1], case.connectivity))
        for node in nx.articulation_points(subgraph) if case.bans_cut_nodes else ():
            parts = list(nx.connected_components(nx.restricted_view(subgraph, [node], [])))
            rest = (ends != node).all(axis=1)
            leaving = [rest & (np.isin(ends, list(part)).sum(axis=1) == 1) for part in parts]
            rows += [LinearConstraint(cut, 1) for cut in leaving]
            rows.append(LinearConstraint(np.any(leaving, axis=0), len(parts) - 1))
            rows.append(LinearConstraint(rest, n - 2))


def random_graph(rng, n):
    """Complete or sparse, with weights that are spread, tied, negative, or in nested clusters."""
    density = rng.choice([1, 1, 0.7, 0.4, 4 / max(n, 4)])
    kind = rng.integers(5)
    if kind == 0:
        weights = rng.integers(0, rng.choice([1, 2, 4]), (n, n))
    elif kind == 1:
        weights = rng.integers(-1000, 1000, (n, n))
    elif kind == 2:
        points = rng.random((n, 2)) * 1000
        weights = np.linalg.norm(points[:, None] - points, axis=2).astype(int)
    else:
        # Triples of triples make odd sets inside odd sets, and so nested blossoms.
        rank = rng.permutation(n)
        size = rng.choice([3, 3, 4, 5])
        levels = sum(4**k * (rank[:, None] // size**k != rank // size**k) for k in (1, 2, 3))
        weights = rng.choice([-1, 1]) * (10 * levels + rng.integers(0, 30, (n, n)))
    graph = nx.empty_graph(n)
    for u, v in combinations(range(n), 2):
        if rng.random() < density:
            graph.add_edge(u, v, weight=int(weights[u, v]))
    return graph


def random_degrees(rng, n, least):
    if rng.random() < 0.4:
        degrees = np.full(n, rng.integers(max(least + least, 1), 4))
    else:
        degrees = rng.integers(least, rng.integers(3, 6), n)
    if n and degrees.sum() % 2 and rng.random() < 0.95:
        degrees[rng.integers(n)] += 1
    return degrees


def random_case(seed, largest, connected, constraints):
    """Exact degrees, or with ``constraints`` any mix of all that a request can hold."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(largest // 3, largest + 1))
    graph = random_graph(rng, n)
    degrees = random_degrees(rng, n, int(connected))
    request = {"connected": connected, "maximize": bool(rng.integers(2))}
    if not constraints or rng.random() < 0.2:
        request["degrees"] = degrees.tolist()
    else:
        ranged = rng.random(n) < rng.choice([0.2, 1])
        if rng.random() < 0.8:
            request["min_degree"] = np.maximum(degrees - ranged * rng.integers(0, 3, n), 0).tolist()
        if rng.random() < 0.8:
            request["max_degree"] = (degrees + ranged * rng.integers(0, 3, n)).tolist()
        if rng.random() < 0.4:
            request["num_edges"] = max(0, int(degrees.sum() // 2 + rng.integers(-2, 3)))
    if constraints and rng.random() < 0.3:
        edges = list(graph.edges)
        request["required"] = [edges[at] for at in rng.permutation(len(edges))[: rng.integers(5)]]
    if constraints and connected and rng.random() < 0.4:
        request["edge_connectivity"] = 2
        for name in {"degrees", "max_degree"} & request.keys():
            request[name] = [degree + 2 * (degree < 2) for degree in request[name]]
    return Case(graph, request)


def random_matrix(n, seed, high=100):
    upper = np.triu(np.random.default_rng(seed).integers(1, high, (n, n)), 1)
    return upper + upper.T


def matrix_case(matrix, **request):
    graph = nx.empty_graph(len(matrix))
    pairs = combinations(range(len(matrix)), 2)
    graph.add_weighted_edges_from((u, v, matrix[u, v].item()) for u, v in pairs)
    return Case(graph, request)
