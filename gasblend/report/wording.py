"""Numbers and names as people read them."""

import math
import re
from collections.abc import Mapping, Sequence

from gasblend.case.findings import list_some
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.gas.gases import gases_of
from gasblend.units.display import Display, Unit

MISSING = "–"
DELIVERED = (
    *("h2_mole_fraction", "calorific_value", "net_calorific_value", "wobbe_index"),
    *("relative_density", "co2_emitted", "origin"),
)
"""The fields of a delivery that tell which gas it gets. They are shown as a table of their own."""
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\ud800-\udfff\ufffe\uffff]")


def legible(text: str) -> str:
    """Spell out the characters that have no shape, or that SVG and UTF-8 cannot hold."""
    return _UNPRINTABLE.sub(lambda match: repr(match[0])[1:-1], text)


def shortened(text: str, most: int) -> str:
    text = legible(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - (most + 1) // 2 :]}"


def decimals(values: Sequence[float | None], digits: int) -> int:
    """Enough for ``digits`` in the largest of the values, and for one less in most."""
    sizes = sorted(abs(value) for value in values if value and abs(value) > 1e-9)
    if not sizes:
        return 0
    largest, typical = (math.floor(math.log10(1.0001 * sizes[i])) for i in (-1, len(sizes) // 2))
    return min(max(digits - 1 - largest, digits - 2 - max(typical, largest - 4), 0), 9)


def figures(values: Sequence[float | None], digits: int = 4) -> list[str]:
    places = decimals(values, digits)
    return [MISSING if value is None else f"{value:z,.{places}f}" for value in values]


def figure(value: float | None, digits: int = 4) -> str:
    return figures([value], digits)[0]


def amount(value: float | None) -> str:
    """Three digits, or all those before the point."""
    return figure(value, 3)


def told(unit: Unit, value: float | None, digits: int = 3) -> str:
    """A value of the format in a shown unit, as in ``16.0 barg``."""
    return f"{figure(unit.number(value), digits)} {unit.label}".rstrip()


def limit_text(display: Display, path: str, value: float) -> str:
    """For a sentence, where no heading says what a bare % is of."""
    return display.text(path, value, 4) + " by mass" * (display.at(path).label == "%")


def hydrogen_flow(display: Display) -> Unit:
    return display.loose("kg/s").of(gases_of(display.case).with_hydrogen(1.0))


def quality_title(field: str, label: str) -> str:
    """Of a junction's pressure or gas, which the ``label`` of its unit may qualify."""
    return {
        "pressure": "Gauge pressure" if label.endswith("g") else "Absolute pressure",
        "h2_fraction": "Hydrogen" + " by mass" * (label == "%"),
        "h2_mole_fraction": "Hydrogen" + " by mole" * label.startswith("mol"),
        "calorific_value": "Gross calorific value",
        "ng_price": "Natural gas price",
        "h2_price": "Hydrogen price",
    }.get(field, spoken(field).capitalize())


def span(seconds: float) -> str:
    unit, length = ("h", 3600) if seconds >= 3600 else ("min", 60) if seconds >= 60 else ("s", 1)
    return f"{round(seconds / length, 2):,g} {unit}"


def limit_name(path: str) -> str:
    """As in ``p_min at Town`` or ``flow_max of pipe P1``."""
    table, _, rest = path.partition(".")
    name, dot, field = rest.rpartition(".")
    if not dot:
        return path
    return f"{field} at {name}" if table == "junction" else f"{field} of {spoken(table)} {name}"


def spoken(name: str) -> str:
    return name.replace("_", " ")


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"


def title_of(case: Case) -> str:
    return legible(case.name or "Gas network")


def objective_unit(display: Display, result: Result) -> Unit | None:
    """None where the problem has no objective to speak of."""
    if result.objective is None or result.problem in ("feasibility", "simulation"):
        return None
    is_custom = result.problem == "custom"
    return Unit("in its own unit") if is_custom else display.objective(result.problem)


def origin_text(shares: Mapping[str, float], most: int) -> str:
    """The largest shares, as in ``S1 80 %, storage A 20 %``."""
    ranked = sorted(shares, key=lambda name: -shares[name])
    names = {key: key.replace(".", " ", 1).removeprefix("receipt ") for key in ranked}
    return list_some((f"{shortened(names[k], 32)} {100 * shares[k]:.3g} %" for k in ranked), most)


def outcome(result: Result | None) -> str:
    if result is None:
        return "Not solved"
    if result.problem == "simulation" and result.solved:
        return "Simulated"
    return spoken(result.status).capitalize()
