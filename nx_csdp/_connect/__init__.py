"""Connect a factor, improve the result, and tighten its bound."""
