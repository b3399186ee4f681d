"""The result of a solve or a simulation."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

from gasblend.case.edit import with_wildcards
from gasblend.case.findings import UsageError, did_you_mean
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


@dataclass(frozen=True, kw_only=True)
class Result:
    """The fields of the result format. ``result.junction`` and the like are pandas tables."""

    status: Status
    problem: str = "market"
    message: str | None = None
    objective: float | None = None
    objective_parts: dict[str, float] = field(default_factory=dict)
    bound: float | None = None
    gap: float | None = None
    max_residual: float | None = None
    binding: tuple[Limit, ...] = field(default=(), repr=False)
    violations: tuple[Limit, ...] = field(default=(), repr=False)
    relaxations: tuple[tuple[Limit, ...], ...] = field(default=(), repr=False)
    reversed: tuple[str, ...] = field(default=(), repr=False)
    built: tuple[str, ...] = field(default=(), repr=False)
    cut_off: tuple[str, ...] = field(default=(), repr=False)
    unserved_energy: float | None = field(default=None, repr=False)
    provenance: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    time: dict[str, Any] = field(default_factory=dict, repr=False)
    series: dict[str, list[Any]] = field(default_factory=dict, repr=False)
    interior: dict[str, Any] = field(default_factory=dict, repr=False)
    replay: dict[str, Any] = field(default_factory=dict, repr=False)
    state: State = field(default_factory=dict, repr=False)
    case: Case | None = field(default=None, repr=False, compare=False)
    """What ``gasblend.solve`` or ``simulate`` was given. It is no part of the JSON document."""

    @property
    def solved(self) -> bool:
        """Whether the result carries a state."""
        return self.status not in ("infeasible", "no_solution")

    @property
    def has_free_directions(self) -> bool:
        """Whether gas was allowed to run against the edges' directions."""
        return bool(self.provenance.get("free_direction"))

    def table(self, name: str) -> pd.DataFrame:
        """One table, indexed by id, in the units of the format. Undefined values are NaN.

        A field that is an object is spread over columns, as in ``origin.receipt.S1``.
        """
        import pandas as pd

        if name not in table_names("result"):
            advice = did_you_mean(name, table_names("result"))
            raise UsageError(f"A result has no table {name!r}.{advice}")
        columns, rows = fields(name, "result"), self.state.get(name, {})
        index = pd.Index(list(rows), name="id")
        frame = pd.DataFrame(list(rows.values()), index=index, columns=list(columns))
        frame = frame.astype({key: float for key, spec in columns.items() if spec.type == "number"})
        for key in (key for key, spec in columns.items() if spec.type == "object"):
            spread = pd.DataFrame([row.get(key) or {} for row in rows.values()], index, dtype=float)
            frame = pd.concat([frame.drop(columns=key), spread.add_prefix(f"{key}.")], axis=1)
        return frame

    def over_time(self, *paths: str) -> pd.DataFrame:
        """A row for each step, by when it begins, and a column for each path, or for all.

        In a path such as ``junction.*.pressure``, ``*`` stands for any text. The index has dates
        where the case has a ``time.start``, and otherwise the time since the start.
        """
        import pandas as pd

        if not self.series:
            cause = "its case has no series" if self.solved else f"it is {self.status}"
            raise UsageError(f"The result has no values over time, as {cause}.")
        columns: dict[str, list[Any]] = {}
        for path in paths or ("*",):
            is_pattern = "*" in path and path not in self.series
            names = with_wildcards(path, self.series) if is_pattern else [path]
            if not names or names[0] not in self.series:
                advice = did_you_mean(path, self.series)
                raise UsageError(f"The result has no series {path!r}.{advice}")
            columns |= {name: self.series[name] for name in names}
        steps = range(len(next(iter(columns.values()))))
        index: pd.Index = pd.to_timedelta([step * self.time["step"] for step in steps], unit="s")
        if start := self.time.get("start"):
            index = index + pd.Timestamp(datetime.fromisoformat(start))
        frame = pd.DataFrame(columns, index=index.rename("time"))
        return frame.astype({name: float for name in frame if frame[name].isna().all()})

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
