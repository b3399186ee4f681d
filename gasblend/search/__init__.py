"""The search over starts, directions and modes."""
