"""A scan: one question about many components, in every scenario, answered in chunks of rows."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from gasblend._version import __version__
from gasblend.case.cards import Summarised
from gasblend.case.files import StrPath
from gasblend.case.findings import CaseError, Finding
from gasblend.case.records import Case
from gasblend.case.series import require_steady
from gasblend.changes.scenarios import in_scenario, scenario_cases
from gasblend.digest import case_digest
from gasblend.study.journal import Keeper, Progress, work_through
from gasblend.study.plan import FAULT
from gasblend.study.table import check_table_path, save_rows, table_document
from gasblend.study.workers import Lost, Task, Workers
from gasblend.units.display import Unit

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Row = dict[str, Any]
"""JSON data by column. A column that is left out is blank."""


@dataclass(frozen=True, repr=False)
class Scan(Summarised):
    """The answers of a scan. ``table`` has the worst scenario's row for each component."""

    kind: ClassVar[str]
    """Names the sheet and the JSON format."""
    fields: ClassVar[Mapping[str, type]]
    """Each column's type. The first names the row; ``status`` and ``message`` are among them."""
    units: ClassVar[Mapping[str, str]]
    """Of the columns of numbers."""

    case: Case = field(repr=False)
    all_rows: list[Row] = field(repr=False)
    """Of every scenario, which each names in ``scenario``; that is None in a case without any."""
    prepared: dict[str | None, Any] = field(default_factory=dict, repr=False)
    """What ``Question.prepare`` found, by scenario."""
    provenance: dict[str, Any] = field(default_factory=dict, repr=False)

    def severity(self, row: Row) -> Any:
        """Of a component's rows, the one for which this is greatest is the worst."""
        raise NotImplementedError

    def shown_units(self) -> dict[str, Unit]:
        """By column of numbers, the unit that the case shows it in."""
        raise NotImplementedError

    def shown(self, row: Row) -> Row:
        """A row in those units."""
        return row | {name: unit.number(row.get(name)) for name, unit in self.shown_units().items()}

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of ``table``."""
        return (*self.fields, "scenario") if self.case.scenario else tuple(self.fields)

    @property
    def rows(self) -> list[Row]:
        """The worst row of each component. One whose process died may hide a worse, so it wins."""
        groups: dict[str, list[Row]] = {}
        for row in self.all_rows:
            groups.setdefault(row[self.columns[0]], []).append(row)
        return [
            faults[0]
            if (faults := [row for row in rows if row["status"] == FAULT])
            else max(rows, key=self.severity)
            for rows in groups.values()
        ]

    @property
    def table(self) -> pd.DataFrame:
        """The ``rows``, in the format's units, which ``attrs["units"]`` names."""
        return self._frame(self.rows)

    @property
    def by_scenario(self) -> pd.DataFrame:
        """A row for each component in each scenario."""
        return self._frame(self.all_rows)

    def save(self, path: StrPath) -> list[Finding]:
        """Write .csv, .xlsx or .json; return what did not fit. JSON holds every scenario.

        A workbook is in the case's units. A CSV file has those after the format's, unless ``si``.
        """
        kind, columns, cells, extras = self._parts()
        suffix, units = Path(path).suffix.lower(), self.shown_units()
        if self.case.units != "si" and suffix in (".csv", ".xlsx"):
            is_beside = suffix == ".csv"
            names = [name for name in columns if name in units or not is_beside]
            headings = [units[name].heading(name) if name in units else name for name in names]
            shown = [[row.get(name) for name in names] for row in map(self.shown, self.rows)]
            columns = [*columns, *headings] if is_beside else headings
            cells = [a + b for a, b in zip(cells, shown, strict=True)] if is_beside else shown
        return save_rows(path, kind, columns, cells, extras)

    def plot(self, path: StrPath | None = None, *, layout: str = "auto") -> Figure | None:
        """Return the map, or write it as .png, .svg or .pdf, or with the table as an .html page."""
        from gasblend.report.api import Exhibit
        from gasblend.report.scans import parse_scan

        shown = Exhibit(self.case, None, [parse_scan(self.to_dict())])
        if path is None:
            return shown.draw(layout=layout)
        shown.write(path, layout=layout)
        return None

    def to_dict(self) -> dict[str, Any]:
        """The JSON document."""
        return table_document(*self._parts())

    def extras(self) -> dict[str, Any]:
        """What the JSON document holds beside its rows."""
        scenarios = {"by_scenario": self.all_rows} if self.case.scenario else {}
        return {"provenance": self.provenance, **scenarios}

    def _parts(self) -> tuple[str, Sequence[str], list[list[Any]], dict[str, Any]]:
        return f"gasblend-{self.kind}", self.columns, self._cells(self.rows), self.extras()

    def _cells(self, rows: list[Row]) -> list[list[Any]]:
        return [[row.get(column) for column in self.columns] for row in rows]

    def _frame(self, rows: list[Row]) -> pd.DataFrame:
        import pandas as pd

        from gasblend.views.frames import with_units

        frame = pd.DataFrame(self._cells(rows), columns=list(self.columns))
        frame = frame.astype({name: float for name, kind in self.fields.items() if kind is float})
        return with_units(frame, self.units, self.case)


