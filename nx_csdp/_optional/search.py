"""The state of a search with optional nodes, which its operators and `_run/rounds.py` share."""

from collections.abc import Callable
from threading import Semaphore
from typing import TYPE_CHECKING

import numpy as np

from nx_csdp._lp.ascent import Ascended
from nx_csdp._lp.first_bound import guiding_factor
from nx_csdp._lp.goal import Goal, Hint
from nx_csdp._lp.plan import plan_for
from nx_csdp._lp.work import Work
from nx_csdp._optional.effort import NodeEffort
from nx_csdp._optional.pool import EdgePool
from nx_csdp._optional.regions import Regions
from nx_csdp._optional.scale import Scale
from nx_csdp._optional.trees import Trees
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Mask
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

if TYPE_CHECKING:
    from nx_csdp._lp.search import BranchAndCut

# The search of a part (see `loop.py`) that must have no bridge runs no linear programme if it has
# more nodes than this. It only anneals.
MOST_PROVED_WITH_EARS = 300
# Annealed trees serve as answers only if at least this share of the nodes may branch: have a degree
# of 3, or all their edges if they have fewer.
BRANCHING_SHARE = 0.2
# Given a small request, a start and the most work: its best answer found, whether that is proved,
# and the work spent.
PartSolver = Callable[[Choice, Edges | None, float], tuple[Edges | None, bool, int]]


class NodeSearch:
    def __init__(
        self,
        choice: Choice,
        best: Incumbent,
        options: Options,
        effort: NodeEffort,
        scale: Scale,
        relay: Callable[[], None] | None = None,
    ) -> None:
        """``relay`` is given if ``choice`` is what a presolve has left of a request, its *core*.

        It passes the core's answer and bound on to the whole request. ``scale`` is always the whole
        request's.
        """
        self.choice, self.best, self.options, self.params = choice, best, options, options.params
        self.effort, self.scale = effort, scale
        self.is_core, self.relay = relay is not None, relay or best.announce
        self.factor = guiding_factor(choice, options.workers)
        self.bounded = best.copy()  # The bound's own copy, merged with `best` between rounds.
        self.work, self.reported = Work(), 0
        self.random = np.random.default_rng([options.seed, effort.operators.spent])
        self.cores, self.has_rested = Semaphore(options.workers), False
        self.pool = EdgePool(choice, best.costs, self.factor, self.work, self.params)
        self.order = root_order(choice)
        self.trees, self.bound = Trees(self, _trees_suffice(choice)), LinearBound(self)
        # Where `trees` only choose nodes and ignore the greatest degrees, `routes` keeps to those
        # degrees, and so grows paths or cycles.
        is_route = _may_anneal(choice) and not self.trees.is_answer and not effort.is_part
        self.routes = Trees(self, is_answer=True) if is_route else None
        self.regions = Regions(self)
        self.solve_part: PartSolver | None = None  # None within the search of a part.
        self.hint: Hint | None = None
        self.tried: set[bytes] = set()  # The sets of nodes on which the connected search has run.
        self.polished: Edges | None = None  # The last answer that was searched in full.
        self.has_shrunk = False  # Has the bound ruled out enough of a core to presolve it anew?
        effort.record_bounds(have_ended=False)

    @property
    def is_settled(self) -> bool:
        """Is there no use in going on with this scale of costs?"""
        is_satisfied = self.best.satisfied or self.scale.best.satisfied
        is_satisfied |= self.effort.is_close_enough(self.scale.best)
        return is_satisfied or self.options.seconds_left <= 0 or self.scale.is_unfit

    @property
    def is_over(self) -> bool:
        has_ended = self.options.method == "exact" and self.effort.bounds_have_ended
        has_ended |= (
            self.effort.is_part and self.bound.exhausted and self.bound.programme is not None
        )
        return has_ended or self.has_shrunk or self.is_settled

    def begin(self) -> None:
        self.report()
        self.bounded.target = self.best.target

    def hand_over(self) -> bool:
        """Between rounds, read the bound's state. Return whether the operators have a hint."""
        self.relay()
        self.bounded.target = self.best.target
        if (programme := self.bound.programme) is not None:
            self.effort.record_bounds(have_ended=programme.exhausted)
            if programme.has_relaxed:
                self.effort.open_relaxation()
            self.hint = programme.take_hint() or self.hint
            self.has_shrunk = programme.has_shrunk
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
        self.search = search
        self.goal: Goal  # As dual ascent has left it.
        self.ascended: Ascended | None = None  # The best of that ascent.
        self.programme: BranchAndCut | None = None

    @property
    def exhausted(self) -> bool:
        return self.search.effort.left_for_bounds <= 0

    def give_way_if_slow(self) -> None:
        """Leave all the work to the operators if the simplex method could not beat dual ascent.

        To beat it, the simplex method needs a cut for about every other node, however few the
        terminals are.
        """
        search, effort = self.search, self.search.effort
        if effort.is_part and search.trees.has_ears and search.choice.count > MOST_PROVED_WITH_EARS:
            effort.give_all_to_operators()
        is_slow = (
            search.params.simplex_work * (search.choice.count / 2) ** 2 > effort.planned_for_bounds
        )
        if is_slow and self.ascended and search.trees.is_answer and search.best.has_answer():
            plan = plan_for(self.goal.variables, search.options, effort.planned_for_bounds)
            if plan.first_order_at > 0 and not search.has_shrunk:
                effort.give_all_to_operators()

    def improve(self, work: int) -> int:
        if self.programme is None:
            # HiGHS is slow to import, and a call that the first bound settles never needs it.
            from nx_csdp._lp.search import BranchAndCut

            search, options, variables = self.search, self.search.options, self.goal.variables
            plan = plan_for(variables, options, search.effort.planned_for_bounds)
            plan = plan._replace(ends_if_shrunk=search.is_core)
            self.programme = BranchAndCut(variables, search.factor, search.bounded, options, plan)
            self.programme.take_over(self.goal, self.ascended)
        return self.programme.improve(work)

    def close(self) -> None:
        if self.programme is not None:
            self.programme.close()


def _may_anneal(choice: Choice) -> bool:
    """Can `Trees` find a best answer, as nothing restricts it but the greatest degrees?

    It must be a Steiner forest, or a tree with *ears*: further paths that leave it no bridge.
    """
    if choice.edges_attract or choice.num_edges is not None:
        return False
    if choice.is_directed:
        is_free = choice.source is not None or not choice.has_caps
        return choice.forests_suffice and is_free
    # On a complete graph, an answer with no bridge is much like a tour.
    has_ears = choice.need == 2 >= choice.lower.max() and choice.most_components == 1
    has_ears &= choice.problem.connectivity.allows_cut_nodes and not choice.problem.weights.complete
    return bool(choice.forests_suffice or has_ears)


def _trees_suffice(choice: Choice) -> bool:
    """Should annealed trees be the answers, and not merely choose the nodes?

    Not where nearly all degrees are at most 2. The connected search's moves do better on routes.
    """
    may_branch = choice.by_node(choice.upper) >= np.minimum(choice.by_node(choice.reach), 3)
    is_route = choice.is_path or choice.problem.exact_degrees
    is_route |= choice.lower[: choice.count].max() > choice.need - choice.is_directed
    return _may_anneal(choice) and not is_route and may_branch.mean() >= BRANCHING_SHARE


def root_order(choice: Choice) -> np.ndarray:
    """Any source, the other nodes that must stay, and then the rest by falling prize."""
    return np.lexsort((-choice.prize, choice.may_leave, np.arange(choice.count) != choice.source))
