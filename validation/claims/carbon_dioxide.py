"""The claims of meyer-pittroff-1973."""

from collections.abc import Iterator

import numpy as np

from rahmentafel.props.formulations.meyer_pittroff_1973 import CRITICAL, MEYER_PITTROFF_1973, TRIPLE_TEMPERATURE, c
from rahmentafel.props.potentials import Helmholtz

from ..methods import CanonicalEquation
from ..methods.fitting import reduced_critical_slope
from .claim import Claim, at_most, equal


def _rounded(digits: int) -> Helmholtz:
    table = tuple(tuple(float(f"{a:.{digits - 1}e}") for a in row.values()) for row in c.matrix("A").values())
    return CanonicalEquation(
        "rounded", "co2", CRITICAL, table, (200, 1300), 60e6, 1300, "IPTS-68", "crystal"
    ).potential()


def _rounding_effects(digits: int, densest: float) -> dict[str, float]:
    """The largest change of p, h and cv in per cent, on a grid over the whole range."""
    state = MEYER_PITTROFF_1973.state(
        pressure=np.geomspace(1e5, 60e6, 60)[:, None], temperature=np.geomspace(204, 1273, 120)
    )
    inside = state.density < densest
    names = ["pressure", "enthalpy", "cv"]
    values = _rounded(digits).evaluate(names, state.temperature[inside], state.density[inside])
    return {n: 100 * np.abs(x / getattr(state, n)[inside] - 1).max() for n, x in zip(names, values, strict=True)}


def meyer_pittroff() -> Iterator[Claim]:
    equation, a = MEYER_PITTROFF_1973, c.vector("a6")
    yield equal(
        "Triple-point pressure by eq. (6)", 147, "5.1872", equation.vapour_pressure(TRIPLE_TEMPERATURE) / 1e5, "bar"
    )
    yield equal("Critical slope of the vapour pressure, eq. (6)", 145, "6.9944", -a[1])
    yield equal("Critical curvature of the vapour pressure, eq. (6)", 145, "34.9329", a[1] ** 2 + 2 * a[1] + 2 * a[2])
    yield equal("Critical slope of the equation of state, eq. (3)", 95, "6.9944", reduced_critical_slope(equation))
    T, p, rho = CRITICAL
    conditions = _rounded(16).evaluate(["pressure", "dp_drho", "d2p_drho2"], np.array([T]), np.array([rho]))
    miss = np.abs(np.ravel(conditions) * [1, rho, rho**2] / p - [1, 0, 0]).max()
    yield at_most("Largest miss of the other three critical conditions", 95, 1e-8, miss, ours=True)
    line = equation.saturation(temperature=np.linspace(TRIPLE_TEMPERATURE, T, 200))
    mismatch = np.abs(line.latent_heat - line.temperature * (line.vapour.entropy - line.liquid.entropy)).max() / 1e3
    yield equal("Largest difference between the Gibbs energies of the two phases", 388, "0.042", mismatch, "kJ/kg")
    # "Of no physical meaning" is read as below the best agreement with measurements that the article reports, 0.1 %.
    nine = max(_rounding_effects(9, np.inf).values())
    yield at_most("Largest change of p, h or cv with nine digits in the coefficients", 355, 0.1, nine, "%", ours=True)
    # "Still meaningful" is read as within the 10 % that the article reports for cv.
    for name, change in _rounding_effects(5, 1100).items():
        yield at_most(f"Largest change of {name} with five digits, below 1.10 g/cm³", 355, 10, change, "%", ours=True)
