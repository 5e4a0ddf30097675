"""NetworkX's side of the package.

``import networkx`` loads `hook` and `functions` before it is itself complete. So those two import
nothing at the top but the standard library.
"""
