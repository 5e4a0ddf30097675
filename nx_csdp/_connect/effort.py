"""How much work the operators and the bounds get, by the formulas in `Params`."""

import math

from nx_csdp._connect.candidates import Candidates
from nx_csdp._problem.cached import cached_property
from nx_csdp._run.bound import WORK_IN_SECOND
from nx_csdp._run.budget import Account, Budget
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# Measured: branch-and-cut takes this work per node before its bound begins to rise.
SETUP_WORK = 0.0002 * WORK_IN_SECOND
# Measured: crossing a population until it is alike takes at least this work per member and node.
CROSSING_WORK = 0.00001 * WORK_IN_SECOND
# A population may overrun the operators' usual work by a factor of gap ** OVERRUN_POWER.
OVERRUN_POWER = 1.25
# The work of a population is only estimated. It is stopped at this multiple of the estimate.
MOST_MISJUDGED = 2


class Effort(Budget):
    """The budget of one connected search. Only its own methods change it."""

    def __init__(
        self, candidates: Candidates, best: Incumbent, options: Options, is_start: bool
    ) -> None:
        is_timed = options.timed and not is_start
        super().__init__(candidates.problem.node_count, is_timed, options.params)
        self.candidates, self.best, self.options = candidates, best, options
        self.is_start = is_start  # Does this search only supply another with an answer?
        # If so, the bounds go on until there is a proof or no time.
        self.must_decide = options.timed or options.method == "exact"
        self.nodes_paid = min(self.nodes, self.params.most_nodes_paid)
        self.breeding_work = 0  # What breeding one member takes, or 0 until that is measured.
        self._populations = 0  # The number bred so far.
        self._for_relaxation = 0.0  # The bounds' work that the operators wait for.

    def hurry(self) -> None:
        """Pay for only a tenth of the nodes, for an answer that is likely to be replaced soon."""
        self.nodes_paid //= 10

    def leave_half(self) -> None:
        """Halve the most work, for a search that another of the same size will follow."""
        self.nodes_paid = min(self.nodes_paid, self.params.most_nodes_paid // 2)

    @property
    def gap(self) -> float:
        """The relative gap, in units of ``usual_gap``, and at most ``widest_gap``.

        It is taken relative to the total weight or to `_total_spread`, whichever makes it wider.
        A constant added to every weight, or a fee at each node, would narrow the first at will.
        """
        params = self.params
        if self.best.gap >= params.widest_gap * params.usual_gap:
            return params.widest_gap
        beside_spread = float(self.best.cost - self.best.bound) / (self._total_spread or 1)
        return min(max(beside_spread, self.best.gap) / params.usual_gap, params.widest_gap)

    @property
    def gap_is_negligible(self) -> bool:
        return self.gap < self.params.negligible_gap

    @cached_property
    def _total_spread(self) -> float:
        return self.candidates.spread() * len(self.candidates.factor.edges)

    # The operators.

    @property
    def usual_work(self) -> float:
        """Their work with no time limit. A narrow gap still hides gains, hence the cube root."""
        gap = min(self.gap, self.params.wide_gap)
        return self.params.operators_work * self.nodes_paid * math.cbrt(gap)

    @property
    def most_for_descent(self) -> float:
        """Less across a negligible gap, where moves among tied edges go on long for little."""
        share = 1 if self.is_timed else min(1, math.cbrt(self.gap / self.params.negligible_gap))
        return share * self.params.most_settling_work

    @property
    def left_for_operators(self) -> float:
        return math.inf if self.is_timed else self.usual_work - self.operators.spent

    @property
    def pays_for_another_turn(self) -> bool:
        return self.left_for_operators > 0 or self.population_size() > 0

    # The bounds.

    @property
    def left_for_bounds(self) -> float:
        """Branch-and-cut does not start on less work than it needs to set itself up."""
        if self.must_decide:
            return math.inf
        params, spent = self.params, self.bounds.spent
        allowed = params.proving_work * min(1, params.nodes_to_prove / self.nodes)
        allowed += max(params.bounds_work * self.nodes_paid * self.gap, self._for_relaxation)
        return allowed - spent if spent or allowed > SETUP_WORK * self.nodes else 0

    def open_head_start(self) -> None:
        """Count the bounds' work from zero, for branch-and-cut's turn before the tree bound."""
        self.bounds = Account()

    @property
    def head_start_is_spent(self) -> bool:
        return self.bounds.spent > self.params.head_start

    def open_relaxation(self) -> None:
        """Count the bounds' work from zero, for branch-and-cut's main turn.

        Across a wide gap the linear programme may show better links between clusters, but only
        once it is solved. So there it gets the work for that, and recombination waits.
        """
        self.bounds = Account()
        if self.gap > self.params.wide_gap and not self.is_start:
            self._for_relaxation = self.params.relaxation_work * self.nodes

    def close_relaxation(self) -> None:
        """End that wait, as the linear programme's solution has been rounded to a start."""
        self._for_relaxation = 0.0

    @property
    def awaits_bounds(self) -> bool:
        return self.bounds.spent < self._for_relaxation

    # Recombination.

    def population_size(self) -> int:
        """The members that the work pays for, or 0 if no population should be bred now.

        A population waits while the linear programme may yet give a better founder. Cheap tours
        do not wait: they may not overrun, and kicks would use up their work meanwhile.
        """
        params, member = self.params, self._member_work
        usual, most = self._work_for_population()
        size = usual / member
        is_dear = size < params.enough_members and self.breeding_work
        if self.awaits_bounds and (is_dear or not self.candidates.problem.is_tour_or_path):
            return 0
        size = max(size, min(most / member, params.enough_members))
        size = min(size, params.first_members * params.growth**self._populations)
        return int(min(size, params.most_members)) if size >= params.fewest_members else 0

    @property
    def most_breeding_work(self) -> float:
        """If breeding one member takes more, even the smallest population is too costly."""
        _, most = self._work_for_population()
        return most / self.params.fewest_members

    def record_breeding(self, work: int) -> None:
        """Plan every population by the work that breeding one trial member took."""
        self.breeding_work = work

    def open_population(self, size: int) -> float:
        """Count a new population, and return the work at which it must stop."""
        self._populations += 1
        return math.inf if self.is_timed else MOST_MISJUDGED * size * self._member_work

    @property
    def _member_work(self) -> float:
        """An estimate for one member. Crossing takes about half as much work as breeding."""
        crossing = CROSSING_WORK * self.nodes
        breeding = self.breeding_work or 2 * crossing
        return breeding + max(breeding / 2, crossing)

    def _work_for_population(self) -> tuple[float, float]:
        """The work that the next population usually gets, and the most that it may take.

        With a time limit each gets ``growth`` times the work so far, and the last gets the rest.
        """
        params, usual, overrun = self.params, self.usual_work, 1.0
        if not self.candidates.problem.is_tour_or_path:
            overrun = min(max(self.gap, 1) ** OVERRUN_POWER, params.most_overrun)
        if not self.is_timed:
            return usual - self.operators.spent, overrun * usual - self.operators.spent
        left = params.share_of_time * self.options.seconds_left * WORK_IN_SECOND
        usual = max(usual, self.operators.spent) * params.growth ** min(self._populations, 1)
        most = min(left, params.growth * overrun * usual)
        return left if left < params.growth * usual else usual, most
