"""Tables of series as people write them."""

import subprocess
import sys
from datetime import datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

import gasblend
from gasblend.convert.format import ReadOptions
from gasblend.convert.loading import read_case

DEMAND = "delivery.D1.energy_max"
SPRING = [f"2030-03-31 {hour:02}:00" for hour in (0, 1, 3, 4)]
AUTUMN = [f"27.10.2030 {clock}" for clock in ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return read_case("eight-node", ReadOptions(series=tmp_path / "a.csv", **options))

    return read


def table(header, times):
    return f"{header};{DEMAND}\n" + "".join(f"{each};{k}\n" for k, each in enumerate(times))


@pytest.mark.parametrize(
    ("header", "times", "step", "start"),
    [
        ("time", ["2030-01-15T06:00Z", "2030-01-15T08:00+01:00"], 3600, "2030-01-15T06:00+00:00"),
        ("Zeit", ["05.01.2030 06:00", "05.01.2030 06:15"], 900, "2030-01-05T06:00"),
        (
            "time",
            ["1/15/2030 11:00 AM", "1/15/2030 12:00 PM", "1/15/2030 1 pm"],
            3600,
            "2030-01-15T11:00",
        ),
        ("time", ["01/02/2030 23:00", "02/02/2030 00:00"], 3600, "2030-02-01T23:00"),
        ("time", ["01/02/30 23:00", "01/03/30 00:00"], 3600, "2030-01-02T23:00"),
        (
            "date;time",
            ["15.01.2030;23:00", "15.01.2030;24:00", "16.01.2030;1:00"],
            3600,
            "2030-01-15T23:00",
        ),
        ("date;hour", ["2030-01-15;22", "2030-01-16;0"], 7200, "2030-01-15T22:00"),
        ("time", ["2030-01-15 23:30", "2030-01-15 24:00"], 1800, "2030-01-15T23:30"),
        ("day", ["15 Jan 2030", "Wed, January 16, 2030"], 86400, "2030-01-15T00:00"),
        (
            "time",
            ["15.01.2030 06:00 UTC+1", "15.01.2030 07:00 CET"],
            3600,
            "2030-01-15T06:00+01:00",
        ),
        (
            "time",
            ["15.01.2030 06:00 - 15.01.2030 06:30", "15.01.2030 06:30 - 15.01.2030 07:00"],
            1800,
            "2030-01-15T06:00",
        ),
        ("time", ["47498,25", "47498,2916666667"], 3600, "2030-01-15T06:00"),
        ("time", ["23:00", "23:30", "00:00", "0:30"], 1800, None),
        ("time", ["0:00", "18:00", "36:00"], 64800, None),
        ("time", ["0 min", "90 min", "PT3H"], 5400, None),
        ("t [h]", ["0", "0,3333", "0,6667", "1"], 1200, None),
        ("date", [20300131, 20300201], 86400, "2030-01-31T00:00"),
        ("timestamp", [1894687200, 1894687260], 60, "2030-01-15T06:00+00:00"),
        ("time [s]", [0, 10_000_000, 20_000_000], 1e7, None),
        ("minutes", [0, 15, 30], 900, None),
        ("step", [1, 2, 3], 3600, None),
        ("time [Europe/Berlin]", SPRING, 3600, "2030-03-31T00:00+01:00"),
        ("time (CET)", AUTUMN, 1800, "2030-10-27T01:30+02:00"),
        ("time", SPRING, 3600, "2030-03-31T00:00"),
        ("time", AUTUMN, 1800, "2030-10-27T01:30"),
        (
            "time",
            [f"11/3/2030 {h}:00 AM" for h in (12, 1, 1, 2)]
            + [f"11/3/2030 {h}:00" for h in range(3, 24)]
            + ["11/4/2030 0:00"],
            3600,
            "2030-11-03T00:00",
        ),
    ],
)
def test_times_give_the_step_and_the_start(read, header, times, step, start):
    case = read(table(header, times)).case
    assert (case.time.step, case.time.start) == (step, start)
    assert case.series == {DEMAND: list(range(len(times)))}


def test_a_change_of_clocks_is_noted_unless_the_zone_is_given(read):
    (found,) = read(table("time", SPRING)).findings
    assert (found.code, found.place) == ("time-assumed", "cell A4")
    assert read(table("time", SPRING), timezone="europe/paris").findings == []
    days = table("day", ["2030-03-30 06:00", "2030-03-31 06:00"])
    loaded = read(days, timezone="Europe/Berlin")
    assert (loaded.case.time.step, loaded.findings[0].severity) == (86400, "warning")


@pytest.mark.parametrize(
    ("header", "times", "told"),
    [
        ("time", ["0:00", "1:00", "2:00", "5:00"], "A5: .*Add the missing 2 rows"),
        ("time", ["0:00", "1:00", "1:00", "2:00"], "A4: This time is at cell A3 too"),
        ("time", ["0:00", "2:00", "1:00", "3:00"], "A4: .*Sort the rows"),
        ("time", ["0:00", "1:00", "2:00", "2:40"], "A5: This is 40 min after"),
        ("time", ["0:00", "", "2:00"], "A3: .*no time"),
        ("step", [1, 2, 4], "A4: .*missing row"),
        ("time", [0, 15, 30], "unit in the heading"),
        ("time", ["01/02/2030 06:00", "01/02/2030 07:00"], "2030-02-01 or 2030-01-02"),
        ("time", ["13/01/2030", "01/14/2030"], "bad-time"),
        ("time", ["2030-02-28", "2030-02-29"], "A3: .*bad-time"),
        ("time", ["15 Jan 06:00", "15 Jan 07:00"], "A2: .*bad-time"),
        ("time", ["2030-01-15 06:00", "07:00"], "A3: Give every row a date"),
        ("time", ["2030-01-15 06:00Z", "2030-01-15 07:00"], "A3: Some times have an offset"),
        ("time", [t.replace("03-31", "03-30") for t in SPRING], "A4: .*--timezone"),
        ("time [UTC]", SPRING, "A4: .*missing row"),
        ("time [Europe/Berlin]", ["2030-03-31 01:00", "2030-03-31 02:00"], "A3: Clocks .* skip"),
        (
            "time [Europe/Berlin]",
            ["2030-10-27 0" + h for h in ("1:00", "2:00", "3:00")],
            "A4: .*missing",
        ),
        ("time [Europe/Berlim]", SPRING, "Europe/Berlin"),
    ],
)
def test_a_mistake_in_the_times_names_its_row(read, header, times, told):
    with pytest.raises(gasblend.CaseError, match=told):
        read(table(header, times))


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (f"step,{DEMAND}\n1,5\n2,\n", "B3: .*blank"),
        (f"step,{DEMAND}\n1,5\n2,NaN\n", "B3: .*not-finite"),
        (f"{DEMAND}\n5\n\n6\n", "A3: .*blank"),
        (f"step,{DEMAND}\n1,5,5\n", "row 2: .*more cells"),
        (f"step;{DEMAND}\n1;1,250\n2;1,500\n", "B2: .*ambiguous-number"),
        ("step,delivery.D1.energy_mx\n1,5\n", 'B1: .*"energy_max"'),
        ("step,delivery.D9.energy_max\n1,5\n", "B1: .*no delivery"),
        (f"step,{DEMAND} [bar]\n1,5\n", "B1: .*unknown-unit"),
        (f"step,{DEMAND},{DEMAND} [MW]\n1,5,5\n", "C1: .*duplicate-column"),
        ("step,wind\n1,5\n", "B1: .*is no path"),
        (f"step,{DEMAND}\n", "no series"),
    ],
)
def test_a_mistake_in_the_values_names_its_cell(read, text, told):
    with pytest.raises(gasblend.CaseError, match=told):
        read(text)


