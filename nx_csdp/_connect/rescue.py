"""Where the heuristics found no answer, search exhaustively for one or for a proof of none."""

from contextlib import ExitStack, closing
from dataclasses import replace

from nx_csdp._connect.bound.stages import branch_and_cut
from nx_csdp._connect.build.greedy import capped_tree
from nx_csdp._connect.improve.stages import descend, kick
from nx_csdp._connect.search import Search
from nx_csdp._errors import InfeasibleError
from nx_csdp._factor.factor import TooWideError, best_factor
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.pieces import meets

# The budgets of the first turn, and how many turns "auto" takes. Each has thrice the last's.
FIRST_CONFLICTS, FIRST_WORK, TURNS = 30_000, 2_000_000, 3
MOST_EDGES_IN_FORMULA = 200_000


def rescue(search: Search) -> None:
    """A SAT solver and branch-and-cut take turns, as each is hopeless where the other is quick."""
    problem, best, options = search.problem, search.best, search.options
    if best.edges is not None:
        return
    _count_edges(search)
    tireless = options.timed or options.method == "exact" or problem.weights.complete
    with ExitStack() as stack:
        satisfier = None
        if problem.weights.edge_count <= MOST_EDGES_IN_FORMULA and not problem.weights.complete:
            from nx_csdp._connect.build.sat import Satisfier

            satisfier = stack.enter_context(closing(Satisfier(problem, options)))
        turn = 0
        while best.edges is None and (tireless or turn < TURNS) and options.seconds_left > 0:
            if (
                satisfier
                and (model := satisfier.search(best.draft, FIRST_CONFLICTS * 3**turn)) is not None
            ):
                search.offer(_trimmed(search, model), "SAT")
            if best.edges is None:
                branch_and_cut(search, FIRST_WORK * 3**turn, until_answer=True)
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


def _trimmed(search: Search, model: Edges) -> Edges | None:
    """A model meets all of the request but ``num_edges``."""
    if meets(search.problem, model):
        return model
    tree = capped_tree(search.problem, search.costs, search.guide.potential, model)
    return search.built_on(tree, search.costs)
