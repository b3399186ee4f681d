"""JSON files, however they were saved and whatever is wrong with them."""

import json

import pytest

import gasblend
from gasblend.case import files
from gasblend.case.findings import CaseWarning

LENGTH = '"length": 81500'

# What to replace in the file and by what; then the code, the path and words of the one error.
MISTAKES = [
    (LENGTH, '"length": 0', "out-of-range", "pipe.P1.length", "above 0 m"),
    ('"diameter": 0.15', '"diameter": -1', "out-of-range", "pipe.P1.diameter", "-1"),
    (LENGTH, '"length": NaN', "not-finite", "pipe.P1.length", "NaN"),
    (LENGTH, '"length": Infinity', "not-finite", "pipe.P1.length", "Infinity"),
    (LENGTH, '"length": 1e999', "not-finite", "pipe.P1.length", "finite"),
    ("1.901641", "NaN", "not-finite", "metadata.expected.objective", "NaN"),
    (LENGTH, LENGTH + ', "metadata": {"a": [NaN]}', "not-finite", "pipe.P1.metadata.a.0", "NaN"),
    (LENGTH, '"length": "81.5 km"', "wrong-type", "pipe.P1.length", "in m"),
    (LENGTH, '"length": true', "wrong-type", "pipe.P1.length", "a number"),
    (LENGTH, '"length": null', "wrong-type", "pipe.P1.length", "null"),
    (LENGTH, '"length": ' + "9" * 5000, "too-large", "", "4,300"),
    (LENGTH + ",", "", "missing-field", "pipe.P1.length", "required"),
    (LENGTH, LENGTH + ', "roughness": 1e-5', "conflicting-fields", "pipe.P1", "Keep one"),
    ('"energy_max": 140,', "", "missing-field", "delivery.D1", "energy_fixed"),
    ('"bid_price"', '"bid_prise"', "unknown-field", "delivery.D1.bid_prise", '"bid_price"?'),
    ('"pipe":', '"pipes":', "unknown-field", "pipes", '"pipe"?'),
    ('"description"', '"remarks"', "unknown-field", "remarks", "Known:"),
    ('"sodwatana2023"', '"adiabtic"', "unknown-choice", "compression.power_law", '"adiabatic"?'),
    ('"h2_min": 0', '"h2_min": 5', "out-of-range", "junction.J3.h2_min", "write 0.05"),
    ("288.7", "-5", "out-of-range", "gas.temperature", "°C"),
    ('"P1"', '""', "empty-id", "pipe", "empty"),
    ('"P1"', r'"\ud800"', "bad-key", "pipe", "valid text"),
    (LENGTH, LENGTH + r', "name": "\ud800"', "encoding", "pipe.P1.name", "half"),
    ('"S2"', '"S1"', "duplicate-id", "receipt.S1", "more than once"),
    ('"S2":', r'"\u00531" :', "duplicate-id", "receipt.S1", "more than once"),
    (LENGTH, f"{LENGTH}, {LENGTH}", "duplicate-id", "pipe.P1.length", "more than once"),
    ('"origin"', '"objective"', "duplicate-id", "metadata.expected.objective", "more than once"),
    ("1.901641", "[" * 200 + "]" * 200, "too-deep", "metadata.expected.objective.0", "100"),
    ("1.901641", "[" * 10**5 + "]" * 10**5, "too-deep", "", "100"),
    ("1.4}", "1.4,}", "syntax", "", "comma"),
    ("1.4}", "1,4}", "syntax", "", "decimal point"),
    ("1.4}", "1.4} // note", "syntax", "", "comments"),
    (LENGTH, LENGTH + ', "status": False', "syntax", "", "true, false"),
    ('"name"', "'name'", "syntax", "", "double quotes"),
    ("gasblend-case", "gasblend-result", "wrong-format", "format", "gasblend-case"),
    ('"version": "1.1",', "", "version-missing", "version", '"1.1"'),
    ('"version": "1.1"', '"version": 1.1', "version-invalid", "version", "in quotes"),
    ('"version": "1.1"', '"version": "0.9"', "version-invalid", "version", "1.0, 1.1"),
    ('"version": "1.1"', '"version": "1.10", "x": 1', "version-newer", "version", "Upgrade"),
]


@pytest.mark.parametrize(
    ("old", "new", "code", "path", "words"), MISTAKES, ids=[f"{m[2]} {m[3]}" for m in MISTAKES]
)
def test_mistake(tmp_path, text, old, new, code, path, words):
    file = tmp_path / "case.json"
    file.write_text(text.replace(old, new), encoding="utf-8")
    [finding] = gasblend.validate(file)
    assert (finding.severity, finding.code, finding.path) == ("error", code, path)
    assert finding.file == str(file)
    assert words in finding.message
    assert code != "syntax" or finding.place.startswith("line ")


def test_all_schema_errors_come_at_once(data):
    data["junction"]["J1"]["p_max"] = "high"
    data["pipe"]["P1"]["length"] = float("nan")
    data["delivery"]["D1"]["colour"] = "red"
    paths = {finding.path for finding in gasblend.validate(data)}
    assert paths == {"junction.J1.p_max", "pipe.P1.length", "delivery.D1.colour"}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_encodings_read_alike(tmp_path, text, encoding):
    text = text.replace("J3", "Süd").replace("\n", "\r\n")
    (tmp_path / "case.json").write_bytes(text.encode(encoding))
    assert gasblend.load(tmp_path / "case.json") == gasblend.load(json.loads(text))


def test_code_page_is_assumed_aloud_or_stated(tmp_path, text):
    file = tmp_path / "case.json"
    file.write_bytes(text.replace("J3", "Süd").encode("cp1252"))
    with pytest.warns(CaseWarning, match="Windows-1252"):
        assert "Süd" in gasblend.load(file).junction
    file.write_bytes(text.replace("J3", "Юг").encode("cp1251"))
    assert "Юг" in gasblend.load(file, encoding="cp1251").junction


def test_a_stray_byte_does_not_garble_a_utf8_file(tmp_path, text):
    file = tmp_path / "case.json"
    file.write_bytes(text.replace("J3", "Süd").encode().replace(b"single-pipe", b"caf\xe9"))
    [finding] = gasblend.validate(file)
    assert (finding.severity, finding.code, finding.place) == ("error", "encoding", "line 4")


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("a.json", "", "syntax"),
        ("a.json", '{"format": "gasb', "syntax"),
        ("a.json", "[]", "wrong-format"),
        ("a.docx", "Dear all", "unknown-format"),
    ],
)
def test_file_that_is_no_case(tmp_path, name, content, code):
    (tmp_path / name).write_text(content)
    assert [finding.code for finding in gasblend.validate(tmp_path / name)] == [code]


def test_missing_file_gets_the_nearest_name():
    [finding] = gasblend.validate("eight-nodes")
    assert finding.code == "missing-file"
    assert '"eight-node"' in finding.message


def test_folder_cannot_be_read_as_json(tmp_path):
    assert [f.code for f in gasblend.validate(tmp_path, format="json")] == ["unreadable-file"]


def test_large_file_is_refused_with_the_limit(monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 100)
    [finding] = gasblend.validate("single-pipe")
    assert finding.code == "too-large"
    assert "limit" in finding.message
