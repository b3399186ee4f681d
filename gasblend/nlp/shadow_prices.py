"""What the objective gains when a limit that binds is moved."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData

from gasblend.case.limits import LIMIT_TYPES, UPPER, LimitType
from gasblend.case.members import path_keys
from gasblend.case.result import Limit
from gasblend.gas.electrolysis import electricity_use
from gasblend.gas.quality import QUALITIES
from gasblend.model.model import Model
from gasblend.model.modes import Key
from gasblend.nlp.multipliers import Multipliers, slack_column
from gasblend.nlp.program import Program

NOISE = 1e-9
"""A scaled multiplier below this is what rounding leaves of zero."""
Holder = tuple[VarData | ConstraintData | None, float]
"""The variable or the row whose bound a limit sets, and by how much that moves with the limit."""


def with_shadow_prices(
    model: Model, program: Program, multipliers: Multipliers, binding: Sequence[Limit]
) -> tuple[Limit, ...]:
    """The model must be at the optimum. Of limits that set one bound, the first gets its price."""
    holders, found = _Holders(model), []
    for limit in binding:
        table, name, field = path_keys(limit.path)
        holder, slope = holders.of((table, name), LIMIT_TYPES[field], limit.limit)
        if isinstance(holder, ConstraintData):
            row = program.row(holder)
            column = None if row is None else slack_column(program, row)
        else:
            column = None if holder is None else program.column(holder)
        found.append((column, slope / program.objective_factor, LIMIT_TYPES[field].side))
    columns = list({column: None for column, *_ in found if column is not None})
    found_pushes = multipliers.pushes(np.array(columns, int))
    found_pushes[abs(found_pushes) < NOISE] = 0.0
    pushes = dict(zip(columns, found_pushes.tolist(), strict=True))
    priced = []
    for limit, (column, factor, side) in zip(binding, found, strict=True):
        price = math.nan if column is None else pushes[column] * factor
        if column is not None and side * price > 0:
            pushes[column] = 0.0
        shadow = None if math.isnan(price) else price if side * price > 0 else 0.0
        priced.append(replace(limit, shadow_price=shadow))
    return tuple(priced)


class _Holders:
    def __init__(self, model: Model) -> None:
        self.algebra, self.network, self.find = (
            model.algebra,
            model.network,
            model.algebra.space.find,
        )
        self.nodes = {node.id: place for place, node in enumerate(self.network.nodes)}
        self.arcs = {arc.key: arc for arc in self.network.arcs}
        self.consumers = {each.key: each for each in self.network.consumers}
        self.receipts = model.case.receipt
        self.blends = self.algebra.blend_values()

    def of(self, key: Key, kind: LimitType, value: float) -> Holder:
        """There is none where the presolve found that the quantity can have only one value."""
        network, arc, flow = self.network, self.arcs.get(key), self.network.scales.flow
        match kind.quantity:
            case "pressure":
                return self._pressure(self.nodes[key[1]], value)
            case quality if quality in QUALITIES:
                return self._quality(self.nodes[key[1]], kind)
            case "energy":
                variable, row = self.find("energy", key), self.find("energy_limit", key)
                unit = flow * network.gases.calorific_value.natural_gas
                return row if variable is None else variable, 1 / unit
            case "injection" | "withdrawal":
                holder, slope = self._withdrawal(key)
                return holder, slope / flow * (1 if kind.quantity == "withdrawal" else -1)
            case "power" if key[0] == "receipt":
                use = electricity_use(network.gases, self.receipts[key[1]])
                return self.find("injection", key), 1 / (use * flow)
            case _ if arc is None:
                return None, 0.0
            case "flow":
                return self.find("flow", key), arc.mode.sign / flow
            case "inlet_pressure" | "outlet_pressure":
                return self._pressure(arc.ends[kind.quantity == "outlet_pressure"], value)
            case "ratio" if key in self.algebra.ratios:
                return self.algebra.ratios[key][1], 2 * value
            case "ratio":
                inlet = self.algebra.pressures[arc.tail].value * network.nodes[arc.tail].size
                row = self.find("reduction_max" if kind.side == UPPER else "reduction_min", key)
                return row, 2 * value * inlet / self.algebra.space.pressure_size(*arc.ends)
            case "power":
                return self.find("power_limit", key), 1 / network.compression.work
            case "head":
                return self.find("head_limit", key), flow / network.compression.work
            case "velocity":
                return self.find("velocity_limit", key), 1 / value
        raise NotImplementedError(f"The model holds no {kind.quantity}.")

    def _pressure(self, node: int, value: float) -> Holder:
        unit = self.network.scales.pressure**2 * self.network.nodes[node].size
        return self.algebra.pressures[node], 2 * value / unit

    def _quality(self, node: int, kind: LimitType) -> Holder:
        """Without a row of its own, it is among the limits on hydrogen."""
        (of, usual), gases = QUALITIES[kind.quantity], self.network.gases
        if (row := self.find(kind.field, self.network.nodes[node].id)) is not None:
            return row, 1 / usual
        fraction, *tracers = self.blends[node]
        low, high = (of(gases, (fraction + step, *tracers)) for step in (-1e-6, 1e-6))
        return self.algebra.fractions[node], 2e-6 / (high - low or math.inf)

    def _withdrawal(self, key: Key) -> Holder:
        """The slope is by the scaled flow that leaves the network."""
        if key not in self.consumers:
            return self.find("injection", key), -1.0
        if (energy := self.find("energy", key)) is None:
            return self.find("withdrawal", key), 1.0
        return energy, self.network.relative.calorific_value.at(
            self.blends[self.consumers[key].node]
        )
