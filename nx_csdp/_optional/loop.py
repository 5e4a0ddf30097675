"""The search with optional nodes: choose a scale of costs, then run operators beside a bound.

Both run in the rounds of `_run/rounds.py`. A *part* is a small request that an operator cuts out of
the whole, and solves by this same search.
"""

from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

from nx_csdp._costs.costs import Costs
from nx_csdp._errors import InfeasibleError, SearchLimitError
from nx_csdp._lp.first_bound import first_bound
from nx_csdp._lp.goal import Goal
from nx_csdp._lp.variables import Variables
from nx_csdp._lp.work import Work
from nx_csdp._optional.ascents import ascend_in_turns
from nx_csdp._optional.effort import NodeEffort
from nx_csdp._optional.obstacles import check_choice
from nx_csdp._optional.operators import (
    anneal,
    free_regions,
    kick,
    polish,
    reroute,
    round_hint,
    start,
)
from nx_csdp._optional.presolve import Presolved
from nx_csdp._optional.scale import Scale, scale_for
from nx_csdp._optional.search import NodeSearch
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES, Edges
from nx_csdp._run.bound import WORK_IN_SECOND
from nx_csdp._run.incumbent import NO_BOUND, Incumbent, Watch
from nx_csdp._run.options import Cancellation, Options
from nx_csdp._run.rounds import Rounds

TREE_OPERATORS, OPERATORS = (anneal,), (reroute, round_hint, free_regions, polish, kick)
PART_GAP = 1e-4  # The search of a part ends at this relative gap.
# The work charged for each search of a part, for the setting up that it does not count itself.
SETUP_WORK = 0.02 * WORK_IN_SECOND


def choose(choice: Choice, options: Options, watch: Watch | None = None) -> Incumbent:
    """The best answer found, with a bound and its certificate.

    The search starts again from its best answer whenever that calls for another scale of costs.
    """
    check_choice(choice)
    edges = None
    while True:
        costs = Costs(choice.weights, scale_for(choice, edges), options.workers)
        with closing(
            Incumbent(costs, NO_BOUND, options.progress, max_gap=options.max_gap, watch=watch)
        ) as best:
            if edges is not None:
                best.offer(edges, "start")
            scale = _run(choice, best, options, NodeEffort(choice.count, options))
        if best.edges is None:
            advice = 'method="exact"' if options.method == "auto" else "a longer time_limit"
            raise SearchLimitError(
                f"no connected subgraph was found, and none is proved impossible; try {advice}"
            )
        if best.satisfied or options.seconds_left <= 0 or not scale.is_unfit:
            return best
        edges = best.edges


def _run(choice: Choice, best: Incumbent, options: Options, effort: NodeEffort) -> Scale:
    """Search the request or, if it can be presolved, the smaller *core* that is left of it.

    Whenever the bound has ruled out enough of the core, that is presolved and searched again.
    """
    scale = Scale(choice, best)
    if (core := Presolved.of(choice, best, options)) is None:
        _search(NodeSearch(choice, best, options, effort, scale))
        return scale
    while True:
        from_best = replace(options, initial=core.start())
        search = NodeSearch(core.choice, core.best, from_best, effort, scale, core.relay)
        goal = _search(search)
        if not search.has_shrunk or search.is_settled:
            return scale
        core.narrow(goal)


def _search(search: NodeSearch) -> Goal:
    choice, best = search.choice, search.best
    if choice.home is not None:
        # A closed route may be its start alone, with no edge. The bounds leave that answer out, so
        # it must be offered before any of them.
        search.offer(NO_EDGES, ~choice.may_leave, "start")
    variables = Variables(choice.problem, choice, search.order)
    first_bound(
        Goal(variables, search.factor, best, search.options, Work()), search.effort.is_timed
    )
    search.relay()
    if not search.effort.is_part:
        search.solve_part = partial(_solve_part, search)
    start(search)
    search.relay()
    variables = Variables(choice.problem, choice, search.order)
    search.bound.goal = goal = Goal(variables, search.factor, best, search.options, Work())
    with suppress(TimeoutError), search.options.heeded(best.has_answer):
        ascend_in_turns(search, goal)
    search.bound.give_way_if_slow()
    search.relay()
    operators = (
        TREE_OPERATORS if search.trees.is_answer else OPERATORS * (not search.effort.is_part)
    )
    with closing(search.bound):
        Rounds(search, operators, search.bound).run()
    return goal


def _solve_part(
    search: NodeSearch, part: Choice, initial: Edges | None, work: float
) -> tuple[Edges | None, bool, int]:
    """Search ``part`` within ``work``: its best answer, whether that is proved, and the work."""
    seed, cancelled = int(search.random.integers(1 << 31)), Cancellation(search.options.cancelled)
    options = replace(search.options, method="auto", workers=1, seed=seed, cancelled=cancelled)
    options, effort = replace(options, initial=initial), NodeEffort(part.count, options, work)
    answer = None
    if initial is not None:
        edges = part.without_links(initial)
        answer = part.answer(edges, part.best_kept_with(edges))
    costs = Costs(part.weights, scale_for(part, answer), 1)
    best = Incumbent(costs, NO_BOUND, progress=False, silent=True, max_gap=PART_GAP)
    with suppress(InfeasibleError):
        _run(part, best, options, effort)
    spent = int(SETUP_WORK) + effort.operators.spent + effort.bounds.spent
    return best.edges, best.satisfied, spent
