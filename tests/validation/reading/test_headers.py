"""Headers and cells: names, qualifiers, powers of ten, units and uncertainties."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.validation.measurements.headers import parse_header

pytestmark = pytest.mark.slow

MOLAR_MASS = 0.018015268


@pytest.mark.parametrize(
    ("header", "cell", "value"),
    [
        ("η / 10⁻⁶ Pa·s", "853.7", 853.7e-6),
        ("eta (1e-3 Pa s)", "0.8537", 853.7e-6),
        ("10^6 η / (Pa s)", "853.7", 853.7e-6),
        ("μ × 10^6 (N·s/m²)", "853.7", 853.7e-6),
        ("μ × 10^-6 (Pa s)", "853.7", 853.7e-6),
        ("Viscosity (×10-4 kg/m s)", "8.537", 853.7e-6),
        ("k·10³, W/(m K)", "609.5", 0.6095),
        ("v*1000 [m3/kg]", "1.0035", 1.0035e-3),
        ("1000 v [m3/kg]", "1.0035", 1.0035e-3),
        ("rho / 10^3 kg m^-3", "0.99656", 996.56),
        ("eta [Pa s]", "8.537 × 10⁻⁴", 853.7e-6),
        ("eta [Pa s]", "8.537D-04", 853.7e-6),
        ("eta [Pa s]", "8.537x10^-4", 853.7e-6),
    ],
)
def test_powers_of_ten(read, header, cell, value):
    assert read(f"T_K\tp_bar\t{header}\n300\t1\t{cell}\n")["value"].item() == pytest.approx(value)


@pytest.mark.parametrize(
    ("cell", "value", "tolerance"),
    [
        ("996.56(2)", 996.56, 0.02),
        ("996,560(15)", 996.56, 0.015),
        ("996(3)", 996, 3),
        ("996.5(1.2)", 996.5, 1.2),
        ("9.9656(2)e2", 996.56, 0.02),
        ("996.56 ± 0.02", 996.56, 0.02),
        ("996,56+/-0,02", 996.56, 0.02),
        ("(9.9656 ± 0.0002)e+02", 996.56, 0.02),
        ("1000 ± 0.1 %", 1000, 1),
    ],
)
def test_an_uncertainty_in_the_cell(read, cell, value, tolerance):
    frame = read(f"T_K;p_bar;rho_kg_m3\n300{',15' if ',' in cell else ''};1;{cell}\n")
    assert frame[["value", "tolerance"]].iloc[0].tolist() == pytest.approx([value, tolerance])


@pytest.mark.parametrize(
    "cell", ["996.56(", "(996.56)", "996 (45.8)", "99 6", "5%", "996 ± -1", "<996", "1e999", "996-997"]
)
def test_a_doubtful_cell_is_no_number(read, cell):
    with pytest.raises(InputError, match="row 2"):
        read(f"T_K;p_bar;h_kJ_kg\n300;1;{cell}\n")


@pytest.mark.parametrize(
    "content",
    [
        "t [°C],u(T) [K],p [MPa],u(p) [kPa],rho [kg/m3],U(rho) (k=2)\n20,0.01,1,2,1000,0.5",
        "t [°C],u(T)/mK,p [MPa],p_err [bar],rho [kg/m3],Density std. dev.\n20,10,1,0.02,1000,0.5",
        "t [°C],±,p [MPa],±,rho [kg/m3],±\n20,0.01,1,0.002,1000,0.5",
        "t [°C],p [MPa],rho [kg/m3],u_T,u_p [%],100 u_r(rho)\n20,1,1000,0.01,0.2,0.05",
        "t [°C],p [MPa],rho [kg/m3],U (95 %)\n20.00(1),1.000 ± 0.002,1000,0.05%",
    ],
)
def test_uncertainties_of_the_coordinates_and_the_value(read, content):
    found = read(content)[["temperature_uncertainty", "pressure_uncertainty", "tolerance"]]
    assert found.iloc[0].tolist() == pytest.approx([0.01, 2000, 0.5])


@pytest.mark.parametrize(
    "header", ["p [psig]", "p_gauge [psi]", "Pressure, psi (g)", "Gauge pressure (psi)", "P_psi_g"]
)
def test_a_gauge_pressure_needs_the_ambient_one(read, header):
    content = f"T_K\t{header}\trho_kg_m3\n300\t-2\t996.5\n"
    with pytest.raises(InputError, match="--ambient"):
        read(content)
    assert read(content, ambient="1 atm")["pressure"].item() == pytest.approx(101325 - 2 * constants.psi)


@pytest.mark.parametrize(
    ("header", "scale"),
    [("t68 [°C]", "IPTS-68"), ("T_48/K", "IPTS-48"), ("T (IPTS-68) in K", "IPTS-68"), ("T₉₀ / K", "ITS-90")],
)
def test_a_scale_in_the_header(read, header, scale):
    assert read(f"{header},p_bar,rho_kg_m3\n300,200,996\n")["temperature_scale"].item() == scale


@pytest.mark.parametrize(
    "header",
    [
        *("1/T [1/K]", "T-1 [K-1]", "T-Tsat [K]", "p-ps [bar]", "Δp [bar]", "Pressure drop (bar)", "p_g [bar]", "ln p"),
        *("Cp° (J/mol K)", "cp0 [kJ/kg/K]", "rho_calc [kg/m3]", "sfg (kJ/kg K)", "h''-h' [kJ/kg]", "k_T", "v [m/s]"),
        *("Enthalpy flow (kJ/kg/h)", "W (lb/hr)", "density difference [kg/m3]", "Critical pressure (bar)"),
    ],
)
def test_a_lookalike_is_not_one_of_our_quantities(header):
    meaning = parse_header(header)
    assert meaning is None or not meaning.has_unit


@pytest.mark.parametrize(
    ("header", "quantity"),
    [
        ("σ [mN/m]", "surface_tension"),
        ("β / 10⁻³ K⁻¹", "isobaric_expansivity"),
        ("kappa_T [1/MPa]", "isothermal_compressibility"),
        ("g [kJ/kg]", "gibbs_energy"),
        ("Helmholtz free energy (J/mol)", "helmholtz_energy"),
        ("Viscosity [cSt]", "kinematic_viscosity"),
        ("a [mm2/s]", "thermal_diffusivity"),
        ("Pr_f", "prandtl"),
        ("lambda [kcal/h mK]", "thermal_conductivity"),
        ("absolute viscosity (poises)", "viscosity"),
        ("rho [Mg/m3]", "density"),
        ("Throttle Pressure (psia)", "pressure"),
        ("Main Steam Temperature (°F)", "temperature"),
    ],
)
def test_ordinary_spellings(header, quantity):
    meaning = parse_header(header)
    assert (meaning.quantity, meaning.has_unit, meaning.factor) == (quantity, True, 1e-3 if "10" in header else 1)


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        *[("u(rho) (k=1)", 1), ("standard uncertainty", 1), ("rho, kg/m3_std", 1), ("U (k = 2)", 2), ("U95", 2)],
        *[("Expanded uncertainty (95 %)", 2), ("rho_err (2σ)", 2), ("U (k=1.96)", 1.96), ("U 99 %", 2.576)],
        ("u(rho)", None),
    ],
)
def test_coverage_factors(header, factor):
    meaning = parse_header(header)
    assert (meaning.is_uncertainty, meaning.relative, meaning.coverage_factor) == (True, None, factor)


@pytest.mark.parametrize("cell", ["0.996 556", "0,996 556", "0.996\u2009556"])
def test_decimals_in_groups(read, cell):
    assert read(f"T_K;p_bar;rho_g_cm3\n300;1;{cell}\n")["value"].item() == pytest.approx(996.556)


@pytest.mark.parametrize("name", QUANTITIES)
def test_every_quantity_is_known_by_its_name_and_its_label(name):
    for spelling in (name, QUANTITIES[name].label):
        meaning = parse_header(f"{spelling} [{QUANTITIES[name].unit}]")
        assert (meaning.quantity, meaning.has_unit) == (name, True)


THERMOCHEMICAL_BTU = constants.Btu_th
POUND_MOLE = 1e3 * constants.lb * MOLAR_MASS
WEBBOOK_UNITS = {
    "density": [
        ("mol/l", "l/mol", 1e3 * MOLAR_MASS),
        ("mol/m3", "m3/mol", MOLAR_MASS),
        ("g/ml", "ml/g", 1e3),
        ("kg/m3", "m3/kg", 1),
        ("lb-mole/ft3", "ft3/lb-mole", POUND_MOLE / constants.foot**3),
        ("lbm/ft3", "ft3/lbm", constants.lb / constants.foot**3),
    ],
    "energy": [
        ("kJ/mol", "J/mol*K", 1e3 / MOLAR_MASS, 1 / MOLAR_MASS),
        ("kJ/kg", "J/g*K", 1e3, 1e3),
        ("kcal/mol", "cal/mol*K", 4184 / MOLAR_MASS, 4.184 / MOLAR_MASS),
        ("kcal/g", "cal/g*K", 4184e3, 4184),
        ("Btu/lb-mole", "Btu/lb-mole*R", THERMOCHEMICAL_BTU / POUND_MOLE, 1.8 * THERMOCHEMICAL_BTU / POUND_MOLE),
        ("Btu/lbm", "Btu/lbm*R", THERMOCHEMICAL_BTU / constants.lb, 4184),
    ],
    "temperature": [("K", 1, 0), ("C", 1, 273.15), ("F", 1.8, 459.67), ("R", 1.8, 0)],
    "pressure": [("MPa", 1e6), ("bar", 1e5), ("atm", 101325), ("torr", constants.torr), ("psia", constants.psi)],
    "speed": [("m/s", 1), ("ft/s", constants.foot), ("mph", constants.mph)],
    "viscosity": [("uPa*s", 1e-6), ("Pa*s", 1), ("cP", 1e-3), ("lbm/ft*s", constants.lb / constants.foot)],
}


@pytest.mark.parametrize("choice", range(6))
@pytest.mark.parametrize("sides", [[""], ["l, ", "v, "]])
def test_webbook_downloads_in_every_unit(read, water, scored, choice, sides):
    density, energy, degree, pressure, speed, viscosity = (
        units[choice % len(units)] for units in WEBBOOK_UNITS.values()
    )
    cells = {
        f"Temperature ({degree[0]})": 400 * degree[1] - degree[2],
        f"Pressure ({pressure[0]})": water("P", T=400, Q=0) / pressure[1],
    }
    for quality, side in enumerate(sides):
        at = {"T": 400, "Q": quality}
        cells |= {
            f"Density ({side}{density[0]})": water("D", **at) / density[2],
            f"Volume ({side}{density[1]})": density[2] / water("D", **at),
            f"Internal Energy ({side}{energy[0]})": water("U", **at) / energy[2],
            f"Entropy ({side}{energy[1]})": water("S", **at) / energy[3],
            f"Cv ({side}{energy[1]})": "undefined",
            f"Sound Spd. ({side}{speed[0]})": water("A", **at) / speed[1],
            f"Joule-Thomson ({side}{degree[0]}/{pressure[0]})": water("d(T)/d(P)|H", **at) * degree[1] * pressure[1],
            f"Viscosity ({side}{viscosity[0]})": water("V", **at) / viscosity[1],
            f"Therm. Cond. ({side}W/m*K)": water("L", **at),
        }
    cells |= {"Surf. Tension (l, N/m)": 0.0535779} if sides[0] else {"Phase": "liquid"}
    frame = read("\t".join(cells) + "\n" + "\t".join(map(str, cells.values())))
    assert sum(scored(frame, 1e-3).values()) == (18 if sides[0] else 8)


PIECES = [
    *"Tpvhsux/()[]_-^,.'″±%×=@# \n1032",
    "rho",
    "10^",
    "kg/m3",
    "bar",
    "°C",
    "sat",
    "liq",
    "gauge",
    "68",
    "e-",
    "at ",
]
NOISE = st.lists(st.sampled_from(PIECES) | st.characters(exclude_categories=["Cs"]), max_size=9).map("".join)


@given(st.lists(NOISE, min_size=5, max_size=5), st.sampled_from("\t; "), st.booleans())
def test_no_header_or_cell_gives_a_traceback(read, noise, separator, skip):
    rows = [["T_K", "p_bar", "rho_kg_m3", noise[0]], ["300", "1", "996.5", noise[1]], ["310", *noise[2:]]]
    for table in (rows, [noise[:4], *rows[1:]]):
        try:
            frame = read("\n".join(map(separator.join, table)), skip_bad_cells=skip)
        except InputError:
            continue
        assert (frame["temperature"] > 0).all()
