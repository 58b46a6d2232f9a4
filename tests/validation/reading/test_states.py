"""What fixes the state of a row: never rounding, and never a column that belongs to something else."""

import pytest

from rahmentafel.schemas import InputError
from rahmentafel.validation.common.observations import expanded_uncertainty
from rahmentafel.validation.measurements import Options, read_states

pytestmark = pytest.mark.slow

ISOBAR = "t [°C],p [bar],rho [kg/m3]\n20,1,998.21\n60,1,983.20\n"


@pytest.mark.parametrize("digits", [2, 3, 4, 6, 17])
@pytest.mark.parametrize("quality", [0, 1])
def test_rounding_never_picks_the_phase(read, water, scored, digits, quality):
    rows = (f"{T},{water('P', T=T, Q=0):.{digits}g},{water('D', T=T, Q=quality):.6g}\n" for T in range(300, 600, 40))
    content = "T_K,p_Pa,rho_kg_m3\n" + "".join(rows)
    with pytest.raises(InputError, match=r"saturation line.*--saturated --phase"):
        read(content)
    frame = read(content, saturated=True, phase=("liquid", "vapour")[quality])
    assert scored(frame[frame["quantity"] == "density"], 0.001) == {"density": 8}


def test_one_row_on_the_line_is_named_and_can_be_skipped(read, scored):
    content = f"{ISOBAR}99.606,1,958.63\n200,1,0.46031\n"
    with pytest.raises(InputError, match=r"Row 4 lies on the saturation line.*do not suit"):
        read(content)
    assert scored(read(content, skip_bad_cells=True)) == {"density": 3}


def test_round_set_points_are_read_unless_their_value_is_of_the_other_phase(read, scored):
    assert scored(read(f"{ISOBAR}100,1,0.58967\n")) == {"density": 3}
    with pytest.raises(InputError, match=r"Row 4 .* The others are liquid"):
        read(f"{ISOBAR}100,1,958.35\n")
    assert scored(read(f"{ISOBAR}100,1,958.35\n", phase="liquid")) == {"density": 3}


@pytest.mark.parametrize(("header", "wet"), [("x", "0.9"), ("Dryness fraction [%]", "90"), ("Quality (l+v)", "90%")])
def test_a_quality_fixes_the_state_row_by_row(read, water, scored, header, wet):
    states = [
        ("10", "", wet, {"P": 1e6, "Q": 0.9}),
        ("", "400", wet, {"T": 400, "Q": 0.9}),
        ("10", "453.03", wet, {"P": 1e6, "Q": 0.9}),
        ("10", "", "0", {"P": 1e6, "Q": 0}),
        ("10", "600", "", {"P": 1e6, "T": 600}),
        ("10", "300", "-1", {"P": 1e6, "T": 300}),
        ("10", "300", "0", {"P": 1e6, "T": 300}),
    ]
    rows = "".join(f"{p},{T},{x},{water('H', **state)},{water('D', **state)}\n" for p, T, x, state in states)
    assert scored(read(f"p_bar,T_K,{header},h_J_kg,rho_kg_m3\n{rows}"), 0.01) == {"enthalpy": 7, "density": 7}


