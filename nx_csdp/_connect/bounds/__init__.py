"""Bound the cost of any connected subgraph."""
