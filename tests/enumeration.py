"""Requests of up to six nodes, checked against a table of every subgraph.

``python -m tests.enumeration 1000000`` checks that many, on all cores.
"""

import argparse
import multiprocessing
from collections import Counter
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

import nx_csdp


class Table(NamedTuple):
    pairs: np.ndarray
    # One row for each subgraph. The bits of its number are its edges.
    chosen: np.ndarray
    degree: np.ndarray
    least_cut: np.ndarray
    has_cut_node: np.ndarray


@cache
def table(n):
    pairs = np.array(list(combinations(range(n), 2)))
    chosen = (np.arange(2 ** len(pairs))[:, None] >> np.arange(len(pairs)) & 1).astype(np.int8)
    sides = np.arange(1, 2 ** (n - 1))[:, None] >> np.arange(n) & 1
    crossing = sides[:, pairs[:, 0]] != sides[:, pairs[:, 1]]
    incident = (pairs[:, :, None] == np.arange(n)).any(axis=1)
    least_cut = (chosen @ crossing.T).min(axis=1)
    return Table(pairs, chosen, chosen @ incident, least_cut, has_cut_node(n, pairs, chosen))


def has_cut_node(n, pairs, chosen):
    """By subgraph: does no edge cross some cut of the graph without some node?"""
    found = np.zeros(len(chosen), dtype=bool)
    sides = np.arange(2**n)[:, None] >> np.arange(n) & 1
    for node in range(n):
        others = np.delete(sides, node, axis=1)
        cuts = sides[others.any(axis=1) & ~others.all(axis=1) & (sides[:, node] == 0)]
        crossing = (cuts[:, pairs[:, 0]] != cuts[:, pairs[:, 1]]) & (pairs != node).all(axis=1)
        found |= (chosen @ crossing.T == 0).any(axis=1)
    return found


@cache
def subgraphs(n, connectivity):
    return np.flatnonzero(table(n).least_cut >= connectivity)


class Tiny(NamedTuple):
    matrix: np.ndarray  # With an infinity for an absent edge.
    request: dict
    weight_of: dict  # By the number of each subgraph that meets the request.
    optimum: float | None

    def number(self, edges):
        n = len(self.matrix)
        return sum(1 << (u * (2 * n - u - 1) // 2 + v - u - 1) for u, v in edges.tolist())


def tiny_case(seed):
    """Any mix of constraints, drawn around one subgraph so that most can be met."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    n, connectivity = pick(2, 3, 4, *[5] * 4, *[6] * 13), pick(0, *[1] * 7, 2, 2)
    pairs, chosen, degree, *_ = table(n)
    rows = subgraphs(n, connectivity)
    drawn = rng.choice(rows if len(rows) and rng.random() < 0.9 else len(chosen), pick(1, 30, 300))
    planted = drawn[chosen[drawn].sum(axis=1).argmin()]
    present = (rng.random(len(pairs)) < pick(1, 1, 0.7, 0.3)) | (chosen[planted] == 1)
    present &= rng.random(len(pairs)) < pick(*[1] * 7, 0.9)

    # Mostly, edges are a burden and cheap within groups: then the factor is not connected.
    maximize = pick(False, True)
    group = rng.permutation(n) // pick(2, 3)
    cost = rng.integers(*pick((0, 1), (0, 2), (1, 4), (1, 4), (-2, 3), (-9, 30)), len(pairs))
    cost += pick(0, 2, 2, 20) * (group[pairs[:, 0]] != group[pairs[:, 1]])
    weight = cost * pick(*[1] * 7, -1) * (-1 if maximize else 1) * pick(1, 1, 1, 0.125)
    matrix = np.full((n, n), -np.inf if maximize else np.inf)
    matrix[tuple(pairs[present].T)] = matrix[tuple(pairs[present].T[::-1])] = weight[present]

    request = {"maximize": maximize, "connected": connectivity > 0, "nonedge": None}
    request["edge_connectivity"] = max(1, connectivity)
    around = np.maximum(degree[planted] + pick(*[0] * 9, 1) * rng.integers(-1, 2, n), 0)
    lower = np.maximum(around - rng.integers(0, pick(1, 2, 9, 9), n), 0)
    upper = around + rng.integers(0, pick(1, 2, 3, 9), n)
    if rng.random() < 0.15:
        lower = upper = request["degrees"] = around
    else:
        request.update(min_degree=lower, max_degree=upper)
    required = present & (rng.random(len(pairs)) < pick(0, 0.15, 0.3, 0.5))
    required &= (chosen[planted] == 1) | (rng.random() < 0.3)
    request["required"] = pairs[required]

    bits = 1 << np.arange(len(pairs))
    rows = rows[rows & bits[required | ~present].sum() == bits[required].sum()]
    rows = rows[((lower <= degree[rows]) & (degree[rows] <= upper)).all(axis=1)]
    if rng.random() < 0.25:
        request["num_edges"] = max(0, int(chosen[planted].sum()) + pick(-1, 0, 0, 0, 1))
        rows = rows[chosen[rows].sum(axis=1) == request["num_edges"]]
    weights = (chosen[rows] @ weight).tolist()
    optimum = (max if maximize else min)(weights, default=None)
    return Tiny(matrix, request, dict(zip(rows.tolist(), weights, strict=True)), optimum)


def check(seed):
    """Assert agreement in weight, bound and infeasibility; return what proved the answer."""
    case = tiny_case(seed)
    try:
        solution = nx_csdp.solve(case.matrix, **case.request)
    except nx_csdp.InfeasibleError:
        assert case.optimum is None, f"seed {seed}"
        return "infeasible"
    found = case.weight_of.get(case.number(solution.edges)), solution.weight, solution.bound
    assert found == (case.optimum,) * 3, f"seed {seed}"
    nx_csdp.verify(solution, case.matrix, **case.request)
    if not solution.certified:
        return "not certified"
    return "factor" if solution._proof is None else solution._proof["kind"]


def main(check, description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--processes", type=int)
    arguments = parser.parse_args()
    seeds, proofs = range(arguments.first, arguments.first + arguments.count), Counter()
    with multiprocessing.Pool(arguments.processes) as pool:
        for done, proof in enumerate(pool.imap(check, seeds, 500), 1):
            proofs[proof] += 1
            if done % 50_000 == 0 or done == len(seeds):
                print(f"{done:,} agree: {dict(proofs)}", flush=True)


if __name__ == "__main__":
    main(check, __doc__)
