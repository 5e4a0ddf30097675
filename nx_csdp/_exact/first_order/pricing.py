"""Column generation: each node's few edges of most negative reduced cost, of all in the input."""

from typing import NamedTuple

import numpy as np

from nx_csdp._exact.first_order.sets import Sets
from nx_csdp._exact.goal import Goal
from nx_csdp._exact.work import Work
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.cuts.pricing import Pricer
from nx_csdp._kernels.cuts.sums import Sums
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Edges, Integers, Mask, keys, pair_up, rank_within

QUOTA = 4


class Duals(NamedTuple):
    node: Integers
    sets: Sets
    of_sets: Integers  # A directed set's is half of what its arcs are paid.

    def sums(self, chosen: Mask) -> Sums:
        (code, start), at = self.sets.batch, np.flatnonzero(chosen)
        unfolded = np.zeros(len(code), dtype=np.int8)
        given = code.data, start.data, at.data, self.of_sets[at].data, unfolded.data
        return Sums(len(self.node), *given)


class Negative(NamedTuple):
    edges: Edges  # Distinct, and the most negative first.
    reduced: Integers
    heads: Mask  # The nodes that any enters.
    complete: bool  # There are no others, and each has its more negative direction.

    def best_at_both_ends(self, most: int) -> Edges:
        """All of a cluster's nodes want the same few of the next, and a few such edges will do."""
        return self.edges[(rank_within(self.edges.ravel()).reshape(-1, 2) < most).all(axis=1)]


def negative_edges(goal: Goal, duals: Duals, known: Edges, heads: Mask, work: Work) -> Negative:
    """Those that are not ``known``, and are negative as arcs into ``heads``.

    The usual scan is quick, but knows only nested sets. `Pricer` goes where that misleads it.
    """
    weights, costs, count = goal.problem.weights, goal.costs, len(heads)
    work.checkpoint()
    sums = duals.sums(duals.of_sets > 0)
    entering = np.asarray(duals.sums(duals.sets.directed).around)
    at_head, at_tail = duals.node + sums.around + entering, duals.node + sums.around - entering
    position, gaps = sums.nested()
    order = weights.order if isinstance(weights, Distances) else np.argsort(position)
    pricer = Pricer(weights.kernel, order, costs.scale, Adjacency(count, known))
    pricer.take_duals(at_head, at_tail, duals.sets.code.data, *sums.sets())
    work.charge(5000 + len(known) + 4 * count + len(duals.sets.code) // 4)

    prices = costs.prices(at_tail, position, gaps)
    arcs, slack = goal.scan(prices, QUOTA * heads, known, 2 * int(entering.max()), work)
    slack -= 2 * entering[arcs[:, 0]]
    arcs, slack = arcs[slack < 0], slack[slack < 0]
    reduced = costs.of(arcs) - at_head[arcs[:, 0]] - at_tail[arcs[:, 1]]
    pricer.add_refunds(arcs[:, 0].copy().data, arcs[:, 1].copy().data, reduced.data)
    misled = np.bincount(arcs[:, 0], minlength=count) == QUOTA
    misled &= np.bincount(arcs[reduced > slack, 0], minlength=count) > 0

    nodes, kept = order[misled[order]].astype(np.int32), ~misled[arcs[:, 0]]
    tails = np.zeros((len(nodes), QUOTA), dtype=np.int32)
    again = np.zeros((len(nodes), QUOTA), dtype=np.int64)
    done = charged = 0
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
