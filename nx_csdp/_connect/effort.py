"""How much work the operators and the bounds get."""

import math
from functools import cached_property

from nx_csdp._connect.candidates import Candidates
from nx_csdp._run.bound import WORK_IN_SECOND
from nx_csdp._run.budget import Account, Budget
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# Measured costs, per node: of branch-and-cut before its bound begins to rise,
SETUP_WORK = 0.0002 * WORK_IN_SECOND
# and of crossing one member of a population until all are alike, at the least.
CROSSING_WORK = 0.00001 * WORK_IN_SECOND
# A population may overrun the operators' usual work by a factor of gap ** OVERRUN_POWER.
OVERRUN_POWER = 1.25


class Effort(Budget):
    def __init__(
        self, candidates: Candidates, best: Incumbent, options: Options, is_start: bool
    ) -> None:
        is_timed = options.timed and not is_start
        super().__init__(candidates.problem.node_count, is_timed, options.params)
        self.candidates, self.best, self.is_start = candidates, best, is_start
        self.options = options
        self.must_decide = options.timed or options.method == "exact"
        self.nodes_paid = min(self.nodes, self.params.most_nodes_paid)
        self.is_tour_or_path = candidates.problem.is_tour_or_path
        self.for_relaxation = 0.0
        self.populations = 0  # How many have been bred,
        self.breeding_work = 0  # and what a member takes, once that is known.

    @cached_property
    def scale(self) -> float:
        return self.candidates.spread() * len(self.candidates.factor.edges)

    @property
    def gap(self) -> float:
        """In units of the usual one: beside the total weight or the spread, whichever is wider.

        A constant, or a fee at each node, can make the first look as narrow as one likes.
        """
        if self.best.gap >= self.params.widest_gap * self.params.usual_gap:
            return self.params.widest_gap
        beside_spread = float(self.best.cost - self.best.bound) / (self.scale or 1)
        return min(
            max(beside_spread, self.best.gap) / self.params.usual_gap, self.params.widest_gap
        )

    @property
    def gap_is_negligible(self) -> bool:
        return self.gap < self.params.negligible_gap

    @property
    def usual_work(self) -> float:
        """The operators' with no time limit. A narrow gap still hides gains, so it counts less."""
        return (
            self.params.operators_work
            * self.nodes_paid
            * math.cbrt(min(self.gap, self.params.wide_gap))
        )

    @property
    def left_for_operators(self) -> float:
        return math.inf if self.is_timed else self.usual_work - self.operators.spent

    @property
    def pays_for_another_turn(self) -> bool:
        return self.left_for_operators > 0 or self.population_size() > 0

    def open_relaxation(self) -> None:
        """Across a wide gap it may show better links between clusters, but only if it settles."""
        self.bounds = Account()
        if self.gap > self.params.wide_gap and not self.is_start:
            self.for_relaxation = self.params.relaxation_work * self.nodes

    def close_relaxation(self) -> None:
        """It has settled and been rounded, so from now on only the gap pays for it."""
        self.for_relaxation = 0.0

    @property
    def awaits_bounds(self) -> bool:
        return self.bounds.spent < self.for_relaxation

    @property
    def left_for_bounds(self) -> float:
        if self.must_decide:
            return math.inf
        spent = self.bounds.spent
        allowed = self.params.proving_work * min(1, self.params.nodes_to_prove / self.nodes)
        allowed += max(self.params.bounds_work * self.nodes_paid * self.gap, self.for_relaxation)
        return allowed - spent if spent or allowed > SETUP_WORK * self.nodes else 0

    @property
    def member_work(self) -> float:
        """About what each takes, from its breeding until all are alike."""
        crossing = CROSSING_WORK * self.nodes
        breeding = self.breeding_work or 2 * crossing
        return breeding + max(breeding / 2, crossing)

    def population_size(self) -> int:
        """0 if it would be too small, or while the relaxation may yet give a better founder.

        Cheap tours do not wait: they get no overrun, and kicks would use up their work meanwhile.
        """
        member, (usual, most) = self.member_work, self.work_for_population()
        size = usual / member
        is_dear = size < self.params.enough_members and self.breeding_work
        if self.awaits_bounds and (is_dear or not self.is_tour_or_path):
            return 0
        size = max(size, min(most / member, self.params.enough_members))
        size = min(size, self.params.first_members * self.params.growth**self.populations)
        return int(min(size, self.params.most_members)) if size >= self.params.fewest_members else 0

    def work_for_population(self) -> tuple[float, float]:
        """The usual, and the most. With a time limit it grows, and the last takes what is left."""
        usual, overrun = self.usual_work, 1.0
        if not self.is_tour_or_path:
            overrun = min(max(self.gap, 1) ** OVERRUN_POWER, self.params.most_overrun)
        if not self.is_timed:
            return usual - self.operators.spent, overrun * usual - self.operators.spent
        left = self.params.share_of_time * self.options.seconds_left * WORK_IN_SECOND
        usual = max(usual, self.operators.spent) * self.params.growth ** min(self.populations, 1)
        most = min(left, self.params.growth * overrun * usual)
        return left if left < self.params.growth * usual else usual, most
