"""The schemas, and the tables and fields that they define."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from gasblend.case.findings import UsageError
from gasblend.case.resources import data_folder

DocumentKind = Literal["case", "result", "study"]
CURRENT_VERSION: dict[DocumentKind, str] = {"case": "1.1", "result": "1.1", "study": "1.0"}


@dataclass(frozen=True)
class Field:
    """One field of one object of a schema."""

    name: str
    type: str
    """number, integer, string, boolean, array or object."""
    description: str
    required: bool
    unit: str | None
    """For numbers; "1" where there is no dimension."""
    default: Any
    choices: tuple[str, ...]
    section: str | None
    """For a nested object with fields of its own, such as ``gas``: its name for ``fields``."""
    definition: dict[str, Any]
    """The schema of the field, for its bounds and the keywords ``references`` and ``quantity``."""


def blank_case() -> dict[str, Any]:
    """A new document that states only its format and version."""
    return {"format": "gasblend-case", "version": CURRENT_VERSION["case"]}


def schema_text(kind: DocumentKind = "case", version: str | None = None) -> str:
    files = {
        path.stem.removeprefix(f"{kind}-"): path
        for path in sorted(data_folder("schemas").glob(f"{kind}-*.json"))
    }
    version = version or CURRENT_VERSION[kind]
    if version not in files:
        raise UsageError(f"There is no {kind} format {version}. Known: {', '.join(files)}.")
    return files[version].read_text(encoding="utf-8")


@cache
def load_schema(kind: DocumentKind = "case", version: str | None = None) -> dict[str, Any]:
    """The parsed schema. It is shared: do not change it."""
    return json.loads(schema_text(kind, version))


@cache
def table_names(kind: DocumentKind = "case") -> tuple[str, ...]:
    """The tables of rows by id, in the order they are written."""
    properties = load_schema(kind)["properties"]
    return tuple(name for name, spec in properties.items() if "propertyNames" in spec)


@cache
def edge_tables() -> tuple[str, ...]:
    """The tables whose components join two junctions."""
    return tuple(table for table in table_names() if "fr_junction" in fields(table))


@cache
def trader_tables() -> tuple[str, ...]:
    """The tables of the suppliers and consumers, each of which sits on one junction."""
    return tuple(table for table in table_names() if "junction_id" in fields(table))


@cache
def supplier_tables() -> tuple[str, ...]:
    """The tables of the traders that may inject."""
    return tuple(table for table in trader_tables() if "offer_price" in fields(table))


@cache
def network_tables() -> tuple[str, ...]:
    """The tables of the network itself. The others, such as ``gas_type``, have no place in it."""
    return tuple(table for table in table_names() if "status" in fields(table))


def definition(section: str | None, kind: DocumentKind = "case") -> dict[str, Any]:
    """The schema of a table's rows, of a nested object, or of the top level (None)."""
    schema = load_schema(kind)
    return schema if section is None else schema["$defs"][section]


@cache
def fields(section: str | None, kind: DocumentKind = "case") -> dict[str, Field]:
    """The fields of ``definition(section)``, in order. The top level's leave out the tables."""
    parent = definition(section, kind)
    found = {}
    for name, spec in parent["properties"].items():
        if section is None and name in table_names(kind):
            continue
        target = spec.get("$ref", "").rpartition("/")[2]
        resolved = definition(target, kind) if target else spec
        json_type = resolved["type"]
        found[name] = Field(
            name=name,
            type=json_type if isinstance(json_type, str) else json_type[0],
            description=resolved["description"],
            required=name in parent.get("required", ()),
            unit=resolved.get("unit"),
            default=resolved.get("default"),
            choices=tuple(resolved.get("enum", ())),
            section=target if target and "properties" in resolved else None,
            definition=resolved,
        )
    return found


def flat_fields(
    section: str | None, kind: DocumentKind = "case", prefix: str = ""
) -> dict[str, Field]:
    """The fields of a section and of those nested in it, by dotted path."""
    found: dict[str, Field] = {}
    for name, field in fields(section, kind).items():
        if field.section:
            found |= flat_fields(field.section, kind, f"{prefix}{name}.")
        else:
            found[prefix + name] = field
    return found


def alternatives(section: str) -> tuple[str, ...]:
    """The fields of which a row must have exactly one."""
    return tuple(branch["required"][0] for branch in definition(section).get("oneOf", ()))


def field_at(keys: tuple[str | int, ...], kind: DocumentKind = "case") -> Field | None:
    """The field that a path such as ``("pipe", "P1", "length")`` ends at, if it is one."""
    section: str | None = None
    if len(keys) > 2 and keys[0] in table_names(kind):
        section, keys = str(keys[0]), keys[2:]
    field = None
    for key in keys:
        if field is not None and field.section is None:
            return None
        field = fields(field.section if field else section, kind).get(str(key))
        if field is None:
            return None
    return field
