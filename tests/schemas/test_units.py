import numpy as np
import pytest
from chemicals.temperature import T_converter
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from rahmentafel.schemas import SCALES, UNIT_SYSTEMS, InputError, convert_temperature, from_si, parse_value, to_si
from rahmentafel.schemas.files import atomic_path


@pytest.mark.parametrize(
    ("text", "quantity", "expected"),
    [
        ("1 psia", "pressure", constants.psi),
        ("1 ata", "pressure", constants.kgf * 1e4),
        ("1 kg/cm²", "pressure", 98066.5),
        ("1 Torr", "pressure", constants.torr),
        ("2,5mpa", "pressure", 2.5e6),
        ("−40 °F", "temperature", 233.15),
        ("550degC", "temperature", 823.15),
        ("1 kcal/kg", "enthalpy", constants.calorie_IT * 1e3),
        ("1 Btu/lb", "enthalpy", constants.Btu_IT / constants.lb),
        ("1 kJ·kg⁻¹·K⁻¹", "cp", 1e3),
        ("1 lb/ft3", "density", constants.lb / constants.foot**3),
        ("1 µPa s", "viscosity", 1e-6),
        ("1 mPas", "viscosity", 1e-3),
        ("1 Btu/(h ft °F)", "thermal_conductivity", constants.Btu_IT / 3600 / constants.foot * 1.8),
        ("-44.0098 cm3/mol", "second_virial", -1e-3),
    ],
)
def test_typed_values(text, quantity, expected):
    assert parse_value(text, quantity, "co2") == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("text", ["1", "1,000 bar", "1 mPa", "1 psig", "1 kg", "bar", "1.000,5 bar", "nan bar"])
def test_doubtful_values_are_refused(text):
    with pytest.raises(InputError):
        parse_value(text, "pressure")


@given(st.sampled_from([pair for system in UNIT_SYSTEMS.values() for pair in system.items()]), st.floats(-1e6, 1e6))
def test_units_convert_back(pair, value):
    quantity, unit = pair
    assert from_si(to_si(value, unit, quantity), unit, quantity) == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize("scale", SCALES[:2])
def test_scales_agree_with_an_independent_spline(scale):
    kelvin = np.linspace(200, 875, 55)  # a spline rings at the kink of the old scales, at 630 °C
    expected = [T_converter(T, scale.replace("IPTS", "ITS"), "ITS-90") for T in kelvin]
    assert convert_temperature(kelvin, scale, "ITS-90") == pytest.approx(expected, abs=2e-3)


@given(st.sampled_from(SCALES), st.sampled_from(SCALES), st.lists(st.floats(50, 5000), max_size=5))
def test_scales_convert_back(source, target, kelvin):
    there = convert_temperature(kelvin, source, target)
    assert convert_temperature(there, target, source) == pytest.approx(kelvin, abs=1e-9)


def test_the_steam_point_moved_in_1990():
    assert convert_temperature(373.15, "IPTS-68", "ITS-90") == pytest.approx(373.124, abs=5e-4)


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    (target := tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(target) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
