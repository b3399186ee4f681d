"""Which table a feature belongs to."""

import re
from collections import Counter, defaultdict
from functools import lru_cache
from typing import Any

from gasblend.case.findings import Finding, did_you_mean, error, note, show, warning
from gasblend.case.schema import edge_tables, network_tables
from gasblend.convert.gis.attributes import fields_meant, is_absent
from gasblend.convert.gis.layers import LINE, POINT, Feature, Layer, places
from gasblend.convert.graphs.network import TABLE
from gasblend.convert.tables.headers import plain_name
from gasblend.convert.tables.synonyms import plain_tables

NOTHING = "none"
_MORE_WORDS = dict.fromkeys(("main", "mains", "service", "services"), "pipe")
_TELLING = ("type", "kind", "table", "layer")
_SHAPE_WORDS = {POINT: "points", LINE: "lines", None: "features without a geometry"}

Groups = dict[tuple[Layer, str], list[Feature]]


@lru_cache(maxsize=1024)
def table_called(text: str) -> str | None:
    table = (plain_tables() | _MORE_WORDS).get(plain_name(text))
    return table if table in network_tables() else None


def by_table(layers: list[Layer], renamed: dict[str, str], findings: list[Finding]) -> Groups:
    """The features that are read. The others are named in a finding."""
    groups: Groups = defaultdict(list)
    drawn = [layer for layer in layers if layer.table != NOTHING and LINE in _shapes(layer)]
    for layer in (layer for layer in layers if layer.table != NOTHING):
        sorter = _Sorter(layer, renamed, has_rivals=len(drawn) > 1)
        unread = defaultdict(list)
        guessed: Counter[str] = Counter()
        for feature in layer.features:
            stated = feature.attributes.pop(sorter.stating, None) if sorter.stating else None
            table = sorter.table_of(feature) if is_absent(stated) else table_called(str(stated))
            if table is None:
                feature.attributes[TABLE] = stated
            elif is_absent(stated) and not layer.table and _fits(table, feature):
                guessed[table] += 1
            if table and _fits(table, feature):
                groups[layer, table].append(sorter.without_kind(feature, table))
            else:
                unread[feature.shape, table, is_absent(stated)].append(feature)
        findings += [_unread(features, table) for (_, table, _), features in unread.items()]
        counts = [f"{count:,} as {table}" for table, count in guessed.items()]
        if counts and layer.name not in guessed:
            message = f"Of its features, read {', '.join(counts)}."
            findings.append(note("name-assumed", (), message, layer.label or None))
    return dict(groups)


def _shapes(layer: Layer) -> set[str | None]:
    return {feature.shape for feature in layer.features}


def _fits(table: str, feature: Feature) -> bool:
    """Only a pipe can come in several parts."""
    is_single = len(feature.parts) <= 1 or table == "pipe"
    return is_single and feature.shape in (None, LINE if table in edge_tables() else POINT)


class _Sorter:
    """Goes by the layer's name, an attribute that names the kind, and the other attributes."""

    def __init__(self, layer: Layer, renamed: dict[str, str], has_rivals: bool) -> None:
        self.layer, self.renamed, self.has_rivals = layer, renamed, has_rivals
        self.is_mixed = {POINT, LINE} <= _shapes(layer)
        words = re.findall(
            r"[^\W\d_][a-z]*", layer.name.title() if layer.name.isupper() else layer.name
        )
        tables = [table for text in (layer.name, *reversed(words)) if (table := table_called(text))]
        is_line = _shapes(layer) - {None} == {LINE}
        # "supply lines" are lines, and so is the "supply network".
        fitting = [table for table in tables if table in edge_tables() or not is_line]
        self.named = None if self.is_mixed or not fitting else fitting[0]
        self.names = set().union(*(feature.attributes for feature in layer.features))
        stating = [name for name in sorted(self.names) if renamed.get(name, name).lower() == TABLE]
        self.stating = stating[0] if stating else None
        self.telling = sorted(name for name in self.names if plain_name(name) in _TELLING)
        self._by_names: dict[tuple[str, ...], str | None] = {}
        self.has_diameter = "diameter" in self._fields("pipe", self.names)

    def table_of(self, feature: Feature) -> str | None:
        chosen, attributes = self.layer.table, feature.attributes
        if chosen and (_fits(chosen, feature) or not self.is_mixed):
            return chosen
        told = (table_called(str(attributes.get(name))) for name in self.telling)
        kind = next(filter(None, told), None)
        if feature.shape == LINE:
            is_pipe = self.has_diameter or not self.has_rivals
            return kind if kind in edge_tables() else self.named or ("pipe" if is_pipe else None)
        if feature.shape != POINT or self.named or kind:
            return self.named or kind
        names = tuple(name for name, value in attributes.items() if not is_absent(value))
        if names not in self._by_names:
            self._by_names[names] = self._by_attributes(names)
        return self._by_names[names]

    def without_kind(self, feature: Feature, table: str) -> Feature:
        """An attribute that only names the table has been read."""
        for name in self.telling:
            if table_called(str(feature.attributes.get(name))) == table:
                del feature.attributes[name]
        return feature

    def _fields(self, table: str, names: Any) -> set[str]:
        meant = (fields_meant(table, self.renamed.get(n, n), self.layer) for n in names)
        return {header.name for headers in meant for header in headers}

    def _by_attributes(self, names: tuple[str, ...]) -> str | None:
        def telling(table: str) -> set[str]:
            common = {"id", "name", "status", "metadata", "junction_id", "x", "y", "elevation"}
            return {name for name in names if self._fields(table, [name]) - common}

        takes, gives = telling("delivery"), telling("receipt")
        if takes or gives:
            return "delivery" if takes > gives else "receipt" if gives > takes else None
        return "junction" if telling("junction") else None


def _unread(features: list[Feature], table: str | None) -> Finding:
    first = features[0]
    stated = first.attributes.get(TABLE)
    if not is_absent(stated):
        advice = did_you_mean(str(stated), network_tables())
        advice = advice or f" Known: {', '.join(network_tables())}."
        message = f"The {TABLE} {show(stated)} is no table.{advice}"
        return error("unknown-choice", (), message, places(features))
    what = _SHAPE_WORDS.get(first.shape, f"features of the type {first.shape}")
    if table:
        single = "one line between its two junctions" if table in edge_tables() else "one point"
        advice = f"A {table} is {single}."
    elif first.shape in (POINT, LINE):
        example = "pipe" if first.shape == LINE else "delivery"
        advice = (
            f"Say what they are in an attribute {TABLE}, or as in --layer "
            f"{show(f'{first.layer.name}={example}')}; with ={NOTHING}, a layer is left out."
        )
    else:
        advice = "Only points and lines are."
    return warning("ignored-layer", (), f"These {what} are not read. {advice}", places(features))
