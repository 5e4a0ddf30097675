"""The quick test of connectivity allows just the moves that a search for paths does."""

import numpy as np
import pytest

from nx_csdp._connect.moves import Encoding
from nx_csdp._connect.starts.first import from_factor
from nx_csdp._kernels import COMPILED
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.search.network import Network
from nx_csdp._kernels.search.spanned import SpannedNetwork
from tests.connect.parts import problem_of, search_of
from tests.instances import shapes

NAMES = ["mixed degrees", "degree 3", "tight budget", "mixed caps", "required edges"]


def scrambled(search, edges, kind, monkeypatch):
    """Random moves do not depend on the work that they take."""
    monkeypatch.setattr("nx_csdp._connect.moves.SpannedNetwork", kind)
    encoding = Encoding(search.problem, search.costs, search.neighbourhood, edges)
    subgraph = encoding.encode(edges)
    assert type(subgraph) is kind
    descent, count = encoding.descent(subgraph, 3), search.problem.node_count
    descent.scramble(view(np.arange(5 * count) % count, np.int32), 1 << 60)
    return encoding.decode(subgraph), encoding, subgraph, descent


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("count", [12, 300 if COMPILED else 40])
def test_both_allow_the_same_random_moves(name, count, seeds, monkeypatch):
    for seed in seeds(2):
        data, request = shapes.shape("streets", name, count, seed)
        search = search_of(problem_of(data, **request))
        start = from_factor(search)
        searched, *_ = scrambled(search, start, Network, monkeypatch)
        spanned, encoding, subgraph, descent = scrambled(search, start, SpannedNetwork, monkeypatch)
        assert np.array_equal(spanned, searched)
        assert not np.array_equal(spanned, start)
        # A descent also changes degrees, and undoes its moves.
        descent.settle(2000 * count)
        settled = encoding.decode(subgraph)
        assert search.problem.is_met_by(settled)
        assert search.costs.total(settled) < search.costs.total(spanned)
