"""Improve a connected subgraph."""
