"""The state of one run: its options and deadline, its best answer and bound, and its reports."""
