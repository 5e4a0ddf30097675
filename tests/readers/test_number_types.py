"""Durations, and pandas' nullable types."""

from datetime import timedelta

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_csdp


def longer(one, other):
    G = nx.Graph([(0, 1, {"weight": one}), (0, 2, {"weight": other})])
    H = nx.max_weight_degree_subgraph(G, max_degree=1)
    return list(H.edges), H.graph["csdp_weight"]


def test_durations_are_counted_in_their_finest_unit():
    hours = np.timedelta64(2, "h")
    assert longer(hours, np.timedelta64(90, "m")) == ([(0, 1)], 120)
    assert longer(hours, np.timedelta64(3, "h")) == ([(0, 2)], 3)
    assert longer(np.timedelta64(10**6, "D"), np.timedelta64(1, "ns"))[1] == 86400 * 10**15


def test_durations_that_cannot_be_counted():
    hours = np.timedelta64(2, "h")
    with pytest.raises(TypeError, match="no unit in common"):
        longer(hours, np.timedelta64(1, "M"))
    with pytest.raises(ValueError, match="has the weight nan"):
        longer(hours, np.timedelta64("NaT", "h"))
    with pytest.raises(TypeError, match="dividing"):
        longer(timedelta(1), timedelta(2))
    with pytest.raises(TypeError, match="dividing"):
        nx_csdp.solve(np.full((3, 3), hours))
    with pytest.raises(TypeError, match="holds 5, among durations"):
        nx_csdp.Bipartite(np.array([[hours, np.timedelta64(1, "m"), 5]], dtype=object))
    for argument in "time_limit", "num_edges":
        with pytest.raises(TypeError, match=argument):
            nx_csdp.solve(np.ones((3, 3)), **{argument: hours})


@pytest.mark.parametrize("diagonal", [0, np.nan])
def test_nullable_floats_are_rounded_as_plain_ones(diagonal):
    W = np.random.default_rng(0).random((5, 5), dtype=np.float32)
    W = W + W.T
    W[0, 1] = np.nextafter(W[0, 1], np.float32(9)) + np.float32(1e-6)
    np.fill_diagonal(W, diagonal)
    assert nx_csdp.solve(pd.DataFrame(W).astype("Float32"), 2).weight == nx_csdp.solve(W, 2).weight


def test_nullable_integers_keep_every_digit():
    table = pd.DataFrame({"a": pd.array([2**63 + 1], "UInt64"), "b": pd.array([-1], "Int64")})
    assert nx_csdp.solve(nx_csdp.Bipartite(table), connected=True).weight == 2**63
