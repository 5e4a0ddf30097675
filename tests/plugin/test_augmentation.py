"""The served `k_edge_augmentation`."""

from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from nx_csdp._plugin import augmentation, cover
from tests.plugin.helpers import HARD_WEIGHTS, Raised, declined, outcome


def added(G, k, avail, backend="csdp", **keywords):
    return list(nx.k_edge_augmentation(G, k, avail, backend=backend, **keywords))


def random_request(seed, kind, nodes, links, k):
    rng = np.random.default_rng(seed)
    G = nx.random_labeled_tree(nodes, seed=seed)
    G.remove_edges_from(list(G.edges)[: seed % 3])
    G.add_edges_from(rng.integers(nodes, size=(seed % 4, 2)).tolist())
    pairs = map(tuple, rng.integers(nodes, size=(links, 2)).tolist())
    if k > 2:
        G.remove_edges_from(list(nx.selfloop_edges(G)))
        pairs = (pair for pair in pairs if pair[0] != pair[1])
    return G, {pair: abs(HARD_WEIGHTS[kind](rng)) for pair in pairs}


def weight_of(G, k, avail, pairs):
    """Also check that the pairs are new, and enough."""
    assert not any(G.has_edge(*pair) for pair in pairs)
    H = nx.Graph([*G.edges, *pairs])
    assert len(H) == len(G)
    assert nx.is_k_edge_connected(H, k)
    return sum(Fraction(avail[pair]) for pair in pairs)


@pytest.mark.parametrize("kind", HARD_WEIGHTS)
@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_never_heavier_or_fails_as_networkx_s(k, kind, seeds):
    for seed in seeds(9 if k < 3 else 3):
        G, avail = random_request(seed, kind, 12, 16 * max(k, 2), k)
        ours, theirs = (outcome(added, G, k, avail, backend) for backend in ("csdp", "networkx"))
        if isinstance(theirs, Raised):
            assert ours == theirs
        else:
            assert weight_of(G, k, avail, ours) <= weight_of(G, k, avail, theirs)


@pytest.mark.parametrize("k", [3, 4])
def test_networkx_keeps_only_greedy_links(k, seeds):
    for seed in seeds(6):
        G, avail = random_request(seed, "small", 12, 200, k)
        request = augmentation.Augmentation(G, avail, "weight")
        greedy = augmentation._greedy_links(request, G, k)
        assert set(request.numbered(added(G, k, avail, "networkx"))) <= set(greedy)
        assert len(greedy) <= k * (len(G) - 1)


@pytest.mark.parametrize("k", [3, 4])
def test_without_avail_a_tree_gets_just_the_degrees_that_it_lacks(k):
    G = nx.random_labeled_tree(30, seed=k)
    ours, lacking = added(G, k, None), sum(max(k - degree, 0) for _, degree in G.degree)
    assert weight_of(G, k, dict.fromkeys(ours, 1), ours) == (lacking + 1) // 2


def test_no_fewer_links_of_less_weight_cover_the_bridges(seeds):
    for seed in seeds(8):
        G = nx.random_labeled_tree(7, seed=seed)
        rng = np.random.default_rng(seed)
        avail = {pair: int(rng.integers(4)) for pair in nx.non_edges(G)}
        paths = {pair: nx.shortest_path(G, *pair) for pair in avail}
        covered = {pair: set(map(frozenset, nx.utils.pairwise(p))) for pair, p in paths.items()}

        def covers(pairs, covered=covered):
            return len(set().union(*map(covered.get, pairs))) == 6

        choices = (pairs for size in range(1, 6) for pairs in combinations(avail, size))
        least = min(sum(map(avail.get, pairs)) for pairs in choices if covers(pairs))
        ours = added(G, 2, avail)
        assert weight_of(G, 2, avail, ours) == least
        assert not any(map(covers, combinations(ours, len(ours) - 1)))


@pytest.mark.parametrize("base", [10**6, 10**12, 10**6 + 0.5])
@pytest.mark.parametrize("outlier", [10**9, 10**14, 1e200])
def test_a_heavy_link_does_not_hide_a_few_units(base, outlier):
    extra = {(0, 2): 4, (2, 4): 4, (0, 3): 0, (1, 4): 0, (1, 3): 1}
    avail = {pair: base + more for pair, more in extra.items()} | {(0, 4): outlier + 2 * base}
    assert sorted(added(nx.path_graph(5), 2, avail)) == [(0, 3), (1, 4)]


