"""Changes and defaults as people write them, with units that may depend on the case's gases."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from gasblend.case.edit import SERIES, apply_changes, component_change, expand_path, fill_defaults
from gasblend.case.findings import CaseError, Keys, error, refuse_errors
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.parser import parse_case
from gasblend.case.records import Case, Gas, GasType
from gasblend.case.schema import blank_case, supplier_tables, table_names
from gasblend.changes.factors import factor_in, multiplied
from gasblend.gas.gases import FixedBlend, Gases, gases_for, gases_of
from gasblend.units.currency import SIGNS, Currencies, code_of
from gasblend.units.reading import UnitError, is_of_supply, read_quantity, split_quantity

SUPPLY = ("gas_type", "h2_fraction")
"""The fields that say what a supplier's gas is. The units of each may depend on those before it."""
_LISTED = re.compile(r"\s*\[?((?:[-+0-9., ]|(?<=[0-9])[eE](?=[-+0-9]))++)\]?+\s*+([^\s\]].*)")
"""A series with its unit, as in ``[40, 45] bar`` or ``40, 45 bar``."""
_FIGURE = re.compile(rf"\s*([{SIGNS}]|[A-Z]{{3}})?\s*[-+−]?[.0-9]")


def in_own_units(changes: Mapping[str, Any], case: Case) -> dict[str, Any]:
    """Changes with plain numbers in place of values such as ``50 bar``, and of factors.

    Each is read for the case that the earlier ones leave. Prices may give it its currency.
    """
    draft, findings = _Draft(case), []
    for path, value in changes.items():
        try:
            draft.read(path, value)
        except CaseError as problem:
            findings += problem.findings
    stated = draft.changes.get("currency", case.currency)
    named = {} if stated is None or str(stated).lower() == "null" else {"currency": stated}
    refuse_errors(findings + draft.currencies.settle(named))
    return draft.changes | {k: v for k, v in named.items() if v != stated}


class _Draft:
    """The changes so far. They are tried on a document only where a later one depends on them."""

    def __init__(self, case: Case) -> None:
        self.case, self.currencies = case, Currencies()
        self.changes: dict[str, Any] = {}
        self._untried: list[dict[str, Any]] = []
        self._data: dict[str, Any] = {}
        self._gases: Gases | None = None
        self._has_other_gases = False

    @property
    def data(self) -> dict[str, Any]:
        self._data = self._data or self.case.to_dict()
        for changes in self._untried:
            with suppress(CaseError):  # It is reported when the change is made.
                apply_changes(self._data, changes)
        self._untried = []
        return self._data

    @property
    def gases(self) -> Gases:
        if self._gases is None:
            self._gases = gases_in(self.data) if self._has_other_gases else gases_of(self.case)
        return self._gases

    def read(self, path: str, value: Any) -> None:
        if factor := factor_in(path, value):
            self._add(multiplied(self.data, *factor))
        elif path.startswith(SERIES) and (texts := _listed(value)):
            field = path.removeprefix(SERIES)
            steps = [self._numbers(field, text) for text in texts]
            each_path = max(steps, key=lambda step: field not in step)
            self._add({SERIES + p: [s.get(p, s.get(field)) for s in steps] for p in each_path})
        elif _may_be_row(path, value) and (row := component_change(self.data, path, value)):
            self._read_row(path, dict(row[2] or {}))
        else:
            self._add(self._numbers(path, value))

    def _read_row(self, path: str, row: dict[str, Any]) -> None:
        """The row says itself which gas its figures are for."""
        self._add({path: row})
        for name in sorted(row, key=lambda name: name not in SUPPLY):
            if _is_figure(path_keys(f"{path}.{name}"), row[name]):
                [number, *_] = self._numbers(f"{path}.{name}", row[name]).values()
                self._add({path: (row := row | {name: number})})

    def _numbers(self, path: str, value: Any) -> dict[str, Any]:
        """By path. Each supplier has its own, for its own gas."""
        keys = path_keys(path)
        if path == "currency" and isinstance(value, str):
            return {path: code_of(value)}
        if not _is_figure(keys, value):
            return {path: value}
        gases, blends = self.gases, {path: self.gases.default}
        if keys[0] in supplier_tables() and is_of_supply(keys[-1]):
            rows = self.data.get(keys[0], {})
            blends = {
                ".".join(each): supplied(gases, rows[each[1]], keys[-1])
                for each in expand_path(self.data, path)
            }
        found = {each: _read(keys, value, gases, blend) for each, blend in blends.items()}
        self.currencies.add(split_quantity(value)[1], path, keys)
        return found

    def _add(self, changes: dict[str, Any]) -> None:
        if "series" in changes:  # All of them at once, whatever they were.
            self.changes = {k: v for k, v in self.changes.items() if not k.startswith(SERIES)}
        for path, value in changes.items():
            self.changes.pop(path, None)  # The later one is applied later.
            self.changes[path] = value
            table, name = path.partition(".")[0], path.rpartition(".")[2]
            is_supply = table in supplier_tables() and not leaf_at(path_keys(path))
            if table in ("gas", "gas_type") or name in SUPPLY or is_supply:
                self._gases, self._has_other_gases = None, True
        self._untried.append(changes)


