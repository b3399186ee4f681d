"""The network workbooks of BlendPATH."""

import math
from typing import Any

from gasblend.case.findings import CaseError, did_you_mean, error, show
from gasblend.convert.format import Document, Source
from gasblend.convert.imports.blendpath_sheets import COLUMNS, load_sheets, rows_of
from gasblend.convert.imports.draft import Draft, Fields, stated
from gasblend.convert.imports.gases import ATMOSPHERE
from gasblend.convert.imports.rows import Row
from gasblend.gas.iso6976 import REFERENCES, of_composition

_GAS = {
    "temperature": 288.15,
    "equation_of_state": "blend",
    "friction_law": "colebrook",
    "reference": "25/0",
    "default_type": "gas",
}
_SPECIES = {
    "CH4": "methane",
    "C2H6": "ethane",
    "C3H8": "propane",
    "C4H10": "n_butane",
    "iC4H10": "i_butane",
    "C5H12": "n_pentane",
    "CO2": "carbon_dioxide",
    "N2": "nitrogen",
    "H2": "hydrogen",
}
# The defaults of BlendPATH 2.1.1. A motor's is a polynomial in the logarithm of its kilowatts.
_EFFICIENCY = {True: 0.78, False: 0.88}
"""By whether the unit burns gas."""
_TURBINE = 0.357
_MOTOR = (0.7617, 0.0311, 0.0061, -0.0015, 8e-5)


def read(source: Source) -> Document:
    draft = Draft("a BlendPATH workbook")
    draft.data["gas"] = dict(_GAS)
    sheets, reader = load_sheets(source, draft), _Reader(draft)
    # The other sheets depend on the first two.
    for name in COLUMNS:
        with draft.collecting():
            sheet = sheets.get(name)
            for row in rows_of(sheet, name, source.options.decimal, draft) if sheet else ():
                with draft.collecting():
                    getattr(reader, name.lower())(row.id(COLUMNS[name][0]), row)
        if name == "NODES":
            draft.stop_on_errors()
            reader.add_gas()
    draft.assume(
        "As in BlendPATH, the gas is real and at 15 °C, pressures are gauge over 101,325 Pa, and "
        "energy is gross at 25 °C. Friction is by Colebrook-White, which Hofer's law approximates"
    )
    draft.assume("A BlendPATH network has no prices. To add some, use `gasblend market`")
    return draft.finish()


def _absolute(row: Row, name: str) -> float:
    return row.number(name, scale=1e6) + ATMOSPHERE


def _fraction(row: Row, name: str) -> float | None:
    value = row.optional(name)
    if value is not None and not 0 <= value <= 1:
        row.fail(name, "a fraction from 0 to 1, and not a percentage")
    return value


