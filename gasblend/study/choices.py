"""The values of a varied field that is no number: a boolean, an id or one of a few words."""

from collections.abc import Iterable
from typing import Any

from gasblend.case.edit import with_wildcards
from gasblend.case.findings import UsageError, did_you_mean, list_some, show
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.records import Case
from gasblend.case.schema import Field
from gasblend.convert.scalars import to_boolean, to_id
from gasblend.gas.typical import TYPICAL_GASES


def is_choice(path: str) -> bool:
    field = leaf_at(path_keys(path))
    if field is None:
        return False
    return field.type == "boolean" or bool(field.choices) or "references" in field.definition


def read_choices(case: Case, path: str, field: Field, stated: Any) -> tuple[bool | str, ...]:
    """A list, or text with commas between the values. In an id, ``*`` stands for any text."""
    known = _known(case, field)
    if isinstance(stated, str):
        stated = [stated] if stated in known else stated.split(",")
    items = stated if isinstance(stated, Iterable) else [stated]
    values = tuple(value for item in items for value in _meant(item, path, field, known))
    if not values:
        raise UsageError(f"{path} needs at least one value.")
    return values


def spelt(value: float | bool | str) -> str:
    """A varied field's value, as it would be typed."""
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.12g}"


def _known(case: Case, field: Field) -> list[str]:
    if field.type == "boolean":
        return ["true", "false"]
    if (table := field.definition.get("references")) is None:
        return list(field.choices)
    return list(
        dict.fromkeys([*getattr(case, table), *(TYPICAL_GASES if table == "gas_type" else ())])
    )


def _meant(item: Any, path: str, field: Field, known: list[str]) -> list[Any]:
    text = to_id(item)
    if field.type == "boolean" and (truth := to_boolean(item)) is not None:
        return [truth]
    if exact := [each for each in (text, text.strip()) if each in known]:
        return exact[:1]
    if "*" in text and field.type == "string" and (found := with_wildcards(text.strip(), known)):
        return found
    advice = did_you_mean(text, known) or f" Known: {list_some(known)}."
    raise UsageError(f"{path} cannot be {show(text.strip())}.{advice}")
