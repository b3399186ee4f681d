"""Changes and defaults as people write them, with units that may depend on the case's gas."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from gasblend.case.display import path_keys
from gasblend.case.edit import edit, fill_defaults
from gasblend.case.findings import CaseError, error
from gasblend.case.parser import parse_case
from gasblend.case.records import Case, Gas
from gasblend.case.schema import blank_case, field_at
from gasblend.convert.units import UnitError, read_quantity
from gasblend.gas.gases import gases_for


def in_own_units(changes: Mapping[str, Any], gas: Gas) -> dict[str, Any]:
    """Values such as ``50 bar`` become numbers, each for the gas that the earlier ones leave."""
    converted, findings = dict(changes), []
    for path, text in changes.items():
        field = field_at(path_keys(path))
        is_figure = isinstance(text, str) and re.match(r"\s*[-+−]?[.0-9]", text)
        if is_figure and field and field.type == "number":
            try:
                converted[path] = read_quantity(text, field, gases_for(gas))
            except UnitError as problem:
                findings.append(error("wrong-type", path_keys(path), str(problem)))
        if path.startswith("gas."):
            with suppress(CaseError):  # It is reported when the change is made.
                gas = edit(Case(gas=gas), {path: converted[path]}).gas
    if findings:
        raise CaseError(findings)
    return converted


def own_defaults(defaults: Mapping[str, Any], gas: Gas) -> dict[str, Any]:
    """``in_own_units`` for values by ``table.field``."""
    starred = {path: path.replace(".*.", ".").replace(".", ".*.", 1) for path in defaults}
    values = in_own_units({starred[path]: value for path, value in defaults.items()}, gas)
    return {path: values[starred[path]] for path in defaults}


def apply_defaults(data: Any, defaults: Mapping[str, Any]) -> None:
    """Give the components of an unchecked document the values that they lack, in place."""
    if defaults:
        fill_defaults(data, own_defaults(defaults, gas_of(data)))


def gas_of(data: Any) -> Gas:
    """Of an unchecked document. The schema reports the mistakes in it later, with the rest."""
    with suppress(CaseError, AttributeError):
        return parse_case(blank_case() | {"gas": data.get("gas", {})}).gas
    return Gas()
