import pytest
from scipy import constants

from rahmentafel.schemas import QUANTITIES, UNIT_SYSTEMS, InputError, find_unit, to_si
from rahmentafel.schemas.units import lookup_unit

WATER = 0.018015268
POUND_MOLE = 1e3 * constants.lb * WATER


@pytest.mark.parametrize(
    ("unit", "quantity", "expected"),
    [
        ("mbar", "pressure", 100),
        ("MBAR", "pressure", 100),
        ("Mpa", "pressure", 1e6),
        ("MN/m²", "pressure", 1e6),
        ("lb/in2", "pressure", constants.psi),
        ("mm Hg", "pressure", 133.3224),
        ("lb-mole/ft3", "density", POUND_MOLE / constants.foot**3),
        ("kg m^-3", "density", 1),
        ("kg-1 m3", "specific_volume", 1),
        ("ml/g", "specific_volume", 1e-3),
        ("kcal/mol", "enthalpy", 1e3 * constants.calorie_IT / WATER),
        ("Btu/lb-mole*R", "cp", constants.Btu_IT * 1.8 / POUND_MOLE),
        ("J K-1 mol-1", "cp", 1 / WATER),
        ("mph", "speed_of_sound", constants.mph),
        ("F/psia", "joule_thomson", 1 / 1.8 / constants.psi),
        ("C/torr", "joule_thomson", 1 / constants.torr),
        ("k_mpa", "joule_thomson", 1e-6),
        ("lbm/ft*s", "viscosity", constants.lb / constants.foot),
        ("mpas", "viscosity", 1e-3),
        ("µN·s/m²", "viscosity", 1e-6),
        ("W/mK", "thermal_conductivity", 1),
        ("mw_m_k", "thermal_conductivity", 1e-3),
        ("cal/(cm s °C)", "thermal_conductivity", 100 * constants.calorie_IT),
        ("kcal/h mK", "thermal_conductivity", constants.calorie_IT / 3.6),
        ("kcal/mh°C", "thermal_conductivity", constants.calorie_IT / 3.6),
        ("Mg/m3", "density", 1e3),
        ("t/m³", "density", 1e3),
        ("m^3/Mg", "specific_volume", 1e-3),
        ("poises", "viscosity", 0.1),
        ("Centipoises", "viscosity", 1e-3),
        *[(unit, "surface_tension", 1e-3) for unit in ("mN/m", "mn_m", "mN m⁻¹", "dynes/cm", "mJ/m2", "erg/cm²")],
        ("lbf/in", "surface_tension", constants.lbf / constants.inch),
        *[(unit, "isobaric_expansivity", 1) for unit in ("1/K", "K-1", "1/°C", "/K", "1_K", "(1/K)", "per K")],
        ("1/°R", "isobaric_expansivity", 1.8),
        *[(unit, "isothermal_compressibility", 1e-6) for unit in ("1/MPa", "MPa⁻¹", "1/mpa", "mm2/N")],
        ("1/psia", "isothermal_compressibility", 1 / constants.psi),
        *[(unit, "kinematic_viscosity", 1e-6) for unit in ("cSt", "centistokes", "mm2/s", "mm² s⁻¹")],
        ("St", "kinematic_viscosity", 1e-4),
        ("ft2/hr", "thermal_diffusivity", constants.foot**2 / 3600),
        ("kJ/mol", "gibbs_energy", 1e3 / WATER),
    ],
)
def test_a_compound_is_worked_out_from_its_symbols(unit, quantity, expected):
    assert to_si(1, unit, quantity, "water") == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("unit", "quantity"),
    [
        *[(unit, "pressure") for unit in ("Mbar", "mPa", "K/Pa", "bar-1", "1/bar", "MPa⁻¹", "/Pa", "Pa2")],
        *[(unit, "temperature") for unit in ("K-1", "K⁻¹", "1/K", "/K", "°C^-1", "mK", "")],
        *[(unit, "viscosity") for unit in ("MPa s", "Pa/s", "Pa s-1", "mm2/s")],
        *[(unit, "density") for unit in ("kg-1 m3", "kg/m-3", "m3/kg")],
        *[(unit, "density") for unit in ("mg/m3", "MG/M3", "mg/L")],
        *[(unit, "isobaric_expansivity") for unit in ("K", "°C", "1 K", "1")],
        *[(unit, "isothermal_compressibility") for unit in ("MPa", "1 bar", "1/mPa")],
        ("MN/m", "surface_tension"),
        ("m/s", "kinematic_viscosity"),
        ("mJ/kg", "enthalpy"),
        ("MW/(m K)", "thermal_conductivity"),
        ("m-1 s", "speed_of_sound"),
    ],
)
def test_prefixes_and_exponents_count(unit, quantity):
    with pytest.raises(InputError, match="is not a unit"):
        find_unit(unit, quantity)


@pytest.mark.parametrize("spell", [str, str.lower, lambda unit: unit.replace("/", "_").replace(" ", "")])
def test_no_unit_is_taken_for_one_of_another_dimension(spell):
    units = {pair for system in UNIT_SYSTEMS.values() for pair in system.items()}
    units |= {("enthalpy", "kJ/kmol"), ("cp", "J/kg K"), ("cp", "J/mol K"), ("pressure", "hPa"), ("density", "g/cm3")}
    for quantity, unit in units - {("joule_thomson", "K/bar"), ("joule_thomson", "K/Pa")}:  # K_bar may be kbar
        fitting = {about.unit for name, about in QUANTITIES.items() if lookup_unit(spell(unit), name)}
        assert fitting == {QUANTITIES[quantity].unit}, unit
