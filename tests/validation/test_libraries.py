"""The adapters of other people's libraries."""

import sys

import pytest

from rahmentafel import props
from rahmentafel.schemas import InputError
from rahmentafel.validation.models.libraries import LIBRARIES, find_library, load_library


@pytest.mark.parametrize("library", LIBRARIES, ids=lambda library: library.name)
def test_an_adapter_speaks_si(library):
    """Tables 5, 35 and 36 of IF97, to the few parts in a thousand by which formulations differ."""
    model = load_library(library.name)
    assert 1 / model.density(pressure=3e6, temperature=500.0) == pytest.approx(0.120241800e-2, rel=1e-3)
    assert model.vapour_pressure(500.0) == pytest.approx(2.63889776e6, rel=2e-3)
    if library.name != "pytough":  # its adapter has none
        assert model.saturation_temperature(pressure=1e6) == pytest.approx(453.035632, rel=1e-4)


# Table 5 of IF97 at 500 K and 3 MPa: g = h - T s and f = u - T s. Table 1 of the release on surface tension at 100 °C.
FURTHER = {
    "gibbs_energy": ((3e6, 500.0), 975542.239 - 500 * 2580.41912),
    "helmholtz_energy": ((3e6, 500.0), 971934.985 - 500 * 2580.41912),
    "region": ((3e6, 500.0), 1),
    "surface_tension": ((373.15,), 58.91e-3),
}


@pytest.mark.parametrize("library", LIBRARIES, ids=lambda library: library.name)
def test_further_quantities_are_in_si(library):
    model = load_library(library.name)
    for name in FURTHER.keys() & vars(model):
        inputs, expected = FURTHER[name]
        assert getattr(model, name)(*inputs) == pytest.approx(expected, rel=2e-3), name


@pytest.mark.parametrize(
    "quantity",
    ["isobaric_expansivity", "isothermal_compressibility", "joule_thomson", "isothermal_throttling", "prandtl"],
)
def test_the_factors_of_derived_quantities(quantity):
    expected = getattr(props.get("iapws-1995").state(pressure=3e6, temperature=600), quantity)
    assert getattr(load_library("iapws-95"), quantity)(3e6, 600.0) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", ["iapws", "iapws-entropy", "pyxsteam", "seuif97"])
def test_functions_of_enthalpy_and_entropy(name):
    """Table 5 of IF97. In the liquid, backward equations give the pressure to 15 kPa."""
    assert load_library(name).pressure_hs(975542.239, 2580.41912) == pytest.approx(3e6, abs=15e3)


def test_a_low_gibbs_energy_is_not_taken_for_an_error_code():
    """Table 15 of IF97."""
    assert load_library("seuif97").gibbs_energy(3500, 700.0) == pytest.approx(3335683.75 - 700 * 10174.9996, rel=1e-6)


@pytest.mark.parametrize(("name", "module"), [("seuif97", "seuif97"), ("PyTOUGH", "t2thermo")])
def test_a_missing_package_is_named_with_its_remedy(name, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"pip install {name}"):
        load_library(name)


def test_names():
    assert find_library("pyXSteam").name == "pyxsteam"
    assert find_library("chemicals", "iapws-if97").name == "chemicals-if97"
    with pytest.raises(InputError, match="Did you mean pyxsteam"):
        find_library("xsteam")


def test_pyromat_keeps_the_units_that_its_user_set():
    import pyromat

    before = pyromat.config["unit_pressure"]
    load_library("pyromat").density(1e5, 300.0)
    assert pyromat.config["unit_pressure"] == before != "Pa"
