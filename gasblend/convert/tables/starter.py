"""The small regional grid that ``gasblend template`` writes, to be typed over."""

from datetime import datetime, timedelta
from typing import Any

from gasblend.case.edit import edit
from gasblend.case.findings import UsageError
from gasblend.case.parser import parse_case
from gasblend.case.records import Case
from gasblend.case.schema import blank_case
from gasblend.changes.values import in_own_units
from gasblend.convert.tables.layout import case_tables
from gasblend.convert.tables.table import Column, Table
from gasblend.units.currency import CODES, code_of
from gasblend.units.display import display_of
from gasblend.units.systems import SYSTEMS

_SETTINGS = {
    "si": {},
    "eu": {"units": "eu", "currency": "EUR"},
    "us": {"units": "us", "currency": "USD"},
}
_REFERENCES = {"si": "15/15", "eu": "25/0", "us": "60F"}
_FIGURES = {
    "junction.*.p_min": (7e5, 6, 90),
    "junction.*.p_max": (17e5, 16, 230),
    "junction.Entry.slack_pressure": (16e5, 15, 220),
    "junction.*.h2_mole_max": (0.2, 20, 20),
    "junction.Works.h2_mole_max": (0.1, 10, 10),
    "junction.Town.wobbe_min": (46.5, 13.6, 1250),
    "junction.Town.wobbe_max": (53.5, 15.7, 1400),
    "pipe.P1.length": (12000, 12, 8),
    "pipe.P2.length": (8000, 8, 5),
    "pipe.P3.length": (6000, 6, 4),
    "pipe.P4.length": (15000, 15, 9),
    "pipe.P5.length": (5000, 5, 3),
    "pipe.*.diameter": (0.2, 200, 8),
    "pipe.P5.diameter": (0.1, 100, 4),
    "pipe.*.roughness": (5e-5, 0.05, 0.002),
    "pipe.*.velocity_max": (20, 20, 65),
    "gas.temperature": (283.15, 10, 50),
    "receipt.Gas.offer_price": (0.5, 35, 4),
    "receipt.Hydrogen.offer_price": (2.5, 60, 8),
    "receipt.Hydrogen.injection_max": (0.05, 2000, 2),
    "delivery.Homes.energy_fixed": (60, 60, 5000),
    "delivery.Farms.energy_fixed": (10, 10, 800),
    "delivery.Furnace.energy_max": (50, 50, 4000),
    "delivery.*.bid_price": (0.015, 55, 7),
    "delivery.*.carbon_price": (0.2, 200, 100),
}
"""Round figures in the units that the files of si, eu and us have."""
_DAY = (6, 6, 6, 6, 7, 9, 13, 15, 14, 12, 11, 10, 10, 9, 9, 10, 11, 13, 14, 13, 11, 9, 8, 8)
"""The demand of homes in each hour, in tenths of its mean."""
_GUIDE = (
    "Type over the rows of junction, pipe, receipt (suppliers) and delivery (customers). Grey "
    "sheets are empty, and optional.",
    "Each header has a note. The dark ones are required, and a blank cell means the default.",
    "For another unit, change the header, as in energy_fixed [Nm3/h], and then the values.",
    "The gas's analysis is on the sheet gas_type, and its temperature on the sheet gas.",
    "The sheet scenario has a summer and a winter, for --scenario; the * that ends a path makes "
    "its values factors. Name there the column that holds your demands, or clear the sheet.",
    "To plan a day, remove the # from a header on the sheet series, and name your own component "
    "in it. The rows' times give the steps; the sheet time has the other settings.",
    "gasblend validate FILE lists every mistake, by sheet and cell.",
    "gasblend solve FILE -o result.xlsx finds the best dispatch, steady or over the day.",
    "gasblend capacity FILE -o capacity.png maps how much hydrogen fits at each junction.",
)


def starter_case(units: str = "eu", currency: str | None = None) -> Case:
    if currency and code_of(currency) not in CODES:
        raise UsageError(f"{currency!r} is no currency. Give its code, such as EUR, GBP or CHF.")
    settings = _SETTINGS[units] | ({"currency": code_of(currency)} if currency else {})
    case = parse_case(_network(_REFERENCES[units]) | settings)
    for path, figures in _FIGURES.items():
        label = display_of(case).for_files.at(path).label
        case = edit(case, in_own_units({path: f"{figures[SYSTEMS.index(units)]} {label}"}, case))
    return case


def starter_tables(case: Case) -> list[Table]:
    """With a day's series that is switched off, so that the case stays steady."""
    display, start = display_of(case).for_files, datetime(2030, 1, 15)
    homes, hydrogen = "delivery.Homes.energy_fixed", "receipt.Hydrogen.injection_max"
    demand, supply = (_FIGURES[path][SYSTEMS.index(case.units)] for path in (homes, hydrogen))
    note = "Remove the # to use this column. Any field of numbers can have one, headed by its path."
    columns = [Column("time", note="When the step begins.")]
    columns += [Column(f"# {display.at(p).heading(p)}", note=note) for p in (homes, hydrogen)]
    rows = [
        [
            start + timedelta(hours=hour),
            demand * share / 10,
            supply / (2 if 8 <= hour < 18 else 8),
        ]
        for hour, share in enumerate(_DAY)
    ]
    return [Table("series", columns, rows) if t.name == "series" else t for t in case_tables(case)]


def guide() -> Table:
    return Table("_start", [Column("How to fill in this workbook")], [[line] for line in _GUIDE])


def _network(reference: str) -> dict[str, Any]:
    """Its figures are yet to be set."""
    places = {
        "Entry": (0, 0),
        "Hill": (10, 5),
        "Town": (17, 1),
        "Works": (14, -4),
        "Village": (14, 8),
    }
    ends = [
        ("Entry", "Hill"),
        ("Hill", "Town"),
        ("Town", "Works"),
        ("Entry", "Works"),
        ("Hill", "Village"),
    ]
    pipe = {"length": 1, "diameter": 1, "roughness": 1e-3, "is_bidirectional": True}
    analysis = {"methane": 0.92, "ethane": 0.045, "propane": 0.01}
    analysis |= {"nitrogen": 0.015, "carbon_dioxide": 0.01}
    return {
        **blank_case(),
        "name": "my-network",
        "description": "A regional grid with a ring, a city gate and an electrolyser.",
        "gas": {
            "equation_of_state": "blend",
            "default_type": "Grid",
            "reference": reference,
        },
        "gas_type": {"Grid": {"composition": analysis}},
        "junction": {n: {"p_min": 1, "p_max": 1, "x": x, "y": y} for n, (x, y) in places.items()},
        "pipe": {
            f"P{number}": {"fr_junction": start, "to_junction": end} | pipe
            for number, (start, end) in enumerate(ends, 1)
        },
        "receipt": {
            "Gas": {"junction_id": "Entry", "gas_type": "Grid"},
            "Hydrogen": {"junction_id": "Hill", "h2_fraction": 1},
        },
        "delivery": {
            "Homes": {"junction_id": "Town", "energy_fixed": 1},
            "Farms": {"junction_id": "Village", "energy_fixed": 1},
            "Furnace": {"junction_id": "Works", "energy_max": 1},
        },
        # Factors hold for whichever customers are typed in.
        "scenario": {
            "summer": {"set": {"delivery.*.energy_fixed*": 0.25}},
            "winter": {"set": {"delivery.*.energy_fixed*": 1.5}},
        },
    }
