"""Which formulation was a table made with? The tables are printed by independent libraries."""

import json

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel.schemas import InputError, convert_temperature
from rahmentafel.validation.scoring.printed_digits import last_digits, temperature_rounding
from rahmentafel.validation.scoring.table_origin import identify_table

pytestmark = pytest.mark.slow

RIVALS = ["ifc-1967", "iapws-1995", "iapws-if97"]
CELSIUS = np.tile([50.0, 150, 340, 450, 550, 700], 3)
MEGAPASCAL = np.repeat([0.1, 5, 25], 6)


def printed(header, values, digits=2):
    return pd.DataFrame({"t [°C]": CELSIUS, "p [MPa]": MEGAPASCAL, header: [f"{x:.{digits}f}" for x in values]})


def enthalpies(backend="IF97::Water", kelvin=CELSIUS + 273.15):
    return PropsSI("H", "T", kelvin, "P", MEGAPASCAL * 1e6, backend) / 1e3


def verdict(table, fluid="water", formulations=RIVALS):
    (found,) = identify_table(table, fluid, formulations=formulations).verdicts
    return found


def agreeing(found):
    return {match.formulation: match.scales for match in found.matches}


def by_library(name):
    library, states = pytest.importorskip(name), zip(MEGAPASCAL, CELSIUS, strict=True)
    if name == "seuif97":
        return [library.pt2h(p, t) for p, t in states]
    if name == "iapws":
        return [library.IAPWS95(P=p, T=t + 273.15).h for p, t in states]
    region = {True: library.cowat, False: library.supst}
    values = [(p, region[t < 350 and p * 1e6 > library.sat(t)](t, p * 1e6)) for p, t in states]
    return [(energy + p * 1e6 / density) / 1e3 for p, (density, energy) in values]


@pytest.mark.parametrize(
    ("library", "expected"),
    [
        ("seuif97", {"iapws-if97": ("ITS-90",)}),
        ("iapws", {"iapws-1995": ("ITS-90",)}),
        ("t2thermo", {"ifc-1967": ("IPTS-48",)}),
    ],
)
def test_the_formulation_and_the_scale_are_found(library, expected):
    found = verdict(printed("h [kJ/kg]", by_library(library)))
    assert (found.outcome, agreeing(found), found.n, found.matches[0].n_within) == ("one", expected, 18, 18)


def test_a_table_whose_temperatures_were_converted():
    kelvin = convert_temperature(CELSIUS + 273.15, "IPTS-68", "ITS-90")
    assert agreeing(verdict(printed("h [kJ/kg]", enthalpies(kelvin=kelvin)))) == {"iapws-if97": ("IPTS-68",)}


def test_few_digits_or_few_values_cannot_tell():
    coarse = verdict(printed("h [kJ/kg]", enthalpies(), digits=0))
    assert coarse.outcome == "several" and {"iapws-1995", "iapws-if97"} <= set(agreeing(coarse))
    assert verdict(printed("h [kJ/kg]", enthalpies()).head(4)).outcome == "too_few"


def test_a_table_of_another_formulation_agrees_with_none():
    found = verdict(printed("h [kJ/kg]", enthalpies()), formulations=["ifc-1967", "iapws-1995"])
    assert (found.outcome, found.matches, found.nearest_other.formulation) == ("none", (), "iapws-1995")


@pytest.mark.parametrize(("misprints", "outcome", "rows"), [([3], "one", (4,)), ([3, 9], "none", (4, 10))])
def test_misprints_are_named_and_only_few_are_accepted(misprints, outcome, rows):
    values = enthalpies()
    values[misprints] += 9
    found = verdict(printed("h [kJ/kg]", values))
    assert found.outcome == outcome and (*found.matches, found.nearest_other)[0].missed_lines == rows


def test_another_reference_state_is_found_and_reported():
    values = PropsSI("H", "T", CELSIUS + 273.15, "P", MEGAPASCAL * 1e6, "CO2") / 1e3 - 111.11
    (match,) = verdict(printed("h [kJ/kg]", values), "co2", None).matches
    assert match.formulation == "span-wagner-1996" and match.shift.energy == pytest.approx(-111110, abs=5)


def test_a_saturation_table_by_pressure_has_rounded_temperatures():
    bar = np.array([0.1, 0.5, 2, 5, 10, 30, 70, 120])
    columns = {"p [bar]": bar, "t [°C]": (PropsSI("T", "P", bar * 1e5, "Q", 1, "IF97::Water") - 273.15).round(2)}
    for header, quality in (("v_liq [m3/kg]", 0), ("v_vap [m3/kg]", 1)):
        columns[header] = [f"{1 / rho:#.6g}" for rho in PropsSI("D", "P", bar * 1e5, "Q", quality, "IF97::Water")]
    found = verdict(pd.DataFrame(columns))
    assert list(agreeing(found)) == ["iapws-if97"] and found.rounded_temperatures


def test_the_command_gives_transport_a_verdict_of_its_own(cli):
    viscosity = PropsSI("V", "T", CELSIUS + 273.15, "P", MEGAPASCAL * 1e6, "Water") * 1e6
    printed("h [kJ/kg]", enthalpies()).assign(**{"eta [µPa s]": viscosity.round(2)}).to_csv("water.csv", index=False)
    chosen = [word for id in (*RIVALS, "iaps-1975-viscosity") for word in ("--formulation", id)]
    rows = json.loads(cli("score", "water.csv", "--identify", "--format", "json", *chosen).out)
    assert {(row["quantities"], row["formulation"]) for row in rows if row["agrees"]} == {
        ("enthalpy", "iapws-if97"),
        ("viscosity", "iapws-1995"),
        ("viscosity", "iapws-if97"),
    }
    assert "18 of 18" in cli("score", "water.csv", "--identify", *chosen).out
    assert cli("score", "water.csv", "--identify", "--by", "rank").status == 2
    assert cli("score", "water.csv", "--identify", "--formulation", "span-wagner-1996").status == 2


def test_values_without_printed_digits_are_refused():
    data = pd.DataFrame(
        {"fluid": "water", "quantity": "density", "value": [996.5], "temperature": 300, "pressure": 1e5}
    )
    with pytest.raises(InputError, match="printed digits"):
        identify_table(data)


@given(
    st.integers(1, 10**7),
    st.integers(0, 6),
    st.sampled_from(["{}", "-{}", "{}e-3", "{}(12)", "{} ± 0.5"]),
    st.booleans(),
)
def test_the_last_digit_is_found_in_any_spelling(units, decimals, form, with_comma):
    text = form.format(f"{units / 10**decimals:.{decimals}f}".replace(".", "," if with_comma else "."))
    data = {"quantity": "enthalpy", "value": [units * 41.868, 0], "printed": [text, "0.0"], "printed_unit": "kcal/kg"}
    assert last_digits(pd.DataFrame(data)) == pytest.approx([41.868, 41.868])


@pytest.mark.parametrize(
    ("kelvin", "rounding"),
    [
        (np.array([100, 200]) + 273.15, [0, 0]),
        (np.array([300.0, 400]), [0, 0]),
        (np.array([0.01, 5, 10]) + 273.15, [0.005, 0, 0]),
        (np.array([45.8, 99.6, 180]) + 273.15, [0.05] * 3),
        ((np.array([101.7, 327.8]) + 459.67) / 1.8, [0.05 / 1.8] * 2),
        (np.array([300.123456789]), [0]),
    ],
)
def test_the_rounding_of_temperatures(kelvin, rounding):
    assert temperature_rounding(kelvin) == pytest.approx(rounding)
