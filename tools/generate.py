"""Write the files that follow from the schemas: the records' type stub, and the docs' field tables.

Run ``python tools/generate.py`` after changing a schema. A test fails if they are out of date.
"""

import inspect
import json
import textwrap
from pathlib import Path

from gasblend.case import records
from gasblend.case.schema import DocumentKind, Field, alternatives, definition, fields, table_names

ROOT = Path(__file__).resolve().parent.parent
NOTICE = "Written by tools/generate.py from schemas/. Change the schema, not this file."
SETTINGS = ("gas", "natural_gas", "hydrogen", "compression", "time")
PYTHON_TYPES = {"number": "float", "string": "str", "boolean": "bool"}
PYTHON_TYPES |= {"array": "Sequence[Sequence[float]]"}
BASES = (records.Component, records.Edge, records.Station, records.Trader)


def attribute(field: Field) -> str:
    hint = PYTHON_TYPES.get(field.type, "Mapping[str, Any]")
    if field.section:
        hint = definition(field.section)["title"]
    elif field.choices:
        hint = f"Literal[{', '.join(map(json.dumps, field.choices))}]"
    is_optional = not field.required and field.default is None and field.type != "object"
    hint += " | None" * is_optional + " = ..." * (not field.required)
    return f"{field.name.lstrip('$')}: {hint}"


def attributes(section: str | None) -> list[str]:
    return [attribute(f) for f in fields(section).values() if "const" not in f.definition]


def shared(base: type) -> list[str]:
    """The attributes that every table of this class has."""
    members = [attributes(t) for t in table_names() if issubclass(records.record_class(t), base)]
    return [line for line in members[0] if base in BASES and all(line in each for each in members)]


def stub(cls: type, lines: list[str]) -> str:
    base = cls.__bases__[0]
    inherited = shared(base) if base in BASES else []
    body = "".join(f"    {line}\n" for line in lines if line not in inherited)
    parent = base.__name__ if base in BASES else "Record"
    return f"class {cls.__name__}({parent}):\n{body}".replace(":\n", ":\n" if body else ": ...\n")


def docstring(owner: object, depth: int) -> str:
    """Editors and the API reference read the stub."""
    return textwrap.indent(f'"""{inspect.getdoc(owner)}\n"""', "    " * depth).lstrip()


def records_module() -> str:
    head = (
        f"# {NOTICE}\n\nfrom collections.abc import Mapping, Sequence\n"
        "from typing import Any, Literal\n\nimport pandas as pd\n\n"
        "from gasblend.case.frozen import Record\n"
    )
    tables = [f"{t}: Mapping[str, {definition(t)['title']}] = ..." for t in table_names()]
    classes = [stub(base, shared(base)) for base in BASES]
    classes[0] += "    @property\n    def is_in_service(self) -> bool: ...\n"
    classes += [stub(records.record_class(s), attributes(s)) for s in (*SETTINGS, *table_names())]
    method = "def table(self, name: str, units: str | None = None) -> pd.DataFrame:"
    lines = [docstring(records.Document, 1) + "\n", *attributes(None), *tables, method]
    lines.append("    " + docstring(records.Document.table, 2))
    classes.append(stub(records.record_class(None), lines))
    return "\n".join(
        [head, *classes, "def record_class(section: str | None) -> type[Record]: ...\n"]
    )


def allowed(field: Field) -> str:
    spec = field.definition
    if field.choices or "const" in spec:
        return ", ".join(f"`{choice}`" for choice in field.choices or [spec["const"]])
    signs = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤"}
    bounds = [
        f"{sign} {spec[key]:g}" for key, sign in signs.items() if abs(spec.get(key, 1e9)) < 1e9
    ]
    return ", ".join(bounds) or field.type


def field_table(section: str | None, kind: DocumentKind) -> str:
    rows = ["| Field | Unit | Values | Default | Meaning |", "|---|---|---|---|---|"]
    for field in fields(section, kind).values():
        default = "" if field.default is None else json.dumps(field.default)
        unit = "" if field.unit in (None, "1") else field.unit
        cells = [f"`{field.name}`", unit, allowed(field), "required" if field.required else default]
        meaning = field.description.replace("|", "\\|")
        rows.append(f"| {' | '.join(map(str, cells))} | {meaning} |")
    text = f"## {section or 'Top level'}\n\n{definition(section, kind)['description']}"
    if kind == "case" and section and alternatives(section):
        text += f" Give exactly one of {', '.join(f'`{n}`' for n in alternatives(section))}."
    return text + "\n\n" + "\n".join(rows) + "\n"


def field_page(kind: DocumentKind, nested: tuple[str, ...]) -> str:
    tables = [field_table(section, kind) for section in (None, *nested, *table_names(kind))]
    return "\n".join([f"<!-- {NOTICE} -->\n# Fields of a {kind}\n", *tables])


def generated_files() -> dict[Path, str]:
    return {
        ROOT / "gasblend/case/records.pyi": records_module(),
        ROOT / "docs/case-fields.md": field_page("case", SETTINGS),
        ROOT / "docs/result-fields.md": field_page(
            "result", ("objective_parts", "limit", "provenance", "time", "replay")
        ),
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, encoding="utf-8")
