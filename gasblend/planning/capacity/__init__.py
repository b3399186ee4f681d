"""Hosting capacity: the most pure hydrogen that can enter at a junction."""
