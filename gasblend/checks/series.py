"""Series, and the fields that only have a meaning over time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import compress, count
from operator import gt
from statistics import fmean

from gasblend.case.edit import expand_path
from gasblend.case.findings import CaseError, Finding, error, has_errors, note, show, warning
from gasblend.case.limits import LIMIT_TYPES, LOWER, UPPER, ranges_of
from gasblend.case.members import leaf_at
from gasblend.case.parser import parse_case
from gasblend.case.records import Case
from gasblend.case.schema import alternatives, network_tables, trader_tables
from gasblend.case.series import Keys, case_at, case_with, is_linked, series_by_field, step_count
from gasblend.case.tables import likewise, live_tables
from gasblend.case.validation import out_of_range
from gasblend.gas.gases import gases_of
from gasblend.policy import POLICY
from gasblend.units.display import display_of

SteadyCheck = Callable[[Case, bool], list[Finding]]
"""Of a steady case, and whether to foresee its flows."""
_BUILT_IN = frozenset(
    ("length", "diameter", "friction_factor", "roughness", "loss_coefficient", "drag")
) | {"elevation", "x", "y", "build_cost", "inventory_initial"}
_BALANCES = frozenset(("demand-above-supply", "supply-above-demand", "undiluted-hydrogen")) | {
    "hydrogen-unreachable",
    "blend-too-rich",
    "quality-unreachable",
}
"""What gas in the pipes can bridge for a while, so that only the horizon's totals count."""
_INVENTORY = "inventory_max", "inventory_min", "inventory_initial"


def check_steady(case: Case) -> Iterator[Finding]:
    """What a case without series states in vain."""
    lack = "has no effect, since the case has no series."
    if vars(case.time):
        yield warning("no-effect", ("time",), f"time {lack} Add some, or remove it.")
    tables = live_tables(case)
    for table in trader_tables():
        for field in ("ramp_max", "inventory_max"):
            if names := [name for name, _ in tables[table].having(field)]:
                message = f"{field} {lack}{likewise(names)}"
                yield note("no-effect", (table, names[0], field), message)
    yield from _inventories(case)


def check_over_time(case: Case, check: SteadyCheck, foresees_flows: bool) -> list[Finding]:
    """The series, and then the steady checks as far as they hold over time."""
    found = [*_start(case), *_paths(case), *_lengths(case)]
    if not has_errors(found):
        found += [*_ranges(case), *_rivals(case)]
    if not has_errors(found):
        found += [*_companions(case), *_crossed(case), *_without_effect(case)]
    if has_errors(found):
        return found
    known: dict[object, Finding] = {}
    first = case_at(case, 0)
    is_cycle = case.time.has_linepack and case.time.is_periodic
    if is_cycle and not any(keys[-1] == "h2_fraction" for keys in series_by_field(case)):
        for each in check(_summary(case), foresees_flows):
            if each.code in _BALANCES:
                message = f"As a mean over the horizon: {each.message}"
                known[each.code, each.keys] = replace(each, message=message)
    for step in _telling_steps(case):
        steady = case_at(case, step) if step else first
        is_steady = not case.time.has_linepack or not (step or is_cycle)
        for each in check(steady, foresees_flows):
            if is_steady or each.code not in _BALANCES:
                is_named = step or each.code in _BALANCES or each.keys in series_by_field(case)
                message = f"In step {step + 1}: " * bool(is_named) + each.message
                known.setdefault((each.code, each.keys), replace(each, message=message))
        if not has_errors(known.values()) and gases_of(steady) != gases_of(first):
            message = (
                f"In step {step + 1}, an h2_fraction of 1 changes which gases the case has. "
                "Name the gases in gas_type, and state gas.default_type."
            )
            known["gases"] = error("series-field", ("series",), message)
    return [*found, *_inventories(first), *known.values()]


def _summary(case: Case) -> Case:
    """The mean of each series, but the loosest of each limit on a junction."""

    def summary(keys: Keys, values: list[float]) -> float:
        limit = LIMIT_TYPES.get(keys[-1]) if keys[0] == "junction" else None
        return {LOWER: min, UPPER: max}.get(limit.side if limit else 0, fmean)(values)

    return case_with(case, {k: summary(k, values) for k, values in series_by_field(case).items()})


def _telling_steps(case: Case) -> list[int]:
    """The first, and those in which the most series are at their highest or lowest."""
    votes: dict[int, int] = {}
    for values in case.series.values():
        for step in {values.index(min(values)), values.index(max(values))} - {0}:
            votes[step] = votes.get(step, 0) + 1
    return [0, *sorted(sorted(votes, key=votes.__getitem__)[-POLICY.checked_steps :])]


def _start(case: Case) -> Iterator[Finding]:
    try:
        if case.time.start is not None:
            datetime.fromisoformat(case.time.start)
    except ValueError:
        message = (
            f"{show(case.time.start)} is not a time in ISO 8601. "
            "Write it as in 2030-01-15T06:00 or 2030-01-15T06:00+01:00."
        )
        yield error("bad-time", ("time", "start"), message)


