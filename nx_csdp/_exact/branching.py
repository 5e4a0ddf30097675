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

VARIABLES_PROBED, SETS_PROBED, PROBE_ITERATIONS = 5, 5, 40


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
        self.scores: dict[tuple[int, tuple[int, int]], float] = {}  # From the last probe of each.
        self.random = np.random.default_rng(0)

    def choose(
        self, box: Box, outcome: Outcome, target: float, probing: bool
    ) -> tuple[Split, Floats]:
        """A split, and a guess at the bound on each side. Some edge must be free."""
        x, guesses = outcome.x, np.zeros(2)
        doubt = np.zeros(0) if x is None else np.abs(x - np.rint(x))
        if x is None or doubt.max() <= EPSILON:
            first = self.pool.first_edge
            free = first + np.flatnonzero(box.low[first:] < box.high[first:])
            return self._on_variable(int(free[0 if x is None else x[free].argmax()]), 0), guesses
        variables = np.flatnonzero(doubt > EPSILON)
        if not probing:
            # The edge nearest to being chosen, for the upper branch is tried first.
            variable = int(
                variables[np.where(variables < self.pool.first_edge, 0, x[variables]).argmax()]
            )
            return self._on_variable(variable, int(x[variable])), guesses
        variables = variables[
            np.argsort(-self._promise(variables, doubt[variables]), kind="stable")
        ]
        splits = [self._on_variable(each, int(x[each])) for each in variables[:40].tolist()]
        splits = self._shortlist(splits, VARIABLES_PROBED)
        on_sets = self._shortlist(self._on_sets(x, outcome), SETS_PROBED)
        self.relaxation.add_rows(np.array([split.name[0] for split in on_sets], dtype=np.int64))
        splits += on_sets
        boxes = []
        for split in splits:
            for upper in (False, True):
                boxes.append(box.copy())
                narrow(boxes[-1], self.pool, split, upper)
        guessed = self.relaxation.probe(boxes, PROBE_ITERATIONS, target).reshape(-1, 2)
        rise = np.maximum((guessed - float(outcome.bound)) / float(target - outcome.bound), 1e-6)
        score = (rise + 0.02 * rise.max(axis=1, keepdims=True)).prod(axis=1)
        size = float(target - outcome.bound)
        self.scores.update(
            (split[:2], each**0.5 * size) for split, each in zip(splits, score, strict=True)
        )
        return splits[score.argmax()], guessed[score.argmax()]

    def _promise(self, variables: Integers, doubt: Floats) -> Floats:
        """Undecided edges first, and of those the dear ones, which move the bound most."""
        pool = self.pool
        cost = pool.cost[np.maximum(variables - pool.first_edge, 0)]
        rank = np.argsort(np.argsort(cost, kind="stable")) / len(cost)
        return doubt * (1 + np.where(variables < pool.first_edge, 0.5, rank))

    def _shortlist(self, splits: list[Split], count: int) -> list[Split]:
        """Those that probed best before, and then new ones."""
        known = [split for split in splits if split[:2] in self.scores]
        known.sort(key=lambda split: -self.scores[split[:2]])
        new = [split for split in splits if split[:2] not in self.scores]
        return (known[: count // 2 + 1] + new + known[count // 2 + 1 :])[:count]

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
        doubt = np.abs(steps - np.rint(steps))
        promise = doubt * np.sqrt(np.abs(duals)) / (1 + np.floor(steps)) * (doubt > 0.1)
        best = np.argsort(-promise, kind="stable")[: min(20, np.count_nonzero(promise))]
        below = least + step * np.floor(steps).astype(np.int64)
        chosen = zip(store.keep(batch.take(best)).tolist(), best, strict=True)
        splits = (Split(CUT, (cut, 0), int(below[at]), int(step[at]), -1) for cut, at in chosen)
        return list(dict.fromkeys(splits))
