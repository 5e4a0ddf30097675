"""Where the answer is a tree, rule out most of the graph's edges by dual ascent at some prices.

Solving the request without its limits, at prices, gives a close bound but says nothing of single
edges. Dual ascent at the same prices gives each edge a reduced cost.
"""

from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._limited.search import LimitSearch
from nx_csdp._limited.trees import TreeOperator
from nx_csdp._lp.ascent import ascend
from nx_csdp._lp.goal import Goal
from nx_csdp._lp.limit_rows import Multipliers
from nx_csdp._lp.model import Model
from nx_csdp._lp.trunk import rule_out, take_bound
from nx_csdp._lp.work import Work
from nx_csdp._optional.ascents import ENOUGH_WORK, PATIENCE, WORTH_KEEPING
from nx_csdp._run.rounds import finish


def narrow(search: LimitSearch, trees: TreeOperator, prices: Multipliers) -> None:
    """Take turns at ascents and annealing, as each better answer lets an ascent rule out more."""
    goal = Goal(search.variables, None, search.best, search.options, Work(check_deadline))
    model, root, idle = Model(goal), int(search.variables.order[0]), 0
    model.extend(goal.weights.all_edges())
    rows = model.limit_rows
    multipliers = rows.fitted(prices.rows, prices.values * rows.cost_of_weight)
    while idle < PATIENCE and not search.is_over:
        ascended = ascend(model, root, search.random, ENOUGH_WORK, multipliers=multipliers)
        take_bound(model, ascended.duals, "dual ascent")
        finish(trees.anneal())
        idle += 1
        if rule_out(model, ascended.duals, WORTH_KEEPING):
            idle, search.candidates = 0, search.choice.without_links(goal.weights.all_edges())
            search.narrowed = goal, ascended
            trees.keep_to(search.candidates)
