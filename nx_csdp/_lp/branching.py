"""Choose what to branch on: a node, an edge, a degree, the count of edges, or the cut of a set."""

import numpy as np

from nx_csdp._lp.model import UNLIMITED, Box, Model, Outcome
from nx_csdp._lp.proof import Disjunction
from nx_csdp._lp.separators.point import EPSILON, Point, distance_to_whole
from nx_csdp._lp.separators.rooted import single_nodes
from nx_csdp._lp.solvers.simplex import Simplex
from nx_csdp._problem.dual_proof import COUNT, CUT, DEGREE, EDGE, NODE
from nx_csdp._problem.edges import Floats, Integers, Mask, runs

# Strong branching tries TRIED of the CANDIDATES most promising variables: first up to RETRIED that
# scored best in earlier trials, and then untried ones. Sets of nodes are chosen in the same way.
# Each side of a trial gets TRIAL_ITERATIONS simplex iterations.
CANDIDATES, TRIED, RETRIED = 30, 5, 3
TRIAL_ITERATIONS = 40


def narrow(box: Box, model: Model, split: Disjunction, upper: bool) -> None:
    """Restrict ``box``, in place, to the upper or the lower branch of ``split``."""
    if split.kind == CUT:
        cut = split.name[0]
        low, high = box.ranges.get(cut, (int(model.rows.least[cut]), UNLIMITED))
        box.ranges[cut] = (split.value + split.step, high) if upper else (low, split.value)
    elif upper:
        box.low[split.variable] = max(box.low[split.variable], split.value + 1)
    else:
        box.high[split.variable] = min(box.high[split.variable], split.value)


def undecided(model: Model, box: Box) -> Mask:
    """By variable: the edges and kept nodes that the box leaves open.

    Degrees and roots are not marked, as they follow from the edges and the kept nodes.
    """
    is_open = box.low < box.high
    is_open[: model.variables.kept.start] = is_open[model.variables.roots] = False
    return is_open


