"""Find violated cuts among the sets of a few hierarchies. That needs no flows, and no exact point.

One hierarchy is single linkage, under the costs less the nodes' duals. Its sets are the clusters at
every scale, and also those that have a dual in a minimum spanning tree. The other comes from
contracting the point's heaviest edges, and finds the light cuts that costs do not show.

Sets are of the caller's nodes. Each node has a fixed random number, its *salt*, and a set is
recognised by its *print*, the sum of its nodes' salts.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.cuts.families import CROSSED, ENTERED, write_salts
from nx_csdp._kernels.cuts.hierarchy import Hierarchy
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.chains import Groups, odd_cuts
from nx_csdp._lp.separators.connectivity import components
from nx_csdp._lp.separators.groups import GroupCuts, cuts_around, groups_within
from nx_csdp._lp.separators.odd import OddCuts
from nx_csdp._lp.separators.point import Point
from nx_csdp._lp.separators.rooted import rooted_cuts
from nx_csdp._lp.separators.separator import Separator, Workshop
from nx_csdp._lp.variables import NO_NUMBERS
from nx_csdp._lp.work import Work
from nx_csdp._problem.edges import Edges, Floats, Integers, from_keys, keys, rank_within, runs

# A rough value below NEGLIGIBLE is 0, and two that differ by less than MARGIN count as equal.
NEGLIGIBLE, MARGIN = 0.003, 0.05
# In one round, the sets that one hierarchy adds for one kind of cut have at most NEW_MEMBERS * n
# members in all.
NEW_MEMBERS = 8
# The most random noise added to a link's closeness, so that each round contracts other sets.
NOISE = 0.05
# Contraction ends once a level contracts under 1 / SLOWEST of the edges that it leaves.
SLOWEST = 100
# A set counts as holding a group if it lacks only nodes whose y is below a number from this range.
# The number is drawn at random, so that each round tries other sets.
SLIGHT = 0.01, 0.3


class CandidateSets(NamedTuple):
    """Each set is two runs of ``order``, of which the second may be empty."""

    order: Integers
    first: Integers
    size: Integers
    inside: Floats  # The point's sum within each.
    width: Floats  # A guess at the dual that each could take, in any unit.

    def sums(self, by_node: NDArray[Any]) -> NDArray[Any]:
        before = np.append(0, np.cumsum(by_node[self.order]))
        each = before[self.first + self.size] - before[self.first]
        return each[:, 0] + each[:, 1]

    def members(self, at: Integers) -> tuple[Integers, Integers]:
        """The nodes of some of the sets, and the sets' sizes."""
        nodes = self.order[runs(self.first[at].ravel(), self.size[at].ravel())]
        return nodes, self.size[at].sum(axis=1)


