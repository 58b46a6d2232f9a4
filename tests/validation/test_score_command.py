import json
from functools import partial

import pandas as pd
import pytest
from typer.testing import CliRunner

from rahmentafel.cli import app
from rahmentafel.schemas import InputError, parse_value

pytestmark = pytest.mark.slow

GAUGE = "run,t [°C],p [barg],rho [kg/m3]\n007,300,9,3.876\n008,400,9,3.262\n"


@pytest.fixture
def score(tmp_path):
    (file := tmp_path / "steam.csv").write_text(GAUGE, encoding="utf-8")
    fixed = ["score", str(file), "--formulation", "ifc-1967", "--ambient", "1 bar", "--format", "json"]
    return lambda *options: CliRunner().invoke(app, [*fixed, *map(str, options)], catch_exceptions=False)


def test_the_ambient_pressure_is_added(score):
    assert json.loads(score().stdout)[0]["max_percent"] < 0.1
    assert parse_value("9 barg", "pressure", ambient="1 atm") == pytest.approx(1001325)


@pytest.mark.parametrize(
    ("suffix", "read"), [("xlsx", partial(pd.read_excel, engine="openpyxl")), ("parquet", pd.read_parquet)]
)
def test_residuals_get_the_format_of_their_suffix_and_keep_own_columns(score, tmp_path, suffix, read):
    score("--residuals", tmp_path / f"points.{suffix}")
    points = read(tmp_path / f"points.{suffix}")
    assert points["pressure"].tolist() == [1e6, 1e6] and points["run"].astype(int).tolist() == [7, 8]


def test_the_input_is_never_overwritten(score, tmp_path):
    with pytest.raises(InputError, match="overwrite"):
        score("--residuals", tmp_path / "steam.csv")


def test_the_deviations_can_be_drawn(score, tmp_path):
    score("--plot", tmp_path / "deviations.svg", "--plot-units", "us")
    assert "°F" in (tmp_path / "deviations.svg").read_text(encoding="utf-8")


def test_the_options_of_the_plot_reach_it_and_need_one(score, tmp_path):
    choices = [
        "--plot-series",
        "isobars",
        "--plot-sign",
        "data-equation",
        "--plot-range",
        "-1 7",
        "--plot-title",
        "Figure 3",
    ]
    score("--plot", tmp_path / "deviations.svg", "--plot-label", "10 bar=Run A", *choices)
    drawn = (tmp_path / "deviations.svg").read_text(encoding="utf-8")
    assert all(text in drawn for text in ("Figure 3", "Run A", "data − equation", "from −1 to 7"))
    for refused in (choices, ["--plot", tmp_path / "plot.svg", "--plot-range", "wide"]):
        with pytest.raises(InputError, match="--plot"):
            score(*refused)
