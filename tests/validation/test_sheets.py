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
from rahmentafel.validation.sheets import evaluate_sheet, printed_sheet, solve_states
from rahmentafel.validation.statespace.mesh import default_states

pytestmark = pytest.mark.slow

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


def test_each_row_is_solved_by_its_own_pair_and_a_bad_one_affects_no_other():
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
    assert (
        sheet.table["status"].tolist() == ["ok", "bad_cell", "bad_cell", "incomplete"]
        and "'p [bar]' as pressure" in sheet.notes[0]
    )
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
    with pytest.raises(InputError, match="ambient"):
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


def test_a_row_within_a_kelvin_of_boiling_is_marked_and_keeps_its_numbers():
    # Water boils at 50.08 °C under 12.4 kPa, and at 50.24 °C under 12.5 kPa.
    rows = ["12.4,49.7,,", "12.5,50.5,,", "12.4,48.9,,", "12.5,51.4,,", "12.4,49.7,2400,", "12.5,50.5,,vapour"]
    sheet = sheet_of("\n".join(["p [kPa],t [°C],h [kJ/kg],phase", *rows]), ["ifc-1967", "keenan-1969"])
    assert sheet.table["status"].tolist() == ["near_saturation"] * 2 + ["ok"] * 4
    assert sheet.table["ifc-1967 enthalpy [kJ/kg]"][:2].tolist() == pytest.approx([208, 2593], abs=1)
    enthalpy = sheet.summary.set_index("quantity").loc["enthalpy"]
    assert (enthalpy["n"], enthalpy["n_near_saturation"]) == (5, 2) and "2 near_saturation" in sheet.notes[-1]


@pytest.mark.parametrize(
    ("heading", "right", "slip"),
    [("t [°C],h [kJ/kg]", "540,3410", "540,3450"), ("t [°C],s [kJ/kgK]", "540,6.45", "540,6.49")],
)
def test_a_slip_in_the_sheets_own_value_is_marked(heading, right, slip):
    table = sheet_of(f"p [bar],{heading}\n160,{right}\n160,{slip}\n").table
    assert table["status"].tolist() == ["ok", "inconsistent"]


def test_rounding_is_no_slip_but_40_kilojoules_in_wet_steam_are():
    exact = props.get("ifc-1967").state(pressure=5e3, quality=0.9149).enthalpy / 1e3
    steep = props.get("ifc-1967").state(pressure=25e6, temperature=658.6).enthalpy / 1e3
    rows = [f"0.05,,0.91,{exact:.1f}", f"0.05,,0.91,{exact - 40:.1f}", f"250,385,,{steep:.1f}"]
    sheet = sheet_of("\n".join(["p [bar],t [°C],x,h [kJ/kg]", *rows]))
    assert (sheet.table["enthalpy difference given minus ifc-1967 [kJ/kg]"].abs() > 10).all()
    assert sheet.table["status"].tolist() == ["ok", "inconsistent", "ok"]


def test_values_from_another_steam_table_are_no_slip_in_the_range_of_power_plants():
    grid = default_states("water").query("pressure <= 30e6 and temperature <= 873.15 and weight > 0")[::9]
    newer = props.get("iapws-if97").state(pressure=grid["pressure"], temperature=grid["temperature"])
    states = solve_states(newer.to_frame()[list(HEADINGS)].rename(columns=HEADINGS).iloc[:, [0, 1, 3, 4]], "ifc-1967")
    assert len(states) > 500 and not (states["status"] == "inconsistent").any()


