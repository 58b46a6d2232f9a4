"""Forms beside the usual ones, which must be read rightly or stop."""

import io

import openpyxl
import pytest

from rahmentafel.schemas import InputError

pytestmark = pytest.mark.slow

GRID = "t (°C),1 bar,10 bar\n"


@pytest.mark.parametrize("title", ["Enthalpy (kJ/kg)", "Table 2. Enthalpy", "Density (g/cm3)"])
@pytest.mark.parametrize("header", [GRID, ""])
def test_a_second_grid_is_not_read_under_the_title_of_the_first(read, title, header):
    first = f"Density (kg/m3)\n{GRID}20,998.21,998.62\n\n"
    with pytest.raises(InputError, match="Row 5 is the title of another table"):
        read(f"{first}{title}\n{header}60,251.25,252.0\n")
    assert len(read(f"{first}Density (kg/m3) (continued)\n{header}60,983.2,983.59\n{title}\n")) == 4


def test_tables_side_by_side_are_all_read_unless_one_is_left_out(read, scored):
    content = "t [°C],p [bar],rho [kg/m3],,t [°C],p [bar],w [m/s]\n20,1,998.21,,80,1,1554.4\n"
    assert scored(read(content)) == {"density": 1, "speed_of_sound": 1}
    assert scored(read(content, columns=dict.fromkeys("567", "ignore"))) == {"density": 1}


@pytest.mark.parametrize("header", ["p_rel [bar]", "Overpressure [bar]", "Pression relative (bar)"])
def test_other_names_of_a_gauge_pressure(read, scored, header):
    assert scored(read(f"t [°C],{header},rho [kg/m3]\n300,9,3.876\n", ambient="1 bar")) == {"density": 1}


def test_a_title_that_speaks_of_gauge_pressures_raises_the_question(read):
    table = "t [°C],p [bar],rho [kg/m3]\n300,9,3.876\n"
    with pytest.raises(InputError, match="may be a gauge pressure"):
        read(f"All pressures are gauge\n{table}")
    told = read(f"All pressures are gauge\n{table}", columns={"p [bar]": "absolute pressure"})
    assert told["pressure"].item() == read(f"Pressure gauge no. 4\n{table}")["pressure"].item() == 9e5


def test_a_header_that_is_merged_downwards_in_a_table_off_the_corner(read, scored):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["t", "Liquid", "Vapour"], [None, "h", "h"], ["°C", "kJ/kg", "kJ/kg"], [100, 419.17, 2675.6]):
        book.active.append([None, *row])
    book.active.append([None, "Mean", 419.17, 2675.6])
    book.active.merge_cells("B1:B2")
    book.save(saved)
    assert scored(read(saved.getvalue())) == {"enthalpy": 2}


def test_a_rule_under_the_header_is_no_row(read, scored):
    content = "T [K]    p [MPa]    rho [kg/m3]\n-----    -------    -----------\n293.15   1          998.62\n"
    assert scored(read(content)) == {"density": 1}


@pytest.mark.parametrize(
    ("rows", "n"),
    [
        ("Sat.,2777.1\n300,3051.6", 2),
        ("Sat.,762.52\n100,419.84", 2),
        ("100,419.84\nSat.,762.52\nSat.,2777.1\n300,3051.6", 2),
    ],
)
def test_a_row_marked_sat_has_the_phase_of_its_table(read, scored, rows, n):
    frame = read(f"t [°C],h [kJ/kg]\np = 10 bar = 1.0 MPa (Tsat = 179.88 °C)\n{rows}\n")
    assert scored(frame) == {"enthalpy": n}


def test_saturated_columns_beside_single_phase_rows_do_not_stop_the_file(read, scored):
    frame = read("t [°C],p [bar],h [kJ/kg],hg [kJ/kg],hfg [kJ/kg]\n300,10,3051.6,2777.1,2014.6\n")
    assert scored(frame) == {"enthalpy": 1} and "Left out 'hfg [kJ/kg]'" in frame.attrs["notes"]


