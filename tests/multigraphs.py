"""Tiny requests with ``parallel=True``, each checked against every set of edges and nodes.

``python -m tests.multigraphs 100000`` checks that many, on all cores.
"""

from itertools import pairwise, product

import networkx as nx
import numpy as np

import nx_csdp
from tests.enumeration import main

RULES = [
    {},
    *[{"connected": False}] * 2,
    *({"edge_connectivity": crossing} for crossing in (2, 2, 2, 3, 3, 4)),
    {"node_connectivity": 2},
    {"max_components": 2},
]


def case(seed):
    """A multigraph of 2 to 5 nodes and at most 11 edges, and a request."""
    rng = np.random.default_rng(seed)
    count, request = int(rng.integers(2, 6)), dict(RULES[rng.integers(len(RULES))])
    is_directed = rng.random() < 0.4 and not any("connectivity" in name for name in request)
    G = nx.empty_graph(count, nx.MultiDiGraph if is_directed else nx.MultiGraph)
    pairs = [*pairwise(rng.permutation(count).tolist())]
    pairs += [rng.choice(count, 2, replace=False).tolist() for _ in range(2)]
    unit, least = [1, 1, 0.25][rng.integers(3)], int(rng.choice([-4, 0, 1]))
    for at in [0, *range(count - (rng.random() < 0.2) * 2), *rng.integers(len(pairs), size=5)]:
        G.add_edge(*pairs[at], weight=unit * int(rng.integers(least, 8)))
    request |= {"maximize": bool(rng.integers(2)), "parallel": True}
    has_optional = rng.random() < 0.35 and request.get("edge_connectivity", 1) <= 2
    is_loose = has_optional and "connected" in request
    if has_optional:
        request["optional"] = {at: int(rng.integers(6)) for at in G if rng.random() < 0.6}
    if rng.random() < 0.5:
        request["max_degree"] = rng.integers(2, 7, count).tolist()
    if rng.random() < 0.3 and not is_loose:
        caps = request.get("max_degree", 9)
        request["min_degree"] = np.minimum(rng.integers(4 - is_directed, size=count), caps).tolist()
    if rng.random() < 0.25 and not has_optional and "node_connectivity" not in request:
        is_most = "connected" in request and rng.random() < 0.5
        request["num_edges"] = "max" if is_most else int(rng.integers(count - 1, 9))
    edges = [list(G.edges)[at] for at in rng.permutation(G.number_of_edges())]
    if rng.random() < 0.3:
        request["required"] = [edges[0], edges[1][: rng.integers(2, 4)]][: rng.integers(1, 3)]
    if rng.random() < 0.2:
        request["forbidden"] = edges[-1:]
    return G, request


def answers(G, request):
    """For each answer: which edges it has, as a row, and its weight."""
    edges, count = list(G.edges), len(G)
    ends = np.array([edge[:2] for edge in edges])
    chosen = np.arange(2 ** len(edges))[:, None] >> np.arange(len(edges)) & 1
    for edge in request.get("required", []):
        chosen = chosen[chosen @ [other[: len(edge)] == edge for other in edges] > 0]
    for edge in request.get("forbidden", []):
        chosen = chosen[chosen[:, edges.index(edge)] == 0]
    out, into = (chosen @ (ends[:, side, None] == np.arange(count)) for side in (0, 1))
    degrees = np.array([out, into] if G.is_directed() else [out + into])
    fits = (degrees >= request.get("min_degree", 0)) & (degrees <= request.get("max_degree", 99))
    penalty, found = request.get("optional", {}), []
    for stays in product(*([True, False][: 1 + (at in penalty)] for at in G)):
        kept = np.array(stays)
        is_met = np.where(kept, fits.all(axis=0), out + into == 0).all(axis=1)
        if request.get("connected", True):
            is_met &= _holds_together(ends, chosen, kept, request) & kept.any()
        if isinstance(request.get("num_edges"), int):
            is_met &= chosen.sum(axis=1) == request["num_edges"]
        paid = sum(penalty[at] for at in G if not kept[at]) * (-1 if request["maximize"] else 1)
        weights = chosen[is_met] @ [weight for *_, weight in G.edges(data="weight")] + paid
        found += zip(chosen[is_met], weights, strict=True)
    if request.get("num_edges") == "max":
        most = max((row.sum() for row, _ in found), default=0)
        found = [answer for answer in found if answer[0].sum() == most]
    return found


def _cuts(ends, chosen, kept):
    """By subgraph and cut of the kept nodes: the number of edges across."""
    sides = np.arange(2 ** len(kept))[:, None] >> np.arange(len(kept)) & 1
    sides = sides[sides.any(axis=1) & ~sides[:, ~kept].any(axis=1) & (sides[:, kept.argmax()] == 0)]
    return chosen @ ((sides[:, ends[:, 0]] != sides[:, ends[:, 1]]) & kept[ends].all(axis=1)).T


def _holds_together(ends, chosen, kept, request):
    cuts = _cuts(ends, chosen, kept)
    if "max_components" in request:
        # With c components, 2 ** (c - 1) - 1 cuts are empty.
        return (cuts == 0).sum(axis=1) < 2 ** (request["max_components"] - 1)
    least = request.get("edge_connectivity", request.get("node_connectivity", 1))
    is_met = (cuts >= least).all(axis=1)
    for node in np.flatnonzero(kept) if "node_connectivity" in request else ():
        is_met &= _cuts(ends, chosen, kept & (np.arange(len(kept)) != node)).all(axis=1)
    return is_met


def check(seed):
    G, request = case(seed)
    found, sign = answers(G, request), -1 if request["maximize"] else 1
    method = "exact" if seed % 2 else "auto"
    try:
        solution = nx_csdp.solve(G, **request, method=method)
    except nx_csdp.InfeasibleError:
        assert not found, f"seed {seed}"
        return "infeasible"
    except nx_csdp.SearchLimitError:
        assert method == "auto", f"seed {seed}"
        return "undecided"
    row = np.bincount(solution.edge_ids, minlength=G.number_of_edges())
    assert any(weight == solution.weight and (row == each).all() for each, weight in found), seed
    best = min(sign * weight for _, weight in found)
    assert sign * solution.bound <= best, f"seed {seed}"
    assert solution.status == "optimal" or method == "auto", f"seed {seed}"
    nx_csdp.verify(solution, G, **request)
    return solution.status


if __name__ == "__main__":
    main(check, __doc__)
