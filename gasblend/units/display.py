"""How the quantities of a case and of its results are shown: in its ``units`` and ``currency``.

    display = display_of(case)
    display.text("junction.J3.p_min", 31e5)         # '29.9867 barg'
    display.unit("pipe", "length").heading("L")     # 'L [km]'
    display.at("receipt.S1.offer_price").typed(0.5) # per MWh of S1's own gas
    display.loose("MJ/s").text(12.5)                # '12.5 MW'
    unit, flows = display.column(result.state, "pipe", "flow")  # by id, each for its own blend
    unit, values = display.series(result, "pipe.P1.flow")
    display.for_files                               # for workbooks: si is then Pa and kg/kg

Values go in in the format's units. A field of the case is shown for the gas that it is read for,
so it comes back as it was typed. A field of a result is shown for the gas that is there.
``reading.conversion`` reads every label, but for the bare ``%`` (by mass) that ``si`` shows.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from gasblend.case.candidates import EXPANSION
from gasblend.case.edit import with_wildcards
from gasblend.case.frozen import remembered
from gasblend.case.members import leaf_at, path_keys
from gasblend.case.records import Case
from gasblend.case.result import Limit, Result, State
from gasblend.case.schema import DocumentKind, Field, field_at, fields, supplier_tables, table_names
from gasblend.case.series import case_at, series_by_field
from gasblend.gas.gases import FixedBlend, gases_of
from gasblend.gas.iso6976 import REFERENCES
from gasblend.units.blends import Lookup, flowing_blend, stated_blend
from gasblend.units.currency import UNNAMED
from gasblend.units.reading import Conversion, conversion
from gasblend.units.shown import Unit, plain
from gasblend.units.systems import label_of, second_label

__all__ = ["Display", "Unit", "display_of"]


def display_of(case: Case | None) -> Display:
    """Without a case, it is ``si`` and ``$``."""
    return _display(case or _NO_CASE)


_NO_CASE = Case()


@remembered
def _display(case: Case) -> Display:
    return Display(case)


@dataclass(frozen=True, eq=False)
class Display:
    """The units of one case. Get it from ``display_of``."""

    case: Case
    is_for_files: bool = False
    _units: dict[Any, Unit] = field(default_factory=dict, init=False, repr=False)

    @property
    def system(self) -> str:
        """``si``, ``eu`` or ``us``."""
        return self.case.units

    @property
    def currency(self) -> str:
        """A code such as ``EUR``, or ``$``."""
        return self.case.currency or UNNAMED

    @cached_property
    def for_files(self) -> Display:
        """The same, but that ``si`` has the format's own units in place of bar, % and MW."""
        return replace(self, is_for_files=True) if self.system == "si" else self

    @property
    def repeated(self) -> tuple[str, ...]:
        """The fields of a result's junction that, in these units, say the same as another."""
        return () if self.system == "si" else ("h2_fraction", "blend_price")

    @property
    def conditions(self) -> str:
        """A sentence on what the volumes mean; nothing for ``si``."""
        metering = REFERENCES[self.case.gas.reference].temperature - 273.15
        but = f", but those of the gas's quality at {metering:.3g} °C" * (abs(metering) > 1e-9)
        return {
            "eu": f"Volumes are at 1.01325 bara and 0 °C{but}.",
            "us": "Standard cubic feet are at 60 °F and 14.696 psia.",
        }.get(self.system, "")

    # Units

    def unit(self, table: str | None, name: str, kind: DocumentKind = "case") -> Unit:
        """For a whole column: a field of a table, a section such as ``gas``, or the top (None).

        It is for the default gas; ``at``, ``column`` and ``series`` find the blend of each row.
        If a supplier's gas holds no energy, a column that would be by energy keeps its own unit.
        """
        if (key := (table, name, kind)) not in self._units:
            spec = fields(table, kind)[name]
            unit = self._unit(table, spec)
            if not all(unit.of(blend).is_sound for blend in self._blends(unit, table, name, kind)):
                unit = self.labelled(spec.unit or "1", spec)
            self._units[key] = unit
        return self._units[key]

    def second(self, table: str, name: str, kind: DocumentKind = "case") -> Unit | None:
        """The unit of a further column, if people want one: supply in MW, hydrogen per kg."""
        spec = fields(table, kind)[name]
        label = second_label(self.system, table, spec)
        return self.labelled(label, spec) if label else None

    def at(self, path: str | tuple[str, ...], is_alone: bool = False) -> Unit:
        """For one field of the case, as in ``receipt.S1.offer_price``, with that row's gas.

        It has the label of its column, unless it ``is_alone``, as in a message or a cell that
        names its unit: then a supply of pure hydrogen is by its energy, as electrolysers are rated.
        """
        keys = path_keys(path) if isinstance(path, str) else path
        if (spec := leaf_at(keys)) is None:
            return Unit("")
        if len(keys) != 3 or keys[0] not in table_names():
            return self.loose(spec.unit or "1", spec.name)
        table, key, name = keys
        unit, rows = self.unit(table, name), getattr(self.case, table)
        if not unit.needs_blend or table not in supplier_tables():
            return unit
        ids = with_wildcards(key, rows) if "*" in key and key not in rows else [key]
        blend, *others = {stated_blend(self.case, (table, each, name)) for each in ids} or {None}
        if others:  # A pattern that names several gases.
            return self.labelled(spec.unit or "1", spec)
        if is_alone and blend and blend[0] == 1:
            unit = self.second(table, name) or unit
        return unit.of(blend)

    def loose(self, unit: str, name: str = "") -> Unit:
        """For a quantity that is no field, by its unit in the format, such as ``kg/s``.

        The name of a field like it tells kinds apart: ``diameter``, ``p_loss`` for a difference
        of pressures, ``co2`` for carbon. ``MJ``, and ``kg/MJ`` of CO2, are known too.
        """
        if (key := (unit, name)) not in self._units:
            spec = Field(name, "number", "", False, unit, None, (), None, {})
            self._units[key] = self._unit(None, spec)
        return self._units[key]

    def labelled(self, label: str, spec: Field) -> Unit:
        """A unit of one's own choice for a field, or UnitError. ``$`` becomes the currency."""
        if label == "%":
            return Unit(label, Conversion(Decimal("0.01")))
        return Unit(label.replace("$", self.currency), conversion(label, spec, gases_of(self.case)))

    def objective(self, problem: str) -> Unit:
        """Of a result's objective and bound. Load shedding weighs masses, so it stays in kg/s."""
        if problem in ("load-shedding", "custom"):
            return Unit("kg/s" if problem == "load-shedding" else "")
        return self.loose("$" if problem == EXPANSION else "$/s")

    def figure(self, number: float, digits: int) -> str:
        """A number that is converted already. Only ``si`` writes a large one with an exponent."""
        return plain(number, digits) if self.system != "si" else f"{number:z.{digits}g}"

    def aside(self, problem: str, objective: float, digits: int = 7) -> str:
        """An objective in passing, as in a line of progress."""
        return self.unless_si(self.objective(problem)).text(objective, digits)

    @cached_property
    def mass_flow(self) -> Unit:
        """For a mass flow of whichever gas arrives. It is counted as the default gas."""
        unit, gases = self.loose("kg/s"), gases_of(self.case)
        rows = (row for table in supplier_tables() for row in getattr(self.case, table).values())
        if unit.needs_blend and any(gases.supplied_by(row) != gases.default for row in rows):
            return replace(unit, label=f"{unit.label} (as natural gas of that mass)")
        return unit

    def unless_si(self, unit: Unit) -> Unit:
        """For a figure that ``si`` gives as it is stored, with no label."""
        return Unit("") if self.system == "si" else unit

    # Values of the case

    def text(self, path: str | tuple[str, ...], value: float, digits: int = 6) -> str:
        """A value for a field of the case, or beside one of its limits, as in ``27.4 barg``."""
        return self.at(path, is_alone=True).text(value, digits)

    def stated(self, path: str | tuple[str, ...], value: float) -> str:
        """The same in full, for a finding about what the case states: ``si`` is then in Pa."""
        unit = self.for_files.at(path, is_alone=True)
        if unit.label == "kg/kg":
            return unit.figure(value, 10)
        return unit.text(value, 10 if self.system == "si" else 7)

    # Values of a result

    def flowing(self, state: State, path: str | tuple[str, ...]) -> Unit:
        """For one field of a state, as in ``pipe.P1.flow``, with the gas that is there."""
        keys = path_keys(path) if isinstance(path, str) else path
        unit = self.unit(keys[0], keys[2], "result")
        return self._flowing(unit, self.case, keys, _in_state(state))

    def column(
        self,
        state: State,
        table: str,
        name: str,
        unit: Unit | None = None,
        ids: Iterable[str] | None = None,
    ) -> tuple[Unit, dict[str, float | None]]:
        """The unit of a field of numbers, and its values by id. An undefined one is None.

        ``name`` may end in a member, as ``gas_price.lng`` does. ``unit`` may be the ``second``.
        """
        own, *member = name.split(".", 1)
        unit, value_of, values = unit or self.unit(table, own, "result"), _in_state(state), {}
        for key in state.get(table, {}) if ids is None else ids:
            row = state[table][key]
            value = (row.get(own) or {}).get(member[0]) if member else row.get(own)
            values[key] = self._number(unit, value, self.case, (table, key, own, *member), value_of)
        return unit, values

    def row(self, state: State, table: str, key: str) -> dict[str, Any]:
        """A row of a state with its numbers converted, each to ``unit(table, field, "result")``."""
        value_of = _in_state(state)

        def shown(value: Any, *keys: str) -> Any:
            if isinstance(value, Mapping):
                return {member: shown(each, *keys, member) for member, each in value.items()}
            if isinstance(value, str):
                return value
            unit = self.unit(table, keys[0], "result")
            return self._number(unit, value, self.case, (table, key, *keys), value_of)

        return {name: shown(value, name) for name, value in state[table][key].items()}

    def series(self, result: Result, path: str, unit: Unit | None = None) -> tuple[Unit, list[Any]]:
        """The unit of one of a result's series, and its values, each for the gas of its step."""
        keys, values = result_keys(path), result.series[path]
        if (spec := field_at(keys[:3], "result")) is None or spec.unit is None:
            return Unit(""), list(values)
        unit = unit or self.unit(keys[0], keys[2], "result")
        if not unit.needs_blend:
            return unit, unit.numbers(values)
        is_varied = (*keys[:2], "h2_fraction") in series_by_field(self.case)
        return unit, [
            self._number(
                unit,
                value,
                case_at(self.case, step) if is_varied else self.case,
                keys,
                _in_step(result.series, step),
            )
            for step, value in enumerate(values)
        ]

    def shadow_price(
        self, result: Result, limit: Limit, is_alone: bool = True
    ) -> tuple[float | None, str]:
        """What the objective gains for each shown unit of a limit, and the label of that."""
        unit = self.at(limit.path, is_alone)
        is_plain = result.problem in ("feasibility", "simulation")
        gain = Unit("") if is_plain or result.objective is None else self.objective(result.problem)
        step = {"barg": "bar", "psig": "psi"}.get(unit.label, unit.label)
        price = limit.shadow_price
        price = None if price is None else gain.number(price * unit.step(limit.limit))
        return price, f"{gain.label} per {step or 'unit'}".lstrip()

    def _unit(self, table: str | None, spec: Field) -> Unit:
        if spec.unit in (None, "1"):
            return Unit("")
        label = spec.unit if self.is_for_files else label_of(self.system, table, spec)
        return self.labelled(label or "", spec)

    def _blends(
        self, unit: Unit, table: str | None, name: str, kind: DocumentKind
    ) -> set[FixedBlend | None]:
        """Those that the case settles for a column."""
        if not unit.needs_blend or table not in table_names():
            return set()
        if name == "gas_price":
            return set(gases_of(self.case).types.values())
        rows = getattr(self.case, table) if kind == "case" or name == "inventory" else ()
        return {stated_blend(self.case, (table, key, name)) for key in rows}

    @staticmethod
    def _flowing(unit: Unit, case: Case, keys: tuple[str, ...], value_of: Lookup) -> Unit:
        return unit.of(flowing_blend(case, keys, value_of)) if unit.needs_blend else unit

    def _number(
        self, unit: Unit, value: float | None, case: Case, keys: tuple[str, ...], value_of: Lookup
    ) -> float | None:
        if value is None:
            return None
        unit = self._flowing(unit, case, keys, value_of)
        return unit.number(value) if unit.is_sound else None


def result_keys(path: str) -> tuple[str, ...]:
    """The table, id, field and any member of a result's path. Ids and members may hold dots."""
    table, _, rest = path.partition(".")
    for name, spec in fields(table, "result").items() if table in table_names("result") else ():
        key, found, member = rest.partition(f".{name}.")
        if found and spec.type == "object":
            return table, key, name, member
    return path_keys(path)


def _in_state(state: State) -> Lookup:
    return lambda table, key, name: state.get(table, {}).get(key, {}).get(name)


def _in_step(series: Mapping[str, list[Any]], step: int) -> Lookup:
    return lambda *keys: values[step] if (values := series.get(".".join(keys))) else None
