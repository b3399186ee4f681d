"""Bounds on the objective: a polyhedral relaxation, bound tightening and branching."""
