"""What a state is worth, and which way its gas runs."""

from collections.abc import Iterator

from gasblend.case.kinds import station_tables, two_way_tables
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Result, State
from gasblend.case.schema import edge_tables
from gasblend.gas.electrolysis import supply_price
from gasblend.gas.gases import gases_of

Residual = tuple[float, tuple[str, ...], str]
"""A relative error, where it is, and the name of the equation."""


def market_parts(case: Case, state: State) -> dict[str, float]:
    """The parts of the market objective, in $/s."""
    revenue = credit = cost = 0.0
    for name, delivery in in_service(case, "delivery"):
        row = state["delivery"][name]
        revenue += delivery.bid_price * row["energy"] + delivery.mass_bid_price * row["withdrawal"]
        credit += delivery.carbon_price * row["co2_avoided"]
    for name, receipt in in_service(case, "receipt"):
        cost += supply_price(gases_of(case), receipt) * state["receipt"][name]["injection"]
    for table in two_way_tables():
        for name, unit in in_service(case, table):
            withdrawal = state[table][name]["withdrawal"]
            revenue += unit.mass_bid_price * max(withdrawal, 0.0)
            cost += unit.offer_price * max(-withdrawal, 0.0)
    power = sum(
        state["compressor"][name]["power"] / unit.driver_efficiency
        for name, unit in in_service(case, "compressor")
        if not unit.burns_gas
    )
    return {
        "revenue": revenue,
        "carbon_credit": credit,
        "supply_cost": cost,
        "compression_cost": case.compression.energy_price / 3.6e6 * power,
    }


def total_power(state: State) -> float:
    return sum(row.get("power", 0.0) for t in station_tables() for row in state.get(t, {}).values())


def surplus(parts: dict[str, float]) -> float:
    costs = parts["supply_cost"] + parts["compression_cost"]
    return parts["revenue"] + parts["carbon_credit"] - costs


def weighted_withdrawal(case: Case, state: State) -> float:
    """The objective of load shedding, in kg/s."""
    return sum(
        delivery.priority * state["delivery"][name]["withdrawal"]
        for name, delivery in in_service(case, "delivery")
        if delivery.energy_fixed is None and delivery.withdrawal_fixed is None
    )


def reversed_edges(state: State) -> tuple[str, ...]:
    return tuple(
        f"{table}.{name}"
        for table in edge_tables()
        for name, row in state.get(table, {}).items()
        if row["flow"] < 0
    )


def objective_residuals(
    result: Result, parts: dict[str, float], served: float
) -> Iterator[Residual]:
    """Against the market's parts and the weighted withdrawal, which over time are means."""
    size, objective = max(*map(abs, parts.values()), 1e-3), surplus(parts)
    for name, value in result.objective_parts.items():
        yield abs(value - parts.get(name, 0.0)) / size, ("objective_parts", name), "sum"
    if result.problem == "load-shedding":
        objective, size = served, max(served, 1e-3)
    elif result.problem == "feasibility":
        objective = 0.0
    elif result.problem == "custom":  # The objective is the user's own, and not in the case.
        return
    yield abs((result.objective or 0.0) - objective) / size, ("objective",), "objective"
