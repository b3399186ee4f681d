"""The candidates of least cost with which a network meets its demand."""
