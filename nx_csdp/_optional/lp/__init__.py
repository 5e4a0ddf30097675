"""Two solvers of one linear programme: exact and small, or approximate and large."""
