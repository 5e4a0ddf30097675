"""The tiny multigraphs of `tests.multigraphs`, with limits on a second attribute of the edges.

``python -m tests.limited.rivals 20000`` checks that many, on all cores.
"""

from itertools import combinations

import networkx as nx
import numpy as np

import nx_csdp
from tests.enumeration import main
from tests.multigraphs import answers, case


def is_route(G, row, first, last):
    """Is it a path from ``first`` through every node, or a tour?"""
    H = nx.empty_graph(G, nx.DiGraph if G.is_directed() else nx.Graph)
    H.add_edges_from(edge[:2] for edge, has in zip(G.edges, row, strict=True) if has)
    if first == last:
        return row.sum() == len(G) and any(len(cycle) == len(G) for cycle in nx.simple_cycles(H))
    paths = nx.all_simple_paths(H, first, set(G) - {first} if last is None else last)
    return row.sum() == len(G) - 1 and any(len(path) == len(G) for path in paths)


def check(seed):
    (G, request), rng = case(seed), np.random.default_rng([seed, 1])
    if request.get("num_edges") == "max" or request.get("edge_connectivity", 1) > 2:
        return "not offered"
    ends = np.array(list(G.edges))[:, :2]
    price = rng.integers(rng.choice([-2, 0]), 6, G.number_of_edges())
    nx.set_edge_attributes(G, dict(zip(G.edges, price.tolist(), strict=True)), "price")
    request["parallel"] = bool(rng.random() < 0.3)
    is_asked = len(G) > 2 and rng.random() < 0.2
    if is_asked:
        request = {name: request[name] for name in {"maximize", "required"} & set(request)}
    found = answers(G, request)
    if not request.get("parallel"):
        pairs = ends if G.is_directed() else np.sort(ends)
        same = [
            (a, b) for a, b in combinations(range(len(ends)), 2) if (pairs[a] == pairs[b]).all()
        ]
        found = [
            (row, weight) for row, weight in found if not any(row[a] & row[b] for a, b in same)
        ]
    if is_asked:
        request["ends"] = 0, [0, 1, None][rng.integers(3)]
        found = [(row, weight) for row, weight in found if is_route(G, row, *request["ends"])]
    planted = found[rng.integers(len(found))][0] if found else 0 * price
    if rng.random() < 0.6:
        amounts, least = price[:, None], (planted @ price - 1 if rng.random() < 0.3 else None)
        limit = nx_csdp.EdgeLimit("price", min=least, max=(most := planted @ price))
    else:
        at, least = (ends[:, :, None] == np.arange(len(G)))[:, int(G.is_directed()) :], None
        amounts, side = price[:, None] * at.any(axis=1), {"at": "in"} if G.is_directed() else {}
        limit = nx_csdp.DegreeLimit("price", max=(most := np.maximum(planted @ amounts, 0)), **side)
    is_within = [
        ((row @ amounts <= most) & (least is None or row @ amounts >= least)).all()
        for row, _ in found
    ]
    found = [each for each, fits in zip(found, is_within, strict=True) if fits]
    request["limits"] = [limit]
    try:
        solution = nx_csdp.solve(G, **request, method="exact")
    except nx_csdp.InfeasibleError:
        assert not found, f"seed {seed}"
        return "infeasible"
    except ValueError as error:
        if "stands for them all" not in str(error):
            raise
        return "not offered"
    row = np.bincount(solution.edge_ids, minlength=len(ends))
    sign = -1 if request["maximize"] else 1
    assert any(weight == solution.weight and (row == each).all() for each, weight in found), seed
    assert sign * solution.weight == min(sign * weight for _, weight in found), f"seed {seed}"
    assert sum(solution.usage[0].values()) == (row @ amounts).sum(), f"seed {seed}"
    nx_csdp.verify(solution, G, **request)
    return solution.status


if __name__ == "__main__":
    main(check, __doc__)
