"""Steam tables and their units, against printed values, identities and the iapws package."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel.schemas import QUANTITIES, UNIT_SYSTEMS, InputError, find_unit
from rahmentafel.validation.sheets import grid_table, saturation_table, unit_system, unit_systems


@given(st.sampled_from(list(UNIT_SYSTEMS)), st.sampled_from(list(QUANTITIES)), st.floats(1, 1e8))
def test_a_system_converts_there_and_back_and_its_headings_name_its_units(name, quantity, value):
    system = unit_system(name)
    assert system.to_si(system.from_si(value, quantity), quantity) == pytest.approx(value, rel=1e-9)
    heading = system.heading(quantity)
    assert heading.isascii()
    if system.unit(quantity):
        assert find_unit(heading.partition("[")[2], quantity).name == system.unit(quantity)


def test_factors_are_those_of_the_definitions_and_single_units_can_be_replaced():
    listed = unit_systems().set_index(["system", "quantity"])
    assert listed.loc[("us", "enthalpy"), "factor"] == pytest.approx(2326)
    assert listed.loc[("us", "temperature"), "offset"] == pytest.approx(459.67)
    assert unit_system("us").from_si([273.15, 459.67 / 1.8], "temperature").tolist() == [32, 0]
    assert unit_system("Engineering, MPa").unit("vapour_pressure") == "MPa"
    with pytest.raises(InputError, match="furlong"):
        unit_system("si,furlong")


def test_a_saturation_table_agrees_with_another_if97():
    iapws = pytest.importorskip("iapws")
    table = saturation_table("iapws-if97", by="pressure", units="engineering,MPa")
    assert {0.001, 0.1, 1.0, 15.0} <= set(table["pressure [MPa]"]) and set(table["status"]) == {"ok"}
    for _, row in table[table["pressure [MPa]"] < 16].iloc[::5].iterrows():
        liquid, vapour = (iapws.IAPWS97(P=row["pressure [MPa]"], x=x) for x in (0, 1))
        assert row["temperature [degC]"] == pytest.approx(liquid.T - 273.15, abs=1e-6)
        assert row["specific_volume vapour [m3/kg]"] == pytest.approx(vapour.v)
        assert row["entropy liquid [kJ/(kg K)]"] == pytest.approx(liquid.s)
        assert row["latent_heat [kJ/kg]"] == pytest.approx(vapour.h - liquid.h)


def test_default_rows_are_round_in_the_units_of_the_table():
    assert saturation_table("ifc-1967", units="engineering")["temperature [degC]"][:3].tolist() == [0.01, 10, 20]
    assert saturation_table("ifc-1967", units="us")["temperature [degF]"][:3].tolist() == [32.018, 40, 60]
    assert grid_table("ifc-1967", units="technical")["pressure [at]"].unique()[:4].tolist() == [1, 5, 10, 50]


def test_a_grid_marks_the_states_out_of_range():
    table = grid_table("mayinger-1962", pressure=[1e5], temperature=[300, 400])
    assert table["status"].tolist() == ["out_of_range", "ok"]
    assert table["enthalpy [J/kg]"].isna().tolist() == table["phase"].isna().tolist() == [True, False]


@pytest.mark.parametrize("scale", [None, "ITS-90"])
def test_a_difference_is_the_first_table_minus_the_second(scale):
    options = {"pressure": [1e5, 250e5], "temperature": [823.15], "units": "us", "temperature_scale": scale}
    first, second = (grid_table(id, **options) for id in ("ifc-1967", "haar-1984"))
    difference = grid_table("ifc-1967", minus="haar-1984", **options)
    h, v = "enthalpy [Btu/lb]", "specific_volume [ft3/lb]"
    np.testing.assert_allclose(difference["enthalpy difference [Btu/lb]"], first[h] - second[h], atol=1e-7)
    np.testing.assert_allclose(
        difference["specific_volume difference [%]"], 100 * (first[v] / second[v] - 1), atol=1e-8
    )
    assert set(difference["temperature_scale"]) == {scale or "own"}
    assert ("not converted" if scale is None else "IPTS-48 for ifc-1967") in difference.attrs["notes"][0]


def test_a_difference_aligns_the_reference_states_unless_told_not_to():
    def gap(**options):
        table = saturation_table("meyer-pittroff-1973", minus="span-wagner-1996", temperature=[273.15], **options)
        return table["enthalpy liquid difference [J/kg]"][0]

    assert abs(gap()) < 10 and gap(zero="own") == pytest.approx(302e3, abs=2e3)
    on_iir = saturation_table("meyer-pittroff-1973", temperature=[273.15], zero="iir")
    assert on_iir[["enthalpy liquid [J/kg]", "entropy liquid [J/(kg K)]"]].iloc[0].tolist() == [200e3, 1e3]


def test_an_extrapolated_state_is_marked():
    table = grid_table("meyer-pittroff-1973", pressure=[1e5], temperature=[190, 300, 1400], extrapolate=True)
    assert table["status"].tolist() == ["solid_is_stable", "ok", "ok"] and table.attrs["n_extrapolated"] == 2
    assert table["enthalpy [J/kg]"].is_monotonic_increasing


def test_a_state_on_two_sides_of_the_line_is_marked():
    # Water boils at 100 °C on IPTS-48 and at 99.974 °C on ITS-90.
    table = grid_table("ifc-1967", minus="iapws-if97", pressure=[101325], temperature=[373.14, 380])
    assert table["status"].tolist() == ["phases_differ", "ok"]


@pytest.mark.parametrize(
    ("formulation", "options", "cause"),
    [
        ("mayinger-1962", {}, "no saturation line"),
        ("ifc-1967", {"temperature": [700]}, "Saturation ends at 647.3 K"),
        ("ifc-1967", {"temperature": []}, "at least one temperature"),
        ("ifc-1967", {"temperature": [300], "pressure": [1e5]}, "not by both"),
        ("ifc-1967", {"minus": "span-wagner-1996"}, "describes co2"),
        ("ifc-1967", {"quantities": ["viscosity"]}, "not given by ifc-1967"),
        ("iapws-if97", {"minus": "ifc-1967", "quantities": ["viscosity"]}, "not given by ifc-1967"),
        ("ifc-1967", {"zero": "crystal"}, "not known for water"),
    ],
)
def test_a_table_that_cannot_be_made_says_why(formulation, options, cause):
    with pytest.raises(InputError, match=cause):
        saturation_table(formulation, **options)
