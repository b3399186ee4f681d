"""Features as rows of a case, before they are placed in the network."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gasblend.case.findings import Finding, error, list_some, show, warning
from gasblend.case.schema import edge_tables, fields
from gasblend.convert.gis.attributes import AT_JUNCTION, Attributes, is_absent
from gasblend.convert.gis.kinds import Groups
from gasblend.convert.gis.layers import Feature, Layer, places
from gasblend.convert.graphs.columns import Column
from gasblend.convert.graphs.network import ENDS, ID
from gasblend.convert.graphs.rows import Row, RowReader
from gasblend.convert.scalars import to_boolean, to_id
from gasblend.convert.tables.headers import plain_name

_STATUS = dict.fromkeys(("active", "inservice", "inoperation", "operating", "operational"), True)
_STATUS |= dict.fromkeys(("inactive", "outofservice", "abandoned", "retired"), False)
_STATUS |= dict.fromkeys(("decommissioned", "planned", "proposed"), False)


@dataclass(slots=True)
class Component:
    table: str
    feature: Feature
    id: str | None
    row: Row
    at_junction: Row
    """What it says of its junctions, such as a supplier's pressure."""

    @property
    def references(self) -> tuple[str, ...]:
        if self.table == "junction":
            return ()
        return ENDS if self.table in edge_tables() else ("junction_id",)

    @property
    def is_wired(self) -> bool:
        """Whether it says itself where it is in the network."""
        if self.table == "junction":
            return self.id is not None
        return all(name in self.row for name in self.references)


def components_of(
    groups: Groups, like: RowReader, renamed: dict[str, str], ours: set[Layer]
) -> list[Component]:
    """Unless a layer is ``ours``, they come in the order of their coordinates."""
    found: list[Component] = []
    has_ids = bool(ours)
    for (layer, table), features in sorted(groups.items(), key=lambda g: g[0][1] != "junction"):
        attributes, is_ours = Attributes(table, features, renamed), layer in ours
        columns = attributes.columns(is_ours=is_ours, has_result=like.has_result, has_ids=has_ids)
        reader = like.another()
        reader.columns[table] = columns
        own = [_component(table, feature, reader, is_ours) for feature in features]
        like.findings += attributes.findings + list(_statuses(own, columns))
        like.findings += reader.report(layer.label or None)
        has_ids = has_ids or (table == "junction" and any(c.id for c in own))
        found += own
    others = sorted((each for each in found if each.feature.layer not in ours), key=_position)
    like.findings += _free_repeated_ids(others)
    found = [each for each in found if each.feature.layer in ours] + others
    lost = defaultdict(list)
    for each in found:
        if not each.feature.parts and not each.is_wired:
            lost[each.feature.layer].append(each.feature)
    message = "Features without a geometry are not read."
    like.findings += [warning("ignored-layer", (), message, places(f)) for f in lost.values()]
    return [each for each in found if each.feature.parts or each.is_wired]


def _component(table: str, feature: Feature, reader: RowReader, is_ours: bool) -> Component:
    stated = feature.attributes
    if not is_ours:  # In our own files, "-" is a name like any other.
        stated = {name: value for name, value in stated.items() if not is_absent(value)}
    elif None in stated.values():
        stated = {name: value for name, value in stated.items() if value is not None}
    row, slots = reader.read(table, feature, stated, {})
    name = row.pop("id", None if ID in feature.attributes else feature.key)
    name = None if name is None else to_id(name)
    return Component(table, feature, name, row, slots.get(AT_JUNCTION, {}))


def _statuses(components: list[Component], columns: dict[str, Column]) -> Iterator[Finding]:
    """A utility's status is a word. One that is not known is refused once, not in every row."""
    unknown: defaultdict[str, list[Feature]] = defaultdict(list)
    for each in components:
        if "status" in each.row and type(word := each.row["status"]) is not bool:
            each.row["status"] = to_boolean(word, _STATUS.get(plain_name(str(word))))
            if each.row["status"] is None:
                del each.row["status"]
                unknown[show(word)].append(each.feature)
    if unknown:
        name = next(name for name, column in columns.items() if column.name == "status")
        message = (
            f"Whether {list_some(unknown, 5)} in {show(name)} means in service is not known. Write "
            f"true or false, or put it aside with --attribute {show(f'{name}=metadata.{name}')}."
        )
        yield error("wrong-type", (), message, places(next(iter(unknown.values()))))


def _position(each: Component) -> tuple[Any, ...]:
    points = [part[:, :2].tolist() for part in each.feature.parts]
    return points, each.id or "", _Text(each.feature)


@dataclass(slots=True)
class _Text:
    """Orders features at one place by their attributes, which is rarely needed."""

    feature: Feature

    def __lt__(self, other: "_Text") -> bool:
        mine, theirs = (sorted(map(str, each.feature.attributes.items())) for each in (self, other))
        return mine < theirs


def _free_repeated_ids(components: list[Component]) -> Iterator[Finding]:
    """Each layer counts from 1, and a line that is cut in two keeps its number in both."""
    uses = Counter((each.table, each.id) for each in components)
    repeated: defaultdict[str, list[Component]] = defaultdict(list)
    for each in components:
        if each.table != "junction" and each.id is not None and uses[each.table, each.id] > 1:
            repeated[each.table].append(each)
    for table, own in repeated.items():
        ids = list_some(dict.fromkeys(show(each.id) for each in own), 5)
        message = (
            f"The ids {ids} stand more than once, so each such {table} is named after its "
            "junctions, and has the id in its metadata."
        )
        yield warning("duplicate-id", (), message, own[0].feature.place)
        for each in own:
            if isinstance(metadata := each.row.setdefault("metadata", {}), dict):
                metadata["id"] = each.id
            each.id = None


def is_complete(each: Component) -> bool:
    """Whether nothing about it needs the map."""
    return each.is_wired and ("length" in each.row or "length" not in fields(each.table))
