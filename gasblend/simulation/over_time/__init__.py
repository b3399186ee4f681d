"""A simulation over time: implicit steps for the pressures, and batches for the gas."""

from gasblend.simulation.over_time.run import replay, simulate_over_time

__all__ = ["replay", "simulate_over_time"]
