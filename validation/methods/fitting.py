"""Fits the canonical equation to several properties at once, after sections 2 and 4 of meyer-pittroff-1973."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.props.canonical import IDEAL_GASES, MAX_DEGREE, CanonicalEquation
from rahmentafel.props.model import CriticalPoint
from rahmentafel.props.potentials import Helmholtz
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.vocabulary import USABLE_STATUSES

from ..common.observations import column, complete, fast_formulation
from ..common.reference_state import convention_offset
from .isochores import coexisting_states, fit_points, smooth_isochores

__all__ = ["DEFAULT_WEIGHTS", "fit_canonical", "reduced_critical_slope", "smooth_isochores"]

DEFAULT_WEIGHTS = {"pressure": 1.0, "enthalpy": 0.1, "cv": 0.001, "maxwell": 1.0}
"""On the squares of the misses in z, h/(RT), cv/R and g/(RT). The article prints no weights; these are ours."""
_RANK_TOLERANCE = 1e-14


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


def _equations(
    points: pd.DataFrame, coexistence: pd.DataFrame, fluid: str, critical: CriticalPoint, shape: tuple[int, int]
) -> dict[str, tuple[Floats, Floats]]:
    """For each property, its linear equations in the coefficients."""
    ideal_gas, source = IDEAL_GASES[fluid]
    R = source.model.gas_constant
    found = {}
    for name, rows in points.groupby("quantity"):
        T, rho, value = (column(rows, key) for key in ("temperature", "density", "value"))
        terms = _Terms(T, rho, critical, shape)
        (ideal,) = Helmholtz(ideal_gas).evaluate([str(name)], T, rho)
        if name == "pressure":
            found["pressure"] = terms.compressibility(), value / ideal - 1
        elif name == "enthalpy":
            found["enthalpy"] = terms.enthalpy(), (value - ideal) / (R * T)
        else:
            found["cv"] = terms.cv(), (value - ideal) / R
    if len(coexistence):  # eq. (11)
        T, p, liquid, vapour = (column(coexistence, key) for key in coexistence.columns)
        difference = _Terms(T, liquid, critical, shape).helmholtz() - _Terms(T, vapour, critical, shape).helmholtz()
        found["maxwell"] = difference, np.log(vapour / liquid) + p / (R * T) * (1 / vapour - 1 / liquid)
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


def _least_squares(matrix: Floats, target: Floats) -> Floats:
    """By singular values, on columns scaled to unit length."""
    if len(matrix) < matrix.shape[1]:
        raise InputError(
            f"{len(matrix)} values are too few for {matrix.shape[1]} free coefficients. Lower the degrees."
        )
    lengths = np.linalg.norm(matrix, axis=0)
    lengths[lengths == 0] = 1
    solution, _, rank, _ = np.linalg.lstsq(matrix / lengths, target, rcond=_RANK_TOLERANCE)
    if rank < matrix.shape[1]:
        raise InputError(
            f"The fit is rank-deficient: the data fix only {rank} of {matrix.shape[1]} free coefficients. Lower the "
            "degrees, or add data at more temperatures and densities."
        )
    return np.asarray(solution / lengths)


def _weights(given: Mapping[str, float]) -> dict[str, float]:
    weights = dict(DEFAULT_WEIGHTS)
    for name, weight in given.items():
        weights[require_known("weight", name, DEFAULT_WEIGHTS)] = weight
    if not all(0 <= weight < np.inf for weight in weights.values()):
        raise InputError(f"Weights must be finite and not negative, unlike {weights}.")
    return weights


def fit_canonical(
    observations: pd.DataFrame,
    *,
    density_terms: int = 12,
    temperature_terms: int = 7,
    weights: Mapping[str, float] | None = None,
    critical: tuple[float, float, float] | None = None,
    critical_slope: float | None = None,
    id: str = "fitted",
) -> CanonicalEquation:
    """Fit eq. (1) to pressure (or density), enthalpy, cv and the Maxwell criterion, holding eq. (3) exactly.

    The Maxwell criterion enters at each temperature with a vapour pressure and both saturated densities. The zero of
    the enthalpies is fitted along.

    Args:
        observations: Of one fluid and one temperature scale. Each state needs its density.
        density_terms: The number of powers of the density, at least 4.
        temperature_terms: The number of powers of the temperature, at least 2.
        weights: Override `DEFAULT_WEIGHTS`; 0 leaves a property out.
        critical: The critical point in K, Pa and kg/m³, by default that of meyer-pittroff-1973 or ifc-1967.
        critical_slope: (T/p)·dp/dT of the vapour pressure there, by default from the same formulation.
        id: The name of the equation in scores.

    Returns:
        The equation, which can be saved, scored, or turned into a formulation.

    Raises:
        InputError: The data are too few for the terms, or the fitted surface is unstable above the critical point.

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
    if not (4 <= density_terms <= MAX_DEGREE and 2 <= temperature_terms <= MAX_DEGREE):
        raise InputError(f"The critical conditions need 4 to {MAX_DEGREE} terms in density and 2 to {MAX_DEGREE} in T.")
    weight = _weights(weights or {})
    data = complete(observations)
    data = data[data["status"].isin(USABLE_STATUSES)]
    for name in ("fluid", "temperature_scale"):
        if data[name].nunique() != 1:
            raise InputError(f"A fit needs values of one {name}, not of {list(data[name].unique())}.")
    fluid = data["fluid"].iloc[0]
    coexistence = coexisting_states(data)
    points = fit_points(data, coexistence)
    points = points[points["quantity"].map(weight) > 0]
    if not (points["quantity"] == "pressure").any():
        raise InputError("A fit needs pressures or densities, with a weight above zero.")
    light = fast_formulation(fluid)
    _, source = IDEAL_GASES[fluid]
    point = light.critical_point if critical is None else CriticalPoint(*critical)
    if critical_slope is None:
        critical_slope = reduced_critical_slope(light)
    if not all(0 < x < np.inf for x in (*point, critical_slope)):
        raise InputError("The critical temperature, pressure, density and slope must be above zero.")

    R = source.model.gas_constant
    a = _critical_coefficients(point, critical_slope, R, shape)
    free = np.isnan(a)
    caloric = points[points["quantity"] == "enthalpy"]
    if caloric["zero"].fillna("unknown").nunique() > 1:
        raise InputError("The enthalpies of a fit must share one zero.")
    blocks, targets = [], []
    for name, (terms, target) in _equations(points, coexistence, fluid, point, shape).items():
        block = terms[:, free]
        if len(caloric):  # one more unknown: the zero of the enthalpies, over R·Tk
            share = point.temperature / column(caloric, "temperature") if name == "enthalpy" else np.zeros(len(target))
            block = np.column_stack([block, share])
        blocks.append(np.sqrt(weight[name]) * block)
        targets.append(np.sqrt(weight[name]) * (target - terms[:, ~free] @ a[~free]))
    solution = _least_squares(np.concatenate(blocks), np.concatenate(targets))
    a[free] = solution[: free.sum()]
    if 2 * a[0, 1] + a[1, 1] <= 0:  # the sign of ∂²p/∂ρ∂T at the critical point
        raise InputError(
            "The fitted surface is unstable just above its critical temperature. Lower the weight of cv or the "
            "degrees, or add pressures near the critical point."
        )

    zero = str(caloric["zero"].fillna("unknown").iloc[0]) if len(caloric) else source.zero
    return CanonicalEquation(
        id=id,
        fluid=fluid,
        critical=point,
        coefficients=tuple(map(tuple, a.tolist())),
        temperature_range=(float(points["temperature"].min()), float(points["temperature"].max())),
        max_pressure=float(points.loc[points["quantity"] == "pressure", "value"].max()),
        max_density=float(points["density"].max()),
        temperature_scale=data["temperature_scale"].iloc[0],
        zero=zero,
        enthalpy_offset=float(solution[-1] * R * point.temperature) if len(caloric) else 0.0,
        entropy_offset=convention_offset(fluid, zero, "entropy") - convention_offset(fluid, source.zero, "entropy"),
    )
