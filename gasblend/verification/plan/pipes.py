"""Between the state of a case with segments, and that of the case as it is drawn."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gasblend.arrays import Vector
from gasblend.case.records import Case
from gasblend.case.result import Row, State
from gasblend.case.segments import Segments
from gasblend.gas.compressibility import mean_pressure
from gasblend.gas.gases import Gases, gases_of
from gasblend.gas.quality import CONTENT_FIELDS, blend_at, blend_in
from gasblend.gas.rows import velocity

Chains = Mapping[str, Segments]


class Holding(NamedTuple):
    """By segment, in the order of the chains."""

    mass: Vector
    blend: Vector

    def energy(self, gases: Gases) -> float:
        return float(np.sum(self.mass * gases.calorific_value.at(self.blend)))


def inner_junctions(chains: Chains) -> list[str]:
    return [name for chain in chains.values() for name in chain.junctions]


def inner_fields(gases: Gases) -> tuple[str, ...]:
    """Those that tell the state of a segment."""
    more = (*CONTENT_FIELDS, "net_calorific_value", "h2_mole_fraction", "calorific_value")
    return "pressure", "h2_fraction", *(*more, "wobbe_index", "relative_density") * (gases.size > 1)


def starting_paths(gases: Gases, state: State) -> list[str]:
    """Those of a result's ``interior["initial"]``."""
    return [
        f"junction.{name}.{field}" for name in state["junction"] for field in inner_fields(gases)
    ]


def holding(gases: Gases, chains: Chains, junctions: Mapping[str, Row]) -> Holding:
    rows = [junctions[name] for name in inner_junctions(chains)]

    def column(field: str) -> Vector:
        return np.array([row[field] for row in rows], dtype=float)

    volume = np.array([chain.volume for chain in chains.values() for _ in chain.junctions])
    pressure, blend = column("pressure"), np.array(blend_in(gases, column))
    return Holding(volume * pressure / gases.pressure_per_density(pressure, blend), blend)


def as_drawn(case: Case, chains: Chains, state: State) -> State:
    """``case`` has the segments. A pipe's blend is that of all it holds; its speed, the highest."""
    if not chains:
        return with_linepack(case, state)
    gases, junctions, inner = gases_of(case), state["junction"], set(inner_junctions(chains))
    held, pipes, first = holding(gases, chains, junctions), {}, 0
    masses, hydrogen = held.mass.tolist(), (held.mass * held.blend[0]).tolist()
    for name, chain in chains.items():
        span = slice(first, first := first + len(chain.junctions))
        links = [state["pipe"][link] for link in chain.pipes]
        inflow, outflow, mass = links[0]["flow"], links[-1]["flow"], sum(masses[span])
        pipes[name] = {
            "flow": (inflow + outflow) / 2,
            "h2_fraction": sum(hydrogen[span]) / mass,
            "velocity": max((link["velocity"] for link in links), key=abs),
            "linepack": mass,
            "inflow": inflow,
            "outflow": outflow,
        }
    outer = {name: row for name, row in junctions.items() if name not in inner}
    return state | {"junction": outer, "pipe": pipes}


def with_linepack(case: Case, state: State) -> State:
    """Of a steady state."""
    gases, pipes = gases_of(case), {}
    for name, row in state["pipe"].items():
        pipe = case.pipe[name]
        start, end = state["junction"][pipe.fr_junction], state["junction"][pipe.to_junction]
        mean = mean_pressure(start["pressure"], end["pressure"])
        blend = blend_at(gases, end if row["flow"] < 0 else start)
        mass = np.pi / 4 * pipe.diameter**2 * pipe.length * mean
        mass /= gases.pressure_per_density(mean, blend)
        pipes[name] = row | {"linepack": mass, "inflow": row["flow"], "outflow": row["flow"]}
    return state | {"pipe": pipes}


def inside(gases: Gases, chains: Chains, states: Sequence[State]) -> dict[str, list[Any]]:
    """The series of the segments, which ``with_inside`` reads."""
    paths = [
        ("junction", j, field) for j in inner_junctions(chains) for field in inner_fields(gases)
    ]
    paths += [("pipe", link, "flow") for chain in chains.values() for link in chain.pipes]
    return {f"{t}.{name}.{field}": [s[t][name][field] for s in states] for t, name, field in paths}


def with_inside(
    case: Case, chains: Chains, drawn: State, series: Mapping[str, list[Any]], step: int
) -> State:
    """The state of ``case``, which has the segments."""
    if not chains:
        return drawn
    gases, junctions = gases_of(case), dict(drawn["junction"])
    for name in inner_junctions(chains):
        junctions[name] = {
            f: float(series[f"junction.{name}.{f}"][step]) for f in inner_fields(gases)
        }
    flows = [float(series[f"pipe.{name}.flow"][step]) for name in case.pipe]
    starts = [junctions[pipe.fr_junction] for pipe in case.pipe.values()]
    ends = [junctions[pipe.to_junction] for pipe in case.pipe.values()]
    sources = [a if flow > 0 else b for a, b, flow in zip(starts, ends, flows, strict=True)]
    pressures = [
        np.array([row["pressure"] for row in rows], dtype=float) for rows in (starts, ends)
    ]
    blend = blend_in(gases, lambda f: np.array([row.get(f) for row in sources], dtype=float))
    diameters = np.array([pipe.diameter for pipe in case.pipe.values()])
    speeds = np.nan_to_num(velocity(gases, np.array(flows), diameters, pressures, blend)).tolist()
    pipes = {
        name: {"flow": flow, "h2_fraction": row["h2_fraction"] if flow else None, "velocity": speed}
        for name, flow, row, speed in zip(case.pipe, flows, sources, speeds, strict=True)
    }
    return drawn | {"junction": junctions, "pipe": pipes}
