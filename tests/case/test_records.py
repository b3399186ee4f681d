import copy
import gc
import json
import math
import pickle
import weakref

import pytest

import gasblend
from gasblend.case.parser import parse_case
from gasblend.case.records import Junction
from gasblend.case.tables import live_tables
from gasblend.digest import _texts_as_json, case_digest
from tests.case.documents import AWKWARD_IDS, full_case, full_result


def test_document_comes_back_as_it_was_written(tmp_path):
    data = full_case()
    data["junction"] |= {name: {"p_min": 0, "p_max": 6e6} for name in AWKWARD_IDS[1:]}
    data["valve"] = {}
    # As text, so that 1 and 1.0, and the order of rows, count too.
    assert json.dumps(parse_case(data).to_dict()) == json.dumps(data)
    gasblend.save(parse_case(data), tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text("utf-8")) == data
    gasblend.save(gasblend.load(tmp_path / "a.json"), tmp_path / "b.json")
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()


def test_defaults_are_read_but_not_written(data):
    case = parse_case(data)
    assert case.compressor["C1"].c_ratio_min == 1
    assert case.valve == {}
    assert case.to_dict() == data


def test_case_shares_nothing_with_its_documents():
    data = json.loads(json.dumps(full_case()))
    case = parse_case(data)
    for document in (data, case.to_dict()):
        document["pipe"]["007"]["length"] = 2
        document["pipe"]["007"]["metadata"]["list"].clear()
        document["metadata"]["list"].clear()
    assert case.to_dict() == full_case()


@pytest.mark.parametrize(
    "change",
    [
        lambda case: setattr(case, "name", "x"),
        lambda case: setattr(case.pipe["007"], "length", 2),
        lambda case: delattr(case.gas, "temperature"),
        lambda case: case.pipe.pop("007"),
        lambda case: case.metadata["list"].append(1),
        lambda case: case.pipe["007"].metadata["list"][3].update(a=1),
    ],
)
def test_case_is_immutable_also_after_pickling(change):
    case = parse_case(full_case())
    for each in (case, pickle.loads(pickle.dumps(case)), copy.deepcopy(case)):
        with pytest.raises(TypeError, match="in place"):
            change(each)
        assert each.to_dict() == full_case()
        assert hash(each) == hash(case)


def test_error_survives_pickling():
    with pytest.raises(gasblend.CaseError) as caught:
        parse_case({})
    assert pickle.loads(pickle.dumps(caught.value)).findings == caught.value.findings


def test_records_made_by_hand_are_checked(data):
    with pytest.raises(TypeError, match="needs p_max"):
        Junction(p_min=0)
    with pytest.raises(TypeError, match="no field colour"):
        Junction(p_min=0, p_max=1, colour="red")
    case = parse_case(data)
    broken = case.replace(pipe={"P1": case.pipe["P1"].replace(length=-1)})
    assert [finding.path for finding in gasblend.validate(broken)] == ["pipe.P1.length"]


def test_digest_follows_the_meaning(data):
    digest = case_digest(parse_case(data))
    data["pipe"]["P1"] |= {"length": 81500.0, "status": True}
    data["junction"] = dict(reversed(data["junction"].items()))
    assert case_digest(parse_case(data)) == digest
    data["pipe"]["P1"]["length"] += 1
    assert case_digest(parse_case(data)) != digest


def test_digest_tells_every_field_apart():
    case = gasblend.load("single-pipe")
    edits = [
        {},
        {"junction.J1.x": 0},
        {"junction.J1.y": 0},
        {"junction.J2.x": 0},
        {"junction.J1.name": ""},
        {"junction.J1.status": False},
        {"junction.J1.metadata": {"a": [1]}},
        {"gas.hydrogen.sound_speed": 1000},
    ]
    digests = [case_digest(gasblend.edit(case, changes)) for changes in edits]
    assert len(set(digests)) == len(edits)
    assert case_digest(gasblend.edit(case, {"junction.J1.x": -0.0})) == digests[1]
    assert case_digest(gasblend.edit(case, {"junction.J1.metadata": {"a": [1.0]}})) == digests[6]


@pytest.mark.parametrize("odd", ["", "a|b", 'a","b', "a\\", "a\n", "\x7f", "Süd", "\ud800", None])
def test_digest_encodes_texts_as_json_does(odd):
    for column in ([], [odd], ["J1", odd, "J 2"]):
        assert _texts_as_json(column) == json.dumps(column, separators=(",", ":")).encode()


def test_what_is_remembered_dies_with_its_case():
    case = gasblend.load("single-pipe")
    gasblend.simulate(case)
    tables = weakref.ref(live_tables(case)["pipe"])
    assert live_tables(case.replace(name="other"))["pipe"] is tables()
    del case
    gc.collect()
    assert tables() is None


def test_result_round_trip(tmp_path):
    result = gasblend.Result.from_dict(full_result())
    assert result.to_dict().items() >= full_result().items()
    gasblend.save(result, tmp_path / "result.json")
    assert gasblend.load_result(tmp_path / "result.json").to_dict() == result.to_dict()
    assert pickle.loads(pickle.dumps(result)) == result
    assert result.junction.loc["idle", "pressure"] == 5e6
    assert math.isnan(result.junction.loc["idle", "h2_fraction"])


def test_result_with_nan_is_refused():
    with pytest.raises(gasblend.CaseError, match="not-finite"):
        gasblend.Result.from_dict(full_result() | {"objective": math.nan})
