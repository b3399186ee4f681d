"""Changes that multiply a field, as in ``delivery.*.energy_max*=1.2``."""

import math
import numbers
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from functools import reduce
from typing import Any

from gasblend.case.edit import SERIES, expand_path
from gasblend.case.findings import CaseError, error, show
from gasblend.case.members import leaf_at, path_keys


def factor_in(path: str, value: Any) -> tuple[str, Any] | None:
    """The path that a change multiplies, and the factor as it is written; None for any other."""
    if isinstance(value, str) and value.lstrip().startswith("*="):
        field = leaf_at(path_keys(path))
        is_text = field is not None and field.type == "string"
        return None if is_text else (path, value.lstrip().removeprefix("*="))
    # With null or an object, a closing * belongs to a pattern of ids.
    is_pattern = value is None or isinstance(value, Mapping) or path.endswith(".*")
    if isinstance(value, str):
        is_pattern |= value.strip().lower().startswith(("null", "none", "{"))
    return (path[:-1].rstrip(), value) if path.endswith("*") and not is_pattern else None


def target_of(path: str, value: Any) -> str:
    """The path that a change is about."""
    return (factor_in(path, value) or (path,))[0]


def multiplied(data: Mapping[str, Any], path: str, stated: Any) -> dict[str, Any]:
    """The changes that a factor makes in a case's document: to the values, and to their series.

    ``series.PATH`` names the series alone. Rows with neither are passed over.
    """
    own = path.removeprefix(SERIES)
    targets = expand_path(data, own)
    field = leaf_at(targets[0])
    if field is None or field.type != "number":
        raise CaseError(error("wrong-type", (path,), "This is no number, so it takes no factor."))
    factor = _factor(path, stated)

    def times(value: Any) -> Any:
        """In decimals, so that 100 times 1.1 is 110. The schema refuses what is no number."""
        return float(Decimal(str(value)) * factor) if _is_number(value) else value

    changes = {}
    for keys in targets if own == path else ():
        parent = reduce(_part, keys[:-1], data)
        if _is_number(value := parent.get(field.name, field.default)):
            changes[".".join(keys)] = times(value)
    series: dict[str, list[Any]] = {}
    is_in_series, aimed = False, set(targets)
    for pattern, values in _part(data, "series").items():
        covered = []
        with suppress(CaseError):  # The checks report it.
            covered = expand_path(data, pattern)
        parts = {pattern: False}
        if not aimed.isdisjoint(covered):
            is_in_series, is_whole = True, aimed.issuperset(covered)
            parts = {pattern: True} if is_whole else {".".join(k): k in aimed for k in covered}
        for each, is_aimed in parts.items():
            series.pop(each, None)  # Of two series for one field, the later holds.
            series[each] = list(map(times, values)) if is_aimed and type(values) is list else values
    if not changes and not is_in_series:
        message = f"The case gives this no {'value' if own == path else 'series'} to multiply."
        raise CaseError(error("unknown-path", (path,), message))
    return changes | ({"series": series} if is_in_series else {})


def _part(whole: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    """An earlier change may have put something else here, which the schema refuses."""
    return part if isinstance(part := whole.get(key), Mapping) else {}


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _factor(path: str, stated: Any) -> Decimal:
    with suppress(ArithmeticError, ValueError):
        if _is_number(stated) or isinstance(stated, str | Decimal):
            text = str(stated).strip()
            factor = Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
            if math.isfinite(factor):
                return factor
    message = f"A factor is a number without a unit, such as 1.2 or 120 %, not {show(stated)}."
    raise CaseError(error("wrong-type", (path,), message))
