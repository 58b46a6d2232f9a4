"""The 1967 IFC Formulation for Industrial Use."""

import math
from collections.abc import Sequence

import numpy as np

from rahmentafel.schemas.arrays import Codes, Floats, Mask

from ..constants import Constants, shifted
from ..expression import Term, exp, log, polynomial, variable
from ..formulation import Formulation
from ..isotherms import Isotherms
from ..kernel import float_kernel
from ..model import CriticalPoint, Model, Point, Points, Range
from ..potentials import THERMODYNAMIC, Gibbs, Helmholtz, Potential

c = Constants("ifc_1967")
Tc, pc, vc = c["Tc"], c["pc"], c["vc"]
k, L, A, a = (c.vector(symbol) for symbol in ("k", "L", "A", "a"))
B, z, b, x, C, D = (c.matrix(symbol) for symbol in ("B", "z", "b", "x", "C", "D"))
T1, T2 = 623.15, 863.15
"""350 and 590 °C, between which subregions 3 and 4 lie."""
_END_OF_1 = T1 * (1 + 1e-15)
"""So that 273.15 + 350 is in subregion 1, however it was rounded."""
_DENSITIES = (1 / (3.2 * vc), 1 / (0.39 * vc))
"""Every state of subregions 3 and 4 has a density between these."""


def _k_function(T: Term) -> Term:
    theta = T / Tc
    t = 1 - theta
    series = polynomial(t, {n: k[n] for n in range(1, 6)})
    return pc * exp(series / (theta * (1 + t * (k[6] + k[7] * t))) - t / (k[8] * t**2 + k[9]))


def _l_function(T: Term) -> Term:
    return pc * polynomial(T / Tc, L)


def vapour_pressure(temperature: Floats) -> Floats:
    """The K-function, in Pa."""
    return np.asarray(_k_function(temperature))


def boundary_pressure(temperature: Floats) -> Floats:
    """The L-function, between subregions 2 and 3, in Pa."""
    return np.asarray(_l_function(temperature))


_T = variable("temperature")
_vapour_pressure_one, _boundary_pressure_one = (float_kernel([_T], [line(_T)]) for line in (_k_function, _l_function))


def _subregion_1(T: Term, p: Term) -> Term:
    theta, beta = T / Tc, p / pc
    Y = 1 - a[1] * theta**2 - a[2] * theta**-6
    Z = Y + (a[3] * Y**2 - 2 * a[4] * theta + 2 * a[5] * beta) ** 0.5
    zeta = (
        A[0] * theta * (1 - log(theta))
        + polynomial(theta, {n - 1: A[n] for n in range(1, 11)})
        + A[11] * (17 / 29 * Z - 17 / 12 * Y) * Z ** (12 / 17)
        + (A[12] + A[13] * theta + A[14] * theta**2 + A[15] * (a[6] - theta) ** 10 + A[16] / (a[7] + theta**19)) * beta
        - polynomial(beta, {1: A[17], 2: A[18], 3: A[19]}) / (a[8] + theta**11)
        - A[20] * theta**18 * (a[9] + theta**2) * ((a[10] + beta) ** -3 + a[11] * beta)
        + A[21] * (a[12] - theta) * beta**3
        + A[22] * theta**-20 * beta**4
    )
    return pc * vc * zeta


def _subregion_2(T: Term, p: Term) -> Term:
    theta, beta = T / Tc, p / pc
    X = exp(c["b0"] * (1 - theta))
    N = {m: polynomial(X, {int(z[m][n]): B[m][n] for n in z[m]}) for m in range(1, 9)}
    M = {m: polynomial(X, {int(x[m][n]): b[m][n] for n in x[m]}) for m in range(6, 9)}
    zeta = (
        c["I1"] * theta * log(beta)
        + c["B0"] * theta * (1 - log(theta))
        + polynomial(theta, shifted(B[0], -1))
        - polynomial(beta, {m: N[m] for m in range(1, 6)})
        - sum(N[m] / (beta ** (2 - m) + M[m]) for m in range(6, 9))
        + beta**11 * (polynomial(X, B[9]) * polynomial(theta, L) ** -10)
    )
    return pc * vc * zeta


def _subregion_3(T: Term, rho: Term) -> Term:
    theta, chi, inverse_chi = T / Tc, 1 / (rho * vc), rho * vc

    def P(m: int, top: int) -> Term:
        powers = polynomial(inverse_chi, {n - 1: C[m][n] for n in range(2, top + 1)})
        return C[m][1] * chi + powers - C[m][top + 1] * log(inverse_chi)

    psi = (
        polynomial(theta - 1, {0: C[0][0] + P(0, 11), 1: P(1, 6), 2: P(2, 7), 3: P(3, 9)})
        + (C[4][0] + C[4][1] * inverse_chi**5) * (theta**-23 * (theta - 1))
        + C[5][0] * theta * log(theta)
        + chi**6 * polynomial(1 / theta, shifted(C[6], 2))
        + polynomial(theta - 1, shifted(C[7], 1))
    )
    return pc * vc * psi


