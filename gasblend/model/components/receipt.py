"""A supplier. A search withholds it from the market by closing it."""

from gasblend.case.records import Receipt
from gasblend.model.law import Site, upper_limit
from gasblend.model.modes import Key, Mode
from gasblend.model.network import Supply


def trade(receipt: Receipt, site: Site, key: Key, node: int) -> Supply:
    most, flow = 0.0 if site.mode is Mode.CLOSED else receipt.injection_max, site.scales.flow
    offer = site.gases.supplied_by(receipt), float(receipt.offer_price)
    return Supply(key, node, *offer, receipt.injection_min / flow, upper_limit(most, flow))
