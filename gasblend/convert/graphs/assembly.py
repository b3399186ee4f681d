"""Rows read from attributes, of a graph or of a map, as the document of a case."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice
from typing import Any

from gasblend.case.findings import (
    CaseError,
    Finding,
    Keys,
    error,
    has_errors,
    list_some,
    nearest,
    show,
)
from gasblend.case.schema import alternatives, fields, network_tables, trader_tables
from gasblend.case.validation import schema_findings
from gasblend.case.versions import draft_to_current
from gasblend.changes.values import apply_defaults, gases_in
from gasblend.convert.format import Document, ReadOptions, section_at
from gasblend.convert.graphs.measures import convert_measures
from gasblend.convert.graphs.network import (
    ORDER,
    REFERENCES,
    RESULT_STATUS,
    Graph,
    Placed,
    slot_prefix,
)
from gasblend.convert.graphs.rows import Row, RowReader
from gasblend.convert.graphs.settings import empty_document, gather_settings

_MOST_EXPLAINED = 1000

Entry = tuple[str | None, Row, Placed, int]
"""A component's id if it has one, its row, where it stands, and its slot there."""


class Assembly(ABC):
    """It reads the settings from ``graph``. A subclass reads the components."""

    whole = "graph"
    """The place of the settings."""
    adding = "Add the attribute"
    """The advice for a field that is missing."""

    def __init__(self, graph: Graph, options: ReadOptions, findings: list[Finding]) -> None:
        self.options, self.findings = options, findings
        self.settings, self.holders = gather_settings(graph, findings)
        self.data = empty_document(self.settings)
        self.version = self.settings.pop("version", self.data["version"])
        self.reader = RowReader(findings, options.decimal, RESULT_STATUS in self.settings)
        self.entries: defaultdict[str, list[Entry]] = defaultdict(list)
        self.homes: defaultdict[str, dict[str, Entry]] = defaultdict(dict)

    @abstractmethod
    def _read_components(self) -> None:
        """Fill ``entries``."""

    @abstractmethod
    def _allow_both_ways(self) -> None:
        """For the edges that have no direction, once they have their defaults."""

    def document(self) -> Document:
        self._read_settings()
        self._read_components()
        for table in network_tables():
            if table in self.entries:
                self.data[table] = self._table(table, self.entries.pop(table))
        self.findings += self.reader.report()
        self._upgrade()
        self.findings += self.reader.currencies.settle(self.data)
        # Which gas a supplier has comes first, as other values convert by it.
        defaults, of_gas = self.options.defaults, (".gas_type", ".h2_fraction")
        apply_defaults(self.data, {k: v for k, v in defaults.items() if k.endswith(of_gas)})
        self.findings += convert_measures(self.data)
        apply_defaults(self.data, defaults)
        self._allow_both_ways()
        if has_errors(self.findings) or any(self._missing()):
            self._refuse()
        return Document(self.data, self.findings, _Locator(self))

    def _read_settings(self) -> None:
        row, _ = self.reader.read(None, None, self.settings, {})
        for path, value in row.items():
            *sections, name = path.split(".")
            section_at(self.data, sections)[name] = value
        self.reader.gases = gases_in(self.data)

    def _upgrade(self) -> None:
        """An attribute of one's own in an older file must not pass for a field that came later."""
        try:
            self.data = draft_to_current(self.data | {"version": self.version})
        except CaseError as problem:
            locate = _Locator(self)
            self.findings += [replace(f, place=locate(f.keys)) for f in problem.findings]

    def _table(self, table: str, entries: list[Entry]) -> dict[str, Row]:
        if table != "junction":
            key = "order" if table in trader_tables() else ORDER
            entries.sort(key=lambda entry: _rank(entry[1].pop(key, None)))
        taken = {entry[0] for entry in entries}
        made: dict[str, Iterator[int]] = {}
        homes = self.homes[table]
        for entry in entries:
            name, row, item, _ = entry
            if name is None:
                name = stem = "-".join(str(row[end]) for end in REFERENCES if end in row)
                while name in taken:
                    name = f"{stem}-{next(made.setdefault(stem, count(2)))}"
                taken.add(name)
            if homes.setdefault(name, entry) is not entry:
                attribute = f"{table}.id" if entry[3] else "id and component_id"
                message = (
                    f"The {table} {show(name)} is also at {homes[name][2].place}. "
                    f"Give one of them another {attribute}."
                )
                self.findings.append(error("duplicate-id", (table, name), message, item.place))
        return {name: entry[1] for name, entry in homes.items()}

    def _missing(self) -> Iterator[Finding]:
        """An error for each field that is lacking, however many components lack it."""
        for table in network_tables():
            rows = self.data.get(table, {})
            needs = [(name,) for name, field in fields(table).items() if field.required]
            for names in filter(None, [*needs, alternatives(table)]):
                if any((table, name) in self.reader.unreadable for name in names):
                    continue
                if lacking := [key for key, row in rows.items() if row.keys().isdisjoint(names)]:
                    yield self._lack(table, names, lacking)

    def _lack(self, table: str, names: tuple[str, ...], lacking: list[str]) -> Finding:
        _, row, item, slot = self.homes[table][lacking[0]]
        prefix = slot_prefix(table, slot) if slot else ""
        wanted = " or ".join(prefix + name for name in names)
        keys: Keys = (table, lacking[0], *names[: len(names) == 1])
        message, place = f"{wanted} is missing.", item.place
        if len(lacking) > 1:
            total = len(self.homes[table])
            share = f"all {total:,}" if len(lacking) == total else f"{len(lacking):,} of {total:,}"
            some = list_some(map(show, lacking), 3)
            message = f"{wanted} is missing on {share} {_plural(table)} ({some})."
            keys, place = (table,), f"{place} and {len(lacking) - 1:,} more"
        metadata = row.get("metadata")
        match = nearest(names[0], metadata) if isinstance(metadata, dict) else None
        if match is not None and match[:1].lower() == names[0][0]:
            message += f" If {show(match)} is that, rename it."
        unit = fields(table)[names[0]].unit
        in_unit = "" if unit in (None, "1") else f", in {unit}"
        message += f" {self.adding}, or give --default {table}.{names[0]}=VALUE{in_unit}."
        return error("missing-field", keys, message, place)

    def _refuse(self) -> None:
        """What the schema would find next is told now too, apart from what is missing."""
        locate = _Locator(self)
        # Explaining a row is slow, and in a plain graph every row lacks something.
        sample = {
            key: dict(islice(value.items(), _MOST_EXPLAINED)) if key in self.homes else value
            for key, value in self.data.items()
        }
        later = [
            replace(f, place=locate(f.keys))
            for f in schema_findings(sample)
            if f.code != "missing-field" or f.keys[0] not in network_tables()
        ]
        raise CaseError([*self.findings, *self._missing(), *later])


class _Locator:
    def __init__(self, of: Assembly) -> None:
        self.homes, self.holders, self.whole = dict(of.homes), of.holders, of.whole

    def __call__(self, keys: Keys) -> str | None:
        if not keys or (len(keys) == 1 and keys[0] in network_tables()):
            return None
        if keys[0] not in network_tables():
            holder = self.holders.get(".".join(map(str, keys))) or self.holders.get(str(keys[0]))
            return holder.place if holder else self.whole
        table = str(keys[0])
        entry = self.homes.get(table, {}).get(str(keys[1]))
        if entry is None:
            return None
        _, _, item, slot = entry
        if slot and len(keys) > 2 and keys[2] != "junction_id":
            return f"{item.place}, attribute {show(f'{slot_prefix(table, slot)}{keys[2]}')}"
        return item.place


def _rank(order: Any) -> float:
    """A component that was added, and so has no place yet, goes last."""
    try:
        rank = float(order)
    except (TypeError, ValueError, OverflowError):
        return math.inf
    return math.inf if math.isnan(rank) else rank


def _plural(table: str) -> str:
    name = table.replace("_", " ")
    return name[:-1] + "ies" if name.endswith("y") else name + "s"
