"""Many points at once, in doubles."""
