"""Other people's steam libraries as models, by the name ``library:NAME``. None is imported until it is used."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from types import SimpleNamespace
from typing import Any

from rahmentafel.schemas import InputError
from rahmentafel.schemas.errors import unknown

from . import adapters


@dataclass(frozen=True)
class Library:
    """One formulation as one library implements it.

    Attributes:
        name: What follows ``library:``.
        distribution: The package's name for pip.
        formulation: The id of the formulation that it sets out to implement.
        part: The module or class that the adapter calls.
        adapter: Imports the library, and returns the model's attributes.
        left_out: What the library offers, and the adapter does not call.
    """

    name: str
    distribution: str
    formulation: str
    part: str
    adapter: Callable[[], dict[str, Any]]
    left_out: tuple[str, ...] = ()

    @property
    def version(self) -> str | None:
        """The installed version, or None."""
        try:
            return metadata.version(self.distribution)
        except metadata.PackageNotFoundError:
            return None

    @property
    def installed(self) -> bool:
        """Whether the package is there."""
        return self.version is not None


_OF_IAPWS = ("Z, the fugacity and further derivatives", "the dielectric constant and the refractive index", "Hvap")
_FURTHER_BACKWARD = "the other properties from (p, h), (p, s), (h, s) and the quality"
LIBRARIES = (
    Library("iapws", "iapws", "iapws-if97", "IAPWS97", adapters.iapws_if97, (_FURTHER_BACKWARD, *_OF_IAPWS)),
    Library(
        "iapws-95", "iapws", "iapws-1995", "IAPWS95", adapters.iapws_95,
        ("every pair of inputs but (p, T) and (T, x), as they are slow", "the virial coefficients", *_OF_IAPWS),
    ),
    Library(
        "pyxsteam", "pyXSteam", "iapws-if97", "XSteam", adapters.pyxsteam,
        (
            _FURTHER_BACKWARD, "the functions of the saturated phases, such as hL_p and rhoV_t",
            "p_hrho, h_prho, psat_s, tsat_s and st_p", "the volume fraction", "melting and sublimation",
        ),
    ),
    Library(
        "seuif97", "seuif97", "iapws-if97", "pt, ph, ps, hs, tx and px", adapters.seuif97,
        (
            _FURTHER_BACKWARD, "pv, th, ts, tv, hx and sx", "the direct functions, such as pt2h",
            "z, the exergy, the fugacity, the dielectric constant and further derivatives",
        ),
    ),
    Library(
        "chemicals", "chemicals", "iapws-1995", "iapws95_*, mu_IAPWS, k_IAPWS and sigma_IAPWS", adapters.chemicals_95,
        ("iapws95_T", "the saturated densities", "the derivatives of the potential", "the dielectric constant"),
    ),
    Library(
        "chemicals-if97", "chemicals", "iapws-if97", "iapws97_*", adapters.chemicals_if97,
        ("iapws97_P and iapws97_T", "the derivatives of the potentials"),
    ),
    Library(
        "pyromat", "PYroMat", "iapws-1995", "mp.H2O", adapters.pyromat,
        ("every pair of inputs but (p, T)", "the functions of the saturated phases, such as hs and ds", "gam"),
    ),
    Library(
        "pytough", "PyTOUGH", "ifc-1967", "t2thermo", adapters.pytough_ifc67,
        ("tsat, which raises an error under numpy 2.4", "visw and viss"),
    ),
    Library(
        "pytough-if97", "PyTOUGH", "iapws-if97", "IAPWS97", adapters.pytough_if97,
        ("super, its function of density and temperature in region 3",),
    ),
)  # fmt: skip
"""One entry for each library and formulation. The first entry of a package bears its name."""
_PARTS = (
    Library("iapws-entropy", "iapws", "iapws-if97", "IAPWS97 of (p, s) and (h, s)", adapters.iapws_if97_of_entropy),
)
"""Names for some of the functions of an entry above."""


def find_library(name: str, formulation: str | None = None) -> Library:
    """The entry of this name, in any case. A package's own name gives its part for ``formulation``, if it has one."""
    wanted = name.strip().lower().replace("t2thermo", "pytough")
    parts = [entry for entry in LIBRARIES if entry.distribution.lower() == wanted and entry.formulation == formulation]
    found = parts or [entry for entry in (*LIBRARIES, *_PARTS) if entry.name == wanted]
    if not found:
        raise unknown("library", name, [entry.name for entry in LIBRARIES])
    return found[0]


def load_library(name: str) -> SimpleNamespace:
    """A library as a model in SI, with methods such as ``density(pressure, temperature)``.

    Args:
        name: What follows ``library:``, such as ``pyxsteam``.

    Returns:
        An object that `conform`, `score` and `compare` take.

    Raises:
        InputError: The name is unknown, or the package is not installed.

    Examples:
        >>> print(round(load_library("iapws").enthalpy(pressure=3e6, temperature=300), 3))
        115331.273
    """
    library = find_library(name)
    try:
        attributes = library.adapter()
    except ImportError as error:
        raise InputError(
            f"library:{library.name} needs the package {library.distribution} ({error}). Install it with: "
            f'pip install {library.distribution}, or all six libraries with the extra "rahmentafel[libraries]".'
        ) from error
    return SimpleNamespace(id=f"library:{library.name}", fluid="water", **attributes)
