"""Finding the table: headers of several rows, aligned text, grids and sections."""

import io

import numpy as np
import pandas as pd
import pytest

from rahmentafel import validation
from rahmentafel.schemas import InputError

pytestmark = pytest.mark.slow

SATURATED = "100,101.42,0.0010435,1.6718,419.17,2256.4,2675.6\n200,1554.9,0.0011565,0.12721,852.27,1939.7,2792.0\n"
TEXTBOOK_HEADERS = {
    "names, units and symbols": ',,"Specific volume, m3/kg",,"Enthalpy, kJ/kg",,\n'
    '"Temp., T °C","Sat. press., Psat kPa","Sat. liquid, vf","Sat. vapor, vg","Sat. liquid, hf","Evap., hfg",'
    '"Sat. vapor, hg"',
    "five rows": "Table A-2,,,,,,\n,,Specific Volume,,Enthalpy,,\n,,m3/kg,,kJ/kg,,\n,,Sat.,Sat.,Sat.,,Sat.\n"
    "Temp.,Press.,Liquid,Vapor,Liquid,Evap.,Vapor\n°C,kPa,vf,vg,hf,hfg,hg",
    "phases below": "Temperature,Pressure,Volume,,Enthalpy,,\n,,Liquid,Vapour,Liquid,Evaporation,Vapour\n"
    "°C,kPa,m3/kg,m3/kg,kJ/kg,kJ/kg,kJ/kg",
    "units once": "T,p,Volume,,Enthalpy,,\n,,Liquid phase,Vapour phase,Liquid,Evap.,Vapour\n"
    "°C,kPa,m3/kg,,kJ/kg,kJ/kg,kJ/kg",
    "water and steam": "t (°C),p (kPa),Volume of water (m3/kg),Volume of steam (m3/kg),Enthalpy of water (kJ/kg),"
    "Latent heat (kJ/kg),Enthalpy of steam (kJ/kg)",
    "words": "T (°C),P (kPa),Specific Volume Liquid (m^3/kg),Specific Volume Vapor (m^3/kg),Enthalpy Liquid (kJ/kg),"
    "Enthalpy of Vaporization (kJ/kg),Enthalpy Vapor (kJ/kg)",
    "primes": "t,p,v′,v″,h',r,h\"\n°C,kPa,m³/kg,m³/kg,kJ/kg,kJ/kg,kJ/kg",
    "letters": "Tsat_C,P_kPa,vL_m3_kg,vV_m3_kg,h_l_kJ_kg,Δh_kJ_kg,h_v_kJ_kg",
    "markup": "$t$ [°C],$p_{sat}$ [kPa],v<sub>f</sub> [m3/kg],v<sub>g</sub> [m3/kg],$h_f$ [kJ/kg],$h_{fg}$ [kJ/kg],"
    "$h_g$ [kJ/kg]",
}


@pytest.mark.parametrize("name", TEXTBOOK_HEADERS)
def test_textbook_tables(read, scored, name):
    counts = scored(read(f"{TEXTBOOK_HEADERS[name]}\n{SATURATED}"))
    assert counts == {"vapour_pressure": 2, "specific_volume": 4, "enthalpy": 4, "latent_heat": 2}


@pytest.mark.parametrize("above", [",Liquid,,,Vapour,,", ",,Liquid,,,Vapour,", ",Liquid,Liquid,Liquid,Gas,Gas,Gas"])
def test_a_phase_stands_over_its_columns(read, scored, above):
    names = "t [°C]" + ",rho [kg/m3],h [kJ/kg],s [kJ/(kg K)]" * 2
    frame = read(f"{above}\n{names}\n100,958.35,419.17,1.3072,0.59817,2675.6,7.3541\n")
    assert scored(frame) == {"density": 2, "enthalpy": 2, "entropy": 2}


def test_a_phase_does_not_reach_past_its_columns(read):
    with pytest.raises(InputError, match=r"'cp .* needs a pressure"):
        read(",Liquid,Vapour,\nt [°C],h [kJ/kg],h [kJ/kg],cp [kJ/kg/K]\n100,419.17,2675.6,4.216\n")


