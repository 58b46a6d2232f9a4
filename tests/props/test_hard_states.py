"""Inputs on which property libraries are known to fail. The figures are those of IAPWS-95 and Span-Wagner."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from rahmentafel import props
from rahmentafel.props.formulations import ifc_1967

pytestmark = pytest.mark.slow

ALL = props.FORMULATIONS
WITH_LIQUID = [f for f in ALL if f.model.has_liquid]
WATER = [f for f in WITH_LIQUID if f.fluid == "water"]


def each(formulations):
    return pytest.mark.parametrize("f", formulations, ids=lambda f: f.id)


def on_haar(f):
    """Its range leaves out the critical point, so there it answers only when told to extrapolate."""
    return "haar-1984" in (f.id, f.equation_of_state and f.equation_of_state.id)


@each(WATER)
def test_the_saturation_line_needs_a_phase(f):
    p = f.saturation(temperature=300).pressure
    with pytest.raises(ValueError, match="ambiguous"):
        f.state(pressure=p, temperature=300)
    assert f.state(pressure=p, temperature=300, phase="liquid").density == pytest.approx(996.513, rel=3e-4)
    assert f.state(pressure=p, temperature=300, phase="vapour").density == pytest.approx(0.0255897, rel=2e-3)


@each(WITH_LIQUID)
@pytest.mark.parametrize("scale", [None, "ITS-90", "IPTS-48"])
def test_rounding_does_not_pick_the_phase(f, scale):
    p = np.geomspace(6e5, 0.98 * f.critical_point.pressure, 50)
    T = f.saturation(pressure=p, temperature_scale=scale).temperature
    assert set(f.state(pressure=p, temperature=T, temperature_scale=scale).status) == {"ambiguous"}


@each([f for f in ALL if f.id != "mayinger-1962"])
def test_the_critical_point(f):
    T, p, density = f.critical_point
    # The equation of 1958 meets the critical conditions only roughly, and still has a loop at its stated point.
    closeness = 0.2 if f.id == "kazavchinskii-1958" else 0.01
    assert f.state(pressure=p, temperature=T, extrapolate=on_haar(f)).density == pytest.approx(density, rel=closeness)


@each(WITH_LIQUID)
def test_saturation_just_below_the_critical_point(f):
    line = f.saturation(temperature=f.critical_point.temperature - 0.01, extrapolate=on_haar(f))
    assert line.liquid.density > 1.02 * line.vapour.density and line.latent_heat > 0


def test_co2_just_below_the_critical_pressure():
    assert props.get("span-wagner-1996").state(temperature=303.874, pressure=7.33593e6).density == pytest.approx(
        552.3, abs=0.05
    )
    assert props.get("meyer-pittroff-1973").state(temperature=303.874, pressure=7.33593e6).density == pytest.approx(
        552.3, rel=0.02
    )


def test_a_newton_step_that_overshoots_to_zero_density_recovers():
    inputs = {"temperature": 358.0816, "pressure": 58.314e6}
    assert props.get("meyer-pittroff-1973").state(**inputs).density == pytest.approx(
        props.get("span-wagner-1996").state(**inputs).density, rel=5e-3
    )


def test_the_co2_polynomial_gives_no_spurious_root():
    T, p = np.linspace(218, 300, 42), np.geomspace(1e5, 50e6, 41)[:, None]
    old, new = (props.get(id).state(pressure=p, temperature=T) for id in ("meyer-pittroff-1973", "span-wagner-1996"))
    same = (old.phase == new.phase) & old.ok
    assert same.mean() > 0.9 and old.density[same] == pytest.approx(new.density[same], rel=0.01)


@each(WATER)
def test_inside_the_dome(f):
    flashed = f.state(pressure=18e6, enthalpy=2120.78e3)
    assert flashed.phase == "two-phase" and flashed.quality == pytest.approx(0.5, abs=0.01)
    wet = f.state(temperature=400, quality=0.5)
    assert (wet.density, wet.enthalpy) == pytest.approx((2.7348, 1624.3e3), rel=2e-3)
    assert np.isnan([wet.cp, wet.speed_of_sound]).all()


@each(WATER)
def test_pumping(f):
    assert f.state(pressure=50e6, entropy=f.state(pressure=1e5, enthalpy=85e3).entropy).enthalpy == pytest.approx(
        134.45e3, abs=30
    )


@each([f for f in ALL if f.fluid == "water" and f.range.min_temperature < 300 and not f.range.min_pressure])
def test_very_low_pressure(f):
    state = f.state(pressure=100, temperature=300)
    assert state.phase == "vapour" and state.enthalpy == pytest.approx(2551.4e3, rel=5e-4)


@each(ALL)
def test_no_number_outside_the_range(f):
    state = f.state(pressure=[1e6, 1e6, -1e6, np.nan, np.inf], temperature=[200, 5000, 500, 500, 500])
    assert state.status.tolist() == ["out_of_range"] * 2 + ["invalid"] * 3
    assert state.to_frame().drop(columns=["pressure", "temperature", "phase", "status"]).isna().all(axis=None)
    assert f.state(pressure=1e6, enthalpy=[-1e7, 1e8, np.nan]).status.tolist() == ["out_of_range"] * 2 + ["invalid"]
    assert f.state(temperature=[600, 5000, 600], density=[5000, 1, 0]).status.tolist() == ["out_of_range"] * 2 + [
        "invalid"
    ]
    with pytest.raises(ValueError, match=f"5000 K.*{f.range.max_temperature:g}"):
        f.state(pressure=1e6, temperature=5000)


@each(ALL)
def test_the_limits_themselves_are_in_range_and_flash_back(f):
    T = np.array([max(f.range.min_temperature, f.model.lowest_saturation), f.range.max_temperature])
    state = f.state(pressure=[1e5 if f.model.has_liquid else 100, 1e6], temperature=T)
    assert f.state(pressure=state.pressure, enthalpy=state.enthalpy).temperature == pytest.approx(T, abs=1e-6)


@each(ALL)
@pytest.mark.parametrize("second", ["temperature", "entropy"])
def test_shapes_are_kept(f, second):
    value = getattr(f.state(pressure=1e6, temperature=600), second)
    for first_shape, second_shape, shape in (((0,), (), (0,)), ((1,), (1,), (1,)), ((2, 1), (3,), (2, 3))):
        state = f.state(pressure=np.full(first_shape, 1e6), **{second: np.full(second_shape, value)})
        assert {np.shape(getattr(state, name)) for name in (*f.attributes, "phase", "status", "quality")} == {shape}


@each(ALL)
def test_one_bad_point_spoils_no_other(f):
    T = np.linspace(500, 850, 40_000)
    name, bad = f.quantities[0], np.where(np.arange(T.size) == 12_345, np.nan, T)
    clean, spoiled = (f.state(pressure=1e6, temperature=x) for x in (T, bad))
    assert spoiled.status[12_345] == "invalid" and np.isnan(getattr(spoiled, name)[12_345])
    assert np.array_equal(*(np.delete(getattr(state, name), 12_345) for state in (clean, spoiled)))


def test_a_flash_into_a_jump_returns_the_boundary():
    f, T = props.get("ifc-1967"), np.linspace(630, 860, 50)
    p = ifc_1967.boundary_pressure(T)
    below, above = (f.state(pressure=p, temperature=T + side).enthalpy for side in (-1e-9, 1e-9))
    state, opens = f.state(pressure=p, enthalpy=(below + above) / 2), above > below + 1
    assert opens.any() and set(state.status[opens]) == {"gap"}
    assert state.temperature[opens] == pytest.approx(T[opens], abs=1e-8)
    assert (np.abs(state.enthalpy - below) <= np.abs(above - below) + 1e-3).all()
    assert set(state.status[above < below]) == {"ok"}  # where the two sides overlap, either root is right


@pytest.mark.parametrize(
    ("id", "inside", "outside"),
    [
        ("mayinger-1962", (40e6, 773.15), (45e6, 773.15)),  # s = 1.30 kcal/(kg K)
        ("mayinger-1962", (10e6, 585.0), (12e6, 599.0)),  # vapour, but s < 1.333
        ("mayinger-1962", (1e5, 373.0), (1e5, 372.0)),
        ("kazavchinskii-1958", (50e6, 673.15), (70e6, 673.15)),
        ("meyer-pittroff-1973", (2e5, 205.0), (3e5, 205.0)),  # sublimation
        ("meyer-pittroff-1973", (10e6, 220.0), (30e6, 220.0)),  # melting
        ("haar-1984", (590e6, 288.15), (610e6, 288.15)),
        ("haar-1984", (21e6, 647.5), (22.15e6, 647.5)),
        ("iapws-1995", (200e6, 255.0), (100e6, 255.0)),
        ("iapws-if97", (50e6, 1500.0), (51e6, 1500.0)),
        ("iapws-1998-industrial", (70e6, 900.0), (71e6, 900.0)),
        ("iaps-1985-viscosity", (350e6, 500.0), (360e6, 500.0)),
        ("span-wagner-1996", (1e6, 1100.0), (1e6, 1101.0)),
    ],
)
def test_published_ranges(id, inside, outside):
    p, T = np.array([inside, outside]).T
    assert props.get(id).state(pressure=p, temperature=T).status.tolist() == ["ok", "out_of_range"]


@each(ALL)
def test_extrapolation_lifts_the_range(f):
    T = min(f.range.max_temperature + 20, 2273.15)
    state = f.state(pressure=1e5, temperature=T, extrapolate=True)
    assert state.compressibility_factor == pytest.approx(1, abs=1e-3)
    assert f.state(pressure=1e5, enthalpy=state.enthalpy, extrapolate=True).temperature == pytest.approx(T)


def test_a_metastable_branch_is_followed_a_little_way():
    state = props.get("ifc-1967").state(pressure=1e5, temperature=[374, 400], phase="liquid")
    assert state.density[0] == pytest.approx(957.5, abs=0.5) and state.status[1] == "out_of_range"


def test_the_callers_scale_is_used_both_ways():
    f = props.get("haar-1984")
    line = f.saturation(temperature=373.124, temperature_scale="ITS-90")
    assert line.temperature == pytest.approx(373.124, abs=1e-9)
    assert line.pressure == pytest.approx(f.saturation(temperature=373.15).pressure, rel=2e-5)


def test_a_state_is_safe_from_later_changes():
    f, T = props.get("ifc-1967"), np.array([823.15])
    state = f.state(pressure=pd.Series([25e6], dtype="Float64"), temperature=T)
    T[0] = 300
    assert state.enthalpy[0] == pytest.approx(3337.030e3, abs=3)
    with pytest.raises(dataclasses.FrozenInstanceError):
        f.year = 2000


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: props.get("ifc-1976"), "ifc-1967"),
        (lambda: props.get("pollak-1974"), "not available"),
        (lambda: props.get("ifc-1967+haar-1984"), "not a transport equation"),
        (lambda: props.get("iaps-1977-industrial+span-wagner-1996"), "equation of state of water"),
        (lambda: props.get("mayinger-1962").saturation(temperature=400), "vapour only"),
        (lambda: props.get("ifc-1967").saturation(pressure=30e6), "Saturation runs from"),
        (lambda: props.get("ifc-1967").state(pressure="1 bar", temperature=300), "real numbers"),
        (lambda: props.get("ifc-1967").state(pressure=[1, 2], temperature=[1, 2, 3]), "broadcast"),
        (lambda: props.get("ifc-1967").state(temperature=400, quality=1.5), "not a physical state"),
        (lambda: props.get("ifc-1967").state(pressure=1e5, temperature=300).viscosity, "does not give viscosity"),
    ],
)
def test_errors_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
