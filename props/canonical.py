"""An equation in the canonical form of meyer-pittroff-1973, as data that can be saved and made a formulation."""

import json
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from rahmentafel.schemas import FLUIDS, SCALES, ZEROS, InputError, find_fluid
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.files import write_text

from .expression import Term
from .formulation import Formulation
from .formulations import mayinger_1962, meyer_pittroff_1973
from .helmholtz import HelmholtzModel
from .model import CriticalPoint, Range
from .potentials import THERMODYNAMIC, Helmholtz

FORMAT_VERSION = 1
MAX_DEGREE = 20

IDEAL_GASES: dict[str, tuple[Callable[[Term, Term], Term], Formulation]] = {
    "co2": (meyer_pittroff_1973.ideal_gas_energy, meyer_pittroff_1973.MEYER_PITTROFF_1973),
    "water": (mayinger_1962.ideal_gas_energy, mayinger_1962.MAYINGER_1962),
}
"""The Helmholtz energy of each fluid's ideal gas, and the formulation that it comes from."""


@dataclass(frozen=True)
class CanonicalEquation:
    """``z = 1 + ω·ΣΣ a[i][j]·τ^j·ξ^i``, with i and j counted from 0, and the limits of the data behind it.

    Attributes:
        id: The id of the formulation that it makes.
        fluid: Any common name of water or carbon dioxide.
        critical: The critical point that reduces T and ρ, in K, Pa and kg/m³.
        coefficients: One row for each power of ξ.
        temperature_range: In K.
        max_pressure: In Pa.
        max_density: In kg/m³.
        temperature_scale: One of ``schemas.SCALES``.
        zero: The reference state, a key of ``schemas.ZEROS``.
        enthalpy_offset: In J/kg, added to the ideal gas to reach that zero.
        entropy_offset: In J/(kg K), likewise.
    """

    id: str
    fluid: str
    critical: CriticalPoint
    coefficients: tuple[tuple[float, ...], ...]
    temperature_range: tuple[float, float]
    max_pressure: float
    max_density: float
    temperature_scale: str
    zero: str
    enthalpy_offset: float = 0.0
    entropy_offset: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "fluid", find_fluid(self.fluid))
        require_known("temperature scale", self.temperature_scale, SCALES)
        require_known("zero", self.zero, ZEROS)
        table = np.array(self.coefficients, dtype=np.float64)
        positive = np.array([*self.critical, *self.temperature_range, self.max_pressure, self.max_density], np.float64)
        finite = np.isfinite([*table.ravel(), *positive, self.enthalpy_offset, self.entropy_offset]).all()
        is_table = table.ndim == 2 and table.size > 0 and max(table.shape) <= MAX_DEGREE
        if not (is_table and finite and positive.min() > 0):
            raise InputError(f"An equation needs positive limits, and finite coefficients up to degree {MAX_DEGREE}.")

    def potential(self) -> Helmholtz:
        """Eq. (4), on the ideal gas of the fluid."""
        return Helmholtz(self._helmholtz_energy)

    def _helmholtz_energy(self, T: Term, rho: Term) -> Term:
        ideal_gas, source = IDEAL_GASES[self.fluid]
        a = {i: dict(enumerate(row, 1)) for i, row in enumerate(self.coefficients, 1)}
        residual = meyer_pittroff_1973.residual_helmholtz_energy(T, rho, a, self.critical)
        shift = self.enthalpy_offset - T * self.entropy_offset
        return ideal_gas(T, rho) + source.model.gas_constant * T * residual + shift

    def formulation(self) -> Formulation:
        """The equation as an ordinary formulation. Its saturation line follows from equal Gibbs energies."""
        coldest, hottest = self.temperature_range
        Tc = self.critical.temperature
        return Formulation(
            id=self.id,
            name=f"Fitted canonical equation, {len(self.coefficients)} by {len(self.coefficients[0])}",
            fluid=self.fluid,
            year=None,
            citation="Fitted with rahmentafel, in the form of Meyer-Pittroff and Grigull.",
            model=HelmholtzModel(
                self.potential(),
                valid=Range(coldest, hottest, self.max_pressure, "the limits of the data that it was fitted to"),
                critical=self.critical,
                gas_constant=IDEAL_GASES[self.fluid][1].model.gas_constant,
                max_density=1.03 * max(self.max_density, 1.5 * self.critical.density),
                lowest_saturation=min(max(coldest, FLUIDS[self.fluid].triple_temperature), 0.999 * Tc),
            ),
            quantities=(*THERMODYNAMIC, "vapour_pressure"),
            temperature_scale=self.temperature_scale,
            zero=self.zero,
            constants={f"A[{i},{j}]": a for i, row in enumerate(self.coefficients, 1) for j, a in enumerate(row, 1)},
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the equation as JSON, which `load_equation` reads, and which can be scored as a model."""
        document = {"format_version": FORMAT_VERSION, "form": "canonical"} | asdict(self)
        write_text(path, json.dumps(document | {"critical": self.critical._asdict()}, indent=1) + "\n")


def load_equation(path: str | os.PathLike[str]) -> Formulation:
    """Read a saved equation as a formulation.

    Args:
        path: A JSON file from ``rahmentafel fit`` or `CanonicalEquation.save`.

    Raises:
        InputError: The file cannot be read, is no saved equation, or has a later format.

    Examples:
        >>> critical = CriticalPoint(304.2, 7.38e6, 466.0)
        >>> limits = {"temperature_range": (250.0, 400.0), "max_pressure": 1e7, "max_density": 900.0}
        >>> conventions = {"temperature_scale": "ITS-90", "zero": "crystal"}
        >>> CanonicalEquation("mine", "CO2", critical, ((-0.7,),), **limits, **conventions).save("mine.json")
        >>> load_equation("mine.json")
        <Formulation mine>
    """
    try:
        fields = json.loads(Path(path).read_bytes())
        if not isinstance(fields, dict) or fields.pop("form", None) != "canonical":
            raise ValueError("it was not written by rahmentafel fit")
        if (version := fields.pop("format_version")) != FORMAT_VERSION:
            raise ValueError(f"its format version is {version}, and this release reads {FORMAT_VERSION}")
        fields["critical"] = CriticalPoint(**fields["critical"])
        fields["coefficients"] = tuple(tuple(map(float, row)) for row in fields["coefficients"])
        fields["id"] = str(fields["id"])
        return CanonicalEquation(**fields).formulation()
    except OSError as error:
        raise InputError(f"Cannot read the equation {path}: {error.strerror}.") from error
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a saved equation: {error}") from error
