"""Find the cuts that a point breaks."""
