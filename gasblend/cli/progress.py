"""A status line for long work."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gasblend.cli.output import say

if TYPE_CHECKING:
    from gasblend.study.journal import Progress

BAR_WIDTH = 24


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yields a function that shows what is going on, once the work has lasted a while.

    A terminal gets one line that is rewritten; a log gets a line every ten seconds.
    """
    began, is_terminal = time.monotonic(), sys.stderr.isatty()
    due, width = 1.0 if is_terminal else 10.0, 0

    def show(text: str) -> None:
        nonlocal due, width
        elapsed = time.monotonic() - began
        if elapsed >= due:
            line = f"{elapsed:.0f} s: {text}"
            if is_terminal:
                say(f"\r{line:{width}}", nl=False, err=True)
                due, width = elapsed + 0.1, max(width, len(line))
            else:
                say(line, err=True)
                due = elapsed + 10.0

    try:
        yield show
    finally:
        if width:
            say(f"\r{'':{width}}\r", nl=False, err=True)


@contextmanager
def progress_bar(things: str) -> Iterator[Callable[[Progress], None]]:
    with status_line() as show:

        def draw(progress: Progress) -> None:
            done, total, remark = progress
            bar = ("#" * (BAR_WIDTH * done // total)).ljust(BAR_WIDTH, ".")
            show(f"[{bar}] {done:,} of {total:,} {things}" + f"; {remark}" * bool(remark))

        yield draw
