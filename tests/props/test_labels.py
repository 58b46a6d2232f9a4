"""The names that people use."""

from dataclasses import replace

import pytest

from rahmentafel import props


def test_every_formulation_has_a_label_of_its_own():
    catalog = props.catalog()
    assert catalog["label"].is_unique and not (catalog["label"] == catalog["id"]).any()
    assert props.get("ifc-1967").label == "IFC-67"


def test_a_pairing_names_both_and_a_renamed_formulation_neither():
    assert props.get("iaps-1975-viscosity+iapws-1995").label == "IAPS viscosity, 1975 on IAPWS-95"
    assert replace(props.get("ifc-1967"), id="mine").label == "mine"


def test_a_fluid_may_be_spelled_as_people_do():
    assert set(props.catalog(fluid="R718")["fluid"]) == {"water"}
    assert replace(props.get("span-wagner-1996"), fluid="CO2").fluid == "co2"


@pytest.mark.parametrize("f", props.FORMULATIONS, ids=lambda f: f.id)
def test_a_formulation_is_found_by_its_label_and_in_any_case(f):
    assert props.get(f.label) is props.get(f.id.upper().replace("-", "_")) is f


@pytest.mark.parametrize(
    ("name", "id"),
    [
        ("IF97", "iapws-if97"),
        ("IAPWS97", "iapws-if97"),
        ("IFC67", "ifc-1967"),
        ("iapws95", "iapws-1995"),
        ("Wagner and Pruß", "iapws-1995"),
        ("IAPS-84", "haar-1984"),
        ("Span & Wagner", "span-wagner-1996"),
        ("iaps-1975-viscosity + IF97", "iaps-1975-viscosity+iapws-if97"),
    ],
)
def test_usual_names_find_their_formulation(name, id):
    assert props.get(name).id == id


@pytest.mark.parametrize(("name", "word"), [("IFC-68", "not available"), ("IAPWS", "Unknown"), ("", "Unknown")])
def test_no_name_is_guessed(name, word):
    with pytest.raises(ValueError, match=word):
        props.get(name)


def test_each_quantity_is_named_after_its_own_equation():
    paired = props.get("iapws-1998-industrial")
    assert paired.equation_label("thermal_diffusivity") == paired.label
    assert paired.equation_label("density") == "IAPWS-IF97"
    assert paired.equation_label("prandtl") == f"IAPWS viscosity, 2008; {paired.label}"
