"""The thermal-conductivity equations of 1977 for industrial and for scientific use, and their revisions of 1998."""

from dataclasses import replace
from functools import partial

import numpy as np

from rahmentafel.schemas.arrays import Floats

from ..constants import Constants
from ..expression import polynomial
from ..formulation import Formulation
from ..model import Model, Points, Range
from ..transport import PairedModel
from .haar_1984 import HAAR_1984
from .ifc_1967 import IFC_1967
from .standards import IAPWS_1995, IAPWS_IF97
from .viscosity import background, reduced_viscosity_1985, viscosity_1975

ci, cs = Constants("conductivity_industrial"), Constants("conductivity_scientific")
a, b, B, C, d = (ci.vector(symbol) for symbol in "abBCd")


def industrial(points: Points, _: Model, *, Tstar: float, article_form: bool) -> Floats:
    """Eqs. (1) to (9), in W/(m K). The article has R = Q·T/T* + 1; the revision of 1998 has R = Q + 1."""
    Tb, rb = points.temperature / Tstar, points.density / ci["rhostar"]
    root_Tb, log_rb = np.sqrt(Tb), np.log(rb)  # every power of the density comes from this one logarithm
    dT = np.abs(Tb - 1) + C[4]  # (9)
    dT_power = np.exp(-0.6 * np.log(dT))
    Q = 2 + C[5] * dT_power  # (5)
    R = (Q * Tb if article_form else Q) + 1  # (6)
    S = np.where(Tb >= 1, 1 / dT, C[6] * dT_power)  # (7)
    lambda_0 = root_Tb * polynomial(Tb, a)  # (2)
    lambda_bar = b[0] + b[1] * rb + b[2] * np.exp(B[1] * (rb + B[2]) ** 2)  # (3)
    delta_lambda = (  # (4)
        (d[1] / _fifth_power(Tb * Tb) + d[2]) * np.exp(1.8 * log_rb + C[1] * (1 - np.exp(2.8 * log_rb)))
        + d[3] * S * _decay(Q * log_rb + Q / R * (1 - np.exp(R * log_rb)))
        + d[4] * _decay(C[2] * Tb * root_Tb + C[3] / _fifth_power(rb))
    )
    return np.asarray(lambda_0 + lambda_bar + delta_lambda)  # (1)


def _fifth_power(x: Floats) -> Floats:
    return np.square(np.square(x)) * x


def _decay(exponent: Floats) -> Floats:
    """exp, kept from underflowing, which is slow and adds nothing."""
    return np.exp(np.maximum(exponent, -100.0))


def _critical_term(points: Points, base: Model, Tstar: float) -> Floats:
    """Eq. (12) without its factor C/η."""
    Tb, rb = points.temperature / Tstar, points.density / cs["rhostar"]
    dp_drho, dp_dT = base.properties(["dp_drho", "dp_dT"], points)
    chi = rb * cs["pstar"] / cs["rhostar"] / dp_drho
    damping = np.exp(-cs["A"] * (Tb - 1) ** 2 - cs["B"] * (rb - 1) ** 4)
    return np.asarray((Tb / rb * Tstar / cs["pstar"] * dp_dT) ** 2 * chi ** cs["omega"] * np.sqrt(rb) * damping)


def scientific_1977(points: Points, base: Model) -> Floats:
    """Eqs. (10) to (12), in W/(m K)."""
    Tb, rb = points.temperature / cs["Tstar"], points.density / cs["rhostar"]
    enhancement = cs["C"] / viscosity_1975(points, base) * _critical_term(points, base, cs["Tstar"])
    return background(Tb, rb, cs.vector("a"), cs.matrix("b")) + enhancement


def scientific_1985(points: Points, base: Model, *, Tstar: float) -> Floats:
    """The same equation rescaled, on the viscosity of 1985."""
    Tb, rb = points.temperature / Tstar, points.density / cs["rhostar"]
    enhancement = cs["Cbar"] / reduced_viscosity_1985(Tb, rb) * _critical_term(points, base, Tstar)
    return cs["lambdastar"] * (background(Tb, rb, cs.vector("L"), cs.matrix("b")) + enhancement)


def _industrial_equations(R: str) -> tuple[str, ...]:
    return (
        r"\lambda = \lambda_0 + \bar\lambda + \Delta\lambda, \quad \bar T = T/T^*,"
        r" \quad \bar\rho = \rho/\rho^* \quad (1)",
        r"\lambda_0 = \sqrt{\bar T}\sum_{i=0}^{3}a_i\bar T^i, \quad \bar\lambda = b_0 + b_1\bar\rho"
        r" + b_2\exp[B_1(\bar\rho+B_2)^2] \quad (2), (3)",
        r"\Delta\lambda = (d_1\bar T^{-10}+d_2)\bar\rho^{1.8}\exp[C_1(1-\bar\rho^{2.8})]"
        r" + d_3S\bar\rho^Q\exp\left[\frac{Q}{R}(1-\bar\rho^R)\right]"
        r" + d_4\exp(C_2\bar T^{1.5}+C_3\bar\rho^{-5}) \quad (4)",
        r"Q = 2 + C_5\Delta T^{-0.6}, \quad " + R + r", \quad \Delta T = |\bar T-1| + C_4 \quad (5), (6), (9)",
        r"S = 1/\Delta T \text{ for } \bar T \geq 1, \quad S = C_6\Delta T^{-0.6} \text{ below} \quad (7)",
    )


