"""All properties of a single phase, from a Gibbs or a Helmholtz potential."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from rahmentafel.schemas.arrays import Floats

from .expression import Expression, Term, variable
from .kernel import FEW, FloatKernel, Kernel, float_kernel, point_by_point
from .pickling import Picklable

_T, _P, _RHO = variable("temperature"), variable("pressure"), variable("density")

THERMODYNAMIC = (
    "density",
    "specific_volume",
    "pressure",
    "enthalpy",
    "entropy",
    "internal_energy",
    "cp",
    "cv",
    "speed_of_sound",
    "isentropic_exponent",
    "joule_thomson",
    "isothermal_throttling",
    "compressibility_factor",
    "second_virial",
    "isobaric_expansivity",
    "isothermal_compressibility",
    "gibbs_energy",
    "helmholtz_energy",
)
"""The quantities of the vocabulary that every potential gives."""


def derived_properties(T: Term, p: Term, rho: Term, cv: Term, dp_drho: Term, dp_dT: Term) -> dict[str, Term]:
    """The properties that follow from cv, (∂p/∂ρ) at constant T and (∂p/∂T) at constant ρ."""
    thermal = T * dp_dT**2 / rho**2
    cp = cv + thermal / dp_drho
    sound_squared = dp_drho + thermal / cv
    expansivity = dp_dT / (rho * dp_drho)
    return {
        "dp_drho": dp_drho,
        "dp_dT": dp_dT,
        "cv": cv,
        "cp": cp,
        "speed_of_sound": sound_squared**0.5,
        "isentropic_exponent": sound_squared * rho / p,
        "isobaric_expansivity": expansivity,
        "isothermal_compressibility": 1 / (rho * dp_drho),
        "isothermal_throttling": (1 - T * expansivity) / rho,
        # Multiplied through by (∂p/∂ρ), so that it stays finite at the critical point.
        "joule_thomson": (T * dp_dT / rho - dp_drho) / (rho * cv * sound_squared),
    }


class Potential(Picklable, ABC):
    """A function of temperature and one more variable, in J/kg, written with the tools of `expression`."""

    argument: str
    """The name of the second variable."""

    def __init__(self, function: Callable[[Term, Term], Term]) -> None:
        self.function = function

    @cached_property
    def _kernels(self) -> dict[tuple[str, ...], Kernel]:
        return {}

    @cached_property
    def _float_kernels(self) -> dict[tuple[str, ...], FloatKernel]:
        return {}

    @abstractmethod
    def _derive(self) -> dict[str, Expression]: ...

    @cached_property
    def _expressions(self) -> dict[str, Expression]:
        return self._derive()

    def evaluate(self, names: Sequence[str], temperature: Floats, second: Floats) -> list[Floats]:
        """Compute the named properties, and nothing else."""
        key = tuple(names)
        if not temperature.size:
            return [np.empty(0) for _ in key]
        if temperature.size <= FEW:
            with suppress(ArithmeticError, ValueError):  # where numpy gives NaN or inf
                return point_by_point(self._float_kernel(key), temperature, second)
        if key not in self._kernels:
            self._kernels[key] = Kernel((_T, variable(self.argument)), [self._expressions[name] for name in key])
        return self._kernels[key](temperature, second)

    def evaluate_one(self, names: tuple[str, ...], temperature: float, second: float) -> tuple[float, ...]:
        """`evaluate` for one state."""
        return self._float_kernel(names)(temperature, second)

    def _float_kernel(self, names: tuple[str, ...]) -> FloatKernel:
        kernel = self._float_kernels.get(names)
        if kernel is None:
            outputs = [self._expressions[name] for name in names]
            kernel = self._float_kernels[names] = float_kernel((_T, variable(self.argument)), outputs)
        return kernel


class Gibbs(Potential):
    """g(T, p)."""

    argument = "pressure"

    def _derive(self) -> dict[str, Expression]:
        g = self.function(_T, _P)
        v, s = g.derivative(_P), -g.derivative(_T)
        v_p, v_T = v.derivative(_P), v.derivative(_T)
        cp = _T * s.derivative(_T)
        return derived_properties(_T, _P, 1 / v, cp + _T * v_T**2 / v_p, -(v**2) / v_p, -v_T / v_p) | {
            "density": 1 / v,
            "entropy": s,
            "enthalpy": g + _T * s,
            "internal_energy": g + _T * s - _P * v,
            "cp": cp,
        }


class Helmholtz(Potential):
    """f(T, ρ)."""

    argument = "density"

    def _derive(self) -> dict[str, Expression]:
        f = self.function(_T, _RHO)
        p, s = _RHO**2 * f.derivative(_RHO), -f.derivative(_T)
        dp_drho = p.derivative(_RHO)
        return derived_properties(_T, p, _RHO, _T * s.derivative(_T), dp_drho, p.derivative(_T)) | {
            "pressure": p,
            "d2p_drho2": dp_drho.derivative(_RHO),
            "entropy": s,
            "enthalpy": f + _T * s + p / _RHO,
            "internal_energy": f + _T * s,
            "gibbs_energy": f + p / _RHO,
        }
