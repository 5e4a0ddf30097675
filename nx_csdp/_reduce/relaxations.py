"""Solve requests without limits in place of one that has them, and keep the best that they give.

Each has every answer of the request among its own, at no greater cost. So its bound holds for the
request, and its solution is the certificate. Its answer serves too, if that meets the limits.
"""

import math
import time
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
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, Mask
from nx_csdp._problem.sums import NO_LIMITS
from nx_csdp._problem.tolerance import surely_proved
from nx_csdp._problem.usage import Usage, usage_of, with_charge
from nx_csdp._problem.weights import Weights
from nx_csdp._reduce.reduction import Solve, Task
from nx_csdp._reduce.search import report_choice
from nx_csdp._result.solution import Solution
from nx_csdp._run.incumbent import relative_gap

# The share of a time limit that goes to a connected request without its limits.
FIRST_SHARE = 0.2
MISSES_KEPT = 3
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
    def is_informative(self) -> bool:
        """False where only the limits give optional nodes a reason to stay, or to leave."""
        choice = self.choice
        if choice.most_components is None or not choice.may_leave.any():
            return True
        return bool(choice.problem.weights.largest) and not len(self.limits.demanding)

    def without_limits(self) -> Solution | None:
        """The request's own solution, if no limit binds."""
        choice, options = self.choice, self.task.options
        if not self.is_informative and np.count_nonzero(~choice.may_leave) < 2:
            return None
        # Where its bound is of no use, its first answer still gives the search a start.
        max_gap = options.max_gap if self.is_informative else math.inf
        with suppress(SearchLimitError):
            inner = self.solved(choice, choice.problem.weights, max_gap, FIRST_SHARE, is_first=True)
            edges, kept = self.first = self.parted(inner)
            self.factor, proof = inner._certificate, relaxed_proof(inner)
            is_unbound = not self.offer(edges, kept).excess.any() and inner.certified
            is_final = inner.status == "optimal" or inner.gap <= options.max_gap
            if is_unbound and (is_final or (self.is_informative and not options.timed)):
                bound = None if inner.status == "optimal" else inner.bound
                return report_choice(choice, edges, kept, bound, proof)
            if inner.certified:
                self.raise_bound(
                    surely_proved(replace(choice, limits=None), inner.bound, inner._edge_weights),
                    proof,
                )
        return None

    def solved(
        self, choice: Choice, weights: Weights, max_gap: float, share: float, is_first: bool = False
    ) -> Solution:
        """``choice`` without its limits, under these weights and in a share of the time left."""
        task, options = self.task, self.task.options
        own: dict[str, Any] = {
            "weights": weights,
            "maximize": choice.problem.maximize,
            "listing": None,
        }
        choice = replace(choice, problem=replace(choice.problem, **own), limits=None)
        options = replace(
            options,
            method="auto",
            deadline=min(options.deadline, time.monotonic() + share * options.seconds_left),
            progress=False,
            max_gap=max_gap,
            initial=options.initial if is_first else None,
        )
        task = replace(task, problem=replace(task.problem, **own), options=options, choice=choice)
        return self.solve(task)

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
