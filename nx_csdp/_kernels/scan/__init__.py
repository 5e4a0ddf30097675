"""Sources of weights, scans of them for the edges of least slack, and first duals."""
