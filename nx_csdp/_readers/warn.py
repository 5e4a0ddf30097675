"""Warnings that point at the caller's own line."""

import sys
import warnings


def warn(message: str) -> None:
    """Warn at the first frame that is neither ours nor NetworkX's."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("nx_csdp", "networkx")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)
