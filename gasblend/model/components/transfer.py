"""A trader that withdraws in the forward mode, and injects in the reverse one."""

from gasblend.case.directions import flow_range
from gasblend.case.records import Storage, Transfer
from gasblend.model.law import Site, upper_limit
from gasblend.model.modes import Key, Mode
from gasblend.model.network import Consumer, Supply


def trade(trader: Transfer | Storage, site: Site, key: Key, node: int) -> Supply | Consumer:
    (low, high), flow = flow_range(trader), site.scales.flow
    if site.mode is Mode.REVERSE:
        offer = site.gases.supplied_by(trader), float(trader.offer_price)
        return Supply(key, node, *offer, max(-high, 0.0) / flow, upper_limit(-low, flow))
    flows = max(low, 0.0) / flow, upper_limit(high, flow)
    return Consumer(key, node, *flows, 0.0, None, float(trader.mass_bid_price), 0.0, 0.0, 0.0)
