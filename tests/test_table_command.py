"""The command table, and the series that it takes."""

import io

import pandas as pd
import pytest

from rahmentafel.cli.series import parse_series
from rahmentafel.schemas.vocabulary import WITH_REFERENCE_STATE

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("text", "bars"),
    [("1 2:4:1 bar", [1, 2, 3, 4]), ("0.1:0.3:0.1 bar", [0.1, 0.2, 0.3]), ("10:1:4 bar", [10, 6, 2]), ("1MPa", [10])],
)
def test_a_series_takes_numbers_and_ranges(text, bars):
    assert parse_series(text, "pressure") == pytest.approx([1e5 * x for x in bars])


def test_a_printed_table_has_the_published_values_and_states_its_scale(cli):
    status, out, err = cli("table", "ifc-1967", "--temperatures", "100 °C")
    t, p, _, _, liquid, vapour, latent, _, _ = map(float, out.strip().splitlines()[-1].split())
    assert (status, t, p) == (0, 100, 1.01325) and vapour - liquid == pytest.approx(latent, abs=0.02)
    assert "IPTS-48" in err and "triple-point" in err
    out = cli("table", "ifc-1967", "--temperatures", "20 550 °C", "--pressures", "250 bar").out
    assert "3337.03" in out and "* liquid" in out


def test_csv_is_in_the_chosen_units(cli):
    options = ("--pressures", "250 bar", "--temperatures", "550 °C", "--units", "technical", "--format", "csv")
    table = pd.read_csv(io.StringIO(cli("table", "ifc-1967", *options).out))
    assert table["enthalpy [kcal/kg]"][0] == pytest.approx(3337.03 / 4.1868, abs=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--temperatures", "0:100 °C"], "FIRST:LAST:STEP"),
        (["--temperatures", "0:100:0 °C"], "steps"),
        (["--temperatures", "100"], "has no unit"),
        (["--temperatures", ""], "at least one"),
        (["--by", "density"], "Unknown axis"),
        (["--grid", "--by", "pressure"], "--by"),
        (["--units", "imperial"], "engineering"),
        (["--out", "table.xls"], "names no format"),
        (["--out", "table.xlsx", "--format", "csv"], "Leave --format out"),
    ],
)
def test_bad_input_is_named(cli, options, cause):
    status, out, err = cli("table", "ifc-1967", *options)
    assert (status, out) == (2, "") and cause in err


def scored(cli, file, formulation):
    status, out, err = cli("score", file, "--formulation", formulation, "--format", "csv")
    assert status == 0, err
    return pd.read_csv(io.StringIO(out)).set_index("quantity")


@pytest.mark.parametrize(
    ("formulation", "kind", "units", "suffix"),
    [
        ("ifc-1967", ["--by", "temperature"], "engineering", "csv"),
        ("ifc-1967", ["--by", "pressure"], "us", "xlsx"),
        ("ifc-1967", ["--grid", "--temperature-scale", "ITS-90"], "technical", "parquet"),
        ("mayinger-1962", ["--grid"], "si", "tsv"),
        ("meyer-pittroff-1973", ["--by", "pressure", "--zero", "iir"], "technical", "csv"),
        ("meyer-pittroff-1973", ["--grid"], "engineering,MPa", "json"),
        ("haar-1984", ["--by", "temperature"], "us", "csv"),
    ],
)
def test_score_reads_back_every_value_that_table_writes(cli, formulation, kind, units, suffix):
    options = ("table", formulation, *kind, "--units", units, "--quantity", "all")
    assert cli(*options, "--out", f"t.{suffix}").status == 0
    written = pd.read_csv(io.StringIO(cli(*options, "--format", "csv").out)).select_dtypes("number")
    scores = scored(cli, f"t.{suffix}", formulation)
    coordinates = 2 if "--grid" in kind else 1
    assert scores["n"].sum() == written.iloc[:, coordinates:].count().sum()
    assert (scores["aad_percent"].drop(list(WITH_REFERENCE_STATE)) < 1e-5).all()
    assert (scores.loc[list(WITH_REFERENCE_STATE), "max_absolute"] < 0.01).all()


@pytest.mark.parametrize("kind", [["--by", "pressure"], ["--grid"]])
def test_score_does_not_take_differences_for_values(cli, kind):
    assert cli("table", "ifc-1967", "--minus", "keenan-1969", *kind, "--out", "t.csv").status == 0
    assert cli("score", "t.csv", "--formulation", "ifc-1967").status == 2
