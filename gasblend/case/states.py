"""Between the states of the steps, and the series of a result."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gasblend.case.result import State
from gasblend.case.schema import fields


def by_path(state: State) -> dict[str, Any]:
    """A field that is an object gives a path for each member, as ``junction.J3.gas_price.lng``."""
    flat: dict[str, Any] = {}
    for table, rows in state.items():
        for name, row in rows.items():
            for field, value in row.items():
                if isinstance(value, dict):
                    flat |= {f"{table}.{name}.{field}.{key}": each for key, each in value.items()}
                else:
                    flat[f"{table}.{name}.{field}"] = value
    return flat


def series_of(states: Sequence[State]) -> dict[str, list[Any]]:
    """What a step lacks is None."""
    steps = list(map(by_path, states))
    paths = dict.fromkeys(path for step in steps for path in step)
    return {path: [step.get(path) for step in steps] for path in paths}


def states_of(series: Mapping[str, list[Any]], last: State) -> Iterator[State]:
    """With the components and fields of the ``last`` state. A series that is absent is KeyError."""
    columns: list[tuple[str, str, str, Any]] = []
    for table, rows in last.items():
        for name, row in rows.items():
            for field, value in row.items():
                path = f"{table}.{name}.{field}"
                if fields(table, "result")[field].type == "object":
                    columns.append(
                        (table, name, field, {k: series[f"{path}.{k}"] for k in value or ()})
                    )
                else:
                    columns.append((table, name, field, series[path]))
    for step in range(len(next(iter(series.values())))):
        state: State = {table: {name: {} for name in rows} for table, rows in last.items()}
        for table, name, field, values in columns:
            state[table][name][field] = (
                {key: each[step] for key, each in values.items()}
                if isinstance(values, dict)
                else values[step]
            )
        yield state