DENSITIES = [[293.15, 1e5, 998.21], [293.15, 1e6, 998.62], [473.15, 1e5, 0.46031], [473.15, 1e6, 4.8539]]
BY_ROWS = "20,998.21,998.62\n200,0.46031,4.8539\n"
BY_COLUMNS = "1,998.21,0.46031\n10,998.62,4.8539\n"
SAME_STATES = {
    "grid": f"Table 3. Density of water and steam, kg/m³, from the 1995 standard\nt (°C),1 bar,1 MPa\n{BY_ROWS}",
    "grid the other way": f"# rho [kg/m3]\np [bar],20 °C,t = 200 °C\n{BY_COLUMNS}",
    "corner": f"Density [kg/m3]\nt [°C] \\ p [MPa],0.1,1\n{BY_ROWS}",
    "corner with slashes": f"Density [kg/m3]\np/bar / T/K,293.15,473.15\n{BY_COLUMNS}",
    "axis above": f"Density in kg/m3\n,Pressure (bar),\nt (°C),1,10\n{BY_ROWS}",
    "axis beside": f"Density in kg/m3\nt (°C),Pressure (bar),\n,1,10\n{BY_ROWS}",
    "axis on its row": f"Density in kg/m3\np (bar),1,10\nt (°C),,\n{BY_ROWS}",
    "name above": f",Density [kg/m3],\nt (°C),1 bar,10 bar\n{BY_ROWS}",
    "name below": f",p = 1 bar,p = 10 bar\nt (°C),rho [kg/m3],rho [kg/m3]\n{BY_ROWS}",
    "in each header": f"t_C,rho_kg_m3 at 1 bar,rho (10 bar) [kg/m3]\n{BY_ROWS}",
    "aligned grid": "Density, kg/m3\nt (°C)   1 bar     10 bar\n20       998.21    998.62\n200      0.46031   4.8539\n",
    "aligned corner": "Density, kg/m3\nt/°C\\p/bar  1  10\n20  998.21  998.62\n200  0.46031  4.8539\n",
    "sections": "t [°C],rho [kg/m3]\np = 1 bar,\n20,998.21\n200,0.46031\np = 1 MPa,\n20,998.62\n200,4.8539\n",
    "sections in comments": "# T/K = 293.15\np_bar rho_kg_m3\n1 998.21\n10 998.62\n\n# T/K = 473.15\np_bar rho_kg_m3\n"
    "1 0.46031\n10 4.8539\n",
    "numpy": "# T[K] p[bar] rho[kg/m3]\n293.15,1,998.21\n293.15,10,998.62\n473.15,1,0.46031\n473.15,10,4.8539\n",
    "single spaces": "t (°C) p (bar) rho (kg m-3)\n20 1 998.21\n20 10 998.62\n200 1 0.46031\n200 10 4.8539\n",
    "aligned with gaps": "  t     p   w     rho      remark\n  °C    bar m/s   kg/m3\n  -------------------\n"
    "  20    1   -     998.21   first run\n  20    10        998.62\n"
    "  200   1         0.46031\n  200   10        4.8539\n",
    "aligned blocks": "t_C   rho_kg_m3\n      P = 0.1 MPa (99.61)\n20    998.21 # twice\n200   0.46031\n"
    "      P = 1 MPa (179.88)\n20    998.62\n200   4.8539\n",
    "side by side": "t_C,p_bar,rho_kg_m3,,t_C.1,p_bar.1,rho [kg/m3].1\n20,1,998.21,,20,10,998.62\n"
    "200,1,0.46031,,200,10,4.8539\n",
    "two hashes": "# # t[C] p[bar] rho[kg/m3]\n20 1 998.21\n20 10 998.62\n200 1 0.46031\n200 10 4.8539\n",
    "markdown": "| t [°C] | p [bar] | rho [kg/m3] |\n|---|---:|---|\n| 20 | 1 | 998.21 |\n| 20 | 10 | 998.62 |\n"
    "| 200 | 1 | 0.46031 |\n| 200 | 10 | 4.8539 |\n",
}


def states(frame):
    return np.array(sorted(frame[["temperature", "pressure", "value"]].to_numpy().tolist()))


@pytest.mark.parametrize("name", SAME_STATES)
def test_every_layout_gives_the_same_states(read, name):
    assert states(read(SAME_STATES[name])) == pytest.approx(np.array(DENSITIES))


