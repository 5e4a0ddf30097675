"""Solve a request at the precision that its answer calls for."""
