"""A result as readable tables."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from gasblend.case.candidates import EXPANSION
from gasblend.case.findings import list_some
from gasblend.case.members import path_keys
from gasblend.case.records import Case
from gasblend.case.result import Result, Row, State
from gasblend.case.schema import fields, table_names
from gasblend.cli.output import format_table, printable
from gasblend.cli.printing_over_time import by_mass, describe_horizon
from gasblend.gas.quality import CONTENT_FIELDS
from gasblend.report.wording import DELIVERED, origin_text, shortened
from gasblend.units.display import Display, Unit, display_of

MOST_GASES = 6
_QUALITY = ("h2_mole_fraction", "calorific_value", "wobbe_index")
_HYDROGEN = ("h2_fraction", "h2_mole_fraction")
_BRIEF = {
    "calorific_value": "gross",
    "wobbe_index": "wobbe",
    "relative_density": "rel. density",
    "co2_emitted": "co2",
}


def describe(case: Case, result: Result, most_rows: int | None) -> Iterator[str]:
    """The paragraphs of a result. The summary is last, where a terminal leaves the reader."""
    if result.series:
        yield from describe_horizon(case, result, most_rows)
    else:
        yield from _steady(case, result, most_rows)
    yield "\n".join(map(printable, summary(case, result)))


def _steady(case: Case, result: Result, most_rows: int | None) -> Iterator[str]:
    display = display_of(case)
    for table in table_names("result"):
        if rows := result.state.get(table):
            names = list(rows)[:10] if most_rows and len(rows) > most_rows else list(rows)
            shown = _Rows(display, result.state, table, names)
            rest = f"\n... of {len(rows):,}; see --all or -o" * (len(names) < len(rows))
            yield _table(shown, _telling(display, result, table), result.problem) + rest
            if table in _FURTHER:
                yield from (text + rest for text in _FURTHER[table](shown))
    if result.binding:
        yield "\n".join(map(printable, _binding(display, result)))
    if result.violations:
        broken = result.violations[:most_rows]
        cells = [[v.path, *(display.text(v.path, x) for x in (v.limit, v.value))] for v in broken]
        yield format_table(["broken limit", "limit", "value"], cells)


def summary(case: Case, result: Result) -> Iterator[str]:
    unit = display_of(case).objective(result.problem)
    headline = result.status.replace("_", " ")
    if result.objective is not None and result.problem != "feasibility":
        headline += f", objective {unit.text(result.objective, 7)}"
        headline += " on average" * bool(result.series)
    scenario = f", scenario {name}" if (name := result.provenance.get("scenario")) else ""
    yield f"{result.provenance.get('case_name') or 'Result'}{scenario}: {headline}"
    if result.message:
        yield result.message
    if result.problem == EXPANSION and result.solved:
        yield f"  built: {', '.join(result.built) or 'nothing'}"
    elif result.objective_parts:
        rate, amounts = display_of(case).loose("$/s"), result.objective_parts.items()
        parts = (f"{name.replace('_', ' ')} {rate.figure(value)}" for name, value in amounts)
        yield f"  {', '.join(parts)}"
    if result.bound is not None and result.gap is not None:
        gap = f"{100 * result.gap:.3g}" if result.gap >= 1e-6 else "below 0.0001"
        side = "below" if result.problem == EXPANSION else "above"
        yield f"  no solution is {side} {unit.text(result.bound, 7)} (gap {gap} %)"
    if result.reversed:
        yield f"  running backwards: {list_some(result.reversed)}"
    if result.violations:
        yield f"  broken limits: {len(result.violations):,}"
    if stage := result.provenance.get("stage"):
        yield f"  found at the stage: {stage}"
    if result.max_residual is not None:
        yield f"  verified: the largest residual is {result.max_residual:.1e}"


def _binding(display: Display, result: Result) -> Iterator[str]:
    """A line for each kind of limit. Those that are worth the most come first."""
    is_priced = any(limit.shadow_price is not None for limit in result.binding)
    yield "Binding limits" + ", and what raising each would add to the objective" * is_priced
    kinds: defaultdict[str, list[str]] = defaultdict(list)
    last: dict[str, str] = {}
    for limit in sorted(result.binding, key=lambda each: -abs(each.shadow_price or 0.0)):
        table, name, field = path_keys(limit.path)
        price, unit = display.shadow_price(result, limit)
        kind = f"{table} {field}"
        unit, last[kind] = f" {unit}" * (unit != last.get(kind)), unit
        kinds[kind].append(name if price is None else f"{name} ({display.figure(price, 3)}{unit})")
    for kind in dict.fromkeys(" ".join(path_keys(each.path)[::2]) for each in result.binding):
        yield f"  {kind}: {list_some(kinds[kind], 5 if is_priced else 10)}"


def _telling(display: Display, result: Result, table: str) -> list[str]:
    """The fields that say something in this result, and are in no table of their own."""
    rows, silent = result.state[table].values(), {*CONTENT_FIELDS, *DELIVERED, "gas_price"}
    if table == "junction" and result.problem != "market":
        silent -= set(_QUALITY)
        if any(row.get("molar_mass") for row in rows):
            silent.remove("relative_density")
    if table == "junction" and display.repeated:
        silent = silent - set(_QUALITY) | set(display.repeated)
    if not any(row.get("fuel") for row in rows):
        silent.add("fuel")
    if all(unit.head_max is None for unit in display.case.compressor.values()):
        silent.add("head")
    known = (name for name in fields(table, "result") if name not in silent)
    return [name for name in known if any(row.get(name) is not None for row in rows)]


class _Rows(NamedTuple):
    """Those of one table that are printed."""

    display: Display
    state: State
    table: str
    names: list[str]

    @property
    def rows(self) -> list[Row]:
        return [self.state[self.table][name] for name in self.names]

    def cells(self, field: str, unit: Unit | None = None) -> list[str]:
        if (spec := fields(self.table, "result").get(field)) and spec.choices:
            return [str(row.get(field)) for row in self.rows]
        values = self.display.column(self.state, self.table, field, unit, self.names)[1]
        return _numbers(list(values.values()))

    def columns(self, field: str, title: str) -> Iterator[tuple[str, list[str]]]:
        """Headings and cells: in the field's unit, and in its second if it has one."""
        own, second = (
            f(self.table, field, "result") for f in (self.display.unit, self.display.second)
        )
        for unit in filter(None, (own, second)):
            name = "h2" if field in _HYDROGEN else title
            yield replace(unit, label=by_mass(unit.label)).heading(name), self.cells(field, unit)

    def text(self, corner: str, columns: Iterable[tuple[str, list[str]]]) -> str:
        headings, *lines = zip((corner, *self.names), *([h, *c] for h, c in columns), strict=True)
        return format_table(list(headings), lines)


