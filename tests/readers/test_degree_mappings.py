"""Mappings that name only some nodes, and columns of degrees as people save them."""

from collections import Counter, defaultdict

import pandas as pd
import pytest

import nx_csdp
from tests.readers.test_layouts import SITES
from tests.readers.test_tables import read

PORTS = "site,ports\nA,1\nB,3\nC,2\nD,1\nE,1\nF,2\n"


def tree(**request):
    return nx_csdp.solve(nx_csdp.Points(read(SITES), "manhattan"), maximize=False, **request)


def test_the_nodes_left_out_are_free():
    for name, free, some in (("max_degree", 5, {"F": 1, "B": 2}), ("min_degree", 0, {"A": 3})):
        expected = tree(**{name: dict.fromkeys("ABCDEF", free) | some}).weight
        assert tree(**{name: some}).weight == tree(**{name: pd.Series(some)}).weight == expected
        assert tree(**{name: {}}).weight == tree().weight < expected
    assert tree(min_degree=Counter("AAA")).weight == expected


def test_each_side_may_name_some():
    table = nx_csdp.Bipartite([[1, 2], [3, 4]])
    assert nx_csdp.solve(table, max_degree=({1: 1}, {0: 0}), connected=False).weight == 6


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"max_degree": {"Z": 1}}, "names 'Z', which is not a node"),
        ({"degrees": {"A": 1}}, "no value for node 'B'.*min_degree and max_degree"),
        ({"max_degree": defaultdict(lambda: 2, A=1)}, "defaultdict's own default"),
        ({"max_degree": pd.Series([2] * 5)}, "no value for node 'F'.*no labels"),
    ],
)
def test_slips_are_not_taken_for_freedom(request_, message):
    with pytest.raises(ValueError, match=message):
        tree(**request_)


@pytest.mark.parametrize("text", [PORTS, PORTS.replace("C", ",\nC"), PORTS.replace("\n", ",\n")])
def test_a_column_as_saved(text):
    assert tree(degrees=read(text)).weight == tree(degrees=read(text)["ports"]).weight == 29


def test_a_hub_is_no_total():
    assert tree(degrees=pd.Series([1, 1, 1, 1, 1, 5], list("ABCDEF"))).weight == 34


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PORTS.split("\n", 1)[1], "header=None"),
        (PORTS + "Summe,10\n", "'Summe' is named like a summary"),
        (PORTS + ",10\n", "position 6 has no label"),
        (PORTS.replace(",", ";"), "sep=';'"),
        (f"Our ports,\n{PORTS}", "title"),
        ("site,ports\n", "no rows"),
        (PORTS + "B,2\n", "node 'B' more than once"),
        ("ports,site\n1,A\n3,B\n", "'site' looks like labels"),
        (SITES, "table of 2 columns"),
    ],
)
def test_a_misread_column_is_named(text, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        tree(max_degree=read(text).squeeze("columns"))
