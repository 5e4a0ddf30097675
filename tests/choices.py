"""The tiny requests of `combinations`, with optional nodes, against every choice of nodes.

``python -m tests.choices 200000`` checks that many, on all cores.
"""

import re
from itertools import combinations

import numpy as np

import nx_csdp
from tests.combinations import CONNECTIVITIES, case, held_together, keyed, table, times_taken
from tests.enumeration import main


def with_optional(seed):
    """The case, its request, and the penalty of each optional node."""
    drawn, rng = case(seed), np.random.default_rng([seed, 1])

    def pick(*options):
        return options[rng.integers(len(options))]

    (kind, rows, _), request, count = drawn.shape, dict(drawn.request), table(*drawn.shape).count
    if "ends" not in request and rng.random() < 0.7:
        # Those degrees were drawn around a subgraph that has every node.
        ranges = (0, 9), (0, 9), (0, 2), (1, 1), (1, 3), (2, 2), (2, 2), (2, 9), (3, 3)
        lower, upper = pick(*ranges[: 5 if kind == "arcs" else None])
        size = count * (1 + (kind == "arcs"))
        for name, value in (("min_degree", lower), ("max_degree", upper)):
            values = np.full(size, value)
            request[name] = values if kind == "edges" else tuple(np.split(values, [rows]))
        if "num_edges" in request:
            request["num_edges"] = int(rng.integers(count + 1))
    usual = np.median([abs(weight) for weight in drawn.edges.values()] or [1])
    unit, most = pick(1, 1, 0.25), pick(1, 3, 2 + min(int(2 * usual), 99), 40)
    nodes = np.flatnonzero(rng.random(count) < pick(0.3, 0.6, 1, 1)).tolist()
    penalty = {node: unit * int(rng.integers(most)) for node in nodes}
    if max(map(abs, drawn.edges.values()), default=0) > 2**53:
        penalty = {node: int(value) for node, value in penalty.items()}
    request["optional"] = penalty if any(penalty.values()) else nodes
    if kind == "sides":
        columns = {node - rows: value for node, value in penalty.items() if node >= rows}
        request["optional"] = {node: penalty[node] for node in nodes if node < rows}, columns
    return drawn, request, penalty


def with_node_arguments(seed):
    """As `with_optional`, with any of the other arguments on nodes; and each node's weight.

    Last comes the request that the oracle is given, in which degrees stand for a root.
    """
    (drawn, request, penalty), rng = with_optional(seed), np.random.default_rng([seed, 2])
    (kind, rows, _), count = drawn.shape, table(*drawn.shape).count
    weight, plain = np.zeros(count, dtype=int), dict(request)

    def by_side(nodes):
        if kind != "sides":
            return nodes
        return [at for at in nodes if at < rows], [at - rows for at in nodes if at >= rows]

    is_plain = not {"ends", "max_components"} & set(request) and request.get("connected", True)
    if kind == "arcs" and is_plain and rng.random() < 0.7:
        root, most = int(rng.integers(count)), int(rng.choice([1, 2, 9, 9]))
        request = request | {
            "root": root,
            "min_degree": np.zeros(count),
            "max_degree": np.full(count, most),
        }
        arcs_in = 1 * (np.arange(count) != root)
        plain |= {"min_degree": (0 * arcs_in, arcs_in), "max_degree": (0 * arcs_in + most, arcs_in)}
        penalty = {node: value for node, value in penalty.items() if node != root}
    elif rng.random() < 0.15:
        request["terminals"] = by_side([node for node in range(count) if node not in penalty])
    elif len(penalty) == count and not any(penalty.values()):
        request["optional"] = True
    if rng.random() < 0.5:
        most = rng.choice([2, 10, 60])
        weight = rng.integers(-most, most, count) * (rng.random(count) < rng.choice([0.5, 1]))
        if max(map(abs, drawn.edges.values()), default=0) < 2**53 and rng.random() < 0.3:
            weight = weight / 4
        by_node = dict(enumerate(weight.tolist()))
        request["node_weight"] = tuple(np.split(weight, [rows])) if kind == "sides" else by_node
        if rng.random() < 0.3:
            request["objective"] = "nodes"
            drawn = drawn._replace(edges=dict.fromkeys(drawn.edges, 0))
    return drawn, request, penalty, weight.tolist(), plain


