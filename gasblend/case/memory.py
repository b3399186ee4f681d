"""Keeping the garbage collector out of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def paused_gc() -> Iterator[None]:
    """Making many long-lived objects triggers collections that free nothing.

    The pause holds for the whole process, so it is kept to reading, checking, writing and building
    a model, which on 10,000 junctions and more take 1.2 to 2 times as long without it.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