def _paths(case: Case) -> Iterator[Finding]:
    for path in case.series:
        try:
            keys = expand_path(case, path)[0]
        except CaseError as problem:
            yield from (replace(each, keys=("series", path)) for each in problem.findings)
            continue
        field = leaf_at(keys)
        if field is None or field.type != "number":
            message = f"{keys[-1]} is not a number, and only numbers can have a series."
            if keys[-1] in ("status", "state"):
                message += " To stop a flow in some steps, give its upper limit a series with 0."
            yield error("series-field", ("series", path), message)
        elif keys[0] not in (*network_tables(), "compression") or keys[-1] in _BUILT_IN:
            message = f"{keys[-1]} cannot change in operation. Give it one value, or use a sweep."
            yield error("series-field", ("series", path), message)


def _lengths(case: Case) -> Iterator[Finding]:
    lengths = [len(values) for values in case.series.values()]
    usual = max(dict.fromkeys(lengths), key=lengths.count)
    other = list(case.series)[lengths.index(usual)]
    for path, length in zip(case.series, lengths, strict=True):
        if length != usual:
            message = f"It has {length:,} values, but {other} has {usual:,}. Give each step one."
            yield error("series-length", ("series", path), message)


def _ranges(case: Case) -> Iterator[Finding]:
    for path, values in case.series.items():
        field = leaf_at(expand_path(case, path)[0])
        assert field is not None
        spec, low, high = field.definition, min(values), max(values)
        for rule, value, is_beyond in (
            ("minimum", low, low < spec.get("minimum", low)),
            ("exclusiveMinimum", low, low <= spec.get("exclusiveMinimum", float("-inf"))),
            ("maximum", high, high > spec.get("maximum", high)),
        ):
            if is_beyond:
                message = f"In step {values.index(value) + 1}: {out_of_range(rule, value, spec)}"
                yield error("out-of-range", ("series", path), message)


def _rivals(case: Case) -> Iterator[Finding]:
    chosen: dict[Keys, str] = {}
    for table, *rest in series_by_field(case):
        if table in network_tables() and rest[1] in alternatives(table):
            first = chosen.setdefault((table, rest[0]), rest[1])
            if first != rest[1]:
                message = f"{first} and {rest[1]} exclude each other. Keep one of the two series."
                yield error("conflicting-fields", ("series", ".".join((table, *rest))), message)


def _companions(case: Case) -> Iterator[Finding]:
    """A series may state a field that needs another beside it."""
    try:
        parse_case(case_at(case, 0).to_dict())
    except CaseError as problem:
        yield from problem.findings


def _crossed(case: Case) -> Iterator[Finding]:
    series, steps, first = series_by_field(case), step_count(case), case_at(case, 0)
    for table, name in dict.fromkeys(keys[:2] for keys in series if keys[0] in network_tables()):
        row, pairs = getattr(first, table)[name], ranges_of(table)
        if table == "junction":
            pairs += ("p_min", "slack_pressure"), ("slack_pressure", "p_max")
        for pair in pairs if row.is_in_service else ():
            keys = [(table, name, field) for field in pair]
            if None in map(row.__getattribute__, pair) or series.keys().isdisjoint(keys):
                continue
            lows, highs = (series.get(k) or [getattr(row, k[2])] * steps for k in keys)
            if broken := list(compress(count(), map(gt, lows, highs))):
                yield _crossing(case, keys, lows, highs, broken)


def _crossing(
    case: Case, keys: Sequence[Keys], lows: list[float], highs: list[float], steps: list[int]
) -> Finding:
    low, high, step, display = keys[0][2], keys[1][2], steps[0], display_of(case)
    others = f" The same goes for {len(steps) - 1:,} more of the steps." * (len(steps) > 1)
    message = (
        f"In step {step + 1}: {low}, {display.stated(keys[0], lows[step])}, is above {high}, "
        f"{display.stated(keys[1], highs[step])}. Lower the one or raise the other.{others}"
    )
    code = "slack-outside-limits" if "slack_pressure" in (low, high) else "min-above-max"
    return error(code, keys[0], message)


def _without_effect(case: Case) -> Iterator[Finding]:
    last = {keys: path for path in case.series for keys in expand_path(case, path)}
    used = {
        path
        for keys, path in last.items()
        if keys[0] not in network_tables() or getattr(case, keys[0])[keys[1]].status
    }
    for path in (each for each in case.series if each not in used):
        cause = "is out of service" if path in last.values() else "has a later series too"
        yield warning("no-effect", ("series", path), f"It has no effect, as all it names {cause}.")
    if not case.time.has_linepack and "segment_length" in vars(case.time):
        message = "Without linepack, pipes are not cut into segments."
        yield note("no-effect", ("time", "segment_length"), message)
    if not is_linked(case) and "is_periodic" in vars(case.time):
        message = "Without linepack, ramps or inventories, nothing links one step to the next."
        yield note("no-effect", ("time", "is_periodic"), message)


def _inventories(case: Case) -> Iterator[Finding]:
    stores = live_tables(case)["storage"]
    for name, row in zip(stores.ids, stores.rows, strict=True):
        most, least, initial = (getattr(row, field) for field in _INVENTORY)
        if most is None:
            message = "Without an inventory_max, the store has no inventory. Give it one."
            for field in (each for each in _INVENTORY if getattr(row, each) is not None):
                yield warning("no-effect", ("storage", name, field), message)
        elif initial is not None and (least or 0) <= most and not (least or 0) <= initial <= most:
            unit = display_of(case).at(("storage", name, "inventory_initial"))
            message = (
                f"{unit.text(initial, 10)} is outside the store's limits, "
                f"{unit.figure(least or 0, 10)} to {unit.text(most, 10)}. Move it, or widen them."
            )
            yield error("min-above-max", ("storage", name, "inventory_initial"), message)
