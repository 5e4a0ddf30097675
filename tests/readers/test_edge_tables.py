"""Edge lists in pandas tables."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_csdp
from tests.readers.test_tables import DISTANCES, SHORTEST, read, tour, with_header

ROADS = "source,target,weight\nZug,Bern,9\nBern,St Gallen,12\nSt Gallen,Zug,7\nBern,Zug,5\n"
NUMBERED = ROADS.replace("Zug", "1").replace("Bern", "2").replace("St Gallen", "3")

pytestmark = pytest.mark.filterwarnings("error")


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
        (ROADS.replace(",9", ","), r"\('Zug', 'Bern'\) has the weight nan"),
        (ROADS.replace(",9", ",9 km"), "a unit or a note"),
        (ROADS.replace(",", ";"), "sep=';'"),
        (f"Roads,,\n{ROADS}", "title"),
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
    with pytest.warns(UserWarning, match="every edge weighs 1.*'km'"):
        tour(table)
    with pytest.raises(ValueError, match="no column 'miles'; it has 'km'"):
        tour(table, weight="miles")


@pytest.mark.parametrize("name", ["BERN", "Bérn", "Bern."])
def test_names_that_are_nearly_alike(name):
    with pytest.warns(UserWarning, match=f"both 'Bern' and '{name}'"):
        nx_csdp.solve(read(f"{ROADS}{name},Zug,1\n", None))
