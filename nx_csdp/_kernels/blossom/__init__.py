"""The blossom algorithm: its state, its alternating trees, and the matcher that drives them."""
