"""Each reason for a refusal must be true of the input, by a count that is made here."""

import pickle
import re
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import nx_csdp
from tests import datasets
from tests.oracles import Case, plain_milp, random_case


def refusal(*args, **kwargs):
    with pytest.raises(nx_csdp.InfeasibleError) as caught:
        nx_csdp.solve(*args, **kwargs)
    return caught.value


class Facts:
    """Each method checks one kind of reason, given the nodes and the numbers that it states."""

    def __init__(self, case, message):
        self.case, self.graph, self.message = case, case.graph, message
        self.stated_lower, upper = case.degree_range()
        self.required = nx.empty_graph(len(self.graph))
        self.required.add_edges_from(case.request.get("required", ()))
        self.free = nx.difference(self.graph, self.required)
        self.held = np.array([degree for _, degree in self.required.degree], dtype=int)
        self.stated_upper = upper
        self.lower = np.maximum(self.stated_lower, case.connectivity)
        self.upper = np.minimum(upper, [degree for _, degree in self.graph.degree])
        self.need, self.room = np.maximum(self.lower - self.held, 0), self.upper - self.held

    def edge_counts(self):
        """The fewest and the most edges that meet the degrees."""
        unit = nx.Graph(self.graph)
        nx.set_edge_attributes(unit, 1, "weight")
        request = {"min_degree": self.lower, "max_degree": self.upper, "connected": False}
        request["required"] = list(self.required.edges)
        return [plain_milp(Case(unit, {**request, "maximize": most})) for most in (False, True)]

    def short(self, nodes, need, has):
        return self.stated_lower[nodes[0]] == need > has == self.graph.degree[nodes[0]]

    def overfull(self, nodes, held, cap):
        return self.held[nodes[0]] == held > cap == self.stated_upper[nodes[0]]

    def odd_sum(self, _, total):
        return total % 2 and self.stated_lower.sum() == self.stated_upper.sum() == total

    def not_graphical(self, _):
        return not nx.is_graphical(self.stated_lower.tolist())

    def many_required(self, _, asked, required):
        return asked < required == self.required.number_of_edges()

    def count_too_low(self, _, asked, least):
        fewest = self.edge_counts()[0]
        return asked == self.case.request["num_edges"] < least and (
            fewest is None or least <= fewest
        )

    def count_too_high(self, _, asked, most):
        return asked == self.case.request["num_edges"] > most >= (self.edge_counts()[1] or 0)

    def too_few_to_connect(self, _, nodes, fewest):
        most = min(self.case.request.get("num_edges", np.inf), self.edge_counts()[1] or 0)
        return most < fewest == nodes - 2 + self.case.connectivity and nodes == len(self.graph)

    def components(self, _, count):
        return nx.number_connected_components(self.graph) == count > 1

    def bridge(self, nodes):
        return set(nodes) in map(set, nx.bridges(self.graph))

    def cut_node(self, nodes, parts, need, cap):
        rest = nx.restricted_view(self.graph, nodes, [])
        counted = nx.number_connected_components(rest) == parts
        return (
            counted and parts * self.case.connectivity == need > cap == self.stated_upper[nodes[0]]
        )

    def behind_leaves(self, nodes):
        """Every edge that leaves them has an end at which a path from the rest must stop."""
        rest = set(self.graph) - set(nodes)
        exits = nx.edge_boundary(self.graph, rest, nodes)
        return rest and all(self.stated_upper[near] == 1 for near, _ in exits)

    def capped(self, nodes):
        return all(self.stated_upper[node] < self.case.connectivity for node in nodes)

    def needy(self, nodes, need, given):
        links = [len(set(self.free[node]) & set(nodes)) for node in self.free]
        most = sum(k if node in nodes else min(k, self.room[node]) for node, k in enumerate(links))
        return self.need[list(nodes)].sum() == need > given == most

    def odd_island(self, nodes, total):
        fixed = self.need[list(nodes)].sum() == self.room[list(nodes)].sum() == total
        return total % 2 and fixed and not nx.cut_size(self.free, nodes)

    def odd_groups(self, nodes, groups, need, given):
        """Lovász's condition, for the two sets that the message names."""
        needy = self.named(r"and the degrees of (.*) come to \d+:")
        full = self.named(r"\((.*) cannot take more")
        parts = nx.connected_components(self.free.subgraph(set(self.free) - needy - full))
        odd = [
            part
            for part in map(list, parts)
            if set(part) <= set(nodes)
            and np.array_equal(self.need[part], self.room[part])
            and (self.need[part].sum() + nx.cut_size(self.free, part, needy)) % 2
        ]
        most = sum(self.room[node] for node in full)
        most += sum(len(set(self.free[node]) - full) for node in needy)
        needed = sum(self.need[node] for node in needy) + len(odd)
        return len(odd) == groups and needed == need > given == most

    def named(self, pattern):
        found = re.search(pattern, self.message)
        return set(map(int, found[1].split(", "))) if found else set()

    def searched(self, _):
        return self.edge_counts()[0] is not None


PATTERNS = {
    "short": r"needs degree (\d+), but the graph gives it only (\d+)",
    "overfull": r"is in (\d+) of the required edges, but its degree may be at most (\d+)",
    "odd_sum": r"^the degrees sum to (\d+), which is odd",
    "not_graphical": r"not graphical",
    "many_required": r"num_edges is (\d+), but (\d+) edges are required",
    "count_too_low": r"num_edges is (\d+), but .*need at least (\d+) edges",
    "count_too_high": r"num_edges is (\d+), but .*allow at most (\d+) edges",
    "too_few_to_connect": r"^(\d+) nodes need at least (\d+) edges",
    "components": r"the graph has (\d+) components",
    "bridge": r"is a bridge",
    "cut_node": r"between (\d+) parts.* needs degree (\d+), but may have at most (\d+)",
    "behind_leaves": r"no path can lead through a node of degree 1",
    "capped": r"every node needs degree",
    "needy": r"need degrees that sum to (\d+), .* can give only (\d+)",
    "odd_island": r"only to each other, and their degrees must sum to (\d+)",
    "odd_groups": r"form (\d+) group.* they need (\d+) in all, .* can give only (\d+)",
    "searched": r"exhaustive search",
}


