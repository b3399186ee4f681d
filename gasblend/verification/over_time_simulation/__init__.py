"""The equations and limits of a simulation over time, for many moments at once."""
