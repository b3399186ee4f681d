"""A network whose directions and modes are still open, as plain scaled parameters."""

import math
from collections.abc import Collection
from typing import NamedTuple, TypeVar

import numpy as np

from gasblend.case.kinds import two_way_tables
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.schema import edge_tables
from gasblend.model.components.loss_resistor import FixedLoss
from gasblend.model.components.short_pipe import Lossless
from gasblend.model.law import Site
from gasblend.model.modes import Key, Mode, allowed_modes
from gasblend.model.network import Arc, Consumer, Network, Supply
from gasblend.model.prepare import edge_arc, list_components
from gasblend.model.presolve import Arrival, within_limits
from gasblend.model.scaled_gas import Scales
from gasblend.model.zones import live_nodes
from gasblend.topology.graphs import Link, label_parts

Trader = TypeVar("Trader", Supply, Consumer)


class Passage(NamedTuple):
    """An edge that can be open."""

    arcs: list[Arc]
    """What it is in each of its open modes."""
    may_close: bool
    is_idle: bool = False

    @property
    def is_switched(self) -> bool:
        """Whether its law depends on its mode, and not just on the sign of its flow."""
        is_passive = all(arc.law.is_passive for arc in self.arcs)
        has_play = isinstance(self.arcs[0].law, FixedLoss)
        return self.may_close or has_play or (len(self.arcs) > 1 and not is_passive)

    @property
    def flow_range(self) -> tuple[float, float]:
        """As the edge is drawn."""
        low, high = signed_range(self.arcs)
        return (min(low, 0.0), max(high, 0.0)) if self.may_close else (low, high)

    def ways(self, arc: Arc) -> list[Arc]:
        """One of its arcs, and any other that differs only in the direction of the flow."""
        if self.is_switched and not isinstance(arc.law, Lossless):
            return [arc]
        return [each for each in self.arcs if type(each.law) is type(arc.law)]


class OpenNetwork(NamedTuple):
    network: Network
    """Its ``arcs`` leave out the switched edges. A two-way trader is a supply and a consumer."""
    passages: dict[Key, Passage]
    steps: list[Link]
    """Each way that gas can take, and those that lead from there into still gas."""
    flow_sizes: list[float]
    """By node, a typical delivery among the junctions that no unit separates from it."""


def signed_range(arcs: list[Arc]) -> tuple[float, float]:
    """The flows that any of these modes of one edge allows, as it is drawn."""
    ends = [
        arc.mode.sign * (math.inf if end is None else end)
        for arc in arcs
        for end in (arc.flow_min, arc.flow_max)
    ]
    return min(ends), max(ends)


def open_network(
    case: Case, scales: Scales, withheld: Collection[Key] = (), is_averaged: bool = False
) -> OpenNetwork:
    """The ``withheld`` receipts inject nothing. The others may all be given one natural gas."""
    passages = _passages(case, scales)
    switched = [key for key, passage in passages.items() if passage.is_switched]
    configuration = dict.fromkeys([*withheld, *switched], Mode.CLOSED)
    network = list_components(case, scales, configuration)
    injecting = {
        (table, name): allowed_modes(row)[-1]
        for table in two_way_tables()
        for name, row in in_service(case, table)
    }
    if injecting:
        supplies = list_components(case, scales, configuration | injecting).supplies
        network = network._replace(supplies=supplies)
    if is_averaged:
        network = _with_mean_gas(network)
    offered = [each.blend for each in network.supplies if _trades(each)] or [network.gases.default]
    leanest, richest = min(offered)[0], max(offered)[0]
    arriving = Arrival(leanest, richest, frozenset(offered))
    admits = [within_limits(network, node, arriving) for node in range(len(network.nodes))]
    ways = {
        key: [a.ends for a in passage.arcs if a.flow_max != 0 and admits[a.tail] and admits[a.head]]
        for key, passage in passages.items()
    }
    live = live_nodes(
        len(network.nodes),
        [way for each in ways.values() for way in each],
        [each.node for each in network.supplies if _trades(each) and admits[each.node]],
        [each.node for each in network.consumers if _trades(each)],
    )
    steps: list[Link] = []
    for key, passage in passages.items():
        tail, head = passage.arcs[0].tail, passage.arcs[0].head
        if ways[key] and tail in live and head in live:
            steps += ways[key]
        else:
            passages[key] = passage._replace(is_idle=True)
            steps += [way for way in ((tail, head), (head, tail)) if way[1] not in live]

    def idled(each: Trader) -> Trader:
        return each._replace(is_idle=not (_trades(each) and each.node in live))

    network = network._replace(
        supplies=list(map(idled, network.supplies)), consumers=list(map(idled, network.consumers))
    )
    return OpenNetwork(network, passages, steps, _flow_sizes(network))


def _with_mean_gas(network: Network) -> Network:
    """Limits on quality are for the real gases, and are left out."""
    supplies = [each for each in network.supplies if _trades(each)]
    weights = [each.flow_max or 1.0 for each in supplies]
    mean = np.average([each.blend[1:] for each in supplies], axis=0, weights=weights).tolist()
    return network._replace(
        supplies=[each._replace(blend=(each.fraction, *mean)) for each in network.supplies],
        nodes=[node._replace(quality=()) for node in network.nodes],
    )


def _passages(case: Case, scales: Scales) -> dict[Key, Passage]:
    index = {name: position for position, (name, _) in enumerate(in_service(case, "junction"))}
    passages = {}
    for table in edge_tables():
        for name, row in in_service(case, table):
            key, modes = (table, name), allowed_modes(row)
            arcs = [
                edge_arc(Site(case, scales, m), index, key) for m in modes if m is not Mode.CLOSED
            ]
            if arcs:
                passages[key] = Passage(arcs, Mode.CLOSED in modes)
    return passages


def _trades(trader: Supply | Consumer) -> bool:
    return trader.flow_max != 0 and trader.energy_max != 0


def _flow_sizes(network: Network) -> list[float]:
    size = len(network.nodes)
    links = [arc.ends for arc in network.arcs if arc.law.is_passive]
    part = label_parts(size, links)
    taking = [each for each in network.consumers if not each.is_idle]
    places = part[[each.node for each in taking]]
    demands = [each.flow_max or each.energy_max or 1.0 for each in taking]
    counts, totals = np.bincount(places, minlength=size), np.bincount(places, demands, size)
    means = np.where(counts > 0, totals / np.maximum(counts, 1), 1.0)
    return np.minimum(means, 1.0)[part].tolist()
