"""The construction of kazavchinskii-1958: σ = α₀(ω) + α₁(ω)·τ + β(ω)·ψ(τ) from three isotherms."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from rahmentafel.props.formulations.kazavchinskii_1958 import psi as article_psi
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, as_floats


@dataclass(frozen=True)
class ElementaryFunctions:
    """Three polynomials in ω = vk/v, and the function of τ = T/Tk."""

    alpha0: Polynomial
    alpha1: Polynomial
    beta: Polynomial
    psi: Callable[[Floats], Floats]

    def sigma(self, omega: ArrayLike, tau: ArrayLike) -> Floats:
        """Eq. (3)."""
        w, t = as_floats(omega, "omega"), as_floats(tau, "tau")
        return np.asarray(self.alpha0(w) + self.alpha1(w) * t + self.beta(w) * self.psi(t))


def _isotherm(tau: float, omega: Floats, sigma: Floats, powers: Sequence[int]) -> Floats:
    """The least-squares coefficients of σ − τ, which vanishes for the ideal gas."""
    if omega.ndim != 1 or omega.shape != sigma.shape or not np.isfinite([omega, sigma]).all():
        raise InputError(f"The isotherm τ = {tau:g} needs as many finite values of σ as of ω.")
    if (count := np.unique(omega[omega != 0]).size) < len(powers):
        raise InputError(f"The isotherm τ = {tau:g} has {count} densities: too few for {len(powers)} coefficients.")
    return np.asarray(np.linalg.lstsq(omega[:, None] ** np.array(powers), sigma - tau)[0])


def three_isotherms(
    isotherms: Mapping[float, tuple[ArrayLike, ArrayLike]],
    psi: Callable[[Floats], Floats] = article_psi,
    powers: Sequence[int] = (1, 2, 3, 4, 5, 6, 8),
) -> ElementaryFunctions:
    """Derive α₀, α₁ and β from ``{τ: (ω values, σ values)}``. ψ and the powers of ω are by default the article's."""
    if len(isotherms) != 3:
        raise InputError(f"The construction takes three isotherms, not {len(isotherms)}.")
    if not powers or min(powers) < 1 or len(set(powers)) < len(powers):
        raise InputError(f"The powers of ω must be distinct and at least 1, unlike {list(powers)}.")
    tau = np.array(list(isotherms), dtype=np.float64)
    system = np.column_stack([np.ones(3), tau, np.broadcast_to(psi(tau), 3)])
    if not np.isfinite(system).all() or np.linalg.matrix_rank(system, tol=1e-10) < 3:
        raise InputError("ψ must be curved between the three temperatures, or β cannot be told from α₀ and α₁.")
    fitted = [_isotherm(t, as_floats(w, "omega"), as_floats(s, "sigma"), powers) for t, (w, s) in isotherms.items()]
    coefficients = np.zeros((3, max(powers) + 1))
    coefficients[:, list(powers)] = np.linalg.solve(system, fitted)
    coefficients[1, 0] = 1
    return ElementaryFunctions(
        Polynomial(coefficients[0]), Polynomial(coefficients[1]), Polynomial(coefficients[2]), psi
    )
