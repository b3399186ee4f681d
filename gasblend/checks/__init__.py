"""The checks of a case that need no solver. Those of its graph are in ``topology``."""
