"""The steps of a proof that come before any solver: each gives a bound, and rules out edges."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from nx_csdp._lp.model import Duals, Model
from nx_csdp._lp.pricing import cheapest_outside
from nx_csdp._lp.proof import Step, write_proof
from nx_csdp._problem.certificate import Proof

MOST_ADDED = 600_000  # The edges that one step may add to a pool. It limits the memory.


def proof_writer(model: Model, top: Step) -> Callable[[int], Proof | None]:
    """Given a claim, it writes the proof of the goal's trunk so far and of the steps from top."""
    goal = model.goal
    return partial(write_proof, tuple(goal.trunk), top, goal.variables, goal.costs.scale)


def take_bound(model: Model, duals: Duals, stage: str) -> float:
    """Raise the goal's bound to what some duals prove on all edges, if few enough are negative."""
    negative, floor = cheapest_outside(model, duals, 0, MOST_ADDED)
    if floor < 0:
        return -math.inf
    if len(negative):
        model.extend(negative)
    bound = model.price(duals, model.box).bound
    model.goal.raise_bound(bound, stage, proof_writer(model, Step(None, bound, duals)))
    return bound


def rule_out(model: Model, duals: Duals, bound: float) -> None:
    """Drop the edges whose reduced cost would lift the duals' ``bound`` to the target.

    Nothing is dropped if too many edges would be left to list.
    """
    goal, room = model.goal, model.goal.target - bound
    if not 0 < room < 1 << 59:
        return
    if not model.complete:
        if room >= np.median(np.abs(model.cost)):
            return
        edges, floor = cheapest_outside(model, duals, room, MOST_ADDED)
        if floor < room:
            return
        model.extend(edges)
    reduced = model.price(duals, model.box).reduced[model.first_edge :]
    is_kept = (reduced < room) | model.required
    is_kept[model.variables_of(goal.answer) - model.first_edge] = True
    if not (is_kept.all() and model.complete):
        model.restrict(np.flatnonzero(is_kept))
        goal.rule_out_all_but(model.edges)
        goal.trunk.append(duals)
