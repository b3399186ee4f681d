"""GasLib: a network (.net), one of its nominations (.scn) and its machines (.cs)."""

import math
from dataclasses import dataclass

from gasblend.case.findings import CaseError, did_you_mean, error, show
from gasblend.convert.format import Document, Source
from gasblend.convert.imports import gases
from gasblend.convert.imports.draft import METERING_ERROR, Draft, Fields, flow_limits, stated
from gasblend.convert.imports.gaslib_files import Item, open_instance
from gasblend.convert.imports.gaslib_gases import Supplied, read_gases
from gasblend.convert.imports.gaslib_machines import read_machines

_NODES = ("source", "sink", "innode")
_EDGES = ("pipe", "shortPipe", "valve", "resistor", "controlValve", "compressorStation")
_STATION_LOSSES = ("pressureLossIn", "pressureLossOut", "dragFactorIn", "dragFactorOut")
_DESCRIPTIVE = {
    *("geoGKRight", "geoGKUp", "scenarioProbability", "contractDate", "scenarioTemperature"),
    *("soilTemperature", "ambientTemperature"),
    *("contractPressureMax", "contractPressureMin", "heatTransferCoefficient", "fuelGasVertex"),
    *("gasCoolerExisting", "gasPreheaterExisting", "diameterIn", "diameterOut", "meta"),
}


@dataclass
class _Node:
    """A node with its limits, which the nomination narrows."""

    item: Item
    p_min: float
    p_max: float
    flow: tuple[float, float] | None = None
    """In normal m³/s: into the network at a source, out of it elsewhere."""


def read(source: Source) -> Document:
    draft = Draft("GasLib XML")
    instance = open_instance(source, draft)
    network, scenario = instance.network, instance.scenario
    for title in network.children("information", "title"):
        draft.data |= stated(name=(title.element.text or "").strip() or None)
    nodes = _read_nodes(draft, network)
    draft.stop_on_errors()
    if scenario is None:
        draft.depart(
            "No nomination (.scn) came with the network, so its sources and sinks are free within "
            "their flow limits. Give one with --scenario FILE.scn"
        )
    else:
        draft.data |= stated(description=f"Nomination {scenario.attributes.text('id')}.")
        _nominate(draft, scenario, nodes)
        draft.stop_on_errors()
    sources = (node for node in nodes.values() if node.item.kind == "source")
    supplied, mix = read_gases(draft, {n.item: max(n.flow[1], 0) for n in sources if n.flow})
    _add_nodes(draft, nodes, supplied, mix)
    for item in network.children("connections", "*"):
        with draft.collecting():
            _add_edge(draft, item, mix.density)
            _leave(draft, item)
    draft.stop_on_errors()
    for item in (*(node.item for node in nodes.values()), network, *filter(None, [scenario])):
        _leave(draft, item)
    draft.close_balance()
    read_machines(draft, instance.machines)
    if ".cdf" in instance.suffixes:
        draft.depart("The joint switch settings of the .cdf file are not imposed")
    draft.assume("GasLib has no prices. To add some, use `gasblend market`")
    return draft.finish()


def _leave(draft: Draft, item: Item) -> None:
    draft.leave(f"<{item.kind}>", item.unread(), _DESCRIPTIVE)


def _read_nodes(draft: Draft, network: Item) -> dict[str, _Node]:
    nodes: dict[str, _Node] = {}
    for item in network.children("nodes", "*"):
        with draft.collecting():
            _require_kind(item, _NODES)
            key = item.attributes.id("id")
            height = item.optional("height", "length")
            name = item.attributes.text("alias")
            draft.add("junction", key, item.place, elevation=height or None, name=name)
            limits = (item.quantity(tag, "pressure") for tag in ("pressureMin", "pressureMax"))
            nodes[key] = node = _Node(item, next(limits), next(limits))
            if item.kind != "innode":
                node.flow = (item.quantity("flowMin", "flow"), item.quantity("flowMax", "flow"))
    return nodes


def _require_kind(item: Item, known: tuple[str, ...]) -> None:
    if item.kind not in known:
        message = f"gasblend has no model of a <{item.kind}>.{did_you_mean(item.kind, known)}"
        raise CaseError(error("unsupported-component", (), message, item.place))


