"""The lightest links that leave a connected graph with no bridge, as an integer programme.

The bridges form a tree, and a link covers those on the path between its ends. The links that cover
the bridge above a node are those with one end below it. So the number that cover it is the sum of
its children's, plus the links that end at it, less twice those whose path turns at it. The matrix
thus has three entries for a link, however long its path.
"""

import math
import time

import numpy as np

from nx_csdp._plugin.integer import IntegerProgramme, best_within
from nx_csdp._plugin.rival import is_negligible
from nx_csdp._problem.edges import Edges, Floats, Integers, components_of, keys
from nx_csdp._problem.forests import DepthFirstForest
from nx_csdp._verify.basics import LeastGap

# The tolerances of HiGHS are absolute, and at most 1e-6. The weights are scaled so that the
# heaviest is just below 2**HEAVIEST_BITS. HiGHS is trusted to tell two covers apart only where
# their scaled weights differ by RESOLUTION, which is about a thousand times its tolerances.
HEAVIEST_BITS, RESOLUTION = 20, 2.0**-10


def lightest_cover(
    node_count: int, edges: Edges, links: Edges, weights: Floats, seconds: float
) -> tuple[Integers | None, bool]:
    """Return the best links found within ``seconds``, or None, and whether they are optimal.

    The links must come lightest first, and some choice of them must cover every bridge.
    """
    bridges = DepthFirstForest(edges, node_count).bridges()
    if not len(bridges):
        return np.zeros(0, dtype=np.int64), True
    part = components_of(np.delete(edges, bridges, axis=0), node_count)
    tree = DepthFirstForest(part[edges[bridges]], len(bridges) + 1)
    place = np.argsort(tree.order)
    useful = np.unique(keys(part[links]), return_index=True)[1]
    useful = useful[part[links[useful, 0]] != part[links[useful, 1]]]

    parents, ends = place[tree.parent[tree.order[1:]]], place[part[links]]
    cover, deadline = None, time.monotonic() + seconds
    while True:
        scale = HEAVIEST_BITS - math.frexp(weights[useful].max())[1]
        left = max(0.0, deadline - time.monotonic())
        taken, solved = _solved(parents, ends[useful], np.ldexp(weights[useful], scale), left)
        if taken is None:
            return cover, False
        cover = useful[taken]
        total, doubt = math.fsum(weights[cover]), math.ldexp(RESOLUTION, -scale)
        if not solved or is_negligible(doubt, weights[cover], weights[useful]):
            return cover, solved
        # A link heavier than this whole cover is in no lighter cover. Dropping such links allows a
        # finer scale.
        if weights[useful].max() <= 2 * total:
            return cover, False
        useful = useful[weights[useful] <= total]


def _solved(
    parent: Integers, ends: Integers, costs: Floats, seconds: float
) -> tuple[Integers | None, bool]:
    """Build and solve the programme. Return the links taken, and whether they are optimal.

    The tree's nodes are numbered depth first, and ``parent`` begins with node 1's.
    """
    bridges = len(parent)
    turn = LeastGap(parent).between(ends)
    at_end = turn == ends.min(axis=1)  # The path turns at one of its ends, so two entries merge.
    rows = np.concatenate([
        np.column_stack([np.sort(ends), turn]),
        np.column_stack([np.arange(1, bridges + 1), parent, parent]),
    ])  # fmt: skip
    entries = np.concatenate(
        [np.where(at_end[:, None], [0, 1, -1], [1, 1, -2]), np.tile([-1, 1, 0], (bridges, 1))]
    )
    stored = entries != 0
    starts = np.append(0, stored.sum(axis=1).cumsum()[:-1])
    return best_within(
        IntegerProgramme(costs, bridges + 1, starts, rows[stored], entries[stored]), seconds
    )
