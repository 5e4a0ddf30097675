"""`Solution`, with its conversions, routes and pictures, and the caller's callback."""
