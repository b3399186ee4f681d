"""Documents that use every table of their format."""

from gasblend.case.schema import alternatives, definition, fields, table_names

METADATA = {"list": [1, 2.5, None, {"deep": [True]}], "null": None, "big": 10**30, '":': "Süd"}
CHANGES = {"pipe.*.length": "2 km", "pipe.007.length": 1.5, "pipe.007.status": True, "name": None}
AWKWARD_IDS = ("007", "1e3", "NA", "Süd", "A.1", "=A1", "*")


def _row(table, kind):
    values = {"number": 1, "integer": 1, "boolean": True, "string": "007", "object": METADATA}
    values["array"] = [[0.5, -1], [2, 3]]
    rivals = alternatives(table)[1:] if kind == "case" else ()
    needs = definition(table, kind).get("dependentRequired", {})
    row = {}
    for name, field in fields(table, kind).items():
        if {name, *needs.get(name, ())}.isdisjoint(rivals):
            row[name] = field.choices[-1] if field.choices else values[field.type]
            if "properties" in field.definition or (field.unit and field.type == "object"):
                row[name] = dict.fromkeys(field.definition.get("properties", AWKWARD_IDS), 0.5)
    return row


def full_case():
    return {
        "$schema": "case-1.1.json",
        "format": "gasblend-case",
        "version": "1.1",
        "currency": "EUR",
        "requires_slack": False,
        "metadata": METADATA,
        "gas": {"temperature": 0.1 + 288.2, "hydrogen": {}, "natural_gas": {"co2_factor": 2.75}},
        "compression": {"power_law": "adiabatic"},
        **{table: {"007": _row(table, "case")} for table in table_names()},
        "scenario": {"007": _row("scenario", "case") | {"set": CHANGES}},
    }


def full_result():
    limit = {"path": "junction.J1.p_min", "limit": 3e6, "value": 3e6}
    parts = {"revenue": 3.0, "carbon_credit": 0.5, "supply_cost": 1.0, "compression_cost": 0.25}
    tables = {table: {"007": _row(table, "result")} for table in table_names("result")}
    tables["junction"]["idle"] = {"pressure": 5e6, "h2_fraction": None}
    return {
        "format": "gasblend-result",
        "version": "1.1",
        "status": "locally_optimal",
        "objective": 2.25,
        "objective_parts": parts,
        "binding": [limit],
        "relaxations": [[limit, limit]],
        "reversed": ["pipe.007"],
        "provenance": {"solver": "ipopt"},
        **tables,
    }
