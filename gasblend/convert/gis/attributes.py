"""What a utility's attributes mean."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gasblend.case.findings import Finding, error, list_some, note, show, warning
from gasblend.case.schema import fields, network_tables, supplier_tables, trader_tables
from gasblend.convert.gis.layers import Feature, Layer
from gasblend.convert.graphs.columns import Column, column_of
from gasblend.convert.graphs.network import ID, METADATA_PREFIX, REFERENCES, TABLE
from gasblend.convert.scalars import to_number
from gasblend.convert.tables.headers import Header, column_names, heading, plain_name, taken_for

AT_JUNCTION = ("junction", 1)
"""The slot for what a feature says of its junctions."""
_BLANKS = {"", "-", "n/a", "null", "<null>"}
_SHORT = {"diam": "diameter", "dia": "diameter", "len": "length", "rough": "roughness"}
_SHORT |= {"elev": "elevation", "press": "pressure", "pres": "pressure"}
_PER = re.compile(r"(?i)(?:_per_|_)(?=(?:s|h|d|a|kg|[kmg]wh|[mg]j|mmbtu)$)|(?<=[ns]m3)(?=[hda]$)")
"""Where the name of a column cannot have the slash of ``kg/s``."""
_PRESSURE = re.compile(r"(?i)^(p|pres|press|pressure)(?=$|[\W_])(?!.*(min|max))")
_CUT_AT = 10
"""Letters of a shapefile's names."""
_WIDEST = 5
"""No pipe is wider in m, or narrower in mm."""


def is_absent(value: Any) -> bool:
    if isinstance(value, str):
        return value.strip().lower() in _BLANKS
    return value is None or (isinstance(value, float) and value != value)


def fields_meant(table: str, name: str, layer: Layer) -> list[Header]:
    """The fields that an attribute could be."""
    names = column_names(table)
    whole = re.sub(r"[A-Za-z]+", lambda word: _SHORT.get(word[0].lower(), word[0]), name, count=1)
    for text in dict.fromkeys([name, whole, _PER.sub("/", whole)]):
        if found := names.find(text):
            return [Header(*found)]
        if meant := names.meanings(text):
            # What a utility calls a demand is to be met. A volume stands for its energy.
            fixed = [header for header in meant if header.name.endswith("_fixed")]
            return fixed[:1] if fixed and fixed[0].unit else meant
    if layer.is_shapefile and len(name) == _CUT_AT:
        return [Header(each, "", True) for each in fields(table) if each.startswith(name.lower())]
    return []


def is_field(text: str) -> bool:
    """Whether an attribute of that name is read, in any table."""
    meant = (fields_meant(table, _as_slack(text), Layer("")) for table in network_tables())
    return text.startswith(METADATA_PREFIX) or text == TABLE or any(meant)


def _as_slack(text: str) -> str:
    """A supplier's pressure is held at its junction."""
    return _PRESSURE.sub("slack_pressure", text)


