"""What the rows of a result say of the gas. Blends are arrays, with a column for each row."""

import numpy as np

from gasblend.arrays import Mask, Vector
from gasblend.case.result import Row
from gasblend.gas.compressibility import Value, mean_pressure
from gasblend.gas.gases import Blend, Gases
from gasblend.gas.quality import describe, quality_of


def junction_rows(
    gases: Gases, pressures: list[Value], blends: Vector, has_flow: Mask
) -> list[Row]:
    kinds, places = _distinct(blends, has_flow)
    return _filled(_rows(describe(gases, kinds)), places, {"pressure": pressures})


def delivery_rows(gases: Gases, masses: Vector, carbon_prices: Vector, blends: Vector) -> list[Row]:
    heating, avoided = gases.calorific_value.at(blends), gases.co2_avoided.at(blends)
    kinds, places = _distinct(blends, masses != 0)
    quality = quality_of(gases, kinds)
    del quality["h2_fraction"]
    premiums = carbon_prices * avoided / (heating + 1e-300) + 0.0
    columns = {
        "withdrawal": masses,
        "energy": masses * heating,
        "co2_avoided": masses * avoided + 0.0,
        "carbon_premium": np.where(masses != 0, premiums, None),
        "co2_emitted": masses * gases.co2_factor.at(blends),
    }
    return _filled(_rows(quality), places, {k: each.tolist() for k, each in columns.items()})


def velocity(gases: Gases, flow: Value, diameter: Value, ends: Value, blend: Blend) -> Value:
    """At the mean of the pressures at a pipe's two ``ends``."""
    mean = mean_pressure(*ends)
    return flow * gases.pressure_per_density(mean, blend) / (mean * np.pi * diameter**2 / 4)


def _filled(described: list[Row], places: list[int], columns: dict[str, list[Value]]) -> list[Row]:
    """Copying a row that has all its keys is faster than making one."""
    blank = dict.fromkeys(columns)
    templates = [blank | each for each in described]
    rows = [templates[at].copy() for at in places]
    for name, column in columns.items():
        for row, value in zip(rows, column, strict=True):
            row[name] = value
    return rows


def _distinct(blends: Vector, is_defined: Mask) -> tuple[Vector, list[int]]:
    """Many rows share a blend. Each gets the number of its own, or -1."""
    order = np.lexsort(blends)
    is_new = np.diff(blends[:, order], prepend=np.nan).any(axis=0)
    places = np.empty(len(order), dtype=int)
    places[order] = np.cumsum(is_new) - 1
    return blends[:, order[is_new]], np.where(is_defined, places, -1).tolist()


def _rows(columns: dict[str, Value]) -> list[Row]:
    """With a last one that is undefined."""
    values = zip(*(each.tolist() for each in np.broadcast_arrays(*columns.values())), strict=True)
    return [*(dict(zip(columns, each, strict=True)) for each in values), dict.fromkeys(columns)]
