"""A consumer, whose demand is stated by mass or by energy."""

from gasblend.case.records import Delivery
from gasblend.model.law import Site, upper_limit
from gasblend.model.modes import Key
from gasblend.model.network import Consumer


def trade(delivery: Delivery, site: Site, key: Key, node: int) -> Consumer:
    flow, mass, energy = site.scales.flow, delivery.withdrawal_fixed, delivery.energy_fixed
    unit = flow * site.gases.calorific_value.natural_gas
    return Consumer(
        key,
        node,
        max(delivery.withdrawal_min, mass or 0.0) / flow,
        upper_limit(delivery.withdrawal_max if mass is None else mass, flow),
        (energy or 0.0) / unit,
        upper_limit(delivery.energy_max if energy is None else energy, unit),
        float(delivery.mass_bid_price),
        float(delivery.bid_price),
        float(delivery.carbon_price),
        float(delivery.priority) if mass is None and energy is None else 0.0,
    )
