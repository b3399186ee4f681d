"""The recipe of docs/architecture.md, on a copy of the package: an orifice as a new edge."""

import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gasblend.case.kinds import implementation_of, kind_of
from gasblend.case.schema import edge_tables, network_tables, trader_tables
from tests.solving.cases import LIMITS, RESISTANCE, ends, line, pipe

ROOT = Path(__file__).parents[2]
FIELDS = {
    "bore": {"description": "Of the hole.", "type": "number", "unit": "m", "exclusiveMinimum": 0},
    "discharge_coefficient": {"description": "C.", "type": "number", "unit": "1", "default": 0.6},
}
MODULES = {
    "model": """
from gasblend.model.components.pipe import Weymouth, unit_resistance

def law(orifice, site):
    drag = (1 - (orifice.bore / orifice.diameter) ** 4) / orifice.discharge_coefficient**2
    return Weymouth(drag * unit_resistance(site, orifice.bore))
""",
    "verification": """
from gasblend.verification.check import EdgeCheck
from gasblend.verification.components.resistor import weymouth_error

class OrificeCheck(EdgeCheck):
    def pressure_error(self):
        bore, diameter = self.given("bore"), self.given("diameter")
        drag = ((diameter / bore) ** 4 - 1) / self.given("discharge_coefficient") ** 2
        return weymouth_error(self, drag, diameter)
""",
    "simulation": """
import math
from gasblend.simulation.control import Control, Equation, Setting

class OrificeControl(Control):
    def own_aim(self):
        hole, pipe = (math.pi * d**2 / 4 for d in (self.record.bore, self.record.diameter))
        drag = (hole**-2 - pipe**-2) / self.record.discharge_coefficient**2
        return Setting(Equation.FRICTION, drag)
""",
}
USE = """
import json, gasblend
case = gasblend.load("case.json")
result = gasblend.solve(case, globally=True)
copies = ["a.xlsx", "a.graphml", "a.gexf", "tables/"]
for path in copies:
    gasblend.save(case, path)
gasblend.plot(case, result, "map.svg")
gasblend.write_report(case, result, "report.html")
try:
    refusal = gasblend.save(case, "a.m")
except gasblend.CaseError as problem:
    refusal = str(problem)
print(json.dumps({
    "package": gasblend.__file__,
    "result": result.to_dict(),
    "simulated": gasblend.simulate(case, result).state,
    "verifies": [gasblend.verify(gasblend.edit(case, {"orifice.O.bore": b}), result).ok
                 for b in (0.08, 0.081)],
    "returns": [gasblend.load(path) == case for path in copies],
    "refusal": refusal,
}))
"""


def with_orifice(folder, layers):
    for name in ("gasblend", "schemas", "cases"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in (*folder.glob("schemas/case-*"), *folder.glob("schemas/result-*")):
        schema = json.loads(path.read_text("utf-8"))
        for part in (schema["properties"], schema["$defs"]):
            text = json.dumps(part["resistor"])
            part["orifice"] = json.loads(
                text.replace("resistor", "orifice").replace("Resistor", "Orifice")
            )
        if path.name.startswith("case"):
            entry = schema["$defs"]["orifice"]
            del entry["properties"]["drag"]
            entry["properties"] |= FIELDS
            entry["required"] = ["fr_junction", "to_junction", "diameter", "bore"]
        path.write_text(json.dumps(schema), "utf-8")
    for layer in layers:
        (folder / f"gasblend/{layer}/components/orifice.py").write_text(MODULES[layer])
    case = line(delivery={"energy_max": 1e4}, pipe={"P": pipe("M", "B")})
    case["junction"]["M"] = dict(LIMITS)
    case["orifice"] = {"O": ends("M", "A", diameter=0.4, bore=0.08, is_bidirectional=True)}
    (folder / "case.json").write_text(json.dumps(case))
    return subprocess.run([sys.executable, "-c", USE], cwd=folder, capture_output=True, text=True)


def test_an_orifice_needs_its_schema_entries_and_three_modules(tmp_path):
    run = with_orifice(tmp_path, MODULES)
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout)
    assert Path(found["package"]).is_relative_to(tmp_path)
    # ISO 5167: flow = C/√(1 − β⁴) · area · √(2·Δp·ρ), with ρ at the mean pressure.
    orifice = (1 - 0.2**4) * (370 / (0.6 * math.pi * 0.04**2)) ** 2
    flow = math.sqrt((50e5**2 - 30e5**2) / (orifice + RESISTANCE))
    result = found["result"]
    for state in (result, found["simulated"]):
        assert state["orifice"]["O"]["flow"] == pytest.approx(-flow)
        inlet = math.sqrt(30e5**2 + RESISTANCE * flow**2)
        assert state["junction"]["M"]["pressure"] == pytest.approx(inlet)
    assert result["status"] == "globally_optimal"
    assert result["bound"] == pytest.approx(flow * (0.02 * 44.2 - 0.2), rel=2e-4)
    assert (found["verifies"], found["returns"]) == ([True, False], [True] * 4)
    assert "GasModels has no orifice" in found["refusal"]
    assert ">Orifice<" in (tmp_path / "map.svg").read_text("utf-8")
    assert "Orifices" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("lacking", ["model", "verification"])
def test_a_table_without_its_module_is_never_taken_as_lossless(tmp_path, lacking):
    run = with_orifice(tmp_path, MODULES.keys() - {lacking})
    assert f"needs the module gasblend.{lacking}.components.orifice" in run.stderr


@pytest.mark.parametrize("table", network_tables())
def test_every_table_has_its_modules(table):
    title = kind_of(table).title
    assert callable(implementation_of(table, "verification", f"{title}Check"))
    if table in trader_tables():
        assert callable(implementation_of(table, "model", "trade"))
    elif table in edge_tables():
        assert callable(implementation_of(table, "model", "law"))
        assert table == "pipe" or implementation_of(table, "simulation", f"{title}Control")
