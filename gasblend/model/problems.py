"""What is maximised, whatever the formulation."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from gasblend.case.candidates import EXPANSION
from gasblend.case.findings import UsageError, did_you_mean
from gasblend.model.algebra import Algebra
from gasblend.model.formulation import Offtake
from gasblend.model.modes import Key
from gasblend.model.network import Network
from gasblend.model.scaled_gas import Expression
from gasblend.model.workspace import Workspace


class Trades(NamedTuple):
    """What an objective depends on, in a Pyomo model or in its relaxation."""

    injections: Mapping[Key, Expression]
    offtakes: Mapping[Key, Offtake]
    bought: Iterable[Expression]
    """The watts that drive compressors, where they burn no gas."""


class Problem(NamedTuple):
    terms: Callable[[Network, Trades], Iterable[Expression]]
    worth: Callable[[Network], float]
    """About what a kilogram adds to the objective, for scaling it."""
    has_prices: bool = False

    def objective(self, algebra: Algebra) -> Expression:
        trades = Trades(algebra.injections, algebra.offtakes, algebra.bought)
        return sum(self.terms(algebra.space.network, trades))


def _surplus(network: Network, trades: Trades) -> Iterator[Expression]:
    """In $/s."""
    unit, gases, avoided = network.scales.flow, network.gases, network.gases.co2_avoided
    for consumer in (each for each in network.consumers if not each.is_idle):
        stream, energy = trades.offtakes[consumer.key]
        if not Workspace.is_zero(consumer.energy_price):
            yield consumer.energy_price * unit * gases.calorific_value.natural_gas * energy
        if not Workspace.is_zero(consumer.mass_price):
            yield consumer.mass_price * unit * stream.mass
        if not Workspace.is_zero(consumer.carbon_price):
            yield consumer.carbon_price * unit * stream.total(avoided)
    for supply in (each for each in network.supplies if not each.is_idle):
        yield -supply.price * unit * trades.injections[supply.key]
    yield from (-network.compression.price * power for power in trades.bought)


def surplus_ceiling(network: Network, withheld: Collection[Key]) -> float:
    """No market without these supplies earns more: all demand met, at the cheapest offer."""
    offers = [s for s in network.supplies if s.key not in withheld and s.flow_max != 0]
    cost = min((offer.price for offer in offers), default=0.0)
    # A supplier who pays to be rid of gas would gain from what compressors burn too.
    if len({offer.blend for offer in offers}) != 1 or cost < 0:
        return math.inf
    gases, blend, total = network.gases, offers[0].blend, 0.0
    heating, avoided = gases.calorific_value.at(blend), gases.co2_avoided.at(blend)
    if not heating:
        return math.inf
    unit = gases.calorific_value.natural_gas
    for each in network.consumers:
        worth = each.mass_price + each.energy_price * heating + each.carbon_price * avoided
        by_energy = each.energy_max and each.energy_max * unit / heating
        most = min((cap for cap in (each.flow_max, by_energy) if cap is not None), default=math.inf)
        total += (worth - cost) * most if worth > cost else 0.0
    return total * network.scales.flow


def _typical_price(network: Network) -> float:
    energy = network.gases.calorific_value.natural_gas
    prices = [abs(each.mass_price + each.energy_price * energy) for each in network.consumers]
    prices += [abs(each.price) for each in network.supplies if each.flow_max != 0]
    prices = sorted(price for price in prices if price > 0)
    if prices:
        return prices[len(prices) // 2]
    return network.compression.price * network.compression.work / network.scales.flow or 1.0


def _weighted_withdrawal(network: Network, trades: Trades) -> Iterator[Expression]:
    for consumer in (each for each in network.consumers if not each.is_idle):
        yield consumer.priority * network.scales.flow * trades.offtakes[consumer.key].stream.mass


def _highest_priority(network: Network) -> float:
    return max((consumer.priority for consumer in network.consumers), default=0.0) or 1.0


PROBLEMS = {
    "market": Problem(_surplus, _typical_price, has_prices=True),
    "load-shedding": Problem(_weighted_withdrawal, _highest_priority),
    "feasibility": Problem(lambda network, trades: (), lambda network: 1.0),
}


def get_problem(name: str) -> Problem:
    if name == EXPANSION:
        raise UsageError("An expansion changes the network, so only `solve` takes that problem.")
    if name not in PROBLEMS:
        advice = f"{did_you_mean(name, PROBLEMS)} Known: {', '.join(PROBLEMS)}."
        raise UsageError(f"There is no problem {name!r}.{advice}")
    return PROBLEMS[name]