def test_a_cell_of_a_grid_keeps_its_place(read):
    frame = read(SAME_STATES["corner"])
    assert frame[["line", "field", "printed"]].to_numpy().tolist()[1:3] == [[3, 3, "998.62"], [4, 2, "0.46031"]]


def test_blocks_of_a_table_of_superheated_steam(read, scored):
    frame = read(
        "T,v,h,v,h\n°C,m3/kg,kJ/kg,m3/kg,kJ/kg\n,P = 0.1 MPa (99.61°C),,P = 1 MPa (179.88°C),\n"
        "Sat.,1.6941,2675.0,0.19437,2777.1\n150,1.9367,2776.6,,\n300,2.6389,3074.5,0.25799,3051.6\n"
        ",P = 5 MPa,,,\n300,0.04535,2925.7,,\n"
    )
    assert scored(frame) == {"specific_volume": 6, "enthalpy": 6}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"t (°C),1 bar,10 bar\n{BY_ROWS}", {"values": "density [kg/m3]"}),
        (f"rho [kg/m3]\nt (°C),1,10\n{BY_ROWS}", {"across": "pressure [bar]"}),
        ("20;1;998,21\n20;10;998,62\n200;1;0,46031\n200;10;4,8539", {1: "t [°C]", 2: "p [bar]", 3: "rho [kg/m3]"}),
        ("% run 4\n20 1 998.21\n20 10 998.62\n200 1 0.46031\n200 10 4.8539", {1: "t_C", 2: "p_bar", 3: "rho_kg_m3"}),
        ("f,g,n\n20,1,998.21\n20,10,998.62\n200,1,0.46031\n200,10,4.8539", {1: "t_C", "g": "p_bar", 3: "rho_kg_m3"}),
    ],
)
def test_what_a_file_does_not_say_is_asked_and_can_be_told(read, content, options):
    with pytest.raises(InputError, match="--column"):
        read(content)
    assert states(read(content, columns=options)) == pytest.approx(np.array(DENSITIES))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("t_C,p_bar,rho_kg_m3\n20,1,998.2\nt_C,p_MPa,rho_kg_m3\n20,1,998.6\n", "Row 3 is the header of another table"),
        ("t_C,rho_kg_m3\np = 1 bar\n20,998.2\nsecond run at 500 bar\n20,1019.9\n", "Row 4 seems to start a section"),
        ("t_C p_bar rho_kg_m3 w_m_s\n20 1 998.2 1482\n40 1 1529\n", "Row 3 has 3 cells"),
        (f"Density [kg/m3], IFC-67 minus IF97\nt (°C),1 bar,10 bar\n{BY_ROWS}", "no title says"),
        ("t_C,p_bar,rho_kg_m3,rho_kg_m3\n20,1,998.2,789.4\n", "both give density"),
    ],
)
def test_skipping_bad_cells_does_not_settle_a_layout(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, skip_bad_cells=True)


def test_frames_open_files_and_parquet(read):
    long = pd.DataFrame(DENSITIES, columns=["T [K]", "p [Pa]", "rho [kg/m3]"])
    wide = long.pivot(index="T [K]", columns="p [Pa]")
    sources = [
        long,
        wide,
        long.set_index(["T [K]", "p [Pa]"]).to_parquet(),
        long.astype("float32").to_parquet(),
        io.StringIO(long.to_csv()),
        long.to_json(orient="records"),
        io.BytesIO(long.to_csv(sep=";", decimal=",").encode("utf-16")),
    ]
    for source in sources:
        assert states(read(source)).tolist() == DENSITIES
    with pytest.raises(InputError, match="A list cannot be read"):
        validation.read_measurements(DENSITIES, "water")


def test_width_is_limited_but_padding_does_not_count(read):
    assert len(read("T_K,p_bar" + "," * 5000 + "\n300,0.035" + "," * 5000)) == 1
    with pytest.raises(InputError, match="limit is 1,000"):
        read("T_K,p_bar" + ",note" * 5000 + "\n300,0.035")


def test_released_names_keep_their_module():
    assert {"Column", "Grid", "NumberedRow"} <= set(vars(validation.measurements.grids))
