"""A result as readable tables."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from gasblend.case.candidates import EXPANSION
from gasblend.case.display import display_unit, path_keys, show_quantity
from gasblend.case.findings import list_some
from gasblend.case.records import Case
from gasblend.case.result import Result, Row
from gasblend.case.schema import Field, fields, table_names
from gasblend.cli.output import format_table, printable
from gasblend.cli.printing_over_time import describe_horizon
from gasblend.gas.quality import CONTENT_FIELDS
from gasblend.report.wording import DELIVERED, origin_text, shadow_price, shortened

MOST_GASES = 6
_QUALITY = ("h2_mole_fraction", "calorific_value", "wobbe_index")
_HEADINGS = {"h2_fraction": "h2 [mass %]", "h2_mole_fraction": "h2 [mol %]"}
_BRIEF = {
    "calorific_value": "gross",
    "wobbe_index": "wobbe",
    "relative_density": "rel. density",
    "co2_emitted": "co2",
}


def describe(case: Case, result: Result, most_rows: int | None) -> Iterator[str]:
    """The paragraphs of a result. The summary is last, where a terminal leaves the reader."""
    if result.series:
        yield from describe_horizon(result, most_rows)
    else:
        yield from _steady(case, result, most_rows)
    yield "\n".join(map(printable, summary(result)))


def _steady(case: Case, result: Result, most_rows: int | None) -> Iterator[str]:
    for table in table_names("result"):
        if rows := result.state.get(table):
            names = list(rows)[:10] if most_rows and len(rows) > most_rows else list(rows)
            shown = {name: rows[name] for name in names}
            rest = f"\n... of {len(rows):,}; see --all or -o" * (len(shown) < len(rows))
            yield _table(table, shown, _telling(case, result, table), result.problem) + rest
            if table in _FURTHER:
                yield from (text + rest for text in _FURTHER[table](shown))
    if result.binding:
        yield "\n".join(map(printable, _binding(result)))
    if result.violations:
        broken = result.violations[:most_rows]
        cells = [[v.path, *(show_quantity(v.path, x) for x in (v.limit, v.value))] for v in broken]
        yield format_table(["broken limit", "limit", "value"], cells)


def summary(result: Result) -> Iterator[str]:
    unit = {"load-shedding": "kg/s", EXPANSION: "$"}.get(result.problem, "$/s")
    headline = result.status.replace("_", " ")
    if result.objective is not None and result.problem != "feasibility":
        headline += f", objective {result.objective:.7g} {unit}"
        headline += " on average" * bool(result.series)
    scenario = f", scenario {name}" if (name := result.provenance.get("scenario")) else ""
    yield f"{result.provenance.get('case_name') or 'Result'}{scenario}: {headline}"
    if result.message:
        yield result.message
    if result.problem == EXPANSION and result.solved:
        yield f"  built: {', '.join(result.built) or 'nothing'}"
    elif result.objective_parts:
        parts = (f"{k.replace('_', ' ')} {v:.6g}" for k, v in result.objective_parts.items())
        yield f"  {', '.join(parts)}"
    if result.bound is not None and result.gap is not None:
        gap = f"{100 * result.gap:.3g}" if result.gap >= 1e-6 else "below 0.0001"
        side = "below" if result.problem == EXPANSION else "above"
        yield f"  no solution is {side} {result.bound:.7g} {unit} (gap {gap} %)"
    if result.reversed:
        yield f"  running backwards: {list_some(result.reversed)}"
    if result.violations:
        yield f"  broken limits: {len(result.violations):,}"
    if stage := result.provenance.get("stage"):
        yield f"  found at the stage: {stage}"
    if result.max_residual is not None:
        yield f"  verified: the largest residual is {result.max_residual:.1e}"


def _binding(result: Result) -> Iterator[str]:
    """A line for each kind of limit. Those that are worth the most come first."""
    is_priced = any(limit.shadow_price is not None for limit in result.binding)
    yield "Binding limits" + ", and what raising each would add to the objective" * is_priced
    kinds: defaultdict[str, list[str]] = defaultdict(list)
    for limit in sorted(result.binding, key=lambda each: -abs(each.shadow_price or 0.0)):
        table, name, field = path_keys(limit.path)
        price, unit = shadow_price(result, limit)
        entries = kinds[f"{table} {field}"]
        unit = "" if entries else f" {unit}"
        entries.append(name if price is None else f"{name} ({price:z.3g}{unit})")
    for kind in dict.fromkeys(" ".join(path_keys(each.path)[::2]) for each in result.binding):
        yield f"  {kind}: {list_some(kinds[kind], 5 if is_priced else 10)}"


def _telling(case: Case, result: Result, table: str) -> list[Field]:
    """The fields that say something in this result, and are in no table of their own."""
    rows, silent = result.state[table].values(), {*CONTENT_FIELDS, *DELIVERED, "gas_price"}
    if table == "junction" and result.problem != "market":
        silent -= set(_QUALITY)
        if any(row.get("molar_mass") for row in rows):
            silent.remove("relative_density")
    if not any(row.get("fuel") for row in rows):
        silent.add("fuel")
    if all(unit.head_max is None for unit in case.compressor.values()):
        silent.add("head")
    known = (field for name, field in fields(table, "result").items() if name not in silent)
    return [field for field in known if any(row.get(field.name) is not None for row in rows)]


def _table(table: str, rows: dict[str, Row], shown: list[Field], problem: str) -> str:
    columns = [_cells(field, rows) for field in shown]
    header = [table, *(_heading(field, field.name) for field in shown)]
    text = format_table(header, zip(rows, *columns, strict=True))
    if table == "junction" and problem == "market" and any("-" in cells for cells in columns):
        text += "\n- is undefined: no gas flows, or no more of that gas can be taken."
    return text


def _gas_prices(rows: dict[str, Row]) -> Iterator[str]:
    prices = [row.get("gas_price", {}) for row in rows.values()]
    gases = list(dict.fromkeys(gas for own in prices for gas in own if own[gas] is not None))
    if gases[1:]:  # The price of a lone gas is ng_price.
        shown = gases[:MOST_GASES]
        columns = [_numbers([own.get(gas) for own in prices], 1.0) for gas in shown]
        header = ["gas_price [$/kg]", *(shortened(gas, 14) for gas in shown)]
        more = f"\n... of {len(gases):,} gases; see -o" * (gases != shown)
        yield format_table(header, zip(rows, *columns, strict=True)) + more


def _delivered(rows: dict[str, Row]) -> Iterator[str]:
    """Left out where everyone gets the one ideal natural gas."""
    if not any(
        row.get("h2_mole_fraction") or row.get("net_calorific_value") for row in rows.values()
    ):
        return
    shown = [fields("delivery", "result")[name] for name in ("h2_mole_fraction", *_BRIEF)]
    header = ["delivered", *(_heading(field, _BRIEF.get(field.name, "")) for field in shown)]
    lines = format_table(header, zip(rows, *(_cells(f, rows) for f in shown), strict=True))
    texts = [origin_text(row.get("origin") or {}, 2) for row in rows.values()]
    origins = format_table(["origin by mass"], ([text] for text in texts))
    pairs = zip(lines.split("\n"), origins.split("\n"), strict=True)
    yield "\n".join(f"{left}  {right}".rstrip() for left, right in pairs)


_FURTHER = {"junction": _gas_prices, "delivery": _delivered}


def _heading(field: Field, name: str) -> str:
    unit = display_unit(field)[0]
    return _HEADINGS.get(field.name, name + f" [{unit}]" * bool(unit))


def _cells(field: Field, rows: dict[str, Row]) -> list[str]:
    values = [row.get(field.name) for row in rows.values()]
    return list(map(str, values)) if field.choices else _numbers(values, display_unit(field)[1])


def _numbers(values: list[Any], factor: float) -> list[str]:
    """With the decimals that give the largest of them four significant digits."""
    largest = max((abs(value * factor) for value in values if value is not None), default=0.0)
    decimals = min(max(3 - math.floor(math.log10(largest * 1.0001)), 1), 8) if largest else 0
    return ["-" if value is None else f"{value * factor:z.{decimals}f}" for value in values]