def test_long_weights_that_differ_in_their_last_digits_are_never_heavier(seeds):
    for seed in seeds(20):
        G, rng = nx.random_labeled_tree(7, seed=seed), np.random.default_rng(seed)
        digits = rng.choice([6, 10, 14], size=2)
        avail = {e: int(10 ** rng.choice(digits) + rng.integers(5)) for e in nx.non_edges(G)}
        ours, theirs = (added(G, 2, avail, backend) for backend in ("csdp", "networkx"))
        assert weight_of(G, 2, avail, ours) <= weight_of(G, 2, avail, theirs)


def test_without_a_proof_networkx_s_answer_is_a_rival(monkeypatch):
    G = nx.path_graph(5)
    avail = {(0, 4): 1, (0, 2): 5, (2, 4): 5}
    monkeypatch.setattr(cover, "lightest_cover", lambda *_: (np.array([1, 2]), False))
    assert added(G, 2, avail) == [(0, 4)]


@pytest.mark.parametrize("k", [2, 3])
def test_a_failed_search_still_gives_an_answer_as_light_as_networkx_s(k, monkeypatch, seeds):
    monkeypatch.setattr(augmentation, "_searched", lambda *_: ([], 0))
    for seed in seeds(6):
        G, avail = random_request(3 * seed + 2, "small", 10, 90, k)
        ours, theirs = (added(G, k, avail, backend) for backend in ("csdp", "networkx"))
        assert weight_of(G, k, avail, ours) <= weight_of(G, k, avail, theirs)


@pytest.mark.parametrize(
    ("avail", "weight", "expected"),
    [
        ({"da": 9, "ac": 1, "db": 2}, None, ["ac", "db"]),
        ([("a", "c"), ("d", "a"), ("b", "d")], None, ["da"]),
        ({("a", "c"), ("d", "a"), ("a", "b"), ("a", "a")}, None, ["da"]),
        ([("a", "d", 9), ("a", "c", 1.5), ("b", "d"), ("d", "a", 2)], None, ["da"]),
        ([("a", "d", {"weight": 9}), ("a", "c", 1), ("b", "d", 1)], None, ["ac", "bd"]),
        (nx.Graph([("a", "d", {"km": 1}), ("a", "c", {"km": 1})]).edges(data=True), "km", ["ad"]),
        (None, None, ["ad"]),
    ],
)
def test_each_form_of_avail(avail, weight, expected):
    ours = added(nx.path_graph("abcd"), 2, avail, weight=weight)
    assert sorted(map("".join, ours)) == expected


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize(
    ("G", "k", "avail"),
    [
        (nx.path_graph(4), 0, None),
        (nx.path_graph(2), 2, [(0, 1)]),
        (nx.path_graph(4), 2, []),
        (nx.path_graph(4), 2, [(0, 2)]),
        (nx.path_graph(4), 2, [(0, 1)]),
        (nx.cycle_graph(4), 2, [(0, 1)]),
        (nx.cycle_graph(4), 2, [(0, 2)]),
        (nx.empty_graph(4), 1, [(0, 2)]),
        (nx.cycle_graph(4), 3, [(0, 2)]),
        (nx.cycle_graph(4), 3, None),
        (nx.cycle_graph(4), 4, None),
        (nx.complete_graph(4), 3, None),
        (nx.wheel_graph(5), 3, None),
    ],
)
def test_corner_cases_end_as_in_networkx_and_not_before_the_loop(G, k, avail, partial):
    pairs = nx.k_edge_augmentation(G, k, avail, partial=partial, backend="csdp")
    assert outcome(list, pairs) == outcome(added, G, k, avail, "networkx", partial=partial)


def test_what_is_declined():
    G = nx.path_graph(5)
    with declined("self-loops"):
        nx.k_edge_augmentation(G, 3, [(1, 1)], backend="csdp")
    with declined("negative"):
        nx.k_edge_augmentation(G, 2, {(0, 4): -1}, backend="csdp")
