"""Upgrades. In a made-up history, 1.9 called the name "title", and 1.10 is current."""

import copy
import json

import pytest

import gasblend
from gasblend.case import validation, versions
from gasblend.case.findings import CaseError
from gasblend.case.schema import CURRENT_VERSION, load_schema
from gasblend.convert.format import section_at


def rename_title(data):
    return {("name" if k == "title" else k): v for k, v in data.items()} | {"version": "1.10"}


@pytest.fixture
def history(monkeypatch):
    schemas = {version: copy.deepcopy(load_schema()) for version in ("1.8", "1.9", "1.10")}
    for version, schema in schemas.items():
        schema["properties"]["version"]["const"] = version
        if version != "1.10":
            schema["properties"]["title"] = schema["properties"].pop("name")
    steps = {"1.8": lambda data: data | {"version": "1.9"}, "1.9": rename_title}
    for module in (validation, versions):
        monkeypatch.setattr(module, "load_schema", lambda kind, version: schemas[version])
    monkeypatch.setitem(CURRENT_VERSION, "case", "1.10")
    monkeypatch.setitem(versions.UPGRADES, "case", steps)
    yield steps
    validation._compiled.cache_clear()


def document(version, **fields):
    return {"format": "gasblend-case", "version": version, **fields}


@pytest.mark.parametrize("version", ["1.8", "1.9"])
def test_older_file_is_upgraded_step_by_step(history, version):
    old = document(version, title="x")
    assert versions.to_current(old) == document("1.10", name="x")
    assert old == document(version, title="x")


def test_file_is_checked_before_and_after_a_step(history):
    with pytest.raises(CaseError, match=r'"name" needs version 1\.10'):
        versions.to_current(document("1.9", name="x"))
    history["1.9"] = lambda data: data | {"version": "1.10"}
    with pytest.raises(CaseError, match='no field "title"'):
        versions.to_current(document("1.9", title="x"))


@pytest.mark.parametrize(
    ("version", "code"),
    [
        ("1.11", "version-newer"),
        ("2.0", "version-newer"),
        ("1.2", "version-invalid"),
        (1.1, "version-invalid"),
        ("v1", "version-invalid"),
    ],
)
def test_versions_compare_as_numbers(history, version, code):
    with pytest.raises(CaseError, match=code):
        versions.to_current(document(version))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("junction.J3.wobbe_min", 30),
        ("compressor.C1.burns_gas", True),
        ("receipt.S1.gas_type", "methane"),
        ("gas.reference", "25/0"),
        ("gas_type", {"A": {"composition": {"methane": 1}}}),
    ],
)
def test_a_newer_field_names_the_version_that_it_needs(data, path, value):
    *parents, name = path.split(".")
    section_at(data, parents)[name] = value
    assert getattr(gasblend.load(data), path.partition(".")[0])
    data["version"] = "1.0"
    data["pipe"]["P1"]["lenght"] = 1
    messages = {finding.path: finding.message for finding in gasblend.validate(data)}
    assert messages.keys() == {path, "pipe.P1.lenght"}
    assert f'"{name}" needs version 1.1' in messages[path]
    assert "version" not in messages["pipe.P1.lenght"]


def test_so_does_a_newer_field_of_a_result():
    limit = {"path": "junction.J1.p_min", "limit": 3e6, "value": 3e6, "shadow_price": 0}
    result = {"format": "gasblend-result", "version": "1.0", "status": "feasible"}
    with pytest.raises(CaseError, match=r'"shadow_price" needs version 1\.1'):
        gasblend.load_result(result | {"binding": [limit]})


@pytest.mark.parametrize("option", ["--set=compressor.*.", "--default=compressor."])
def test_an_older_file_takes_newer_fields_from_the_command_line(data, tmp_path, cli, option):
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    old.write_text(json.dumps(data | {"version": "1.0"}))
    assert cli("convert", old, new, f"{option}efficiency=0.8").exit_code == 0
    assert gasblend.load(new).compressor["C1"].efficiency == 0.8
    assert json.loads(new.read_bytes())["version"] == "1.1"