def _nominate(draft: Draft, scenario: Item, nodes: dict[str, _Node]) -> None:
    named = set()
    for item in scenario.children("node"):
        with draft.collecting():
            key = item.attributes.id("id")
            if key not in nodes:
                advice = did_you_mean(key, nodes) if len(draft.findings) < 20 else ""
                message = f"The network has no node {show(key)}.{advice}"
                raise CaseError(error("unknown-junction", (), message, item.place))
            if key in named:
                message = f"{show(key)} is nominated twice. Remove one."
                raise CaseError(error("duplicate-id", (), message, item.place))
            named.add(key)
            _narrow(draft, nodes[key], item)
            _leave(draft, item)
    for key, node in nodes.items():
        if key not in named and node.flow is not None:
            node.flow = (0, 0)
            draft.depart("The nomination leaves these out, so they have no flow", key)
    signed = [
        node.flow if node.item.kind == "source" else (-node.flow[1], -node.flow[0])
        for node in nodes.values()
        if node.flow
    ]
    gap = max(math.fsum(low for low, _ in signed), -math.fsum(high for _, high in signed))
    if gap > METERING_ERROR * math.fsum(max(high, 0) for _, high in signed):
        draft.depart(f"The nomination's entries and exits differ by {gap * 3600:,.6g} m³/h")


def _narrow(draft: Draft, node: _Node, item: Item) -> None:
    low, high = _bounds(item, "pressure")
    node.p_min, node.p_max = max(node.p_min, low), min(node.p_max, high)
    low, high = _bounds(item, "flow")
    role = item.attributes.text("type") or ("entry" if node.item.kind == "source" else "exit")
    if role not in ("entry", "exit"):
        item.attributes.fail("type", "entry or exit")
    if math.isinf(low) and math.isinf(high):
        if node.flow is not None:
            message = "<flow> is missing. Nominate a flow, not a power."
            raise CaseError(error("missing-field", (), message, item.place))
        return
    if (role == "entry") != (node.item.kind == "source"):
        low, high = -high, -low
    least, most = node.flow or (0, 0)
    low = min(max(least, 0), high) if math.isinf(low) else low
    node.flow = (low, max(most, low) if math.isinf(high) else high)
    if low > node.flow[1]:
        message = "The lower bound of <flow> is above its upper bound."
        raise CaseError(error("out-of-range", (), message, item.place))


def _bounds(item: Item, name: str) -> tuple[float, float]:
    low, high = -math.inf, math.inf
    for child in item.children(name):
        value, bound = item.convert(child.element, name, name), child.attributes.text("bound")
        if bound not in ("lower", "upper", "both"):
            child.attributes.fail("bound", "lower, upper or both")
        low, high = (low if bound == "upper" else value), (high if bound == "lower" else value)
    return low, high


def _add_nodes(
    draft: Draft, nodes: dict[str, _Node], supplied: dict[Item, Supplied], mix: Supplied
) -> None:
    positions = _positions([node.item for node in nodes.values()])
    for (key, node), (x, y) in zip(nodes.items(), positions, strict=True):
        draft.table("junction")[key] |= stated(p_min=node.p_min, p_max=node.p_max, x=x, y=y)
        if node.flow is None:
            continue
        supplies, (low, high) = node.item.kind == "source", node.flow
        if low < 0 and high <= 0:
            supplies, low, high = not supplies, abs(high), -low
            role = "receipts" if supplies else "deliveries"
            draft.assume(f"These have a negative flow, so they became {role}", key)
        elif low < 0:
            low = 0
            draft.depart("Sources only supply and sinks only take, despite a limit below 0", key)
        density, gas_type = supplied.get(node.item, mix) if supplies else mix
        low, high = low * density, high * density
        nominal = high if low == high else None
        amounts: Fields
        if supplies:
            amounts = {"injection_min": low, "injection_max": high, "injection_nominal": nominal}
        elif low == high:
            amounts = {"withdrawal_fixed": high, "withdrawal_nominal": nominal}
        else:
            amounts = {"withdrawal_min": low, "withdrawal_max": high}
        table = "receipt" if supplies else "delivery"
        draft.add(table, key, node.item.place, junction_id=key, gas_type=gas_type, **amounts)


