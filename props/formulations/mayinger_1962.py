"""The steam equation of Mayinger, Schmidt and Tratz, on which the VDI tables of 1963 rest."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.units import KILOCALORIE, TECHNICAL_ATMOSPHERE

from ..constants import Constants
from ..expression import Expression, Term, log, polynomial, variable
from ..formulation import Formulation
from ..model import CriticalPoint, Model, Point, Points, Range
from ..potentials import THERMODYNAMIC, Gibbs
from ..roots import solve
from . import ifc_1967

constants = Constants("mayinger_1962")
R, A, B, C, D, E, F, c, d, e, Tk = (constants[symbol] for symbol in (*"RABCDEFcde", "Tk"))
pk, pt = (constants[symbol] * TECHNICAL_ATMOSPHERE / 1e4 for symbol in ("pk_kp_m2", "pt_kp_m2"))
GAS_CONSTANT = R * pk / Tk


def ideal_enthalpy(T: Term) -> Term:
    """Eq. (24), in J/kg."""
    return KILOCALORIE * polynomial(T / Tk, constants.vector("ai"))


def ideal_entropy(T: Term) -> Term:
    """Eq. (26), in J/(kg K), at the triple-point pressure."""
    return KILOCALORIE * (constants["aS_log"] * log(T / Tk) + polynomial(T / Tk, constants.vector("aS")))


def ideal_gibbs_energy(T: Term) -> Term:
    """h − Ts of the ideal gas at the triple-point pressure."""
    return ideal_enthalpy(T) - T * ideal_entropy(T)


def ideal_gas_energy(T: Term, rho: Term, gas_constant: float = GAS_CONSTANT) -> Term:
    """The Helmholtz energy of the ideal gas in J/kg."""
    return ideal_gibbs_energy(T) + gas_constant * T * (log(rho * gas_constant * T / pt) - 1)


def _gibbs_energy(T: Term, p: Term) -> Term:
    """Eq. (22) integrated over pressure, term by term. Its derivative by pressure is eq. (22) again."""
    tau, sigma = T / Tk, p / pk
    integral = (
        R * tau * log(p / pt)
        - A * sigma / tau**2.82
        + E * (c - sigma / 2) * sigma * tau**2.82
        - sigma**3 / 3 * (B / tau**14 + C / tau**32)
        + D * sigma**4 * (d * sigma / 5 - tau**3 / 4) / tau**14
        + F * (e * sigma / 2 - 1) * sigma * tau
    )
    return ideal_gibbs_energy(T) + pk * integral


def enthalpy(T: Term, p: Term) -> Term:
    """Eqs. (23) and (24), in J/kg."""
    tau, sigma = T / Tk, p / pk
    real = sigma * (3.82 * A / tau**2.82 + 1.82 * E * (c - sigma / 2) * tau**2.82) + sigma**3 * (
        (5 * B - 3 * D * sigma * (d * sigma - tau**3)) / tau**14 + 11 * C / tau**32
    )
    return ideal_enthalpy(T) - KILOCALORIE * constants["Ii"] * real


def entropy(T: Term, p: Term) -> Term:
    """Eqs. (25) and (26), in J/(kg K)."""
    tau, sigma = T / Tk, p / pk
    real = (
        R * log(p / pt)
        + sigma * (2.82 * A / tau**3.82 + 2.82 * E * (c - sigma / 2) * tau**1.82 + F * (e * sigma / 2 - 1))
        + sigma**3 * (14 / 3 * B - D * sigma * (14 / 5 * d * sigma - 11 / 4 * tau**3)) / tau**15
        + sigma**3 * 32 / 3 * C / tau**33
    )
    return ideal_entropy(T) - KILOCALORIE * constants["Is"] * real


class _PrintedEquations(Gibbs):
    """Takes h and s from the closed forms, as the tables did. Their rounded Ii and Is differ by 7e-7 from the exact."""

    def _derive(self) -> dict[str, Expression]:
        derived = super()._derive()
        T, p = variable("temperature"), variable("pressure")
        h = enthalpy(T, p)
        return derived | {"enthalpy": h, "entropy": entropy(T, p), "internal_energy": h - p / derived["density"]}


_POTENTIAL = _PrintedEquations(_gibbs_energy)
_HOT_CORNER, _WET_CORNER = 1.30 * KILOCALORIE, 1.333 * KILOCALORIE
"""The entropies at which the boundary meets 500 °C and the saturation line."""


@cache
def _corner_enthalpies() -> Floats:
    """The enthalpies at the two ends of the straight boundary: on the saturation line, and at 500 °C."""

    def states(x: Floats) -> tuple[Floats, Floats]:
        return np.array([x[0], 773.15]), np.array([ifc_1967.vapour_pressure(x[:1])[0], x[1]])

    x = np.array([585.0, 40e6])

    def residual(trial: Floats, at: Indices) -> tuple[Floats, Floats]:
        x[at] = trial
        here, further = (_POTENTIAL.evaluate(["entropy"], *states(x * step))[0] for step in (1, 1 + 1e-6))
        return (np.array([_WET_CORNER, _HOT_CORNER]) - here)[at], ((here - further) / (1e-6 * x))[at]

    corners, _ = solve(residual, x.copy(), np.array([550, 20e6]), np.array([620, 60e6]), step_tolerance=1e-10)
    return _POTENTIAL.evaluate(["enthalpy"], *states(corners))[0]


def _below_entropy_boundary(points: Points) -> Mask:
    h, s = _POTENTIAL.evaluate(["enthalpy", "entropy"], points.temperature, points.pressure)
    return np.asarray(s < np.interp(h, _corner_enthalpies(), [_WET_CORNER, _HOT_CORNER]) - 1e-6)


class MayingerModel(Model):
    """Vapour only. The article has no saturation line, so that of IFC-67 bounds the range."""

    def __init__(self) -> None:
        self.range = Range(
            273.15,
            1073.15,
            600 * TECHNICAL_ATMOSPHERE,
            "vapour with s ≥ 1.30 kcal/(kg K) above 500 °C, the limit rising to 1.333 at the saturation line",
            too_cold=_below_entropy_boundary,
        )
        self.critical = CriticalPoint(Tk, pk, ifc_1967.IFC_1967.critical_point.density)
        self.gas_constant = GAS_CONSTANT
        self.lowest_saturation = 273.15
        self.has_liquid = False

    def vapour_pressure(self, temperature: Floats) -> Floats:
        return ifc_1967.vapour_pressure(temperature)

    def at_pressure(self, pressure: Floats, temperature: Floats, liquid: Mask) -> Points:
        (density,) = _POTENTIAL.evaluate(["density"], temperature, pressure)
        return Points(temperature, pressure, density, np.zeros(pressure.size, np.uint8))

    def properties(self, names: Sequence[str], points: Points) -> list[Floats]:
        return _POTENTIAL.evaluate(names, points.temperature, points.pressure)

    def vapour_pressure_one(self, temperature: float) -> float:
        return ifc_1967.IFC_1967.model.vapour_pressure_one(temperature)

    def at_pressure_one(self, pressure: float, temperature: float, liquid: bool) -> Point:
        return temperature, pressure, _POTENTIAL.evaluate_one(("density",), temperature, pressure)[0], 0

    def properties_one(self, names: tuple[str, ...], point: Point) -> Sequence[float]:
        return _POTENTIAL.evaluate_one(names, point[0], point[1])


MAYINGER_1962 = Formulation(
    id="mayinger-1962",
    name="Mayinger, Schmidt and Tratz (VDI tables of 1963)",
    fluid="water",
    year=1962,
    citation="F. Mayinger, E. Schmidt and H. Tratz, Neue Zustandsgleichungen für Wasserdampf unter Berücksichtigung "
    "ihrer Verwendung in elektronischen Rechenanlagen, Brennstoff-Wärme-Kraft (1962; year inferred).",
    model=MayingerModel(),
    quantities=THERMODYNAMIC,
    temperature_scale="IPTS-48",
    zero="triple-point",
    constants=constants.listing(),
    fitted_to=("reimann-1968-isentropes-vdi", "kazavchinskii-1958-heat-capacity:cp:Rasskazov and Sheindlin"),
    notes=(
        "The article names the cp measurements of Rasskazov and Sheindlin among the data that it was adapted to.",
        "Five constants carry the digits of the CARNOT toolbox, which has one more than the article.",
        "The article has no saturation line. That of IFC-67 bounds the range; its critical density is borrowed too.",
    ),
    equations=(
        r"\sigma = p/p_k, \quad \tau = T/T_k; \quad v \text{ in m³/kg}, \quad h \text{ in kcal/kg}",
        r"v = \frac{R\tau}{\sigma} - \frac{A}{\tau^{2.82}} + E(c-\sigma)\tau^{2.82}"
        r" - \sigma^2\left(\frac{B}{\tau^{14}}+\frac{C}{\tau^{32}}\right)"
        r" + \frac{D\sigma^3(d\sigma-\tau^3)}{\tau^{14}} + F(e\sigma-1)\tau \quad (22)",
        r"h = \sum_{n=0}^{4}a_{in}\tau^n - I_i\sigma\left[\frac{3.82A}{\tau^{2.82}}"
        r" + 1.82E\left(c-\frac{\sigma}{2}\right)\tau^{2.82}\right] - I_i\sigma^3\left["
        r"\frac{5B-3D\sigma(d\sigma-\tau^3)}{\tau^{14}} + \frac{11C}{\tau^{32}}\right] \quad (23)",
        r"s = a_s\ln\tau + \sum_{n=0}^{3}a_{sn}\tau^n - I_s R\ln\frac{\sigma}{\sigma_t} - I_s\sigma\left["
        r"\frac{2.82A}{\tau^{3.82}} + 2.82E\left(c-\frac{\sigma}{2}\right)\tau^{1.82}"
        r" + F\left(\frac{e\sigma}{2}-1\right)\right]",
        r"\quad - I_s\sigma^3\left[\frac{\frac{14}{3}B - D\sigma\left(\frac{14}{5}d\sigma-\frac{11}{4}\tau^3\right)}"
        r"{\tau^{15}} + \frac{32C}{3\tau^{33}}\right] \quad (25)",
    ),
)
