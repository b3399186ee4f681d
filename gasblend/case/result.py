"""The result of a solve or a simulation."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from gasblend.case.cards import Card, Summarised, view
from gasblend.case.findings import did_you_mean
from gasblend.case.frozen import thaw
from gasblend.case.schema import CURRENT_VERSION, fields, table_names
from gasblend.case.versions import to_current

if TYPE_CHECKING:
    import pandas as pd

    from gasblend.case.records import Case

Status = Literal["globally_optimal", "locally_optimal", "feasible", "infeasible", "no_solution"]
Row = dict[str, Any]
"""The values of one component, by field."""
State = dict[str, dict[str, Row]]
"""Values by table, id and field, as in the result format."""


def blank_state() -> State:
    """A result with a state always has the tables of the paper's model."""
    return {table: {} for table in ("junction", "pipe", "compressor", "receipt", "delivery")}


@dataclass(frozen=True)
class Limit:
    """A limit of the case, beside the value that the state gives it or needs it to have."""

    path: str
    limit: float
    value: float
    shadow_price: float | None = field(default=None, compare=False)
    """Of a binding limit: what the objective gains for each unit by which the limit rises."""
    start: float | None = None
    duration: float | None = None
    """Over time, in seconds: when it is first broken or reached, and for how long."""

    def __repr__(self) -> str:
        return f"Limit({', '.join(f'{k}={v!r}' for k, v in self.to_dict().items())})"

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Summarised):
    """What a solve or a simulation found: the fields of the result format, in its units.

    Look at ``solved`` or ``status`` first. ``result.junction`` and the like are DataFrames, as
    ``table`` gives them, and ``state`` has the same as plain dicts. ``binding`` lists the limits
    that hold the answer, ``violations`` those that a simulation breaks, and ``relaxations`` the
    changes to limits that would give an infeasible case a solution.
    """

    status: Status
    problem: str = "market"
    message: str | None = None
    objective: float | None = None
    objective_parts: dict[str, float] = field(default_factory=dict)
    bound: float | None = None
    gap: float | None = None
    max_residual: float | None = None
    binding: tuple[Limit, ...] = ()
    violations: tuple[Limit, ...] = ()
    relaxations: tuple[tuple[Limit, ...], ...] = ()
    reversed: tuple[str, ...] = ()
    built: tuple[str, ...] = ()
    cut_off: tuple[str, ...] = ()
    unserved_energy: float | None = None
    provenance: dict[str, Any] = field(default_factory=dict, compare=False)
    time: dict[str, Any] = field(default_factory=dict)
    series: dict[str, list[Any]] = field(default_factory=dict)
    interior: dict[str, Any] = field(default_factory=dict)
    replay: dict[str, Any] = field(default_factory=dict)
    state: State = field(default_factory=dict)
    case: Case | None = field(default=None, compare=False)
    """What ``gasblend.solve`` or ``simulate`` was given. It is no part of the JSON document."""

    @property
    def solved(self) -> bool:
        """Whether the result carries a state."""
        return self.status not in ("infeasible", "no_solution")

    @property
    def has_free_directions(self) -> bool:
        """Whether gas was allowed to run against the edges' directions."""
        return bool(self.provenance.get("free_direction"))

    def table(self, name: str, units: str | None = None) -> pd.DataFrame:
        """One table, such as ``"junction"``, indexed by id. Undefined values are NaN.

        It is in the format's units, or with ``units`` in those for people: ``"si"``, ``"eu"`` or
        ``"us"``. ``attrs["units"]`` names each column's. A field that is an object is spread over
        columns, as in ``origin.receipt.S1``.
        """
        return view("frames").result_table(self, name, units)

    def over_time(self, *paths: str, units: str | None = None) -> pd.DataFrame:
        """A row for each step, by when it begins, and a column for each path, or for all.

        In a path such as ``junction.*.pressure``, ``*`` stands for any text. The index has dates
        where the case has a ``time.start``, and otherwise the time since the start. ``units`` is
        as for ``table``.
        """
        return view("frames").over_time(self, paths, units)

    def _card(self, is_brief: bool = False) -> Card:
        return view("summaries").result_card(self, is_brief)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name in table_names("result"):
            return self.table(name)
        advice = "" if name.startswith("_") else did_you_mean(name, dir(self))
        raise AttributeError(f"'Result' object has no attribute {name!r}.{advice}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *table_names("result")]

    def to_dict(self) -> dict[str, Any]:
        """The JSON document."""
        document = {"format": "gasblend-result", "version": CURRENT_VERSION["result"]}
        summary: dict[str, Any] = {
            name: thaw(getattr(self, name))
            for name in fields(None, "result")
            if name not in document
        }
        summary["binding"] = [limit.to_dict() for limit in self.binding]
        summary["violations"] = [limit.to_dict() for limit in self.violations]
        summary["relaxations"] = [[limit.to_dict() for limit in way] for way in self.relaxations]
        for name in ("objective_parts", "time", "series", "interior", "replay"):
            if not summary[name]:
                del summary[name]
        tables = {name: self.state[name] for name in table_names("result") if name in self.state}
        return document | summary | thaw(tables)

    @classmethod
    def from_dict(cls, data: Any) -> Result:
        """Read a result document, or raise CaseError."""
        stated = thaw(to_current(data, "result"))
        del stated["format"], stated["version"]
        state = {name: stated.pop(name) for name in table_names("result") if name in stated}
        for name in ("binding", "violations"):
            stated[name] = tuple(Limit(**limit) for limit in stated.get(name, ()))
        stated["relaxations"] = tuple(
            tuple(Limit(**limit) for limit in way) for way in stated.get("relaxations", ())
        )
        for name in ("reversed", "built", "cut_off"):
            stated[name] = tuple(stated.get(name, ()))
        return cls(**stated, state=state)