class _Reader:
    """It has a method for the rows of each sheet."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.fractions: dict[str, float] = {}

    def composition(self, key: str, row: Row) -> None:
        species = {name.upper(): component for name, component in _SPECIES.items()}
        if (component := species.get(key.upper())) is None:
            message = f"BlendPATH has no species {show(key)}. It has {', '.join(_SPECIES)}."
            raise CaseError(error("unknown-field", (), message, row.place))
        if component in self.fractions:
            raise CaseError(error("duplicate-id", (), f"{key} is listed twice.", row.place))
        row.need("X")
        self.fractions[component] = _fraction(row, "X") or 0

    def add_gas(self) -> None:
        if not any(self.fractions.values()):
            message = "The gas is missing. List its SPECIES, with their mole fractions X."
            raise CaseError(error("missing-field", (), message, "sheet COMPOSITION"))
        self.draft.add("gas_type", "gas", "sheet COMPOSITION", composition=self.fractions)

    def nodes(self, key: str, row: Row) -> None:
        limits = {"p_min": ATMOSPHERE, "p_max": _absolute(row, "p_max_mpa_g")}
        x, y = row.optional("plot_x"), row.optional("plot_y")
        self.draft.add("junction", key, row.place, **limits, x=x, y=y)

    def _junction(self, row: Row, column: str) -> Fields:
        key, junctions = row.id(column), self.draft.table("junction")
        if key not in junctions:
            message = f"{column} is {show(key)}, which NODES lacks.{did_you_mean(key, junctions)}"
            raise CaseError(error("unknown-junction", (), message, row.place))
        return junctions[key]

    def _add_edge(self, table: str, key: str, row: Row, **fields: Any) -> None:
        ends = {"fr_junction": row.id("from_node"), "to_junction": row.id("to_node")}
        self.draft.add(table, key, row.place, **ends, **fields)

    def pipes(self, key: str, row: Row) -> None:
        if self._junction(row, "from_node") is self._junction(row, "to_node"):
            self.draft.assume("As in BlendPATH, a pipe from a node to itself is left out", key)
            return
        sizes = {name: row.number(f"{name}_mm") / 1e3 for name in ("diameter", "roughness")}
        length = row.number("length_km", scale=1e3)
        self._add_edge("pipe", key, row, length=length, **sizes, is_bidirectional=True)

    def compressors(self, key: str, row: Row) -> None:
        burns_gas = row.flag("extract_fuel", default=False)
        rating = row.optional("rating_MW", scale=1e6) or None  # 0 marks a unit yet to be sized.
        efficiency, driver = _fraction(row, "eta_s"), _fraction(row, "eta_driver")
        if efficiency is None or driver is None:
            self.draft.assume("These have BlendPATH's default where an efficiency is blank", key)
        if driver is None and burns_gas:
            driver = _TURBINE
        elif driver is None and rating and rating > 0:
            driver = min(sum(c * math.log(rating / 1e3) ** n for n, c in enumerate(_MOTOR)), 1)
        elif driver is None:
            self.draft.depart("With no rating and no eta_driver, these motors lose nothing", key)
        self._junction(row, "from_node")
        fields = stated(
            c_ratio_max=max(self._junction(row, "to_node")["p_max"] / ATMOSPHERE, 1),
            outlet_p_setpoint=_absolute(row, "pressure_out_mpa_g"),
            power_max=rating,
            efficiency=_EFFICIENCY[burns_gas] if efficiency is None else efficiency,
            driver_efficiency=driver,
            burns_gas=burns_gas,
        )
        self._add_edge("compressor", key, row, **fields)

    def regulators(self, key: str, row: Row) -> None:
        setpoint = _absolute(row, "pressure_out_mpa_g")
        self._add_edge("regulator", key, row, state="open", outlet_p_setpoint=setpoint)

    def supply(self, key: str, row: Row) -> None:
        junction, gas_type = self._junction(row, "node_name"), self._blend(row)
        fields: Fields = {"junction_id": row.id("node_name"), "gas_type": gas_type}
        if row.need("pressure_mpa_g", "flowrate_MW") == "pressure_mpa_g":
            pressure = _absolute(row, "pressure_mpa_g")
            if junction.setdefault("slack_pressure", pressure) != pressure:
                row.fail("pressure_mpa_g", "that of the other supply at its node")
            if row.optional("flowrate_MW"):
                self.draft.assume("As in BlendPATH, a pressure overrides the flowrate_MW of", key)
        else:
            fractions = self.draft.table("gas_type")[gas_type or "gas"]["composition"]
            energy = of_composition(fractions, REFERENCES[str(_GAS["reference"])]).energy
            if not energy:
                row.fail("flowrate_MW", "blank for a gas that does not burn")
            amounts = ("injection_min", "injection_max", "injection_nominal")
            fields |= dict.fromkeys(amounts, row.number("flowrate_MW") / energy)
        self.draft.add("receipt", key, row.place, **fields)

    def _blend(self, row: Row) -> str | None:
        """A supply's mole fraction of hydrogen stands in place of the composition's."""
        if not (share := _fraction(row, "blend")):
            return None
        rest = {name: x for name, x in self.fractions.items() if name != "hydrogen" and x}
        fractions = {name: (1 - share) * x / sum(rest.values()) for name, x in rest.items()}
        if (key := f"blend_{100 * share:.12g}") not in self.draft.table("gas_type"):
            self.draft.add("gas_type", key, row.place, composition=fractions | {"hydrogen": share})
        return key

    def demand(self, key: str, row: Row) -> None:
        junction = self._junction(row, "node_name")
        if row.find("min_pressure_mpa_g"):
            junction["p_min"] = max(junction["p_min"], _absolute(row, "min_pressure_mpa_g"))
        if (energy := row.optional("flowrate_MW")) is None:
            self.draft.depart("These demands have no flowrate_MW, and so take nothing", key)
        node = row.id("node_name")
        self.draft.add("delivery", key, row.place, junction_id=node, energy_fixed=energy or 0)
