"""The two ways to solve a `Model`: the simplex method, and a first-order method."""
