"""Tiny requests that combine every constraint, kind of graph, form of input and method.

Each is checked against a table of every subgraph. ``python -m tests.combinations 200000`` checks
that many, on all cores.
"""

import re
from functools import cache
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

import igraph
import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse import coo_array

import nx_csdp
from tests.enumeration import has_cut_node, main

# The kind of graph, and its rows and columns.
SHAPES = [
    *(("edges", n, n) for n in (1, 2, 3, 4, 5, 5, *[6] * 10)),
    *(("arcs", n, n) for n in (2, 3, 4, 4, 4, 4)),
    *(("sides", *size) for size in ((1, 3), (3, 3), (3, 4))),
]
CONNECTIVITIES = "node_connectivity", "edge_connectivity"
# What the answer is to hold together by. One with "ends" has its nodes drawn later.
RULES = [
    {},
    {"connected": False},
    *({"edge_connectivity": crossing} for crossing in (2, 3, 3, 4)),
    *[{"node_connectivity": 2}] * 3,
    {"edge_connectivity": 3, "node_connectivity": 2},
    *({"max_components": most} for most in (1, 2, 2, 2, 2, 2, 3, 3, 4)),
    *[{"ends": None}] * 5,
]


class Table(NamedTuple):
    """Two sides are numbered as one graph, rows first."""

    count: int
    pairs: np.ndarray
    # One row for each subgraph. The bits of its number are its edges.
    chosen: np.ndarray
    degree: np.ndarray  # For arcs, the out-degrees and then the in-degrees.
    components: np.ndarray
    least_cut: np.ndarray
    has_cut_node: np.ndarray


@cache
def table(kind, rows, columns):
    count = rows + columns * (kind == "sides")
    listed = {
        "edges": combinations(range(rows), 2),
        "arcs": permutations(range(rows), 2),
        "sides": product(range(rows), range(rows, count)),
    }
    pairs = np.array(list(listed[kind]), dtype=int).reshape(-1, 2)
    chosen = (np.arange(2 ** len(pairs))[:, None] >> np.arange(len(pairs)) & 1).astype(np.int8)
    ends = pairs + np.array([0, rows * (kind == "arcs")])
    degree = chosen @ (ends[:, :, None] == np.arange(count + rows * (kind == "arcs"))).any(axis=1)
    sides = np.arange(1, 2 ** (count - 1))[:, None] >> np.arange(count) & 1
    cuts = chosen @ (sides[:, pairs[:, 0]] != sides[:, pairs[:, 1]]).T
    # With c components, 2 ** (c - 1) - 1 cuts are empty.
    components = np.frexp(1 + (cuts == 0).sum(axis=1))[1]
    thin = cuts.min(axis=1, initial=99), has_cut_node(count, pairs, chosen)
    return Table(count, pairs, chosen, degree, components, *thin)


def number(shape, steps):
    """The subgraph with these edges, or -1 if the graph cannot have them."""
    steps = {tuple(step if shape[0] == "arcs" else sorted(step)) for step in steps}
    bits = bit_of(shape)
    return sum(bits[step] for step in steps) if steps <= bits.keys() else -1


def times_taken(shape, request):
    """A closed route of two nodes goes out and back along one edge."""
    first, last = request.get("ends", (None, None))
    return 1 + (first == last is not None and shape[0] != "arcs" and table(*shape).count == 2)


@cache
def bit_of(shape):
    return {tuple(pair): 1 << at for at, pair in enumerate(table(*shape).pairs.tolist())}


def steps_of(order, first, last):
    closed = first == last is not None and len(order) > 1
    return list(pairwise([*order, order[0]] if closed else order))


@cache
def routes(shape, first, last):
    found = {
        number(shape, steps_of(order, first, last))
        for order in permutations(range(table(*shape).count))
        if first in (None, order[0]) and last in (None, first, order[-1])
    }
    return np.array(sorted(found - {-1}), dtype=int)