class Brancher:
    def __init__(self, simplex: Simplex) -> None:
        self.simplex, self.model, self.variables = simplex, simplex.model, simplex.model.variables
        # By a split's kind and name: the score of its last trial.
        self.scores: dict[tuple[int, tuple[int, int]], float] = {}

    def for_diving(self, box: Box, x: Floats | None) -> Disjunction:
        """Split on the open variable nearest to 1, and on a fractional one if there is any.

        Setting that variable to 1 leads soonest to an answer.
        """
        free = np.flatnonzero(undecided(self.model, box))
        if x is None:
            return self._on_variable(int(free[0]), 0)
        is_fractional = distance_to_whole(x[free]) > EPSILON
        return self._on_variable(int(free[(x[free] + 2 * is_fractional).argmax()]), 0)

    def by_strong_branching(
        self, box: Box, outcome: Outcome, target: float
    ) -> tuple[Disjunction, Floats] | None:
        """The split that lifts both sides most, and a guess at their bounds; None if x is whole."""
        point = Point(self.model, outcome)
        splits = self._shortlist(self._on_variables(point, box))
        if not splits:
            return None
        on_sets = self._shortlist(self._on_sets(point))
        self.simplex.add_stored(np.array([split.name[0] for split in on_sets], dtype=np.int64))
        if nodes := [split.name[0] for split in splits if split.kind == NODE]:
            # Without the rooted cut of that one node, the upper branch could keep the node and pay
            # for no edge to it.
            self.simplex.add_rows(single_nodes(self.variables, np.array(nodes)))
        gap, tried = float(target - outcome.bound), []
        for split in splits + on_sets:
            halves = [box.copy(), box.copy()]
            for upper, half in enumerate(halves):
                narrow(half, self.model, split, bool(upper))
                self.model.tighten(half)
            guesses = self.simplex.strong_branch(halves, TRIAL_ITERATIONS, target)
            rise = np.maximum((guesses - float(outcome.bound)) / gap, 1e-6)
            self.scores[split[:2]] = gap * float((rise + rise.max() / 50).prod()) ** 0.5
            tried.append((split, guesses))
            if guesses.min() >= float(target):
                break
        return max(tried, key=lambda each: self.scores[each[0][:2]])

    def _on_variables(self, point: Point, box: Box) -> list[Disjunction]:
        variables, x, is_open = self.variables, point.by_variable.copy(), box.low < box.high
        if variables.has_optional:
            x[variables.kept] = np.where(
                distance_to_whole(point.kept) > EPSILON, point.kept, point.usage
            )
            # A degree's range holds only if its node is kept, and a path's count is implied.
            is_open[: variables.count] &= np.resize(box.low[variables.kept] > 0, variables.count)
            is_open[: variables.count + 1] &= variables.has_degrees
            is_open[variables.count] &= not variables.is_path
            is_open[variables.roots] = False
            # If distant nodes are each a fraction of the root, the point needs no edges between
            # them. So first settle whether the earliest possible root is kept.
            first = int(variables.order[box.high[variables.kept][variables.order].argmax()])
            if is_open[variables.kept][first] and distance_to_whole(point.roots)[first] > EPSILON:
                return [self._on_variable(variables.kept.start + first, 0)]
        # Fixing an edge may have kept a node since the solve, and so raised its least degree.
        fractionality = distance_to_whole(x) * (is_open & (x > box.low))
        at = np.flatnonzero(fractionality > EPSILON)
        order = np.argsort(-fractionality[at] * self._importance(at), kind="stable")
        return [self._on_variable(each, int(x[each])) for each in at[order[:CANDIDATES]].tolist()]

    def _importance(self, at: Integers) -> Floats:
        """A weight for each variable in ``at``, by how far a split on it should move the bound.

        It is 3 for a kept node, 1.5 for a degree or the count of edges, and from 1 for the cheapest
        edge to 2 for the dearest.
        """
        model, kept = self.model, self.variables.kept
        cost = np.append(model.cost, 0)[np.maximum(at - model.first_edge, 0)]
        rank = np.argsort(np.argsort(cost, kind="stable")) / max(len(cost), 1)
        return 1 + np.select([at < kept.start, at < kept.stop], [0.5, 2], rank)

    def _shortlist(self, splits: list[Disjunction]) -> list[Disjunction]:
        """Those that scored best before, and then new ones."""
        known = [split for split in splits if split[:2] in self.scores]
        known.sort(key=lambda split: -self.scores[split[:2]])
        new = [split for split in splits if split[:2] not in self.scores]
        return (known[:RETRIED] + new + known[RETRIED:])[:TRIED]

    def _on_variable(self, variable: int, value: int) -> Disjunction:
        first, kept = self.model.first_edge, self.variables.kept
        if variable >= first:
            one, other = self.model.edges[variable - first].tolist()
            return Disjunction(EDGE, (one, other), 0, 1, variable)
        if variable >= kept.start:
            return Disjunction(NODE, (variable - kept.start, 0), 0, 1, variable)
        kind = DEGREE if variable < self.variables.count else COUNT
        return Disjunction(kind, (variable, 0), value, 1, variable)

    def _on_sets(self, point: Point) -> list[Disjunction]:
        """Splits on cut(S), the number of edges that leave S, for the sets S of cuts with duals.

        A set is promising if its dual is large and cut(S) is far from any value that an answer can
        have. Those values are ``step`` apart: 2 where fixed degrees settle the parity, or else 1.
        """
        store = self.model.rows
        terms, duals = map(np.asarray, point.outcome.duals.sums().sets())
        sizes = store.code[terms + 1].astype(np.int64)
        terms, duals, sizes = terms[sizes > 2], duals[sizes > 2], sizes[sizes > 2]
        if not len(terms) or self.model.has_arcs:
            return []
        batch = store.batch.sets_at(terms).derived(self.variables)
        is_ranged = np.less(*self.variables.parity_ranges)
        ranged = is_ranged[store.code[runs(terms + 2, sizes)]]
        held = np.add.reduceat(ranged, np.cumsum(sizes) - sizes, dtype=np.int64)
        step = np.where((held == 0) | (held == is_ranged.sum()), 2, 1)
        steps = np.maximum(point.values(batch, np.arange(batch.size)) - batch.least, 0) / step
        fractionality = distance_to_whole(steps)
        promise = (
            fractionality * np.sqrt(np.abs(duals)) / (1 + np.floor(steps)) * (fractionality > 0.1)
        )
        best = np.argsort(-promise, kind="stable")[: min(CANDIDATES, np.count_nonzero(promise))]
        below = batch.least + step * np.floor(steps).astype(np.int64)
        candidates = batch.take(best)
        splits = [
            Disjunction(CUT, (cut, 0), int(below[at]), int(step[at]), -1)
            for place, (cut, at) in enumerate(
                zip(store.keep(candidates).tolist(), best, strict=True)
            )
            # If fingerprints clash, the store returns another cut, for which `step` may be wrong.
            if np.array_equal(candidates.words(place), store.batch.words(cut))
        ]
        return list(dict.fromkeys(splits))
