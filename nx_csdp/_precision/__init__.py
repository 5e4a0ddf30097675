"""Solve a request at the precision that its answer calls for.

A search first runs on weights that are rounded to 64-bit integer costs. If those are too coarse to
prove its answer, `wide.py` goes on under *exact costs*, which are integers of any size.
"""
