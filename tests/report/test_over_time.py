"""What people see of a result over time. An hour of 2 % hydrogen passes through a line."""

import json
import re

import numpy as np
import pytest
from matplotlib import dates

import gasblend
from gasblend.case.findings import UsageError
from gasblend.cli.printing import describe
from gasblend.report import frames
from tests.report.networks import slug


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_the_printed_account_covers_the_horizon(passing_slug):
    text = "\n\n".join(describe(*passing_slug, 20))
    assert "12 steps of 1 h, from 2030-03-01 06:00 to 2030-03-01 18:00." in text
    assert re.search(r"h2_fraction \[mass %\] +A +0.000 +0.167 +2.000", text)
    assert re.search(r"junction.B.h2_max +1 % +2 % +2030-03-01 1[45]:\d\d", text)
    assert "Linepack swings by" in text
    assert "all 2 (see --all)" in "".join(describe(*passing_slug, 1))


def test_panels_stand_at_real_dates_in_shown_units(passing_slug):
    titles = [axes.get_title("left") for axes in gasblend.plot(*passing_slug).axes]
    assert titles[:2] == ["Supply and demand [kg/s]", "Linepack [t]"]
    (axes,) = gasblend.plot(*passing_slug, columns="junction.A.h2_fraction").axes
    times, values = axes.lines[0].get_data()
    assert [f"{dates.num2date(t + 1e-7):%d %H}" for t in times[values > 1]] == ["01 07", "01 08"]
    assert np.max(values) == pytest.approx(2)


def test_a_map_is_of_the_step_that_it_names(passing_slug):
    second = texts(gasblend.plot(*passing_slug, step=2, color="hydrogen"))
    assert any(text.startswith("Step 2: 2030-03-01 07:00 to 2030-03-01 08:00") for text in second)
    assert "2.00 %" in second
    assert not any("broken" in text.lower() for text in second)
    assert "2.00 %" not in texts(gasblend.plot(*passing_slug, step=1, color="hydrogen"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step": 13}, "steps are 1 to 12"),
        ({"step": 0}, "steps are 1 to 12"),
        ({"color": "price"}, "Choose its step"),
        ({"step": 1, "columns": ["*"]}, "either a step"),
        ({"columns": ["junction.A.presure"]}, "junction.A.pressure"),
    ],
)
def test_what_cannot_be_drawn_is_refused(passing_slug, options, message):
    with pytest.raises(UsageError, match=message):
        gasblend.plot(*passing_slug, **options)


def test_a_steady_result_has_no_step(eight_node):
    with pytest.raises(UsageError, match="over time"):
        gasblend.plot(*eight_node, step=1)


def test_the_command_draws_panels_or_a_map(cli, tmp_path):
    case, picture = tmp_path / "case.json", tmp_path / "a.svg"
    gasblend.save(slug() | {"time": {"step": 3600}}, case)
    gasblend.save(gasblend.simulate(case), tmp_path / "result.json")
    given = "plot", str(case), str(tmp_path / "result.json"), "-o", str(picture)
    for options, text in (([], "Time since the start [h]"), (["--step", "3"], "2 h to 3 h")):
        assert cli(*given, *options).exit_code == 0
        assert text in picture.read_text(encoding="utf-8")


def test_a_long_horizon_is_thinned_and_says_so(passing_slug, tmp_path, monkeypatch):
    monkeypatch.setattr(frames, "MOST_VALUES", 3 * len(passing_slug[1].series))
    gasblend.write_report(*passing_slug, tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "3 of the 12 steps" in page
    scene = json.loads(re.search(r'id="scene">(.*?)</script>', page)[1])
    assert [each["label"].split(":")[0] for each in scene["frames"]][::2] == ["Step 1", "Step 12"]
