"""Expansions and compressions with an efficiency, in Python and by the command drop."""

import io
import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel.schemas import InputError
from rahmentafel.validation.methods import adiabatic_change

LIVE_STEAM = ("--pressure", "250 bar", "--temperature", "550 °C")


@pytest.mark.parametrize(
    ("start", "theirs", "end"),
    [
        ({"pressure": 16e6, "temperature": 813.15}, {"P": 16, "T": 813.15}, 5e3),  # a turbine, into the dome
        ({"pressure": 6e6, "quality": 0.99}, {"P": 6, "x": 0.99}, 1e6),  # wet throughout
        ({"pressure": 1e6, "quality": 0}, {"P": 1, "x": 0}, 20e6),  # a feed pump
        ({"pressure": 1e5, "enthalpy": 2.8e6}, {"P": 0.1, "h": 2800}, 5e5),  # a compressor
    ],
)
def test_the_end_state_agrees_with_another_if97(start, theirs, end):
    IAPWS97 = pytest.importorskip("iapws").IAPWS97
    first = IAPWS97(**theirs)
    rise = IAPWS97(P=end / 1e6, s=first.s).h - first.h
    last = IAPWS97(P=end / 1e6, h=first.h + (rise * 0.8 if rise < 0 else rise / 0.8))
    row = adiabatic_change("iapws-if97", end_pressure=end, efficiency=0.8, **start).iloc[0]
    assert row["process"] == ("expansion" if rise < 0 else "compression")
    assert row["work"] == pytest.approx(1e3 * abs(last.h - first.h), rel=1e-5)
    assert [row["end_temperature"], row["end_entropy"]] == pytest.approx([last.T, 1e3 * last.s], rel=1e-5)


@given(st.floats(0.3, 0.99), st.floats(1e4, 1.5e7).filter(lambda end: abs(end / 5e6 - 1) > 0.01))
def test_entropy_rises_and_the_work_is_the_change_of_enthalpy(efficiency, end):
    rows = adiabatic_change("ifc-1967", pressure=5e6, temperature=600, end_pressure=end, efficiency=[1, efficiency])
    assert rows["end_entropy"][0] == pytest.approx(rows["entropy"][0])
    assert rows["end_entropy"][1] > rows["entropy"][1]
    assert rows["work"].tolist() == pytest.approx((rows["end_enthalpy"] - rows["enthalpy"]).abs().tolist())


def test_every_formulation_answers_or_says_where_it_fails():
    rows = adiabatic_change(pressure=16e6, temperature=813.15, end_pressure=5e3, efficiency=0.85)
    failed = rows[rows["status"] != "ok"]
    assert failed["formulation"].tolist() == ["kazavchinskii-1958", "mayinger-1962"]
    assert set(failed["failed_at"]) == {"isentropic end"} and failed["work"].isna().all()
    assert rows["work"].count() == 5 and rows["work"].max() / rows["work"].min() < 1.002


def test_an_enthalpy_for_formulations_of_two_zeros_needs_its_zero():
    case = {"fluid": "CO2", "pressure": 3e6, "enthalpy": 440e3, "end_pressure": 9e6, "efficiency": 0.7}
    with pytest.raises(InputError, match="zero="):
        adiabatic_change(**case)
    old, new = adiabatic_change(**case, zero="iir")["end_temperature"]
    assert old == pytest.approx(new, abs=1)


def test_drop_gives_the_printed_drop_in_other_units_and_keeps_csv_in_si(cli):
    case = ("drop", *LIVE_STEAM, "--end-pressure", "35 bar", "--units", "technical")
    out = cli(*case).out
    assert "in kcal/kg" in out and "120.69" in out  # 505.31 kJ/kg
    assert pd.read_csv(io.StringIO(cli(*case, "--format", "csv").out))["y"][0] == pytest.approx(505.31e3, abs=20)
    assert cli(*case, "--out", "drop.tsv").status == 0
    assert pd.read_csv("drop.tsv", sep="\t")["y [kcal/kg]"][0] == pytest.approx(120.69, abs=0.01)


def test_drop_with_an_efficiency(cli):
    case = ("drop", *LIVE_STEAM, "--end-pressure", "35 0.05 300 bar", "--efficiency", "90 %")
    status, out, err = cli(*case)
    assert status == 0 and "two-phase" in out and "Compression from 250 bar to 300 bar" in out
    assert "not converted" in err
    rows = json.loads(cli(*case, "--formulation", "ifc-1967", "--format", "json").out)
    assert rows[0]["work"] == pytest.approx(0.9 * 505.31e3, abs=20)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--efficiency", "85"], "0.85"),
        (["--efficiency", "0"], "above 0"),
        (["--efficiency", "nan"], "not a number"),
        (["--efficiency", "0.8", "--quality", "1"], "exactly one"),
        (["--efficiency", "0.8", "--dh", "4 kJ/kg"], "isentropic drop"),
        (["--efficiency", "0.8", "--formulation", "mayinger-1962"], "out_of_range at the isentropic end"),
        (["--enthalpy", "3000 kJ/kg"], "add --efficiency"),
        (["--fluid", "co2", "--formulation", "ifc-1967"], "describes water"),
    ],
)
def test_bad_input_is_named(cli, options, cause):
    status, out, err = cli("drop", *LIVE_STEAM, "--end-pressure", "0.05 bar", *options)
    assert (status, out) == (2, "") and cause in err
