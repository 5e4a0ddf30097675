"""Find the cuts that a point violates. `separation.py` lists the separators and runs them."""
