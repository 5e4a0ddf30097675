"""The exact factor: the best subgraph with the given degrees, connected or not."""
