"""Choose what to branch on."""

import numpy as np

from nx_csdp._exact.cuts import Batch, runs
from nx_csdp._exact.pool import UNLIMITED, Box, Pool
from nx_csdp._exact.proof import Split
from nx_csdp._exact.relaxation import Outcome, Relaxation
from nx_csdp._exact.separation.point import EPSILON, Point
from nx_csdp._kernels.cuts.families import CROSSED
from nx_csdp._problem.branch_proof import COUNT, CUT, DEGREE, EDGE
from nx_csdp._problem.edges import Floats, Integers

# Of the variables, and as many of the sets.
CANDIDATES, TRIED, RETRIED = 30, 5, 3
TRIAL_ITERATIONS = 40


def narrow(box: Box, pool: Pool, split: Split, upper: bool) -> None:
    if split.kind == CUT:
        cut = split.name[0]
        low, high = box.ranges.get(cut, (int(pool.cuts.least[cut]), UNLIMITED))
        box.ranges[cut] = (split.value + split.step, high) if upper else (low, split.value)
    elif upper:
        box.low[split.variable] = max(box.low[split.variable], split.value + 1)
    else:
        box.high[split.variable] = min(box.high[split.variable], split.value)


class Brancher:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.pool = relaxation, relaxation.pool
        self.scores: dict[tuple[int, tuple[int, int]], float] = {}  # From the last trial of each.

    def for_diving(self, box: Box, x: Floats | None) -> Split:
        """On the edge nearest to being chosen, whose upper branch leads soonest to an answer."""
        first = self.pool.first_edge
        free = first + np.flatnonzero(box.low[first:] < box.high[first:])
        if x is None:
            return self._on_variable(int(free[0]), 0)
        fractional = np.abs(x[free] - np.rint(x[free])) > EPSILON
        return self._on_variable(int(free[(x[free] + 2 * fractional).argmax()]), 0)

    def by_strong_branching(
        self, box: Box, x: Floats, outcome: Outcome, target: float
    ) -> tuple[Split, Floats]:
        """The split that lifts both sides most, and a guess at their bounds."""
        fractionality = np.abs(x - np.rint(x))
        variables = np.flatnonzero(fractionality > EPSILON)
        order = np.argsort(-self._promise(variables, fractionality[variables]), kind="stable")
        splits = [
            self._on_variable(each, int(x[each])) for each in variables[order[:CANDIDATES]].tolist()
        ]
        on_sets = self._shortlist(self._on_sets(x, outcome))
        self.relaxation.add_rows(np.array([split.name[0] for split in on_sets], dtype=np.int64))
        gap, tried = float(target - outcome.bound), []
        for split in self._shortlist(splits) + on_sets:
            halves = [box.copy(), box.copy()]
            for upper, half in enumerate(halves):
                narrow(half, self.pool, split, bool(upper))
            guesses = self.relaxation.strong_branch(halves, TRIAL_ITERATIONS, target)
            rise = np.maximum((guesses - float(outcome.bound)) / gap, 1e-6)
            self.scores[split[:2]] = gap * float((rise + rise.max() / 50).prod()) ** 0.5
            tried.append((split, guesses))
            if guesses.min() >= float(target):
                break
        return max(tried, key=lambda each: self.scores[each[0][:2]])

    def _promise(self, variables: Integers, fractionality: Floats) -> Floats:
        """Undecided edges first, and of those the dear ones, which move the bound most."""
        pool = self.pool
        cost = pool.cost[np.maximum(variables - pool.first_edge, 0)]
        rank = np.argsort(np.argsort(cost, kind="stable")) / len(cost)
        return fractionality * (1 + np.where(variables < pool.first_edge, 0.5, rank))

    def _shortlist(self, splits: list[Split]) -> list[Split]:
        """Those that scored best before, and then new ones."""
        known = [split for split in splits if split[:2] in self.scores]
        known.sort(key=lambda split: -self.scores[split[:2]])
        new = [split for split in splits if split[:2] not in self.scores]
        return (known[:RETRIED] + new + known[RETRIED:])[:TRIED]

    def _on_variable(self, variable: int, value: int) -> Split:
        first = self.pool.first_edge
        if variable >= first:
            one, other = self.pool.edges[variable - first].tolist()
            return Split(EDGE, (one, other), value, 1, variable)
        return Split(DEGREE if variable < first - 1 else COUNT, (variable, 0), value, 1, variable)

    def _on_sets(self, x: Floats, outcome: Outcome) -> list[Split]:
        """The sets in the cuts that hold the bound up, whose own cut is far from any answer's."""
        pool, store = self.pool, self.pool.cuts
        terms, duals = map(np.asarray, pool.sums(outcome.duals.cuts, outcome.duals.of_cuts).sets())
        sizes = store.code[terms + 1].astype(np.int64)
        terms, duals, sizes = terms[sizes > 2], duals[sizes > 2], sizes[sizes > 2]
        if not len(terms):
            return []
        batch = Batch(store.code[runs(terms, sizes + 2)], np.append(0, np.cumsum(sizes + 2)))
        batch.code[batch.start[:-1]] = CROSSED
        value = Point(pool, x).values(batch, np.arange(len(terms)))
        least = store.describe(batch)[0]
        ranged = self.relaxation.ranged[store.code[runs(terms + 2, sizes)]]
        held = np.add.reduceat(ranged, np.cumsum(sizes) - sizes, dtype=np.int64)
        step = np.where((held == 0) | (held == self.relaxation.ranged.sum()), 2, 1)
        steps = np.maximum(value - least, 0) / step
        fractionality = np.abs(steps - np.rint(steps))
        promise = (
            fractionality * np.sqrt(np.abs(duals)) / (1 + np.floor(steps)) * (fractionality > 0.1)
        )
        best = np.argsort(-promise, kind="stable")[: min(CANDIDATES, np.count_nonzero(promise))]
        below = least + step * np.floor(steps).astype(np.int64)
        candidates = batch.take(best)
        splits = [
            Split(CUT, (cut, 0), int(below[at]), int(step[at]), -1)
            for place, (cut, at) in enumerate(
                zip(store.keep(candidates).tolist(), best, strict=True)
            )
            # Two cuts may share a fingerprint, and the step holds only for this one.
            if np.array_equal(candidates.words(place), store.batch.words(cut))
        ]
        return list(dict.fromkeys(splits))
