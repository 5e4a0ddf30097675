"""The linear relaxation of a connected request, with or without optional nodes, and its search.

Start with `model.py`, which writes the programme out, and `search.py`, which runs the stages.
Floating-point solvers only propose duals: every bound is recomputed from them in integers.

Throughout, a *point* is a fractional solution. An *exact* one comes from the simplex method, and a
*rough* one from the first-order method. The *pool* is the edges that the programme holds so far. A
*scan* lists each node's cheapest edges under some prices, among all edges of the input. The
*target* is the least bound that proves the best answer optimal.
"""
