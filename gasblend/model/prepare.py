"""From a case in SI to the scaled numbers of one configuration."""

import math

import numpy as np

from gasblend.case.directions import flow_range
from gasblend.case.kinds import implementation_of, kind_of
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables, trader_tables
from gasblend.case.series import require_steady
from gasblend.case.tables import live_tables
from gasblend.gas.admissible import Limits, as_hydrogen_range, mixes_of, quality_limits
from gasblend.gas.constants import AIR_GAS_CONSTANT
from gasblend.gas.gases import gases_of
from gasblend.gas.quality import quality_fields
from gasblend.model.components.regulator import StationLaw
from gasblend.model.law import Site, upper_limit
from gasblend.model.modes import Configuration, Key, Mode, allowed_modes
from gasblend.model.network import Arc, Consumer, Network, Node, Supply
from gasblend.model.presolve import presolve
from gasblend.model.scaled_gas import Compression, Scales, relative_to_natural_gas
from gasblend.topology.graphs import label_parts

LOWEST_PRESSURE_SQUARED = 1e-12
"""Keeps square roots differentiable where p_min is 0."""


def prepare(case: Case, scales: Scales, configuration: Configuration | None = None) -> Network:
    return presolve(list_components(case, scales, configuration or {}))


def list_components(case: Case, scales: Scales, configuration: Configuration) -> Network:
    """The network before anything is known of where gas can go."""
    require_steady(case)
    index = {name: position for position, (name, _) in enumerate(in_service(case, "junction"))}
    arcs, closed, traders = [], [], []
    for table in (*edge_tables(), *trader_tables()):
        for name, row in in_service(case, table):
            key = (table, name)
            site = Site(case, scales, configuration.get(key) or allowed_modes(row)[0])
            if table in trader_tables():
                trade = implementation_of(table, "model", "trade")
                traders.append(trade(row, site, key, index[row.junction_id]))
            elif site.mode is Mode.CLOSED:
                closed.append(key)
            else:
                arcs.append(edge_arc(site, index, key))
    work = AIR_GAS_CONSTANT * case.gas.temperature * scales.flow
    price = case.compression.energy_price / 3.6e6
    return Network(
        scales=scales,
        gases=gases_of(case),
        relative=relative_to_natural_gas(gases_of(case)),
        compression=Compression(case.compression.power_law, work, price),
        nodes=_nodes(case, scales.pressure, arcs, index),
        arcs=arcs,
        supplies=[each for each in traders if isinstance(each, Supply)],
        consumers=[each for each in traders if isinstance(each, Consumer)],
        closed=closed,
        mixing=[],
        order=[],
    )


def edge_arc(site: Site, index: dict[str, int], key: Key) -> Arc:
    """An edge in an open mode. ``index`` numbers the junctions."""
    row, mode, flow = getattr(site.case, key[0])[key[1]], site.mode, site.scales.flow
    tail, head, (low, high) = index[row.fr_junction], index[row.to_junction], flow_range(row)
    if mode.sign < 0:
        tail, head, low, high = head, tail, -high, -low
    flows = max(low, 0.0) / flow, 0.0 if mode is Mode.AT_REST else upper_limit(high, flow)
    law = implementation_of(key[0], "model", "law")(row, site)
    return Arc(key, mode, tail, head, law, *flows)


def _nodes(case: Case, pressure: float, arcs: list[Arc], index: dict[str, int]) -> list[Node]:
    junctions = list(in_service(case, "junction"))
    low = [((row.slack_pressure or row.p_min) / pressure) ** 2 for _, row in junctions]
    high = [((row.slack_pressure or row.p_max) / pressure) ** 2 for _, row in junctions]
    for arc in arcs:
        if isinstance(arc.law, StationLaw):
            low[arc.tail] = max(low[arc.tail], arc.law.inlet_min)
            high[arc.head] = min(high[arc.head], arc.law.outlet_max or math.inf)
    limits = zip(index, low, high, _blend_limits(case), _tiers(case, index, high), strict=True)
    return [
        Node(name, max(least, LOWEST_PRESSURE_SQUARED), most, *on_blend, tier)
        for name, least, most, on_blend, tier in limits
    ]


def _blend_limits(case: Case) -> list[tuple[float, float, Limits]]:
    """By junction, the range of hydrogen and the other limits that some blend could break."""
    junctions, gases = live_tables(case)["junction"], gases_of(case)
    ranges = [(float(row.h2_min), float(row.h2_max)) for row in junctions.rows]
    if junctions.stated.isdisjoint(each.field for each in quality_fields()):
        return [(*each, ()) for each in ranges]
    mixes = mixes_of(gases, frozenset(gases.pure))
    found = (
        as_hydrogen_range(gases, mixes.breakable(quality_limits(row)), allowed)
        for row, allowed in zip(junctions.rows, ranges, strict=True)
    )
    return [(*allowed, others) for allowed, others in found]


def _tiers(case: Case, index: dict[str, int], highest: list[float]) -> list[int]:
    """By junction, from the strictest upper limit among those that no unit separates from it."""
    tiers = np.floor(-np.log2(np.clip(highest, 1e-12, 1)) / 4).astype(int)
    if not tiers.any():
        return tiers.tolist()
    links = [
        (index[row.fr_junction], index[row.to_junction])
        for table in edge_tables()
        if not kind_of(table).has_state
        for _, row in in_service(case, table)
    ]
    part = label_parts(len(index), links)
    strictest = np.zeros(len(index), dtype=int)
    np.maximum.at(strictest, part, tiers)
    return strictest[part].tolist()
