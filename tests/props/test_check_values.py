"""Published check values: a selection always, and every usable row of the formulation sheets when they are present."""

import csv
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from rahmentafel import props
from rahmentafel.props.formulations import conductivity, viscosity
from rahmentafel.props.model import Points, Range
from rahmentafel.props.transport import PairedModel
from rahmentafel.schemas import from_si

SHEETS = Path(__file__).parents[3] / "shared" / "formulations"
QUANTITIES = {
    "v": "specific_volume", "rho": "density", "p": "pressure", "psat": "pressure", "u": "internal_energy",
    "h": "enthalpy", "s": "entropy", "cp": "cp", "cv": "cv", "w": "speed_of_sound", "B2": "second_virial",
    "eta": "viscosity", "lambda": "thermal_conductivity",
}  # fmt: skip


def variant(of, equation, base):
    """A variant that the sheets check but the catalogue does not list."""
    listed = props.get(of)
    return replace(
        listed, model=PairedModel(listed.model.quantity, equation, Range(0, 2e3, 1e9), props.get(base).model)
    )


FORMULATIONS = {
    ("ifc-67", ""): props.get("ifc-1967"),
    ("mst-1962", ""): props.get("mayinger-1962"),
    ("kkhm-1969", ""): props.get("keenan-1969"),
    ("hgk-1984", ""): props.get("haar-1984"),
    ("iaps-viscosity-1975", ""): props.get("iaps-1975-viscosity+haar-1984"),
    ("iaps-viscosity-1985", "1985"): props.get("iaps-1985-viscosity"),
    ("iaps-viscosity-1985", "its90"): variant(
        "iaps-1985-viscosity", partial(viscosity.viscosity_1985, Tstar=viscosity.c85["Tstar_its90"]), "iapws-1995"
    ),
    ("iaps-conductivity-industrial", "1977-article"): props.get("iaps-1977-industrial"),
    ("iaps-conductivity-industrial", "1977"): variant(
        "iaps-1977-industrial", partial(conductivity.industrial, Tstar=647.3, article_form=False), "ifc-1967"
    ),
    ("iaps-conductivity-industrial", "1998"): props.get("iapws-1998-industrial"),
    ("iaps-conductivity-scientific", "1977"): props.get("iaps-1977-scientific"),
    ("iaps-conductivity-scientific", "1985"): variant(
        "iaps-1977-scientific", partial(conductivity.scientific_1985, Tstar=647.27), "haar-1984"
    ),
    ("iaps-conductivity-scientific", "1998"): props.get("iapws-1998-scientific"),
}


def compute(sheet, row):
    """The published tables run past the published ranges, so the ranges are lifted."""
    formulation, name, T = FORMULATIONS[sheet, row["variant"]], QUANTITIES[row["quantity"]], float(row["T_K"])
    if name == "second_virial":
        return formulation.second_virial(T, extrapolate=True)
    if row["state"].startswith("saturat"):
        both = formulation.saturation(temperature=T, extrapolate=True)
        return getattr(both.liquid if "liquid" in row["state"] else both.vapour, name)
    if row["p_MPa"]:
        return getattr(formulation.state(pressure=1e6 * float(row["p_MPa"]), temperature=T, extrapolate=True), name)
    density = float(row["rho_kg_m3"])
    if formulation.equation_of_state:  # the bare equation, also at densities inside the dome
        with np.errstate(all="ignore"):
            point = Points(np.array([T]), np.array([np.nan]), np.array([density]), np.zeros(1, np.uint8))
            return formulation.model.properties([name], point)[0][0]
    return getattr(formulation.state(temperature=T, density=density, extrapolate=True), name)


def misses(rows):
    found = []
    for row in rows:
        value = float(from_si(compute(row["sheet"], row), row["unit"], QUANTITIES[row["quantity"]]))
        if not abs(value - float(row["value"])) <= float(row["tolerance"]):
            found.append((row, value))
    return found


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


SELECTION = read(Path(__file__).with_name("check_values.csv"))


@pytest.mark.parametrize("sheet", sorted({sheet for sheet, _ in FORMULATIONS}))
class TestSheets:
    def test_selection(self, sheet):
        rows = [row for row in SELECTION if row["sheet"] == sheet]
        assert len(rows) >= 5
        assert misses(rows) == []

    @pytest.mark.skipif(not SHEETS.is_dir(), reason="the formulation sheets are not beside the checkout")
    def test_every_usable_row(self, sheet):
        rows = [row | {"sheet": sheet} for row in read(SHEETS / sheet / "check_values.csv") if row["use"] == "yes"]
        assert len(rows) >= 20
        assert misses(rows) == []
