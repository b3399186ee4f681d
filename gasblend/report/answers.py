"""What a dispatch or a simulation says of hydrogen: how much enters, and what holds it back."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gasblend.case.findings import list_some
from gasblend.case.limits import LIMIT_TYPES
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.parser import in_service
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result
from gasblend.case.schema import supplier_tables
from gasblend.gas.gases import gases_of
from gasblend.report.columns import Key
from gasblend.report.horizon import clock_of, energy_text, replay_limits, stated, stored, timing
from gasblend.report.sections import Section
from gasblend.report.tables import (
    Table,
    limit_table,
    number_column,
    shadow_column,
    text_column,
    value_column,
)
from gasblend.report.wording import (
    amount,
    counted,
    hydrogen_flow,
    limit_name,
    limit_text,
    span,
    told,
)
from gasblend.units.display import Display, Unit, display_of

MOST_TOLD = 3
"""Sources or limits with a sentence of their own."""


def hydrogen_section(case: Case, result: Result) -> Section:
    display, (flows, supplied) = display_of(case), _supplies(case, result)
    if not flows:
        return Section("hydrogen", "Hydrogen injected", ["The case has no source of hydrogen."], [])
    gases, power = gases_of(case), display.loose("MJ/s")
    heat = gases.calorific_value.at(gases.with_hydrogen(1.0))
    keys = sorted(flows, key=lambda key: -flows[key].mean())
    means = [heat * flows[key].mean() for key in keys]
    shares = [100 * mean / (supplied or 1.0) for mean in means]
    places = [getattr(case, table)[name].junction_id for table, name in keys]
    active = sum(share > 1e-6 for share in shares)

    def how_much(rate: float) -> str:
        if result.series:
            return energy_text(display, rate * clock_of(result).duration)
        return f"{told(power, rate)} ({told(hydrogen_flow(display), rate / heat)})"

    lead = [f"{how_much(sum(means))} of hydrogen, {amount(sum(shares))} % of the energy supplied."]
    lead = lead if active else ["No hydrogen is injected."]
    if active and result.series:
        total, clock = heat * np.sum(list(flows.values()), axis=0), clock_of(result)
        hours = span(clock.step * np.count_nonzero(total > 1e-4 * total.max()))
        peak = clock.when(clock.step * int((total > (1 - 1e-6) * total.max()).argmax()))
        lead.append(f"It flows for {hours}, and peaks at {told(power, total.max())} from {peak}.")
    sites = [f"{name} at {place}" for (_, name), place in zip(keys, places, strict=True)]
    if active == 1:
        lead.append(f"All of it comes from {sites[0]}.")
    elif active:
        parts = (f"{sites[i]} gives {how_much(means[i])}" for i in range(active))
        lead.append(f"{list_some(parts, MOST_TOLD)}.")
    if idle := sites[active:]:
        lead.append(f"Unused: {list_some(idle, MOST_TOLD)}.")
    columns = [
        text_column("id", [name for _, name in keys]),
        text_column("junction", places),
        number_column("energy", means, power),
        number_column("injection", [mean / heat for mean in means], hydrogen_flow(display)),
        number_column("of_the_energy_supplied", shares, Unit("%")),
    ]
    note = "Energies are gross. A supply of a blend counts for the hydrogen in it."
    note += " Rates are means over the horizon." * bool(result.series)
    table = Table("sources", "Sources", columns, keys)
    return Section("hydrogen", "Hydrogen injected", lead, [table], note)


def _supplies(case: Case, result: Result) -> tuple[dict[Key, Any], float]:
    """The kg/s of hydrogen from each source in each step, and the mean MJ/s of all supplies."""
    gases, flows, energy = gases_of(case), {}, 0.0
    hydrogen = gases.calorific_value.at(gases.with_hydrogen(1.0))
    for table in supplier_tables():
        field, sign = ("injection", 1) if table == "receipt" else ("withdrawal", -1)
        for name, unit in in_service(case, table):
            given = np.nan_to_num(sign * stored(result, table, name, field)).clip(0)
            base, added = gases.blend(unit.gas_type), stated(case, table, name, "h2_fraction")
            heat = added * hydrogen + (1 - added) * gases.calorific_value.at(base)
            energy += float((given * heat).mean())
            if added.any() or round(base[0]):
                flows[table, name] = given * (added + (1 - added) * base[0])
    return flows, energy


def limits_section(case: Case, result: Result) -> Section:
    display = display_of(case)
    if not result.solved:
        title, lead = "Ways to a solution", list(_ways(display, result))
    elif result.violations or result.problem == "simulation":
        title, lead = "Broken limits", list(_broken(display, result))
    else:
        title, lead = "Binding limits", list(_binding(display, result))
    return Section("limits", title, lead, list(_tables(display, result)))


def _in_words(limit: Limit) -> str:
    """As in ``hydrogen limit at North``."""
    field, _, place = limit_name(limit.path).partition(" ")
    return f"{LIMIT_TYPES[field].words if field in LIMIT_TYPES else field} {place}".rstrip()


def _ways(display: Display, result: Result) -> Iterator[str]:
    for way in result.relaxations[:MOST_TOLD]:
        moves = (f"the {_in_words(x)} to {limit_text(display, x.path, x.value)}" for x in way)
        yield f"Move {list_some(moves, MOST_TOLD)}."
    if not result.relaxations:
        yield "The result names no limits to move."


def _broken(display: Display, result: Result) -> Iterator[str]:
    count = len(result.violations)
    yield (
        f"{counted(count, 'limit')} {'are' if count > 1 else 'is'} broken."
        if count
        else ("No limit is broken.")
    )
    worst = sorted(result.violations, key=lambda x: -abs(x.value - x.limit) / (abs(x.limit) or 1))
    for limit in worst[:MOST_TOLD]:
        value, bound = (limit_text(display, limit.path, x) for x in (limit.value, limit.limit))
        when = ", from {} for {}".format(*timing(clock_of(result), limit)) if result.series else ""
        yield f"The {_in_words(limit)}: {value} against {bound}{when}."


def _binding(display: Display, result: Result) -> Iterator[str]:
    """A default, such as a supply of no less than nothing, is not the user's to move."""
    own = [
        x for x in result.binding if x.limit != getattr(leaf_at(path_keys(x.path)), "default", None)
    ]
    if not own:
        yield "No limit that the case sets is reached."
        return
    # A like change of each makes their worths comparable. That of demand is only its bid.
    own.sort(key=lambda x: -abs((x.shadow_price or 0.0) * (x.limit or 1.0)))
    own.sort(key=lambda x: (not x.shadow_price, x.path.startswith("delivery.")))
    for limit in own[:MOST_TOLD]:
        price, unit = display.shadow_price(result, limit)
        text = f"The {_in_words(limit)}, {limit_text(display, limit.path, limit.limit)}"
        text += f", binds for {span(limit.duration or 0.0)}" * bool(result.series)
        if price:
            text += (
                f": {'raising' if price > 0 else 'lowering'} it gains {amount(abs(price))} {unit}"
            )
        yield text + ": moving it gains nothing" * (price == 0) + "."
    if rest := own[MOST_TOLD:]:
        yield f"And {len(rest):,} more."


def _tables(display: Display, result: Result) -> Iterator[Table]:
    clock = clock_of(result) if result.series else None
    for name, title, broken in (
        ("violations", "Broken limits", result.violations),
        ("replay", "Broken in the replay", replay_limits(result)),
    ):
        if broken:
            values = value_column(display, "Worst value" if clock else "Value", broken)
            yield limit_table(display, name, title, broken, values, clock)
    for number, way in enumerate(result.relaxations, 1):
        title = f"Way {number} to a solution: move {'these together' if way[1:] else 'this limit'}"
        values = value_column(display, "Move to", way)
        yield limit_table(display, f"relaxation-{number}", title, way, values)
    if result.binding:
        prices = shadow_column(display, result)
        yield limit_table(display, "binding", "Binding limits", result.binding, prices, clock)
