"""Paths, and the fields inside a row's field, as in ``gas_type.H.composition.ethane``."""

from functools import cache

from gasblend.case.findings import Keys
from gasblend.case.schema import Field, definition, field_at, fields, table_names


@cache
def members(table: str, name: str) -> dict[str, Field]:
    """Those of a table's field. An object that may hold anything has none."""
    field, found = fields(table).get(name), {}
    for key, link in field.definition.get("properties", {}).items() if field else ():
        spec = definition(link["$ref"].rpartition("/")[2])
        found[key] = Field(
            name=key,
            type=spec["type"],
            description=spec["description"],
            required=False,
            unit=spec.get("unit"),
            default=None,
            choices=(),
            section=None,
            definition=spec,
        )
    return found


def path_keys(path: str) -> tuple[str, ...]:
    """Split a path such as ``pipe.A.1.length``, whose id may hold dots."""
    table, _, rest = path.partition(".")
    name, _, field = rest.rpartition(".")
    if table not in table_names() or not name:
        return tuple(path.split("."))
    row, _, owner = name.rpartition(".")
    is_member = row and field not in fields(table) and members(table, owner)
    return (table, row, owner, field) if is_member else (table, name, field)


def leaf_at(keys: Keys) -> Field | None:
    """The field or the member that a path of a case ends at, if it is one."""
    if len(keys) == 4 and keys[0] in table_names():
        return members(str(keys[0]), str(keys[2])).get(str(keys[3]))
    return field_at(keys)
