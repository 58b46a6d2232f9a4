"""A quantity with an equation of its own ends where that equation ends."""

import numpy as np
import pytest

from rahmentafel import props


@pytest.mark.parametrize("id", ["iapws-1995", "iapws-if97"])
@pytest.mark.parametrize("quantity", ["viscosity", "thermal_conductivity"])
def test_transport_properties_of_water_end_at_900_celsius(id, quantity):
    f, inputs = props.get(id), {"pressure": 1e6, "temperature": [1173.15, 1173.2]}
    state = f.state(**inputs)
    assert f.range_of(quantity).max_temperature == 1173.15 and f.range_of("enthalpy") == f.range
    assert state.status_of(quantity).tolist() == ["ok", "out_of_range"]
    assert np.isnan(getattr(state, quantity)).tolist() == [False, True]
    assert state.status_of("enthalpy").tolist() == ["ok", "ok"]
    assert np.isfinite(getattr(f.state(**inputs, extrapolate=True), quantity)).all()


def test_one_state_beyond_the_range_of_a_quantity():
    state = props.get("span-wagner-1996").state(pressure=300e6, temperature=500)
    assert np.isnan(state.thermal_conductivity) and state.status_of("thermal_conductivity") == "out_of_range"


def test_every_missing_value_has_its_reason():
    state = props.get("ifc-1967").state(pressure=[1e5, 1e5, -1], enthalpy=[1e6, 3.5e6, 1e6])
    assert state.status_of("cp").tolist() == ["undefined", "ok", "invalid"]
    assert state.status_of("vapour_pressure").tolist() == ["ok", "out_of_range", "invalid"]
    with pytest.raises(ValueError, match="does not give viscosity"):
        state.status_of("viscosity")


STEPS = [  # pressure in MPa, and the highest temperature up to it and above it: Eq. (9) of 2008, Eq. (14) of 2011
    ("viscosity", 300, 1173.15, 873.15),
    ("viscosity", 350, 873.15, 433.15),
    ("viscosity", 500, 433.15, 373.15),
    ("thermal_conductivity", 100, 1173.15, 874),
    ("thermal_conductivity", 250, 874, 573),
    ("thermal_conductivity", 687, 573, 403),
    ("thermal_conductivity", 785, 403, 348),
]


@pytest.mark.parametrize(("quantity", "megapascals", "below", "above"), STEPS)
def test_the_ranges_of_the_transport_releases_have_steps(quantity, megapascals, below, above):
    f = props.get("iapws-1995")
    pressure = 1e6 * megapascals + np.array([0, 0, 1e3, 1e3])
    temperature = [below, below + 0.01, above, above + 0.01]
    state = f.state(pressure=pressure, temperature=temperature)
    assert state.status_of(quantity).tolist() == 2 * ["ok", "out_of_range"]
    assert state.status_of("prandtl")[[1, 3]].tolist() == 2 * ["out_of_range"]
    alone = [getattr(f.state(pressure=p, temperature=T), quantity) for p, T in zip(pressure, temperature, strict=True)]
    assert np.isnan(alone).tolist() == 2 * [False, True]
