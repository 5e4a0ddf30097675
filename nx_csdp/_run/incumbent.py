"""The best answer and the best bound so far, and the reports of both."""

import copy
import logging
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._kernels.deadline import unhurried
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.edges import Edges
from nx_csdp._run.progress import new_bar

logger = logging.getLogger("nx_csdp")
NO_BOUND = -(1 << 200)  # Below any cost.


def relative_gap(weight: float, bound: float) -> float:
    return 0.0 if weight == bound else abs(bound - weight) / max(abs(bound), abs(weight))


class Incumbent:
    """Every part of a search offers its finds here, and asks here whether to go on."""

    def __init__(
        self,
        costs: Costs,
        bound: int,
        progress: bool,
        silent: bool = False,
        max_gap: float = 0.0,
        constant: float = 0.0,
        watch: "Watch | None" = None,
    ) -> None:
        self.costs, self.silent, self.max_gap, self.constant = costs, silent, max_gap, constant
        self.found_by = self.bounded_by = ""
        self.watch = watch
        self.announced_cost: Fraction | float = math.inf
        self.edges: Edges | None = None
        # Until there is an answer: the best subgraph that would be one but for its absent edges.
        self.penalised: Edges | None = None
        self.cost: Fraction | float = math.inf
        self.bound = bound  # No answer costs less.
        # Writes the certificate of a bound above the factor's, or gives None if there is none.
        self.write_proof: Callable[[], Proof | None] = lambda: None
        self.target: float = math.inf  # The least bound that proves `edges` optimal.
        # True if rounding or clipping puts the cost of `edges` below `target`, so that no bound
        # under these costs can reach it.
        self.blurred = False
        self.bar: Any = new_bar() if progress else None

    def has_answer(self) -> bool:
        return self.edges is not None

    @property
    def proved(self) -> bool:
        return self.bound >= self.target

    @property
    def satisfied(self) -> bool:
        """Is the answer proved, or within `max_gap` by a margin that covers the gap's rounding?"""
        if self.max_gap and self.edges is not None and self.gap < self.max_gap * (1 - 1e-9):
            return True
        return self.proved

    @property
    def finished(self) -> bool:
        """Is the search satisfied, or its answer too `blurred` for any bound to prove it?"""
        return self.satisfied or self.blurred

    @property
    def start(self) -> Edges | None:
        """What a search should go on from."""
        return self.penalised if self.edges is None else self.edges

    @property
    def gap(self) -> float:
        added = 2 * self.costs.scale * self.constant
        return 1.0 if self.edges is None else relative_gap(self.cost + added, self.bound + added)

    def offer(self, edges: Edges, stage: str) -> None:
        """Keep a subgraph that meets the request, absent edges aside, if it is the best yet."""
        if not np.isfinite(self.costs.weights.of(edges)).all():
            if self.penalised is None or self.costs.total(edges) < self.costs.total(self.penalised):
                self.penalised = edges
            return
        cost = self.costs.unrounded(edges)
        if cost < self.cost:
            self.edges, self.cost, self.target = edges, cost, self.costs.proving_bound(edges)
            self.blurred, self.found_by = self.costs.total(edges) < self.target, stage
            self.report(stage)

    def raise_bound(self, bound: int, stage: str, write_proof: Callable[[], Proof | None]) -> None:
        """Only the last bound's proof is ever written, and only once the search is over."""
        if bound > self.bound:
            self.bound, self.write_proof, self.bounded_by = bound, write_proof, stage
            self.report(stage)

    def copy(self) -> "Incumbent":
        """A copy that logs nothing, and has no progress bar and no `watch`."""
        twin = copy.copy(self)
        twin.silent, twin.bar, twin.watch = True, None, None
        return twin

    def adopt(self, other: "Incumbent") -> bool:
        """Take another incumbent's answer and bound where better. Say if the answer changed."""
        before = self.edges
        if other.cost < self.cost:
            self.edges, self.cost, self.target = other.edges, other.cost, other.target
            self.blurred, self.found_by = other.blurred, other.found_by
            self.report(self.found_by)
        if self.edges is None and other.penalised is not None:
            self.offer(other.penalised, other.found_by)
        self.raise_bound(other.bound, other.bounded_by, other.write_proof)
        return self.edges is not before

    def report(self, stage: str) -> None:
        if self.silent or (self.bar is None and not logger.isEnabledFor(logging.INFO)):
            return
        bound = self.costs.as_weight(self.bound) + self.constant
        state = f"no answer yet, bound {bound:.10g}"
        if self.edges is not None:
            weight = float(self.cost / (2 * Fraction(self.costs.scale))) + self.constant
            bound = weight if self.proved else bound
            state = f"weight {weight:.10g}, no bound yet"
            if self.bound > NO_BOUND:
                gap = relative_gap(weight, bound)
                state = f"weight {weight:.10g}, bound {bound:.10g}, gap {gap:.3%}"
        logger.info("%s: %s", stage, state)
        if self.bar is not None:
            self.bar.set_description_str(f"nx-csdp {stage}", refresh=False)
            self.bar.set_postfix_str(state, refresh=False)
            self.tick()

    def announce(self) -> None:
        """Show `watch` the answer if it is new. Only for the caller's thread, between rounds."""
        if self.watch is not None and self.cost < self.announced_cost:
            self.announced_cost = self.cost
            with unhurried():
                self.watch(self)

    def tick(self) -> None:
        """Keep the bar's clock moving."""
        if self.bar is not None:
            self.bar.update()

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()


Watch = Callable[[Incumbent], None]
