"""Reductions: each turns a request into a simpler one, and its answer back."""
