"""Recover the ties that an auction has blurred.

The blossom algorithm would take the noise of the bids for real differences, and search a whole
tied region anew for each edge that it flips.
"""

import numpy as np

from nx_csdp._factor.demand import Demand
from nx_csdp._kernels.scan.ties import Ties
from nx_csdp._problem.edges import Edges, Integers, pair_up

# With no ties, a component of tight edges has at most as many edges as nodes.
TIED_EDGES_FOR_NODE = 1.25


def tying_moves(
    demand: Demand, edges: Edges, slack: Integers, to_neutral: Integers, noise: int
) -> Integers | None:
    """Return what to add to the prices to make the edges with ``|slack| <= noise`` tight.

    Only components with many such edges move, and None means that there are none. The last price is
    the dummy's, which is minus the neutral potential. A node whose price is within the noise of the
    neutral one is tied to the dummy.
    """
    dummy, near = len(to_neutral), np.abs(slack) <= noise
    free = np.flatnonzero((demand.lower < demand.upper) & (np.abs(to_neutral) <= noise))
    edges = np.concatenate([edges[near], pair_up(free, np.full(len(free), dummy))])
    slack = np.append(slack[near], to_neutral[free])
    ties = Ties(dummy + 1, edges, slack, demand.num_edges is None)
    move, root = np.asarray(ties.move), np.asarray(ties.root)
    tight, size = edges[slack == move[edges].sum(axis=1)], np.bincount(root)
    tied = np.bincount(root[tight[:, 0]], minlength=len(size)) > TIED_EDGES_FOR_NODE * size
    return move * tied[root] if tied.any() else None