def subgraphs_on(kept, drawn, request):
    """Some pairs, and a row of how often it has each for every answer on just these nodes."""
    (kind, rows, _), request = drawn.shape, dict(request)
    offset = rows * (kind == "sides")
    required = {(one, other + offset) for one, other in request["required"]}
    named = {end for end in request.get("ends", ()) if end is not None}
    if not named.union(*required) <= set(kept):
        return [], np.zeros((0, 0), int)
    if not kept:
        is_met = not request.get("connected", True) and not request.get("num_edges")
        return [], np.zeros((int(is_met), 0), int)
    left = sum(node < rows for node in kept)
    shape = kind, left, len(kept) - left if kind == "sides" else left
    if "ends" in request:
        request["ends"] = [None if end is None else kept.index(end) for end in request["ends"]]
    subgraphs, fit = table(*shape), held_together(shape, request)
    if "ends" not in request:
        ends = kept + [rows + node for node in kept if kind == "arcs"]
        lower, upper = (np.hstack(request[name])[ends] for name in ("min_degree", "max_degree"))
        fit = fit[((lower <= subgraphs.degree[fit]) & (subgraphs.degree[fit] <= upper)).all(axis=1)]
    pairs = [(kept[one], kept[other]) for one, other in subgraphs.pairs.tolist()]
    absent = sum(1 << at for at, pair in enumerate(pairs) if pair not in drawn.edges)
    needed = sum(1 << at for at, pair in enumerate(pairs) if pair in required)
    chosen = subgraphs.chosen[fit[fit & (absent | needed) == needed]]
    if "num_edges" in request:
        chosen = chosen[chosen.sum(axis=1) == request["num_edges"]]
    return pairs, chosen * times_taken(shape, request)


def answers_on(kept, drawn, request):
    """The weight of each best subgraph on just these nodes, by its edges."""
    pairs, chosen = subgraphs_on(kept, drawn, request)
    weights = chosen @ np.array([drawn.edges.get(pair, 0) for pair in pairs] or np.zeros(0, int))
    best = (max if request["maximize"] else min)(weights.tolist(), default=None)
    return {
        frozenset(pair for pair, has in zip(pairs, row, strict=True) if has): best
        for row in chosen[weights == best].tolist()
    }


def check(seed):
    """Assert agreement in weight, bound and infeasibility; return what became of the request."""
    drawn, request, penalty, node_weight, plain = with_node_arguments(seed)
    nodes, sign = range(table(*drawn.shape).count), -1 if request["maximize"] else 1
    rules = "ends", "max_components", "connected", *CONNECTIVITIES
    rule = next((name for name in rules if request.get(name, True) is not True), "other")
    weight_of = {}
    for size in range(len(penalty) + 1):
        for out in combinations(penalty, size):
            paid = sign * sum(penalty[node] for node in out)
            kept = [node for node in nodes if node not in out]
            for edges, weight in answers_on(kept, drawn, plain).items():
                weight_of[out, edges] = weight + paid + sum(node_weight[node] for node in kept)
    try:
        solution = nx_csdp.solve(drawn.data, **keyed(request), **drawn.options)
    except nx_csdp.InfeasibleError as error:
        named = {*error.nodes, *map(int, re.findall(r"node (\d+)", str(error)))}
        assert (weight_of, named - set(nodes)) == ({}, set()), f"seed {seed}"
        return f"{rule}: infeasible"
    except ValueError as error:
        if not re.search(r"connected=.*optional", str(error)):
            raise
        return f"{rule}: not offered"
    optimum = (max if request["maximize"] else min)(weight_of.values(), default=None)
    graph = solution.to_networkx()
    edges = (edge if graph.is_directed() else tuple(sorted(edge)) for edge in graph.edges())
    found = weight_of.get((tuple(node for node in nodes if node not in graph), frozenset(edges)))
    assert (found, solution.weight) == (optimum,) * 2, f"seed {seed}"
    # A weight of 0 leaves no tolerance for the rounding of duals: see limitations.md.
    rounding = 1e-12 if optimum == 0 and solution.status == "feasible" else 0
    assert 0 <= sign * (optimum - solution.bound) <= rounding, f"seed {seed}"
    assert set(graph) <= set(nodes), f"seed {seed}"
    if rule == "ends":
        (first, last), route = request["ends"], solution.route()
        assert sorted(route) == sorted(graph), f"seed {seed}"
        assert first in (None, route[0]), f"seed {seed}"
        assert last in (None, first, route[-1]), f"seed {seed}"
    nx_csdp.verify(solution, drawn.data, **keyed(request))
    assert solution.certified, f"seed {seed}"
    if len(solution.edges) > graph.number_of_edges():
        return f"{rule}: out and back"
    return f"{rule}: {'some left out' if len(graph) < len(nodes) else 'all kept'}"


if __name__ == "__main__":
    main(check, __doc__)
