"""The *trunk* of a proof: duals that come before the tree of branches, and rule out edges."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from nx_csdp._lp.model import Duals, Model
from nx_csdp._lp.paths import staying_nodes, through_edges
from nx_csdp._lp.pricing import cheapest_outside
from nx_csdp._lp.proof import Step, write_proof
from nx_csdp._problem.certificate import Proof

MOST_ADDED = 600_000  # The edges that one step may add to a pool. It limits the memory.


def proof_writer(model: Model, top: Step) -> Callable[[int], Proof | None]:
    """A function that writes the proof of a given bound, from the trunk so far and ``top``."""
    goal = model.goal
    return partial(write_proof, tuple(goal.trunk), top, goal.variables, goal.costs.scale)


def take_bound(model: Model, duals: Duals, stage: str) -> float:
    """Raise the goal's bound to what some duals prove on all edges, and return that.

    Returns minus infinity if over `MOST_ADDED` edges outside the pool have negative reduced costs.
    """
    negative, floor = cheapest_outside(model, duals, 0, MOST_ADDED)
    if floor < 0:
        return -math.inf
    if len(negative):
        model.extend(negative)
    bound = model.price(duals, model.box).bound
    model.goal.raise_bound(bound, stage, proof_writer(model, Step(None, bound, duals)))
    return bound


def rule_out(model: Model, duals: Duals, most_left: float) -> bool:
    """Drop the edges that would lift the duals' bound to the target; return whether any went.

    The pool must hold every edge of negative reduced cost. Nothing is dropped if the share
    ``most_left`` of the edges or more would be left, or too many to list. The share is waived if
    the duals are the first to show that some node must stay, as that node can then be the root.
    """
    goal, outcome = model.goal, model.price(duals, model.box)
    room = goal.target - outcome.bound
    if not 0 < room < 1 << 59:
        return False
    if not model.complete:
        if room >= np.median(np.abs(model.cost)):
            return False
        edges, floor = cheapest_outside(model, duals, room, MOST_ADDED)
        if floor < room:
            return False
        model.extend(edges)
        outcome = model.price(duals, model.box)
    is_left = (through_edges(model, outcome, room) < room) | model.required
    is_left[model.variables_of(goal.answer) - model.first_edge] = True
    stays, choice = goal.stays, model.variables.choice
    if choice is not None and choice.most_components == 1 and goal.best.edges is not None:
        # The best answer must stay an answer.
        stays = (stays | staying_nodes(model, outcome, room)) & choice.parted(goal.best.edges)[1]
    gains_root = model.variables.has_roots and stays.any() and not goal.stays.any()
    if np.count_nonzero(is_left) >= most_left * goal.weights.edge_count and not gains_root:
        return False
    model.restrict(np.flatnonzero(is_left))
    goal.rule_out_all_but(model.edges)
    goal.trunk.append(duals)
    goal.stays = stays
    return True
