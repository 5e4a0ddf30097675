"""Build a first connected subgraph."""
