"""All the checks of a parsed case, in turn."""

from collections.abc import Iterator

from gasblend.case.findings import Finding, error, has_errors
from gasblend.case.frozen import remembered
from gasblend.case.memory import paused_gc
from gasblend.case.records import Case
from gasblend.case.schema import trader_tables
from gasblend.case.tables import live_tables
from gasblend.checks.bids import check_market
from gasblend.checks.constants import check_constants
from gasblend.checks.currency import check_currency
from gasblend.checks.electrolysers import check_electrolysers
from gasblend.checks.gas_types import check_definitions, check_uses
from gasblend.checks.series import check_over_time, check_steady
from gasblend.checks.setpoints import check_setpoints
from gasblend.checks.suspect_units import check_units
from gasblend.checks.values import check_limits
from gasblend.gas.quality import quality_fields
from gasblend.topology.amounts import check_amounts
from gasblend.topology.directions import check_directions
from gasblend.topology.hydrogen import check_hydrogen
from gasblend.topology.islands import check_islands
from gasblend.topology.loops import check_loops
from gasblend.topology.network import Network
from gasblend.topology.references import (
    junctions_out_of_service,
    self_loops,
    unknown_gas_types,
    unknown_junctions,
)

_ORDER = {"error": 0, "warning": 1, "note": 2}


def check_case(case: Case, foresees_flows: bool = True) -> list[Finding]:
    """Every finding about a case that has met the schema, errors first.

    A check is left out where an earlier error would make it report mere consequences.
    """
    return list(_sorted_findings(case, foresees_flows))


@remembered
@paused_gc()
def _sorted_findings(case: Case, foresees_flows: bool) -> list[Finding]:
    if case.series:
        found = check_over_time(case, lambda *each: list(_findings(*each)), foresees_flows)
    else:
        found = [*_findings(case, foresees_flows), *check_steady(case)]
    found = [*check_currency(case), *found]
    return sorted(found, key=lambda finding: _ORDER[finding.severity])


def _findings(case: Case, foresees_flows: bool) -> Iterator[Finding]:
    tables = live_tables(case)
    wiring = [*unknown_junctions(case), *self_loops(tables)]
    if not tables["junction"].ids:
        lack = "Every junction is out of service" if case.junction else "The case has no junctions"
        wiring.insert(0, error("no-junctions", ("junction",), f"{lack}. It needs at least one."))
    limits = list(check_limits(case, tables))
    gases = [*unknown_gas_types(case), *check_definitions(case)]
    if not has_errors(gases):
        limits += check_electrolysers(case, tables)
    yield from wiring
    yield from gases
    yield from junctions_out_of_service(case, tables)
    yield from limits
    yield from check_units(case, tables)
    if not has_errors(gases):
        yield from check_uses(case, tables)
        yield from check_constants(case, tables)
    yield from check_setpoints(case, tables)
    if wiring:
        return
    network = Network(case, tables)
    yield from check_islands(network)
    if not foresees_flows:
        return
    yield from check_directions(network)
    yield from check_loops(network)
    if has_errors(gases):
        return
    yield from check_market(network)
    qualities = {each.field for each in quality_fields()}
    faults = (finding.keys for finding in limits if finding.severity == "error")
    if any(keys[0] in trader_tables() or keys[-1] in {"h2_min", *qualities} for keys in faults):
        return
    blends = list(check_hydrogen(network))
    if not has_errors(blends) and qualities & tables["junction"].stated:
        from gasblend.topology.quality import check_quality

        blends += check_quality(network)
    yield from blends
    if not has_errors(blends):
        yield from check_amounts(network)
