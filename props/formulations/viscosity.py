"""The IAPS viscosity equations of 1975 and 1985."""

from functools import partial

import numpy as np

from rahmentafel.schemas.arrays import Floats

from ..constants import Constants, double_polynomial
from ..expression import polynomial
from ..formulation import Formulation
from ..model import Model, Points, Range
from ..transport import PairedModel
from .haar_1984 import HAAR_1984
from .ifc_1967 import IFC_1967

c75, c85 = Constants("viscosity_1975"), Constants("viscosity_1985")


def background(Tb: Floats, rb: Floats, dilute: dict[int, float], dense: dict[int, dict[int, float]]) -> Floats:
    """The dilute gas times the density factor: the form that both viscosities and the scientific conductivity share."""
    density_factor = np.exp(rb * double_polynomial(1 / Tb - 1, rb - 1, dense))
    return np.asarray(np.sqrt(Tb) / polynomial(1 / Tb, dilute) * density_factor)


def viscosity_1975(points: Points, _: Model) -> Floats:
    """In Pa s."""
    return 1e-6 * background(
        points.temperature / c75["Tstar"], points.density / c75["rhostar"], c75.vector("a"), c75.matrix("b")
    )


def reduced_viscosity_1985(Tb: Floats, rb: Floats) -> Floats:
    """μ0·μ1, without the critical factor."""
    return background(Tb, rb, c85.vector("H0"), c85.matrix("H"))


def viscosity_1985(points: Points, base: Model, *, Tstar: float) -> Floats:
    """In Pa s, with the critical factor μ2."""
    Tb, rb = points.temperature / Tstar, points.density / c85["rhostar"]
    near = (Tb >= c85["Tbar_min"]) & (Tb <= c85["Tbar_max"]) & (rb >= c85["rhobar_min"]) & (rb <= c85["rhobar_max"])
    chi = rb[near] * c85["pstar"] / c85["rhostar"] / base.properties(["dp_drho"], points.take(near))[0]
    mu2 = np.ones(Tb.size)
    mu2[near] = np.where(chi >= c85["chi_min"], c85["crit_factor"] * chi ** c85["crit_exponent"], 1)
    return c85["mustar"] * reduced_viscosity_1985(Tb, rb) * mu2


_REDUCED = r"\bar T = T/T^*, \quad \bar\rho = \rho/\rho^*"

IAPS_1975_VISCOSITY = Formulation(
    id="iaps-1975-viscosity",
    name="IAPS viscosity of 1975",
    fluid="water",
    year=1975,
    citation="International Association for the Properties of Steam, Release on Dynamic Viscosity of Water Substance, "
    "1975.",
    model=PairedModel("viscosity", viscosity_1975, Range(273.15, 1073.15, 100e6), IFC_1967.model),
    equation_of_state=IFC_1967,
    quantities=("viscosity", "kinematic_viscosity"),
    temperature_scale="IPTS-68",
    zero="triple-point",
    constants=c75.listing(),
    notes=("The coefficients were compared between public programs; the release was not available.",),
    equations=(
        _REDUCED + r"; \quad \eta \text{ in µPa s}",
        r"\eta = \frac{\sqrt{\bar T}}{\sum_{k=0}^{3}a_k\bar T^{-k}}\exp\left[\bar\rho\sum_{i=0}^{5}\sum_{j=0}^{4}"
        r"b_{ij}\left(\frac{1}{\bar T}-1\right)^i(\bar\rho-1)^j\right]",
    ),
)

IAPS_1985_VISCOSITY = Formulation(
    id="iaps-1985-viscosity",
    name="IAPS viscosity of 1985",
    fluid="water",
    year=1985,
    citation="International Association for the Properties of Steam, Release on the IAPS Formulation 1985 for the "
    "Viscosity of Ordinary Water Substance.",
    model=PairedModel(
        "viscosity",
        partial(viscosity_1985, Tstar=c85["Tstar_1985"]),
        Range(
            273.15,
            1173.15,
            500e6,
            "above 150 °C up to 350 MPa, above 600 °C up to 300 MPa",
            ceilings=((300e6, 873.15), (350e6, 423.15)),
        ),
        HAAR_1984.model,
    ),
    equation_of_state=HAAR_1984,
    quantities=("viscosity", "kinematic_viscosity"),
    temperature_scale="IPTS-68",
    zero="triple-point",
    constants=c85.listing(),
    notes=("Outside values check only the revision for ITS-90, which differs in T* alone. None checks the factor μ2.",),
    equations=(
        _REDUCED + r", \quad \chi = \bar\rho\,\frac{p^*}{\rho^*}\left(\frac{\partial\rho}{\partial p}\right)_T",
        r"\mu = \mu^*\frac{\sqrt{\bar T}}{\sum_{i=0}^{3}H_i\bar T^{-i}}\exp\left[\bar\rho\sum_{i=0}^{5}\sum_{j=0}^{6}"
        r"H_{ij}\left(\frac{1}{\bar T}-1\right)^i(\bar\rho-1)^j\right]\mu_2",
        r"\mu_2 = 0.922\,\chi^{0.0263} \text{ near the critical point where } \chi \geq 21.93, \text{ else } 1",
    ),
)
