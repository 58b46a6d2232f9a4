"""Units of mass flow, against the definitions of the tonne and the pound."""

import pytest

from rahmentafel.schemas import InputError
from rahmentafel.validation.common.flows import flow_factor, parse_flow


@pytest.mark.parametrize(
    ("text", "kilograms_a_second"),
    [("3.6 t/h", 1), ("60kg/min", 1), ("2 kg s-1", 2), ("3600 lb/hr", 0.45359237), ("3.6 KPPH", 0.45359237)],
)
def test_a_flow_is_converted(text, kilograms_a_second):
    assert parse_flow(text) == pytest.approx(kilograms_a_second, rel=1e-14)


@pytest.mark.parametrize("text", ["950", "950 ton/h", "1 Mlb/h", "-3 kg/s", "1,000 kg/h", "5 m3/h", "nan kg/s"])
def test_a_flow_is_never_guessed(text):
    with pytest.raises(InputError):
        parse_flow(text)


def test_the_unit_of_a_property_is_no_flow():
    assert {flow_factor(unit) for unit in ("kg/m3", "m/s", "kJ/kg", "lb/(ft h)", "kg/(m s)", "g", "")} == {None}
