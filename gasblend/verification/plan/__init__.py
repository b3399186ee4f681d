"""The check of a plan over time: each step as a steady network, and what links the steps."""
