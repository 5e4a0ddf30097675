"""Which optional nodes the gadgets of `_reduce/gadgets.py` can stand for."""

import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Integers, Mask


def least_degrees(choice: Choice) -> Integers:
    """By end. A node that costs more to keep than to leave out is kept only for an edge."""
    is_costly = (choice.prize < 0) & (choice.by_node(choice.lower) == 0)
    return choice.lower + (choice.by_end(is_costly) & (choice.problem.upper > 0))


def needs_two(choice: Choice) -> Mask:
    return choice.may_leave & (choice.by_node(choice.lower) == 2)


def suits_gadgets(choice: Choice) -> bool:
    """False if some optional node would make the factor NP-hard."""
    problem = choice.problem
    if needs_two(choice).any() and (problem.max_cardinality or problem.num_edges is not None):
        return False  # Such a node's gadget adds one edge if it stays, but two if it leaves.
    least, most = choice.by_node(choice.lower), choice.by_node(choice.problem.upper)
    # A node that needs one arc in one direction must be allowed none in the other: it could
    # otherwise keep those arcs while it pays to leave.
    has_one_end = choice.by_node(np.minimum(choice.problem.upper, 1)) == 1
    fits = (least == 0) | (least == 1) & has_one_end | (least == 2) & (most == 2)
    # A node that costs would pay to leave and yet keep any edges beyond those that it needs.
    fits &= (choice.prize >= 0) | (most == np.maximum(least, 1))
    return bool(fits[choice.may_leave].all())
