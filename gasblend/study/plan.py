"""What every task of a sweep is told: the case, the fields to set, and the columns to fill."""

from dataclasses import dataclass
from typing import Any

from gasblend.case.directions import with_free_directions
from gasblend.case.edit import edit
from gasblend.case.findings import CaseError, has_errors
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.checks.shedding import check_posed
from gasblend.options import SolveOptions
from gasblend.study.axes import Values, fields_of, is_factor, value_at
from gasblend.study.columns import Column, values_in

Row = list[Any]
"""The status, the objective, the results, the largest residual, the binding limits, a message."""
INVALID = "invalid"
FAULT = "fault"
"""The status of a point whose process died, which says nothing about its case."""


@dataclass(frozen=True)
class Plan:
    case: Case
    names: tuple[str, ...]
    along: int
    columns: tuple[Column, ...]
    options: SolveOptions

    def case_at(self, point: Values) -> Case:
        """The checked case of a point, or CaseError."""
        changes: dict[str, Any] = {}
        for name, value in zip(self.names, point, strict=True):
            if is_factor(name):
                for keys in fields_of(self.case, name):
                    changes[".".join(keys)] = value * value_at(self.case, keys)
            else:
                changes[name] = value
        # Editing only the tables that change is several times as fast.
        parts = {path.partition(".")[0] for path in changes}
        edited = edit(Case(**{part: getattr(self.case, part) for part in parts}), changes)
        case = self.case.replace(**{part: getattr(edited, part) for part in parts})
        if self.options.free_direction:
            case = with_free_directions(case)
        if has_errors(findings := check_posed(case, self.options)):
            raise CaseError(finding for finding in findings if finding.severity == "error")
        return case

    def row(self, result: Result) -> Row:
        if not result.solved:
            return self.empty_row(result.status, result.message)
        binding = "; ".join(limit.path for limit in result.binding) or None
        return [
            result.status,
            result.objective,
            *values_in(result, self.columns),
            result.max_residual,
            binding,
            result.message,
        ]

    def empty_row(self, status: str, message: str | None) -> Row:
        return [status, *[None] * (len(self.columns) + 3), message]


def describe_errors(problem: CaseError) -> str:
    first, more = problem.findings[0], len(problem.findings) - 1
    text = f"{first.path}: {first.message}" if first.path else first.message
    return f"{text} [{first.code}]" + (f" (and {more} more)" if more else "")
