"""The tables and the fluid inside pandapipes' JSON. No module that a file names is imported."""

from bisect import bisect
from dataclasses import replace
from typing import Any

from gasblend.case.findings import CaseError, error, show
from gasblend.case.jsontext import parse_json
from gasblend.convert.imports.rows import Row, as_object


def unwrap(value: Any, place: str, *, nested: bool = True) -> Any:
    """What a wrapper holds. Objects are ``nested`` in theirs as JSON text."""
    if isinstance(value, dict) and "_object" in value:
        value = value["_object"]
    if nested and isinstance(value, str):
        try:
            return parse_json(value)
        except CaseError as problem:
            raise CaseError(replace(f, place=place) for f in problem.findings) from None
    return value


def plain(values: dict[str, Any]) -> dict[str, Any]:
    """The values without the wrappers of NumPy's numbers."""
    return {key: unwrap(value, key, nested=False) for key, value in values.items()}


def is_table(value: Any) -> bool:
    return isinstance(value, dict) and value.get("_class") in ("DataFrame", "GeoDataFrame")


def table_rows(net: dict[str, Any], name: str) -> dict[str, Row]:
    """The rows of a table by their index; none if the table is absent."""
    if net.get(name) is None:
        return {}
    frame = as_object(unwrap(net[name], name), name)
    columns, index, data = (frame.get(key) for key in ("columns", "index", "data"))
    if not (
        isinstance(columns, list)
        and isinstance(index, list)
        and isinstance(data, list)
        and len(index) == len(data)
        and all(isinstance(cells, list) and len(cells) == len(columns) for cells in data)
    ):
        message = "This is not a table with columns, index and data of matching sizes."
        raise CaseError(error("wrong-type", (), message, name))
    rows: dict[str, Row] = {}
    names = list(map(str, columns))
    for label, cells in zip(index, data, strict=True):
        key = Row({"index": label}, name).id("index")
        if key in rows:
            message = f"The index {show(key)} stands more than once. Renumber the table."
            raise CaseError(error("duplicate-id", (), message, name))
        values = {k: cell if cell == cell else None for k, cell in zip(names, cells, strict=True)}
        rows[key] = Row(plain(values), f"{name} {key}")
    return rows


class Fluid:
    def __init__(self, net: dict[str, Any]) -> None:
        if net.get("fluid") is None:
            message = "The network has no fluid. Give it one in pandapipes, and save it again."
            raise CaseError(error("missing-field", (), message))
        fluid = Row(plain(as_object(unwrap(net["fluid"], "fluid"), "fluid")), "fluid")
        self.name = fluid.text("name") or ""
        if not fluid.flag("is_gas", default=fluid.text("fluid_type") == "gas"):
            message = f"The fluid {show(self.name)} is a liquid; gasblend models gases only."
            raise CaseError(error("unsupported-component", (), message, "fluid"))
        self._properties = as_object(fluid.values[fluid.need("all_properties")], "fluid")

    def has(self, name: str) -> bool:
        return name in self._properties

    def at(self, name: str, x: float) -> float:
        """A property at a temperature in K, or for the compressibility at a pressure in bar."""
        place = f"fluid, {name}"
        Row(self._properties, "fluid").need(name)
        row = Row(plain(as_object(unwrap(self._properties[name], place), place)), place)
        if row.find("slope"):
            value = row.number("offset") + row.number("slope") * x
        elif row.find("x"):
            value = _interpolate(row, x)
        else:
            value = row.number("value")
        return Row({name: value}, place).positive(name)


def _interpolate(row: Row, x: float) -> float:
    """Linear between the points of a table, and beyond its ends."""

    def numbers(name: str) -> list[float]:
        items = row.values[row.need(name)]
        if not isinstance(items, list) or len(items) < 2:
            row.fail(name, "a list of two or more numbers")
        return [Row(plain({name: item}), row.place).number(name) for item in items]

    xs, ys = numbers("x"), numbers("y")
    if not len(set(xs)) == len(xs) == len(ys):
        row.fail("x", "as long as y, with no value twice")
    points = sorted(zip(xs, ys, strict=True))
    right = min(max(bisect(sorted(xs), x), 1), len(points) - 1)
    (x0, y0), (x1, y1) = points[right - 1 : right + 1]
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
