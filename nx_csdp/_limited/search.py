"""What the operators of a search under limits share, which is also what the rounds see."""

import math
from dataclasses import replace
from threading import Semaphore
from typing import TYPE_CHECKING

import numpy as np

from nx_csdp._limited.candidates import Burden, first_candidates
from nx_csdp._limited.costs import scale_with_charges
from nx_csdp._lp.ascent import Ascended
from nx_csdp._lp.goal import Goal, Hint, Ranking
from nx_csdp._lp.plan import Plan, plan_for
from nx_csdp._lp.variables import Variables
from nx_csdp._lp.work import Work
from nx_csdp._optional.effort import NodeEffort
from nx_csdp._optional.scale import TOO_COARSE, TOO_FINE
from nx_csdp._optional.search import root_order
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Integers, Mask, rank_within
from nx_csdp._problem.sums import NO_ITEMS, NO_LIMITS
from nx_csdp._problem.usage import usage_of
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

if TYPE_CHECKING:
    from nx_csdp._lp.search import BranchAndCut

# Up to this many edges, branch-and-cut mostly ends within the work for which the operators wait.
FEW_EDGES, HEAD_START = 100, 2_000_000
RIPENING = 3  # A hint is rounded anew once the work on the bound has grown by this factor.
QUOTA = 6  # The edges of least reduced cost at each node that may join an answer.
# On LARGE nodes or more, a new start loses much work. So a coarse scale is kept above NARROW_GAP.
LARGE, NARROW_GAP = 1000, 1e-4


def is_far_from_proof(choice: Choice, best: Incumbent | None) -> bool:
    return choice.count >= LARGE and (best is None or best.gap > NARROW_GAP)


