"""Where the heuristics found no answer, search exhaustively for one or for a proof of none."""

from contextlib import closing
from dataclasses import replace

from nx_csdp._connect.bounds.stages import branch_and_cut
from nx_csdp._connect.operators.stages import descend, kick
from nx_csdp._connect.search import Search
from nx_csdp._connect.starts.greedy import capped_tree
from nx_csdp._errors import InfeasibleError
from nx_csdp._factor.factor import TooWideError, best_factor

# The budgets of the first turn, their growth, and how many turns "auto" takes.
PROPAGATIONS_FOR_EDGE, FIRST_PROPAGATIONS, FIRST_WORK = 1000, 12_000_000, 1_000_000
GROWTH, TURNS = 1.25, 6
MOST_EDGES_IN_FORMULA = 200_000


def rescue(search: Search) -> None:
    """A SAT solver and branch-and-cut take turns, as each is hopeless where the other is quick."""
    problem, best, options = search.problem, search.best, search.options
    if best.edges is not None:
        return
    _count_edges(search)
    tireless = options.timed or options.method == "exact" or problem.weights.complete
    turn = 0
    while best.edges is None and (tireless or turn < TURNS) and options.seconds_left > 0:
        _satisfy(search, turn)
        if best.edges is None:
            branch_and_cut(search, FIRST_WORK * GROWTH**turn, until_answer=True)
        turn += 1
    for stage in (descend, kick):
        if best.edges is not None and not best.proved:
            stage(search)


def _count_edges(search: Search) -> None:
    """Edge counts of factors have no gaps, so if any is enough to connect, the least such is."""
    problem = search.problem
    if len(search.factor.edges) < problem.fewest_edges:
        try:
            best_factor(replace(problem, num_edges=problem.fewest_edges), search.costs.workers)
        except InfeasibleError:
            raise problem.too_few_edges("on this graph the degrees allow fewer") from None
        except TooWideError:
            pass


def _satisfy(search: Search, turn: int) -> None:
    problem = search.problem
    if problem.weights.complete or problem.weights.edge_count > MOST_EDGES_IN_FORMULA:
        return
    from nx_csdp._connect.bounds.sat import Satisfier

    budget = int(
        (FIRST_PROPAGATIONS + PROPAGATIONS_FOR_EDGE * problem.weights.edge_count) * GROWTH**turn
    )
    model = None
    # Each question gets a solver of its own, as what one learns misleads the other.
    if search.best.penalised is not None:
        with closing(Satisfier(problem, search.options, turn)) as satisfier:
            model = satisfier.search_near(search.best.penalised, budget // 4)
    if model is None:
        with closing(Satisfier(problem, search.options, turn)) as satisfier:
            model = satisfier.search(budget)
    if model is not None and not problem.is_met_by(model):
        # It has the wrong number of edges.
        tree = capped_tree(problem, search.costs, search.neighbourhood.potential, model)
        model = search.built_on(tree, search.costs)
    search.offer(model, "SAT")