class Hierarchies(Separator):
    for_exact, for_rough = False, True

    def __init__(self, workshop: Workshop) -> None:
        super().__init__(workshop)
        self.count = self.variables.node_count or self.variables.count
        salt = np.zeros(self.variables.count, dtype=np.int64)
        write_salts(salt.data)
        self.salt = salt.reshape(-1, self.count).sum(axis=0)

    def find(self, point: Point) -> Iterator[Batch]:
        model, work, (edges, x, _) = point.model, point.work, point.between_nodes
        key = model.cost - point.outcome.duals.node[model.edges].sum(axis=1)
        if len((multipliers := point.outcome.duals.multipliers).rows):
            key += model.limit_rows.on_edges(multipliers, model.addends, len(key))
        key[model.required] = key.min(initial=0)
        edges, x = edges[x > NEGLIGIBLE], x[x > NEGLIGIBLE]
        families = [self._by_single_linkage(edges, x, model.edges % self.count, key, work)]
        if len(x):
            groups = self._by_contraction(edges, x, work)
            families.append(_unions(groups))
        if self.variables.has_optional:
            if GroupCuts.applies(self.variables):
                yield from self._around_groups(point, families)
            yield from self._rooted(point, families)
            return
        known = model.rows.set_print[: model.rows.count]
        for batch in self._spanning(point, families, known):
            known = np.append(known, batch.facts()[2])
            yield batch
        if len(x) and OddCuts.applies(self.variables):
            yield (batch := odd_cuts(groups, self.variables.need, self.salt, known))
            work.charge(8000 + 2 * len(groups.x) + len(batch.code) // 5)

    def _spanning(self, point: Point, families: list[CandidateSets], known: Any) -> Iterator[Batch]:
        """Undirected cuts and, where the model has a root, directed ones."""
        variables, least, root = self.variables, self.variables.need, point.model.root
        entering = np.bincount(point.edges.ravel(), point.arcs, self.count)
        for sets in families:
            odd = (sets.sums(variables.lower) + least) % 2
            is_fixed = sets.sums(variables.lower < variables.upper) == 0
            need = (least + odd * is_fixed) * (sets.size.sum(axis=1) < self.count)
            kinds = [(CROSSED, need, need - sets.sums(point.degree) + 2 * sets.inside)]
            if root >= 0:
                need = 1 - sets.sums(np.arange(self.count) == root)
                kinds.append((ENTERED, 2 * need, need - sets.sums(entering) + sets.inside))
            for role, need, violation in kinds:
                prints = sets.sums(self.salt) + (role == ENTERED)
                at = self._best(sets, violation * (need > 0), prints, known, point.work)
                known = np.append(known, prints[at])
                yield Batch.of_sets(*sets.members(at), need[at], role)

    def _rooted(self, point: Point, families: list[CandidateSets]) -> Iterator[Batch]:
        """The cuts of `rooted.py`: a set needs edges in proportion to the y of its keepers."""
        need, (edges, _, arcs) = self.variables.need, point.between_nodes
        degree = np.bincount(edges.ravel(), arcs, self.count).astype(float)
        if need > 1:
            families.append(_complements(families[0], int(point.roots.argmax()), degree))
        known, asked = self._known_levels(point)
        taken = known[:0]
        for sets in [_single_nodes(self.count), *families]:
            # sum(y ** 9) / sum(y ** 8) is about the greatest y in each set, and unlike a maximum it
            # comes from prefix sums.
            level = sets.sums(point.kept**9) / (sets.sums(point.kept**8) + 1e-8)
            carried = sets.sums(degree + need * point.roots) - min(need, 2) * sets.inside
            # A rough point may still violate a stored cut. Count that cut as met, so that its set
            # is added again only if it can now ask for more.
            prints = sets.sums(self.salt) + (need == 1)
            at = np.searchsorted(known, prints, "right") - 1
            carried = np.maximum(carried, need * asked[at] * (known[at] == prints))
            at = self._best(sets, need * level - carried, prints, taken, point.work)
            taken = np.append(taken, prints[at])
            if len(at):
                yield self._with_keepers(point, *sets.members(at))

    def _around_groups(self, point: Point, families: list[CandidateSets]) -> Iterator[Batch]:
        """The cuts of `groups.py`: of each group by itself, and of the sets that hold one."""
        need, rows = min(self.variables.need, 2), point.model.rows
        degree = np.bincount(point.edges.ravel(), point.arcs, self.count).astype(float)
        known = rows.set_print[: rows.count][rows.term_count[: rows.count] == 1]
        groups = np.arange(len(self.variables.wanted_groups))
        batches = [cuts_around(point, NO_NUMBERS, 0 * groups, groups)]
        for sets in families:
            slight = self.random.uniform(*SLIGHT)
            group = groups_within(point, sets.order, sets.first, sets.size, slight).max(axis=1)
            carried = sets.sums(degree + (need == 1) * point.roots) - need * sets.inside
            violation = (need - carried) * (group >= 0)
            at = self._best(sets, violation, sets.sums(self.salt) + (need == 1), known, point.work)
            batches.append(cuts_around(point, *sets.members(at), group[at]))
        batch = Batch.joined(*batches)
        prints, at = np.unique(batch.facts()[2], return_index=True)
        at = at[~np.isin(prints, known)]
        point.work.charge(5000 + 10 * self.count + 3 * len(batch.code))
        yield batch.take(at[point.values(batch, at) < 2 - MARGIN])

    def _known_levels(self, point: Point) -> tuple[Integers, Floats]:
        """The stored sets' prints, sorted, and the mean y of each one's keepers in the point."""
        rows, variables = point.model.rows, self.variables
        row, variable, value = rows.batch.node_entries(variables, np.arange(rows.count))
        asked = np.bincount(row, np.minimum(value, 0) * point.by_variable[variable], rows.count)
        levels = np.append((rows.batch.least - asked) / variables.cut_worth, 0)
        prints = np.append(rows.set_print[: rows.count], 0)
        order = np.lexsort((levels, prints))
        point.work.charge(10 * len(prints) + len(row) // 5)
        return prints[order], levels[order]

    def _with_keepers(self, point: Point, members: Integers, sizes: Integers) -> Batch:
        """The rooted cuts of some sets, with their keepers chosen.

        A member that must stay is the only keeper. Otherwise take the members whose y is within
        `MARGIN` of the greatest. The keepers are those of them with at least their mean profit
        (minus the reduced cost of y), as they can best pay the cut's dual.
        """
        start, of_set = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
        value, must_stay = point.kept[members], ~self.variables.may_leave[members]
        is_top = value >= np.maximum.reduceat(value, start)[of_set] - MARGIN
        profit = np.maximum(-point.outcome.reduced[self.variables.kept][members], 0) * is_top
        usual = np.add.reduceat(profit, start) / np.bincount(of_set, is_top)
        is_keeper = is_top & (profit >= 0.999 * usual[of_set])
        keepers = np.where(np.bincount(of_set, must_stay), 1, np.bincount(of_set, is_keeper))
        members = members[np.lexsort((~is_keeper, ~must_stay, of_set))]
        point.work.charge(2 * len(members))
        return rooted_cuts(self.variables, members, sizes, keepers.astype(np.int64))

    def _best(
        self, sets: CandidateSets, violation: Floats, prints: Integers, known: Integers, work: Work
    ) -> Integers:
        """The violated sets that are not ``known``, of most violation * width for each member.

        Many unions overlap, so each run of nodes may be in only the two most violated.
        """
        work.checkpoint()
        at = np.flatnonzero(violation > MARGIN)
        at = at[~np.isin(prints[at], known)]
        at = at[np.argsort(-violation[at], kind="stable")]
        halves = sets.first[at] * (self.count + 1) + sets.size[at]
        at = at[(rank_within(halves.ravel()).reshape(-1, 2) < 2).all(axis=1)]
        at = at[np.unique(prints[at], return_index=True)[1]]
        size = sets.size.sum(axis=1)
        at = at[np.argsort(-violation[at] * sets.width[at] / size[at], kind="stable")]
        at = at[np.cumsum(size[at]) <= NEW_MEMBERS * self.count]
        work.charge(2000 + len(size) // 2 + len(known) // 2 + 4 * len(at) + size[at].sum() // 5)
        return at[np.argsort(sets.first[at, 0], kind="stable")]

    def _by_single_linkage(
        self, support: Edges, x: Floats, edges: Edges, key: Integers, work: Work
    ) -> CandidateSets:
        rising = np.argsort(key, kind="stable")
        merges = Hierarchy(self.count, support, x, edges[rising])
        link, head, size, parent, inside = (
            np.asarray(each)[: merges.count]
            for each in (merges.link, merges.head, merges.size, merges.parent, merges.inside)
        )
        order, level = np.asarray(merges.order, dtype=np.int64), key[rising[link]]
        first = np.argsort(order)[head]
        work.charge(1000 + len(edges) + 4 * self.count)
        return CandidateSets(
            order,
            np.column_stack([first, first + size]),
            np.column_stack([size, 0 * size]),
            inside,
            (level.take(parent, mode="clip") - level).astype(float),
        )

    def _by_contraction(self, edges: Edges, x: Floats, work: Work) -> Groups:
        """At each level, merge the groups that are each other's closest.

        Closeness is the share of the lighter group's cut that the link between them has.
        """
        size: Integers = np.ones(self.count, dtype=np.int64)
        inside: NDArray[Any] = np.zeros(self.count)
        levels = []
        while len(edges):
            work.checkpoint()
            work.charge(1500 + 3 * len(edges))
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


def _unions(groups: Groups) -> CandidateSets:
    """The union of each two groups that a link joins."""
    order, first, size, _, inside, links, x = groups
    inside = inside[links].sum(axis=1) + x
    return CandidateSets(order, first[links], size[links], inside, np.ones(len(x)))


def _single_nodes(count: int) -> CandidateSets:
    nodes, ones = np.arange(count), np.ones(count, dtype=np.int64)
    first, size = np.column_stack([nodes, nodes]), np.column_stack([ones, 0 * ones])
    return CandidateSets(nodes, first, size, np.zeros(count), np.ones(count))


def _complements(sets: CandidateSets, root: int, degree: Floats) -> CandidateSets:
    """The complements of those sets that hold the root. Each given set must be a single run."""
    count = len(degree)
    at = np.flatnonzero(sets.sums(np.arange(count) == root) * (sets.size[:, 0] < count))
    first, stop = sets.first[at].T
    return CandidateSets(
        sets.order,
        np.column_stack([0 * first, stop]),
        np.column_stack([first, count - stop]),
        degree.sum() / 2 - sets.sums(degree)[at] + sets.inside[at],
        sets.width[at],
    )
