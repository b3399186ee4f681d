"""A case in the making: what every importer collects, and the findings that go with it."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from gasblend.case.findings import (
    CaseError,
    Finding,
    Keys,
    error,
    has_errors,
    list_some,
    note,
    show,
    warning,
)
from gasblend.case.schema import blank_case, edge_tables, trader_tables
from gasblend.convert.format import Document
from gasblend.topology.graphs import connected_parts

Fields = dict[str, Any]
_UNREAD = {
    False: "These fields play no part in a steady state, and were not read",
    True: "These fields were not read",
}
METERING_ERROR = 1e-3
"""The largest gap between fixed supply and demand, relative to them, that is made up."""


class Draft:
    """The document that an importer fills."""

    def __init__(self, origin: str) -> None:
        self.data: Fields = blank_case() | {"source": f"Imported from {origin}."}
        self.findings: list[Finding] = []
        self._places: dict[Keys, str] = {}
        self._remarks: dict[tuple[str, bool], list[str]] = defaultdict(list)
        self._unread: dict[bool, dict[str, dict[str, None]]] = {False: {}, True: {}}

    def table(self, name: str) -> dict[str, Fields]:
        return self.data.get(name, {})

    def add(self, table: str, key: str, place: str, /, **fields: Any) -> Fields:
        """Add a component, without the fields that are None."""
        rows = self.data.setdefault(table, {})
        if key in rows:
            first = self._places[table, key]
            message = f"The id {show(key)} is also used at {first}. Rename or remove one."
            raise CaseError(error("duplicate-id", (table, key), message, place))
        self._places[table, key] = place
        rows[key] = stated(**fields)
        return rows[key]

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the errors of the block and go on, so that the user gets them all at once."""
        try:
            yield
        except CaseError as problem:
            self.findings += problem.findings

    def stop_on_errors(self) -> None:
        if has_errors(self.findings):
            raise CaseError(dict.fromkeys(self.findings))

    def assume(self, message: str, item: str | None = None) -> None:
        """Note what was assumed. The items of one message are listed after it, in one finding."""
        self._remarks[message, False].extend([] if item is None else [item])

    def depart(self, message: str, item: str | None = None) -> None:
        """Warn, as ``assume`` notes, of a difference from the source that can change answers."""
        self._remarks[message, True].extend([] if item is None else [item])

    def leave(self, where: str, names: Iterable[str], harmless: Container[str] = ()) -> None:
        """Name the fields that were not read. Those known to be ``harmless`` get a mere note."""
        for name in names:
            self._unread[name not in harmless].setdefault(where, {})[name] = None

    def parts(self) -> list[list[str]]:
        """The junctions in service, grouped by the edges that can carry gas between them."""
        edges = (row for table in edge_tables() for row in self.table(table).values())
        return connected_parts(
            (key for key, row in self.table("junction").items() if is_live(row)),
            (
                (e["fr_junction"], e["to_junction"])
                for e in edges
                if is_live(e) and e.get("state") != "closed"
            ),
        )

    def has_slack(self, part: list[str]) -> bool:
        return any("slack_pressure" in self.data["junction"][junction] for junction in part)

    def switch_off_attached(self) -> None:
        """What touches a junction that is out of service is out of service too."""
        off = {key for key, row in self.table("junction").items() if not is_live(row)}
        for table in (*edge_tables(), *trader_tables()) if off else ():
            for key, row in self.table(table).items():
                ends = (row.get(end) for end in ("fr_junction", "to_junction", "junction_id"))
                if is_live(row) and not off.isdisjoint(ends):
                    row["status"] = False
                    self.assume("Out of service because a junction of theirs is", f"{table} {key}")

    def close_balance(self) -> None:
        """Where supply just misses demand, let the largest receipt make it up."""
        part_of = {junction: n for n, part in enumerate(self.parts()) for junction in part}
        members: dict[int, dict[str, dict[str, Fields]]] = defaultdict(lambda: defaultdict(dict))
        for table in trader_tables():
            for key, row in self.table(table).items():
                if is_live(row) and row["junction_id"] in part_of:
                    members[part_of[row["junction_id"]]][table][key] = row
        for part in members.values():
            receipts = part["receipt"]
            if not receipts or part["transfer"] or part["storage"]:
                continue
            if gap := _rounding_gap(list(receipts.values()), list(part["delivery"].values())):
                key = max(receipts, key=lambda k: receipts[k].get(_limit_that_binds(gap), 0))
                _shift(receipts[key], gap)
                message = (
                    "Supply and demand differ by no more than a rounding or metering error, "
                    "which is added to the receipt"
                )
                self.assume(message, f"{key} ({gap:+.2g} kg/s)")

    def finish(self) -> Document:
        self.stop_on_errors()
        if not self.table("junction"):
            message = "The network has no junctions. Is this the whole file?"
            raise CaseError([*self.findings, error("missing-field", ("junction",), message)])
        if not all(map(self.has_slack, self.parts())):
            self.data["requires_slack"] = False
            self.assume(
                "The network, or a part of it, has no slack junction, so only the limits hold its "
                "pressure (requires_slack is false). To set one, give --slack ID=PRESSURE"
            )
        for matters, unread in self._unread.items():
            lists = (f"{', '.join(names)} (in {where})" for where, names in unread.items())
            if unread:
                (self.depart if matters else self.assume)(f"{_UNREAD[matters]}: {'; '.join(lists)}")
        for (message, matters), items in self._remarks.items():
            text = f"{message}: {list_some(dict.fromkeys(items), 8)}." if items else f"{message}."
            self.findings.append(
                warning("import-differs", (), text) if matters else note("import-assumed", (), text)
            )
        places = self._places
        return Document(self.data, self.findings, lambda keys: places.get(keys[:2]))


def stated(**fields: Any) -> Fields:
    return {name: value for name, value in fields.items() if value is not None}


def is_live(row: Fields) -> bool:
    return row.get("status", True)


def flow_limits(low: float | None, high: float | None, *, reversible: bool) -> Fields:
    """The fields of an edge whose signed flow the source keeps between two limits."""
    both_ways = reversible and (low is None or low < 0)
    return {
        "is_bidirectional": both_ways or None,
        "flow_min": low if both_ways or (low or 0) > 0 else None,
        "flow_max": high,
    }


def _rounding_gap(receipts: list[Fields], deliveries: list[Fields]) -> float:
    """What the receipts lack, or have too much if negative; 0 unless that is very little."""

    def demand(limit: str) -> float:
        return math.fsum(d.get("withdrawal_fixed", 0) or d.get(limit, 0) for d in deliveries)

    least, most = demand("withdrawal_min"), demand("withdrawal_max")
    short = least - math.fsum(r.get("injection_max", math.inf) for r in receipts)
    surplus = math.fsum(r.get("injection_min", 0) for r in receipts) - most
    gap = short if short > 0 else -max(surplus, 0)
    return gap if 1e-14 * least < abs(gap) <= METERING_ERROR * least else 0.0


def _limit_that_binds(gap: float) -> str:
    return "injection_max" if gap > 0 else "injection_min"


def _shift(receipt: Fields, gap: float) -> None:
    amount = receipt.get(_limit_that_binds(gap))
    for name in ("injection_min", "injection_max", "injection_nominal"):
        if amount is not None and receipt.get(name) == amount:
            receipt[name] += gap
