"""The scan of outages, and its table."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from gasblend.api import CaseLike, load, warn
from gasblend.case.cards import Card
from gasblend.case.directions import flow_range
from gasblend.case.edit import with_wildcards
from gasblend.case.files import StrPath
from gasblend.case.findings import Finding, UsageError, did_you_mean, refuse_errors, show
from gasblend.case.parser import in_service
from gasblend.case.posing import without_prices
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables, supplier_tables
from gasblend.changes.scenarios import scenario_cases
from gasblend.checks.shedding import check_posed
from gasblend.model.modes import Key
from gasblend.options import SolveOptions
from gasblend.planning.outages.definition import Answer, Outage, Study
from gasblend.planning.outages.search import OutageSearch
from gasblend.planning.outages.series import series_of
from gasblend.planning.scan import Question, Row, Scan, run_scan
from gasblend.policy import POLICY
from gasblend.study.journal import Progress
from gasblend.study.workers import open_workers
from gasblend.units.display import Unit, display_of
from gasblend.views.scans import outages_card

if TYPE_CHECKING:
    import pandas as pd


class Outages(Scan):
    """What ``outages`` found: in ``table``, a row for each outage, with the worst first."""

    kind = "outages"
    fields: ClassVar[dict[str, type]] = {
        "component": str,
        "status": str,
        "unserved_energy": float,
        "cut_off": str,
        "shed": str,
        "shed_energy": float,
        "added_energy": float,
        "limits": str,
        "is_proved": bool,
        "message": str,
    }
    units: ClassVar[dict[str, str]] = {name: "MJ/s" for name in fields if name.endswith("_energy")}

    def shown_units(self) -> dict[str, Unit]:
        energies = (name for name in self.fields if name.endswith("_energy"))
        return dict.fromkeys(energies, display_of(self.case).loose("MJ/s"))

    def severity(self, row: Row) -> float:
        """Nothing is worse than a network that cannot be run at all."""
        energy = row.get("unserved_energy")
        return math.inf if energy is None else float(f"{energy:.7g}")

    @property
    def rows(self) -> list[Row]:
        return sorted(super().rows, key=lambda row: (-self.severity(row), row["component"]))

    @property
    def intact_rows(self) -> list[Row]:
        """``intact`` as plain dicts."""
        return [found["row"] | {"scenario": name} for name, found in self.prepared.items()]

    @property
    def intact(self) -> pd.DataFrame:
        """What the network lacks with nothing out, in each scenario."""
        return self._frame(self.intact_rows).drop(columns=["component", "added_energy"])

    def _card(self, is_brief: bool = False) -> Card:
        return outages_card(self.case, self.rows, self.shown_units())

    def extras(self) -> dict[str, Any]:
        return super().extras() | {"intact": self.intact_rows}


@dataclass(frozen=True)
class OutageQuestion(Question):
    components: tuple[str, ...] = ()
    """Patterns; none stands for every edge and supplier."""
    free_direction: bool = False
    time_limit: float | None = None

    @property
    def options(self) -> SolveOptions:
        return SolveOptions(
            free_direction=self.free_direction, time_limit=self.time_limit, shed=True
        )

    def findings(self, case: Case) -> list[Finding]:
        return check_posed(without_prices(case), self.options)

    def check(self, case: Case) -> None:
        """Each pattern must name something that is in service, in some scenario."""
        cases = list(scenario_cases(case).values()) or [case]
        known = {name: key for each in cases for name, key in _fallible(each).items()}
        for pattern in (each for each in self.components if not _matching(each, known)):
            advice = did_you_mean(pattern, known) or " Name one as in pipe.P1 or receipt.*."
            raise UsageError(
                f"No edge, supplier or junction in service is {show(pattern)}.{advice}"
            )

    def chunks(self, case: Case) -> list[list[str]]:
        """A series stays together, since one answer serves all its members."""
        refuse_errors(self.findings(case))
        known, groups = _fallible(case), series_of(self.options.as_posed(case))
        named = (name for pattern in self.components for name in _matching(pattern, known))
        every = (name for name, (table, _) in known.items() if table != "junction")
        series: dict[Key, list[str]] = {}
        for name in dict.fromkeys(named if self.components else every):
            series.setdefault(groups.find(known[name]), []).append(name)
        chunks: list[list[str]] = []
        for names in series.values():
            if not chunks or len(chunks[-1]) >= POLICY.outages_at_once(len(case.junction)):
                chunks.append([])
            chunks[-1] += names
        return chunks

    def prepare(self, case: Case) -> dict[str, Any]:
        intact = Outage(Study(case, self.options), None)
        found = intact.afresh()
        return {"row": intact.row(found), "answer": found._asdict()}

    def rows(self, case: Case, names: list[str], prepared: Any) -> Iterator[Row]:
        known, before = _fallible(case), prepared["row"].get("unserved_energy")
        keys, intact = [known[name] for name in names], Answer(**prepared["answer"])
        search = OutageSearch(Study(case, self.options), intact, set(keys))
        for row in map(search.row, keys):
            if before is not None and "unserved_energy" in row:
                row["added_energy"] = row["unserved_energy"] - before
            yield row


def outages(
    source: CaseLike,
    components: str | Iterable[str] | None = None,
    *,
    scenario: str | None = None,
    free_direction: bool = False,
    time_limit: float | None = None,
    jobs: int = 1,
    scheduler: Any = None,
    output: StrPath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Outages:
    """Take each edge and supplier out in turn, and rank them by the energy left unserved.

    ``components`` names some, as in ``"pipe.P1"`` or ``["compressor.*", "junction.J3"]``. Every
    delivery asks for its fixed, else nominal, else highest amount, and is shed by priority.
    Without ``scenario``, a row is that of the worst scenario. ``time_limit`` is for each solve.
    With ``output``, the table is written there, and an interrupted call resumes when repeated.
    """
    names = (components,) if isinstance(components, str) else tuple(map(str, components or ()))
    if components is not None and not names:
        raise UsageError("components names nothing. Leave it out to ask for all of them.")
    case, question = (
        load(source, scenario=scenario),
        OutageQuestion(names, free_direction, time_limit),
    )
    question.check(case)
    warn(question.findings(case))
    with open_workers(jobs, scheduler) as workers:
        return run_scan(Outages, question, case, workers, output, progress)


def _fallible(case: Case) -> dict[str, Key]:
    """By name, all that can be taken out. A transfer that only takes gas is no supplier."""
    return {
        f"{table}.{name}": (table, name)
        for table in (*edge_tables(), *supplier_tables(), "junction")
        for name, row in in_service(case, table)
        if table != "transfer" or flow_range(row)[0] < 0
    }


def _matching(pattern: str, known: dict[str, Key]) -> list[str]:
    """An id alone will do. A junction must be named as one."""
    if pattern in known:
        return [pattern]
    names = [n for n in known if known[n][0] != "junction" or pattern.startswith("junction.")]
    if "*" not in pattern:
        return [name for name in names if known[name][1] == pattern]
    return with_wildcards(pattern, names) or [
        n for n in names if with_wildcards(pattern, known[n][1:])
    ]
