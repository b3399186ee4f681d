"""Every threshold of size and every limit on effort, each with its reason.

None of them decides whether an answer is verified. Sizes are in junctions, unless said otherwise.
"""

from typing import NamedTuple

from gasblend.case.records import Case
from gasblend.case.schema import network_tables


class Policy(NamedTuple):
    tiny: int = 20
    """Up to here, a diagnosis can afford to try the configurations one by one."""
    small: int = 100
    """Up to here a start costs a moment, and a rough one converges, so many are made."""
    medium: int = 1000
    """Above this, searching again with the hydrogen takes long, and gains only among many units."""
    huge: int = 12_000
    """Above this, the adaptive barrier can collapse early on a mesh."""
    provable: int = 300
    """Up to this many components, a bound costs about as much as the solve, so it comes unasked."""

    starts: tuple[tuple[int, int], ...] = ((small, 24), (500, 10), (medium, 3))
    """Up to each size, the most starts with fixed directions. Beyond, more would gain 1e-4."""
    one_gas_starts: int = 2
    """Most local optima differ in where hydrogen enters, so one gas has few."""
    rescue_starts: int = 4
    two_way_rescue_starts: int = 3
    """Where so many have all failed, a diagnosis is the better use of the time."""
    proximal_steps: int = 6
    """At one smoothing. Later ones gain little, and the next smoothing goes on from there."""
    hydrogen_trims: int = 3
    """Simulations before an exact solve, each with less hydrogen where a blend limit broke."""
    tie_break_solves: int = 12
    """Enough to find, by halving, the two or three set points among dozens that cost something."""

    mode_rounds: int = 30
    """It ends a search over modes that goes in circles."""
    set_units: int = 60
    set_failures: int = 3
    """Branching over more units, or after more refuted sets, finds nothing worth its time."""
    mode_share: float = 0.7
    """Of a time limit. The rest is for making an exact answer of the best modes so far."""
    screening_pivots: int = 2000
    """A change of mode takes a few, so this many have stalled."""
    screening_work: float = 5e8
    """Pivots times rows. A round over 500 units takes half of it."""
    branching_work: float = 1e6
    """Nodes times rows, which is a few seconds."""

    price_work: int = 200_000_000
    price_region: int = 10_000
    """For one-sided prices, pivots times rows and the most rows: more would outlast the solve."""
    price_failures: int = 3
    """With no price between them, so many show that a region is empty or too ill-conditioned."""
    light_work: float = 4e6
    diagnosis_work: float = 1e8
    full_work: float = 5e8
    """Of bound tightening, as ``LinearProgram.work``: unasked, with no solution, and asked."""
    few_nodes: int = 300
    """For branching that nobody asked for, or that the user's constraints may keep from ending."""

    plan_columns: int = 30_000
    """Above this, the first node of an expansion's tree takes minutes, so it must be asked for."""
    first_plan_work: float = 2e6
    plan_work: float = 2e7
    """Nodes times columns, before and after a search for a good plan: seconds, and a minute."""
    first_plan_trials: int = 8
    plan_trials: int = 200
    """Plans tried from above and again from below, where a tree follows and where none does."""

    branched: int = 500
    """Above this, solving a simulation's branches apart saves more than finding them costs."""
    unit_rounds: int = 100
    estimate_rounds: int = 6
    """Of switching units in a simulation. After the few, it is no longer near its estimate."""
    settling_work: float = 1e6
    """Steps of time times junctions for a simulation to settle, which is some seconds."""
    simulated_size: int = 25_000_000
    simulated_segments: int = 1_000_000
    """Steps times segments, and segments alone, in a simulation. The first takes about 16 GB."""
    step_error: float = 1e-4
    shortest_step: float = 60.0
    """A simulation halves a step that errs by more in a pressure, relative, down to these seconds.
    Below them the gas's inertia, which is left out, matters as much."""
    halving_work: int = 2500
    """The most internal steps to a step, times junctions and segments; but two are always allowed.
    So a step of a large network costs no more than a steady state, unless shorter are asked for."""
    slices: int = 12
    """Of a step, in which junctions mix. An hour's slug then keeps its peak through dozens."""
    batches: int = 32
    """For each segment. Gas crosses one in a few hours at most, unless it all but stands still."""
    gas_passes: int = 25
    """Between pressures and gas in a step. A shorter step converges sooner than more passes."""
    branches: int = 4
    """The local optima that a sweep follows. Each costs a solve at every point."""
    capacity_rounds: int = 12
    """Limits that a simulated injection falls back to in turn, before the optimiser takes over."""
    capacity_nodes: int = 2000
    """For the proof of each capacity in a tiny case, which is a few seconds."""

    linked_size: int = 100_000
    """Steps times segments and junctions in one program. That takes a gigabyte or two."""
    unlinked_size: int = 2_000_000
    """Steps times junctions that are solved one by one: beyond, the result alone is that large."""
    small_horizon: int = 5000
    """Variables. Up to here a second start, and one-sided prices, each cost about a second."""
    switched_steps: int = 24
    """The most steps whose own steady optima are searched for modes, at a steady solve each."""
    turning_rounds: int = 5
    """Of turning the flows that have come to rest. Later ones gain next to nothing."""
    replay_refinement: int = 2
    """How many times shorter the steps and segments of a replay are than those of its plan.
    It also tracks the gas in batches, and shortens its steps where the pressures need that."""
    checked_steps: int = 8
    """Beside the first, the steps that get every steady check. Limits are compared in all."""

    def is_provable(self, case: Case) -> bool:
        return sum(len(getattr(case, table)) for table in network_tables()) <= self.provable

    def outages_at_once(self, size: int) -> int:
        """They share a model, which costs about as much as twenty rows of a large network."""
        return min(max(size // 5, 4), 200)

    def remedy_effort(self, size: int) -> "RemedyEffort":
        """Each remedy is checked by a solve, so a larger case gets fewer."""
        if size <= self.small:
            return RemedyEffort(16 if size <= self.tiny else 4, 2, 10, 4, (4, 3, 6, 2))
        is_medium = size <= self.medium
        return (
            RemedyEffort(2, 1, 5, 2, (3, 6, 2)) if is_medium else RemedyEffort(2, 1, 0, 1, (3, 6))
        )


class RemedyEffort(NamedTuple):
    configurations: int
    starts: int
    trials: int
    """Elastic solves, in search of alternatives."""
    remedies: int
    digits: tuple[int, ...]
    """Rounding further gives the solver more room; rounding less suits a narrow window."""


POLICY = Policy()