def _scientific_equations(scale: str, dilute: str, factor: str) -> tuple[str, ...]:
    return (
        r"\bar T = T/T^*, \quad \bar\rho = \rho/\rho^*, \quad \bar p = p/p^*, \quad"
        r" \chi_T = \bar\rho\,(\partial\bar\rho/\partial\bar p)_T",
        scale + r" = \frac{\sqrt{\bar T}}{\sum_{k=0}^{3}" + dilute + r"_k\bar T^{-k}}\exp\left[\bar\rho\sum_{i=0}^{4}"
        r"\sum_{j=0}^{5}b_{ij}\left(\frac{1}{\bar T}-1\right)^i(\bar\rho-1)^j\right] + \Delta\lambda \quad (10), (11)",
        r"\Delta\lambda = " + factor + r"\left(\frac{\bar T}{\bar\rho}\right)^2\left(\frac{\partial\bar p}"
        r"{\partial\bar T}\right)_\rho^2\chi_T^\omega\sqrt{\bar\rho}\,\exp[-A(\bar T-1)^2-B(\bar\rho-1)^4] \quad (12)",
    )


_NAME = "thermal_conductivity"
_RANGE = Range(273.15, 1073.15, 100e6)
_ARTICLE = "K. Scheffler, N. Rosner, J. Straub and U. Grigull, Die Wärmeleitfähigkeit von Wasser und Wasserdampf"
_RELEASE_1998 = (
    "IAPWS, Revised Release on the IAPS Formulation 1985 for the Thermal Conductivity of Ordinary Water "
    "Substance, 1998."
)

IAPS_1977_INDUSTRIAL = Formulation(
    id="iaps-1977-industrial",
    name="IAPS conductivity of 1977, industrial",
    fluid="water",
    year=1977,
    citation=f"J. Yata and T. Minamiyama, as printed in {_ARTICLE} (1979; year inferred).",
    model=PairedModel(_NAME, partial(industrial, Tstar=ci["Tstar_1977"], article_form=True), _RANGE, IFC_1967.model),
    equation_of_state=IFC_1967,
    quantities=(_NAME, "thermal_diffusivity"),
    temperature_scale="IPTS-68",
    scale_basis="printed",
    zero="triple-point",
    constants=ci.listing(),
    fitted_to=("scheffler-1979-skeleton", "scheffler-1979-saturation"),
    notes=("Eq. (6) is used as the article prints it. Other programs have R = Q + 1, which differs by up to 0.2 %.",),
    equations=_industrial_equations(r"R = Q\bar T + 1"),
)

IAPS_1977_SCIENTIFIC = replace(
    IAPS_1977_INDUSTRIAL,
    id="iaps-1977-scientific",
    name="IAPS conductivity of 1977, scientific",
    citation=f"R. S. Basu, J. T. R. Watson and J. V. Sengers, as printed in {_ARTICLE} (1979; year inferred).",
    model=PairedModel(_NAME, scientific_1977, _RANGE, HAAR_1984.model),
    equation_of_state=HAAR_1984,
    constants=cs.listing(),
    notes=("The article pairs it with IFC-68, which is not available. As in the NBS/NRC tables, haar-1984 stands in.",),
    equations=_scientific_equations(r"\lambda", "a", r"\frac{C}{\eta}"),
)

IAPWS_1998_INDUSTRIAL = replace(
    IAPS_1977_INDUSTRIAL,
    id="iapws-1998-industrial",
    name="IAPWS conductivity of 1998, industrial",
    year=1998,
    citation=_RELEASE_1998,
    model=PairedModel(
        _NAME,
        partial(industrial, Tstar=ci["Tstar_1998"], article_form=False),
        replace(
            _RANGE,
            detail="above 500 °C up to 70 MPa, above 650 °C up to 40 MPa",
            ceilings=((40e6, 923.15), (70e6, 773.15)),
        ),
        IAPWS_IF97.model,
    ),
    equation_of_state=IAPWS_IF97,
    temperature_scale="ITS-90",
    scale_basis="inferred",
    notes=("The equation of 1977 with another T* and R = Q + 1.",),
    equations=_industrial_equations("R = Q + 1"),
)

IAPWS_1998_SCIENTIFIC = replace(
    IAPS_1977_SCIENTIFIC,
    id="iapws-1998-scientific",
    name="IAPWS conductivity of 1998, scientific",
    year=1998,
    citation=_RELEASE_1998,
    model=PairedModel(_NAME, partial(scientific_1985, Tstar=cs["Tstar_its90"]), _RANGE, IAPWS_1995.model),
    equation_of_state=IAPWS_1995,
    temperature_scale="ITS-90",
    scale_basis="inferred",
    notes=("The equation of 1977 rescaled, with another T* and the viscosity of 1985.",),
    equations=_scientific_equations(r"\frac{\lambda}{\lambda^*}", "L", r"\frac{\bar C}{\mu_0\mu_1}"),
)
