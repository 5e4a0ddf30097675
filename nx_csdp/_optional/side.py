"""What the operators and the bounds each have a copy of, so that neither sees the other's pace."""

from dataclasses import dataclass

import numpy as np

from nx_csdp._exact.work import Work
from nx_csdp._optional.pool import Pool
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options


@dataclass
class Hint:
    """A point of a relaxation, which the operators round."""

    places: Integers
    of_edges: Floats
    of_nodes: Floats


class Side:
    def __init__(
        self, choice: Choice, best: Incumbent, options: Options, other: "Side | None" = None
    ) -> None:
        self.choice, self.best, self.options = choice, best, options
        self.work = Work(self._checkpoint)
        self.pool: Pool = (
            other.pool.copy(self.work) if other else Pool(choice, best.costs, self.work)
        )
        self.random = np.random.default_rng(options.seed)
        self.order = np.lexsort((-choice.penalty, choice.may_leave))
        self.hint: Hint | None = None
        self.reported = 0
        # With no edge worth having for itself, an edge is needed only to connect.
        self.edges_are_burdens = (
            self.pool.cost.min(initial=0) >= 0 and choice.num_edges is None and not choice.is_path
        )
        # Then every tree meets the request, and with any required edges it is as good as any.
        self.trees_suffice = bool(
            self.edges_are_burdens
            and choice.need == choice.most_components == 1
            and (choice.upper == choice.reach).all()
            and choice.lower.max() <= (not choice.is_directed)
        )

    def _checkpoint(self) -> None:
        if self.options.seconds_left <= 0:
            raise TimeoutError

    def report(self) -> int:
        """The work since the last call."""
        self.work.charge(100)
        before, self.reported = self.reported, self.work.spent
        return self.reported - before

    def offer(self, edges: Edges, kept: Mask, stage: str) -> bool:
        """Return whether they meet the request."""
        self.work.charge(3000 + 10 * len(edges) + len(kept) // 4)
        if is_met := self.choice.is_met_by(edges, kept):
            self.best.offer(self.choice.answer(edges, kept), stage)
        return is_met
