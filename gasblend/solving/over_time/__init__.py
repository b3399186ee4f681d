"""Solving a case with series."""
