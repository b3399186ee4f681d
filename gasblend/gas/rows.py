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
    described = _rows(describe(gases, kinds))
    return [{"pressure": p, **described[at]} for p, at in zip(pressures, places, strict=True)]


def delivery_rows(gases: Gases, masses: Vector, carbon_prices: Vector, blends: Vector) -> list[Row]:
    heating, avoided = gases.calorific_value.at(blends), gases.co2_avoided.at(blends)
    kinds, places = _distinct(blends, masses != 0)
    quality = quality_of(gases, kinds)
    del quality["h2_fraction"]
    described = _rows(quality)
    amounts = masses, masses * heating, masses * avoided + 0.0, masses * gases.co2_factor.at(blends)
    premiums = carbon_prices * avoided / (heating + 1e-300) + 0.0
    return [
        {
            "withdrawal": mass,
            "energy": energy,
            "co2_avoided": saved,
            "carbon_premium": premium if mass else None,
            "co2_emitted": emitted,
            **described[at],
        }
        for mass, energy, saved, emitted, premium, at in zip(
            *(each.tolist() for each in (*amounts, premiums)), places, strict=True
        )
    ]


def velocity(gases: Gases, flow: Value, diameter: Value, ends: Value, blend: Blend) -> Value:
    """At the mean of the pressures at a pipe's two ``ends``."""
    mean = mean_pressure(*ends)
    return flow * gases.pressure_per_density(mean, blend) / (mean * np.pi * diameter**2 / 4)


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
