"""Seeded inputs and requests that the tests and the benchmarks share."""
