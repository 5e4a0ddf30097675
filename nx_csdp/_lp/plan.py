"""Choose the stages of the bound, by how much work each would take."""

import math
from typing import NamedTuple

import numpy as np

from nx_csdp._lp.variables import Variables
from nx_csdp._problem.edges import Edges
from nx_csdp._run.bound import WORK_IN_SECOND
from nx_csdp._run.options import Options


class Plan(NamedTuple):
    first_order_at: float = math.inf  # The first-order method starts once this much work is done.
    has_simplex: bool = True
    # The bound ends once it has ruled out most edges, so that the request can be presolved anew.
    ends_if_shrunk: bool = False
    budget: float = math.inf  # The work that all the stages together can expect.
    first_edges: Edges | None = None  # The first pool, if not each node's cheapest edges.


def plan_for(variables: Variables, options: Options, budget: float = math.inf) -> Plan:
    """Choose when the first-order method starts, and whether the simplex method runs.

    The simplex method's work grows as its rows squared, and the first-order method's as the nodes.
    The first-order method cannot finish a proof. But it is the quicker on many rows. And where an
    answer may have a bridge, its directed cuts do at once what can take the simplex method hundreds
    of rounds of partition cuts.
    """
    params, choice, rows = options.params, variables.choice, variables.count
    has_arcs = choice is not None and variables.need == 1
    if choice is not None and has_arcs:
        # A terminal (a node that must stay, or has a prize) brings about two rows: its own cut, and
        # that of a larger set. Degrees count half a row each, as few of their caps bind.
        # Under limits, any node may be wanted for what it adds to a sum.
        is_terminal = variables.terminals(choice.prize) | (choice.limits is not None)
        terminals = int(np.count_nonzero(is_terminal))
        rows = 2 * terminals + rows * variables.has_degrees // 2
    elif choice is not None and choice.limits is not None and choice.may_leave.any():
        rows *= 3  # The nodes are then kept in fractions, which takes many more cuts.
    elif choice is not None and not choice.problem.exact_degrees:
        # Each node with a prize brings two rows: lower * y <= degree <= upper * y.
        rows += 2 * int(np.count_nonzero(choice.prize > 0))
    simplex = params.simplex_work * rows**2
    first_order = params.first_order_work * (variables.count + 200)
    must_prove = options.method == "exact" and not (options.timed or options.max_gap)
    first_order_at = math.inf
    if simplex > first_order and (has_arcs or not must_prove):
        first_order_at = 0
    elif choice is None and not (variables.problem.bridgeless or must_prove):
        first_order_at = first_order
    # The work that the simplex method needs to beat the first-order bound. Without arcs it gains by
    # blossoms and combs, which take about four solves' work.
    to_gain = simplex * (1 if has_arcs else 4)
    has_simplex = first_order_at > 0 or to_gain <= max(budget, WORK_IN_SECOND)
    return Plan(first_order_at, has_simplex, budget=budget)