def _table(shown: _Rows, names: list[str], problem: str) -> str:
    titles = {} if shown.display.system == "si" else _BRIEF
    columns = dict(
        column for name in names for column in shown.columns(name, titles.get(name, name))
    )
    text = shown.text(shown.table, columns.items())
    if (shown.table, problem) == ("junction", "market") and any("-" in c for c in columns.values()):
        text += "\n- is undefined: no gas flows, or no more of that gas can be taken."
    if shown.table == "junction" and (conditions := shown.display.conditions):
        text += f"\n{conditions}"
    return text


def _gas_prices(shown: _Rows) -> Iterator[str]:
    prices = [row.get("gas_price", {}) for row in shown.rows]
    gases = list(dict.fromkeys(gas for own in prices for gas in own if own[gas] is not None))
    if gases[1:]:  # The price of a lone gas is ng_price.
        corner = shown.display.unit("junction", "gas_price", "result").heading("gas_price")
        columns = [
            (shortened(gas, 14), shown.cells(f"gas_price.{gas}")) for gas in gases[:MOST_GASES]
        ]
        more = f"\n... of {len(gases):,} gases; see -o" * (len(gases) > MOST_GASES)
        yield shown.text(corner, columns) + more


def _delivered(shown: _Rows) -> Iterator[str]:
    """Left out where everyone gets the one ideal natural gas."""
    if not any(row.get("h2_mole_fraction") or row.get("net_calorific_value") for row in shown.rows):
        return
    titles = {"h2_mole_fraction": "h2"} | _BRIEF
    lines = shown.text("delivered", (c for each in titles.items() for c in shown.columns(*each)))
    texts = [origin_text(row.get("origin") or {}, 2) for row in shown.rows]
    origins = format_table(["origin by mass"], ([text] for text in texts))
    pairs = zip(lines.split("\n"), origins.split("\n"), strict=True)
    yield "\n".join(f"{left}  {right}".rstrip() for left, right in pairs)


_FURTHER = {"junction": _gas_prices, "delivery": _delivered}


def _numbers(values: list[Any]) -> list[str]:
    """With the decimals that give the largest of them four significant digits."""
    largest = max((abs(value) for value in values if value is not None), default=0.0)
    decimals = min(max(3 - math.floor(math.log10(largest * 1.0001)), 1), 8) if largest else 0
    return ["-" if value is None else f"{value:z.{decimals}f}" for value in values]
