"""The functions of the public API that show a result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, overload

from gasblend.api import CaseLike, ResultLike, load, load_result, warn
from gasblend.case.files import StrPath, write_text
from gasblend.case.findings import CaseError, Finding, UsageError, error, has_errors, refuse_errors
from gasblend.case.records import Case
from gasblend.case.result import Result, Row
from gasblend.case.schema import fields
from gasblend.case.tables import live_tables
from gasblend.report.horizon import at_step, clock_of
from gasblend.report.scans import ScanLike, Scanned, check_scan, read_scan
from gasblend.topology.references import check_references, junctions_out_of_service
from gasblend.verification.verify import digest_mismatch, verify

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from gasblend.report.quantities import Color
    from gasblend.report.sections import Survey
    from gasblend.report.settlement import Settlement

AxesT = TypeVar("AxesT", bound="Axes | Iterable[Axes]")
FIT_TOLERANCE = 1e-4
"""Looser than ``verify``, so that a result with rounded figures can still be shown."""


@dataclass
class Exhibit:
    """A case, with the result and the scans that are known to fit it."""

    case: Case
    result: Result | None = None
    scans: Sequence[Scanned] = ()

    def __post_init__(self) -> None:
        if self.result is not None:
            self.case, self.result = _with_dead_junctions(self.case, self.result)

    def draw(
        self,
        color: Color | None = None,
        layout: str = "auto",
        step: int | None = None,
        columns: Sequence[str] = (),
        axes: Sequence[Axes] = (),
    ) -> Figure:
        """On a new figure, or on the given ``axes``."""
        from gasblend.report.panels import draw_panels
        from gasblend.report.picture import draw, draw_survey
        from gasblend.report.quantities import spelt

        result = self.result
        has_failed = self.case.series and result and not result.solved
        if not has_failed:
            is_over_time = bool(result and result.series)
            check_view(is_over_time, color is not None or layout != "auto", step, columns)
        if result and result.series and step is None:
            return _figure_of(draw_panels(self.case, result, columns, axes)[0])
        if axes[1:]:
            raise UsageError(f"A map needs one Axes, and ax holds {len(axes)}.")
        own, asked = next(iter(axes), None), "pressure" if color is None else color
        if result and result.series and step is not None:
            moment = at_step(self.case, result, step)
            return _figure_of(draw(*moment, asked, layout, clock_of(result).label(step), own))
        if not self.scans:
            return _figure_of(draw(self.case, result, asked, layout, "", own))
        if color is not None and not (
            isinstance(color, str) and spelt(color) == self.scans[0].kind
        ):
            raise UsageError("A scan is coloured by its own figures, and takes no other colour.")
        return _figure_of(draw_survey(self.case, self._surveys()[0], layout, own))

    def write(self, path: StrPath, color: Color | None = None, layout: str = "auto") -> None:
        """A page or a picture, by the end of the name."""
        if not is_page_path(path):
            from gasblend.figures import save_picture

            return save_picture(self.draw(color, layout), path)
        from gasblend.report.page import render

        doubts = [each.message for scan in self.scans for each in check_scan(self.case, scan)]
        page = render(self.case, self.result, color, layout, self._surveys(), doubts)
        return write_text(path, page)

    def _surveys(self) -> list[Survey]:
        from gasblend.report.capacity import capacity_survey
        from gasblend.report.outages import outage_survey

        surveys = {"capacity": capacity_survey, "outages": outage_survey}
        return [surveys[scan.kind](self.case, scan) for scan in self.scans]


def _with_dead_junctions(case: Case, result: Result) -> tuple[Case, Result]:
    """Shedding reports on what stands at a junction out of service, so that is shown, empty."""
    if result.unserved_energy is None or not result.solved:
        return case, result
    dead = [name for name in case.junction if name not in result.state["junction"]]
    blank: Row = dict.fromkeys(fields("junction", "result")) | {"gas_price": {}}
    state = result.state | {"junction": result.state["junction"] | dict.fromkeys(dead, blank)}
    junctions = {name: case.junction[name].replace(status=None) for name in dead}
    return case.replace(junction={**case.junction, **junctions}), replace(result, state=state)


def _figure_of(axes: Axes) -> Figure:
    return axes.figure.figure  # Past a subfigure, if there is one.


def check_view(is_over_time: bool, is_map: bool, step: int | None, columns: Sequence[str]) -> None:
    """``is_map`` says that a colour or a layout was chosen."""
    if not is_over_time and (step is not None or columns):
        raise UsageError("A step or a column can be drawn only of a result over time.")
    if is_over_time and step is None and is_map:
        raise UsageError("Colours and layouts are for a map. Choose its step, as with --step 1.")
    if step is not None and columns:
        raise UsageError("Choose either a step, for a map, or columns, for panels.")


def refuse_repeats(kinds: Iterable[str]) -> None:
    """Each is ``result`` or a kind of scan."""
    for kind, count in Counter(kinds).items():
        if count > 1:
            what = kind if kind == "result" else f"scan of {kind}"
            raise UsageError(f"A report holds one {what}, and {count} were given.")


@overload
def plot(
    source: CaseLike,
    result: ResultLike | ScanLike | None = None,
    path: StrPath | None = None,
    *,
    color: Color | None = None,
    layout: str = "auto",
    step: int | None = None,
    columns: str | Sequence[str] = (),
    ax: None = None,
) -> Figure: ...
@overload
def plot(
    source: CaseLike,
    result: ResultLike | ScanLike | None = None,
    path: StrPath | None = None,
    *,
    color: Color | None = None,
    layout: str = "auto",
    step: int | None = None,
    columns: str | Sequence[str] = (),
    ax: AxesT,
) -> AxesT: ...
def plot(
    source: CaseLike,
    result: ResultLike | ScanLike | None = None,
    path: StrPath | None = None,
    *,
    color: Color | None = None,
    layout: str = "auto",
    step: int | None = None,
    columns: str | Sequence[str] = (),
    ax: Any = None,
) -> Any:
    """Draw the network, and write it to ``path`` as PNG, SVG or PDF if that is given.

    ``color`` is pressure (the default), hydrogen, price, co2, gas_price.GAS, origin.SUPPLIER,
    shadow_price.LIMIT, a column of the result such as ``wobbe_index`` or ``pipe.flow``, or a
    pandas Series by the ids of junctions or edges.
    ``layout`` is auto, coordinates or schematic.
    A result over time is drawn as panels against time, of ``columns`` such as
    ``junction.*.pressure`` if those are given. With ``step``, from 1, it is that step's map.
    In place of a result, a scan of capacities or outages will do, or its JSON file.
    Without a result, the case is drawn as it stands and need not be valid.
    It returns a new Matplotlib figure. Given ``ax``, which for panels is one Axes for each,
    it draws there and returns ``ax``.
    """
    from gasblend.figures import axes_in, check_picture_path, save_picture

    if path is not None:
        check_picture_path(path)
    shown = Exhibit(load(source)) if result is None else _exhibit(source, [result])
    paths = [columns] if isinstance(columns, str) else columns
    picture = shown.draw(color, layout, step, paths, axes_in(ax))
    if path is not None:
        save_picture(picture, path)
    return picture if ax is None else ax


def write_report(
    source: CaseLike,
    result: ResultLike | ScanLike | Sequence[ResultLike | ScanLike],
    path: StrPath,
    *,
    color: Color | None = None,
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
    return settlement_of(*_with_dead_junctions(case, shown))


def is_page_path(path: StrPath) -> bool:
    return Path(path).suffix.lower() in (".html", ".htm")


def is_map_path(path: StrPath) -> bool:
    return is_page_path(path) or Path(path).suffix.lower() in (".png", ".svg", ".pdf")


def check_page_path(path: StrPath) -> None:
    if not is_page_path(path):
        raise UsageError(f"A report is a web page: end the name {path} in .html.")


def check_wiring(case: Case, result: Result) -> None:
    """All that showing a result needs of its case: a simulated one may break other rules."""
    findings = list(check_references(case))
    if result.unserved_energy is None:  # Shedding cuts off what stands at such a junction.
        findings += junctions_out_of_service(case, live_tables(case))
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
    check_wiring(case, stated)
    warn(check_fit(case, stated))
    return case, stated
