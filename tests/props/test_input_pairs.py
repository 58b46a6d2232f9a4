"""Every pair of inputs leads back to its state, or says that two states fit."""

from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st
from sampling import RETURN_PAIRS, hard_states, round_trip, wet_states

from rahmentafel import props

pytestmark = pytest.mark.slow

EQUATIONS = [f for f in props.FORMULATIONS if f.equation_of_state is None]
WITH_LIQUID = [f for f in EQUATIONS if f.model.has_liquid]
WATER = [f for f in WITH_LIQUID if f.fluid == "water"]
SEARCHED = RETURN_PAIRS[3:]
hard_states = cache(hard_states)


def each(formulations):
    return pytest.mark.parametrize("f", formulations, ids=lambda f: f.id)


def through(state, pair, **options):
    return state.formulation.state(**{name: getattr(state, name) for name in pair}, **options)


@each(EQUATIONS)
@pytest.mark.parametrize("pair", RETURN_PAIRS, ids="+".join)
def test_round_trips_on_hard_states(f, pair):
    size = 200 if pair in SEARCHED else 1500
    counts = round_trip(hard_states(f, size), pair)
    assert counts["wrong"] == counts["failed"] == 0
    assert counts["second_root"] + counts["gap"] <= (3 if f.id in ("ifc-1967", "iapws-if97") else 0)  # these have jumps
    assert counts["ambiguous"] <= (0.03 * size if pair in SEARCHED[1:3] else 0)


@each(WITH_LIQUID)
def test_round_trips_at_the_edges_of_the_dome(f):
    start = wet_states(f, 60)
    for pair in RETURN_PAIRS:
        counts = round_trip(start, pair)
        assert counts["wrong"] == counts["failed"] == 0 and counts["returned"] > 0.85 * start.shape[0], pair


@settings(max_examples=12)
@given(st.sampled_from(WITH_LIQUID), st.floats(0.73, 0.95), st.floats(0.01, 0.99))
def test_wet_states_come_back_through_every_pair(f, reduced, quality):
    wet = f.state(temperature=reduced * f.critical_point.temperature, quality=quality)
    for pair in (*RETURN_PAIRS, ("pressure", "quality")):
        back = through(wet, pair)
        assert (back.quality, back.temperature) == pytest.approx((quality, wet.temperature), rel=1e-7)


@each(WITH_LIQUID)
@pytest.mark.parametrize("quality", [0, 1])
def test_saturated_states_come_back(f, quality):
    start = f.state(
        temperature=np.linspace(max(f.model.lowest_saturation, 286 * (f in WATER)), 0.95 * f.critical_point[0], 12),
        quality=quality,
    )
    for pair in SEARCHED:
        assert through(start, pair).temperature == pytest.approx(start.temperature, abs=1e-4), pair


@pytest.mark.parametrize(("id", "fluid"), [("iapws-1995", "Water"), ("span-wagner-1996", "CO2")])
def test_against_coolprops_own_flash(id, fluid):
    f, keys = props.get(id), {"enthalpy": "H", "entropy": "S", "density": "D", "internal_energy": "U"}
    T, density = f.critical_point.temperature * np.array([0.8, 0.8, 1.2]), np.array([2.0, 200.0, 300.0])
    for pair in (("enthalpy", "entropy"), ("density", "internal_energy")):
        state = f.state(**{name: PropsSI(keys[name], "T", T, "D", density, fluid) for name in pair})
        assert state.temperature == pytest.approx(T, rel=1e-8)


@each(WATER)
def test_two_states_share_a_density_near_4_celsius(f):
    start = f.state(pressure=1e5, temperature=[274, 279, 290])
    assert through(start, ("pressure", "density")).status.tolist() == ["ambiguous", "ambiguous", "ok"]
    assert f.state(pressure=1e5, density=[1000.1]).status.tolist() == ["out_of_range"]


@each(WATER)
def test_compression_first_raises_the_entropy_of_cold_water(f):
    start = f.state(pressure=[2e6, 80e6, 2e6], temperature=[274, 274, 285])
    assert through(start, ("temperature", "entropy")).status.tolist() == ["ambiguous", "ok", "ok"]


@each(EQUATIONS)
def test_values_that_no_state_has_are_out_of_range(f):
    hot = f.state(pressure=1e6, temperature=f.range.max_temperature)
    for inputs in (
        {"enthalpy": [-1e7, 1e8, 1.1 * hot.enthalpy], "entropy": hot.entropy},
        {"enthalpy": hot.enthalpy, "entropy": [-1e5, 1e6]},
        {"temperature": [600, 600, 5000], "entropy": [-1e5, 1e6, hot.entropy]},
        {"pressure": [1e6, 1e6, 1e11], "density": [1e4, 0.9 * hot.density, 1]},
        {"density": [hot.density, hot.density, 1e4], "internal_energy": [-1e7, 1.1 * hot.internal_energy, 1e6]},
    ):
        assert set(f.state(**inputs).status) == {"out_of_range"}, inputs


@each([f for f in EQUATIONS if f.id != "iapws-if97"])
def test_extrapolation_lifts_the_range_for_every_pair(f):
    start = f.state(pressure=1e5, temperature=f.range.max_temperature + 20, extrapolate=True)
    for pair in SEARCHED:
        back = through(start, pair, extrapolate=True)
        assert (back.pressure, back.temperature) == pytest.approx((1e5, start.temperature))


def test_no_state_is_found_inside_the_dome_below_its_foot():
    assert set(props.get("iapws-1995").state(temperature=260, density=np.linspace(1, 990, 5000)).status) == {
        "out_of_range"
    }


ON_BOUNDARIES = [  # pressure and temperature; the last five lie where a boundary meets the end of the range
    (22.064e6, 623.15),
    (23773437, 623.15),
    (17920398, 635.1635827),
    (56736122, 777.5054899),
    (27481281, 687.894854),
    (63969742, 794.144213),
    (100e6, 863.15),
    (100e6, 623.15),
    (100e6, 623.16),
    (99.99e6, 863.13),
    (99990109, 863.1334),
]


@pytest.mark.parametrize("id", ["ifc-1967", "iapws-if97"])
@pytest.mark.parametrize("pair", RETURN_PAIRS, ids="+".join)
def test_states_on_the_boundaries_of_regions_come_back(id, pair):
    pressure, temperature = np.transpose(ON_BOUNDARIES)
    counts = round_trip(props.get(id).state(pressure=pressure, temperature=temperature), pair)
    assert counts["returned"] + counts["second_root"] == len(ON_BOUNDARIES)


def test_the_corner_of_if97_comes_back_by_enthalpy_and_entropy():
    back = through(props.get("iapws-if97").state(pressure=100e6, temperature=863.15), ("enthalpy", "entropy"))
    assert (back.status, back.pressure, back.temperature) == ("ok", pytest.approx(100e6), pytest.approx(863.15))
