"""Changes and defaults as people write them, with units that may depend on the case's gases."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from gasblend.case.display import path_keys
from gasblend.case.edit import SERIES, edit, expand_path, fill_defaults
from gasblend.case.findings import CaseError, Keys, error
from gasblend.case.members import leaf_at
from gasblend.case.parser import parse_case
from gasblend.case.records import Case, Gas, GasType
from gasblend.case.schema import blank_case, supplier_tables
from gasblend.changes.units import UnitError, is_of_supply, read_quantity
from gasblend.gas.gases import FixedBlend, Gases, gases_for, gases_of

SUPPLY = ("gas_type", "h2_fraction")
"""The fields that say what a supplier's gas is. The units of each may depend on those before it."""
_LISTED = re.compile(r"\s*\[([^\]]*)\]\s*(\S.*)")
"""A series with its unit, as in ``[40, 45] bar``."""


def in_own_units(changes: Mapping[str, Any], case: Case) -> dict[str, Any]:
    """Values such as ``50 bar`` become numbers, each for the gases that the earlier ones leave."""
    converted: dict[str, Any] = {}
    of_gases: dict[str, Any] = {}
    findings = []
    for path, value in changes.items():
        keys, values = path_keys(path), {path: value}
        listed = (
            _LISTED.fullmatch(value) if path.startswith(SERIES) and type(value) is str else None
        )
        if listed or _is_figure(keys, value):
            with suppress(CaseError):  # It is reported when the change is made.
                case, of_gases = edit(case, of_gases), {}
            try:
                values = (
                    _read_list(case, path, *listed.groups())
                    if listed
                    else {
                        each: _read(keys, value, gases_of(case), blend)
                        for each, blend in blends_at(case, path).items()
                    }
                )
            except CaseError as problem:
                findings += problem.findings
        for each in values.keys() & converted.keys():
            del converted[each]  # The later one is applied later.
        converted |= values
        if keys[0] in ("gas", "gas_type") or keys[-1] in SUPPLY:
            of_gases |= values
    if findings:
        raise CaseError(findings)
    return converted


def _read_list(case: Case, path: str, numbers: str, unit: str) -> dict[str, Any]:
    field, texts = path.removeprefix(SERIES), re.split(r",\s*|\s+", numbers.strip())
    keys, gases = path_keys(field), gases_of(case)
    return {
        SERIES + each: [_read(keys, f"{text} {unit}", gases, blend) for text in texts]
        for each, blend in blends_at(case, field).items()
    }


def blends_at(case: Case, path: str) -> dict[str, FixedBlend | None]:
    """By path, the gas that a supplier's value is for. Any other path stays, without a gas."""
    keys = path_keys(path)
    if keys[0] not in supplier_tables() or not is_of_supply(keys[-1]):
        return {path: None}
    gases, rows = gases_of(case), getattr(case, keys[0])
    return {
        ".".join(each): supplied(gases, vars(rows[each[1]]), keys[-1])
        for each in expand_path(case, path)
    }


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
    order = {name: rank for rank, name in enumerate(SUPPLY)}
    for path in sorted(defaults, key=lambda path: order.get(_starred(path)[-1], len(order))):
        _apply_default(data, path, defaults[path])


def _apply_default(data: Any, path: str, value: Any) -> None:
    keys, gases = _starred(path), gases_in(data)

    def for_row(row: Mapping[str, Any]) -> Any:
        blend = supplied(gases, row, keys[-1]) if is_of_supply(keys[-1]) else None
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
    is_text = isinstance(value, str) and re.match(r"\s*[-+−]?[.0-9]", value)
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
