"""The connected search where nodes may be left out. `loop.py` is its entry."""
