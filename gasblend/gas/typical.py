"""Gases that a case may name without defining them. Cases rely on them, so none may change.

docs/gases.md credits the compositions.
"""

from gasblend.case.records import GasType

TYPICAL_GASES = {
    "high_calorific": GasType(
        name="North Sea gas",
        composition={
            "methane": 0.8872,
            "ethane": 0.0693,
            "propane": 0.0125,
            "n_butane": 0.0028,
            "n_pentane": 0.0005,
            "n_hexane": 0.0001,
            "nitrogen": 0.0082,
            "carbon_dioxide": 0.0194,
        },
    ),
    "low_calorific": GasType(
        name="Dutch gas",
        composition={
            "methane": 0.8364,
            "ethane": 0.0356,
            "propane": 0.0061,
            "n_butane": 0.0019,
            "n_pentane": 0.0004,
            "n_hexane": 0.0007,
            "nitrogen": 0.1021,
            "carbon_dioxide": 0.0168,
        },
    ),
    "lng": GasType(
        name="Nigerian LNG",
        composition={
            "methane": 0.917,
            "ethane": 0.0552,
            "propane": 0.0217,
            "n_butane": 0.0058,
            "nitrogen": 0.0003,
        },
    ),
    "biomethane": GasType(
        name="Upgraded biogas",
        composition={
            "methane": 0.9615,
            "nitrogen": 0.0075,
            "carbon_dioxide": 0.029,
            "oxygen": 0.002,
        },
        co2_factor=0,
    ),
    **{
        name: GasType(composition={name: 1})
        for name in ("methane", "propane", "hydrogen", "nitrogen")
    },
}
