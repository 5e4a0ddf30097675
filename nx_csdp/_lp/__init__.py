"""The linear relaxation of a connected request, with or without optional nodes, and its search.

Start with `model.py`, which writes the programme out, and `search.py`, which runs the stages.
Floating-point solvers only propose duals: every bound is recomputed from them in integers.
"""
