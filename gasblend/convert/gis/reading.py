"""The layers of a map as the document of a case."""

import math

from gasblend.case.findings import (
    CaseError,
    Finding,
    UsageError,
    did_you_mean,
    error,
    refuse_errors,
    show,
    warning,
)
from gasblend.case.kinds import station_tables
from gasblend.case.schema import edge_tables, fields, network_tables
from gasblend.convert.format import Document, ReadOptions, Source
from gasblend.convert.gis.attributes import is_field
from gasblend.convert.gis.components import Component, components_of, is_complete
from gasblend.convert.gis.kinds import by_table
from gasblend.convert.gis.layers import SETTINGS, Feature, Layer
from gasblend.convert.gis.placing import Placing, as_stated
from gasblend.convert.gis.sources import layers_of
from gasblend.convert.gis.surface import common_surface
from gasblend.convert.graphs.assembly import Assembly
from gasblend.convert.graphs.network import ID, Graph
from gasblend.convert.graphs.settings import settings_lost
from gasblend.convert.tables.headers import split_unit
from gasblend.units.reading import UnitError, read_quantity

SNAP = 0.2
"""In m. Degrees with six decimals are good to 0.11 m, and fittings are further apart."""


def read(source: Source) -> Document:
    findings: list[Finding] = []
    try:
        document = _OfLayers(layers_of(source, findings), source.options, findings).document()
    except CaseError as problem:
        raise CaseError(dict.fromkeys([*findings, *problem.findings])) from None
    document.findings = list(dict.fromkeys(document.findings))
    return document


class _OfLayers(Assembly):
    whole = SETTINGS
    adding = "Add the attribute, name one with --attribute"

    def __init__(self, layers: list[Layer], options: ReadOptions, findings: list[Finding]) -> None:
        holders = [layer for layer in layers if layer.settings]
        if len(holders) > 1:
            names = " and ".join(layer.label or "this file" for layer in holders[:2])
            message = f"Both {names} hold the settings of a case. Keep one."
            raise CaseError(error("conflicting-fields", (), message))
        super().__init__(Graph(holders[0].settings if holders else {}), options, findings)
        self.layers, self.snap = layers, _metres(options.snap)
        self.ours = {k for k in layers if any(ID in each.attributes for each in k.features)}
        if self.ours and not holders:
            findings.append(settings_lost("map"))
        self.undirected: set[Feature] = set()

    def _read_components(self) -> None:
        renamed = self._renamed()
        groups = by_table(self.layers, renamed, self.findings)
        components = components_of(groups, self.reader, renamed, self.ours)
        self.undirected = {
            each.feature
            for each in components
            if each.table in edge_tables()
            and not (each.feature.layer in self.ours and each.is_wired)
        }
        features, crs = [each.feature for each in components], self.options.crs
        if components and all(is_complete(c) and c.feature.layer in self.ours for c in components):
            # The coordinates of a case may be those of a sketch.
            is_stated = crs is not None or any(layer.crs for layer in self.ours)
            surface = common_surface(features, crs, self.findings) if is_stated else None
            as_stated(components, surface, self.entries)
        else:
            _require_lines(components)
            placing = Placing(components, common_surface(features, crs, self.findings), self.snap)
            self.findings += placing.place(self.entries, self.ours)
            self._check_heights()

    def _renamed(self) -> dict[str, str]:
        """By the attribute's own spelling, what the option says that it is."""
        options = {str(k).casefold(): str(v).strip() for k, v in self.options.attributes.items()}
        if not options:
            return {}
        names = set().union(*(f.attributes for layer in self.layers for f in layer.features))
        for name, text in self.options.attributes.items():
            if not is_field(str(text)):
                known = (field for table in network_tables() for field in fields(table))
                message = (
                    f"{show(text)} is no field.{did_you_mean(split_unit(str(text))[0], known)}"
                )
                self.findings.append(error("unknown-field", (), message, "--attribute"))
            if str(name).casefold() not in map(str.casefold, names):
                message = f"No layer has an attribute {show(name)}.{did_you_mean(str(name), names)}"
                self.findings.append(error("unknown-field", (), message, "--attribute"))
        refuse_errors(self.findings)
        return {name: options[name.casefold()] for name in names if name.casefold() in options}

    def _check_heights(self) -> None:
        junctions = self.entries["junction"]
        flat = [item for _, row, item, _ in junctions if "elevation" not in row]
        if 0 < len(flat) < len(junctions) and "junction.elevation" not in self.options.defaults:
            message = (
                f"{len(flat):,} of {len(junctions):,} junctions have no height, and so lie at sea "
                "level, unlike the others. Give z, or --default junction.elevation=VALUE."
            )
            self.findings.append(warning("heights-differ", (), message, flat[0].place))

    def _allow_both_ways(self) -> None:
        """Which way a line was drawn says nothing about its gas, unless it is a station."""
        for table in set(edge_tables()) - set(station_tables()):
            for _, row, item, _ in self.homes.get(table, {}).values():
                if item in self.undirected:
                    row.setdefault("is_bidirectional", True)


def _require_lines(components: list[Component]) -> None:
    if not any(each.table in edge_tables() and each.feature.parts for each in components):
        message = (
            "No lines are read, so there is no network. Name the file of the pipes, and add files "
            "of points with --layer, as in --layer customers.geojson=delivery."
        )
        raise CaseError(error("invalid-layer", (), message))


def _metres(snap: float | str | None) -> float:
    try:
        metres = SNAP if snap is None else read_quantity(str(snap), fields("pipe")["length"])
    except UnitError:
        metres = math.nan
    if not 0 <= metres <= 10_000:
        raise UsageError(f"The tolerance {show(snap)} must be a distance of 0 to 10,000 m.")
    return metres
