"""A table of polars or Arrow is read as the same pandas table is."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import nx_csdp
from nx_csdp import Bipartite, Points
from tests.readers.test_tables import PAIRED

W = [[0, 5, 1, 9], [5, 0, 9, 3], [1, 9, 0, 5], [9, 3, 5, 0]]
ARCS = {"source": [0, 1, 2], "target": [1, 2, 0], "weight": [4, 5, 6]}
SITES = {"lon": [0.1, 1.2, 0.4, 1.5], "lat": [0.9, 1.4, -0.3, 0.2]}
REQUESTS = {
    "three arcs": lambda table: {"data": table(ARCS), "degrees": 1, "directed": True},
    "named ends": lambda table: {
        "data": table({"km": [2.5, 1.0], "Target": ["b", "c"], "Source": ["a", "b"]}),
        "weight": "km",
    },
    "a function of the row": lambda table: {
        "data": table(ARCS),
        "weight": lambda u, v, row: row["weight"] ** 2,
    },
    "an empty row": lambda table: {"data": table({k: [*v, None] for k, v in ARCS.items()})},
    "long integers": lambda table: {
        "data": Bipartite(table({"p": [2**60 + 1], "q": [-1]})),
        "connected": True,
    },
    "a matrix": lambda table: {"data": table(dict(zip("abcd", W, strict=True))), **PAIRED},
    "a triangle": lambda table: {"data": table({"a": [None, None], "b": [3.5, None]})},
    "required": lambda table: {"data": W, "required": table({"u": [0, 2], "v": [1, 3]}), **PAIRED},
    "required by name": lambda table: {
        "data": W,
        "required": table({"weight": [7, 7], "target": [1, 3], "source": [0, 2]}),
        **PAIRED,
    },
    "degrees": lambda table: {"data": W, "degrees": table({"ports": [3, 1, 1, 1]})},
    "haversine": lambda table: {"data": Points(table(SITES), "haversine"), "degrees": 2},
    "two clouds": lambda table: {
        "data": Bipartite.of_points(table(SITES), table(dict(reversed(SITES.items())))),
        **PAIRED,
    },
}
FAULTS = {
    "stands beside the axes": lambda table: Points(table({"store": [7, 3, 9, 4], **SITES})),
    "looks like labels": lambda table: Bipartite(table({"who": ["Ann", "Bo"], "p": [1, 2]})),
    "weight=None": lambda table: nx_csdp.solve(table({"source": [0], "target": [1], "km": [2]})),
    "weight nan": lambda table: nx_csdp.solve(table(ARCS | {"weight": [4, None, 6]})),
    "for the penalties": lambda table: nx_csdp.solve(W, optional=table({"node": [2, 3]})),
}
each_library = pytest.mark.parametrize("table", [pl.DataFrame, pa.table], ids=["polars", "arrow"])


@each_library
@pytest.mark.parametrize("name", REQUESTS)
def test_the_answer_is_that_for_pandas(table, name):
    ours, expected = (nx_csdp.solve(**REQUESTS[name](kind)) for kind in (table, pd.DataFrame))
    assert ours.weight == expected.weight
    assert ours.to_pandas().to_numpy().tolist() == expected.to_pandas().to_numpy().tolist() != []


@each_library
@pytest.mark.parametrize("cause", FAULTS)
def test_the_faults_are_those_of_pandas(table, cause):
    for kind in (table, pd.DataFrame):
        with pytest.raises((ValueError, TypeError), match=cause):
            FAULTS[cause](kind)


@pytest.mark.parametrize("vector", [pl.Series, pa.array, np.array])
def test_a_column_without_an_index_is_a_sequence(vector):
    assert nx_csdp.solve(W, vector([3, 1, 1, 1])).weight == 15
    assert nx_csdp.solve(W, optional=vector([1, 3]), maximize=False).weight == 1
    required = (vector([0, 1, 2]), vector([1, 2, 3]))
    assert nx_csdp.solve(W, required=required, num_edges=3).weight == 19


def test_a_lazy_table_is_refused():
    with pytest.raises(TypeError, match="got LazyFrame"):
        nx_csdp.solve(pl.LazyFrame(ARCS))