@pytest.mark.parametrize(
    ("content", "counts"),
    [
        ("p [bar],hf [kJ/kg],hg [kJ/kg],hfg [kJ/kg]\n10,762.52,2777.1,2014.6\n", {"enthalpy": 2, "latent_heat": 1}),
        ("Psat [bar],vg [m3/kg]\n10,0.19436\n", {"specific_volume": 1}),
        ("t [°C],hg [kJ/kg]\n100,2675.6\n", {"enthalpy": 1}),
        ("t [°C],r [kJ/kg]\n100,2256.4\n373.946,0\n", {"latent_heat": 1}),
        ("t [°C],p [bar],x [mm],rho [kg/m3]\n20,1,0.5,998.21\n", {"density": 1}),
        ("t [°C],p [bar],x,rho [kg/m3]\n20,1,0.5,998.21\n60,1,1,983.2\n", {"density": 2}),
        ("t [°C],p [bar],psat [bar],rho_liq [kg/m3]\n20,100,0.023393,1002.69\n", {"vapour_pressure": 1, "density": 1}),
        ("t [°C],p [bar],Tsat [°C],rho [kg/m3]\n20,100,311,1002.69\n", {"density": 1}),
        ("t [°C],p [bar],rho_f [kg/m3],rho_g [kg/m3]\n20,100,1002.69,\n200,1,,0.46031\n", {"density": 2}),
        ("t [°C],p [bar],rho [kg/m3]\nLiquid\n100,1.0142,958.35\nVapour\n100,1.0142,0.59817\n", {"density": 2}),
        ("t [°C],p [bar],Re,σ [mN/m]\n100,1.0142,1.75,58.9\n", {"vapour_pressure": 1, "surface_tension": 1}),
        (
            "t [°C],p [bar],Viscosity [cSt],Cp/Cv,t [s],rho [kg/m3]\n20,1,1.003,1.007,5,998.21\n",
            {"density": 1, "kinematic_viscosity": 1},
        ),
        ("t [°C],p [bar],rho_water [kg/m3],rho_CO2 [kg/m3]\n20,1,998.21,1.815\n", {"density": 1}),
        (
            "fluid,t_C,p_bar,rho_kg_m3\nR718,20,1,998.21\n,60,1,983.2\nethanol,20,1,789\n,60,1,754\n",
            {"density": 2},
        ),
    ],
)
def test_each_row_is_scored_at_its_own_state(read, scored, content, counts):
    assert scored(read(content)) == counts


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("t_C,P_in,rho_liq_kg_m3,psat_bar\n20,100,1002.69,0.023393\n", {}, "'P_in'"),
        ("t_C,P_in,rho_liq_kg_m3,psat_bar\n20,100,1002.69,0.023393\n", {"columns": {"P_in": "ignore"}}, "a pressure"),
        ("t_C,rho_kg_m3,psat_bar\n20,1002.69,0.023393\n", {"phase": "liquid"}, "needs a pressure"),
        ("t_C,rho_liq_kg_m3,rho_vap_kg_m3\n20,1002.69,\n200,,0.46031\n", {}, "needs a pressure"),
        ("t_C,p_bar,h_kJ_kg\n180,10,2575.6\n300,10,3051.6\n", {}, "Row 2 lies on the saturation line"),
        ("p_in_bar,p_out_bar,t_C,h_kJ_kg\n100,10,300,3051.6\n", {}, "'p_in_bar' is not understood"),
        ("t_C,p_bar,Re\n20,100,6.9\n", {}, "far from vapour pressures"),
        ("t_C,p_bar,rho_kg_m3\n20,100,1002.69\n", {"saturated": True, "phase": "liquid"}, "far from the vapour"),
        ("t_C,p_bar,hg_kJ_kg,hf_kJ_kg\n300,10,2777.1,762.5\n", {}, "'hf_kJ_kg'.*far from the vapour"),
        ("t_C,p_bar,quality,h_kJ_kg\n300,10,0.9,2575\n", {}, "wet state"),
        ("p_bar,quality,h_kJ_kg\n10,90,2575\n", {}, "from 0 to 1"),
        ("p_bar,quality,h_kJ_kg\n300,0.5,2100\n", {}, "beyond the ends"),
        ("t_C,p_bar,phase,h_kJ_kg\n179.88,10,two-phase,2575\n", {}, "no quality"),
        ("t_C,psat_bar,Hvap_kJ_kg\n100,1.0142,2256.4\n", {}, "vapour or of vaporisation"),
        ("t_C,p_bar,h_kJ_kg\n300,9,3051.6\n", {"ambient": "1 bar"}, "does not say that it is a gauge"),
        ("T68_K,p_bar,h_kJ_kg\n573,10,3051.6\n", {"temperature_scale": "IPTS-48"}, "need one scale"),
    ],
)
def test_an_open_state_is_a_question(read, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **options)


def test_a_sheet_of_states_marks_its_bad_rows_and_keeps_the_rest():
    content = "tag;p [barg];t [°C];x;h [kJ/kg]\n007;9;300;;\n008;9;;0,9;\n009;l.5;;;2800\n010;9;179,878;;\n"
    sheet = read_states(content.encode(), Options(fluid="H2O", ambient="1 bar"))
    assert sheet.table["tag"].tolist() == ["007", "008", "009", "010"]
    assert sheet.values["pressure"].dropna().tolist() == [1e6] * 3 and sheet.values["quality"][1] == 0.9
    assert sheet.faults.notna().tolist() == [False, False, True, False] and "'l.5'" in sheet.faults[2]
    assert sheet.on_line.tolist() == [False, False, False, True]


def test_observations_are_a_sheet_of_states_too(read):
    export = read("t_C,rho_liq_kg_m3,rho_vap_kg_m3\n100,958.35,0.59817\n").to_csv(index=False)
    sheet = read_states(export.encode(), Options())
    assert sheet.values[["temperature", "quality"]].to_numpy().tolist() == [[373.15, 0], [373.15, 1]]
    assert sheet.table["value"].tolist() == [958.35, 0.59817]


def test_a_sheet_of_states_keeps_every_row_in_its_place():
    content = "id,fluid,p_bar,t_C\n1.10,water,10,300\n1.2,air,10,300\n1.3,water,10,300,5\nMean,,10,300\n"
    sheet = read_states(content.encode(), Options(fluid="water"))
    assert sheet.faults.dropna().tolist() == [
        "it is not water",
        "it has 5 cells, but the header has 4",
    ]
    assert sheet.values["pressure"].notna().tolist() == [True, False, False, True]
    assert sheet.text["id"][0] == "1.10" and sheet.headers == {"pressure": "p_bar", "temperature": "t_C"}


