"""Turn what the caller gives into a `Problem`, or say what is wrong with it."""