@dataclass(frozen=True)
class Question(ABC):
    """What a scan asks. Its fields are JSON data, by which an interrupted scan is known again.

    Each method gets the case of one scenario. An answer depends on the arguments alone, so that
    neither the number of workers nor an interruption changes the table.
    """

    @abstractmethod
    def chunks(self, case: Case) -> list[list[str]]:
        """The rows' names, in groups that share a model. CaseError if the case is unfit."""

    def prepare(self, case: Case) -> Any:
        """JSON data that every chunk needs, such as a solution to start from."""
        return None

    @abstractmethod
    def rows(self, case: Case, names: list[str], prepared: Any) -> Iterator[Row]:
        """A row for each name, in any order."""


Answers = TypeVar("Answers", bound=Scan)
Key = tuple[int, int]
"""The numbers of a scenario and of a chunk."""
_PREPARE = -1


def run_scan(
    kind: type[Answers],
    question: Question,
    case: Case,
    workers: Workers,
    output: StrPath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Answers:
    """With ``output``, the table is written there, and an interrupted scan resumes."""
    require_steady(case)
    keeper = None
    if output is not None:
        check_table_path(output)
        keeper = Keeper(Path(output), [__version__, kind.kind, case.to_dict(), asdict(question)])
    schedule = _Schedule(kind, question, case, progress, workers.is_remote)
    work_through(schedule, workers, keeper, schedule.tell)
    answers = schedule.table()
    answers.provenance.update(
        {"case_name": case.name, "case_digest": case_digest(case), **asdict(question)},
        gasblend=__version__,
        resumed=bool(keeper and keeper.was_used),
    )
    if keeper is not None:
        keeper.finish(answers)
    return answers


class _Schedule:
    """A scenario is prepared first, and then its chunks can run."""

    def __init__(
        self,
        kind: type[Scan],
        question: Question,
        case: Case,
        progress: Callable[[Progress], None] | None,
        is_remote: bool,
    ) -> None:
        self.kind, self.question, self.case = kind, question, case
        self.progress, self.is_remote = progress, is_remote
        cases: Mapping[Any, Case] = scenario_cases(case) or {None: case}
        self.names, self.cases = list(cases), list(cases.values())
        self.chunks = _chunks(question, case, cases)
        self.total = sum(len(chunk) for chunks in self.chunks for chunk in chunks)
        self.rows: dict[Key, list[Row]] = {}
        self._prepared: dict[int, Any] = {}
        self._ready = deque((number, _PREPARE) for number in range(len(cases)))
        self._done = self._under_way = 0

    def tell(self, remark: str = "") -> None:
        if self.progress is not None and self.total:
            self.progress(Progress(self._done + self._under_way, self.total, remark))

    def next_key(self) -> Key | None:
        return self._ready.popleft() if self._ready else None

    def task(self, key: Key) -> Task:
        number, chunk = key
        if chunk == _PREPARE:
            return Task(key, self.question.prepare, (self.cases[number],))
        work = self.cases[number], self.chunks[number][chunk], self._prepared[number]
        return Task(key, _answer, (self.question, work, None if self.is_remote else self._count))

    def finish(self, key: Key, outcome: Any) -> None:
        number, chunk = key
        is_lost = isinstance(outcome, Lost)
        if chunk == _PREPARE:
            keys = [(number, each) for each in range(len(self.chunks[number]))]
            if is_lost:
                for each in keys:
                    self.finish(each, outcome)
            else:
                self._prepared[number] = outcome
                self._ready += keys
            return
        names, first = self.chunks[number][chunk], next(iter(self.kind.fields))
        if is_lost:
            outcome = [{first: name, "status": FAULT, "message": Lost.message} for name in names]
        found = {row[first]: row | {"scenario": self.names[number]} for row in outcome}
        self.rows[key] = [found[name] for name in names]
        self._done, self._under_way = self._done + len(names), 0

    def table(self) -> Any:
        """Of the rows so far."""
        rows = [row for key in sorted(self.rows) for row in self.rows[key]]
        prepared = {self.names[n]: self._prepared[n] for n in sorted(self._prepared)}
        return self.kind(self.case, rows, prepared)

    def _count(self) -> None:
        self._under_way += 1
        self.tell()


def _chunks(question: Question, case: Case, cases: Mapping[Any, Case]) -> list[list[list[str]]]:
    """The faults of all scenarios come at once."""
    chunks, findings = [], []
    for name, each in cases.items():
        try:
            chunks.append(question.chunks(each))
        except CaseError as problem:
            found = problem.findings
            findings += found if name is None else in_scenario(case, name, found)
    if findings:
        raise CaseError(findings)
    return chunks


def _answer(
    question: Question, work: tuple[Case, list[str], Any], count: Callable[[], None] | None
) -> list[Row]:
    rows = []
    for row in question.rows(*work):
        rows.append(row)
        if count is not None:
            count()
    return rows