def _subregion_4(T: Term, rho: Term) -> Term:
    y = (1 - T / Tc) / (1 - c["theta1"])
    chi, inverse_chi = 1 / (rho * vc), rho * vc
    extra = polynomial(
        y, {3: polynomial(inverse_chi, D[3]), 4: polynomial(inverse_chi, D[4]), 32: polynomial(chi, D[5])}
    )
    return _subregion_3(T, rho) + pc * vc * extra


def subregions(pressure: Floats, temperature: Floats, liquid: Mask) -> Codes:
    """The number of each state's subregion, 1 to 4."""
    hot = temperature > _END_OF_1
    dense = hot & (temperature < T2) & (pressure > boundary_pressure(temperature))
    of_liquid = np.uint8(1) + np.uint8(3) * hot  # 1 or 4; sums are much faster than np.where
    of_vapour = np.uint8(2) + dense  # 2 or 3
    return np.asarray(liquid * of_liquid + ~liquid * of_vapour)


class Ifc67Model(Model):
    """Two Gibbs and two Helmholtz potentials, each in its subregion."""

    def __init__(self) -> None:
        self.range = Range(273.15, 1073.15, 100e6)
        self.critical = CriticalPoint(Tc, pc, 1 / vc)
        self.gas_constant = c["R1"]
        self.lowest_saturation = 273.15
        near_critical = {3: Helmholtz(_subregion_3), 4: Helmholtz(_subregion_4)}
        self.potentials: dict[int, Potential] = {1: Gibbs(_subregion_1), 2: Gibbs(_subregion_2), **near_critical}
        self._isotherms = {
            region: Isotherms(potential, self.critical, c["R1"], (T1, T2), _DENSITIES)
            for region, potential in near_critical.items()
        }

    def vapour_pressure(self, temperature: Floats) -> Floats:
        return vapour_pressure(temperature)

    def at_pressure(self, pressure: Floats, temperature: Floats, liquid: Mask) -> Points:
        region = subregions(pressure, temperature, liquid)
        density = np.empty(pressure.size)
        for number, potential in self.potentials.items():
            at = np.flatnonzero(region == number)
            if at.size and number in self._isotherms:
                density[at] = self._isotherms[number].density(pressure[at], temperature[at], liquid[at])
            elif at.size:
                (density[at],) = potential.evaluate(["density"], temperature[at], pressure[at])
        return Points(temperature, pressure, density, region)

    def at_density(self, temperature: Floats, density: Floats, liquid: Mask) -> tuple[Points, Mask]:
        """Subregions 3 and 4 give the pressure directly; the others must be searched."""
        points = Points(temperature, np.full(density.size, np.nan), density.copy(), np.uint8(3) + liquid)
        candidate = (temperature > _END_OF_1) & (temperature < T2)
        at = np.flatnonzero(candidate & (density > _DENSITIES[0]) & (density < _DENSITIES[1]))
        (points.pressure[at],) = self.properties(["pressure"], points.take(at))
        rest = np.flatnonzero(~(points.pressure > boundary_pressure(temperature)))
        gap = np.zeros(density.size, bool)
        searched, gap[rest] = super().at_density(temperature[rest], density[rest], liquid[rest])
        points.pressure[rest], points.density[rest], points.region[rest] = searched[1:]
        return points, gap

    def properties(self, names: Sequence[str], points: Points) -> list[Floats]:
        results = [np.full(points.region.size, np.nan) for _ in names]
        for number, potential in self.potentials.items():
            at = np.flatnonzero(points.region == number)
            if at.size:
                values = potential.evaluate(names, points.temperature[at], getattr(points, potential.argument)[at])
                for result, value in zip(results, values, strict=True):
                    result[at] = value
        return results

    def vapour_pressure_one(self, temperature: float) -> float:
        return _vapour_pressure_one(temperature)[0]

    def at_pressure_one(self, pressure: float, temperature: float, liquid: bool) -> Point:
        if temperature > _END_OF_1 and (
            liquid or (temperature < T2 and pressure > _boundary_pressure_one(temperature)[0])
        ):
            region = 4 if liquid else 3
            density = self._isotherms[region].density_one(pressure, temperature, liquid)
        else:
            region = 1 if liquid else 2
            (density,) = self.potentials[region].evaluate_one(("density",), temperature, pressure)
        return temperature, pressure, density, region

    def at_density_one(self, temperature: float, density: float, liquid: bool, guess: float = math.nan) -> Point:
        if _END_OF_1 < temperature < T2 and _DENSITIES[0] < density < _DENSITIES[1]:
            region = 4 if liquid else 3
            (pressure,) = self.potentials[region].evaluate_one(("pressure",), temperature, density)
            if pressure > _boundary_pressure_one(temperature)[0]:
                return temperature, pressure, density, region
        return super().at_density_one(temperature, density, liquid, guess)

    def properties_one(self, names: tuple[str, ...], point: Point) -> Sequence[float]:
        temperature, pressure, density, region = point
        return self.potentials[region].evaluate_one(names, temperature, density if region > 2 else pressure)


