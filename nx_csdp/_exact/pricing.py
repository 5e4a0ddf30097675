"""Column generation: each node's few edges of most negative reduced cost, of all in the input."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._exact.goal import Goal
from nx_csdp._exact.work import Work
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.cuts.pricing import Pricer
from nx_csdp._kernels.cuts.sums import Sums
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Edges, Integers, Mask, keys, pair_up, rank_within

QUOTA = 4


class Potentials(NamedTuple):
    """An edge pays its ends' duals, those of the sets that it leaves, and the step in `skew`."""

    node: Integers
    code: NDArray[np.int32]
    sums: Sums  # Of the sets in that code.
    skew: Integers  # By node; none is negative.


class Negative(NamedTuple):
    edges: Edges  # Distinct, and the most negative first.
    reduced: Integers
    heads: Mask  # The nodes that any enters.
    complete: bool  # There are no others, and each has its more negative direction.

    def best_at_both_ends(self, most: int) -> Edges:
        """All of a cluster's nodes want the same few of the next, and a few such edges will do."""
        return self.edges[(rank_within(self.edges.ravel()).reshape(-1, 2) < most).all(axis=1)]


def negative_edges(
    goal: Goal, duals: Potentials, known: Edges, heads: Mask, work: Work
) -> Negative:
    """Those that are not ``known``, and are negative as arcs into ``heads``.

    The usual scan is quick, but knows only nested sets. `Pricer` goes where that misleads it.
    """
    weights, costs, count = goal.problem.weights, goal.costs, len(heads)
    work.checkpoint()
    node, code, sums, skew = duals
    at_head, at_tail = node + sums.around + skew, node + sums.around - skew
    position, gaps = sums.nested()
    order = weights.order if isinstance(weights, Distances) else np.argsort(position)
    pricer = Pricer(weights.kernel, order, costs.scale, Adjacency(count, known))
    pricer.take_duals(at_head, at_tail, code.data, *sums.sets())
    work.charge(5000 + len(known) + 4 * count, 3 * pricer.work)

    prices = costs.prices(at_tail, position, gaps)
    arcs, slack = goal.scan(prices, QUOTA * heads, known, 2 * int(skew.max()), work)
    slack -= 2 * skew[arcs[:, 0]]
    arcs, slack = arcs[slack < 0], slack[slack < 0]
    reduced = costs.of(arcs) - at_head[arcs[:, 0]] - at_tail[arcs[:, 1]]
    pricer.add_set_duals(arcs[:, 0].copy().data, arcs[:, 1].copy().data, reduced.data)
    misled = np.bincount(arcs[:, 0], minlength=count) == QUOTA
    misled &= np.bincount(arcs[reduced > slack, 0], minlength=count) > 0

    nodes, kept = order[misled[order]].astype(np.int32), ~misled[arcs[:, 0]]
    tails = np.zeros((len(nodes), QUOTA), dtype=np.int32)
    again = np.zeros((len(nodes), QUOTA), dtype=np.int64)
    done, charged = 0, pricer.work
    while done < len(nodes):
        work.checkpoint()
        done += pricer.scan(nodes[done:].data, tails[done:].data, again[done:].data)
        work.charge(arcs=(pricer.work - charged) // 2)
        charged = pricer.work
    arcs = np.vstack([arcs[kept], pair_up(np.repeat(nodes, QUOTA), tails.ravel())])
    reduced = np.append(reduced[kept], again)

    order = np.argsort(reduced, kind="stable")[: np.count_nonzero(reduced < 0)]
    arcs, reduced = arcs[order], reduced[order]
    once = np.sort(np.unique(keys(arcs), return_index=True)[1])
    found = np.bincount(arcs[:, 0], minlength=count)
    work.charge(4 * len(slack) + 4 * len(arcs))
    return Negative(arcs[once], reduced[once], found > 0, found.max() < QUOTA)