def _positions(items: list[Item]) -> list[tuple[float | None, float | None]]:
    """Longitude and latitude where they tell all nodes' places, else the drawing's x and y."""

    def pairs(*names: str) -> list[tuple[float | None, float | None]]:
        rows = (item.attributes for item in items)
        values = ([row.optional(n) if row.text(n) else None for n in names] for row in rows)
        return [(x, y) for x, y in values]

    geographic = pairs("geoWGS84Long", "geoWGS84Lat")
    for item in items:
        item.attributes.find("x", "y")
    if len(set(geographic)) > 1 and not any(None in pair for pair in geographic):
        return geographic
    return pairs("x", "y")


def _add_edge(draft: Draft, item: Item, density: float) -> None:
    _require_kind(item, _EDGES)
    row = item.attributes
    key, start, end = row.id("id"), row.id("from"), row.id("to")
    ends = [junction for name in (start, end) if (junction := draft.table("junction").get(name))]
    reversible = True
    fields: Fields = {}
    if item.kind == "pipe":
        table = "pipe"
        fields = {name: item.quantity(name, "length") for name in ("length", "diameter")}
        fields["roughness"] = item.quantity("roughness", "length")
        rating = item.optional("pressureMax", "pressure")
        for junction in ends:
            if rating is not None and rating < junction["p_max"]:
                junction["p_max"] = rating
                draft.assume("The pressureMax of these pipes lowers p_max at their ends", key)
    elif item.kind == "resistor" and item.has("pressureLoss"):
        table, fields = "loss_resistor", {"p_loss": item.quantity("pressureLoss", "difference")}
    elif item.kind == "resistor":
        table = "resistor"
        fields["drag"] = item.quantity("dragFactor")
        fields["diameter"] = item.quantity("diameter", "length")
    elif item.kind in ("shortPipe", "valve"):
        table = "valve" if item.kind == "valve" else "short_pipe"
    else:
        table = "regulator" if item.kind == "controlValve" else "compressor"
        fields = _station(draft, item, ends)
        reversible = fields["has_bypass"]
    _report_differential(draft, item, ends)
    low, high = (item.optional(name, "flow") for name in ("flowMin", "flowMax"))
    limits = (None if flow is None else flow * density for flow in (low, high))
    fields |= flow_limits(*limits, reversible=reversible)
    name = row.text("alias")
    draft.add(table, key, item.place, fr_junction=start, to_junction=end, **fields, name=name)


def _station(draft: Draft, item: Item, ends: list[Fields]) -> Fields:
    """The fields of a compressor station or a control valve."""
    inlet, outlet = (item.optional(n, "pressure") for n in ("pressureInMin", "pressureOutMax"))
    fields: Fields = {
        "inlet_p_min": inlet,
        "outlet_p_max": outlet,
        "has_bypass": item.attributes.flag("internalBypassRequired", default=True),
        "state": "free",
    }
    if item.kind == "compressorStation":
        lowest = inlet or min((junction["p_min"] for junction in ends), default=0)
        highest = outlet or max((junction["p_max"] for junction in ends), default=0)
        fields["c_ratio_max"] = max(highest / max(lowest, gases.ATMOSPHERE), 1)
    elif item.has("pressureSet"):
        fields["outlet_p_setpoint"] = item.quantity("pressureSet", "pressure")
    if set(map(item.optional, _STATION_LOSSES)) - {None, 0}:
        message = "The pressure losses inside these stations and control valves are left out"
        draft.depart(message, item.attributes.id("id"))
    return fields


def _report_differential(draft: Draft, item: Item, ends: list[Fields]) -> None:
    """Only a limit that the junctions' own limits do not imply is worth a warning."""
    most = item.optional("pressureDifferentialMax", "difference")
    reach = max((a["p_max"] - b["p_min"] for a in ends for b in ends if a is not b), default=0)
    if item.optional("pressureDifferentialMin") or (most is not None and most < reach):
        message = "The limits on the pressure difference across these are not imposed"
        draft.depart(message, item.attributes.id("id"))
