"""HiGHS, kept apart from any use that the caller makes of it."""

from typing import Any

import highspy

from nx_csdp._costs.threads import aside

OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "threads": 1,
    # Most solves are short. Scaling, or steepest-edge weights in place of Devex's, would take
    # longer to set up after each change than the solve.
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}


class Highs:
    """One linear programme at a time, solved on a thread of its own.

    The first solve on a thread fixes the number of threads for all later ones there, and a model
    that asks for another number then fails. So nothing is ever solved on the caller's thread.
    """

    def __init__(self) -> None:
        self.model = highspy.Highs()
        for option, value in OPTIONS.items():
            self.model.setOptionValue(option, value)

    def run(self) -> None:
        aside(self.model.run)

    def dual_ray(self) -> Any:
        """HiGHS may solve again to find it."""
        return aside(self.model.getDualRay)

    def close(self) -> None:
        self.model.clear()
