"""Why a horizon has no plan: the demands that cannot be met, or else where the solver stuck."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gasblend.case.findings import list_some
from gasblend.case.records import Case
from gasblend.case.segments import segmented
from gasblend.case.series import case_at, series_by_field
from gasblend.model.over_time.readout import read_step
from gasblend.nlp.backend import Budget
from gasblend.search.over_time.plans import Plan, find_plan, steady_start
from gasblend.search.over_time.steady import switched_units

_LOOSER = {"energy_fixed": "energy_max", "withdrawal_fixed": "withdrawal_max"}
_SHORT = 1e-4
"""Of a demand. The barrier leaves less than this unserved."""


def explain_failure(case: Case, plan: Plan, budget: Budget) -> str:
    texts = [f"No solution was found: {plan.attempts[0].message}."]
    if budget.options.explain and not budget.is_spent:
        texts.append(_shortfalls(case, budget) or _worst_rows(case, plan) or "")
        texts += _suspects(case, plan)
    return " ".join(filter(None, texts))


def _shortfalls(case: Case, budget: Budget) -> str | None:
    """By shedding load, with each fixed demand as an upper limit."""
    first = case_at(case, 0)
    fixed = {n: f for n, row in first.delivery.items() for f in _LOOSER if f in vars(row)}
    if not fixed:
        return None

    def loosened(name: str, row: Any) -> Any:
        if (field := fixed.get(name)) is None:
            return row.replace(priority=0.0)
        return row.replace(**{field: None, _LOOSER[field]: getattr(row, field)}, priority=None)

    series = {
        ".".join((*keys[:-1], _LOOSER.get(keys[-1], keys[-1]))): values
        for keys, values in series_by_field(case).items()
    }
    deliveries = {name: loosened(name, row) for name, row in first.delivery.items()}
    shedding = case.replace(series=series, delivery=deliveries)
    own = replace(budget, options=replace(budget.options, problem="load-shedding", starts=1))
    plan = find_plan(shedding, steady_start(shedding, own), own)
    if not plan.attempts[0].is_feasible:
        return None
    lacks: dict[str, list[tuple[float, int]]] = {}
    for step, (tile, steady) in enumerate(zip(plan.horizon.tiles, plan.cases, strict=True)):
        tile.write(plan.attempts[0].point)
        for name, row in read_step(steady, tile.step, tile.period)["delivery"].items():
            if name in fixed and (due := getattr(steady.delivery[name], _LOOSER[fixed[name]])):
                share = 1 - row[fixed[name].removesuffix("_fixed")] / due
                if share > _SHORT:
                    lacks.setdefault(name, []).append((share, step + 1))
    told = [
        f"delivery.{name}.{fixed[name]} falls short in {len(own)} of the steps, "
        f"by up to {100 * max(own)[0]:.3g} % in step {max(own)[1]}"
        for name, own in sorted(lacks.items(), key=lambda pair: -max(pair[1])[0])
    ]
    return f"There is a plan in which {list_some(told, 3)}." if told else None


def _worst_rows(case: Case, plan: Plan) -> str | None:
    horizon, attempt = plan.horizon, plan.attempts[0]
    if not attempt.iterations:
        return None
    values = horizon.values(attempt.point)[:-1]
    row = int(
        np.nan_to_num(np.maximum(horizon.row_low - values, values - horizon.row_high)).argmax()
    )
    step = max(at for at, tile in enumerate(horizon.tiles) if tile.first_row <= row)
    constraint = horizon.tiles[step].program.constraints[row - horizon.tiles[step].first_row]
    names = (
        key for key in np.atleast_1d(np.array(constraint.index(), object)) if isinstance(key, str)
    )
    chains = segmented(case_at(case, 0))[1]
    owners = {name: pipe for pipe, each in chains.items() for name in each.junctions + each.pipes}
    place = " ".join(owners.get(name, name) for name in names)
    what = constraint.parent_component().name.replace("_", " ").removesuffix(" definition")
    return f"It came furthest from the {what}{' of ' * bool(place)}{place}, in step {step + 1}."


def _suspects(case: Case, plan: Plan) -> Iterator[str]:
    """What a horizon asks beyond its steady states."""
    step = plan.horizon.tiles[0].step
    if step.ramps:
        yield "A ramp_max may be too low."
    if step.inventories:
        yield "A store may hold too little, or lack room."
    if step.cells and not all(row.is_bidirectional for row in case.pipe.values()):
        yield "A one-way pipe cannot give its gas back: try --free-direction."
    if switched_units(case_at(case, 0)):
        yield "Only the modes of steady optima were tried for valves and stations."
