"""The folders of GasTranSim: those of GasSteadySim, with boundary values over time."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from gasblend.case.findings import CaseError, error
from gasblend.convert.format import Document, Source
from gasblend.convert.imports import phydras
from gasblend.convert.imports.rows import Row, as_object
from gasblend.convert.imports.sampling import step_count

_STEPS = 3600, 900, 300, 60, 10, 1, 0.1, 0.01, 0.001
_FEWEST_STEPS = 1000
"""Values hold during a step, so it takes many to follow a ramp."""
_FLOWS, _SLACKS = "boundary_nonslack_flow", "boundary_pslack"
_UNITS = {
    "boundary_compressor": ("compressor", "c_ratio_setpoint"),
    "boundary_control_valve": ("regulator", "reduction_factor_setpoint"),
}
_OWN_SCHEME = "discretization", "courant", "output", "save"


def read(source: Source) -> Document:
    return phydras.read_with(_Reader(source))


class _Reader(phydras.Reader):
    """The steady reader sees the first value of each curve; the series are added after it."""

    def __init__(self, source: Source) -> None:
        self.curves: dict[tuple[str, str], tuple[list[float], list[float]]] = {}
        self.horizon: dict[str, float] = {}
        self.step = source.options.time.get("step")
        super().__init__(source)
        self.draft.data["source"] = "Imported from a GasTranSim folder."
        folder = source.path if source.path.is_dir() else source.path.parent
        for path in sorted(folder.glob("*.json")):
            if path.stem.startswith("ic"):
                message = "A simulation starts from the steady state of the first values. Not read"
                self.draft.depart(message, path.name)
            elif path.name not in self.names.values():
                self.draft.depart("These files were not read", path.name)

    def _load(self, path: Path, source: Source) -> dict[str, Any]:
        data = super()._load(path, source)
        if path.name == self.names["params"]:
            self._take_horizon(data.get("simulation_params"))
        elif path.name == self.names["bc"]:
            for section in (_FLOWS, _SLACKS, *_UNITS):
                entries = as_object(data.get(section) or {}, f"{path.name}, {section}")
                for key, entry in entries.items():
                    if isinstance(entry, dict) and "time" in entry:
                        self._take_curve(section, key, entry)
        return data

    def _take_horizon(self, parameters: Any) -> None:
        for name in list(parameters) if isinstance(parameters, dict) else ():
            words = name.lower().replace("_", " ")
            if words.startswith(("initial time", "final time")):
                self.horizon[words.split()[0]] = Row(parameters, "params.json").number(name)
                del parameters[name]
            elif words.startswith(_OWN_SCHEME):
                self.draft.assume("The settings of GasTranSim's own scheme were not read", name)
                del parameters[name]

    def _take_curve(self, section: str, key: str, entry: dict[str, Any]) -> None:
        row = Row(entry, f"{self.names['bc']}, {section}.{key}")
        times, values = _numbers(row, "time"), _numbers(row, "value")
        if len(values) != len(times):
            row.fail("value", f"a list of {len(times):,} numbers, one for each time")
        if any(later < earlier for earlier, later in pairwise(times)):
            row.fail("time", "in rising order")
        if isinstance(entry.get("control_type"), list):
            if len(kinds := set(_numbers(row, "control_type"))) > 1:
                message = (
                    "The kind of control changes over time, but a unit has one set point here."
                )
                raise CaseError(error("unsupported-component", (), message, row.place))
            entry["control_type"] = kinds.pop()
        self.curves[section, key] = times, values
        del entry["time"]
        # A flow may change its sign, so its traders are made once all its values are known.
        entry["value"] = 0 if section == _FLOWS else values[0]

    def complete(self) -> None:
        draft, series = self.draft, dict[str, list[float]]()
        if not self.curves:
            return super().complete()
        start = self.horizon.get("initial", min(times[0] for times, _ in self.curves.values()))
        end = self.horizon.get("final", max(times[-1] for times, _ in self.curves.values()))
        if end <= start:
            message = f"The final time, {end:g} s, must be after the initial time, {start:g} s."
            raise CaseError(error("out-of-range", (), message, "params.json"))
        fine = (each for each in _STEPS if end - start >= _FEWEST_STEPS * each)
        step = self.step or next(fine, _STEPS[-1])
        count, doubts = step_count(end - start, step, len(self.curves))
        middles = start + step * (np.arange(count) + 0.5)
        for (section, key), (times, values) in self.curves.items():
            if times[0] > start or times[-1] < end:
                draft.depart(
                    "These keep their nearest value outside their times", f"{section}.{key}"
                )
            series |= self._series(section, key, np.interp(middles, times, values))
        for path, values in series.items():
            table, _, rest = path.partition(".")
            key, _, name = rest.rpartition(".")
            draft.data[table][key][name] = values[0]
        changing = {path: values for path, values in series.items() if min(values) < max(values)}
        draft.data |= {"time": {"step": step, "is_periodic": False}, "series": changing or series}
        draft.findings += doubts
        draft.assume(
            f"Boundary values are linear between their times, and were taken at the middle of each "
            f"of {count:,} steps of {step:g} s. For others, give --set time.step=SECONDS"
        )
        super().complete()
        self._widen_limits(changing)

    def _series(self, section: str, key: str, values: Any) -> dict[str, list[float]]:
        if section == _SLACKS:
            return {f"junction.{key}.slack_pressure": (values * self.pascal).tolist()}
        if section in _UNITS:
            table, ratio = _UNITS[section]
            scales = {ratio: 1, "outlet_p_setpoint": self.pascal, "flow_setpoint": self.flow}
            name = next(name for name in scales if name in self.draft.table(table)[key])
            return {f"{table}.{key}.{name}": (values * scales[name]).tolist()}
        if "slack_pressure" in self.draft.table("junction")[key]:
            self.draft.depart("A slack's flow is free, so none is imposed at", key)
            return {}
        found: dict[str, list[float]] = {}
        place = f"{self.names['bc']}, {section}.{key}"
        for table, sign, names in (
            ("delivery", 1, ("withdrawal_fixed",)),
            ("receipt", -1, ("injection_min", "injection_max", "injection_nominal")),
        ):
            flows = np.maximum(sign * self.flow * values, 0) + 0.0
            if flows.any():
                self.draft.add(table, key, place, junction_id=key)
                found |= {f"{table}.{key}.{name}": flows.tolist() for name in names}
        return found

    def _widen_limits(self, series: dict[str, list[float]]) -> None:
        for table, field, low, high in (
            ("junction", "slack_pressure", "p_min", "p_max"),
            ("compressor", "c_ratio_setpoint", "c_ratio_min", "c_ratio_max"),
        ):
            for key, row in self.draft.table(table).items():
                values = series.get(f"{table}.{key}.{field}")
                if values and not row[low] <= min(values) <= max(values) <= row[high]:
                    row |= {low: min(row[low], *values), high: max(row[high], *values)}
                    self.draft.depart("Limits were widened to hold the boundary values at", key)


def _numbers(row: Row, name: str) -> list[float]:
    values = row.values.get(row.need(name))
    if not isinstance(values, list) or not values:
        row.fail(name, "a list of numbers")
    return [Row({name: value}, row.place).number(name) for value in values]
