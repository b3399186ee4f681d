"""Suppliers and consumers that share a junction, so that no pipe limits their trade."""

from collections import defaultdict
from collections.abc import Iterator

from gasblend.case.findings import Finding, error
from gasblend.gas.electrolysis import supply_price
from gasblend.gas.quality import QUALITIES, energy_of, quality_fields
from gasblend.topology.network import Network
from gasblend.topology.traders import Trader

_UNLIMITED = 1e12


def check_market(network: Network) -> Iterator[Finding]:
    shared = [trader for trader in network.suppliers if trader.node in network.outlets]
    if not shared:
        return
    endless = defaultdict(list)
    for trader in shared:
        if trader.most >= _UNLIMITED:
            endless[trader.node].append(trader)
    for buyer in network.consumers if endless else ():
        if min(buyer.most, buyer.most_energy) >= _UNLIMITED and not buyer.least_energy:
            sellers = [seller for seller in endless[buyer.node] if seller.row is not buyer.row]
            if seller := next((s for s in sellers if _is_profitable(network, s, buyer)), None):
                yield _unbounded(network, seller, buyer)


def _is_profitable(network: Network, seller: Trader, buyer: Trader) -> bool:
    gases, blend = network.gases, network.blend_of(seller)
    junction = network.case.junction[buyer.row.junction_id]
    value = buyer.row.mass_bid_price
    if buyer.table == "delivery":
        value += buyer.row.bid_price * energy_of(gases, blend)
        value += buyer.row.carbon_price * gases.co2_avoided.at(blend)
    is_admitted = junction.h2_min <= blend[0] <= junction.h2_max and all(
        each.side * (limit - QUALITIES[each.quantity].of(gases, blend)) >= 0
        for each in quality_fields()
        if (limit := getattr(junction, each.field)) is not None
    )
    return is_admitted and value > supply_price(gases, seller.row)


def _unbounded(network: Network, seller: Trader, buyer: Trader) -> Finding:
    field = "withdrawal_max" if getattr(buyer.row, "energy_max", None) is None else "energy_max"
    message = (
        f"At {network.ids[buyer.node]}, {buyer.table} {buyer.name} bids more than {seller.table} "
        f"{seller.name} asks, and neither has a real limit, so the market has no optimum. "
        "Give one of them a limit."
    )
    return error("unbounded-market", (buyer.table, buyer.name, field), message)
