"""What a page gains over time: the steps of its slider, and the section on the horizon."""

import base64
from dataclasses import replace
from typing import Any

import numpy as np

from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.figures import png_of
from gasblend.report.horizon import account, clock_of, replay_text
from gasblend.report.panels import draw_panels
from gasblend.report.sections import Section
from gasblend.report.tables import Table
from gasblend.report.wording import span, told
from gasblend.units.display import display_of

MOST_FRAMES, MOST_VALUES = 200, 250_000
"""A page holds no more steps than the first, nor more of their values than the second."""


def frames_of(result: Result) -> list[int]:
    """Evenly spread steps, with the first and the last."""
    steps = clock_of(result).steps
    count = min(steps, MOST_FRAMES, max(MOST_VALUES // len(result.series), 2))
    return np.linspace(1, steps, count).round().astype(int).tolist()


def horizon_section(case: Case, result: Result) -> Section:
    display, (steps, *sums) = display_of(case), account(case, result)
    if result.problem == "market" and result.objective is not None:
        duration = clock_of(result).duration
        gain = told(display.loose("$"), result.objective * duration, 4)
        sums.insert(0, f"Over {span(duration)}, the plan is worth {gain}.")
    return Section("horizon", "Over time", [*sums, *filter(None, [replay_text(result)]), steps], [])


def panels_image(case: Case, result: Result) -> str:
    """A PNG in Base64, whose size does not grow with the horizon."""
    return base64.b64encode(png_of(draw_panels(case, result)[0].figure.figure, 150)).decode()


def first_frame(table: Table) -> Table:
    """Of a table whose columns hold the cells of each step in turn."""
    count = len(table.keys)
    return replace(table, columns=[replace(c, cells=c.cells[:count]) for c in table.columns])


def changing_cells(table: Table, frames: int) -> list[Any]:
    """The number and all the cells of each column that is not the same in every step."""
    count = len(table.keys)
    return [
        (number, column.cells)
        for number, column in enumerate(table.columns)
        if column.cells not in (column.cells[:count], column.cells[:count] * frames)
    ]
