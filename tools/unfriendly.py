"""Seeded networks with all that makes real ones hard to solve.

``python -m tools.unfriendly 500 --shape city --seed 1 -o case.json`` writes one.

Every pipe is two-way and drawn at random, and the rows are shuffled. All have hills, dead ends
without consumers, and optional hydrogen both at the supply and deep inside. Half ask for twice the
gas that they were sized for. Nothing is tuned to suit the solver; keep it so.
"""

import itertools
import math
import random
from typing import Any

import click
import networkx as nx

import gasblend

BAR, AIR = 1e5, 101325.0
CALORIFIC_VALUE, SOUND_SPEED = 44.2, 370.0
BLEND_LIMIT = 0.028
"""About 20 % by volume."""

Data = dict[str, Any]


class Draft:
    """The tables of a case under construction."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.tables: dict[str, Data] = {}
        self.excess = rng.choice((1, 2))
        """What is asked for, over what the pipes were sized for."""
        self.carbon_price = rng.choice((0.055, 0.1))

    def add(self, table: str, **row: Any) -> str:
        rows = self.tables.setdefault(table, {})
        name = f"{table[0].upper()}{len(rows)}"
        rows[name] = row
        return name

    def junction(self, limits: tuple[float, float], elevation: float, **more: Any) -> str:
        low, high = limits
        place = {"elevation": round(elevation), "h2_max": BLEND_LIMIT}
        return self.add("junction", p_min=low, p_max=high, **place, **more)

    def height(self, junction: str) -> float:
        return self.tables["junction"][junction]["elevation"]

    def pipe(self, ends: tuple[str, str], length: float, diameter: float) -> None:
        start, end = self.rng.sample(ends, 2)
        length = max(round(length), 2 * abs(self.height(start) - self.height(end)), 5)
        size = {"length": length, "diameter": round(diameter, 3), "friction_factor": 0.012}
        self.add("pipe", fr_junction=start, to_junction=end, is_bidirectional=True, **size)

    def consumer(self, junction: str, flow: float) -> None:
        bids = {"bid_price": round(self.rng.uniform(0.012, 0.022), 4)}
        energy = float(f"{self.excess * flow * CALORIFIC_VALUE:.4g}")
        prices = bids | {"carbon_price": self.carbon_price}
        self.add("delivery", junction_id=junction, energy_max=energy, **prices)

    def hydrogen(self, junction: str, flow: float) -> None:
        """Between a third and twice of what would bring ``flow`` to the blend limit."""
        most = float(f"{BLEND_LIMIT * flow * self.rng.uniform(0.3, 2):.3g}")
        self.add(
            "receipt", junction_id=junction, h2_fraction=1, offer_price=0.8, injection_max=most
        )


def _diameter(flow: float, length: float, limits: tuple[float, float]) -> float:
    """Of a pipe that loses all the pressure between the limits at this flow."""
    room = limits[1] ** 2 - limits[0] ** 2
    return (16 * 0.012 * length * (SOUND_SPEED * flow / math.pi) ** 2 / room) ** 0.2


def _twinned_line(draft: Draft, sections: int, flow: float) -> list[str]:
    """Two pipes side by side over hills, with cross-overs and stations. Returns their spurs."""
    rng, limits = draft.rng, (20 * BAR, 100 * BAR)
    wide = _diameter(flow / 2, 130e3, (50 * BAR, 70 * BAR))
    height = 500.0
    first = last = draft.junction(limits, height, slack_pressure=70 * BAR)
    ends, line, spurs = (first, first), [], []
    for section in range(1, sections + 1):
        height = min(max(height + rng.gauss(0, 450), 0), 2500)
        pair = draft.junction(limits, height), draft.junction(limits, height + rng.uniform(-3, 3))
        length = rng.uniform(2e3, 28e3)
        for before, after, share in zip(ends, pair, (0.93, 1.07), strict=True):
            draft.pipe((before, after), length * rng.uniform(1, 1.02), wide * share)
        if rng.random() < 0.6 or section == sections:
            draft.pipe(pair, rng.uniform(10, 60), wide / 2)
        if rng.random() < 0.8 or not spurs:
            spurs.append(draft.junction(limits, height + rng.gauss(0, 150)))
            draft.pipe((pair[0], spurs[-1]), rng.uniform(3e3, 20e3), wide / 3)
        ends, last = pair, pair[0]
        line += pair
        if section % 5 == 0 and section < sections:
            draft.pipe(pair, 20, 0.7 * wide)
            ends = (outlet := draft.junction(limits, height)), outlet
            unit = {"c_ratio_max": 2, "is_bidirectional": True}
            draft.add("compressor", fr_junction=pair[0], to_junction=outlet, **unit)
    draft.add("receipt", junction_id=first, offer_price=0.2)
    draft.add("receipt", junction_id=last, offer_price=0.2, injection_max=round(flow / 4, 3))
    for junction in (first, *rng.sample(line, 1 + sections // 200)):
        draft.hydrogen(junction, flow)
    return spurs


def _street_grid(
    draft: Draft, size: int, flow: float, limits: tuple[float, float], feeders: list[str]
) -> list[str]:
    """A grid on a slope, with a regulator from each feeder. Returns its junctions."""
    rng, width = draft.rng, math.ceil(math.sqrt(size))
    base, relief = draft.height(feeders[0]), 45 if limits[0] > 2 * BAR else 15
    names = []
    for number in range(size):
        x, y = number % width / width, number // width / width
        rise = relief * (x - 0.5 + math.sin(5 * y) / 2) + rng.uniform(-2, 2)
        names.append(draft.junction(limits, base + rise))
    streets = nx.Graph()
    for number in range(size):
        for other in [number - 1] * (number % width > 0) + [number - width] * (number >= width):
            streets.add_edge(other, number, weight=rng.random())
    tree = nx.minimum_spanning_tree(streets)
    usual = _diameter(flow / len(feeders), 250 * math.sqrt(width), limits)
    for one, other in streets.edges:
        if tree.has_edge(one, other) or rng.random() < 0.25:
            diameter = usual * rng.choice((0.7, 1, 1.4))
            draft.pipe((names[one], names[other]), rng.uniform(40, 450), diameter)
    for feeder, junction in zip(feeders, rng.sample(names, len(feeders)), strict=True):
        draft.add("regulator", fr_junction=feeder, to_junction=junction)
    _add_consumers(draft, rng.sample(names, max(round(0.45 * size), 1)), flow)
    return names


def _add_consumers(draft: Draft, junctions: list[str], flow: float) -> None:
    shares = [draft.rng.lognormvariate(0, 0.8) for _ in junctions]
    for junction, share in zip(junctions, shares, strict=True):
        draft.consumer(junction, flow * share / sum(shares))


MEDIUM, LOW = (2.5 * BAR, 5.2 * BAR), (AIR + 2000, AIR + 5000)


def _mountain(draft: Draft, size: int) -> None:
    flow = draft.rng.uniform(20, 250)
    spurs = _twinned_line(draft, max(size // 3, 2), flow)
    _add_consumers(draft, draft.rng.sample(spurs, math.ceil(0.85 * len(spurs))), flow)


def _town(draft: Draft, size: int, flow: float, limits: tuple[float, float], held: float) -> None:
    gate = draft.junction((held / 2, 1.25 * held), 0, slack_pressure=held)
    draft.add("receipt", junction_id=gate, offer_price=0.2)
    names = _street_grid(draft, size - 1, flow, limits, [gate] * 2)
    for junction in draft.rng.sample(names, 3):
        draft.hydrogen(junction, flow / 2)


def _tiers(draft: Draft, size: int) -> None:
    """A mountain line that feeds towns at 4 bar, which feed districts at 50 mbar."""
    rng, flow = draft.rng, 30.0
    spurs = _twinned_line(draft, max(size // 15, 2), flow)
    _add_consumers(draft, spurs, 0.8 * flow)
    towns = 1 + size // 1000
    for feeder in itertools.islice(itertools.cycle(rng.sample(spurs, len(spurs))), towns):
        share, count = 0.1 * flow / towns, max(int(0.4 * size / towns), 4)
        town = _street_grid(draft, count, share, MEDIUM, [feeder])
        district = _street_grid(draft, count, share / 10, LOW, rng.sample(town, 2))
        draft.hydrogen(rng.choice(town), share)
        draft.hydrogen(rng.choice(district), share / 10)


SHAPES = {
    "mountain": _mountain,
    "city": lambda draft, size: _town(draft, size, 1.5, MEDIUM, 16 * BAR),
    "low-pressure": lambda draft, size: _town(draft, size, 0.2, LOW, 5 * BAR),
    "tiers": _tiers,
}


def generate(junctions: int, shape: str = "mountain", seed: int = 0) -> Data:
    """The JSON data of a case with about so many junctions."""
    draft = Draft(random.Random(f"{shape} {junctions} {seed}"))
    SHAPES[shape](draft, junctions)
    head = {"format": "gasblend-case", "version": "1.0", "name": f"{shape}-{junctions}-{seed}"}
    return redrawn(head | draft.tables, seed)


def without_hydrogen(case: Data) -> Data:
    receipts = {name: row for name, row in case["receipt"].items() if not row.get("h2_fraction")}
    return case | {"receipt": receipts}


def redrawn(case: Data, seed: int) -> Data:
    """The same network with new ids, shuffled rows, and two-way passive edges turned at random."""
    rng = random.Random(seed)

    def renaming(rows: Data, prefix: str) -> dict[str, str]:
        numbers = rng.sample(range(len(rows)), len(rows))
        order = rng.sample(list(rows), len(rows))
        return {old: f"{prefix}{number}" for old, number in zip(order, numbers, strict=True)}

    junctions = renaming(case["junction"], "J")
    copy = case | {"junction": {new: case["junction"][old] for old, new in junctions.items()}}
    for table, rows in case.items():
        first = next(iter(rows.values()), None) if isinstance(rows, dict) else None
        if isinstance(first, dict) and first.keys() & {"junction_id", "fr_junction"}:
            copy[table] = {}
            for old, new in renaming(rows, table[0].upper()).items():
                places = ("junction_id", "fr_junction", "to_junction")
                row = {k: junctions[v] if k in places else v for k, v in rows[old].items()}
                may_turn = row.get("is_bidirectional") and table not in ("compressor", "regulator")
                copy[table][new] = _turned(row) if may_turn and rng.random() < 0.5 else row
    return copy


def _turned(edge: Data) -> Data:
    opposite = {"flow_min": "flow_max", "flow_max": "flow_min"}
    turned = {opposite.get(k, k): -v if k in opposite else v for k, v in edge.items()}
    return turned | {"fr_junction": edge["to_junction"], "to_junction": edge["fr_junction"]}


@click.command()
@click.argument("junctions", type=click.IntRange(min=10))
@click.option("--shape", type=click.Choice(list(SHAPES)), default="mountain", show_default=True)
@click.option("--seed", default=0, show_default=True)
@click.option("-o", "--output", required=True)
def main(junctions: int, shape: str, seed: int, output: str) -> None:
    """Write a generated case."""
    gasblend.save(gasblend.load(generate(junctions, shape, seed)), output)


if __name__ == "__main__":
    main()