class Attributes:
    """The columns of the features that one layer has for one table."""

    def __init__(self, table: str, features: list[Feature], renamed: dict[str, str]) -> None:
        self.table, self.features, self.layer = table, features, features[0].layer
        self.renamed = renamed
        self.findings: list[Finding] = []

    def columns(self, *, is_ours: bool, has_result: bool, has_ids: bool) -> dict[str, Column]:
        """Without junctions that have ids, "from" and "to" may be anything, such as streets."""
        names = dict.fromkeys(name for feature in self.features for name in feature.attributes)
        found = {name: self._column(name, has_result) for name in names}
        read = {name: column for name, column in found.items() if column.role in ("field", "id")}
        for name, column in read.items():
            rivals = [other for other in read if self._are_rivals(name, other, read)]
            if column.name in REFERENCES and not has_ids:
                found[name] = Column("foreign", name)
            elif any(self._rank(other, read) >= self._rank(name, read) for other in rivals):
                advice = f"{show(rivals[0])} could be {column.name} too. {_naming(name, column)}"
                found[name] = Column("foreign", name, advice=advice * _has_unit(column))
            else:
                found[name] = self._whole(name, column)
        self.findings += self._report(found, is_ours)
        return found

    def _column(self, name: str, has_result: bool) -> Column:
        text = self.renamed.get(name, name)
        column = column_of(self.table, text, has_result=has_result)
        is_exact = column.role == "field" and column.name == text
        if text == ID:
            return Column("id", "id")
        if column.slot is None and (is_exact or column.role in ("metadata", "result")):
            return column
        meant = self._meanings(name)
        if len(meant) == 1:
            return meant[0]
        return Column("foreign", name, advice=self._advice(column, meant))

    def _are_rivals(self, name: str, other: str, read: dict[str, Column]) -> bool:
        """Whether a feature gives one field by both."""
        one, another = read[name], read[other]
        if name == other or (one.slot, one.name) != (another.slot, another.name):
            return False
        stated = (feature.attributes for feature in self.features)
        return not all(is_absent(each.get(name)) or is_absent(each.get(other)) for each in stated)

    def _rank(self, name: str, read: dict[str, Column]) -> tuple[bool, ...]:
        """What the user says goes first, and then a field's own name."""
        return name in self.renamed, name == ID, name.lower() == read[name].name

    def _meanings(self, name: str) -> list[Column]:
        table, text = self.table, self.renamed.get(name, name)
        if meant := fields_meant(table, text, self.layer):
            return [_column_for(table, header) for header in meant]
        if table in supplier_tables():
            text = _as_slack(text)
        if table == "pipe" or table in trader_tables():
            meant = fields_meant("junction", text, self.layer)
            # A limit by mass is passed over: it cannot be compared until the gases are known.
            meant = [h for h in meant if re.fullmatch(r"(?!h2_m..$).*_m(in|ax)|slack.*", h.name)]
            if table != "pipe" or all(header.name.startswith("p_") for header in meant):
                return [replace(_column_for("junction", h), slot=AT_JUNCTION) for h in meant]
        return []

    def _advice(self, column: Column, meant: list[Column]) -> str:
        if len(meant) > 1:
            fields_named = " or ".join(each.name for each in meant)
            return f"It could be {fields_named}. {_naming(column.name, meant[0])}"
        is_typo = column.role == "mistyped" and column.field and not meant
        return f"Did you mean {show(column.advice)}?" if is_typo else ""

    def _whole(self, name: str, column: Column) -> Column:
        """A shapefile cuts diameter_mm to diameter_m, and roughness_mm to roughness_."""
        is_cut = self.layer.is_shapefile and len(name) == _CUT_AT and name not in self.renamed
        if is_cut and column.name == "diameter" and column.unit in ("m", "M"):
            values = (to_number(feature.attributes.get(name)) for feature in self.features)
            return replace(column, unit="mm") if any(v > _WIDEST for v in values) else column
        if is_cut and _has_unit(column) and not column.unit and not name[-1].isalnum():
            message = f"The shapefile has cut the unit off {show(name)}. {_naming(name, column)}"
            self.findings.append(error("unknown-unit", (), message, self.layer.label or None))
        return column

    def _report(self, columns: dict[str, Column], is_ours: bool) -> Iterator[Finding]:
        place = self.layer.label or None
        read = {name: column for name, column in columns.items() if column.role in ("field", "id")}
        taken = [
            (name, f"{c.name} [{c.unit}]" if c.unit else c.name)
            for name, c in read.items()
            if name not in (*self.renamed, ID)
            and plain_name(name) != plain_name(c.name + (c.unit or ""))
        ]
        if taken:
            yield note("name-assumed", (), taken_for(taken), place)
        bare = [
            f"{show(name)} as {heading(column.field)}"
            for name, column in read.items()
            if column.field and _has_unit(column) and not column.unit and self._has_numbers(name)
        ]
        if bare and not is_ours:
            message = (
                f"Attributes without a unit were read in the format's: {list_some(bare)}. State "
                'each unit in its name, or as in --attribute "diameter=diameter [mm]".'
            )
            yield warning("unit-assumed", (), message, place)

    def _has_numbers(self, name: str) -> bool:
        return any(to_number(f.attributes.get(name), None) is not None for f in self.features)


def _column_for(table: str, header: Header) -> Column:
    if header.name == "id":
        return Column("id", "id")
    return Column("field", header.name, fields(table)[header.name], unit=header.unit or None)


def _has_unit(column: Column) -> bool:
    return column.field is not None and column.field.unit not in (None, "1")


def _naming(name: str, column: Column) -> str:
    unit = f" [{column.unit or 'UNIT'}]" if _has_unit(column) else ""
    return f"Say what it is, as in --attribute {show(f'{name}={column.name}{unit}')}."
