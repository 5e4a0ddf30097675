"""The certificate of the cut bound. `_verify/cut_bound.py` says what it proves."""

from typing import Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Integers, Mask


class CutProof(TypedDict):
    kind: Literal["cuts"]
    scale: float
    node_duals: Integers
    members: NDArray[np.int32]  # The nodes of each set in turn.
    sizes: Integers  # By set.
    terms: Integers  # How many sets each cut has. The rest is by cut.
    directed: Mask
    set_duals: Integers
