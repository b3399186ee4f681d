"""Every junction and gas that a component names must exist, and be one that it can use."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from operator import eq

from gasblend.case.composition import component_named
from gasblend.case.findings import Finding, Keys, did_you_mean, error, list_some, nearest, show
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables, fields, supplier_tables, table_names
from gasblend.case.tables import Tables, likewise, whole_table
from gasblend.gas.typical import TYPICAL_GASES

_FEW_JUNCTIONS = 100
_MOST_SEARCHES = 2000
_MOST_COMPARED = 20_000
_NEIGHBOURS = 3


@cache
def reference_fields() -> tuple[tuple[str, str], ...]:
    """Each table and field that names a junction."""
    return tuple(
        (table, field.name)
        for table in table_names()
        for field in fields(table).values()
        if field.definition.get("references") == "junction"
    )


def check_references(case: Case) -> list[Finding]:
    return [*unknown_junctions(case), *unknown_gas_types(case)]


def unknown_gas_types(case: Case) -> Iterator[Finding]:
    """An error for each name of a gas that does not exist, in service or not."""
    known = {**case.gas_type, **TYPICAL_GASES}
    labels = {row.name: name for name, row in case.gas_type.items()}
    mentions: dict[str, list[Keys]] = defaultdict(list)
    if case.gas.default_type and case.gas.default_type not in known:
        mentions[case.gas.default_type].append(("gas", "default_type"))
    for table in supplier_tables():
        for name, row in getattr(case, table).items():
            if row.gas_type and row.gas_type not in known:
                mentions[row.gas_type].append((table, name, "gas_type"))
    for number, (wrong, places) in enumerate(mentions.items()):
        match = labels.get(wrong) or component_named(wrong)
        if match not in known:
            match = nearest(wrong, known, 0.6) if number * len(known) < _MOST_COMPARED else None
        advice = f"Add it to gas_type, or name a typical gas: {', '.join(TYPICAL_GASES)}."
        if match:
            advice = f"Did you mean {show(match)}?"
        others = likewise([f"{keys[0]} {keys[1]}" for keys in places])
        message = f"There is no gas type {show(wrong)}. {advice}{others}"
        yield error("unknown-gas-type", places[0], message)


def unknown_junctions(case: Case) -> list[Finding]:
    """An error for each mention of a junction that does not exist, in service or not."""
    junctions = whole_table(case.junction, "junction")
    columns = [(whole_table(getattr(case, name), name), end) for name, end in reference_fields()]
    if not any(None in table.nodes(end, junctions) for table, end in columns):
        return []
    named: set[str] = set().union(*(table.column(end) for table, end in columns))
    unknown = named.difference(case.junction)
    speller = _Speller(case, named)
    advice: dict[str, str] = {}
    findings = []
    for table, end in reference_fields():
        for name, row in getattr(case, table).items():
            if (junction := getattr(row, end)) in unknown:
                if junction not in advice:
                    found = speller.advice(junction) if len(advice) < _MOST_SEARCHES else ""
                    advice[junction] = found or " Add it, or correct the id."
                message = f"There is no junction {show(junction)}.{advice[junction]}"
                findings.append(error("unknown-junction", (table, name, end), message))
    return findings


def self_loops(tables: Tables) -> Iterator[Finding]:
    for table in map(tables.__getitem__, edge_tables()):
        if any(map(eq, table.column("fr_junction"), table.column("to_junction"))):
            for name, row in table.having("to_junction"):
                if row.fr_junction == row.to_junction:
                    message = (
                        f"It starts and ends at {show(row.to_junction)}. "
                        "Correct one end, or remove it."
                    )
                    yield error("self-loop", (table.name, name, "to_junction"), message)


def junctions_out_of_service(case: Case, tables: Tables) -> Iterator[Finding]:
    """An error for each junction that is out of service while something on it is not."""
    if len(tables["junction"].ids) == len(case.junction):
        return
    out = {name for name, row in case.junction.items() if not row.status}
    users = defaultdict(list)
    for table, end in reference_fields():
        for name, junction in zip(tables[table].ids, tables[table].column(end), strict=True):
            if junction in out:
                users[junction].append(f"{table} {name}")
    for junction, names in users.items():
        message = (
            f"Junction {junction} is out of service, but what is joined to it is not: "
            f"{list_some(names)}. Give those status false too, or put the junction back."
        )
        yield error("junction-out-of-service", ("junction", junction, "status"), message)


class _Speller:
    """Finds the junction that was meant, without comparing against each of a long table."""

    def __init__(self, case: Case, named: set[str]) -> None:
        self.ids = {name.strip().casefold(): name for name in case.junction}
        self.labels = {row.name: name for name, row in case.junction.items() if row.name}
        self.named = named

    def advice(self, wrong: str) -> str:
        folded = wrong.strip().casefold()[:200]
        if folded in self.ids:
            return f" Did you mean {show(self.ids[folded])}?"
        if wrong in self.labels:
            return f" That is the name of junction {show(self.labels[wrong])}: use its id."
        close = [self.ids[key] for key in self._one_edit_from(folded) if key in self.ids]
        # A typing mistake tends to leave the junction that was meant with nothing joined to it.
        if orphan := nearest(wrong, (name for name in close if name not in self.named)):
            return f" Did you mean {show(orphan)}?"
        return did_you_mean(wrong, close) or did_you_mean(wrong, self._similar(folded))

    def _one_edit_from(self, text: str) -> Iterator[str]:
        for cut in range(len(text) + 1):
            head, tail = text[:cut], text[cut:]
            yield head + tail[1:]
            yield head + tail[1:2] + tail[:1] + tail[2:]
            for letter in self._alphabet:
                yield head + letter + tail
                yield head + letter + tail[1:]

    def _similar(self, text: str) -> Iterator[str]:
        """All the ids if they are few, else those that begin or end most like ``text``."""
        if len(self.ids) <= _FEW_JUNCTIONS:
            yield from self.ids.values()
            return
        for step, keys in self._sorted.items():
            at = bisect_left(keys, text[::step])
            for key in keys[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]:
                yield self.ids[key[::step]]

    @cached_property
    def _alphabet(self) -> list[str]:
        return [letter for letter, _ in Counter("".join(self.ids)).most_common(48)]

    @cached_property
    def _sorted(self) -> dict[int, list[str]]:
        return {step: sorted(key[::step] for key in self.ids) for step in (1, -1)}
