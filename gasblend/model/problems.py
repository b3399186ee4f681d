"""What is maximised, whatever the formulation."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from gasblend.case.findings import UsageError, did_you_mean
from gasblend.model.network import Network

if TYPE_CHECKING:
    from gasblend.model.builder import Algebra


class Problem(NamedTuple):
    objective: Callable[[Algebra], Any]
    worth: Callable[[Network], float]
    """About what a kilogram adds to the objective, for scaling it."""
    has_prices: bool = False


def market_parts(algebra: Algebra) -> dict[str, Any]:
    """In $/s."""
    network, is_zero = algebra.space.network, algebra.space.is_zero
    unit = network.scales.flow
    energy_unit = unit * network.blend.calorific_value.natural_gas
    revenue, credit = [], []
    for consumer in network.consumers:
        if not consumer.is_idle:
            stream, energy = algebra.offtakes[consumer.key]
            if not is_zero(consumer.energy_price):
                revenue.append(consumer.energy_price * energy_unit * energy)
            if not is_zero(consumer.mass_price):
                revenue.append(consumer.mass_price * unit * stream.mass)
            if not is_zero(consumer.carbon_price):
                worth = consumer.carbon_price * network.blend.co2_per_hydrogen * unit
                credit.append(worth * stream.hydrogen)
    supplies = [supply for supply in network.supplies if not supply.is_idle]
    return {
        "revenue": sum(revenue),
        "carbon_credit": sum(credit),
        "supply_cost": sum(each.price * unit * algebra.injections[each.key] for each in supplies),
        "compression_cost": network.compression.price * sum(algebra.powers.values()),
    }


def _surplus(algebra: Algebra) -> Any:
    parts = market_parts(algebra)
    costs = parts["supply_cost"] + parts["compression_cost"]
    return parts["revenue"] + parts["carbon_credit"] - costs


def _typical_price(network: Network) -> float:
    energy = network.blend.calorific_value.natural_gas
    prices = [abs(each.mass_price + each.energy_price * energy) for each in network.consumers]
    prices += [abs(each.price) for each in network.supplies if each.flow_max != 0]
    prices = sorted(price for price in prices if price > 0)
    if prices:
        return prices[len(prices) // 2]
    return network.compression.price * network.compression.work / network.scales.flow or 1.0


def _weighted_withdrawal(algebra: Algebra) -> Any:
    network = algebra.space.network
    return sum(
        consumer.priority * network.scales.flow * algebra.offtakes[consumer.key].stream.mass
        for consumer in network.consumers
        if not consumer.is_idle
    )


def _highest_priority(network: Network) -> float:
    return max((consumer.priority for consumer in network.consumers), default=0.0) or 1.0


PROBLEMS = {
    "market": Problem(_surplus, _typical_price, has_prices=True),
    "load-shedding": Problem(_weighted_withdrawal, _highest_priority),
    "feasibility": Problem(lambda algebra: 0.0, lambda network: 1.0),
}


def get_problem(name: str) -> Problem:
    if name not in PROBLEMS:
        advice = f"{did_you_mean(name, PROBLEMS)} Known: {', '.join(PROBLEMS)}."
        raise UsageError(f"There is no problem {name!r}.{advice}")
    return PROBLEMS[name]