IFC_1967 = Formulation(
    id="ifc-1967",
    name="IFC-67, the 1967 formulation for industrial use",
    fluid="water",
    year=1967,
    citation="International Formulation Committee of the Sixth International Conference on the Properties of Steam, "
    "The 1967 IFC Formulation for Industrial Use, February 1967.",
    model=Ifc67Model(),
    quantities=(*THERMODYNAMIC, "vapour_pressure"),
    temperature_scale="IPTS-48",
    zero="triple-point",
    constants=c.listing(),
    fitted_to=(
        "reimann-1968-isentropes-industrial",
        "reimann-1968-uncertainty-inputs",
    ),
    notes=(
        "The coefficients were compared between public programs; the original release was not available.",
        "Properties jump at the boundaries of subregions 1 and 4, and 2 and 3.",
    ),
    equations=(
        r"\theta = T/T_c, \quad \beta = p/p_c, \quad \chi = v/v_c, \quad \zeta = g/(p_c v_c), \quad \psi = f/(p_c v_c)",
        r"\ln\beta_K = \frac{\sum_{n=1}^{5} k_n (1-\theta)^n}{\theta\,[1 + k_6 (1-\theta) + k_7 (1-\theta)^2]}"
        r" - \frac{1-\theta}{k_8 (1-\theta)^2 + k_9}, \quad \beta_L = L_0 + L_1\theta + L_2\theta^2",
        r"Y = 1 - a_1\theta^2 - a_2\theta^{-6}, \quad Z = Y + \sqrt{a_3 Y^2 - 2 a_4\theta + 2 a_5\beta}",
        r"\zeta_1 = A_0\theta(1-\ln\theta) + \sum_{n=1}^{10} A_n\theta^{n-1}"
        r" + A_{11}\left(\frac{17}{29}Z - \frac{17}{12}Y\right)Z^{12/17}",
        r"\quad + \left[A_{12} + A_{13}\theta + A_{14}\theta^2 + A_{15}(a_6-\theta)^{10}"
        r" + \frac{A_{16}}{a_7+\theta^{19}}\right]\beta - \frac{A_{17}\beta + A_{18}\beta^2 + A_{19}\beta^3}"
        r"{a_8+\theta^{11}}",
        r"\quad - A_{20}\theta^{18}(a_9+\theta^2)\left[(a_{10}+\beta)^{-3} + a_{11}\beta\right]"
        r" + A_{21}(a_{12}-\theta)\beta^3 + A_{22}\theta^{-20}\beta^4",
        r"X = e^{b_0(1-\theta)}, \quad N_m = \sum_n B_{mn}X^{z_{mn}}, \quad M_m = \sum_n b_{mn}X^{x_{mn}}",
        r"\zeta_2 = I_1\theta\ln\beta + B_0\theta(1-\ln\theta) + \sum_{n=1}^{5}B_{0n}\theta^{n-1}"
        r" - \sum_{m=1}^{5}\beta^m N_m",
        r"\quad - \sum_{m=6}^{8}\frac{N_m}{\beta^{2-m}+M_m} + \beta\left(\frac{\beta}{\beta_L}\right)^{10}"
        r"\sum_{n=0}^{6}B_{9n}X^n",
        r"P_m^{(t)} = C_{m1}\chi + \sum_{n=2}^{t}C_{mn}\chi^{1-n} + C_{m,t+1}\ln\chi",
        r"\psi_3 = C_{00} + P_0^{(11)} + P_1^{(6)}(\theta-1) + P_2^{(7)}(\theta-1)^2 + P_3^{(9)}(\theta-1)^3"
        r" + (C_{40}+C_{41}\chi^{-5})\theta^{-23}(\theta-1)",
        r"\quad + C_{50}\theta\ln\theta + \chi^6\sum_{n=0}^{4}C_{6n}\theta^{-2-n}"
        r" + \sum_{n=0}^{8}C_{7n}(\theta-1)^{n+1}",
        r"\psi_4 = \psi_3 + \sum_{m=3}^{4}\sum_{n=0}^{4}D_{mn}y^m\chi^{-n} + y^{32}\sum_{n=0}^{2}D_{5n}\chi^n,"
        r" \quad y = \frac{1-\theta}{1-\theta_1}",
    ),
)
