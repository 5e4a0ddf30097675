"""The weights as integer costs, and the scans that price them."""
