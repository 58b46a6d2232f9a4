"""The equation of Keenan, Keyes, Hill and Moore, known as the MIT equation."""

import numpy as np

from rahmentafel.schemas.arrays import Floats

from ..constants import Constants, shifted
from ..expression import Term, exp, log, polynomial, variable
from ..formulation import Formulation
from ..helmholtz import HelmholtzModel
from ..kernel import float_kernel
from ..model import CriticalPoint, Range
from ..potentials import THERMODYNAMIC, Helmholtz

c = Constants("keenan_1969")
A, C, F = c.matrix("A"), c.vector("C"), c.vector("F")
tau_a, rho_a = c.vector("tau_a"), c.vector("rho_a")


def _helmholtz_energy(T: Term, density: Term) -> Term:
    tau, rho = 1000 / T, density / 1000

    def G(j: int) -> Term:
        series = polynomial(rho - rho_a[j], {i - 1: A[i][j] for i in range(1, 9) if j in A[i]})
        return series + exp(-c["E"] * rho) * (A[9][j] + A[10][j] * rho)

    # tau_a is the same for j = 2 to 7.
    Q = G(1) + (tau - c["tau_c"]) * polynomial(tau - tau_a[2], {j - 2: G(j) for j in range(2, 8)})
    psi0 = polynomial(T / 1000, {i - 1: C[i] for i in range(1, 7)}) + (C[7] + C[8] * T / 1000) * log(T)
    return 1000 * (psi0 + c["R"] * T * (log(rho) + rho * Q))


def _saturation_line(T: Term) -> Term:
    t = T - 273.15
    series = polynomial(0.65 - 0.01 * t, shifted(F, -1))
    return 1e6 * c["pc"] * exp(1e-5 * (1000 / T) * (c["tc"] - t) * series)


def vapour_pressure(temperature: Floats) -> Floats:
    """The book's separate vapour-pressure equation."""
    return np.asarray(_saturation_line(temperature))


_T = variable("temperature")
_vapour_pressure_one = float_kernel([_T], [_saturation_line(_T)])


class KeenanModel(HelmholtzModel):
    """The book's critical point (374.136 °C) lies 0.04 K above the potential's own, which is used here.

    The vapour-pressure equation crosses the potential's equilibrium pressure 0.3 K below that point, and soon after
    misses its loop. From the crossing on, the equilibrium pressure takes over.
    """

    def vapour_pressure(self, temperature: Floats) -> Floats:
        pressure = vapour_pressure(temperature)
        near = temperature > self.critical.temperature - 1
        if near.any():
            pressure[near] = np.maximum(pressure[near], super().vapour_pressure(temperature[near]))
        return pressure

    def vapour_pressure_one(self, temperature: float) -> float:
        (pressure,) = _vapour_pressure_one(temperature)
        if temperature > self.critical.temperature - 1:
            return max(pressure, self.equilibrium_pressure_one(temperature))
        return pressure


KEENAN_1969 = Formulation(
    id="keenan-1969",
    name="Keenan, Keyes, Hill and Moore (MIT equation)",
    fluid="water",
    year=1969,
    citation="J. H. Keenan, F. G. Keyes, P. G. Hill and J. G. Moore, Steam Tables: Thermodynamic Properties of Water "
    "Including Vapor, Liquid, and Solid Phases, Wiley, 1969.",
    model=KeenanModel(
        Helmholtz(_helmholtz_energy),
        valid=Range(273.15, 1573.15, 100e6),
        critical=CriticalPoint(647.244988, 22.0784046e6, 316.8),
        gas_constant=1000 * c["R"],
        max_density=1200,
        lowest_saturation=273.15,
    ),
    quantities=(*THERMODYNAMIC, "vapour_pressure"),
    temperature_scale="IPTS-68",
    zero="triple-point",
    constants=c.listing(),
    notes=(
        "The coefficients and the range were compared between public programs; the book was not available.",
        "The temperature scale is inferred. From 10 to 370 °C its vapour pressure meets IAPWS-95 to 0.025 % on average "
        "if it is read as IPTS-68, and to 0.084 % as IPTS-48. The same test finds the known scales of IFC-67 and "
        "haar-1984.",
        "As in the book's tables, saturated states are those of the potential at the separate vapour pressure.",
        "The critical point is the potential's own, 0.04 K below the book's. In the last 0.3 K the saturation line "
        "follows equal Gibbs energies, since the separate equation would give one phase only.",
    ),
    equations=(
        r"\psi = \psi_0 + RT(\ln\rho + \rho Q), \quad \tau = 1000/T;"
        r" \quad \rho \text{ in g/cm³}, \ \psi \text{ in J/g}",
        r"\psi_0 = \sum_{i=1}^{6}\frac{C_i}{\tau^{i-1}} + C_7\ln T + \frac{C_8\ln T}{\tau}",
        r"Q = G_1 + (\tau-\tau_c)\sum_{j=2}^{7}(\tau-\tau_{aj})^{j-2}G_j",
        r"G_j = \sum_{i=1}^{8}A_{ij}(\rho-\rho_{aj})^{i-1} + e^{-E\rho}(A_{9j}+A_{10j}\rho)",
        r"\ln\frac{p_s}{p_c} = 10^{-5}\,\tau\,(t_c-t)\sum_{i=1}^{8}F_i(0.65-0.01t)^{i-1}",
    ),
)
