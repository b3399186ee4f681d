"""The finished work of a sweep, kept beside its output until the table is written."""

import hashlib
import json
from pathlib import Path
from typing import Any

from gasblend.case.findings import CaseError, error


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
