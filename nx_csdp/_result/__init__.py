"""What the caller gets back, and what can be done with it."""
