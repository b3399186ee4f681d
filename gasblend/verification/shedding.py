"""The check of what a result says that it sheds. The rest is then checked like any other state."""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose

from gasblend.case.findings import Finding, error, list_some
from gasblend.case.members import path_keys
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.case.tables import live_tables
from gasblend.topology.isolation import (
    cut_off,
    demands,
    isolated,
    least_trades,
    live_junctions,
    lost_slacks,
    with_less_demand,
    with_values,
)
from gasblend.units.display import display_of
from gasblend.verification.unserved import curtailments, pressurised

_AMOUNTS = ("flow", "injection", "withdrawal", "energy", "power", "fuel", "co2_avoided")


def as_served(case: Case, result: Result) -> tuple[Case, Result]:
    """The case without what the result gives up, and the result without what is cut off."""
    part = isolated(case, pressurised(result.state))
    state = {
        name: {each: result.state[name][each] for each in table.ids}
        for name, table in live_tables(part).items()
    }
    if result.problem != "simulation":
        stated = {each.path: each.value for each in result.violations}
        eased = {k: stated[path] for k in least_trades(part) if (path := ".".join(k)) in stated}
        slacks = (("junction", name, "slack_pressure") for name in lost_slacks(case))
        released = dict.fromkeys(keys for keys in slacks if ".".join(keys) in stated)
        part = with_values(with_less_demand(part, _stated_lacks(result)), eased | released)
    return part, replace(result, state=state)


def check_shedding(case: Case, result: Result, tolerance: float) -> Iterator[Finding]:
    """The result has a row for each component in service."""
    live, stated = pressurised(result.state), _stated_lacks(result)
    working, lost = live_tables(isolated(case, live)), cut_off(case, live)
    for name, table in live_tables(case).items():
        for each in (each for each in table.ids if each not in working[name].positions):
            if any(map(result.state[name][each].get, _AMOUNTS)):
                yield error("result-mismatch", (name, each), "It is cut off, but carries gas.")
    if sorted(lost) != sorted(result.cut_off):
        message = f"The deliveries without pressure are: {list_some(lost) or 'none'}."
        yield error("result-mismatch", ("cut_off",), message)
    total, display = sum(stated.values()), display_of(case)
    unit = display.for_files.loose("MJ/s")
    if not isclose(total, result.unserved_energy or 0.0, rel_tol=tolerance):
        message = (
            f"The deliveries' unserved energy adds up to {display.unless_si(unit).text(total, 9)}."
        )
        yield error("equation-broken", ("unserved_energy",), message)
    is_dispatch, needs = result.problem != "simulation", demands(case)
    for name, row in result.state["delivery"].items():
        need, is_lost = needs.get(name), name in lost
        if not is_dispatch and is_lost and (need is None or _has_set_point(case, name)):
            continue
        if stated[name] or (is_lost and need):
            lack = need.lack(row) if need and (is_dispatch or is_lost) else 0.0
            if abs(stated[name] - lack) > tolerance * (need.amount * need.worth if need else 0.0):
                message = f"It lacks {unit.text(lack, 9)}, not {unit.figure(stated[name], 9)}."
                yield error("equation-broken", ("delivery", name, "unserved_energy"), message)
    if is_dispatch:
        yield from _unexcused(case, result, tolerance)


def _has_set_point(case: Case, name: str) -> bool:
    """A simulated delivery then lacks that amount, which may be that of a dispatch."""
    row = case.delivery[name]
    return row.withdrawal_nominal is not None or not (row.energy_fixed or row.withdrawal_fixed)


def _unexcused(case: Case, result: Result, tolerance: float) -> Iterator[Finding]:
    if dark := sorted(live_junctions(case) - pressurised(result.state)):
        message = f"Gas can pass {list_some(dark)}, but the result has no pressure there."
        yield error("result-mismatch", ("junction", dark[0], "pressure"), message)
    stated = {path_keys(each.path) for each in result.violations}
    for keys, amount in curtailments(case, result.state, tolerance).items():
        if keys not in stated:
            display = display_of(case)
            value = display.unless_si(display.at(keys, is_alone=True)).text(amount, 9)
            message = f"The value is {value}, and the result's violations do not say so."
            yield error("limit-broken", keys, message)


def _stated_lacks(result: Result) -> dict[str, float]:
    rows = result.state.get("delivery", {})
    return {name: row.get("unserved_energy") or 0.0 for name, row in rows.items()}
