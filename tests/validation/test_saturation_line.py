import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel import props
from rahmentafel.validation.statespace.saturation import mix, quality_of, saturation_offset


def test_the_offset_is_above_zero_for_the_liquid():
    """IFC-67 boils at 1.01325 bar at 100 °C."""
    offsets = saturation_offset(props.get("ifc-1967").model, np.array([2, 0.5]) * 101325, np.full(2, 373.15))
    assert offsets == pytest.approx([np.log(2), -np.log(2)], abs=1e-5)


@given(st.sampled_from(["density", "enthalpy", "specific_volume"]), st.floats(0, 1), st.floats(280, 640))
def test_the_lever_rule_gives_the_wet_state_and_its_quality_back(quantity, quality, temperature):
    formulation = props.get("ifc-1967")
    line = formulation.saturation(temperature=[temperature])
    ends = getattr(line.liquid, quantity), getattr(line.vapour, quantity)
    wet = getattr(formulation.state(temperature=[temperature], quality=quality), quantity)
    assert mix(quantity, *ends, quality) == pytest.approx(wet)
    assert quality_of(quantity, *ends, wet) == pytest.approx(quality, abs=1e-9)
