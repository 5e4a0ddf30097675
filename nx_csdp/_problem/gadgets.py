"""Which optional nodes the gadgets of `_reduce/gadgets.py` can stand for."""

import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Mask


def needs_two(choice: Choice) -> Mask:
    return choice.may_leave & (choice.by_node(choice.lower) == 2)


def is_beyond_gadgets(choice: Choice) -> Mask:
    """The optional nodes that would make the factor NP-hard."""
    least, most = choice.by_node(choice.lower), choice.by_node(choice.problem.upper)
    # A node that needs one arc in one direction must be allowed none in the other: it could
    # otherwise keep those arcs while it pays to leave.
    has_one_end = choice.by_node(np.minimum(choice.problem.upper, 1)) == 1
    fits = (least == 0) | (least == 1) & has_one_end | (least == 2) & (most == 2)
    return choice.may_leave & ~fits
