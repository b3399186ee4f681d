"""A step in time as a steady network, whose segments hold gas."""