def kind_of_true_reason(case, error):
    (kind,) = (kind for kind, pattern in PATTERNS.items() if re.search(pattern, str(error)))
    numbers = map(int, re.search(PATTERNS[kind], str(error)).groups())
    assert getattr(Facts(case, str(error)), kind)(error.nodes, *numbers), str(error)
    assert plain_milp(case) is None
    return kind


def test_reasons_for_random_requests_are_true(seeds):
    kinds = Counter()
    for seed in seeds(400):
        case = random_case(seed, 10, connected=seed % 2 == 0, constraints=seed % 3 > 0)
        try:
            nx_csdp.solve(case.graph, **case.request)
        except nx_csdp.InfeasibleError as error:
            kinds[kind_of_true_reason(case, error)] += 1
    assert len(kinds) >= 10


def weighted(graph):
    nx.set_edge_attributes(graph, 1, "weight")
    return graph


def test_parity_reasons_on_linked_triangles_are_true(seeds):
    kinds = Counter()
    for seed in seeds(150):
        rng = np.random.default_rng(seed)
        G = nx.disjoint_union_all([nx.empty_graph(4), *[nx.cycle_graph(3)] * 4])
        G.add_edges_from(rng.integers([4, 16], size=(14, 2)).tolist())
        G.remove_edges_from(list(nx.selfloop_edges(G)))
        request = {"min_degree": 1, "max_degree": 1 + (rng.random(16) < 0.1), "connected": False}
        request["min_degree"] = np.where(rng.random(16) < 0.9, request["max_degree"], 0)
        try:
            nx_csdp.solve(weighted(G), **request)
        except nx_csdp.InfeasibleError as error:
            kinds[kind_of_true_reason(Case(G, request), error)] += 1
    assert kinds["odd_groups"]


def test_an_island_with_an_odd_sum():
    case = Case(
        weighted(nx.disjoint_union(*[nx.cycle_graph(3)] * 2)), {"degrees": 1, "connected": False}
    )
    assert kind_of_true_reason(case, refusal(case.graph, **case.request)) == "odd_island"


@pytest.mark.parametrize("doubled", range(6))
def test_two_triangles_joined_by_an_edge_are_one_group(doubled):
    G = nx.disjoint_union_all([nx.barbell_graph(3, 0), nx.cycle_graph(3), nx.cycle_graph(3)])
    nx.add_star(G, [12, 0, 6, 9])
    case = Case(weighted(G), {"degrees": [1 + (node == doubled) for node in G], "connected": False})
    error = refusal(G, **case.request)
    assert kind_of_true_reason(case, error) == "odd_groups"
    assert "form 3 groups" in str(error)


def test_a_wall_of_leaves_parts_a_grid():
    G = nx.grid_2d_graph(9, 4)
    error = refusal(G, max_degree={node: 1 if node[0] == 6 else 4 for node in G})
    assert "no path can lead through" in str(error)
    assert set(error.nodes) == {node for node in G if node[0] > 6}


def test_three_odd_groups_around_one_node():
    G = nx.Graph([("hub", f"{k}0") for k in "abc"])
    for k in "abc":
        nx.add_cycle(G, [f"{k}0", f"{k}1", f"{k}2"])
    error = refusal(G, 1, connected=False)
    assert re.search(r"3 groups.* need 3 in all.* only 1 \('hub' cannot", str(error))
    assert set(error.nodes) == set(G) - {"hub"}


def test_too_few_reviewers():
    G = nx.complete_bipartite_graph(33, 11)
    papers, caps = [3] * 33 + [0] * 11, [3] * 33 + [5] * 11
    error = refusal(G, min_degree=papers, max_degree=caps, connected=False)
    assert re.search(r"and 25 more need degrees that sum to 99, .* only 55", str(error))
    assert error.nodes == tuple(range(33))


def test_a_character_with_too_many_dependants():
    G = nx.les_miserables_graph()
    error = refusal(G, max_degree=3)
    (name,) = error.nodes
    alone = sum(G.degree[neighbour] == 1 for neighbour in G[name])
    assert alone > 3
    assert re.search(rf"'{name}'.*\({alone} of its neighbours have no other", str(error))


def test_a_bridge_is_named():
    G = nx.relabel_nodes(nx.barbell_graph(3, 0), dict(enumerate("abcdef")))
    error = refusal(G, min_degree=2, edge_connectivity=2)
    assert "('c', 'd') is a bridge" in str(error)
    assert error.nodes == ("c", "d")


def test_a_node_that_may_have_no_edge():
    assert refusal(np.ones((4, 4)), max_degree=[3, 3, 0, 3]).nodes == (2,)


@pytest.mark.usefixtures("public_data")
def test_airports_in_five_components():
    assert "has 5 components" in str(refusal(datasets.airports(), max_degree=5))


def test_errors_are_networkx_errors_and_pickle():
    error = pickle.loads(pickle.dumps(refusal(nx.path_graph(3), 2)))
    assert isinstance(error, nx.NetworkXUnfeasible)
    assert error.nodes == (0, 2)
    assert issubclass(nx_csdp.SearchLimitError, nx.ExceededMaxIterations)
