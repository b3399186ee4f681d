"""What an outage's row means: the least shedding at full demand, with one component out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gasblend.case.posing import at_its_demand
from gasblend.case.records import Case
from gasblend.case.result import Result, State, blank_state
from gasblend.case.tables import live_tables
from gasblend.checks.checker import check_case
from gasblend.checks.shedding import BLOCKED_GAS
from gasblend.model.modes import Key
from gasblend.options import SolveOptions
from gasblend.planning.scan import Row
from gasblend.policy import POLICY
from gasblend.solving.shedding_market import SheddingMarket
from gasblend.solving.solve import solve_case
from gasblend.topology.isolation import (
    cut_off,
    least_trades,
    lost_slacks,
    with_values,
    working_part,
)
from gasblend.verification.unserved import ROUNDING, lacks

SERVED, CUT_OFF, SHED = "served", "cut_off", "shed"
SEPARATOR = "; "
FAINT = 1e-4
"""A limit that is worth less than this share of the dearest does not force the shedding."""


class Answer(NamedTuple):
    """``state`` is verified, and None if there is none."""

    state: State | None
    limits: Sequence[str] = ()
    is_proved: bool = False
    message: str | None = None


class Outage:
    """``component`` is None for the intact network."""

    def __init__(self, study: "Study", component: Key | None) -> None:
        self.study, self.component = study, component
        out = {} if component is None else {(*component, "status"): False}
        market = with_values(study.market, out)
        self.market = working_part(market)
        self.keeps_slacks = lost_slacks(market) == lost_slacks(study.market)
        self.live = live_tables(self.market)["junction"].positions

    def afresh(self) -> Answer:
        """By a whole solve, which knows of no other row."""
        if not self.live:
            return Answer(blank_state())
        return self.answer_of(solve_case(self.market, self.study.options))

    def answer_of(self, result: Result) -> Answer:
        if not result.solved:
            limits = tuple(each.path for way in result.relaxations[:1] for each in way)
            return Answer(None, limits, result.status == "infeasible", result.message)
        # A delivery's own limit is its demand. The others compare by a relative change.
        worths = {
            each.path: abs(each.shadow_price or 0.0) * (abs(each.limit) or 1.0)
            for each in result.binding
            if not each.path.startswith("delivery.") and not each.path.endswith(".injection_min")
        }
        least = FAINT * max(worths.values(), default=0.0)
        limits = tuple(sorted((p for p in worths if worths[p] > least), key=lambda p: -worths[p]))
        return Answer(result.state, limits, result.status == "globally_optimal")

    def shed(self, state: State, rounding: float = ROUNDING) -> dict[str, float]:
        """In MJ/s, what the deliveries lack that gas can reach."""
        rows, lacking = self.market.delivery, lacks(self.study.case, state, rounding)
        return {name: lack for name, lack in lacking.items() if rows[name].status}

    def row(self, answer: Answer) -> Row:
        lost = cut_off(self.study.case, self.live)
        row: Row = {"component": self.component and ".".join(self.component)}
        row |= {"cut_off": SEPARATOR.join(lost) or None, "is_proved": answer.is_proved}
        if answer.state is None:
            status = "infeasible" if answer.is_proved else "no_solution"
            limits = SEPARATOR.join(answer.limits) or None
            return row | {"status": status, "limits": limits, "message": answer.message}
        shed = self.shed(answer.state)
        names = sorted(shed, key=lambda name: (-round(shed[name], 6), name))
        return row | {
            "status": SHED if shed else CUT_OFF if lost else SERVED,
            "unserved_energy": float(sum(lacks(self.study.case, answer.state).values())),
            "shed": SEPARATOR.join(names) or None,
            "shed_energy": float(sum(shed.values())),
            "limits": SEPARATOR.join((answer.limits or self._blocks()) if shed else ()) or None,
            "is_proved": answer.is_proved or not shed,
        }

    def _blocks(self) -> list[str]:
        """A limit on quality that lets no gas pass binds nowhere."""
        return [each.path for each in check_case(self.market) if each.code in BLOCKED_GAS]


class Study:
    """``case`` has every delivery at its demand, and no supplier that must inject."""

    def __init__(self, source: Case, options: SolveOptions) -> None:
        source, explain = options.as_posed(source), POLICY.is_provable(source)
        self.options = replace(options, shed=False, free_direction=False, explain=explain)
        deliveries = {name: at_its_demand(row) for name, row in source.delivery.items()}
        freed = dict.fromkeys(least_trades(source), 0.0)
        self.case = with_values(source.replace(delivery=deliveries), freed)
        self.market = SheddingMarket(self.case).case