def held_together(shape, request):
    if "ends" in request:
        return routes(shape, *request["ends"])
    subgraphs = table(*shape)
    most = request.get("max_components", 1) if request.get("connected", True) else np.inf
    fit = subgraphs.components <= most
    if "edge_connectivity" in request:
        fit &= subgraphs.least_cut >= request["edge_connectivity"]
    if "node_connectivity" in request:
        # Two nodes have no cut node, but NetworkX gives them a connectivity of 1.
        fit &= ~subgraphs.has_cut_node & (subgraphs.least_cut >= 2)
    return np.flatnonzero(fit)


class Case(NamedTuple):
    shape: tuple
    data: object
    request: dict
    options: dict
    weight_of: dict  # By the number of each subgraph that meets the request.
    edges: dict  # The graph's weights, by pair.


def case(seed):
    """Drawn around one subgraph, so that most can be met."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    shape = kind, rows, _ = pick(*SHAPES)
    count, pairs, chosen, degree, *_ = table(*shape)
    rule = pick(*(rule for rule in RULES if kind != "arcs" or not rule.keys() & CONNECTIVITIES))
    request = {**rule, "maximize": pick(False, True), "directed": kind == "arcs"}
    if "ends" in rule:
        request["ends"] = tuple(pick(None, int(rng.integers(count))) for _ in range(2))
    fit = held_together(shape, request)
    drawn = rng.choice(fit if len(fit) and rng.random() < 0.9 else len(chosen), pick(1, 10, 100))
    planted = drawn[chosen[drawn].sum(axis=1).argmin()]
    present = (rng.random(len(pairs)) < pick(1, 1, 0.7, 0.3)) | (chosen[planted] == 1)
    present &= rng.random(len(pairs)) < pick(*[1] * 7, 0.9)
    required = present & (rng.random(len(pairs)) < pick(0, 0, 0.15, 0.3))
    required &= (chosen[planted] == 1) | (rng.random() < 0.3)
    offset = np.array([0, rows * (kind == "sides")])
    request["required"] = (pairs[required] - offset).tolist()
    bits = 1 << np.arange(len(pairs))
    fit = fit[fit & bits[required | ~present].sum() == bits[required].sum()]

    if "ends" not in rule:
        size = degree.shape[1]
        around = np.maximum(degree[planted] + pick(*[0] * 9, 1) * rng.integers(-1, 2, size), 0)
        lower = np.maximum(around - rng.integers(0, pick(1, 2, 9, 9), size), 0)
        upper = around + rng.integers(0, pick(1, 2, 3, 9), size)
        for name, values in (("min_degree", lower), ("max_degree", upper)):
            request[name] = values if kind == "edges" else tuple(np.split(values, [rows]))
        fit = fit[((lower <= degree[fit]) & (degree[fit] <= upper)).all(axis=1)]
        if rng.random() < 0.25:
            request["num_edges"] = max(0, int(chosen[planted].sum()) + pick(-1, 0, 0, 0, 1))
            fit = fit[chosen[fit].sum(axis=1) == request["num_edges"]]

    # Mostly, edges are a burden and cheap within groups: then the factor falls apart.
    group = rng.permutation(count) // pick(2, 2, 3)
    cost = rng.integers(*pick((0, 2), (1, 4), (1, 4), (1, 30), (-2, 3), (-9, 30)), len(pairs))
    cost += pick(0, 2, 2, 20) * (group[pairs[:, 0]] != group[pairs[:, 1]])
    if "node_connectivity" in rule:
        # Or cheap at one node, which the best answer with no bridge then has as a cut node.
        cost += pick(0, 5, 40) * (pairs != degree[planted].argmax()).all(axis=1)
    weight = cost * pick(*[1] * 7, -1) * (-1 if request["maximize"] else 1)
    form = pick(*FORMS) if kind != "sides" else pick(as_matrix, as_sparse)
    if form is as_networkx and rng.random() < 0.3:
        weight = weight.astype(object) * 10**20 + rng.integers(3, size=len(pairs))
    else:
        weight = weight * pick(1, 1, 1, 0.125)
    data = form(shape, pairs[present] - offset, weight[present], request["maximize"])
    options = {"method": pick("auto", "exact")}
    if rng.random() < 0.15:
        options["initial"] = (pairs[present & (chosen[planted] == 1)] - offset).tolist()
    totals = chosen[fit] @ weight * times_taken(shape, request)
    weight_of = dict(zip(fit.tolist(), totals.tolist(), strict=True))
    edges = dict(zip(map(tuple, pairs[present].tolist()), weight[present].tolist(), strict=True))
    if isinstance(data, np.ndarray):
        request["nonedge"] = None
    if kind == "sides":
        data = nx_csdp.Bipartite(data)
        request.setdefault("connected", True)
    return Case(shape, data, request, options, weight_of, edges)


def keyed(request):
    """The request with its degrees as mappings, which every form of input takes."""

    def by_node(given):
        return tuple(map(by_node, given)) if isinstance(given, tuple) else dict(enumerate(given))

    ranges = {"min_degree", "max_degree"} & request.keys()
    return request | {name: by_node(request[name]) for name in ranges}


def as_matrix(shape, pairs, weights, maximize):
    matrix = np.full(shape[1:], -np.inf if maximize else np.inf)
    matrix[tuple(pairs.T)] = weights
    if shape[0] == "edges":
        matrix[tuple(pairs.T[::-1])] = weights
    return matrix


def as_points(shape, pairs, weights, maximize):
    matrix = as_matrix(shape, pairs, weights, maximize)
    if shape[0] == "arcs":
        return matrix
    return nx_csdp.Points(np.arange(len(matrix))[:, None], lambda u, v: matrix[int(*u), int(*v)])


def as_sparse(shape, pairs, weights, _):
    return coo_array((weights, tuple(pairs.T)), shape=shape[1:])


def as_networkx(shape, pairs, weights, _):
    graph = nx.empty_graph(shape[1], nx.DiGraph if shape[0] == "arcs" else nx.Graph)
    graph.add_weighted_edges_from(zip(*pairs.T.tolist(), weights.tolist(), strict=True))
    return graph


def as_igraph(shape, pairs, weights, _):
    attributes = {"weight": weights.tolist()}
    return igraph.Graph(shape[1], pairs.tolist(), shape[0] == "arcs", edge_attrs=attributes)


def as_edge_list(shape, pairs, weights, _):
    """A self-loop at each node names them all, in order."""
    nodes = np.arange(shape[1])
    source, target = (np.append(nodes, ends) for ends in pairs.T)
    return pd.DataFrame({"source": source, "target": target, "weight": np.append(nodes, weights)})


FORMS = as_matrix, as_points, as_sparse, as_networkx, as_igraph, as_edge_list


def check(seed):
    """Assert agreement in weight, bound and infeasibility; return what proved the answer."""
    shape, data, request, options, weight_of, _ = case(seed)
    rules = "ends", "max_components", *CONNECTIVITIES
    rule = next((name for name in rules if name in request), "other")
    nodes = set(range(table(*shape).count))
    try:
        solution = nx_csdp.solve(data, **keyed(request), **options)
    except nx_csdp.InfeasibleError as error:
        named = {*error.nodes, *map(int, re.findall(r"node (\d+)", str(error)))}
        assert (weight_of, named - nodes) == ({}, set()), f"seed {seed}"
        return f"{rule}: infeasible"
    optimum = (max if request["maximize"] else min)(weight_of.values(), default=None)
    graph = solution.to_networkx()
    found = number(shape, graph.edges())
    assert (weight_of.get(found), solution.weight, solution.bound) == (optimum,) * 3, f"seed {seed}"
    assert set(graph) == nodes, f"seed {seed}"
    if rule == "ends":
        (first, last), route = request["ends"], solution.route()
        assert number(shape, steps_of(route, first, last)) == found, f"seed {seed}"
        assert first in (None, route[0]), f"seed {seed}"
        assert last in (None, first, route[-1]), f"seed {seed}"
    nx_csdp.verify(solution, data, **keyed(request))
    assert solution.certified, f"seed {seed}"
    return f"{rule}: {'factor' if solution._proof is None else solution._proof['kind']}"


if __name__ == "__main__":
    main(check, __doc__)
