"""Sheets of states, in Python and by eval --states. Expected values come from the iapws package or from identities."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from rahmentafel import archive, props
from rahmentafel.schemas import InputError
from rahmentafel.validation.sheets import evaluate_sheet, solve_states

BALANCE = """tag,p [bar],t [°C],h [kJ/kg],x,flow [t/h]
live steam,160,540,,,650.5
=crossover,10,,3050,,600
007,0.05,,,0.9,420
drum,,340,,0,2000
typo,l0,300,,,1
too hot,10,3000,,,1
lonely,10,,,,1
"""
THEIRS = [{"P": 16, "T": 813.15}, {"P": 1, "h": 3050}, {"P": 0.005, "x": 0.9}, {"T": 613.15, "x": 0}]


def sheet_of(text, formulations="ifc-1967", **options):
    return evaluate_sheet(io.StringIO(text), formulations, units="engineering", **options)


def test_each_row_is_solved_by_its_own_pair_and_a_bad_one_spoils_no_other():
    IAPWS97 = pytest.importorskip("iapws").IAPWS97
    table = sheet_of(BALANCE, "iapws-if97").table
    assert table["status"].tolist() == ["ok"] * 4 + ["bad_cell", "out_of_range", "incomplete"]
    assert "'l0'" in table["reason"][4] and table["reason"][:4].isna().all()
    assert table["solved_by"][:2].tolist() == ["pressure + temperature", "pressure + enthalpy"]
    expected = [IAPWS97(**inputs).s for inputs in THEIRS] + [np.nan] * 3
    np.testing.assert_allclose(table["iapws-if97 entropy [kJ/(kg K)]"], expected, rtol=1e-6)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_command_keeps_the_users_columns_and_states_its_conventions(cli, suffix):
    Path("balance.csv").write_text(BALANCE, encoding="utf-8")
    options = ("--states", "balance.csv", "--units", "us", "--out", f"out.{suffix}")
    status, out, err = cli("eval", "ifc-1967", "iapws-if97", *options)
    assert status == 0 and "4 of 7 rows are ok" in err and "not converted" in err
    assert "iapws-if97 minus ifc-1967" in out
    table = pd.read_csv("out.csv") if suffix == "csv" else pd.read_excel("out.xlsx", engine="openpyxl")
    assert list(table)[:6] == BALANCE.split("\n")[0].split(",")
    assert table["tag"][1:3].tolist() == ["'=crossover" if suffix == "csv" else "=crossover", "007"]
    assert table["flow [t/h]"][0] == 650.5 and table["p [bar]"][4] == "l0"
    assert table["ifc-1967 enthalpy [Btu/lb]"][1] == pytest.approx(3050 / 2.326)
    difference = table["iapws-if97 enthalpy [Btu/lb]"] - table["ifc-1967 enthalpy [Btu/lb]"]
    np.testing.assert_allclose(table["enthalpy difference iapws-if97 minus ifc-1967 [Btu/lb]"], difference, atol=1e-6)
    assert set(table["ifc-1967 temperature_scale"]) == {"IPTS-48"}
    if suffix == "xlsx":
        assert any("not converted" in cell.value for cell in openpyxl.load_workbook("out.xlsx")["notes"]["A"])


def test_the_users_cells_survive_in_each_format(tmp_path):
    rows = ["id,when,p [bar],t [°C],flow", "1.10,2020-01-31,1.50,20,12.50", "1.20,2020-02-01,?,30,3", "Total,,,,15.50"]
    sheet = sheet_of("\n".join([*rows[:3], "1.30,,2,40,1,surplus", rows[3]]))
    assert sheet.table["status"].tolist() == ["ok", *["bad_cell"] * 3] and "'p [bar]' as pressure" in sheet.notes[0]
    sheet.write(tmp_path / "out.csv")
    lines = (tmp_path / "out.csv").read_text("utf-8").splitlines()
    assert all(line.startswith(row) for line, row in zip([*lines[:3], lines[4]], rows, strict=True))
    sheet_of("\n".join(rows[:3])).write(tmp_path / "out.xlsx")
    first, second = openpyxl.load_workbook(tmp_path / "out.xlsx")["data"].iter_rows(2, 3, 1, 5, values_only=True)
    assert first == ("1.10", pd.Timestamp("2020-01-31"), 1.5, 20, 12.5) and second[2] == "?"


def test_an_exported_dataset_is_a_sheet_too(tmp_path):
    table = evaluate_sheet(archive.export("scheffler-1979-skeleton", tmp_path), "iaps-1977-industrial").table
    ratio = table["iaps-1977-industrial thermal_conductivity [W/(m K)]"] / table["value"]
    assert ratio.count() == len(archive.load("scheffler-1979-skeleton"))
    assert ratio.median() == pytest.approx(1, abs=0.01)


def test_a_gauge_pressure_needs_the_ambient_one():
    text = "p [barg];x\n0,0;0,5\n-0,9;1\n"
    with pytest.raises(InputError, match="--ambient"):
        sheet_of(text)
    table = sheet_of(text, ambient="1.01325 bar").table
    assert table["ifc-1967 pressure [bar]"].tolist() == [1.01325, 0.11325]
    assert table["ifc-1967 temperature [degC]"][0] == pytest.approx(100, abs=1e-3)


def test_a_full_heat_balance_is_solved_in_the_dome_and_its_slips_are_marked():
    rows = [
        "10,179.9,2000,",
        "10,179.9,,",
        "10,300,,1",
        "10,50,,0",
        "10,300,2050,",
        "10,300,,0.5",
        "10,300,,0",
        "10,180,,0.5",
    ]
    table = sheet_of("\n".join(["p [bar],t [°C],h [kJ/kg],x", *rows])).table
    assert table["status"].tolist() == ["ok", "ambiguous", "ok", "ok", "inconsistent", "bad_cell", "bad_cell", "ok"]
    assert table["ifc-1967 phase"].fillna("")[:4].tolist() == ["two-phase", "", "vapour", "liquid"]
    assert table["ifc-1967 temperature [degC]"][2] == 300
    assert "given enthalpy" in table["reason"][4] and "wet state" in table["reason"][5]


def test_a_stated_phase_picks_the_branch_and_must_fit():
    table = sheet_of("p [atm],t [°C],h [kJ/kg],phase\n1,100,,liquid\n1,100,,gas\n1,200,,liquid\n1,,3000,liquid\n").table
    assert table["ifc-1967 phase"][:2].tolist() == ["liquid", "vapour"]
    assert "stated phase" in table["reason"][2] and table["status"][3] == "inconsistent"


def test_one_formulation_out_of_range_leaves_the_other_and_stays_out_of_the_summary():
    sheet = sheet_of("p [bar],t [°C]\n1,20\n1,200\n250,550\n", ["ifc-1967", "mayinger-1962"])
    assert sheet.table["ifc-1967 status"].tolist() == ["ok"] * 3 and "mayinger-1962" in sheet.table["reason"][0]
    enthalpy = sheet.summary.set_index("quantity").loc["enthalpy"]
    assert (enthalpy["n"], enthalpy["row"]) == (2, 4) and enthalpy["largest"] == pytest.approx(3345.5 - 3337.0, abs=0.1)
    assert "temperature" not in sheet.summary["quantity"].tolist()


def test_the_scale_is_converted_only_on_request():
    def boiling(**options):
        return sheet_of("p [atm],x\n1,0\n", **options).table["ifc-1967 temperature [degC]"][0]

    assert [boiling(), boiling(temperature_scale="ITS-90")] == pytest.approx([100, 99.974], abs=1e-3)


def test_an_enthalpy_for_formulations_of_two_zeros_needs_its_zero():
    text, both = "p [bar],h [kJ/kg]\n34.85,200.1\n", "meyer-pittroff-1973,span-wagner-1996"
    with pytest.raises(InputError, match="zero="):
        sheet_of(text, both)
    assert sheet_of(text, both, zero="iir").table["meyer-pittroff-1973 temperature [degC]"][0] == pytest.approx(
        0, abs=0.1
    )


def test_a_frame_keeps_its_index_and_a_column_named_like_ours():
    states = pd.DataFrame({"status": ["new", "old"], "p [bar]": [1.0, 2.0], "x": [0.0, 1.0]}, index=[7, 3])
    table = evaluate_sheet(states, "ifc-1967").table
    assert table.index.tolist() == [7, 3] and table["status"].tolist() == ["new", "old"]
    assert table["status (2)"].tolist() == ["ok", "ok"]


def test_solved_states_carry_their_labels():
    states = solve_states(io.StringIO(BALANCE), "ifc-1967")
    assert states["label"][:3].tolist() == ["live steam", "=crossover", "007"] and states["enthalpy"][
        1
    ] == pytest.approx(3050e3)
    assert solve_states(io.StringIO("p [bar],x,phase\n1,0,liquid\n"), "ifc-1967")["label"].tolist() == ["2"]


HEADINGS = {
    "pressure": "p [Pa]",
    "temperature": "T [K]",
    "specific_volume": "v [m3/kg]",
    "enthalpy": "h [J/kg]",
    "entropy": "s [J/(kg K)]",
    "internal_energy": "internal_energy [J/kg]",
}
PAIRS = ["pressure enthalpy", "pressure entropy", "enthalpy entropy", "temperature entropy", "pressure specific_volume"]
PAIRS += ["temperature specific_volume", "specific_volume internal_energy"]


@settings(max_examples=8, phases=[Phase.generate])
@given(st.lists(st.tuples(st.floats(1e4, 15e6), st.floats(1e6, 3.4e6), st.sampled_from(PAIRS)), min_size=1, max_size=9))
def test_any_mixture_of_pairs_returns_the_states_that_it_came_from(rows):
    pressure, enthalpy, pairs = zip(*rows, strict=True)
    known = props.get("keenan-1969").state(pressure=pressure, enthalpy=enthalpy).to_frame(list(HEADINGS))
    shown = pd.DataFrame([{name: name in pair.split() for name in HEADINGS} for pair in pairs])
    states = solve_states(known[list(HEADINGS)].where(shown).rename(columns=HEADINGS), "keenan-1969")
    np.testing.assert_allclose(states[["temperature", "enthalpy"]], known[["temperature", "enthalpy"]], rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (BALANCE, ["--out", "states.csv"], "overwrite"),
        (BALANCE, ["--out", "out.pdf"], "names no format"),
        (BALANCE, ["--temperature", "300 K"], "come from the file"),
        (BALANCE, ["--fluid", "R744"], "describes water"),
        (BALANCE, ["span-wagner-1996"], "describes co2"),
        ("t [°C],cp [kJ/kgK]\n20,4.2\n", [], "one of these pairs"),
        ("p [bar],t [°C]\n", [], "no row of states"),
        ("p [bar],t [°C]\n1,3000\n", ["--out", "out.csv"], "No row has a result"),
    ],
)
def test_bad_input_is_named(cli, text, options, cause):
    Path("states.csv").write_text(text, encoding="utf-8")
    status, out, err = cli("eval", "ifc-1967", *options, "--states", "states.csv")
    assert (status, out) == (2, "") and cause in err
    assert Path("states.csv").read_text(encoding="utf-8") == text