def test_headings_have_units(read):
    header = "Hour;Junction.j2.P_min (barg);junction.*.h2_max;#why\n;;mass %\n"
    text = f"Winter\n\n{header}0;40,5;5;a\n1;41;10\n"
    assert read(text).case.series == {
        "junction.J2.p_min": [4151325, 4201325],
        "junction.*.h2_max": [0.05, 0.1],
    }


def test_a_column_of_remarks_is_named(read):
    loaded = read(f"step,{DEMAND},Remarks\n1,5,cold\n")
    assert [(f.severity, f.place) for f in loaded.findings] == [("warning", "cell C1")]
    assert loaded.case.series == {DEMAND: [5]}


def test_a_supply_in_megawatts_weighs_what_its_blend_does_in_that_step(read):
    case = read(
        "step,receipt.S1.injection_max [MW],receipt.S1.h2_fraction\n1,100,0\n2,100,1\n"
    ).case
    heats = case.gas.natural_gas.calorific_value, case.gas.hydrogen.calorific_value
    assert case.series["receipt.S1.injection_max"] == pytest.approx([100 / heat for heat in heats])


@pytest.mark.parametrize(
    ("cells", "start"),
    [
        (
            [
                datetime(2030, 1, 15, 22, 59, 59, 997000),
                datetime(2030, 1, 16),
                datetime(2030, 1, 16, 1, 0, 0, 4000),
            ],
            "2030-01-15T23:00",
        ),
        ([time(22), time(23), timedelta(days=1), timedelta(hours=25)], None),
    ],
)
def test_date_cells_of_a_workbook(cells, start, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("January")
    for row in (["time", DEMAND], *([cell, 5] for cell in cells)):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    case = gasblend.load("eight-node", series=tmp_path / "a.xlsx")
    assert (case.time.step, case.time.start, len(case.series[DEMAND])) == (3600, start, len(cells))


@pytest.mark.parametrize(
    ("index", "settings"),
    [
        (None, {}),
        (pd.Index([1, 2, 3]), {}),
        (pd.to_timedelta([0, 10, 20], unit="min"), {"step": 600}),
        (
            pd.period_range("2030-01-15", periods=3, freq="D"),
            {"step": 86400, "start": "2030-01-15T00:00"},
        ),
        (
            pd.date_range("2030-10-27 01:00", periods=3, freq="h", tz="Europe/Berlin"),
            {"start": "2030-10-27T01:00+02:00"},
        ),
    ],
)
def test_a_data_frame(index, settings):
    frame = pd.DataFrame({f"{DEMAND} [kW]": [1000, 2000, 3000.0]}, index)
    case = gasblend.load(gasblend.load("eight-node"), series=frame)
    assert (case.series, case.time.to_dict()) == ({DEMAND: [1, 2, 3]}, settings)
    frame.iloc[1, 0] = None
    assert gasblend.validate("eight-node", series=frame)[0].place.startswith(
        f"row {frame.index[1]}"
    )


def test_series_join_those_of_the_case_if_the_steps_agree():
    own = {"series": {"delivery.*.energy_max": [1, 2]}, "time": {"step": 900}}
    case = gasblend.load("eight-node").to_dict() | own
    joined = gasblend.load(case, series=pd.DataFrame({DEMAND: [3, 4]})).series
    assert (joined[DEMAND], joined["delivery.D2.energy_max"]) == ([3, 4], [1, 2])
    hours = pd.to_timedelta([0, 1], unit="h")
    for frame in (pd.DataFrame({DEMAND: [3, 4, 5]}), pd.DataFrame({DEMAND: [3, 4]}, hours)):
        with pytest.raises(gasblend.CaseError, match="time-mismatch"):
            gasblend.load(case, series=frame)
    with pytest.warns(gasblend.CaseWarning, match="time-mismatch"):
        whole = gasblend.load(case, series=pd.DataFrame({"delivery.*.energy_max": [3, 4]}, hours))
    assert whole.time.step == 3600


def test_a_folder_with_dates_is_read_without_pandas(tmp_path):
    gasblend.save("eight-node", tmp_path)
    (tmp_path / "series.csv").write_text(table("time", AUTUMN))
    code = (
        "import gasblend, sys; print(gasblend.load(sys.argv[1]).time.step, 'pandas' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code, tmp_path], capture_output=True, check=True)
    assert done.stdout.split() == [b"1800.0", b"False"]
