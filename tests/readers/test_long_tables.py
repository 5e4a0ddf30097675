"""`Bipartite.of_table`: a line for each pair of a row and a column."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.optimize import linear_sum_assignment

import nx_csdp
from nx_csdp import Bipartite

BIDS = pd.DataFrame({"who": ["ann", "ann", "bo"], "paper": [7, 8, 7], "bid": [2, 1, 2]})
NAMES = "who", "paper", "bid"


@pytest.mark.parametrize("maximize", [False, True])
def test_the_chosen_lines_are_the_best_assignment(seeds, maximize):
    for seed in seeds(5):
        rng = np.random.default_rng(seed)
        W = rng.integers(-9, 9, (7, 7)).astype(float)
        W[(rng.random((7, 7)) < 0.4) & ~np.eye(7, dtype=bool)] = -np.inf if maximize else np.inf
        # Both sides are numbered from 0, and one line is empty.
        lines = [(*pair, W[*pair]) for pair in np.argwhere(np.isfinite(W))] + [(None,) * 3]
        table = pd.DataFrame(lines, columns=NAMES).sample(frac=1, random_state=seed)
        sides = pickle.loads(pickle.dumps(Bipartite.of_table(table, *NAMES)))
        request = {"degrees": 1, "connected": False, "maximize": maximize}
        solution = nx_csdp.solve(sides, **request)
        chosen = table.iloc[solution.edge_ids]
        assert chosen.bid.sum() == solution.weight == W[linear_sum_assignment(W, maximize)].sum()
        assert solution.to_pandas().to_numpy().tolist() == chosen.to_numpy().tolist()
        nx_csdp.verify(solution, sides, **request)


@pytest.mark.parametrize(
    "table", [BIDS, BIDS.set_index(["who", "paper"]), pl.DataFrame(BIDS.to_dict("list"))]
)
def test_nodes_go_by_their_labels(table):
    sides = Bipartite.of_table(table, *NAMES)
    assert repr(sides) == "<Bipartite: 2 rows, 2 columns>"
    caps = ({"bo": 0, "ann": 2}, {8: 1, 7: 1})
    assert nx_csdp.solve(sides, max_degree=caps, connected=False).edge_ids.tolist() == [0, 1]
    one = nx_csdp.solve(sides, max_degree=1, required=[("ann", 7)], connected=False)
    assert (one.edge_ids.tolist(), one.labels) == ([0], (["ann", "bo"], [7, 8]))
    with pytest.raises(TypeError, match="mapping"):
        nx_csdp.solve(sides, max_degree=([1, 1], 1), connected=False)


def test_with_no_weights_every_pair_weighs_1():
    sides = Bipartite.of_table(BIDS, "who", "paper", None)
    assert nx_csdp.solve(sides, connected=True).weight == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((BIDS.iloc[[0, 1, 2, 1]], *NAMES), r"\('ann', 8\) twice, in the rows number 1 and 3"),
        ((BIDS, "whom", "paper", "bid"), "no column 'whom'; it has 'who', 'paper', 'bid'"),
        ((BIDS, "who", "paper"), "no column 'weight'; it has 'bid'"),
        ((BIDS, "who", "who", "bid"), "both name the column 'who'"),
        ((BIDS[:0], *NAMES), "no rows"),
        ((BIDS.assign(paper=[7, None, 7]), *NAMES), "row number 1 .* has no paper"),
        ((BIDS.assign(who=["ann", "Ann", "bo"]), *NAMES), "both 'ann' and 'Ann'.* rename one"),
        ((BIDS.assign(bid=[1, None, 2]), *NAMES), "'ann'.*8"),
        ((BIDS.to_numpy(), 0, 1, 2), "named columns"),
    ],
)
def test_faults_are_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nx_csdp.solve(Bipartite.of_table(*arguments), max_degree=1, connected=False)