def _may_be_row(path: str, value: Any) -> bool:
    is_object = isinstance(value, str) and value.lstrip().startswith("{")
    return (is_object or isinstance(value, Mapping)) and path.partition(".")[0] in table_names()


def _listed(value: Any) -> list[Any] | None:
    """The values of a series, if any of them has a unit."""
    if isinstance(value, str) and (listed := _LISTED.fullmatch(value)):
        return [f"{text} {listed[2]}" for text in re.split(r",\s*|\s+", listed[1].strip())]
    is_list = isinstance(value, list | tuple) and any(isinstance(each, str) for each in value)
    return list(value) if is_list else None


def supplied(gases: Gases, row: Mapping[str, Any], name: str) -> FixedBlend:
    """The gas that an unchecked row's field is for. Hydrogen is mixed into the gas type alone."""
    gas_type, h2_fraction = _supply(row)
    return gases.blend(gas_type, 0.0 if name == "h2_fraction" else h2_fraction)


def check_defaults(defaults: Mapping[str, Any]) -> None:
    """Raise CaseError for a unit that would suit no case."""
    findings = []
    for path, value in defaults.items():
        try:
            _read(_starred(path), value, None, (0.0,))
        except CaseError as problem:
            findings += problem.findings
    if findings:
        raise CaseError(findings)


def apply_defaults(data: Any, defaults: Mapping[str, Any]) -> None:
    """Give the components of an unchecked document the values that they lack, in place."""
    check_defaults(defaults)
    currencies = Currencies()
    order = {name: rank for rank, name in enumerate(SUPPLY)}
    for path in sorted(defaults, key=lambda path: order.get(_starred(path)[-1], len(order))):
        _apply_default(data, path, defaults[path], currencies)
    if defaults and isinstance(data, dict):
        refuse_errors(currencies.settle(data))


def _apply_default(data: Any, path: str, value: Any, currencies: Currencies) -> None:
    keys, gases = _starred(path), gases_in(data)

    def for_row(row: Mapping[str, Any]) -> Any:
        if _is_figure(keys, value):
            currencies.add(split_quantity(value)[1], f"the default of {path}")
        blend = supplied(gases, row, keys[-1]) if is_of_supply(keys[-1]) else gases.default
        return _read(keys, value, gases, blend)

    fill_defaults(data, {path: for_row})


def _gas_of(data: Any) -> Gas:
    """Of an unchecked document. The schema reports the mistakes in it later, with the rest."""
    with suppress(CaseError, AttributeError):
        return parse_case(blank_case() | {"gas": data.get("gas", {})}).gas
    return Gas()


def gases_in(data: Any) -> Gases:
    """Likewise, as far as its gas types and its suppliers are there."""
    types: dict[str, GasType] = {}
    for name, row in _rows(data, "gas_type").items():
        with suppress(CaseError):
            types |= parse_case(blank_case() | {"gas_type": {name: row}}).gas_type
    supplies = [_supply(row) for table in supplier_tables() for row in _rows(data, table).values()]
    return gases_for(_gas_of(data), types, {name for name, h2 in supplies if h2 < 1})


def _rows(data: Any, table: str) -> dict[Any, dict[str, Any]]:
    rows = data.get(table) if isinstance(data, dict) else None
    pairs = rows.items() if isinstance(rows, dict) else ()
    return {name: row for name, row in pairs if isinstance(row, dict)}


def _supply(row: Mapping[str, Any]) -> tuple[str | None, float]:
    name, fraction = map(row.get, SUPPLY)
    if not isinstance(fraction, int | float) or not 0 <= fraction <= 1:
        fraction = 0.0
    return name if isinstance(name, str) else None, fraction


def _starred(path: str) -> tuple[str, ...]:
    return path_keys(path.replace(".*.", ".").replace(".", ".*.", 1))


def _is_figure(keys: Keys, value: Any) -> bool:
    is_text = isinstance(value, str) and _FIGURE.match(value)
    return bool(is_text and (field := leaf_at(keys)) and field.type == "number")


def _read(keys: Keys, value: Any, gases: Gases | None, blend: FixedBlend | None) -> Any:
    if not _is_figure(keys, value):
        return value
    field = leaf_at(keys)
    assert field is not None
    try:
        return read_quantity(value, field, gases, blend)
    except UnitError as problem:
        raise CaseError(error("wrong-type", keys, str(problem))) from None
