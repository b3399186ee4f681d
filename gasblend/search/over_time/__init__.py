"""The search for the best plan over a horizon."""
