"""The suites for NetworkX's own functions, conversion included."""

from functools import partial

import networkx as nx
import numpy as np

from tests.benchmarks import peers
from tests.benchmarks.measure import measure
from tests.benchmarks.report import CAP, OUR_CAP, compare, figure, header, row, seconds, speed_table
from tests.instances import inputs


def matching_weight(graph, backend):
    return _total(graph, nx.max_weight_matching(graph, backend=backend))


def sparse_graph(nodes, edges, unit):
    return _weighed(nx.gnm_random_graph(nodes, edges, seed=0), unit)


def _weighed(graph, unit=1, least=1):
    rng = np.random.default_rng(0)
    for *_, data in graph.edges(data=True):
        data["weight"] = int(rng.integers(least, inputs.UNIT)) * unit
    return graph


def networkx_functions():
    speed_table("NetworkX's own matching")
    whole, floats = (sparse_graph(5000, 25_000, unit) for unit in (1, 1e-3))
    complete = peers.as_networkx(inputs.dense("random", 1000)[0])
    for title, graph, names in (
        ("5,000 nodes, 25,000 edges", whole, ["NetworkX", "rustworkx"]),
        ("the same with floats", floats, ["NetworkX"]),
        ("K1000", complete, ["rustworkx"]),
    ):
        edges = list(graph.edges(data="weight"))
        rivals = {
            "NetworkX": partial(matching_weight, graph, "networkx"),
            "rustworkx": partial(peers.rustworkx_matching, len(graph), edges, largest=False),
        }
        ours = partial(matching_weight, graph, "csdp")
        compare(f"`max_weight_matching`, {title}", ours, {name: rivals[name] for name in names})


def served_functions():
    """Each function with and without backend priority. Only `k_factor` seeks the greater weight."""
    header(
        "The served functions", "Call", "Seconds", "Weight", "NetworkX's seconds", "Weight",
        "Their time / ours", "Our weight / theirs",
    )  # fmt: skip
    for title, call in _calls():
        ours = measure(partial(_with_priority, ["csdp"], call), OUR_CAP, repeats=3)
        theirs = measure(partial(_with_priority, [], call), CAP, repeats=1)
        weights = ["" if each.answer is None else f"{each.answer:,}" for each in (ours, theirs)]
        ratio = ""
        if theirs.answer is not None:
            if (ours.answer - theirs.answer) * (-1 if "k_factor" in title else 1) > 0:
                raise AssertionError(f"{title}: we found {ours.answer}, NetworkX {theirs.answer}")
            ratio = f"{ours.answer / theirs.answer:.2f}"
        speed = f"{theirs.note} {figure(theirs.seconds / ours.seconds)}".strip()
        row(title, seconds(ours), weights[0], seconds(theirs), weights[1], speed, ratio)


def _with_priority(priority, call):
    """Each contender has a process of its own, so the setting need not be put back."""
    nx.config.backend_priority.algos = nx.config.backend_priority.generators = priority
    return call()


def _calls():
    """Titles, and calls that return the weight or the size of their answer."""
    cities = peers.as_networkx(inputs.dense("near", 200)[0])
    few_stops = {"nodes": range(0, 36, 8), "seed": 0}
    open_walk = {"nodes": range(0, 900, 9), "cycle": False}
    for title, graph, keywords in (
        ("200 cities", cities, {}),
        ("400 corners of a street grid", _streets(20), {}),
        ("an open walk to 100 of 900 corners", _streets(30), open_walk),
        ("5 corners of one-way streets", _streets(6, one_way=True), few_stops),
    ):
        walk = partial(nx.approximation.traveling_salesman_problem, graph, **keywords)
        yield f"`traveling_salesman_problem`, {title}", partial(_length, graph, walk)
    yield (
        "`christofides`, 200 cities",
        partial(_length, cities, partial(nx.approximation.christofides, cities)),
    )

    nearby = nx.from_scipy_sparse_array(inputs.neighbour_graph(1000, 8))
    fewer = nx.from_scipy_sparse_array(inputs.neighbour_graph(200, 8))
    scattered, large = sparse_graph(1000, 5000, 1), sparse_graph(5000, 50_000, 1)
    for title, k, graph, links in (
        ("a random tree of 1,000 nodes", 2, nx.random_labeled_tree(1000, seed=0), scattered),
        ("a tree of 1,000 points", 2, nx.minimum_spanning_tree(nearby), nearby),
        *(
            (f"a tree of {len(graph):,} points", k, nx.minimum_spanning_tree(graph), graph)
            for graph in (fewer, nearby)
            for k in (3, 4)
        ),
        ("5,000 single nodes", 1, nx.empty_graph(5000), large),
    ):
        yield f"`k_edge_augmentation`, k = {k}, {title}", partial(_augmented, graph, k, links)

    yield (
        "`min_weight_matching`, 1,000 nodes",
        lambda: _total(scattered, nx.min_weight_matching(scattered)),
    )
    yield "`min_edge_cover`, 1,000 nodes", lambda: len(nx.min_edge_cover(scattered))
    few = peers.as_networkx(inputs.dense("random", 20)[0])
    yield "`k_factor`, K20, degree 3", lambda: _total(few, nx.k_factor(few, 3).edges)
    for title, side, share in (("500 by 500", 500, 1), ("5,000 by 5,000, sparse", 5000, 0.003)):
        graph = _weighed(nx.bipartite.random_graph(side, side, share, seed=0))
        yield f"`minimum_weight_full_matching`, {title}", partial(_assigned, graph, range(side))
    tree = nx.random_labeled_tree(25_000, seed=0)
    yield "`bridges`, a tree of 25,000 nodes", lambda: len(list(nx.bridges(tree)))


def _streets(side, one_way=False):
    """A square grid. One-way streets alternate, so an even side makes it strongly connected."""
    graph, corners = nx.DiGraph() if one_way else nx.Graph(), np.arange(side**2).reshape(side, -1)
    for at in range(side):
        nx.add_path(graph, corners[at, :: -1 if at % 2 else 1].tolist())
        nx.add_path(graph, corners[:: 1 if at % 2 else -1, at].tolist())
    return _weighed(graph, least=inputs.UNIT // 4)


def _total(graph, edges):
    return sum(graph.edges[edge]["weight"] for edge in edges)


def _length(graph, walk):
    return _total(graph, nx.utils.pairwise(walk()))


def _augmented(graph, k, links):
    return _total(links, nx.k_edge_augmentation(graph, k, links.edges(data=True)))


def _assigned(graph, top):
    mates = nx.bipartite.minimum_weight_full_matching(graph, top)
    return _total(graph, ((node, mates[node]) for node in top))