def test_the_result_opens_with_the_given_and_the_calculated_enthalpy():
    sheet = sheet_of("p [bar],t [°C],h [kcal/kg],cp [kJ/kgK]\n250,550,797.0,3.2\n10,,700,\n", "ifc-1967,iapws-if97")
    table = sheet.table
    assert list(table)[4:13] == [
        *("status", "reason", "solved_by", "given enthalpy [kJ/kg]", "ifc-1967 enthalpy [kJ/kg]"),
        "iapws-if97 enthalpy [kJ/kg]",
        "enthalpy difference given minus ifc-1967 [kJ/kg]",
        "enthalpy difference given minus iapws-if97 [kJ/kg]",
        "enthalpy difference iapws-if97 minus ifc-1967 [kJ/kg]",
    ]
    assert table.iloc[0, 10] == pytest.approx(797.0 * 4.1868 - 3337.03, abs=0.01) and np.isnan(table.iloc[1, 10])
    assert table["cp difference given minus ifc-1967 [%]"][0] == pytest.approx(0, abs=0.1)
    assert sheet.given_summary["n"].tolist() == [1] * 4
    assert [len(page) for _, page in printed_sheet(sheet)[:2]] == [2, 1]


def test_differences_of_opposite_sign_do_not_cancel_in_the_summary():
    sheet = sheet_of("p [at],t [°C]\n169,538\n38.5,325\n", "ifc-1967,iapws-if97", quantities="enthalpy")
    row = sheet.summary.iloc[0]
    expected = [-0.33, 0.41, 0.37, 0.04]
    assert [row[name] / 4.1868 for name in ("lowest", "highest", "mean_size", "mean")] == pytest.approx(
        expected, abs=0.01
    )


def test_an_extrapolated_row_has_a_reason():
    sheet = sheet_of("p [bar],T [K]\n1,188.9\n1,300\n1,1400\n", "meyer-pittroff-1973", extrapolate=True)
    assert sheet.table["status"].tolist() == ["solid_is_stable", "ok", "ok"]
    assert sheet.table["reason"].notna().tolist() == [True, False, True]
    assert sheet.table["reason"].str.contains("solid", na=False).tolist() == [True, False, False]
    assert sheet.table["meyer-pittroff-1973 density [kg/m3]"].notna().all()


def test_one_temperature_serves_all_rows(cli):
    Path("isotherm.csv").write_text("tag,p [bar]\na,250\nb,1\n", encoding="utf-8")
    outcome = cli("eval", "ifc-1967", "--states", "isotherm.csv", "--temperature", "550 °C", "--format", "csv")
    enthalpies = pd.read_csv(io.StringIO(outcome.out))["ifc-1967 enthalpy [J/kg]"]
    assert enthalpies.tolist() == pytest.approx([3337.03e3, 3595.6e3], abs=50)


def test_the_free_energies_follow_the_reference_state():
    names = "enthalpy,entropy,internal_energy,gibbs_energy,helmholtz_energy"
    both = "meyer-pittroff-1973,span-wagner-1996"
    table = evaluate_sheet(b"p [bar],T [K]\n10,300\n100,500\n", both, quantities=names, zero="ice-point").table
    for id in both.split(","):
        h, s, u, g, f = (table.filter(regex=f"^{id} {name} ").squeeze() for name in names.split(","))
        np.testing.assert_allclose([g, f], [h - [300, 500] * s, u - [300, 500] * s], rtol=1e-9)
    between = table["gibbs_energy difference span-wagner-1996 minus meyer-pittroff-1973 [J/kg]"]
    assert between.abs().max() < 2e3  # their own reference states lie hundreds of kJ/kg apart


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
        (BALANCE, ["--enthalpy", "300 kJ/kg"], "come from the file"),
        (BALANCE, ["--temperature", "300 K"], "--temperature"),
        (BALANCE, ["--sections-sheet", "flows"], "--sections FILE"),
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


@pytest.mark.parametrize("command", [("eval", "--format", "csv"), ("diagram", "--out", "d.svg")], ids=lambda c: c[0])
def test_the_reading_options_reach_the_reader(cli, command):
    Path("log.txt").write_text("T [K]|p [bar]\np [bar]|t [°C]\n250|550\n1|200\n", encoding="utf-8")
    options = ("--states", "log.txt", "--separator", "|", "--header-row", "2")
    status, _, err = cli(command[0], "ifc-1967", *options, *command[1:])
    assert status == 0 and "'t [°C]' as temperature" in err and "2 of 2 rows" in err
    status, _, err = cli(command[0], "ifc-1967", "--states", "log.txt", "--spec", "missing.toml", *command[1:])
    assert status == 2 and "missing.toml" in err
