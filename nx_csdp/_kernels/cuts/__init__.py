"""Flows, and the search for the cuts that a fractional point breaks."""
