"""Edge lists in pandas tables."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_csdp
from tests.readers.test_tables import DISTANCES, SHORTEST, read, tour, with_header

ROADS = "source,target,weight\nZug,Bern,9\nBern,St Gallen,12\nSt Gallen,Zug,7\nZug,Bern,5\n"
NUMBERED = ROADS.replace("Zug", "1").replace("Bern", "2").replace("St Gallen", "3")


@pytest.mark.parametrize("directed", [False, True])
def test_it_is_the_multigraph_that_networkx_reads(seeds, directed):
    for seed in seeds(20):
        rng = np.random.default_rng(seed)
        table = pd.DataFrame(rng.integers(0, 7, (30, 3)), columns=["source", "target", "km"])
        kind = nx.MultiDiGraph if directed else nx.MultiGraph
        G = nx.from_pandas_edgelist(table, edge_attr=True, create_using=kind)
        weight = ["km", None, lambda u, v, row: row["km"] or None][seed % 3]
        request = {"max_degree": 2, "weight": weight, "connected": False, "directed": directed}
        ours, theirs = nx_csdp.solve(table, **request), nx_csdp.solve(G, **request)
        assert nx.utils.graphs_equal(ours.to_networkx(), theirs.to_networkx())
        assert ours.edges.tolist() == theirs.edges.tolist()
        nx_csdp.verify(ours, table, **request)


def test_a_solution_can_be_solved_again():
    table = tour(read(DISTANCES)).to_pandas()
    assert tour(table).weight == SHORTEST
    assert tour(read(DISTANCES), required=table.rename(columns=str.upper)).weight == SHORTEST


@pytest.mark.parametrize(
    "save",
    [
        lambda text: with_header(text, str.title),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace("9\n", "9\n,,\n") + ",,\n",
        lambda text: text.replace("\n", ",note\n"),
    ],
)
@pytest.mark.parametrize("index", [None, 0, [0, 1]])
def test_harmless_changes_to_a_file(save, index):
    for text, route in ((ROADS, "['Zug', 'Bern', 'St Gallen']"), (NUMBERED, "[1, 2, 3]")):
        solution = tour(read(save(text), index))
        assert (solution.weight, str(solution.route())) == (24, route)


def test_one_word_among_numbered_nodes():
    assert tour(read("source,target\ndepot,1\n1,2\n2,3\ndepot,3\n", None)).weight == 4


def test_a_square_one_is_no_matrix():
    table = pd.DataFrame([[0, 1, 2], [1, 2, 0], [2, 0, 1]], columns=["source", "target", "weight"])
    assert tour(table).to_pandas()["weight"].tolist() == [2, 1, 0]
    with pytest.raises(ValueError, match="name the columns of their ends source and target"):
        tour(table.set_axis(["From", "To", "km"], axis=1))
    matrix = nx_csdp.solve(table.set_axis(table.columns), maximize=False)
    assert list(matrix.to_networkx()) == ["source", "target", "weight"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ROADS + "Total,,33\n", "row number 4 .*'Total'.* has no target"),
        (ROADS + "Total,-,33\n", "row number 4 .* is named like a summary"),
        (ROADS.replace("9\n", "9\nAverage,-,8\nTotal,-,33\n"), "is named like a summary"),
        (ROADS + "sum,all roads,33\n", "is named like a summary"),
        (ROADS + "Zug,All,21\nAll,All,33\n", "is named like a summary"),
        (ROADS + "Yhteensä,\N{EN DASH},33\n", "has a dash for its target"),
        (ROADS.replace(",9", ","), r"\('Zug', 'Bern'\) has the weight nan"),
        (ROADS.replace(",9", ",9 km"), "a unit or a note"),
        (ROADS.replace(",", ";"), "sep=';'"),
        (f"Roads,,\n{ROADS}", "title"),
        (ROADS.split("\n", 1)[1], "header=None"),
        ("source,target,weight\n", "no rows"),
        (ROADS.replace("target", "to"), "name the columns of their ends"),
        (ROADS.replace("weight", "Target").replace("target", "TARGET"), "2 columns named"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        tour(read(text, None))


def test_the_column_of_weights():
    table = read(ROADS.replace("weight", "km"), None)
    assert (tour(table, weight="KM").weight, tour(table, weight=None).weight) == (24, 3)
    with pytest.raises(ValueError, match=r"no column 'weight'; it has 'km'.*weight=None"):
        tour(table)
    with pytest.raises(ValueError, match="no column 'miles'; it has 'km'"):
        tour(table, weight="miles")


def test_a_table_of_ends_alone_needs_no_weights():
    table = read(ROADS, None)[["source", "target"]]
    assert tour(table).weight == tour(table.rename_axis("road")).weight == 3


@pytest.mark.parametrize(("one", "other"), [("Cana", "Caña"), ("Inc", "Inc."), ("Maße", "Masse")])
def test_names_that_are_spelt_differently_are_two_nodes(one, other):
    table = read(f"source,target,weight\n{one},Zug,1\n{other},Zug,2\n", None)
    assert set(nx_csdp.solve(table).to_networkx()) == {one, other, "Zug"}


@pytest.mark.parametrize(("one", "other"), [("NY", "ny"), ("A", "a"), ("Écija", "écija")])
def test_names_that_differ_only_in_case(one, other):
    table = read(f"source,target,weight\n{one},Zug,1\n{other},Zug,2\n", None)
    with pytest.raises(ValueError, match=f"both '{one}' and '{other}'.*from_pandas_edgelist"):
        nx_csdp.solve(table)
    assert nx_csdp.solve(nx.from_pandas_edgelist(table, edge_attr=True)).weight == 3


@pytest.mark.parametrize(
    "name", ["St  Gallen", "St\xa0Gallen", "St \u200bGallen", "\ufeffSt Gallen\t"]
)
def test_spaces_make_no_new_node(name):
    table = read(ROADS.replace("St Gallen", name, 1), None)
    assert tour(table).route() == ["Zug", "Bern", "St Gallen"]
    assert nx_csdp.solve(table, {"Zug": 1, "Bern": 1, name: 2}).weight == 19


def test_a_name_keeps_its_only_spelling():
    assert "St  Gallen" in tour(read(ROADS.replace(" ", "  "), None)).route()


@pytest.mark.parametrize(
    "text",
    [
        "source,target,weight\nShell,BP,1\nBP,Total,2\nShell,Total,3\n",
        "source,target,weight\nShell,BP,1\nBP,Eni,2\nEni,Total,3\n",
        "source,target,weight\nTotal,Elf,1\nTotal,Fina,2\nTotal,Saft,3\n",
        "source,target,weight\n+,-,1\n-,x,2\nx,+,3\n",
        "source,target,weight,note\n1,2,1,\n2,3,2,\n3,1,3,\n",
    ],
)
def test_what_only_resembles_a_fault(text):
    assert nx_csdp.solve(read(text, None)).weight == 6


@pytest.mark.parametrize("text", [ROADS, NUMBERED, "source,target,weight\n0,1,5\n1,2,6\n2,0,7\n"])
@pytest.mark.parametrize("weight", ["weight", None])
def test_a_separator_at_the_end_of_each_row(text, weight):
    header, rows = text.split("\n", 1)
    for shifted in (
        f"{header}\n" + rows.replace("\n", ",\n"),
        f"{header}\n" + rows.replace("\n", ",,\n"),
    ):
        with pytest.raises(ValueError, match="index_col=False"):
            tour(read(shifted, None), weight=weight)
    mended = read(f"{header}\n" + rows.replace("\n", ",\n"), False)
    assert tour(mended, weight=weight).weight == tour(read(text, None), weight=weight).weight


def test_a_shift_that_leaves_numbers_among_the_weights():
    with pytest.raises(ValueError, match="index_col=False"):
        nx_csdp.solve(read("source,target,weight,lanes\nA,B,5,2,\nB,C,6,1,\n", None))


def test_a_pair_in_both_directions():
    """The oracle lists each direction's weights."""
    outcomes = set()
    for seed in range(40):
        rows = np.random.default_rng(seed).integers(0, [4, 4, 2], (6, 3)).tolist()
        table, weights = pd.DataFrame(rows, columns=["source", "target", "weight"]), {}
        for u, v, weight in rows:
            weights.setdefault((u, v), set()).add(weight)
        differ = any(weights.get((v, u), own) != own for (u, v), own in weights.items())
        outcomes.add(differ)
        expected = nx_csdp.solve(table, connected=False, directed=False).weight
        if differ:
            with pytest.raises(ValueError, match=r"directed=True.*directed=False"):
                nx_csdp.solve(table, connected=False)
        else:
            assert nx_csdp.solve(table, connected=False).weight == expected
    assert outcomes == {False, True}


