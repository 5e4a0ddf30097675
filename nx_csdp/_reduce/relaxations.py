"""Solve requests without limits in place of one that has them, and keep the best that they give.

Each has every answer of the request among its own, at no greater cost. So its bound holds for the
request, and its solution is the certificate. Its answer serves too, if that meets the limits.
"""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nx_csdp._errors import SearchLimitError
from nx_csdp._limited.loop import Lead
from nx_csdp._lp.limit_rows import NO_MULTIPLIERS, Multipliers
from nx_csdp._problem.certificate import RelaxedProof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, Mask, distinct
from nx_csdp._problem.sums import NO_LIMITS
from nx_csdp._problem.tolerance import surely_proved
from nx_csdp._problem.usage import Usage, usage_of, with_charge
from nx_csdp._problem.weights import Weights
from nx_csdp._reduce.reduction import Solve, Task
from nx_csdp._reduce.search import report_choice
from nx_csdp._result.solution import Solution
from nx_csdp._run.incumbent import relative_gap

# The share of a time limit that goes to a connected request without its limits; and of the rest,
# if no limit has bound its answer.
FIRST_SHARE, SECOND_SHARE = 0.2, 0.9
MISSES_KEPT = 3
# Multipliers are sought for at most this many rows. With more, the linear programme is quicker.
MOST_ROWS = 12
LARGE = 25  # A request is large from LARGE * `Params.nodes_for_multipliers` nodes on.
NOT_CAPPED = np.zeros((0, 3), dtype=np.int64)


def relaxed_proof(
    solution: Solution,
    scale: float = 1.0,
    multipliers: Multipliers = NO_MULTIPLIERS,
    capped: Integers = NOT_CAPPED,
) -> RelaxedProof:
    return RelaxedProof(
        kind="relaxed",
        solution=solution,
        scale=scale,
        limit_rows=multipliers.rows,
        multipliers=multipliers.values,
        capped=capped,
    )


class Relaxations:
    def __init__(self, task: Task, solve: Solve) -> None:
        assert task.choice is not None
        self.task, self.solve, self.choice = task, solve, task.choice
        self.limits, self.sign = task.choice.limits or NO_LIMITS, -1 if task.problem.maximize else 1
        self.lead = Lead()
        self.cost: Fraction | float = math.inf  # The best answer's weight, times `sign`.
        self.first: tuple[Edges, Mask] | None = None  # The best answer without the limits.
        self.factor: Any = None  # The certificate of the best factor without them, if there is one.

    @property
    def gap(self) -> float:
        if self.lead.least is None or self.lead.answer is None:
            return math.inf
        return relative_gap(float(self.cost), float(min(self.lead.least, self.cost)))

    @property
    def chooses_nodes(self) -> bool:
        """Is the request connected, with optional nodes? Even without limits, that can be slow."""
        return self.choice.most_components is not None and bool(self.choice.may_leave.any())

    @property
    def is_large(self) -> bool:
        return self.choice.count >= LARGE * self.task.options.params.nodes_for_multipliers

    @property
    def suits_presolve(self) -> bool:
        """Is it a tree in a large, sparse graph, with few sums? Presolving often settles those."""
        choice = self.choice
        return (
            choice.has_best_forest
            and self.is_large
            and choice.is_sparse
            and self.limits.start[-1] <= MOST_ROWS
        )

    @property
    def is_informative(self) -> bool:
        """Is the answer without the limits of use, by itself or as a start for multipliers?

        It is not where only the limits give optional nodes a reason to stay, or to leave.
        """
        choice = self.choice
        if not self.chooses_nodes or self.suits_presolve or choice.edges_attract:
            return True
        return bool(choice.problem.weights.largest) and not len(self.limits.demanding)

    def without_limits(self) -> Solution | None:
        """The request's own solution, if no limit binds."""
        choice, options = self.choice, self.task.options
        if not self.is_informative and np.count_nonzero(~choice.may_leave) < 2:
            return None
        # Where its bound is of no use, its first answer still gives the search a start. And a full
        # search of a large graph takes long, which is wasted if a limit binds.
        is_quick = not self.is_informative or bool(self.is_large and choice.most_components)
        max_gap, weights = math.inf if is_quick else options.max_gap, choice.problem.weights
        with suppress(SearchLimitError):
            inner = self.solved(choice, weights, FIRST_SHARE, method="auto", max_gap=max_gap)
            if not self._take_first(inner):
                return None
            is_final = inner.status == "optimal" or inner.gap <= options.max_gap
            if not (is_final or self.is_informative):
                return None
            wants_more = is_quick or options.timed or options.method == "exact"
            if not is_final and wants_more and options.seconds_left > 0:
                # The search without limits is the stronger, so it gets the effort asked for.
                initial = distinct(self.parted(inner)[0], choice.problem.required)
                inner = self.solved(choice, weights, SECOND_SHARE, initial=initial)
                if not self._take_first(inner):
                    return None
            bound = None if inner.status == "optimal" else inner.bound
            return report_choice(choice, *self.parted(inner), bound, relaxed_proof(inner))
        return None

    def _take_first(self, inner: Solution) -> bool:
        """Take a solution to the request without its limits. Return whether no limit binds."""
        self.first, self.factor = self.parted(inner), inner._certificate
        if inner.certified:
            least = surely_proved(
                replace(self.choice, limits=None), inner.bound, inner._edge_weights
            )
            self.raise_bound(least, relaxed_proof(inner))
        return not self.offer(*self.first).excess.any() and inner.certified

    def solved(self, choice: Choice, weights: Weights, share: float, **steering: Any) -> Solution:
        """``choice`` without its limits, under these weights and in a share of the time left."""
        task, options = self.task, self.task.options
        own: dict[str, Any] = {"weights": weights, "maximize": choice.problem.maximize}
        choice = replace(choice, problem=replace(choice.problem, listing=None, **own), limits=None)
        options = replace(options.within(share), progress=False, **steering)
        problem = replace(task.problem, listing=None, **own)
        return self.solve(replace(task, problem=problem, options=options, choice=choice))

    def parted(self, solution: Solution) -> tuple[Edges, Mask]:
        edges, sides = solution.edges.astype(np.int32), self.choice.problem.sides
        kept = np.bincount(solution._left_out, minlength=self.choice.count) == 0
        return edges if sides is None else sides.as_edges(edges), kept

    def offer(self, edges: Edges, kept: Mask) -> Usage:
        """Take edges and nodes that meet all of the request, unless it is for its limits."""
        usage, choice, lead = usage_of(self.limits, edges, kept), self.choice, self.lead
        if usage.is_broken.any():
            lead.misses = [*lead.misses, (edges, kept)][-MISSES_KEPT:]
            return usage
        answer = np.vstack([edges, choice.answer(NO_EDGES, kept)])
        weights, charged = with_charge(choice, answer, usage.charge)
        if (cost := self.sign * Fraction(weights.total(charged))) < self.cost:
            self.cost, lead.answer = cost, answer
        return usage

    def raise_bound(self, least: Fraction, proof: RelaxedProof) -> None:
        if self.choice.weights.whole:
            least = Fraction(math.ceil(least))
        if self.lead.least is None or least > self.lead.least:
            self.lead.least, self.lead.proof = least, proof
