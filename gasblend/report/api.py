"""The functions of the public API that show a result."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gasblend.api import CaseLike, ResultLike, load, load_result, warn
from gasblend.case.files import StrPath, write_text
from gasblend.case.findings import CaseError, Finding, UsageError, error, has_errors, refuse_errors
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.tables import live_tables
from gasblend.topology.references import check_references, junctions_out_of_service
from gasblend.verification.verify import digest_mismatch, verify

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gasblend.report.settlement import Settlement

FIT_TOLERANCE = 1e-4
"""Looser than ``verify``, so that a result with rounded figures can still be shown."""


def plot(
    source: CaseLike,
    result: ResultLike | None = None,
    path: StrPath | None = None,
    *,
    color: str = "pressure",
    layout: str = "auto",
) -> Figure:
    """Draw the network, and write it to ``path`` as PNG, SVG or PDF if that is given.

    ``color`` is pressure, hydrogen, price, h2_mole_fraction, wobbe_index, calorific_value,
    relative_density, velocity, co2, gas_price.GAS, origin.SUPPLIER or shadow_price.LIMIT.
    ``layout`` is auto, coordinates or schematic.
    Without a result, the case is drawn as it stands and need not be valid.
    """
    from gasblend.report.picture import draw, save_picture

    case, shown = (load(source), None) if result is None else _paired(source, result)
    picture = draw(case, shown, color, layout)
    if path is not None:
        save_picture(picture, path)
    return picture


def write_report(
    source: CaseLike,
    result: ResultLike,
    path: StrPath,
    *,
    color: str = "pressure",
    layout: str = "auto",
) -> None:
    """Write one HTML page with the map, the settlement, the limits and every table."""
    from gasblend.report.page import render

    check_page_path(path)
    write_text(path, render(*_paired(source, result), color, layout))


def settle(source: CaseLike, result: ResultLike) -> Settlement:
    """What each party pays or earns at the locational prices; CaseError if there are none."""
    from gasblend.report.settlement import settlement_of, why_unsettled

    case, shown = _paired(source, result)
    if reason := why_unsettled(shown):
        raise CaseError(error("no-prices", (), reason))
    return settlement_of(case, shown)


def check_page_path(path: StrPath) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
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


def _paired(source: CaseLike, result: ResultLike) -> tuple[Case, Result]:
    case, stated = load(source), load_result(result)
    check_wiring(case)
    warn(check_fit(case, stated))
    return case, stated
