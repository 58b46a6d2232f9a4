"""One state in floats against its twin in arrays."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sampling import RETURN_PAIRS, hard_states, wet_states

from rahmentafel import props
from rahmentafel.props.expression import exp, log, polynomial, variable
from rahmentafel.props.flash_one import flash_one
from rahmentafel.props.kernel import FEW, Kernel, float_kernel
from rahmentafel.props.state_one import OneState
from rahmentafel.schemas import InputError

pytestmark = pytest.mark.slow

IFC = props.get("ifc-1967")
PAIRS = [("pressure", "temperature"), *RETURN_PAIRS]
WET_PAIRS = [*RETURN_PAIRS, ("pressure", "quality"), ("temperature", "quality")]
COLD = 8
EQUATIONS = [f for f in props.FORMULATIONS if f.equation_of_state is None]


def compare(f, start, pair, names):
    """Returns the share of the states that were solved in floats."""
    inputs = {name: getattr(start, name) for name in pair}
    together = f.state(**inputs)
    if not together.ok.all():  # cold water can be ambiguous
        inputs = {name: values[together.ok] for name, values in inputs.items()}
        together = f.state(**inputs)
    each = [f.state(**dict(zip(pair, values, strict=True))) for values in zip(*inputs.values(), strict=True)]
    assert [(state.phase, state.status) for state in each] == list(zip(together.phase, together.status, strict=True))
    # Rounding in the pressure is magnified without limit towards the critical point.
    plain = np.abs(together.temperature / f.critical_point.temperature - 1) > 0.01
    if pair == ("enthalpy", "entropy") and np.isfinite(start.quality).all():
        # Both searches stop within 1e-6 J/kg, and dh = v dp. The rest is compared at the pressure that was found.
        pressure = np.array([state.pressure for state in each])
        assert (
            np.abs(pressure - together.pressure)[plain] <= 2e-6 * together.density[plain] + 1e-9 * pressure[plain]
        ).all()
        together = f.state(pressure=pressure, entropy=inputs["entropy"])
    for name in names:
        values, expected = np.array([getattr(state, name) for state in each]), getattr(together, name)
        rounding = 1e-10 * np.nanmax(np.abs(expected), initial=0)
        np.testing.assert_allclose(values[plain], expected[plain], rtol=1e-9, atol=rounding, err_msg=name)
    np.testing.assert_allclose([state.density for state in each], together.density, rtol=1e-6)
    return np.mean([isinstance(state, OneState) for state in each])


@pytest.mark.parametrize("f", props.FORMULATIONS, ids=lambda f: f.id)
def test_floats_agree_with_arrays(f):
    start = hard_states(f, 30 if f.equation_of_state is None else 9)
    assert compare(f, start, PAIRS[0], f.attributes) == 1
    for pair in PAIRS[1:] if f.equation_of_state is None else PAIRS[1:2]:
        assert compare(f, start, pair, ["temperature", "density", "enthalpy", "entropy"]) > 0.95


@pytest.mark.parametrize("id", ["ifc-1967", "keenan-1969", "span-wagner-1996", "iapws-if97"])
@pytest.mark.parametrize("pair", WET_PAIRS, ids="+".join)
def test_floats_agree_with_arrays_inside_the_dome(id, pair):
    f = props.get(id)
    names = ["temperature", "pressure", "specific_volume", "enthalpy", "entropy", "quality", "cp"]
    assert compare(f, wet_states(f, 30), pair, names) > 0.95


@given(
    st.floats(allow_nan=True) | st.floats(1, 1.1e8),
    st.floats(allow_nan=True) | st.floats(250, 1100) | st.sampled_from([273.15, 623.15, 647.3, 863.15, 1073.15]),
    st.sampled_from([None, "liquid", "vapour"]),
    st.sampled_from([None, "ITS-90"]),
)
def test_one_state_is_refused_exactly_where_an_array_has_no_result(pressure, temperature, phase, scale):
    options = {"pressure": pressure, "phase": phase, "temperature_scale": scale}
    together = IFC.state(temperature=[temperature], **options)
    if together.ok[0]:
        alone = IFC.state(temperature=temperature, **options)
        assert [alone.temperature, alone.density] == pytest.approx(
            [together.temperature[0], together.density[0]], rel=1e-11
        )
    else:
        with pytest.raises(ValueError, match="temperature = "):
            IFC.state(temperature=temperature, **options)


@pytest.mark.parametrize("f", EQUATIONS, ids=lambda f: f.id)
@pytest.mark.parametrize("pair", RETURN_PAIRS, ids="+".join)
def test_floats_give_no_state_that_the_arrays_refuse(f, pair):
    """The two inputs come from different states, so many pairs have no state, or have two."""
    first, second = (getattr(mixed_states(f), name) for name in pair)
    second = np.concatenate([np.roll(second, 1), second[-COLD:]])
    first = np.concatenate([first, first[-COLD:]])
    together = f.state(**dict(zip(pair, (first, second), strict=True)))
    for index, values in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
        if one := flash_one(f.model, pair, *values, None):
            assert together.status[index] == "ok", values
            assert one.point[0] == pytest.approx(together.temperature[index], abs=1e-4), values


@cache
def mixed_states(f):
    """Hard states, followed by cold and dense ones."""
    hard = hard_states(f, 24)
    cold = f.state(
        pressure=np.geomspace(1e5, 5e7, COLD), temperature=f.range.min_temperature + np.linspace(1, 30, COLD)
    )
    return f.state(pressure=np.r_[hard.pressure, cold.pressure], temperature=np.r_[hard.temperature, cold.temperature])


@pytest.mark.parametrize("id", ["ifc-1967", "haar-1984", "iapws-1995", "iapws-if97"])
def test_floats_leave_ambiguous_cold_water_to_the_arrays(id):
    f = props.get(id)
    cold = f.state(pressure=np.repeat([1e5, 5e6], 13), temperature=np.tile(np.linspace(273.2, 285.2, 13), 2))
    for pair in (("pressure", "density"), ("temperature", "entropy")):
        inputs = {name: getattr(cold, name) for name in pair}
        in_floats = np.array(
            [flash_one(f.model, pair, *x, None) is not None for x in zip(*inputs.values(), strict=True)]
        )
        ambiguous = f.state(**inputs).status == "ambiguous"
        assert ambiguous.any() and not in_floats[ambiguous].any() and in_floats[cold.temperature > 283].all()


@pytest.mark.parametrize("id", ["ifc-1967", "haar-1984", "iapws-1995", "iapws-if97"])
def test_floats_solve_cold_water_that_has_one_state(id):
    """The isotherms below 4 °C, from wet states with little vapour to the compressed liquid."""
    f, temperature = props.get(id), np.repeat([273.2, 275.0, 277.0], 3)
    wet = f.state(temperature=temperature, quality=np.tile([2e-4, 1e-3, 0.5], 3))
    compressed = f.state(temperature=temperature, pressure=np.tile([60e6, 80e6, 99e6], 3))
    for start in (wet, compressed):
        assert compare(f, start, ("temperature", "entropy"), ["density", "quality"]) == 1


@pytest.mark.parametrize("id", ["ifc-1967", "keenan-1969", "iapws-1995"])
@pytest.mark.parametrize(("phase", "side"), [("liquid", 1), ("vapour", -1)])
def test_floats_follow_a_branch_as_far_as_the_arrays(id, phase, side):
    f = props.get(id)
    temperature = f.saturation(pressure=1e6).temperature + side * np.array([0, 0.1, 4.9, 5.1])
    together = f.state(pressure=1e6, temperature=temperature, phase=phase)
    assert together.ok.tolist() == [True, True, True, False]
    each = [flash_one(f.model, PAIRS[0], 1e6, T, phase) for T in temperature.tolist()]
    assert [one.point[2] for one in each[:3]] == pytest.approx(together.density[:3], rel=1e-9) and each[3] is None


def test_the_volume_may_stand_for_the_density():
    steam = IFC.state(pressure=1e6, temperature=600)
    for other in ("pressure", "temperature", "internal_energy"):
        back = IFC.state(specific_volume=steam.specific_volume, **{other: getattr(steam, other)})
        assert isinstance(back, OneState) and back.enthalpy == pytest.approx(steam.enthalpy, rel=1e-11)


@pytest.mark.parametrize("number", [int, np.int32, np.float32, np.float64, np.array])
def test_any_kind_of_number_gives_floats(number):
    state = IFC.state(pressure=number(1_000_000), temperature=number(500))
    assert {type(state.pressure), type(state.enthalpy), type(state.quality)} == {float}
    assert state.enthalpy == pytest.approx(IFC.state(pressure=[1e6], temperature=500).enthalpy[0], rel=1e-14)


@given(st.dictionaries(st.integers(-6, 60), st.floats(-3, 3), min_size=1, max_size=50), st.floats(-2.5, 2.5))
def test_the_kernel_in_floats_against_that_in_arrays(coefficients, exponent):
    x, y = variable("x"), variable("y")
    f = polynomial(x, coefficients) * exp(-x / y) - log(x + y) / x + (x * y) ** exponent
    outputs = [f, f.derivative(x), y.derivative(y), x]
    expected = np.ravel(Kernel([x, y], outputs)(np.array([0.9]), np.array([1.7])))
    assert float_kernel([x, y], outputs)(0.9, 1.7) == pytest.approx(expected, rel=1e-12, abs=1e-12)


@pytest.mark.parametrize("f", [f for f in EQUATIONS if f.year < 1990], ids=lambda f: f.id)
def test_no_bit_of_a_result_depends_on_the_length_of_the_array(f):
    together = hard_states(f, 10 * FEW)
    for first in range(0, 10 * FEW, FEW):
        few = slice(first, first + FEW)
        part = f.state(pressure=together.pressure[few], temperature=together.temperature[few])
        for name in ("density", "entropy", "speed_of_sound"):
            np.testing.assert_array_equal(getattr(part, name), getattr(together, name)[few])


@pytest.mark.parametrize(
    "pair", [("pressure", "enthalpy"), ("pressure", "entropy"), ("temperature", "entropy"), ("pressure", "density")]
)
def test_floats_keep_out_of_the_loop_that_the_equation_of_1958_has_above_the_critical_point(pair):
    f = props.get("kazavchinskii-1958")
    across = f.state(temperature=647.8, density=np.linspace(240, 440, 11))
    inputs = {name: getattr(across, name) for name in pair}
    together = f.state(**inputs)
    each = [f.state(**dict(zip(pair, values, strict=True))) for values in zip(*inputs.values(), strict=True)]
    assert "gap" in together.status and [state.status for state in each] == together.status.tolist()
    assert [state.density for state in each] == pytest.approx(together.density, rel=1e-6)


def test_floats_reach_the_critical_point_by_pressure_and_density():
    start = IFC.state(temperature=647.3 + np.array([-2e-4, 2e-4]), density=[326.0, 322.0])
    assert compare(IFC, start, ("pressure", "density"), ["temperature"]) == 1


def test_a_state_in_that_loop_is_refused_by_enthalpy_and_entropy_as_in_an_array():
    f = props.get("kazavchinskii-1958")
    inside = f.state(temperature=647.8, density=400)
    assert f.state(enthalpy=[inside.enthalpy], entropy=[inside.entropy]).status.tolist() == ["out_of_range"]
    with pytest.raises(InputError, match="out of range"):
        f.state(enthalpy=inside.enthalpy, entropy=inside.entropy)
