"""The series and the interior of a simulation, read back as arrays."""

RATES = frozenset(
    ("flow", "inflow", "outflow", "injection", "withdrawal", "power", "fuel", "energy")
)
"""The series of these fields are means over a step. The others are states at its end."""
AT_ONCE = 200_000
"""About so many values are worked on together, which keeps the memory small."""
