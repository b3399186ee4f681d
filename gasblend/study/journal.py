"""The finished work of a sweep or a scan, kept beside its output until the table is written."""

import hashlib
import json
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from gasblend.case.findings import CaseError, error
from gasblend.study.workers import Lost, Task, Workers


class Progress(NamedTuple):
    done: int
    total: int
    remark: str = ""


class Schedule(Protocol):
    """Which tasks can run, and the table that the finished ones make."""

    rows: dict[Any, Any]

    def next_key(self) -> Any: ...
    def task(self, key: Any) -> Task: ...
    def finish(self, key: Any, outcome: Any) -> None: ...
    def table(self) -> Any: ...


def journal_path(output: Path) -> Path:
    return output.with_name(f"{output.name}.resume")


def partial_path(output: Path) -> Path:
    return output.with_name(f"{output.name}.partial.csv")


class Journal:
    """A line for each task. Every line names its sweep, so that no other can take it up."""

    def __init__(self, output: Path, identity: Any) -> None:
        self.path = journal_path(output)
        self._mark = hashlib.sha256(json.dumps(identity).encode()).hexdigest().encode() + b" "

    def read(self) -> dict[tuple[Any, ...], Any]:
        outcomes = {}
        try:
            with self.path.open("rb") as file:
                for line in file:
                    if not line.startswith(self._mark):
                        continue
                    check, _, text = line[len(self._mark) :].rstrip().partition(b" ")
                    if check == _checksum(text):  # A killed process leaves half a line.
                        key, outcome = json.loads(text)
                        outcomes[tuple(key)] = outcome
        except FileNotFoundError:
            pass
        except OSError as problem:
            raise self._refusal(problem) from None
        return outcomes

    def add(self, key: tuple[Any, ...], outcome: Any) -> None:
        text = json.dumps([key, outcome], separators=(",", ":")).encode()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(b"\n" + self._mark + _checksum(text) + b" " + text)
        except OSError as problem:
            raise self._refusal(problem) from None

    def _refusal(self, problem: OSError) -> CaseError:
        message = f"Cannot keep finished points in {self.path}: {problem.strerror}."
        return CaseError(error("unwritable-file", (), message))


def _checksum(text: bytes) -> bytes:
    return hashlib.sha256(text).hexdigest()[:8].encode()


class Keeper:
    """The journal that the work resumes from, and a readable table of its rows so far."""

    def __init__(self, output: Path, identity: Any) -> None:
        self.output, self.journal = output, Journal(output, identity)
        self.earlier = self.journal.read()
        self.was_used, self.due = False, 0.0

    def take(self, key: tuple[int, ...]) -> Any:
        self.was_used = True
        return self.earlier.pop(key)

    def show(self, schedule: Schedule) -> None:
        """Rewriting a long table takes time, of which it gets a fiftieth."""
        began = time.monotonic()
        if schedule.rows:
            with suppress(CaseError):  # A spreadsheet program may have the file open.
                schedule.table().save(partial_path(self.output))
        self.due = time.monotonic() + 50 * (time.monotonic() - began)

    def finish(self, table: Any) -> None:
        table.save(self.output)
        for path in (self.journal.path, partial_path(self.output)):
            with suppress(OSError):
                path.unlink()


def work_through(
    schedule: Schedule, workers: Workers, keeper: Keeper | None, tell: Callable[[str], None]
) -> None:
    """Run the tasks that the journal lacks. An interruption leaves a table of the rows so far."""
    running = 0
    try:
        while True:
            while workers.has_room() and (key := schedule.next_key()) is not None:
                if keeper is not None and key in keeper.earlier:
                    schedule.finish(key, keeper.take(key))
                else:
                    workers.submit(schedule.task(key))
                    running += 1
            tell("")
            if not running:
                return
            done, outcome = workers.next_done(tell)
            running -= 1
            if keeper is not None and not isinstance(outcome, Lost):
                keeper.journal.add(done, outcome)
            schedule.finish(done, outcome)
            if keeper is not None and time.monotonic() >= keeper.due:
                keeper.show(schedule)
    except BaseException:
        if keeper is not None:
            keeper.show(schedule)
        raise
