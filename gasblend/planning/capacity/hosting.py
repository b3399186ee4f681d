"""The table of capacities: one row for each junction, or one for a set of sites."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

from gasblend.api import CaseLike, load, warn
from gasblend.case.cards import Card
from gasblend.case.files import StrPath
from gasblend.case.findings import (
    CaseError,
    UsageError,
    did_you_mean,
    error,
    refuse_errors,
    show,
)
from gasblend.case.limits import LIMIT_TYPES
from gasblend.case.members import path_keys
from gasblend.case.posing import without_prices
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.tables import live_tables
from gasblend.changes.scenarios import with_scenario
from gasblend.checks.checker import check_case
from gasblend.digest import case_digest
from gasblend.gas.gases import gases_of
from gasblend.options import DEFAULT_GAP, SolveOptions
from gasblend.planning.capacity.figures import Figures, is_nothing, start_of
from gasblend.planning.capacity.probe import DEMAND, Figure, with_probes
from gasblend.planning.scan import Question, Row, Scan, run_scan
from gasblend.study.workers import open_workers
from gasblend.units.display import Unit, display_of
from gasblend.verification.origins import add_origins
from gasblend.views.scans import capacity_card

if TYPE_CHECKING:
    from gasblend.study.journal import Progress

CHUNKS = 32
"""Enough to share among workers and to resume from, and few enough to share their set-up."""
PROVED = "globally_optimal"
UNSOLVED = ("infeasible", "no_solution")
OUT_OF_SERVICE = "The junction is out of service."
_SHARE = re.compile(r"(?<=: )[0-9.]+(?:e[-+][0-9]+)?(?=; |$)")
"""An amount in the text of a split."""


@dataclass(frozen=True)
class CapacityQuestion(Question):
    at: tuple[str, ...] = ()
    joint: bool = False
    globally: bool = False
    gap: float = DEFAULT_GAP
    time_limit: float | None = None

    @property
    def options(self) -> SolveOptions:
        return SolveOptions(globally=self.globally, gap=self.gap, time_limit=self.time_limit)

    def check(self, case: Case) -> None:
        """Refuse bad options and unknown junctions, once for all scenarios."""
        _ = self.options
        if unknown := [name for name in self.at if name not in case.junction]:
            raise CaseError(
                error(
                    "unknown-junction",
                    (),
                    f"The case has no junction {show(name)}.{did_you_mean(name, case.junction)}",
                )
                for name in unknown
            )

    def chunks(self, case: Case) -> list[list[str]]:
        refuse_errors(check_case(without_prices(case)))
        if self.joint:
            return [[" + ".join(dict.fromkeys(self.at)) or "all junctions"]]
        names = list(dict.fromkeys(self.at or case.junction))
        size = math.ceil(len(names) / CHUNKS)
        return [names[start : start + size] for start in range(0, len(names), size)]

    def prepare(self, case: Case) -> Any:
        return start_of(case, self.sites(case), self.options)

    def sites(self, case: Case, name: str | None = None) -> list[str]:
        """Those of one row or of all, if they are in service."""
        live = live_tables(case)["junction"].positions
        named = (self.at or live) if self.joint or name is None else [name]
        return [site for site in dict.fromkeys(named) if site in live]

    def rows(self, case: Case, names: list[str], prepared: Any) -> Iterator[Row]:
        figures, gases = Figures(case, prepared, self.options), gases_of(case)
        heating = gases.calorific_value.at(gases.with_hydrogen(1.0))
        for name in names:
            if sites := self.sites(case, name):
                row = _row(figure := figures.at(sites), prepared)
                if self.joint and row["injection"]:
                    row["split"] = _split(case, sites, figure.result)
            else:
                path = f"junction.{self.at[0] if self.joint else name}.status"
                row = {"injection": 0.0, "limited_by": path, "status": PROVED, "bound": 0.0}
                row["message"] = OUT_OF_SERVICE
            yield {"junction": name, "energy": heating * row["injection"], **row}


class Capacity(Scan):
    """The most pure hydrogen that can enter, in kg/s and MJ/s, and the limit that sets it."""

    kind = "capacity"
    fields: ClassVar[Mapping[str, type]] = {
        "junction": str,
        "injection": float,
        "energy": float,
        "limited_by": str,
        "status": str,
        "bound": float,
        "message": str,
    }
    units: ClassVar[Mapping[str, str]] = {"injection": "kg/s", "energy": "MJ/s", "bound": "kg/s"}

    @property
    def columns(self) -> tuple[str, ...]:
        return (*super().columns, "split") if self.provenance.get("joint") else super().columns

    def shown_units(self) -> dict[str, Unit]:
        display = display_of(self.case)
        flow = display.loose("kg/s").of(gases_of(self.case).with_hydrogen(1.0))
        return {"injection": flow, "energy": display.loose("MJ/s"), "bound": flow}

    def shown(self, row: Row) -> Row:
        if not row.get("split"):
            return super().shown(row)
        flow = self.shown_units()["injection"]
        split = _SHARE.sub(lambda amount: flow.figure(float(amount[0]), 7), row["split"])
        return super().shown(row) | {"split": split}

    def severity(self, row: Row) -> Any:
        return row["status"] in UNSOLVED, -row["injection"]

    def _card(self, is_brief: bool = False) -> Card:
        return capacity_card(self.case, self.rows, self.shown_units())

    def result(self, junction: str | None = None, scenario: str | None = None) -> Result:
        """The verified state behind a row, found anew. Its ``case`` has the injecting receipt.

        The junction may be left out if there is one row. The scenario is by default the worst.
        """
        worst = {row["junction"]: row.get("scenario") for row in self.rows}
        if junction is None and len(worst) == 1:
            junction = next(iter(worst))
        if junction is None or junction not in worst:
            advice = did_you_mean(str(junction), worst)
            raise UsageError(f"Name the junction of a row, not {junction!r}.{advice}")
        scenario = worst[junction] if scenario is None else scenario
        case = self.case if scenario is None else with_scenario(self.case, scenario)
        question = CapacityQuestion(*map(self.provenance.get, CapacityQuestion.__match_args__))  # type: ignore[arg-type]
        if not (sites := question.sites(case, junction)):
            return Result(status="infeasible", message=OUT_OF_SERVICE, case=case)
        start = self.prepared[scenario]
        result = Figures(case, start, question.options).at(sites).result
        assert result.case is not None
        state = {t: {k: dict(row) for k, row in rows.items()} for t, rows in result.state.items()}
        if state:
            add_origins(result.case, state)
        details = {"case_name": case.name, "case_digest": case_digest(result.case)}
        message = result.message if state or "state" in start else _failure(result, start)
        return replace(result, state=state, message=message, provenance=result.provenance | details)


def capacity(
    source: CaseLike,
    at: str | Iterable[str] | None = None,
    *,
    joint: bool = False,
    scenario: str | None = None,
    globally: bool = False,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    jobs: int = 1,
    scheduler: Any = None,
    output: StrPath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Capacity:
    """The most pure hydrogen that can enter at each junction, or at each of those named.

    Every delivery takes its fixed, else nominal, else highest amount, the other hydrogen receipts
    give their minimum, and every limit is kept. Prices play no part. With ``joint``, there is one
    row, for the sites together. Without ``scenario``, a row is that of the worst scenario.
    ``time_limit`` is for each row. With ``output``, an interrupted scan resumes.
    """
    names = () if at is None else at if isinstance(at, Iterable) else [at]
    sites = (names,) if isinstance(names, str) else tuple(map(str, names))
    if at is not None and not sites:
        raise UsageError("at names no junction. Leave it out to ask for all of them.")
    case = load(source, scenario=scenario)
    question = CapacityQuestion(sites, joint, globally, gap, time_limit)
    question.check(case)
    warn(check_case(without_prices(case)))
    with open_workers(jobs, scheduler) as workers:
        return run_scan(Capacity, question, case, workers, output, progress)


def _row(figure: Figure, start: dict[str, Any]) -> Row:
    result = figure.result
    if not result.solved and "state" in start:
        return {"injection": 0.0, "status": "no_solution", "message": result.message}
    if not result.solved:
        row = {"injection": 0.0, "limited_by": start["limited_by"], "status": result.status}
        return row | {"message": _failure(result, start)}
    amount = figure.injection
    remarks = [_reason(figure.limited_by or DEMAND, amount)]
    remarks += [result.message] * (result.status != PROVED)
    if "state" not in start:
        remarks.append("The case needs hydrogen: no state was found without any.")
    return {
        "injection": amount,
        "limited_by": figure.limited_by,
        "status": result.status,
        "bound": 0.0 if result.status == PROVED and not amount else result.bound,
        "message": " ".join(filter(None, remarks)) or None,
    }


def _failure(result: Result, start: dict[str, Any]) -> str:
    verdict = "No state meets" if result.status == "infeasible" else "No state was found that meets"
    lead = f"{verdict} the full demand within the limits, with or without hydrogen here."
    return f"{lead} {start['message']}".rstrip()


def _reason(path: str, amount: float) -> str | None:
    if path == DEMAND:
        if amount:
            return "No limit holds hydrogen back: it meets all the demand that it can reach."
        return "Nothing fits: hydrogen from here reaches no demand that is left to meet."
    if amount:
        return None
    table, name, field = path_keys(path)
    words = f"the {LIMIT_TYPES[field].words} of {table} {name}"
    return f"Nothing fits: any hydrogen from here would break {words}."


def _split(case: Case, sites: list[str], result: Result) -> str:
    amounts = (result.state["receipt"][probe]["injection"] for probe in with_probes(case, sites)[1])
    used = (each for each in zip(sites, amounts, strict=True) if not is_nothing(each[1], result))
    return "; ".join(f"{site}: {amount:.7g}" for site, amount in used)
