"""An extrapolated state says so if the solid is the stable phase."""

import numpy as np
import pytest

from rahmentafel import props
from rahmentafel.props import melting


@pytest.mark.parametrize(
    ("line", "temperature", "pressure"),
    [  # Table 3 of the IAPWS release of 2011
        (melting.ice_melting_pressure, 260, 138.268e6),
        (melting.dense_ice_pressure, 254, 268.685e6),
        (melting.dense_ice_pressure, 265, 479.640e6),
        (melting.dense_ice_pressure, 320, 1356.76e6),
        (melting.dense_ice_pressure, 550, 6308.71e6),
        (melting.ice_sublimation_pressure, 230, 8.94735),
        (melting.co2_sublimation_pressure, 194.6855, 101325),  # the normal sublimation point
    ],
)
def test_the_lines_against_printed_values(line, temperature, pressure):
    assert line(np.array(float(temperature))) == pytest.approx(pressure, rel=5e-6)


@pytest.mark.parametrize("id", ["meyer-pittroff-1973", "span-wagner-1996"])
def test_dry_ice(id):
    f = props.get(id)
    state = f.state(pressure=1e5, temperature=188.9, extrapolate=True)
    assert (state.status, state.status_of("density"), state.ok) == ("solid_is_stable", "solid_is_stable", True)
    assert "solid_is_stable" in repr(state) and state.density == pytest.approx(2.9, abs=0.05)
    many = f.state(pressure=[1e4, 1e5, 40e6, -1], temperature=[188.9, 200, 220, 188.9], extrapolate=True)
    assert many.status.tolist() == ["ok", "ok", "solid_is_stable", "invalid"]


def test_ice():
    water = props.get("iapws-1995")
    pressure, temperature = [1e5, 100, 200e6, 800e6, 1e5, 1e5], [260, 260, 260, 275, 273.15, 1400]
    status = water.state(pressure=pressure, temperature=temperature, extrapolate=True).status
    assert status.tolist() == ["solid_is_stable", "ok", "ok", "solid_is_stable", "ok", "ok"]
    assert props.get("ifc-1967").saturation(temperature=268, extrapolate=True).status == "solid_is_stable"
