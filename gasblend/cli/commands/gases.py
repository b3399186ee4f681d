"""gasblend gases"""

from typing import Any

import click

from gasblend.case.edit import edit
from gasblend.case.findings import refuse_errors
from gasblend.case.records import Case, Gas, GasType
from gasblend.case.schema import supplier_tables
from gasblend.checks.gas_types import check_definitions
from gasblend.cli.inputs import CaseReader, case_options
from gasblend.cli.output import format_table, print_findings, print_json, say
from gasblend.gas.constants import MOLAR_GAS_CONSTANT
from gasblend.gas.gases import FixedBlend, Gases, gases_for, specific_of
from gasblend.gas.iso6976 import REFERENCES, stand_in
from gasblend.gas.quality import quality_of
from gasblend.gas.typical import TYPICAL_GASES
from gasblend.units.display import Unit, display_of

_COLUMNS = {
    "molar_mass": ("M (g/mol)", 3),
    "compressibility": ("Z", 5),
    "gross_calorific_value": ("gross ({})", 3),
    "net_calorific_value": ("net ({})", 3),
    "relative_density": ("rel. density", 4),
    "wobbe_index": ("Wobbe ({})", 3),
    "co2_factor": ("CO2 (kg/kg)", 3),
}


@click.command("gases")
@click.argument("name", metavar="[CASE]", required=False)
@click.option(
    "--reference",
    type=click.Choice(list(REFERENCES), case_sensitive=False),
    help="The combustion and metering temperatures to convert to. Default: the case's.",
)
@click.option("--json", "as_json", is_flag=True, help="Print them as a JSON list.")
@case_options
def command(name: str | None, reference: str | None, as_json: bool, reader: CaseReader) -> None:
    """Show the properties of a case's gases, or without a case, of the typical ones."""
    if name is None and (
        reader.changes.keys() - {"units"} or reader.options != CaseReader().options
    ):
        raise click.UsageError("The options for reading a case have no effect without a CASE.")
    case = _read(name, reader) if name else edit(Case(gas_type=TYPICAL_GASES), reader.changes)
    reference = reference or case.gas.reference
    records = [
        {"id": key, "reference": reference, **values}
        for key, values in _properties(case, reference).items()
    ]
    if as_json:
        return print_json(records)
    display = display_of(case.replace(gas=case.gas.replace(reference=reference)))
    columns = [["gas", *(record["id"] for record in records)]]
    for key, (title, places) in _COLUMNS.items():
        unit = display.loose("MJ/m3", key) if "{}" in title else Unit("")
        numbers = unit.numbers(record[key] for record in records)
        cells = ("-" if number is None else f"{number:.{places}f}" for number in numbers)
        columns.append([title.format(unit.label), *cells])
    header, *rows = zip(*columns, strict=True)
    say(format_table(list(header), rows))
    conditions = f" {display.conditions}" * (display.system == "us")
    return say(f"Reference conditions: {reference}, 101.325 kPa.{conditions}")


def _read(name: str, reader: CaseReader) -> Case:
    """Its network need not be valid yet."""
    loaded = reader.read_wired(name)
    findings = loaded.origin.mark(list(check_definitions(loaded.case)))
    refuse_errors(findings)
    print_findings(findings)
    return loaded.case


def _properties(case: Case, reference: str) -> dict[str, dict[str, Any]]:
    suppliers = [row for table in supplier_tables() for row in getattr(case, table).values()]
    named = {row.gas_type for row in suppliers if row.h2_fraction < 1}
    table = {name: _by_composition(row, case.gas) for name, row in case.gas_type.items()}
    gases = gases_for(case.gas.replace(reference=reference), table, named)
    blends = {name: gases.types[name] for name in (*table, *gases.types)}
    if not gases.is_real or (None in named and case.gas.default_type is None):
        blends.setdefault("natural_gas", gases.default)
    if not gases.is_real or any(row.h2_fraction for row in suppliers):
        blends.setdefault("hydrogen", gases.with_hydrogen(1.0))
    return {name: _of_blend(gases, blend) for name, blend in blends.items()}


def _by_composition(row: GasType, gas: Gas) -> GasType:
    """Values hold at the case's own conditions alone, but a composition holds at any."""
    if row.composition or (found := specific_of(row, gas.reference)) is None:
        return row
    composition = stand_in(found.moles, found.energy, REFERENCES[gas.reference])
    return GasType(composition=composition, co2_factor=row.co2_factor)


def _of_blend(gases: Gases, blend: FixedBlend) -> dict[str, Any]:
    squared = gases.sound_speed_squared.at(blend)
    values = quality_of(gases, blend) | {
        "molar_mass": 1e3 * MOLAR_GAS_CONSTANT * gases.temperature / squared,
        "compressibility": gases.volume(blend) / (gases.metered_volume * squared),
        "co2_factor": gases.co2_factor.at(blend),
    }
    values["gross_calorific_value"] = values["calorific_value"]
    # Rounding leaves an inert gas with no energy, and not with 1e-15 of either sign.
    return {key: round(values[key], 10) + 0.0 if key in values else None for key in _COLUMNS}
