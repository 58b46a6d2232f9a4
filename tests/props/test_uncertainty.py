"""The stated uncertainties. Expected values are the labels of the printed figures, at the place of each label."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel import props
from rahmentafel.props.uncertainty.maps import all_maps
from rahmentafel.schemas import InputError

NAN = np.nan
SCIENTIFIC, IF97, CO2 = (props.get(id) for id in ("iapws-1995", "iapws-if97", "span-wagner-1996"))
LABELS = {  # temperature in K, pressure in MPa, and per cent (enthalpy: kJ/kg)
    (SCIENTIFIC, "density"): """
        293 0.101325 0.0001, 335 3 0.001, 335 25 0.003, 490 15 0.01, 605 40 0.02, 715 55 0.1, 455 0.03 0.03,
        670 0.03 0.05, 1000 0.03 0.1, 1000 27 0.25, 265 250 0.2, 287 270 0.05, 350 270 0.02, 540 270 0.1,
        950 620 0.5, 740 270 0.25""",
    (SCIENTIFIC, "speed_of_sound"): """
        300 0.101325 0.005, 285 0.35 0.1, 311 0.35 0.03, 360 0.4 0.1, 290 0.02 0.1, 710 0.03 0.15, 690 20 0.15,
        500 4 0.1, 540 30 0.2, 500 150 1, 870 70 0.5, 305 560 0.3, 700 550 nan, 660 26 nan, 285 55 0.1, 317 105 0.05,
        267 230 0.3, 288 245 0.2, 302 300 0.1, 323 250 0.2, 323 345 0.3, 397 50 0.1, 397 140 0.2, 397 250 0.3,
        397 335 0.4, 463 50 0.2, 463 305 0.2""",
    (SCIENTIFIC, "cp"): """
        345 3.5 0.1, 825 0.04 0.2, 450 80 0.2, 675 27 2, 649 22.5 nan, 750 300 nan, 259 370 20, 260 300 18,
        267 300 10, 273 300 5, 281 300 2.5, 290 300 1, 298 270 0.3, 295 100 0.15""",
    (SCIENTIFIC, "enthalpy"): """
        320 2.2 0.1, 435 11 0.2, 570 45 0.4, 360 170 0.3, 360 400 1, 260 230 3, 430 700 5, 750 700 7, 1070 700 15,
        1070 230 10, 1070 58 3, 1070 17 2, 700 3.4 2, 700 230 2, 1070 3 1, 700 0.04 1, 675 27 8, 650 22.8 15""",
    (SCIENTIFIC, "viscosity"): """
        425 47 1, 590 85 2, 665 33 2, 450 0.1 2, 900 69 3, 270 80 3, 320 250 3, 660 210 7, 700 400 nan""",
    (SCIENTIFIC, "thermal_conductivity"): """
        340 22 1.5, 445 22 1.5, 280 150 2, 345 150 2, 470 175 2, 735 160 4, 850 150 6, 935 30 6, 280 355 5,
        340 410 2, 480 415 4, 440 280 3, 545 280 4, 340 700 5, 648 22.3 nan, 700 300 nan""",
    (IF97, "density"): """
        335 1 0.003, 335 26 0.005, 490 15 0.015, 610 40 0.05, 715 57 0.15, 465 0.03 0.05, 670 0.03 0.1,
        1000 0.03 0.15, 1000 15 0.3, 1500 1 nan""",
    (IF97, "cp"): "350 1 0.2, 295 38 0.4, 425 76 0.3, 750 0.03 0.3, 945 23 0.5, 675 27 3, 649 22.5 nan, 1500 1 nan",
    (IF97, "speed_of_sound"): """
        340 1.6 0.3, 495 27 0.4, 710 0.06 0.3, 690 19 0.5, 925 28 1, 1150 12 1, 1000 12 0.3, 660 26 nan""",
    (IF97, "enthalpy"): """
        320 3 0.15, 435 11 0.25, 570 43 0.5, 750 53 2.2, 980 53 3, 700 4 2, 1070 3 1.1, 700 0.025 1, 675 27 10,
        650 22.8 25, 1150 20 nan, 1500 1 nan""",
    (IF97, "viscosity"): "425 47 1, 648 22.3 nan",
    (CO2, "density"): "250 1 0.05, 523 30 0.05, 524 30 nan, 400 31 nan, 306 7.7 nan",
    (CO2, "speed_of_sound"): "400 10 1",
    (CO2, "cp"): "400 10 1.5",
}
DIFFERENCES = {
    (SCIENTIFIC, "isobaric"): "370 3 0.1, 285 45 0.3, 450 80 0.2, 800 3.4 0.2, 790 0.03 0.15, 675 27 2, 800 300 nan",
    (SCIENTIFIC, "adiabatic"): """
        335 1.7 0.05, 290 75 0.3, 435 13 0.1, 560 45 0.3, 900 45 2, 1100 85 5, 1030 12 0.8, 815 2 0.4, 720 0.03 0.2,
        675 27 5""",
    (IF97, "isobaric"): """
        375 4 0.15, 290 37 0.3, 440 79 0.25, 880 70 0.4, 670 45 0.4, 830 40 0.3, 830 3.6 0.3, 650 0.02 0.2, 675 27 5""",
    (IF97, "adiabatic"): """
        335 2.2 0.05, 290 70 0.3, 435 12 0.1, 560 45 0.35, 810 45 2, 1030 85 5, 970 8 1, 800 2.2 0.5, 715 0.02 0.2,
        675 27 10, 1150 20 nan""",
}


def labels(text):
    temperature, megapascals, figure = np.array([row.split() for row in text.split(",")], float).T
    return {"temperature": temperature, "pressure": 1e6 * megapascals}, figure


def percent(state, quantity):
    return 100 * state.uncertainty(quantity) / getattr(state, quantity)


def name(value):
    return getattr(value, "id", value)


@pytest.mark.parametrize(("f", "quantity"), LABELS, ids=name)
def test_each_label_of_a_map(f, quantity):
    inputs, expected = labels(LABELS[f, quantity])
    state = f.state(**inputs)
    assert state.ok.all()
    found = state.uncertainty(quantity) / 1e3 if quantity == "enthalpy" else percent(state, quantity)
    np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize(("f", "path"), DIFFERENCES, ids=name)
def test_each_label_of_a_map_of_differences(f, path):
    inputs, expected = labels(DIFFERENCES[f, path])
    state = f.state(**inputs)
    np.testing.assert_allclose(props.enthalpy_difference_estimate(state, state, path).percent, expected)


def test_the_saturation_line():
    T = [273.15, 273.16, 298, 450, 630, 645, 647.05]
    scientific, industrial = SCIENTIFIC.saturation(temperature=T), IF97.saturation(temperature=T)
    np.testing.assert_allclose(percent(scientific, "pressure"), [NAN, 0, 0.016, 0.023, 0.023, 0.023, 0.023])
    np.testing.assert_allclose(percent(industrial, "vapour_pressure")[1:4], [0, 0.03, 0.05])
    np.testing.assert_allclose(scientific.uncertainty("latent_heat"), [NAN, 400, 400, 400, 800, 3e3, NAN])
    np.testing.assert_allclose(industrial.uncertainty("latent_heat"), [NAN, 500, 500, 500, 1500, 8e3, NAN])
    np.testing.assert_allclose(percent(scientific.liquid, "density")[[1, 3, 5]], [0.001, 0.0023, NAN])
    np.testing.assert_allclose(percent(scientific.vapour, "specific_volume")[[1, 3, 4, 5]], [0.1, 0.1, 0.44, NAN])
    tension = IF97.saturation(temperature=273.15 + np.array([0.01, 100, 300, 370, 371])).uncertainty("surface_tension")
    np.testing.assert_allclose(1e3 * tension, [0.38, 0.29, 0.18, 0.10, NAN])
    with pytest.raises(InputError, match="liquid"):
        scientific.uncertainty("density")


@pytest.mark.parametrize(("f", "of_pressure"), [(SCIENTIFIC, 0.1), (IF97, 0.2)], ids=name)
def test_near_the_critical_point_the_figure_is_one_of_pressure(f, of_pressure):
    state = f.state(temperature=[640, 680], density=[510, 250])
    linear = of_pressure * state.pressure * state.isothermal_compressibility
    assert percent(state, "density") == pytest.approx(linear, rel=0.03)
    critical = f.state(temperature=647.096, pressure=22.064e6)
    assert 10 < percent(critical, "density") < 40


def test_wet_metastable_extrapolated_and_failed_states_have_none():
    for state in (
        SCIENTIFIC.state(temperature=400, quality=0.5),
        SCIENTIFIC.state(temperature=375, pressure=1e5, phase="liquid"),
        SCIENTIFIC.state(temperature=370, pressure=1e5, phase="vapour"),
        SCIENTIFIC.state(temperature=[260, 1400, -1], pressure=1e5, extrapolate=True),
    ):
        assert np.isnan([state.uncertainty(quantity) for quantity in ("density", "enthalpy", "viscosity")]).all()
    assert SCIENTIFIC.state(temperature=400, quality=0.5).uncertainty("latent_heat") == 400


def test_only_what_a_release_covers_has_a_figure():
    inputs = {"pressure": 1e6, "temperature": 300}
    paired = props.get("iapws-1998-industrial")
    assert paired.state(**inputs).uncertainty("density") == IF97.state(**inputs).uncertainty("density") > 0
    for f, quantity in ((paired, "thermal_conductivity"), (props.get("ifc-1967"), "density"), (IF97, "entropy")):
        assert np.isnan(f.state(**inputs).uncertainty(quantity)) and f.uncertainty_statement(quantity) is None
    with pytest.raises(InputError, match="does not give"):
        props.get("ifc-1967").state(**inputs).uncertainty("viscosity")
    with pytest.raises(InputError, match="Unknown quantity"):
        IF97.uncertainty_statement("densty")


@pytest.mark.parametrize("shape", [(0,), (1,), (2, 3)])
def test_shapes_are_kept(shape):
    state = IF97.state(pressure=1e6, temperature=np.full(shape, 600.0))
    assert state.uncertainty("cp").shape == props.enthalpy_difference_uncertainty(state, state).shape == shape


@given(st.floats(273.16, 1073.15), st.floats(3, 8))
def test_maps_that_cover_the_range_of_if97_have_no_holes(temperature, log_pressure):
    state = IF97.state(pressure=[10**log_pressure], temperature=temperature)
    assert (state.uncertainty("density") > 0) == (state.uncertainty("enthalpy") > 0) == state.ok


def test_every_map_has_a_statement():
    meanings = {}
    for id, quantity in all_maps():
        statement = props.get(id).uncertainty_statement(quantity)
        assert statement.source in str(statement) and statement.figure
        meanings[id, quantity] = statement.meaning, statement.coverage_factor
    assert meanings["iapws-if97", "cp"] == (props.UncertaintyMeaning.TOLERANCE, None)
    assert meanings["iapws-if97", "thermal_conductivity"] == (props.UncertaintyMeaning.EXPANDED, 2)
    assert meanings["iapws-1995", "enthalpy"] == (props.UncertaintyMeaning.UNSPECIFIED, None)


def test_a_path_takes_its_largest_figure_and_names_its_reservations():
    inlet = IF97.state(pressure=[16e6, 0.8e6, 16e6, 1e5, 1e5], temperature=[810, 520, 810, 300, 300])
    outlet = IF97.state(pressure=[4e6, 2e4, 15.9e6, 5e6, 30e6], entropy=inlet.entropy)
    estimate = props.enthalpy_difference_estimate(inlet, outlet)
    assert estimate.percent.tolist() == [1, 0.2, 1, 0.05, 0.05]
    assert estimate.wet.tolist() == [False, True, False, False, False]
    assert estimate.unusual_size.tolist() == [False, False, True, False, True]
    expected = np.abs(outlet.enthalpy - inlet.enthalpy) * [0.01, NAN, NAN, 0.0005, NAN]
    np.testing.assert_allclose(props.enthalpy_difference_uncertainty(inlet, outlet), expected)


def test_an_isobar_through_the_critical_region_is_not_judged_by_its_ends():
    cold, hot = (IF97.state(pressure=[26e6, 23e6], temperature=T) for T in (640, 675))
    estimate = props.enthalpy_difference_estimate(cold, hot, "isobaric")
    assert estimate.percent.tolist() == [5, 5] and estimate.lower_bound.tolist() == [False, True]


def test_differences_that_make_no_sense_are_refused():
    one, other = (IF97.state(pressure=p, temperature=700) for p in (1e6, 2e6))
    old = props.get("ifc-1967").state(pressure=1e6, temperature=700)
    assert np.isnan(props.enthalpy_difference_uncertainty(old, old))
    for arguments in ((one, other, "isobaric"), (one, old), (one, other, "isothermal")):
        with pytest.raises(InputError):
            props.enthalpy_difference_uncertainty(*arguments)


@pytest.mark.parametrize("quantity", ["density", "enthalpy", "cp", "speed_of_sound"])
def test_if97_lies_within_its_own_uncertainty_of_iapws_95(quantity):
    """The release made its maps to include this deviation, so a misread label or area is likely to show here."""
    inputs = {"pressure": np.geomspace(1e3, 1e8, 31)[:, None], "temperature": np.linspace(274, 1270, 61)}
    industrial, scientific = IF97.state(**inputs), SCIENTIFIC.state(**inputs)
    share = np.abs(getattr(industrial, quantity) - getattr(scientific, quantity)) / industrial.uncertainty(quantity)
    assert np.isfinite(share).mean() > 0.9
    beyond = [
        (round(T), round(p / 1e6, 1))
        for T, p in zip(industrial.temperature[share > 1], industrial.pressure[share > 1], strict=True)
    ]
    # The caption ends the critical region at 30 MPa, but Fig. 4 draws it a little higher, over this state.
    assert beyond == ([(672, 31.6)] if quantity == "cp" else [])
