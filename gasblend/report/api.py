"""The functions of the public API that show a result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gasblend.api import CaseLike, ResultLike, load, load_result, warn
from gasblend.case.files import StrPath, write_text
from gasblend.case.findings import CaseError, Finding, UsageError, error, has_errors, refuse_errors
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.tables import live_tables
from gasblend.report.horizon import at_step, clock_of
from gasblend.report.scans import ScanLike, Scanned, check_scan, read_scan
from gasblend.topology.references import check_references, junctions_out_of_service
from gasblend.verification.verify import digest_mismatch, verify

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gasblend.report.sections import Survey
    from gasblend.report.settlement import Settlement

FIT_TOLERANCE = 1e-4
"""Looser than ``verify``, so that a result with rounded figures can still be shown."""


@dataclass(frozen=True)
class Exhibit:
    """A case, with the result and the scans that are known to fit it."""

    case: Case
    result: Result | None = None
    scans: Sequence[Scanned] = ()

    def draw(
        self,
        color: str | None = None,
        layout: str = "auto",
        step: int | None = None,
        columns: Sequence[str] = (),
    ) -> Figure:
        from gasblend.report.panels import draw_panels
        from gasblend.report.picture import draw, draw_survey
        from gasblend.report.quantities import spelt

        if self.result and self.result.series:
            if step is None and (color is not None or layout != "auto"):
                raise UsageError(
                    "Colours and layouts are for a map. Choose its step, as with --step 1."
                )
            if step is None:
                return draw_panels(self.case, self.result, columns)
            if columns:
                raise UsageError("Choose either a step, for a map, or columns, for panels.")
            moment = at_step(self.case, self.result, step)
            return draw(*moment, color or "pressure", layout, clock_of(self.result).label(step))
        has_failed = self.case.series and self.result and not self.result.solved
        if (step is not None or columns) and not has_failed:
            raise UsageError("A step or a column can be drawn only of a result over time.")
        if not self.scans:
            return draw(self.case, self.result, color or "pressure", layout)
        if color is not None and spelt(color) != self.scans[0].kind:
            raise UsageError(f"A scan is coloured by its own figures, not by {color}.")
        return draw_survey(self.case, self._surveys()[0], layout)

    def write(self, path: StrPath, color: str | None = None, layout: str = "auto") -> None:
        """A page or a picture, by the end of the name."""
        if not is_page_path(path):
            from gasblend.report.picture import save_picture

            return save_picture(self.draw(color, layout), path)
        from gasblend.report.page import render

        doubts = [each.message for scan in self.scans for each in check_scan(self.case, scan)]
        page = render(self.case, self.result, color, layout, self._surveys(), doubts)
        return write_text(path, page)

    def _surveys(self) -> list[Survey]:
        from gasblend.report.capacity import capacity_survey
        from gasblend.report.outages import outage_survey

        return [
            capacity_survey(scan) if scan.kind == "capacity" else outage_survey(self.case, scan)
            for scan in self.scans
        ]


def refuse_repeats(kinds: Iterable[str]) -> None:
    """Each is ``result`` or a kind of scan."""
    for kind, count in Counter(kinds).items():
        if count > 1:
            what = kind if kind == "result" else f"scan of {kind}"
            raise UsageError(f"A report holds one {what}, and {count} were given.")


def plot(
    source: CaseLike,
    result: ResultLike | ScanLike | None = None,
    path: StrPath | None = None,
    *,
    color: str | None = None,
    layout: str = "auto",
    step: int | None = None,
    columns: str | Sequence[str] = (),
) -> Figure:
    """Draw the network, and write it to ``path`` as PNG, SVG or PDF if that is given.

    ``color`` is pressure (the default), hydrogen, price, h2_mole_fraction, wobbe_index,
    calorific_value, relative_density, velocity, co2, gas_price.GAS, origin.SUPPLIER or
    shadow_price.LIMIT.
    ``layout`` is auto, coordinates or schematic.
    A result over time is drawn as panels against time, of ``columns`` such as
    ``junction.*.pressure`` if those are given. With ``step``, from 1, it is that step's map.
    In place of a result, a scan of capacities or outages will do, or its JSON file.
    Without a result, the case is drawn as it stands and need not be valid.
    """
    from gasblend.report.picture import save_picture

    shown = Exhibit(load(source)) if result is None else _exhibit(source, [result])
    picture = shown.draw(color, layout, step, [columns] if isinstance(columns, str) else columns)
    if path is not None:
        save_picture(picture, path)
    return picture


def write_report(
    source: CaseLike,
    result: ResultLike | ScanLike | Sequence[ResultLike | ScanLike],
    path: StrPath,
    *,
    color: str | None = None,
    layout: str = "auto",
) -> None:
    """Write one HTML page with the map, the settlement, the limits and every table.

    ``result`` may also be a scan, or a list with a result, a scan of capacities and one of outages.
    """
    check_page_path(path)
    parts = result if isinstance(result, list | tuple) else [result]
    _exhibit(source, parts).write(path, color, layout)


def settle(source: CaseLike, result: ResultLike) -> Settlement:
    """What each party pays or earns at the locational prices; CaseError if there are none."""
    from gasblend.report.settlement import settlement_of, why_unsettled

    case, shown = _paired(source, result)
    if reason := why_unsettled(shown):
        raise CaseError(error("no-prices", (), reason))
    return settlement_of(case, shown)


def is_page_path(path: StrPath) -> bool:
    return Path(path).suffix.lower() in (".html", ".htm")


def is_map_path(path: StrPath) -> bool:
    return is_page_path(path) or Path(path).suffix.lower() in (".png", ".svg", ".pdf")


def check_page_path(path: StrPath) -> None:
    if not is_page_path(path):
        raise UsageError(f"A report is a web page: end the name {path} in .html.")


def check_wiring(case: Case) -> None:
    """All that showing a result needs of its case: a simulated one may break other rules."""
    findings = [*check_references(case), *junctions_out_of_service(case, live_tables(case))]
    refuse_errors(findings)


def check_fit(case: Case, result: Result) -> list[Finding]:
    """Raise CaseError unless the result's state is one of this case; return what is doubtful."""
    findings = verify(case, result, FIT_TOLERANCE).findings if result.solved else []
    for other in digest_mismatch(case, result):
        findings = [*findings, replace(other, severity="error") if has_errors(findings) else other]
    refuse_errors(findings)
    return findings


def _exhibit(source: CaseLike, parts: Sequence[Any]) -> Exhibit:
    case, read = load(source), [read_scan(part) or load_result(part) for part in parts]
    refuse_repeats(each.kind if isinstance(each, Scanned) else "result" for each in read)
    scans = [each for each in read if isinstance(each, Scanned)]
    results = [_paired(case, each)[1] for each in read if isinstance(each, Result)]
    for scan in scans:
        warn(check_scan(case, scan))
    return Exhibit(case, next(iter(results), None), scans)


def _paired(source: CaseLike, result: ResultLike) -> tuple[Case, Result]:
    case, stated = load(source), load_result(result)
    check_wiring(case)
    warn(check_fit(case, stated))
    return case, stated
