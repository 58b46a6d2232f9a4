"""What `state` takes, and what it says when it refuses."""

import numpy as np
import pytest

from rahmentafel import props
from rahmentafel.props.flash import INPUT_PAIRS

IFC = props.get("ifc-1967")


@pytest.mark.parametrize("other", ["temperature", "pressure", "internal_energy"])
def test_specific_volume_stands_for_density(other):
    start = IFC.state(pressure=[1e6, 1e6, 1e6], enthalpy=[3e5, 2e6, 3e6])
    back = IFC.state(specific_volume=start.specific_volume * [1, 1, 0], **{other: getattr(start, other)})
    assert back.enthalpy[:2] == pytest.approx([3e5, 2e6]) and back.status[2] == "invalid"


@pytest.mark.parametrize("error", [ValueError, TypeError])
def test_an_unknown_keyword_gets_the_list_of_pairs(error):
    with pytest.raises(error, match=r"Unknown keyword h\. .*enthalpy \+ entropy.*density \+ internal_energy"):
        IFC.state(pressure=1e5, h=3e6)


@pytest.mark.parametrize(
    ("id", "inputs", "reason"),
    [
        ("iapws-if97", {"pressure": 100, "temperature": 300}, r"from 611.212677 Pa up\.$"),
        ("iapws-if97", {"pressure": 60e6, "temperature": 1500}, r"at this pressure is 273.15 to 1073.15 K\.$"),
        ("iapws-if97", {"pressure": 101e6, "enthalpy": 1e6}, r"ends at 100 MPa\.$"),
        ("iapws-if97", {"pressure": 1e5, "temperature": 374, "phase": "liquid"}, "stable phase there is vapour"),
        ("iapws-if97", {"temperature": 700, "quality": 0}, r"range\. Saturation runs from 273.15 to 647.096 K"),
        ("iapws-if97", {"pressure": 1e5, "enthalpy": 9e6}, r"enthalpy of iapws-if97 runs from about 59.* to 7.37"),
        ("iapws-1995", {"pressure": 1e5, "temperature": 260}, "limit: not below the melting line"),
        ("iapws-1995", {"pressure": 1e5, "temperature": 1273, "temperature_scale": "IPTS-48"}, r"1274.0.* K on ITS-90"),
        ("haar-1984", {"temperature": 647, "quality": 0.5}, "limit: .*not within 1 K"),
        ("iaps-1985-viscosity", {"pressure": 22.15e6, "temperature": 647.5}, "limit: .*not within 1 K"),
        ("mayinger-1962", {"temperature": 400, "quality": 0.5}, "vapour only"),
        ("kazavchinskii-1958", {"pressure": 1e5, "quality": 1}, "453.15 to 873.15 K"),
        ("ifc-1967", {"temperature": 400, "specific_volume": 1e-4}, "specific_volume of ifc-1967 runs from about"),
        ("ifc-1967", {"enthalpy": 9e6, "entropy": 7e3}, "No state of ifc-1967 has these values"),
        ("ifc-1967", {"pressure": 1e5, "density": 999.97}, "two states fit"),
        ("ifc-1967", {"pressure": -1, "temperature": 300}, "pressure must be finite and above zero"),
        ("ifc-1967", {"pressure": 1e5, "entropy": np.nan}, "entropy must be finite"),
    ],
)
def test_a_refusal_names_the_limit_that_is_passed(id, inputs, reason):
    with pytest.raises(ValueError, match=reason):
        props.get(id).state(**inputs)


@pytest.mark.parametrize("id", ["ifc-1967", "keenan-1969", "iapws-if97"])
def test_inputs_are_never_written(id):
    f = props.get(id)
    start = f.state(pressure=[1e6, 1e6], enthalpy=[2e6, 3e6]).to_frame()
    for pair in INPUT_PAIRS:
        inputs = {name: start[name].to_numpy().copy() for name in pair}
        for values in inputs.values():
            values.flags.writeable = False
        assert f.state(**inputs, phase="vapour" if pair == INPUT_PAIRS[0] else None).ok[0]
