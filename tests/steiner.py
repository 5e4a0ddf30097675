"""Random requests at and near Steiner trees, of up to 20 nodes, against a plain MILP.

``python -m tests.steiner 5000`` checks that many, on all cores.
"""

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import nx_csdp
from tests.enumeration import main

KINDS = "plain", "plain", "plain", "points", "leaves", "caps", "root", "components"


def case(seed):
    """The kind, a graph with whole weights to minimise, and the arguments of `solve`."""
    rng = np.random.default_rng(seed)
    kind, count = KINDS[seed % len(KINDS)], int(rng.integers(6, 21))
    G = nx.connected_watts_strogatz_graph(count, int(rng.choice([2, 4, 4, 6])), 0.3, seed=seed)
    G.add_edges_from(
        pair for pair in rng.integers(count, size=(3, 2)).tolist() if len(set(pair)) > 1
    )
    G, most = G.to_directed() if kind == "root" else G, int(rng.choice([1, 2, 4, 30]))
    is_negative = rng.random(len(G.edges)) < rng.choice([0, 0, 0.1])
    weights = rng.integers(most // 8, most, len(G.edges)) - 2 * most * is_negative
    nx.set_edge_attributes(G, dict(zip(G.edges, weights.tolist(), strict=True)), "weight")
    if kind == "points":
        points = rng.integers(4 * most, size=(count // 3 + 3, 2))
        G = nx.complete_graph(count := len(points))
        for one, other, data in G.edges(data=True):
            data["weight"] = int(np.abs(points[one] - points[other]).sum())
        G.graph["data"] = nx_csdp.Points(points, "manhattan")

    def by_node(low, high, share):
        values = rng.integers(low, high, count) * (rng.random(count) < share)
        return dict(enumerate(values.tolist()))

    stays = rng.random(count) < rng.choice([0, 0.15, 0.4])
    request = {"optional": by_node(0, 3 * most + 2, rng.choice([0, 0.4, 1]))}
    request["node_weight"] = by_node(-2 * most - 1, 2 * most + 2, rng.choice([0, 0, 0.5, 1]))
    if kind in ("leaves", "caps"):
        caps = rng.choice([1, 2, 3, 3], count) if kind == "caps" else np.where(stays, 1, count)
        request["max_degree"] = dict(enumerate(caps.tolist()))
    elif kind == "root":
        request["root"], stays[0] = 0, True
    elif kind == "components":
        request["max_components"] = int(rng.integers(2, 4))
    elif rng.random() < 0.2:
        request["required"] = rng.permutation(list(G.edges))[:3].tolist()
        stays[np.ravel(request["required"])] = True
    request["optional"] = {
        node: each for node, each in request["optional"].items() if not stays[node]
    }
    return kind, G, request


def least_weight(G, request):
    """One arc enters each kept node but the roots. Cycles of arcs are cut off as they turn up."""
    count, edges, penalty = len(G), list(G.edges), request["optional"]
    arcs = edges if G.is_directed() else edges + [edge[::-1] for edge in edges]
    # The variables are the edges, the kept nodes, the roots and the arcs.
    kept, root, arc, size = np.cumsum([len(edges), count, count, len(arcs)])
    cost, low, high, rows = np.zeros(size), np.zeros(size), np.ones(size), []
    for at, edge in enumerate(edges):
        cost[at], low[at] = G.edges[edge]["weight"], list(edge) in request.get("required", ())
        rows += [({at: 1, kept + end: -1}, -1, 0) for end in edge]
        its_arcs = dict.fromkeys(range(arc + at, size, len(edges)), -1)
        rows.append(({at: 1} | its_arcs, 0, not G.is_directed()))
    for node in G:
        cost[kept + node] = request["node_weight"][node] - penalty.get(node, 0)
        low[kept + node], high[root + node] = node not in penalty, request.get("root", node) == node
        entering = {arc + at: 1 for at, (_, head) in enumerate(arcs) if head == node}
        rows.append((entering | {root + node: 1, kept + node: -1}, 0, 0))
        incident = {at: 1 for at, edge in enumerate(edges) if node in edge}
        rows.append((incident, 0, request.get("max_degree", {}).get(node, 99)))
    rows.append(({root + node: 1 for node in G}, 1, request.get("max_components", 1)))
    while True:
        matrix = np.zeros((len(rows), size))
        for row, (entries, *_) in zip(matrix, rows, strict=True):
            row[list(entries)] = list(entries.values())
        constraint = LinearConstraint(matrix, *np.array([row[1:] for row in rows], dtype=float).T)
        given = {"bounds": Bounds(low, high), "options": {"mip_rel_gap": 0}}
        found = milp(cost, integrality=1, constraints=constraint, **given)
        if found.fun is None:
            return None
        chosen = nx.DiGraph(pair for pair, x in zip(arcs, found.x[arc:], strict=True) if x > 0.5)
        if not (cycles := list(nx.simple_cycles(chosen))):
            return round(found.fun) + sum(penalty.values())
        for cycle in cycles:
            inside = {arc + at: 1 for at, pair in enumerate(arcs) if set(pair) <= set(cycle)}
            rows += [
                (inside | {kept + node: -1 for node in cycle if node != spared}, -count, 0)
                for spared in cycle
            ]


def check(seed):
    kind, G, request = case(seed)
    best, data, sign = least_weight(G, request), G.graph.get("data", G), 1
    if kind != "points" and seed % 3 == 0:
        # The mirror image, in floats that are not whole.
        data, sign = G.copy(), -0.1
        for *_, attributes in data.edges(data=True):
            attributes["weight"] *= sign
        request["optional"] = {node: -sign * each for node, each in request["optional"].items()}
        request["node_weight"] = {
            node: sign * each for node, each in request["node_weight"].items()
        }
    try:
        solution = nx_csdp.solve(data, **request, maximize=sign < 0, method="exact", seed=seed)
    except nx_csdp.InfeasibleError:
        assert best is None, f"seed {seed}"
        return f"{kind}: infeasible"
    assert abs(solution.weight - sign * best) + abs(solution.bound - sign * best) < 1e-6, (
        f"seed {seed}"
    )
    nx_csdp.verify(solution, data, **request, maximize=sign < 0)
    assert solution.certified, f"seed {seed}"
    return f"{kind}: {(solution._proof or {}).get('kind')}"


if __name__ == "__main__":
    main(check, __doc__)
