"""HiGHS, kept apart from any use that the caller makes of it."""

import highspy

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


def new_model() -> highspy.Highs:
    """Solve the model only on a thread that this package has started.

    The first solve on a thread fixes the number of threads for all later ones there, and a model
    that asks for another number then fails.
    """
    model = highspy.Highs()
    for option, value in OPTIONS.items():
        model.setOptionValue(option, value)
    return model
