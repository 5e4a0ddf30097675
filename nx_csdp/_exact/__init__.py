"""Branch-and-cut. HiGHS only proposes duals: every bound is recomputed from them in integers."""
