"""Dual ascent and trees in turn, before any linear programme.

Each ascent gives a bound, and its tight edges guide a new tree. Together the two rule out edges.
"""

import numpy as np

from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._lp.ascent import ascend
from nx_csdp._lp.goal import Goal, Hint
from nx_csdp._lp.model import Model
from nx_csdp._lp.trunk import rule_out, take_bound
from nx_csdp._optional.operators import annealed, take_tree
from nx_csdp._optional.search import NodeSearch
from nx_csdp._problem.edges import NO_EDGES, Edges, pair_up
from nx_csdp._problem.forests import DepthFirstForest
from nx_csdp._run.bound import WORK_IN_SECOND
from nx_csdp._run.rounds import finish

# The turns end once PATIENCE in a row have ruled out hardly any edge, or have taken IDLE_WORK.
PATIENCE, IDLE_WORK = 4, 0.5 * WORK_IN_SECOND
ENOUGH_WORK = 20 * WORK_IN_SECOND  # One ascent always gets this much.
WORTH_KEEPING = 0.98  # Duals that leave more than this share of the edges are not worth storing.
SHRUNK = 0.85  # With at most this share of its edges left, a core is presolved anew at once.


def ascend_in_turns(search: NodeSearch, goal: Goal) -> None:
    variables, trees, effort, random = goal.variables, search.trees, search.effort, search.random
    if variables.need != 1 or search.is_settled:
        return  # The ascent bounds only answers that may have bridges.

    goal.work.checkpoint, model, best_bound = check_deadline, Model(goal), -np.inf
    model.extend(np.concatenate([search.pool.edges, goal.answer]))
    edge_count, budget = goal.weights.edge_count, effort.planned_for_bounds
    root, turn, idle = int(variables.order[0]), 0, 0
    while idle < PATIENCE:
        before = goal.work.spent + search.work.spent
        guide = _arcs_of_best(search, root) if turn % 2 else NO_EDGES
        price = int(trees.root_price * (random.uniform(0.7, 1.2) if turn else 1))
        ascended = ascend(model, root, random, max(budget / 2, ENOUGH_WORK), price, guide)
        bound = take_bound(model, ascended.duals, "dual ascent")
        # The programme's cuts must all be for one root.
        if bound > best_bound and root == variables.order[0]:
            best_bound, search.bound.ascended = bound, ascended
        search.relay()
        hint = Hint(
            ascended.tight, np.full(len(ascended.tight), 0.5), (trees.prize > 0).astype(float)
        )
        if not trees.is_answer:
            search.hint = hint
        elif not search.is_settled:
            _follow(search, hint, heat=min(idle, 1))
        if search.is_settled:
            return
        idle = 0 if bound > -np.inf and rule_out(model, ascended.duals, WORTH_KEEPING) else idle + 1
        effort.bounds.spent += (spent := goal.work.spent + search.work.spent - before)
        # Once some node must stay, a new core can have a fixed root, which makes its bound tighter.
        gains_root = variables.has_roots and goal.stays.any()
        is_last = not trees.is_answer or idle * spent > min(IDLE_WORK, budget / 4)
        is_last |= effort.left_for_bounds < spent
        if is_last or (search.is_core and (gains_root or len(model.edges) <= SHRUNK * edge_count)):
            break
        if turn and not (variables.has_roots or variables.is_oriented):
            root = int(random.choice(np.flatnonzero(~search.choice.may_leave)))
        turn += 1
    search.has_shrunk = search.is_core and goal.weights is not search.choice.problem.weights


def _follow(search: NodeSearch, hint: Hint, heat: float) -> None:
    """Anneal a tree along the hint. With ``heat``, also anneal the best answer."""
    search.trees.follow(hint)
    take_tree(search, "tree")
    finish(annealed(search, 0, 0.3))
    if heat and search.best.edges is not None:
        search.trees.resume(*search.choice.parted(search.best.edges))
        finish(annealed(search, heat, 0.2))
    search.relay()


def _arcs_of_best(search: NodeSearch, root: int) -> Edges:
    if search.best.edges is None:
        return NO_EDGES
    count = search.choice.count
    parent = DepthFirstForest(
        search.choice.parted(search.best.edges)[0] % count, count, root
    ).parent
    return pair_up(parent[parent >= 0], np.flatnonzero(parent >= 0))
