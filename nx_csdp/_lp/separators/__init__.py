"""Find the cuts that a point violates. `separation.py` lists the separators and runs them.

A *point* is a fractional solution of the linear programme. cut(S) is its sum on the edges that
leave a set of nodes S, and the set's *need* is the least cut(S) that any answer can have.
"""
