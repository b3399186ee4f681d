"""What still refers to the components that a change has removed."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from gasblend.case.edit import SERIES, component_change, expand_path
from gasblend.case.findings import CaseError, Finding, list_some, warning
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.records import Case
from gasblend.case.schema import fields, table_names
from gasblend.changes.factors import target_of

_MOST_TOLD = 10


def check_removals(before: Case, after: Case) -> Iterator[Finding]:
    """Warnings, since the next edit may mend them. Until then, the checks refuse the case."""
    gone = {t: getattr(before, t).keys() - getattr(after, t).keys() for t in table_names()}
    if not any(gone.values()):
        return
    users: dict[tuple[str, str], list[str]] = defaultdict(list)
    for table, name, user in _mentions(before, after):
        if name in gone[table]:
            users[table, name].append(user)
    for keys in list(users)[:_MOST_TOLD]:
        message = (
            f"It is removed, but is still named by {list_some(dict.fromkeys(users[keys]))}. "
            "Change or remove those too."
        )
        yield warning("still-named", keys, message)


def _mentions(before: Case, after: Case) -> Iterator[tuple[str, str, str]]:
    """The table and the id of each thing that is named, and what names it."""
    if after.gas.default_type:
        yield "gas_type", after.gas.default_type, "gas.default_type"
    for table in table_names():
        for field in fields(table).values():
            if target := field.definition.get("references"):
                for name, row in getattr(after, table).items():
                    yield target, getattr(row, field.name), f"{table} {name}"
    for name, scenario in after.scenario.items():
        for path, value in scenario.set.items():
            leaf = leaf_at(path_keys(path))
            if leaf and isinstance(value, str) and "references" in leaf.definition:
                yield leaf.definition["references"], value, f"scenario {name}"
            # A pattern that still fits something is in order.
            for keys in () if _targets(after, path, value) else _targets(before, path, value):
                if keys[0] in table_names():
                    yield keys[0], keys[1], f"scenario {name}"


def _targets(case: Case, path: str, value: object) -> list[tuple[str, ...]]:
    with suppress(CaseError):
        if (component := component_change(case, path, value)) is None:
            return expand_path(case, target_of(path, value).removeprefix(SERIES))
        if component[2] is None:
            return expand_path(case, f"{path}.name")
    return []
