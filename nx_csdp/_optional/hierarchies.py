"""Find violated cuts among the sets of a few hierarchies, which needs no exact point."""

import numpy as np

from nx_csdp._exact.first_order.separation import NEGLIGIBLE, Candidates, Separator, unions_of
from nx_csdp._exact.first_order.sets import Sets, joined
from nx_csdp._optional.duals import Cut, Packed
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.prover import Prover
from nx_csdp._optional.relaxation import Point
from nx_csdp._problem.edges import Floats, Integers


class Hierarchies(Separator):
    """The same sets as without optional nodes. Each is needed as far as its keepers are kept."""

    def __init__(self, prover: Prover) -> None:
        super().__init__(prover.choice.problem, None, prover.work)
        self.choice, self.pool, self.count = prover.choice, prover.pool, prover.choice.count

    def violated(self, point: Point, key: Floats, profit: Floats, known: list[Cut]) -> list[Cut]:
        """``key`` orders the point's edges, and ``profit`` is what keeping each node gains."""
        edges, need = self.pool.nodes(point.places), self.choice.need
        entering = np.bincount(edges.ravel(), point.arcs, self.count) + need * point.roots
        support, x = edges[point.edges > NEGLIGIBLE], point.edges[point.edges > NEGLIGIBLE]
        families = [_singletons(self.count), self._by_single_linkage(support, x, edges, key)]
        if need > 1:
            root = int(point.roots.argmax())
            families.append(self._complements(families[-1], root, entering - need * point.roots))
        if len(x):
            families.append(unions_of(self._by_contraction(support, x)))

        prints, levels = self._levels(Packed(known), point.nodes)
        found, taken = [], prints[:0]
        for family in families:
            self.work.checkpoint()
            # About the greatest value in each, from sums along the order.
            level = family.sums(point.nodes**9) / (family.sums(point.nodes**8) + 1e-8)
            carried = family.sums(entering) - min(need, 2) * family.inside
            # A row that has yet to be met is of no use twice.
            own = family.sums(self.salt)
            at = np.searchsorted(prints, own, "right") - 1
            carried = np.maximum(carried, need * levels[at] * (prints[at] == own))
            needs = np.full(len(level), need)
            found.append(self._best(family, False, needs, need * level - carried, taken))
            taken = np.append(taken, found[-1].fingerprint)
        return self._with_keepers(joined(*found), point.nodes, profit)

    def _complements(self, runs: Candidates, root: int, degree: Floats) -> Candidates:
        """Of those that hold the root."""
        at = np.flatnonzero(runs.sums(np.arange(self.count) == root))
        at = at[runs.size[at, 0] < self.count]
        first, stop = runs.first[at].T
        return Candidates(
            runs.order,
            np.column_stack([0 * first, stop]),
            np.column_stack([first, self.count - stop]),
            degree.sum() / 2 - runs.sums(degree)[at] + runs.inside[at],
            runs.width[at],
        )

    def _levels(self, cuts: Packed, kept: Floats) -> tuple[Integers, Floats]:
        """Fingerprints in order, each with how far its keepers are kept, the most coming last."""
        sums = np.append(0, np.cumsum(self.salt[cuts.members]))
        prints = np.append(np.diff(sums[cuts.start]), 0)
        of_cut, keepers = cuts.keepers()
        levels = np.bincount(of_cut, kept[keepers] / cuts.sharing[of_cut], len(prints))
        order = np.lexsort((levels, prints))
        self.work.charge(10 * len(prints) + len(sums) // 5)
        return prints[order], levels[order].astype(float)

    def _with_keepers(self, sets: Sets, kept: Floats, profit: Floats) -> list[Cut]:
        """Of the members that are kept the most, those that can best afford the cut's dual."""
        members, size = sets.members, sets.size
        if not len(size):
            return []
        start, of_set = np.cumsum(size) - size, np.repeat(np.arange(len(size)), size)
        value, must_stay = kept[members], ~self.choice.may_leave[members]
        is_top = value >= np.maximum.reduceat(value, start)[of_set] - PARAMS.keepers_margin
        profit = np.maximum(profit[members], 0) * is_top
        usual = np.add.reduceat(profit, start) / np.bincount(of_set, is_top)
        is_keeper = is_top & (profit >= 0.999 * usual[of_set])
        sharing = np.where(np.bincount(of_set, must_stay), 1, np.bincount(of_set, is_keeper))
        members = members[np.lexsort((~is_keeper, ~must_stay, of_set))]
        self.work.charge(30 * len(size) + 2 * len(members))
        return [
            Cut(nodes, int(nodes[0]), sharing=int(count))
            for nodes, count in zip(np.split(members, start[1:]), sharing, strict=True)
        ]


def _singletons(count: int) -> Candidates:
    nodes, ones = np.arange(count), np.ones(count, dtype=np.int64)
    first, size = np.column_stack([nodes, nodes]), np.column_stack([ones, 0 * ones])
    return Candidates(nodes, first, size, np.zeros(count), np.ones(count))
