"""A short pipe that may be closed."""

from collections.abc import Iterator

from gasblend.case.findings import Finding, error
from gasblend.units.display import display_of
from gasblend.verification.components.short_pipe import ShortPipeCheck


class ValveCheck(ShortPipeCheck):
    def barred(self) -> Iterator[Finding]:
        for at, (name, row) in enumerate(zip(self.ids, self.rows, strict=True)):
            operated, stated = row.get("state", "open"), self.table.rows[at].state
            if "closed" in (operated, stated):
                is_allowed = operated == "closed" and stated in ("closed", "free")
            else:
                is_allowed = self.may_operate(at, operated)
            if not is_allowed:
                display, state = display_of(self.subject.case), self.subject.result.state
                flow = display.flowing(state, (self.table.name, name, "flow")).text(row["flow"])
                message = f"It is {operated} at a flow of {flow}, which is barred."
                yield error("limit-broken", (self.table.name, name, "state"), message)

    def may_operate(self, at: int, operated: str) -> bool:
        return operated == "open"
