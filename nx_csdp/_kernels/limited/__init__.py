"""The moves of the search under limits."""
