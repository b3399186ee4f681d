"""What an expansion has to achieve, and the network that it leaves."""

from dataclasses import replace

from gasblend.case.candidates import EXPANSION, candidates, with_built
from gasblend.case.findings import CaseError, error
from gasblend.case.parser import in_service
from gasblend.case.posing import at_its_demand
from gasblend.case.records import Case
from gasblend.case.result import Result
from gasblend.changes.scenarios import with_scenario
from gasblend.gas.gases import gases_of

STATE_SCENARIO = "state_scenario"
"""In the provenance of an expansion for several scenarios, the one whose state it holds."""
H2_TARGET = "h2_target"
_DISPATCH = "dispatch"


def as_required(case: Case, h2_target: float | None = None) -> Case:
    """With every demand fixed, and at least this mole fraction of hydrogen at every customer.

    A part that no built edge joins to a slack may stand at any pressure within its limits.
    """
    deliveries = {name: at_its_demand(row) for name, row in case.delivery.items()}
    case = case.replace(delivery=deliveries, requires_slack=False)
    if not h2_target:
        return case
    gases, junctions = gases_of(case), dict(case.junction)
    # The lightest gas needs the most hydrogen by mass, so this is enough for any mix.
    natural = ((0.0, *(x / (1 - h2) for x in rest)) for h2, *rest in gases.pure if h2 < 1)
    least = max(gases.mass_fraction(h2_target, gas) for gas in natural)
    for name in customers(case):
        junctions[name] = junctions[name].replace(h2_min=max(junctions[name].h2_min, least))
    return case.replace(junction=junctions)


def customers(case: Case) -> set[str]:
    """The junctions at which a fixed amount above 0 is delivered."""
    rows = (row for _, row in in_service(case, "delivery"))
    return {row.junction_id for row in rows if row.withdrawal_fixed or row.energy_fixed}


def is_of_expansion(result: Result) -> bool:
    """Whether it holds the state of an expansion, or a simulation of that."""
    return result.solved and EXPANSION in (result.problem, result.provenance.get(_DISPATCH))


def with_plan_of(dispatch: Result, simulated: Result) -> Result:
    """The simulation of an expansion belongs to the same built network."""
    posed = {k: v for k, v in dispatch.provenance.items() if k in (STATE_SCENARIO, H2_TARGET)}
    details = simulated.provenance | posed | {_DISPATCH: EXPANSION}
    return replace(simulated, built=dispatch.built, provenance=details)


def as_built(case: Case, result: Result | None) -> Case:
    """The case that an expansion's state belongs to. For any other result, the case itself."""
    if result is None or not is_of_expansion(result):
        return case
    scenario, target = (result.provenance.get(key) for key in (STATE_SCENARIO, H2_TARGET))
    if not (target is None or (isinstance(target, int | float) and 0 <= target <= 1)):
        message = "The hydrogen target must be a mole fraction from 0 to 1."
        raise CaseError(error("out-of-range", ("provenance", H2_TARGET), message))
    if scenario is not None and case.scenario:
        case = with_scenario(case, str(scenario))
    return with_built(as_required(case, target), candidates(case).keys() & result.built)
