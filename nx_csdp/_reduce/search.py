"""Search the task that is left once every reduction has been applied."""

from dataclasses import replace

import numpy as np

from nx_csdp._errors import SearchLimitError
from nx_csdp._precision.optional import choose_precisely
from nx_csdp._precision.outcome import Result, report
from nx_csdp._precision.spanning import solve_checked
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES, Edges, Mask
from nx_csdp._problem.usage import listed_usage, with_charge
from nx_csdp._reduce.reduction import Task
from nx_csdp._result.solution import Solution, in_callers_terms
from nx_csdp._run.options import Options


def search(task: Task) -> Solution:
    problem, choice, initial = task.problem, task.choice, task.options.initial
    if choice is not None:
        return _search_choice(choice, task.options)
    starts = [] if task.start is None else [task.start]
    # A search may prove an answer to within its tolerance before it looks at a better `initial`.
    if initial is not None and problem.connectivity and problem.is_met_by(initial):
        starts.append(initial)
    start = (max if problem.maximize else min)(starts, key=problem.weights.total, default=None)
    try:
        return solve_checked(problem, task.options, start, has_fallback=task.start is not None)
    except TimeoutError:
        raise SearchLimitError("the time limit passed before the search could begin") from None


def _search_choice(choice: Choice, options: Options) -> Solution:
    def reported(found: Result) -> Solution:
        solution = report_choice(choice, *choice.parted(found.edges), found.bound, found.proof)
        return replace(solution, certified=found.proof is not None)

    watch = options.watch
    return reported(
        choose_precisely(choice, options, watch and (lambda found: watch(reported(found))))
    )


def report_choice(
    choice: Choice, edges: Edges, kept: Mask, bound: float | None, proof: Proof | None
) -> Solution:
    """``bound`` is None where the answer is proved optimal. An edge may be listed twice."""
    weights, answer = with_charge(choice, np.vstack([edges, choice.answer(NO_EDGES, kept)]))
    whole = replace(choice.problem, weights=weights, sides=None, listing=None)
    solution = report(whole, answer, bound, None, proof, certified=True)
    left_out = tuple(np.flatnonzero(~kept).tolist())
    own = in_callers_terms(choice.problem, edges)
    return replace(solution, **own, usage=listed_usage(choice, edges, kept), _left_out=left_out)
