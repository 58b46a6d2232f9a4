"""Physical checks that need no data. They see a model through its values alone, so they apply to users' models too."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats

from ..common.quadrature import isothermal_change
from ..models.base import Candidate
from ..models.formulation import FormulationCandidate
from ..models.loading import as_candidate
from ..statespace.mesh import default_grid
from .jumps import OUR_LIMIT, find_jumps, permitted_by_if97


class CheckedFigure(NamedTuple):
    """A figure and what it is. Without a limit it needs human judgement."""

    value: float
    unit: str
    limit: float | None
    detail: str


def _values(candidate: Candidate, quantity: str, pressure: Floats, temperature: Floats) -> Floats:
    p, T = np.broadcast_arrays(pressure, temperature)
    return candidate.evaluate(quantity, pressure=p.ravel(), temperature=T.ravel()).values.reshape(p.shape)


def _largest(values: Any) -> float:
    sizes = np.abs(np.asarray(values, dtype=np.float64))
    return float(sizes[np.isfinite(sizes)].max()) if np.isfinite(sizes).any() else np.nan


def _leading(candidate: Candidate, *preferred: str) -> str | None:
    order = (*preferred, "density", "thermal_conductivity", "viscosity", "speed_of_sound", "cp", "enthalpy")
    return next((name for name in order if name in candidate.quantities), None)


def _consistency(candidate: Candidate) -> CheckedFigure | None:
    caloric = [name for name in ("enthalpy", "entropy") if name in candidate.quantities]
    if "density" not in candidate.quantities or not caloric:
        return None
    fluid = FLUIDS[candidate.fluid]
    T = fluid.critical_temperature * np.array([0.85, 0.9, 1.25, 1.34])
    start, end = fluid.critical_pressure * np.array([[1.0, 0.05, 0.1, 0.5], [2.0, 0.2, 0.6, 1.5]])
    expected = isothermal_change(lambda p, t: 1 / _values(candidate, "density", p, t), T, start, end)
    ratios = [
        (_values(candidate, name, end, T) - _values(candidate, name, start, T)) / getattr(expected, name) - 1
        for name in caloric
    ]
    return CheckedFigure(
        100 * _largest(ratios), "%", 0.01, "changes of h and s on four isotherms, against quadrature of v"
    )


def _stability(candidate: Candidate) -> CheckedFigure | None:
    if "density" not in candidate.quantities:
        return None
    T, p = default_grid(candidate.fluid, 30, 25)
    density = _values(candidate, "density", p[:, None], T)
    unstable = _values(candidate, "density", p[:, None] * (1 - 1e-4), T) >= density
    for name in {"cp", "cv"}.intersection(candidate.quantities):
        unstable |= _values(candidate, name, p[:, None], T) <= 0
    states = int(np.isfinite(density).sum())
    count = float(unstable.sum()) if states else np.nan
    return CheckedFigure(
        count, "states", 0, f"of {states}, where density does not rise with pressure or cp or cv is negative"
    )


def _maxwell(candidate: Candidate) -> CheckedFigure | None:
    if not {"vapour_pressure", "density", "enthalpy", "entropy"}.issubset(candidate.quantities):
        return None
    fluid = FLUIDS[candidate.fluid]
    T = np.linspace(fluid.triple_temperature + 0.1, 0.997 * fluid.critical_temperature, 40)
    h, s, rho = (
        np.array([candidate.evaluate(name, phase, temperature=T).values for phase in ("liquid", "vapour")])
        for name in ("enthalpy", "entropy", "density")
    )
    pressure = candidate.evaluate("vapour_pressure", temperature=T).values
    gibbs_difference, volume_difference = np.diff(h - T * s, axis=0), np.diff(1 / rho, axis=0)
    shift = gibbs_difference / (pressure * volume_difference)
    return CheckedFigure(
        100 * _largest(shift), "%", 0.1, "the change of vapour pressure that would equalise the Gibbs energies"
    )


def _critical_conditions(candidate: Candidate) -> CheckedFigure | None:
    if not isinstance(candidate, FormulationCandidate) or "pressure" not in candidate.quantities:
        return None
    (T, p, rho), step = candidate.formulation.critical_point, 0.005
    state = candidate.formulation.state(temperature=T, density=rho * (1 + step * np.arange(-1, 2)), extrapolate=True)
    below, at, above = state.pressure / p
    slope, curvature = (above - below) / (2 * step), (above - 2 * at + below) / step**2
    miss = np.max(np.abs([at - 1, slope, curvature]))
    return CheckedFigure(float(miss), "", 1e-3, "the largest of p/pc − 1 and its two reduced derivatives by density")


def _isobars(candidate: Candidate) -> tuple[Floats, Floats]:
    """Isobars above the critical pressure, which no phase change interrupts."""
    T, _ = default_grid(candidate.fluid, 500)
    return FLUIDS[candidate.fluid].critical_pressure * np.array([[1.2], [1.6], [2.4], [4.0]]), T


def _jumps(candidate: Candidate) -> CheckedFigure | None:
    """The largest jump of those beyond their limit, or else of all."""
    if (quantity := _leading(candidate)) is None:
        return None
    jumps = find_jumps(partial(_values, candidate, quantity), *_isobars(candidate))
    if jumps is None:
        return None
    limits = permitted_by_if97(jumps, quantity) if candidate.fluid == "water" else np.full(jumps.size.size, OUR_LIMIT)
    exceeding = jumps.size > limits
    worst = np.argmax(jumps.size * exceeding if exceeding.any() else jumps.size)
    detail = f"the largest jump of {quantity} on four isobars"
    if jumps.size[worst] > OUR_LIMIT:
        detail += f", at {jumps.low[worst]:.2f} K and {jumps.pressure[worst] / 1e6:.1f} MPa"
        detail += "; IF97 permits one there" if limits[worst] > OUR_LIMIT else ""
    return CheckedFigure(float(jumps.size[worst]), "%", float(limits[worst]), detail)


def _smoothness(candidate: Candidate) -> CheckedFigure | None:
    if (quantity := _leading(candidate, "cp")) is None:
        return None
    p, T = _isobars(candidate)
    own = _values(candidate, quantity, p, T[::4])
    if np.isnan(own).all():
        return None
    standard = _values(FormulationCandidate(props.get(FLUIDS[candidate.fluid].standard)), quantity, p, T[::4])
    standard[np.isnan(own)] = np.nan
    bends = [np.diff(np.log(np.abs(values)), 2) for values in (own, standard)]
    ours, theirs = (int(np.sum(bend[:, 1:] * bend[:, :-1] < 0)) for bend in bends)
    return CheckedFigure(ours, "inflections", None, f"of {quantity} on four isobars; today's standard has {theirs}")


def _beyond_range(candidate: Candidate) -> CheckedFigure | None:
    if (quantity := _leading(candidate)) is None:
        return None
    T = np.linspace(1.3 * FLUIDS[candidate.fluid].critical_temperature, 1773.15, 12)
    p = np.geomspace(1e6, 300e6, 12)[:, None]
    if isinstance(candidate, FormulationCandidate):
        values = getattr(candidate.formulation.state(pressure=p, temperature=T, extrapolate=True), quantity)
    else:
        values = _values(candidate, quantity, p, T)
    sound = np.diff(values, axis=0, prepend=0) > 0 if quantity == "density" else values > 0
    what = (
        "density is missing or does not rise with pressure" if quantity == "density" else "there is no positive value"
    )
    return CheckedFigure(
        int((~sound).sum()), "states", None, f"of {sound.size} up to 1500 °C and 3000 bar, where {what}"
    )


_CHECKS: dict[str, Callable[[Candidate], CheckedFigure | None]] = {
    "consistency": _consistency,
    "stability": _stability,
    "Maxwell criterion": _maxwell,
    "critical conditions": _critical_conditions,
    "jumps": _jumps,
    "smoothness": _smoothness,
    "beyond the range": _beyond_range,
}


def physical_checks(model: Any, fluid: str | None = None) -> pd.DataFrame:
    """Check a model against thermodynamics alone. The limits tell exact from approximate, not good from bad.

    Args:
        model: An id, a formulation, or anything else that `as_candidate` accepts.
        fluid: The fluid of a model that does not say its own.

    Returns:
        One row a ``check``: the ``value`` found, its ``unit``, our ``limit``, a ``detail``, and the ``verdict``, which
        is ``met``, ``not met``, ``needs judgement`` or ``not applicable``.

    Examples:
        >>> physical_checks("haar-1984").set_index("check").loc["consistency", "verdict"]
        'met'
    """
    candidate, rows = as_candidate(model, fluid=fluid), []
    for name, check in _CHECKS.items():
        with np.errstate(all="ignore"):
            finding = check(candidate)
        if finding is None or np.isnan(finding.value):
            finding, verdict = (
                CheckedFigure(np.nan, "", None, "it does not give what the check needs"),
                "not applicable",
            )
        elif finding.limit is None:
            verdict = "needs judgement"
        else:
            verdict = "met" if finding.value <= finding.limit else "not met"
        rows.append({"formulation": candidate.id, "check": name, **finding._asdict(), "verdict": verdict})
    return pd.DataFrame(rows).astype({"limit": "float64"})
