"""Fits the canonical equation to several properties at once, after sections 2 and 4 of meyer-pittroff-1973."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.props.canonical import IDEAL_GASES, MAX_DEGREE, CanonicalEquation
from rahmentafel.props.model import CriticalPoint
from rahmentafel.props.potentials import Helmholtz
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.vocabulary import USABLE_STATUSES

from ..common.observations import column, complete, fast_formulation
from ..common.reference_state import convention_offset
from .fit_uncertainty import with_uncertainties
from .isochores import coexisting_states, fit_points, smooth_isochores

__all__ = ["DEFAULT_WEIGHTS", "fit_canonical", "reduced_critical_slope", "smooth_isochores"]

DEFAULT_WEIGHTS = {"pressure": 1.0, "enthalpy": 0.1, "cv": 0.001, "maxwell": 1.0}
"""On the squares of the misses in z, h/(RT), cv/R and g/(RT). The article prints no weights; these are ours."""
_RANK_TOLERANCE = 1e-14
_FEWEST_TERMS = (4, 2)
"""In density and in temperature. The critical conditions need them."""


class _Terms:
    """For each point, the share of each coefficient in the dimensionless properties."""

    def __init__(self, T: Floats, rho: Floats, critical: CriticalPoint, shape: tuple[int, int]) -> None:
        # The axes are the point, the power i of (ω − 1), and the power j of τ = 1 − 1/θ.
        self.theta = (T / critical.temperature)[:, None, None]
        self.omega = (rho / critical.density)[:, None, None]
        self.i = np.arange(shape[0])[:, None]
        self.j = np.arange(shape[1])
        self.integral = ((self.omega - 1) ** (self.i + 1) - (-1.0) ** (self.i + 1)) / (self.i + 1)

    def _tau(self, lowered: int) -> Floats:
        return np.asarray((1 - 1 / self.theta) ** np.maximum(self.j - lowered, 0))

    def helmholtz(self) -> Floats:
        return np.asarray(self.integral * self._tau(0))

    def compressibility(self) -> Floats:
        return np.asarray(self.omega * (self.omega - 1) ** self.i * self._tau(0))

    def enthalpy(self) -> Floats:
        return np.asarray(self.compressibility() - self.integral * self.j * self._tau(1) / self.theta)

    def cv(self) -> Floats:
        return np.asarray(-self.integral * self.j * (self.j - 1) * self._tau(2) / self.theta**2)


class _Block(NamedTuple):
    """The linear equations in the coefficients that one property gives."""

    terms: Floats
    target: Floats
    uncertainty: Floats
    """That of each target; NaN where stated uncertainties are not used."""


def _equations(
    points: pd.DataFrame, coexistence: pd.DataFrame, fluid: str, critical: CriticalPoint, shape: tuple[int, int]
) -> dict[str, _Block]:
    """For each property, its equations in z, h/(RT), cv/R or g/(RT)."""
    ideal_gas, source = IDEAL_GASES[fluid]
    R = source.model.gas_constant
    found = {}
    for name, rows in points.groupby("quantity"):
        T, rho, value, uncertainty = (column(rows, key) for key in ("temperature", "density", "value", "uncertainty"))
        terms = _Terms(T, rho, critical, shape)
        (ideal,) = Helmholtz(ideal_gas).evaluate([str(name)], T, rho)
        if name == "pressure":
            found["pressure"] = _Block(terms.compressibility(), value / ideal - 1, uncertainty / ideal)
        elif name == "enthalpy":
            found["enthalpy"] = _Block(terms.enthalpy(), (value - ideal) / (R * T), uncertainty / (R * T))
        else:
            found["cv"] = _Block(terms.cv(), (value - ideal) / R, uncertainty / R)
    if len(coexistence):  # eq. (11). To first order, errors of the two densities cancel in it.
        T, p, liquid, vapour, uncertainty = (column(coexistence, key) for key in coexistence.columns)
        difference = _Terms(T, liquid, critical, shape).helmholtz() - _Terms(T, vapour, critical, shape).helmholtz()
        per_pressure = (1 / vapour - 1 / liquid) / (R * T)
        found["maxwell"] = _Block(difference, np.log(vapour / liquid) + p * per_pressure, uncertainty * per_pressure)
    return found


def _critical_coefficients(critical: CriticalPoint, slope: float, R: float, shape: tuple[int, int]) -> Floats:
    """The four coefficients that eq. (3) fixes; NaN for the free ones."""
    z = critical.pressure / (critical.density * R * critical.temperature)
    a = np.full(shape, np.nan)
    a[0, 0] = z - 1
    a[1, 0] = 1 - 2 * z
    a[2, 0] = 3 * z - 1
    a[0, 1] = z * (slope - 1)
    return a


def reduced_critical_slope(formulation: Formulation) -> float:
    """(T/p)·(∂p/∂T) on the critical isochore, at the critical point."""
    T, p, rho = formulation.critical_point
    with np.errstate(all="ignore"):
        point, _ = formulation.model.at_density(np.array([T]), np.array([rho]), np.array([False]))
        return float(formulation.model.properties(["dp_dT"], point)[0][0] * T / p)


class _UnfitError(Exception):
    """A choice of terms and weights gives no usable equation. The message says why, without advice."""


def _least_squares(matrix: Floats, target: Floats) -> Floats:
    """By singular values, on columns scaled to unit length."""
    unknowns = matrix.shape[1]
    if len(matrix) < unknowns:
        raise _UnfitError(f"{len(matrix)} values are too few for {unknowns} free coefficients.")
    lengths = np.linalg.norm(matrix, axis=0)
    lengths[lengths == 0] = 1
    solution, _, rank, _ = np.linalg.lstsq(matrix / lengths, target, rcond=_RANK_TOLERANCE)
    if rank < unknowns:
        raise _UnfitError(f"The fit is rank-deficient: the data fix only {rank} of {unknowns} free coefficients.")
    return np.asarray(solution / lengths)


@dataclass(frozen=True)
class _Fit:
    """The data and the critical conditions of a fit, which can be solved with any terms and weights."""

    id: str
    fluid: str
    temperature_scale: str
    zero: str
    points: pd.DataFrame
    coexistence: pd.DataFrame
    critical: CriticalPoint
    critical_slope: float

    def _solve(self, shape: tuple[int, int], weights: Mapping[str, float]) -> tuple[Floats, float]:
        """The coefficients, and what is added to the ideal gas to reach the reference state of the enthalpies."""
        R, Tc = IDEAL_GASES[self.fluid][1].model.gas_constant, self.critical.temperature
        a = _critical_coefficients(self.critical, self.critical_slope, R, shape)
        free = np.isnan(a)
        of_enthalpies = column(self.points[self.points["quantity"] == "enthalpy"], "temperature")
        matrices, targets = [], []
        for name, block in _equations(self.points, self.coexistence, self.fluid, self.critical, shape).items():
            matrix = block.terms[:, free]
            if of_enthalpies.size:  # one more unknown: their offset, over R·Tc
                matrix = np.column_stack([matrix, Tc / of_enthalpies if name == "enthalpy" else np.zeros(len(matrix))])
            root_weights = np.sqrt(weights[name]) / np.nan_to_num(block.uncertainty, nan=1.0)
            matrices.append(root_weights[:, None] * matrix)
            targets.append(root_weights * (block.target - block.terms[:, ~free] @ a[~free]))
        solution = _least_squares(np.concatenate(matrices), np.concatenate(targets))
        a[free] = solution[: free.sum()]
        if 2 * a[0, 1] + a[1, 1] <= 0:  # the sign of ∂²p/∂ρ∂T at the critical point
            raise _UnfitError("The fitted surface is unstable just above its critical temperature.")
        return a, float(solution[-1] * R * Tc) if of_enthalpies.size else 0.0

    def equation(self, shape: tuple[int, int], weights: Mapping[str, float]) -> CanonicalEquation:
        """The fitted equation, if states can be computed with it."""
        a, enthalpy_offset = self._solve(shape, weights)
        points, own_zero = self.points, IDEAL_GASES[self.fluid][1].zero
        wanted, own = (convention_offset(self.fluid, name, "entropy") for name in (self.zero, own_zero))
        equation = CanonicalEquation(
            id=self.id,
            fluid=self.fluid,
            critical=self.critical,
            coefficients=tuple(map(tuple, a.tolist())),
            temperature_range=(float(points["temperature"].min()), float(points["temperature"].max())),
            max_pressure=float(points.loc[points["quantity"] == "pressure", "value"].max()),
            max_density=float(points["density"].max()),
            temperature_scale=self.temperature_scale,
            zero=self.zero,
            enthalpy_offset=enthalpy_offset,
            entropy_offset=wanted - own,
        )
        # The range must hold the equation's own pressures at the data, which may lie just above those measured.
        T, rho = column(points, "temperature"), column(points, "density")
        (own_pressures,) = equation.potential().evaluate(["pressure"], T, rho)
        equation = replace(equation, max_pressure=max(equation.max_pressure, float(own_pressures.max()) * (1 + 1e-9)))
        try:  # every state needs the saturation line
            equation.formulation().model.vapour_pressure(np.array([self.critical.temperature]))
        except InputError as error:
            raise _UnfitError(f"The fitted surface cannot be used. {error}") from error
        return equation

    def _succeeds(self, shape: tuple[int, int], weights: Mapping[str, float]) -> bool:
        try:
            self.equation(shape, weights)
        except _UnfitError:
            return False
        return True

    def advice(self, shape: tuple[int, int], weights: Mapping[str, float]) -> str:
        """Options with which the fit succeeds. They are tried, so that the advice cannot lead to another refusal."""
        if (self.points["quantity"] == "cv").any():
            lighter = {"cv": float(f"{weights['cv'] / 100:.3g}")}
            if self._succeeds(shape, {**weights, **lighter}):
                return f"It succeeds with a lower weight of cv: {Setting('weights', lighter)}."
        smaller = itertools.product(range(_FEWEST_TERMS[0], shape[0] + 1), range(_FEWEST_TERMS[1], shape[1] + 1))
        most = max(len(self.points) // 2, math.prod(_FEWEST_TERMS))  # with more terms it would follow the scatter
        for terms in sorted((terms for terms in smaller if math.prod(terms) <= most), key=math.prod, reverse=True):
            if self._succeeds(terms, weights):
                fewer = f"{Setting('density_terms', terms[0])} {Setting('temperature_terms', terms[1])}"
                return f"It succeeds with fewer terms: {fewer}."
        return "Fewer terms do not help. Add pressures near the critical temperature, also at high densities."


def _weights(given: Mapping[str, float], use_uncertainties: bool) -> dict[str, float]:
    weights = dict.fromkeys(DEFAULT_WEIGHTS, 1.0) if use_uncertainties else dict(DEFAULT_WEIGHTS)
    for name, weight in given.items():
        weights[require_known("weight", name, DEFAULT_WEIGHTS)] = weight
    if not all(0 <= weight < np.inf for weight in weights.values()):
        raise InputError(f"Weights must be finite and not negative, unlike {weights}.")
    return weights


def _usable(observations: pd.DataFrame) -> pd.DataFrame:
    data = complete(observations)
    data = data[data["status"].isin(USABLE_STATUSES)]
    for name in ("fluid", "temperature_scale"):
        if data[name].nunique() != 1:
            raise InputError(f"A fit needs values of one {name}, not of {list(data[name].unique())}.")
    return data


def _critical_conditions(
    fluid: str, critical: tuple[float, float, float] | None, slope: float | None
) -> tuple[CriticalPoint, float]:
    default = fast_formulation(fluid)
    point = default.critical_point if critical is None else CriticalPoint(*critical)
    slope = reduced_critical_slope(default) if slope is None else slope
    if not all(0 < x < np.inf for x in (*point, slope)):
        raise InputError("The critical temperature, pressure, density and slope must be above zero.")
    return point, slope


def fit_canonical(
    observations: pd.DataFrame,
    *,
    density_terms: int = 12,
    temperature_terms: int = 7,
    weights: Mapping[str, float] | None = None,
    critical: tuple[float, float, float] | None = None,
    critical_slope: float | None = None,
    id: str = "fitted",
    use_uncertainties: bool = False,
) -> CanonicalEquation:
    """Fit eq. (1) to pressure (or density), enthalpy, cv and the Maxwell criterion, holding eq. (3) exactly.

    The Maxwell criterion enters at each temperature with a vapour pressure and both saturated densities. The reference
    state of the enthalpies is fitted too. `check_fit` tells how well the result meets the data.

    Args:
        observations: Of one fluid and one temperature scale. Each state needs its density.
        density_terms: The number of powers of the density, at least 4.
        temperature_terms: The number of powers of the temperature, at least 2.
        weights: Override `DEFAULT_WEIGHTS`; 0 leaves a property out.
        critical: The critical point in K, Pa and kg/m³, by default that of meyer-pittroff-1973 or ifc-1967.
        critical_slope: (T/p)·dp/dT of the vapour pressure there, by default from the same formulation.
        id: The name of the equation in scores.
        use_uncertainties: Weight each point by 1/u², where u is its combined uncertainty. The ``weights`` of the
            properties are then further factors, and 1 by default.

    Returns:
        The equation, which can be saved, scored, or turned into a formulation.

    Raises:
        InputError: The data are too few for the terms, or the fitted surface is unstable above the critical point.
            The message names options with which the fit succeeds, if there are any.

    Examples:
        >>> from rahmentafel import props
        >>> source = props.get("meyer-pittroff-1973")
        >>> states = source.state(temperature=np.linspace(305, 400, 12)[:, None], density=np.linspace(10, 750, 12))
        >>> data = states.to_frame(["density"]).rename(columns={"pressure": "value"})
        >>> data = data[["temperature", "density", "value"]].assign(fluid="co2", quantity="pressure")
        >>> equation = fit_canonical(data, density_terms=6, temperature_terms=4)
        >>> round(equation.formulation().state(temperature=400, density=100).pressure / 1e6, 1)
        6.6
    """
    shape = (density_terms, temperature_terms)
    for name, terms, fewest in zip(("density_terms", "temperature_terms"), shape, _FEWEST_TERMS, strict=True):
        if not fewest <= terms <= MAX_DEGREE:
            raise InputError(f"{Setting(name, terms)} is not possible. It must be from {fewest} to {MAX_DEGREE}.")
    weight = _weights(weights or {}, use_uncertainties)
    data = _usable(observations)
    fluid = data["fluid"].iloc[0]
    coexistence = coexisting_states(data)
    points = fit_points(data, coexistence).assign(uncertainty=np.nan)
    if not (weight["pressure"] and (points["quantity"] == "pressure").any()):
        raise InputError("A fit needs pressures or densities, with a weight above zero.")
    of_vapour_pressures = np.full(len(coexistence), np.nan)
    if use_uncertainties:
        left_out = [name for name, factor in weight.items() if not factor]
        points, of_vapour_pressures = with_uncertainties(data[~data["quantity"].isin(left_out)])
    points = points[points["quantity"].map(weight) > 0]
    reference_states = points.loc[points["quantity"] == "enthalpy", "zero"].fillna("unknown").unique()
    if len(reference_states) > 1:
        raise InputError("The enthalpies of a fit must share one reference state.")

    point, slope = _critical_conditions(fluid, critical, critical_slope)
    zero = str(reference_states[0]) if len(reference_states) else IDEAL_GASES[fluid][1].zero
    coexistence = coexistence.assign(uncertainty=of_vapour_pressures)
    fit = _Fit(id, fluid, data["temperature_scale"].iloc[0], zero, points, coexistence, point, slope)
    try:
        return fit.equation(shape, weight)
    except _UnfitError as error:
        raise InputError(f"{error} {fit.advice(shape, weight)}") from None
