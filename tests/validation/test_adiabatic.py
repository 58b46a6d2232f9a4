"""Expansions and compressions with an efficiency, in Python and by the command drop."""

import io
import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel.schemas import InputError
from rahmentafel.validation.methods import adiabatic_change

pytestmark = pytest.mark.slow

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


def test_the_plainest_drop_works_for_any_turbine(cli):
    IAPWS97 = pytest.importorskip("iapws").IAPWS97
    start = ("drop", "--pressure", "160 bar", "--temperature", "538 °C", "--formulation", "iapws-if97")
    rows = pd.read_csv(io.StringIO(cli(*start, "--end-pressure", "38 0.05 bar", "--format", "csv").out))
    inlet = IAPWS97(P=16, T=811.15)
    assert rows["y"].tolist() == pytest.approx(
        [1e3 * (inlet.h - IAPWS97(P=p, s=inlet.s).h) for p in (3.8, 0.005)], 1e-5
    )
    # Advisory Note 1, Fig. 7: 1 % for steam between 5 and 30 MPa.
    assert (rows["uncertainty"] / rows["y"]).tolist() == pytest.approx([0.01, 0.01]) and rows["dy"].isna().all()
    assert rows["uncertainty_reservations"].fillna("").tolist() == ["", "wet, unusual_size"]


@pytest.mark.parametrize(
    "start",
    [["--temperature", "538 °C"], ["--temperature", "900 °C"], ["--quality", "0.995"], ["--enthalpy", "3000 kJ/kg"]],
)
def test_no_start_needs_a_further_option(cli, start):
    status, out, _ = cli("drop", "--pressure", "169 ata", *start, "--end-pressure", "38.5 ata")
    assert status == 0 and "iapws-if97" in out


def test_dzungs_estimate_stands_beside_the_advisory_note_where_it_applies(cli):
    rows = json.loads(cli("drop", *LIVE_STEAM, "--end-pressure", "35 0.05 bar", "--format", "json").out)
    assert [row["dy"] for row in rows] == [pytest.approx(1620, abs=50), None]
    assert [row["uncertainty"] / row["y"] for row in rows] == pytest.approx([0.008, 0.008], rel=0.01)  # its Fig. 3


@given(st.floats(0.3, 0.99), st.sampled_from([5e3, 1e6, 12e6]))
def test_the_efficiency_comes_back_from_the_end_state(efficiency, end):
    case = {"pressure": 5e6, "temperature": 700, "end_pressure": end}
    forward = adiabatic_change("ifc-1967", **case, efficiency=max(efficiency, 0.6 * (end > 5e6))).iloc[0]
    known = ("enthalpy", "quality" if forward["end_phase"] == "two-phase" else "temperature")
    for name in (f"end_{quantity}" for quantity in known):
        back = adiabatic_change("ifc-1967", **case, **{name: forward[name]}, flow=2).iloc[0]
        assert [back["efficiency"], back["power"]] == pytest.approx([forward["efficiency"], 2 * forward["work"]])


def test_a_known_end_gives_the_efficiency_and_the_power(cli):
    IAPWS97 = pytest.importorskip("iapws").IAPWS97
    start = ("drop", "--pressure", "169 ata", "--temperature", "538 °C", "--formulation", "ifc-1967,iapws-if97")
    end = ("--end-pressure", "38.5 ata", "--end-temperature", "325 °C", "--flow", "950 t/h")
    assert "86.32" in cli(*start, *end).out and cli(*start, *end, "--out", "hp.csv").status == 0
    rows = pd.read_csv("hp.csv")
    assert rows["efficiency"].tolist() == pytest.approx([0.8632, 0.8680], abs=5e-5)
    work = IAPWS97(P=169 * 0.0980665, T=811.15).h - IAPWS97(P=38.5 * 0.0980665, T=598.15).h
    assert rows["power [MW]"][1] == pytest.approx(950 / 3.6 * work / 1e3)


def test_an_end_that_is_impossible_or_near_boiling_is_marked():
    ends = {"end_pressure": [35e5, 35e5, 35e5, 5e3], "end_temperature": [560, 520, 830, 306.5]}
    rows = adiabatic_change("ifc-1967", pressure=250e5, temperature=823.15, **ends)
    assert rows["status"].tolist() == ["ok", "inconsistent", "inconsistent", "near_saturation"]
    assert rows["efficiency"][1] > 1 and rows["work"][2] < 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--efficiency", "85"], "0.85"),
        (["--efficiency", "0"], "above 0"),
        (["--efficiency", "nan"], "not a number"),
        (["--efficiency", "0.8", "--quality", "1"], "exactly one"),
        (["--efficiency", "0.8", "--dh", "4 kJ/kg"], "isentropic drop"),
        (["--efficiency", "0.8", "--formulation", "mayinger-1962"], "out_of_range at the isentropic end"),
        (["--enthalpy", "3000 kJ/kg"], "exactly one"),
        (["--efficiency", "0.8", "--end-quality", "0.9"], "--efficiency and --end-quality"),
        (["--end-quality", "0.5"], "No adiabatic expansion"),
        (["--end-enthalpy", "3400 kJ/kg"], "No adiabatic expansion"),
        (["--end-temperature", "32.5 °C"], "--end-quality"),
        (["--end-pressure", "250 bar", "--end-temperature", "500 °C"], "equals the starting"),
        (["--flow", "950"], "mass flow"),
        (["--dv", "1 cm3/g", "--dh", "4 kJ/kg"], "becomes wet"),
        (["--fluid", "co2", "--formulation", "ifc-1967"], "describes water"),
    ],
)
def test_bad_input_is_named(cli, options, cause):
    status, out, err = cli("drop", *LIVE_STEAM, "--end-pressure", "0.05 bar", *options)
    assert (status, out) == (2, "") and cause in err
