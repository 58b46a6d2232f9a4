"""The articles' methods as working tools."""

from rahmentafel.props.canonical import CanonicalEquation, load_equation

from ..common.quadrature import isothermal_change
from .adiabatic import adiabatic_change
from .expansion import drop_spread, isentropic_drop
from .fit_check import FitWarning, check_fit
from .fitting import fit_canonical
from .isochores import smooth_isochores
from .quadrature import caloric_from_volume
from .skeleton import Rating, SkeletonTable, archived_ratings, build_skeleton
from .three_isotherms import ElementaryFunctions, three_isotherms

__all__ = [
    "CanonicalEquation",
    "ElementaryFunctions",
    "FitWarning",
    "Rating",
    "SkeletonTable",
    "adiabatic_change",
    "archived_ratings",
    "build_skeleton",
    "caloric_from_volume",
    "check_fit",
    "drop_spread",
    "fit_canonical",
    "isentropic_drop",
    "isothermal_change",
    "load_equation",
    "smooth_isochores",
    "three_isotherms",
]