def test_temperature_and_pressure_alone_are_not_always_vapour_pressures(read):
    with pytest.raises(InputError, match="far from vapour pressures"):
        read("t_C,p_bar\n20,100\n300,10\n")
    frame = read("Sublimation and vapour pressure\nT_K,p_Pa\n260,195.8\n280,991.8\n")
    assert frame["boundary"].tolist() == ["sublimation", "saturation"]


def test_a_webbook_isochore_inside_and_outside_the_dome(read, scored):
    header = "Temperature (K)\tPressure (MPa)\tQuality (l+v)\tEnthalpy (l+v, kJ/kg)"
    header += "\tEnthalpy (l, kJ/kg)\tEnthalpy (v, kJ/kg)"
    rows = ["400\t0.24577\t0.1\t751.23\t532.95\t2715.7", "600\t1\tundefined\t3109.0\t3109.0\t3109.0"]
    assert scored(read("\n".join([header, *rows]))) == {"enthalpy": 4}


@pytest.mark.parametrize(("pressure", "phase"), [("1.018", "liquid"), ("1.010", "vapour")])
def test_a_row_just_beside_the_line_keeps_its_side(read, water, pressure, phase):
    density = water("D", T=373.15, P=float(pressure) * 1e5)
    assert read(f"t_C,p_bar,rho_kg_m3\n100.00,{pressure},{density}\n")["phase"].item() == phase


@pytest.mark.parametrize(("last", "phase"), [("958.35", "liquid"), ("0.5976", "vapour")])
def test_the_boiling_point_closes_a_table_of_the_liquid_at_one_atmosphere(read, scored, last, phase):
    frame = read(f"t [°C],rho [kg/m3]\n20,998.21\n60,983.20\n100,{last}\n", pressure="1 atm")
    assert scored(frame) == {"density": 3} and frame["phase"].iloc[-1] == phase


def test_an_explicit_scale_is_never_ignored(read):
    with pytest.raises(InputError, match="need one scale"):
        read("T68_K,p_bar,h_kJ_kg\n573,10,3051.6\n", temperature_scale="ITS-90")


@pytest.mark.parametrize("columns", ["t [{}],u(t) [%]\n{},1", "t [{}],remark\n{} ± 1%,x"])
def test_per_cent_of_a_temperature_needs_an_absolute_unit(read, columns):
    content = "rho_kg_m3," + columns.replace("\n", "\n998.2,")
    assert read(content.format("K", 300), pressure="1 bar")["temperature_uncertainty"].item() == pytest.approx(3)
    with pytest.raises(InputError, match="not absolute"):
        read(content.format("°C", 20), pressure="1 bar")
    assert "temperature_uncertainty" not in read(content.format("°C", 20), pressure="1 bar", skip_bad_cells=True)


def test_uncertainties_are_kept_as_stated_and_brought_to_one_level(read):
    frame = read("T_K,u(T) (k=1),p_bar,u(p),rho_kg_m3,U(rho) (k=2)\n300,0.01,1,0.002,996.56,0.05\n")
    names = ["temperature_uncertainty", "pressure_uncertainty", "tolerance"]
    assert frame[names].iloc[0].tolist() == pytest.approx([0.01, 200, 0.05])
    assert [expanded_uncertainty(frame, name).item() for name in names] == pytest.approx([0.02, 200, 0.05])


@pytest.mark.parametrize(
    ("columns", "cells", "counts"),
    [
        ("Pr_liq", "1.753", {"density": 2, "prandtl": 1}),
        ("Pr", "1.753", {"density": 2}),
        ("surface tension", "58.9", {"density": 2}),
    ],
)
def test_a_doubt_about_a_secondary_quantity_does_not_stop_the_rest(read, scored, columns, cells, counts):
    assert scored(read(f"t_C,rho_liq_kg_m3,rho_vap_kg_m3,{columns}\n100,958.35,0.59817,{cells}\n")) == counts


def test_a_reduced_pressure_is_no_prandtl_number(read, scored):
    assert scored(read("t_C,p_bar,Pr,rho_kg_m3\n20,1,0.004532,998.21\n20,100,0.4532,1002.7\n")) == {"density": 2}


def test_one_column_is_a_sheet_of_states_beside_a_temperature():
    sheet = read_states(b"p [bar]\n250\n1\n", Options(fluid="water", temperature="550 C"))
    assert sheet.values[["pressure", "temperature"]].to_numpy().tolist() == [[250e5, 823.15], [1e5, 823.15]]
