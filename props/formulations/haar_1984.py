"""The equation of Haar, Gallagher and Kell (IAPS-84), in the dimensional form of the NBS/NRC tables."""

import numpy as np

from rahmentafel.schemas.arrays import Mask

from ..constants import Constants, double_polynomial
from ..expression import Term, exp, log, polynomial
from ..formulation import Formulation
from ..helmholtz import HelmholtzModel
from ..model import SLACK, CriticalPoint, Points, Range
from ..potentials import THERMODYNAMIC, Helmholtz

c = Constants("haar_1984")
R, T0, alpha, beta, gamma = (c[symbol] for symbol in ("R", "T0", "alpha", "beta", "gamma"))
b, B, g, k, C = (c.vector(symbol) for symbol in "bBgkC")
l_i, rho_i, T_i, alpha_i, beta_i = (c.vector(symbol) for symbol in ("l", "rho_i", "T_i", "alpha_i", "beta_i"))
CRITICAL = CriticalPoint(647.126, 22.055e6, 322.0)


def _base(T: Term, rho: Term) -> Term:
    w = T0 / T
    bT = b[0] - b[1] * log(w) + b[3] * w**3 + b[5] * w**5
    y = bT * rho / 4
    return (R * T) * (
        -log(1 - y)
        - (beta - 1) / (1 - y)
        + (alpha + beta + 1) / 2 * (1 - y) ** -2
        + rho * (polynomial(w, B) - gamma * bT)
        - (alpha - beta + 3) / 2
        + log(rho * R * T / c["p0"])
    )


def _residual(T: Term, rho: Term) -> Term:
    series: dict[int, dict[int, float]] = {}
    for i in range(1, 37):
        series.setdefault(int(k[i]), {})[int(l_i[i])] = g[i] / k[i]
    total = double_polynomial(1 - exp(-rho), T0 / T, series)
    for i in range(37, 41):
        dr, dT = rho / rho_i[i] - 1, T / T_i[i] - 1
        total = total + g[i] * dr ** int(l_i[i]) * exp(-alpha_i[i] * dr ** int(k[i]) - beta_i[i] * dT**2)
    return total


def _ideal(T: Term) -> Term:
    TR = T / 100
    return -R * T * (1 + (C[1] / TR + C[2]) * log(TR) + polynomial(TR, {i - 6: C[i] for i in range(3, 19)}))


def _helmholtz_energy(T: Term, density: Term) -> Term:
    rho = density / 1000
    return 1000 * (_base(T, rho) + _residual(T, rho) + _ideal(T) - R * c["Uref"] + R * T * c["Sref"])


def _beyond_cold_limit(points: Points) -> Mask:
    return points.pressure > 100e6 * (5 + (points.temperature - 273.15) / 15) * (1 + SLACK)


def _near_critical(points: Points) -> Mask:
    near_density = np.abs(points.density / CRITICAL.density - 1) < 0.3
    return np.asarray(near_density & (np.abs(points.temperature - CRITICAL.temperature) < 1))


HAAR_1984 = Formulation(
    id="haar-1984",
    name="Haar, Gallagher and Kell (IAPS-84)",
    fluid="water",
    year=1984,
    citation="L. Haar, J. S. Gallagher and G. S. Kell, NBS/NRC Steam Tables, Hemisphere, 1984.",
    model=HelmholtzModel(
        Helmholtz(_helmholtz_energy),
        valid=Range(
            273.15,
            1273.15,
            1500e6,
            "below 150 °C up to 100·(5 + t/15) MPa; not within 1 K and 30 % in density of the critical point",
            too_cold=_beyond_cold_limit,
            excluded=_near_critical,
        ),
        critical=CRITICAL,
        gas_constant=1000 * R,
        max_density=1500,
        lowest_saturation=273.15,
    ),
    quantities=(*THERMODYNAMIC, "vapour_pressure"),
    temperature_scale="IPTS-68",
    zero="triple-point",
    constants=c.listing(),
    notes=(
        "The coefficients were compared between public programs; the book was not available.",
        "Saturation follows from equal Gibbs energies. The critical density is not in our sources; that of "
        "IAPWS-95 stands in.",
    ),
    equations=(
        r"f = f_b + f_r + f_i - RU_{ref} + RTS_{ref}, \quad w = T_0/T; \quad \rho \text{ in g/cm³}, \ f \text{ in J/g}",
        r"\frac{f_b}{RT} = -\ln(1-y) - \frac{\beta-1}{1-y} + \frac{\alpha+\beta+1}{2(1-y)^2}"
        r" + 4y\left(\frac{B}{b}-\gamma\right) - \frac{\alpha-\beta+3}{2} + \ln\frac{\rho RT}{p_0}",
        r"y = b\rho/4, \quad b = b_0 - b_1\ln w + b_3w^3 + b_5w^5, \quad B = B_0 + B_1w + B_2w^2 + B_4w^4",
        r"f_r = \sum_{i=1}^{36}\frac{g_i}{k_i}w^{l_i}(1-e^{-\rho})^{k_i} + \sum_{i=37}^{40}g_i\delta_i^{l_i}"
        r"\exp(-\alpha_i\delta_i^{k_i}-\beta_i\tau_i^2), \quad \delta_i = \frac{\rho}{\rho_i}-1, \quad"
        r" \tau_i = \frac{T}{T_i}-1",
        r"f_i = -RT\left[1 + \left(\frac{C_1}{T_R}+C_2\right)\ln T_R + \sum_{i=3}^{18}C_iT_R^{i-6}\right],"
        r" \quad T_R = T/100",
    ),
)
