"""Where the problem is NP-hard, an answer is either proved optimal or compared with NetworkX's."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from nx_csdp._problem.edges import Floats
from nx_csdp._problem.tolerance import FLOAT_TOLERANCE
from nx_csdp._problem.weights import EXACT_INTEGERS
from nx_csdp._result.solution import Solution

STANDING_ASIDE = ContextVar("standing_aside", default=False)


@contextmanager
def networkx_alone() -> Iterator[None]:
    """Serve no call of this thread, so that NetworkX breaks ties as it does without us."""
    token = STANDING_ASIDE.set(True)
    try:
        yield
    finally:
        STANDING_ASIDE.reset(token)


def proved_exactly(solution: Solution, weights: Floats) -> bool:
    whole = (weights == np.floor(weights)).all() and solution.weight < EXACT_INTEGERS
    return solution.status == "optimal" and bool(whole)


def proved_closely(solution: Solution, weights: Floats) -> bool:
    """Also accept a proof for floats, if its tolerance is slight beside each edge of the answer."""
    slight = _tolerance_is_slight(solution._edge_weights)
    return proved_exactly(solution, weights) or (solution.status == "optimal" and slight)


def is_negligible(doubt: float, chosen: Floats, weights: Floats) -> bool:
    """Is it proof enough that no answer beats the ``chosen`` weights by more than ``doubt``?"""
    if not chosen.any():
        return True
    if (weights == np.floor(weights)).all():
        return doubt < 1
    return bool(doubt <= FLOAT_TOLERANCE * chosen.sum()) and _tolerance_is_slight(chosen)


def _tolerance_is_slight(chosen: Floats) -> bool:
    total = chosen.sum(dtype=np.float64)
    return bool(10 * FLOAT_TOLERANCE * total < chosen[chosen > 0].min(initial=np.inf))
