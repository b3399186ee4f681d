"""A supplier. A search withholds it from the market by closing it."""

from gasblend.case.records import Receipt
from gasblend.gas.electrolysis import most_injection, supply_price
from gasblend.model.law import Site, upper_limit
from gasblend.model.modes import Key, Mode
from gasblend.model.network import Supply


def trade(receipt: Receipt, site: Site, key: Key, node: int) -> Supply:
    gases, flow = site.gases, site.scales.flow
    most = 0.0 if site.mode is Mode.CLOSED else most_injection(gases, receipt)
    offer = gases.supplied_by(receipt), float(supply_price(gases, receipt))
    return Supply(key, node, *offer, receipt.injection_min / flow, upper_limit(most, flow))
