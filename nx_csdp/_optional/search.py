"""What the operators of a search with optional nodes share, which is also what the rounds see."""

from threading import Semaphore
from typing import TYPE_CHECKING

import numpy as np

from nx_csdp._factor.factor import Factor
from nx_csdp._lp.goal import Hint
from nx_csdp._lp.plan import plan_for
from nx_csdp._lp.variables import Variables
from nx_csdp._lp.work import Work
from nx_csdp._optional.effort import NodeEffort
from nx_csdp._optional.pool import EdgePool
from nx_csdp._optional.scale import Scale
from nx_csdp._optional.trees import Trees
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Mask
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

if TYPE_CHECKING:
    from nx_csdp._lp.search import BranchAndCut


class NodeSearch:
    def __init__(
        self, choice: Choice, factor: Factor | None, best: Incumbent, options: Options
    ) -> None:
        self.choice, self.factor, self.best, self.options = choice, factor, best, options
        self.params = options.params
        self.bounded = best.copy()  # The bound's own copy, merged with `best` between rounds.
        self.work, self.reported = Work(), 0
        self.random = np.random.default_rng(options.seed)
        self.effort, self.scale = NodeEffort(choice.count, options), Scale(choice, best)
        self.cores, self.has_rested = Semaphore(options.workers), False
        self.pool = EdgePool(choice, best.costs, factor, self.work, self.params)
        self.trees, self.order = Trees(self), root_order(choice)
        self.bound = LinearBound(self)
        self.hint: Hint | None = None
        self.tried: set[bytes] = set()  # The sets of nodes that have been spanned.
        self.polished: Edges | None = None  # The last answer that was searched in full.
        # True where every tree meets the degrees and no further edge gains, so that some optimum is
        # a Steiner tree together with the required edges.
        self.trees_suffice = bool(
            choice.edges_are_burdens
            and choice.need == choice.most_components == 1
            and (choice.upper == choice.reach).all()
            and choice.prize.min() >= 0
            and choice.lower.max() <= (not choice.is_directed)
        )

    @property
    def is_over(self) -> bool:
        if self.options.method == "exact" and self.effort.bounds_have_ended:
            return True
        return self.best.satisfied or self.options.seconds_left <= 0 or self.scale.is_unfit

    def begin(self) -> None:
        self.report()

    def hand_over(self) -> bool:
        if (programme := self.bound.programme) is not None:
            self.effort.record_bounds(have_ended=programme.exhausted)
            if programme.has_relaxed:
                self.effort.open_relaxation()
            self.hint = programme.take_hint() or self.hint
        return self.hint is not None and self.effort.left_for_operators > 0

    def take_hint(self) -> Hint | None:
        """The linear programme's last solution, if not yet taken. Its edges join the pool."""
        hint, self.hint = self.hint, None
        if hint is not None:
            self.pool.extend(hint.edges)
        return hint

    def report(self) -> int:
        """The operators' work since the last call."""
        self.work.charge(100)
        before, self.reported = self.reported, self.work.spent
        return self.reported - before

    def offer(self, edges: Edges, kept: Mask, stage: str) -> bool:
        """Offer these edges and nodes if they meet the request; return whether they do."""
        self.work.charge(3000 + 10 * len(edges) + len(kept) // 4)
        if is_met := self.choice.is_met_by(edges, kept):
            self.best.offer(self.choice.answer(edges, kept), stage)
        return is_met


class LinearBound:
    """A `Bound`: the linear programme, for as long as the search's budget lasts."""

    def __init__(self, search: NodeSearch) -> None:
        self.search, self.near = search, search.pool.edges
        self.programme: BranchAndCut | None = None

    @property
    def exhausted(self) -> bool:
        return self.search.effort.left_for_bounds <= 0

    def improve(self, work: int) -> int:
        if self.programme is None:
            # HiGHS is slow to import, and a call that the first bound settles never needs it.
            from nx_csdp._lp.search import BranchAndCut

            search, options = self.search, self.search.options
            variables = Variables(search.choice.problem, search.choice, search.order)
            plan = plan_for(variables, options, self.near, search.effort.planned_for_bounds)
            self.programme = BranchAndCut(variables, search.factor, search.bounded, options, plan)
        return self.programme.improve(work)

    def close(self) -> None:
        if self.programme is not None:
            self.programme.close()


def root_order(choice: Choice) -> np.ndarray:
    """Any source, the other nodes that must stay, and then the rest by falling prize."""
    return np.lexsort((-choice.prize, choice.may_leave, np.arange(choice.count) != choice.source))
