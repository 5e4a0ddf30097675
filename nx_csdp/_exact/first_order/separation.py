"""Find violated cuts among the sets of a few hierarchies. That needs no flows, and no exact point.

Single linkage under the nodes' duals names the clusters at every scale, and the sets of a spanning
tree's own dual. Contracting the point's heaviest edges finds the light cuts that costs do not show.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._exact.cuts import runs
from nx_csdp._exact.first_order.odd import Groups, odd_cuts
from nx_csdp._exact.first_order.sets import Sets, joined, single_sets
from nx_csdp._exact.separation.connectivity import components
from nx_csdp._exact.work import Work
from nx_csdp._kernels.cuts.hierarchy import Hierarchy
from nx_csdp._problem.edges import Edges, Floats, Integers, from_keys, keys, rank_within
from nx_csdp._problem.problem import Problem

# A value below the first is none, and a cut broken by less than the second is not worth a row.
NEGLIGIBLE, VIOLATION = 0.003, 0.05
NEW_MEMBERS = 8  # For each node: in the sets of one kind that one hierarchy may add.
NOISE = 0.05  # In the order of contraction, so that each round tries other sets.
# Contraction ends at a level that has this many times as many edges as it contracts.
SLOWEST = 100


class Candidates(NamedTuple):
    """Each is two runs of ``order``, of which the second may be empty."""

    order: Integers
    first: Integers
    size: Integers
    inside: Floats  # The point's sum within each.
    width: Floats  # A guess at the dual that each could take, in any unit.

    def sums(self, by_node: NDArray[Any]) -> NDArray[Any]:
        before = np.append(0, np.cumsum(by_node[self.order]))
        each = before[self.first + self.size] - before[self.first]
        return each[:, 0] + each[:, 1]


def unions_of(groups: Groups) -> Candidates:
    """Of any two that a link joins."""
    order, first, size, _, inside, links, x = groups
    inside = inside[links].sum(axis=1) + x
    return Candidates(order, first[links], size[links], inside, np.ones(len(x)))


class Separator:
    """With no ``root`` it looks for no directed cuts."""

    def __init__(self, problem: Problem, root: int | None, work: Work) -> None:
        self.problem, self.root, self.work = problem, root, work
        self.count, self.random = problem.node_count, np.random.default_rng(0)
        self.salt = self.random.integers(1 << 62, size=self.count)

    def separate(self, edges: Edges, arcs: Floats, key: Floats, known: Sets) -> Sets:
        """New sets that ``arcs`` violate. ``key`` is each edge's cost less its ends' duals."""
        x = arcs[::2] + arcs[1::2]
        degree = np.bincount(edges.ravel(), np.repeat(x, 2), self.count)
        entering = np.bincount(edges.ravel(), arcs, self.count)
        found, prints = [], known.fingerprint
        support, x = edges[x > NEGLIGIBLE], x[x > NEGLIGIBLE]
        by_cost = self._by_single_linkage(support, x, edges, key)
        groups = self._by_contraction(support, x)
        for candidates in (by_cost, unions_of(groups)):
            self.work.checkpoint()
            value = candidates.sums(degree) - 2 * candidates.inside
            kinds = [(False, self._need(candidates), value)]
            if self.root is not None:
                rootless = 1 - candidates.sums(np.arange(self.count) == self.root)
                kinds.append((True, rootless, candidates.sums(entering) - candidates.inside))
            for directed, need, value in kinds:
                found.append(self._best(candidates, directed, need, need - value, prints))
                prints = np.append(prints, found[-1].fingerprint)
        least = self.problem.connectivity.crossing
        if least > 1 and least % 2 and not self.problem.exact_degrees:
            found.append(odd_cuts(groups, least, self.salt, prints))
            self.work.charge(8000 + 2 * len(groups.x) + len(found[-1].code) // 5)
        return joined(*found)

    def _need(self, candidates: Candidates) -> Integers:
        problem = self.problem
        least = problem.connectivity.crossing
        odd = (candidates.sums(problem.lower) + least) % 2
        fixed = candidates.sums(problem.lower < problem.upper) == 0
        return (least + odd * fixed) * (candidates.size.sum(axis=1) < self.count)

    def _best(
        self, found: Candidates, directed: bool, need: Integers, violation: Floats, known: Integers
    ) -> Sets:
        """Those that promise most for each member, and of many overlapping unions only a few."""
        prints = found.sums(self.salt) + directed
        at = np.flatnonzero((violation > VIOLATION) & (need > 0))
        at = at[~np.isin(prints[at], known)]
        at = at[np.argsort(-violation[at], kind="stable")]
        halves = found.first[at] * (self.count + 1) + found.size[at]
        at = at[(rank_within(halves.ravel()).reshape(-1, 2) < 2).all(axis=1)]
        at = at[np.unique(prints[at], return_index=True)[1]]
        size = found.size.sum(axis=1)
        at = at[np.argsort(-violation[at] * found.width[at] / size[at], kind="stable")]
        at = at[np.cumsum(size[at]) <= NEW_MEMBERS * self.count]
        at = at[np.argsort(found.first[at, 0], kind="stable")]
        members = found.order[runs(found.first[at].ravel(), found.size[at].ravel())]
        self.work.charge(2000 + len(need) // 2 + len(known) // 2 + 4 * len(at) + len(members) // 5)
        return single_sets(members, size[at], np.full(len(at), directed), need[at], prints[at])

    def _by_single_linkage(
        self, support: Edges, x: Floats, edges: Edges, key: Floats
    ) -> Candidates:
        rising = np.argsort(key, kind="stable")
        merges = Hierarchy(self.count, support, x, edges[rising])
        link, head, size, parent, inside = (
            np.asarray(each)[: merges.count]
            for each in (merges.link, merges.head, merges.size, merges.parent, merges.inside)
        )
        order, level = np.asarray(merges.order, dtype=np.int64), key[rising[link]]
        first = np.argsort(order)[head]
        self.work.charge(1000 + len(edges) + 4 * self.count)
        return Candidates(
            order,
            np.column_stack([first, first + size]),
            np.column_stack([size, 0 * size]),
            inside,
            level.take(parent, mode="clip") - level,
        )

    def _by_contraction(self, edges: Edges, x: Floats) -> Groups:
        """At each level, groups merge that are each other's closest, by their share of the lighter
        one's cut, or that have all of it.
        """
        size: Integers = np.ones(self.count, dtype=np.int64)
        inside: NDArray[Any] = np.zeros(self.count)
        levels = []
        while len(edges):
            self.work.checkpoint()
            self.work.charge(1500 + 3 * len(edges))
            (one, other), count = edges.T, len(size)
            cut = np.bincount(edges.ravel(), np.repeat(x, 2), count)
            share = x / np.minimum(cut[one], cut[other])
            closeness = share + NOISE * self.random.random(len(x))
            best = np.full(count, -np.inf)
            np.maximum.at(best, edges.ravel(), np.repeat(closeness, 2))
            merged = (closeness == best[one]) & (closeness == best[other]) | (share > 1 - 1e-9)
            name = components(count, edges[merged])
            group = (np.cumsum(name == np.arange(count)) - 1)[name]
            levels.append((edges, x, inside, cut, size, group))

            edges = group[edges]
            between = edges[:, 0] != edges[:, 1]
            size = np.bincount(group, size).astype(np.int64)
            inside = np.bincount(np.append(group, edges[:, 0]), np.append(inside, x * ~between))
            pairs, pair = np.unique(keys(edges[between]), return_inverse=True)
            edges, x = from_keys(pairs), np.bincount(pair, x[between]).astype(float)
            if len(edges) > SLOWEST * np.count_nonzero(merged):
                break

        # Line the groups up from the last level down, so that each is a run.
        start, listed, before = np.cumsum(size) - size, [], 0
        for edges, x, inside, cut, size, group in levels[::-1]:
            order = np.argsort(start[group], kind="stable")
            start = np.empty_like(size)
            start[order] = np.cumsum(size[order]) - size[order]
            listed.append((start, size, cut, inside, before + edges, x))
            before += len(size)
        return Groups(order, *map(np.concatenate, zip(*listed, strict=True)))
