"""Dispatch and locational prices for hydrogen blending in gas pipelines."""

import lazy_loader

# Each name in __init__.pyi is imported on first use, so that validating never loads a solver.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