def test_one_way_costs():
    table = read("source,target,weight\nA,B,1\nB,A,50\nB,C,50\nC,B,1\nC,A,2\nA,C,9\n", None)
    with pytest.raises(ValueError, match=r"\('A', 'B'\) weighs 1 one way and 50 the other"):
        tour(table)
    assert nx_csdp.solve(table, 1, directed=True, maximize=False).weight == 53
    assert (tour(table, directed=False).weight, tour(table, weight=None).weight) == (4, 3)
    rounded = table.assign(weight=[0.1 + 0.2, 0.3, 1, 1, 2, 2])
    assert tour(rounded).weight == pytest.approx(3.3)


@pytest.mark.parametrize("degrees", [[1, 2, 1], np.array([1, 2, 1]), (1, 2, 1), range(3)])
def test_degrees_need_their_nodes(degrees):
    table = read(ROADS, None)
    for request in ({"degrees": degrees}, {"max_degree": (1, degrees), "directed": True}):
        with pytest.raises(TypeError, match="give a mapping"):
            nx_csdp.solve(table, **request)


def test_two_levels_of_columns():
    groups = read(ROADS, None).groupby(["source", "target"])
    for table in (summed := groups.agg({"weight": ["sum"]}), summed.reset_index()):
        assert tour(table).weight == 33
    both = groups.agg({"weight": ["sum", "min"]})
    assert tour(both.reset_index(), weight=("weight", "min")).weight == 24
    with pytest.raises(ValueError, match="2 columns named 'weight'"):
        tour(both)
