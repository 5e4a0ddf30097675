"""Cuts for an odd connectivity k.

A fractional solution can meet k with k / 2 edges on each link of a ring of clusters, which no
answer can. Two facts give cuts against that. The cuts of two sets and of their symmetric difference
(a *triple*) have an even sum, so they are not all k. And two cuts of k edges never cross (Dinits,
Karzanov and Lomonosov), so at most one in a *crossing family* is k.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from nx_csdp._costs.blas import single_threaded_blas
from nx_csdp._kernels.cuts.families import CROSSED, TOOTH
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.point import VIOLATION, Point
from nx_csdp._lp.separators.separator import Separator
from nx_csdp._lp.variables import Variables
from nx_csdp._problem.edges import Floats, Integers, Mask, rank_within, runs

# At most MOST_SETS sets are compared, and their table of members has at most MOST_CELLS cells.
MOST_SETS, MOST_CELLS = 600, 1 << 21
USES = 3  # The most cuts of one kind that a set may be in, in one round.
# The point's values are rounded to multiples of this, so that float32 adds them up exactly.
GRAIN = 2.0**-12


class OddCuts(Separator):
    """Triples and crossing families, from the sets that have duals and their differences."""

    @staticmethod
    def applies(variables: Variables) -> bool:
        is_odd = variables.need > 1 and variables.need % 2 == 1
        return is_odd and not (variables.has_optional or variables.problem.exact_degrees)

    def find(self, point: Point) -> Iterator[Batch]:
        terms, duals = map(np.asarray, point.outcome.duals.sums().sets())
        tight = _TightSets(point, self.random)
        tight.add_terms(point.model.rows.batch, terms[np.argsort(-duals, kind="stable")])
        tight.add_nodes()
        for _ in range(2):
            tight.add_differences()
        for codes in (tight.triples(), tight.crossing_families()):
            yield self.best(point, self.derived(point, Batch.of(codes)))


class _TightSets:
    """Some sets whose cuts are below k + 1. Each row of `members` is the smaller side of one."""

    def __init__(self, point: Point, random: np.random.Generator) -> None:
        self.point, self.count, self.work = point, point.count, point.work
        self.need = point.variables.need
        self.limit = self.need + 1 - VIOLATION
        self.x = (np.rint(point.x / GRAIN) * GRAIN).astype(np.float32)
        self.salt = random.integers(1 << 62, size=self.count)
        self.room = min(MOST_SETS, MOST_CELLS // self.count)
        self.members = np.zeros((0, self.count), dtype=bool)

    def add_terms(self, cuts: Batch, terms: Integers) -> None:
        """Add the first tight sets among some terms, until half the room is taken."""
        code, sizes = cuts.code, cuts.code[terms + 1].astype(np.int64)
        tight = self.point.values(cuts.sets_at(terms), np.arange(len(terms))) < self.limit
        terms, sizes = terms[tight][: 2 * self.room], sizes[tight][: 2 * self.room]
        members = np.zeros((len(terms), self.count), dtype=bool)
        members[np.repeat(np.arange(len(terms)), sizes), code[runs(terms + 2, sizes)]] = True
        self._add(members, self.room // 2)

    def add_nodes(self) -> None:
        """Add the nodes that could change sides and leave some set's cut tight."""
        row, edge = np.nonzero(self._leaving())
        pairs, pair = np.unique(
            row[:, None] * self.count + self.point.edges[edge], return_inverse=True
        )
        held = np.bincount(pair.ravel(), np.repeat(self.x[edge], 2))
        nodes = np.unique(pairs[2 * held > self.need - 1] % self.count)
        nodes = nodes[self.point.degree[nodes] < self.limit][: self.room // 4]
        self._add(nodes[:, None] == np.arange(self.count), self.room)

    def add_differences(self) -> None:
        one, other = self._pairs()[0][: self.room].T
        self._add(self.members[one] ^ self.members[other], self.room)

    def triples(self) -> Iterator[Integers]:
        pairs, total = self._pairs()
        pairs = pairs[total < 2 * self.need + self.limit]
        pairs = pairs[(rank_within(pairs.ravel()).reshape(-1, 2) < USES).all(axis=1)]
        for one, other in self.members[pairs]:
            yield self._code(CROSSED, [one, other, one ^ other])

    def crossing_families(self) -> Iterator[Integers]:
        """Each is grown greedily from one set."""
        in_both = self._product(self.members, np.ones(self.count, dtype=np.float32))
        size, lack = in_both.diagonal(), self.need + 1 - self._leaving() @ self.x
        crosses = (in_both > 0) & (in_both < size) & (in_both < size[:, None])
        uses = np.zeros(len(size), dtype=np.int64)
        for first in np.flatnonzero(crosses.any(axis=1)).tolist():
            family, able = [first], crosses[first] & (uses < USES)
            while able.any() and uses[first] < USES:
                family.append(int(np.argmax(np.where(able, lack, -np.inf))))
                able &= crosses[family[-1]]
            if len(family) > 1 and lack[family].sum() > 1 + VIOLATION:
                uses[family] += 1
                yield self._code(TOOTH, self.members[family])

    def _add(self, members: Mask, most: int) -> None:
        members = np.vstack([self.members, members])
        members ^= 2 * members.sum(axis=1, keepdims=True) > self.count
        members = members[members.any(axis=1)]
        self.members = members[np.sort(np.unique(members @ self.salt, return_index=True)[1])[:most]]
        self.work.charge(1000, 3 * members.size)

    def _leaving(self) -> Mask:
        """By set, then edge."""
        self.work.charge(200, 3 * self.members.size)
        return self.members[:, self.point.edges[:, 0]] != self.members[:, self.point.edges[:, 1]]

    def _pairs(self) -> tuple[Integers, Floats]:
        """The pairs of sets whose symmetric difference is tight, and the sum of those three cuts.

        The pairs come in rising order of that sum.
        """
        leaving = self._leaving()
        used = leaving.any(axis=0)
        shared = self._product(leaving[:, used], self.x[used])
        both = shared.diagonal()[:, None] + shared.diagonal()
        third = both - 2 * shared
        pairs = np.argwhere(np.triu((third > 0) & (third < self.limit), 1))
        total = (both + third)[pairs[:, 0], pairs[:, 1]]
        order = np.argsort(total, kind="stable")
        return pairs[order], total[order]

    def _product(self, rows: Mask, weights: NDArray[np.float32]) -> Floats:
        """For each two rows, the weight that they have in common."""
        self.work.checkpoint()
        self.work.charge(1000, len(rows) * (rows.size // 50 + 3 * len(rows)))
        with single_threaded_blas():
            return ((rows * weights) @ rows.T.astype(np.float32)).astype(float)

    def _code(self, role: int, sets: Iterable[Mask]) -> Integers:
        sides = (np.flatnonzero(inside ^ (2 * inside.sum() > self.count)) for inside in sets)
        self.work.charge(200)
        return np.concatenate([np.append([role, len(nodes)], nodes) for nodes in sides])
