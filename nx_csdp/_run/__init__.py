"""One run: its options and deadline, its best answer and bound, its rounds, and its reports."""
