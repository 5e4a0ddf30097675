"""Pictures of directed, two-sided and multigraph results."""

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import nx_csdp


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize("graph", [nx.DiGraph, nx.MultiDiGraph])
def test_each_chosen_arc_is_an_arrow_and_no_candidate_is(graph, ax):
    G = graph([(0, 1), (1, 0), (2, 3), (3, 4), (4, 2), (0, 4), (1, 1)])
    pos = nx.circular_layout(G)
    nx_csdp.draw(nx.max_weight_degree_subgraph(G, 1), G, pos, ax)
    node_at = {tuple(place): node for node, place in pos.items()}
    arrows = {tuple(node_at[tuple(end)] for end in arrow._posA_posB): arrow for arrow in ax.patches}
    assert set(arrows) == {(0, 1), (1, 0), (2, 3), (3, 4), (4, 2)}
    assert {arc for arc in arrows if is_bent(arrows[arc])} == {(0, 1), (1, 0)}
    assert len(ax.collections[0].get_segments()) == 6


def is_bent(arrow):
    start, control, end = arrow.get_path().vertices[:3]
    (a, b), (c, d) = control - start, end - start
    return abs(a * d - b * c) > 1e-3


def test_a_multigraph_is_drawn_with_plain_lines(ax):
    G = nx.MultiGraph([(0, 1), (0, 1), (1, 2)])
    nx_csdp.draw(nx_csdp.solve(G, [1, 2, 1]), G, ax=ax)
    assert ([len(lines.get_segments()) for lines in ax.collections[:2]], len(ax.patches)) == (
        [3, 2],
        0,
    )


def test_two_sides_stand_opposite_each_other_and_a_matching_does_not_cross(ax):
    weights = np.random.default_rng(0).random((5, 5))
    nx_csdp.draw(nx_csdp.solve(nx_csdp.Bipartite(weights), 1, connected=False), ax=ax)
    lines, nodes = ax.collections
    assert all((x0, x1, y0) == (0, 1, y1) for (x0, y0), (x1, y1) in lines.get_segments())
    colours = list(map(tuple, nodes.get_facecolors()))
    assert colours == [colours[0]] * 5 + [colours[-1]] * 5 != [colours[0]] * 10


def test_each_side_may_have_its_own_places(ax):
    X, Y = np.split(np.random.default_rng(0).random((7, 2)), [5])
    sides = nx_csdp.Bipartite.of_points(X, Y)
    solution = nx_csdp.solve(sides, min_degree=(1, 0), connected=False, maximize=False)
    nx_csdp.draw(solution, pos=(X, Y), ax=ax)
    expected = [(X[row], Y[column]) for row, column in solution.edges]
    assert np.array_equal(ax.collections[0].get_segments(), expected)
    with pytest.raises(ValueError, match="2 rows for 5 nodes"):
        nx_csdp.draw(solution, pos=(Y, X), ax=ax)


@pytest.mark.parametrize(
    ("attributes", "aspect"),
    [
        (lambda x, y: {"pos": np.array([x, y]), "x": 0, "y": 0}, 1),
        (lambda x, y: {"pos": f'"{x},{y}!"'}, 1),
        (lambda x, y: {"x": str(x), "y": f"{y:e}", "pos": "noun"}, 1),
        (lambda x, y: {"lat": y, "lon": x}, 2),
        (lambda x, y: {"Latitude": str(y), "Longitude": str(x), "x": np.nan, "y": 0}, 2),
    ],
)
def test_nodes_are_drawn_at_their_own_places(attributes, aspect, ax):
    places, G = [(-1.5, 59), (2, 60), (0, 61)], nx.cycle_graph(3)
    nx.set_node_attributes(G, {node: attributes(*place) for node, place in enumerate(places)})
    for arguments in ([nx.connected_degree_subgraph(G, 2)], [nx_csdp.solve(G, 2), G]):
        nx_csdp.draw(*arguments, ax=ax)
        assert np.array_equal(ax.collections[-1].get_offsets(), places)
        assert ax.get_aspect() == pytest.approx(aspect)


def test_a_solution_is_drawn_at_its_own_points(ax):
    X = np.random.default_rng(0).random((6, 2))
    for data, places in (
        (nx_csdp.Points(X, "manhattan"), X),
        (nx_csdp.Bipartite.of_points(X[:3], X[3:]), X),
        (nx_csdp.Points(X, "haversine"), np.degrees(X[:, ::-1])),
    ):
        nx_csdp.draw(nx_csdp.solve(data, 1, connected=False), ax=ax)
        assert np.allclose(ax.collections[-1].get_offsets(), places)


@pytest.mark.parametrize("solve", [nx_csdp.solve, nx.connected_degree_subgraph])
def test_the_nodes_that_must_stay_are_marked(solve, ax):
    G = nx.path_graph(5)
    nx_csdp.draw(solve(G, terminals=[1, 3], maximize=False), G, [(at, 0) for at in G], ax)
    marked = {each.get_label(): each.get_offsets()[:, 0].tolist() for each in ax.collections[2:]}
    assert marked == {"left out": [0, 4], "optional, kept": [2], "must stay": [1, 3]}
    assert [text.get_text() for text in ax.get_legend().texts] == list(marked)
