"""Ctrl-C while a solver runs, which would swallow the exception."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_interrupt(note: Callable[[], None]) -> Iterator[None]:
    """Call ``note`` in place of raising, unless the program has a handler of its own."""
    usual, is_main = (
        signal.default_int_handler,
        threading.current_thread() is threading.main_thread(),
    )
    if is_ours := is_main and signal.getsignal(signal.SIGINT) is usual:
        signal.signal(signal.SIGINT, lambda *_: note())
    try:
        yield
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, usual)