@pytest.mark.parametrize(
    "header",
    [
        "Température (°C);Pression (MPa);Masse volumique liquide (kg/m3);Enthalpie vapeur (kJ/kg)",
        "Temperatura (°C);Presión (MPa);Densidad líquido (kg/m3);Entalpía vapor (kJ/kg)",
        "t, °С;p, МПа;ρ', кг/м3;h'', кДж/кг",
    ],
)
def test_headers_in_other_languages(read, scored, header):
    frame = read(f"{header}\n100;0,10142;958,35;2675,6\n")
    assert scored(frame) == {"vapour_pressure": 1, "density": 1, "enthalpy": 1}


@pytest.mark.parametrize("label", ["Isobar", "Druck:", "Pressure p ="])
def test_sections_that_name_their_pressure_in_words(read, scored, label):
    frame = read(f"t [°C],rho [kg/m3]\n{label} 1 bar\n20,998.21\n{label} 100 bar\n20,1002.7\n")
    assert scored(frame, percent=0.01) == {"density": 2}


def test_one_pressure_for_all_rows_does_not_overrule_remarks_between_them(read):
    with pytest.raises(InputError, match="Row 3 seems to start a section"):
        read("t [°C],rho [kg/m3]\n20,998.21\nRun 2 at 100 bar\n20,1002.7\n", pressure="1 bar")


def test_a_grid_with_a_row_for_each_property(read, scored):
    grid = "Volume, m3/kg\nt [°C],,1 bar,10 bar\n300,v{},2.6389,0.25799\n300,h{},3074.5,3051.6\n"
    assert scored(read(grid.format(" [m3/kg]", " [kJ/kg]"))) == {"specific_volume": 2, "enthalpy": 2}
    with pytest.raises(InputError, match="'h' looks like enthalpy, but it has no unit"):
        read(grid.format("", ""))


def test_a_skeleton_table_with_tolerances_and_saturated_columns(read, scored):
    frame = read("Enthalpy, kJ/kg\nt [°C],1 bar,±,10 bar,±,Sat. vapour\n300,3074.5,4,3051.6,5,2749.6\n")
    assert scored(frame) == {"enthalpy": 3} and frame["tolerance"].dropna().tolist() == [4000, 5000]


def test_h_vap_is_asked_about_unless_another_enthalpy_shows_what_it_is(read):
    with pytest.raises(InputError, match="of the vapour or of vaporisation"):
        read("t [°C],rho_liq [kg/m3],rho_vap [kg/m3],h_vap [kJ/kg]\n100,958.35,0.59817,2256.4\n")


@pytest.mark.parametrize(("header", "first", "second"), [("Side", "liquid", "vapour"), ("Phase", "′", "″")])
def test_phases_are_known_by_their_cells(read, scored, header, first, second):
    frame = read(f"t [°C],p [bar],h [kJ/kg],{header}\n100,1.0142,419.17,{first}\n100,1.0142,2675.6,{second}\n")
    assert scored(frame) == {"enthalpy": 2}


def test_the_density_of_a_liquid_does_not_stand_in_for_the_pressure(read, scored):
    table = "t [°C],rho [kg/m3],cp [kJ/(kg K)]\n20,998,4.184\n"
    with pytest.raises(InputError, match="--pressure"):
        read(table)
    assert read(table, columns={"rho [kg/m3]": "coordinate"})["density"].item() == 998
    assert read(table.replace("998", "1050"))["density"].item() == 1050
    assert scored(read(table, pressure="1 atm")) == {"density": 1, "cp": 1}


def test_points_that_may_group_thousands_are_asked_about(read):
    table = "t [°C];p [kPa];rho [kg/m3]\n20;100;998\n60;5.000;985\n"
    with pytest.raises(InputError, match="--decimal"):
        read(table)
    assert read(table, decimal=",")["pressure"].tolist() == [1e5, 5e6]


def test_a_table_with_one_value_a_row(read, scored):
    frame = read("t [°C],p [bar],property,value,unit\n300,10,density,3.876,kg/m3\n300,10,enthalpy,3051.6,kJ/kg\n")
    assert scored(frame) == {"density": 1, "enthalpy": 1}