class LimitSearch:
    """It is also its own `Bound`: branch-and-cut, for as long as the budget lasts."""

    def __init__(self, choice: Choice, best: Incumbent, options: Options) -> None:
        self.choice, self.best, self.options = choice, best, options
        self.limits, self.params = choice.limits or NO_LIMITS, options.params
        self.costs = replace(best.costs, weights=choice.problem.weights)
        self.bounded = best.copy()  # The bound's own copy, merged with `best` between rounds.
        self.work, self.reported = Work(), 0
        self.random = np.random.default_rng(options.seed)
        # No bound here is close enough to hint at the best answer, so the sides get equal work.
        self.effort = NodeEffort(
            choice.count, replace(options, params=replace(self.params, operators_share=1))
        )
        self.cores, self.has_rested = Semaphore(options.workers), False
        self.variables = Variables(choice.problem, choice, root_order(choice))
        self.burden = Burden(choice, self.limits)
        self.first_edges = first_candidates(choice, self.burden, self.costs, options)
        self.candidates = choice.without_links(self.first_edges)
        # The last point of the linear programme, and the reduced costs at its root.
        self.hint: Hint | None = None
        self.ranking: Ranking | None = None
        self.narrowed: tuple[Goal, Ascended] | None = None  # What `narrowing.py` has left.
        self.is_rough = False  # Has the first-order method begun?
        self.rounded: Hint | None = None  # The last hint that `take_ripe_hint` gave out.
        self.ripe_at = self.params.first_order_work * choice.count
        # Until there is an answer: the subgraph that breaks the limits least, and by how much.
        self.near_miss: tuple[Edges, Mask] | None = None
        self.shortfall = math.inf
        self._judged: tuple[Edges | None, float] = None, 1.0  # An answer, and its scale over ours.

    @cached_property
    def programme(self) -> "BranchAndCut":
        """It is planned at its first use, which comes after the first answers."""
        # HiGHS is slow to import, and a request without limits may never need it.
        from nx_csdp._lp.search import BranchAndCut

        goal, ascended = self.narrowed or (None, None)
        # The simplex method is quick at any size if there are no cuts, or few edges are left.
        plan, is_small = Plan(), goal is not None and goal.weights.edge_count <= self.choice.count
        if self.choice.most_components is not None and not is_small:
            plan = plan_for(self.variables, self.options, self.effort.planned_for_bounds)
        # Only the simplex method can find a first answer, or prove that there is none.
        has_simplex = plan.has_simplex or self.best.edges is None
        plan = plan._replace(
            has_simplex=has_simplex, first_edges=None if goal else self.first_edges
        )
        programme = BranchAndCut(self.variables, None, self.bounded, self.options, plan)
        if goal is not None:
            programme.take_over(goal, ascended)
        return programme

    @property
    def is_over(self) -> bool:
        if self.options.method == "exact" and self.effort.bounds_have_ended:
            return True
        is_satisfied = self.best.satisfied or self.effort.is_close_enough(self.best)
        return is_satisfied or self.options.seconds_left <= 0 or self.scale_is_unfit

    @property
    def scale_is_unfit(self) -> bool:
        """Does the best answer call for a scale far from this one, or for any other if it blurs?"""
        best = self.best
        if best.edges is not None and best.edges is not self._judged[0]:
            ratio = scale_with_charges(self.choice, best.edges) / best.costs.scale
            self._judged = best.edges, ratio
        ratio = self._judged[1]
        is_coarse = ratio >= TOO_COARSE or (best.blurred and ratio != 1)
        return ratio <= 1 / TOO_FINE or (is_coarse and not is_far_from_proof(self.choice, best))

    @property
    def current(self) -> tuple[Edges, Mask] | None:
        """The edges and nodes to go on from."""
        return self.near_miss if self.best.edges is None else self.choice.parted(self.best.edges)

    def begin(self) -> None:
        self.report()
        # This also plans the programme, before any other thread can change the best answer.
        self.effort.record_bounds(have_ended=self.programme.exhausted)

    def hand_over(self) -> bool:
        self.effort.record_bounds(have_ended=self.programme.exhausted)
        self.is_rough = self.programme.has_relaxed
        if self.is_rough:
            self.effort.open_relaxation()
        hint = self.programme.take_hint()
        self.hint = hint or self.hint
        if self.programme.goal is not None:
            self.ranking = self.programme.goal.ranking or self.ranking
        return hint is not None and self.effort.left_for_operators > 0

    @property
    def has_ripe_hint(self) -> bool:
        """A first-order hint is ripe each time the work on it has grown enough, and at the end."""
        is_ripe = self.effort.bounds.spent >= self.ripe_at or self.exhausted
        return is_ripe and self.is_rough and self.hint is not self.rounded

    def take_ripe_hint(self) -> Hint | None:
        if not self.has_ripe_hint:
            return None
        self.rounded, self.ripe_at = self.hint, RIPENING * self.effort.bounds.spent
        return self.hint

    def report(self) -> int:
        """The operators' work since the last call."""
        self.work.charge(100)
        before, self.reported = self.reported, self.work.spent
        return self.reported - before

    def offer(self, edges: Edges, kept: Mask, stage: str) -> bool:
        """Return whether some edges and nodes are a better answer, or else a nearer miss."""
        choice, cost = self.choice, self.best.cost
        self.work.charge(5000 + 10 * len(edges) + len(kept))
        if not (choice.is_met_by(edges, kept) and np.isfinite(self.costs.weights.of(edges)).all()):
            return False
        shortfall = usage_of(self.limits, edges, kept).shortfall
        if not shortfall:
            self.best.offer(choice.answer(edges, kept), stage)
        elif self.best.edges is None and shortfall < self.shortfall:
            self.near_miss, self.shortfall = (edges, kept), shortfall
            return True
        return self.best.cost < cost

    @property
    def awaits_ranking(self) -> bool:
        """Reduced costs choose far better edges than weights do, so the operators wait a while."""
        is_small = len(self.candidates) <= FEW_EDGES
        patience = HEAD_START * (1 if is_small or self.ranking is None else 0.1)
        return self.effort.awaits_bounds and self.effort.bounds.spent < patience

    def ranked(self) -> tuple[Edges, Integers]:
        """The edges that may join an answer, the likeliest first, and their reduced costs."""
        choice = self.choice
        edges, value = self.candidates, self.costs.of(self.candidates)
        if self.ranking is not None:
            is_own = np.diff(self.ranking.edges % choice.count)[:, 0] != 0
            edges, value = self.ranking.edges[is_own], self.ranking.of_edges[is_own]
        rank = np.argsort(np.argsort(value + self.random.random(len(value)), kind="stable"))
        blurred = rank * self.random.uniform(0.5, 1.5, len(rank))
        order = np.argsort(blurred)
        ends = edges[order].ravel()
        is_near = rank_within(ends) < QUOTA + choice.lower[ends]
        order = order[is_near.reshape(-1, 2).any(axis=1)]
        self.work.charge(5000 + 5 * len(edges))
        return edges[order], value[order]

    def nodes_at_fault(self, edges: Edges, kept: Mask) -> Integers:
        """The nodes of the broken sums: their owners, and those that add to them or could."""
        if self.best.edges is not None:
            return NO_ITEMS
        usage, limits = usage_of(self.limits, edges, kept), self.limits
        broken, owners = usage.sums[usage.is_broken], usage.ranges.owner[usage.is_broken]
        if len(owners := owners[owners >= 0]):
            return owners % self.choice.count
        of_edges, of_nodes = limits.of_edges(self.candidates), limits.of_nodes
        ends = self.candidates[of_edges.item[np.isin(of_edges.sum, broken)]].ravel()
        nodes: Integers = np.append(
            ends % self.choice.count, of_nodes.item[np.isin(of_nodes.sum, broken)]
        )
        return nodes[kept[nodes]] if kept[nodes].any() else nodes

    @property
    def exhausted(self) -> bool:
        return self.effort.left_for_bounds <= 0

    def improve(self, work: int) -> int:
        return self.programme.improve(work)

    def close(self) -> None:
        self.programme.close()
