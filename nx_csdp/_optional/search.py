"""The operators' side of a search with optional nodes, which is also what the rounds see."""

from threading import Semaphore

import numpy as np

from nx_csdp._optional.effort import Effort
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.prover import Prover
from nx_csdp._optional.side import Hint, Side
from nx_csdp._optional.trees import Trees
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges
from nx_csdp._run.incumbent import Incumbent


class Search(Side):
    def __init__(self, prover: Prover, best: Incumbent, size: float) -> None:
        """The costs suit weights of this ``size``."""
        super().__init__(prover.choice, best, prover.options, prover)
        self.prover, self.bounded, self.size = prover, prover.best, size
        self.effort = Effort(self.choice.count, self.options)
        self.cores, self.has_rested = Semaphore(self.options.workers), False
        self.trees = Trees(self)
        self.tried: set[bytes] = set()  # The sets of nodes that have been spanned.
        self.polished: Edges | None = None  # The last answer that was searched in full.
        self._measured: tuple[Edges | None, bool] = None, False

    @property
    def needs_finer_costs(self) -> bool:
        edges = self.best.edges
        if edges is not None and edges is not self._measured[0]:
            size = size_of_interest(self.choice, edges)
            self._measured = edges, 0 < size < self.size / PARAMS.rescaling
        return self._measured[1] and self.options.seconds_left > 0

    @property
    def is_over(self) -> bool:
        if self.options.method == "exact" and self.effort.bounds_have_ended:
            return True
        return self.best.satisfied or self.options.seconds_left <= 0 or self.needs_finer_costs

    def begin(self) -> None:
        self.prover.order = self.order
        self.report()
        self.prover.report()

    def hand_over(self) -> bool:
        prover = self.prover
        self.pool, self.effort.bounds_have_ended = prover.pool.copy(self.work), prover.has_ended
        if prover.is_relaxing:
            self.effort.open_relaxation()
        self.hint, prover.hint = prover.hint or self.hint, None
        return self.hint is not None and self.effort.left_for_operators > 0

    def take_hint(self) -> Hint | None:
        hint, self.hint = self.hint, None
        return hint


def size_of_interest(choice: Choice, answer: Edges) -> float:
    """No better answer has a larger weight, and clipping one that attracts would be false."""
    weights = choice.weights
    attractive = weights.greatest if choice.problem.maximize else -weights.least
    return max(attractive, float(np.abs(weights.of(answer)).sum()))
