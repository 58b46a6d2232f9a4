"""Formulations for water, steam and CO2.

>>> from rahmentafel import props
>>> round(props.get("ifc-1967").state(pressure=25e6, temperature=823.15).enthalpy)
3337030
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from rahmentafel.schemas import InputError, find_fluid
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.formulation_names import formulation_named, name_key

from .coolprop import from_coolprop
from .formulation import Formulation
from .formulations import FORMULATIONS, UNAVAILABLE
from .state import Saturation, State
from .uncertainty.of_differences import (
    EnthalpyDifferenceEstimate,
    enthalpy_difference_estimate,
    enthalpy_difference_uncertainty,
)
from .uncertainty.statement import UncertaintyMeaning, UncertaintyStatement

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "FORMULATIONS",
    "EnthalpyDifferenceEstimate",
    "Formulation",
    "Saturation",
    "State",
    "UncertaintyMeaning",
    "UncertaintyStatement",
    "catalog",
    "enthalpy_difference_estimate",
    "enthalpy_difference_uncertainty",
    "from_coolprop",
    "get",
    "unavailable",
]

_BY_ID = {formulation.id: formulation for formulation in FORMULATIONS}
_UNAVAILABLE_BY_NAME = {name_key(id): id for id in UNAVAILABLE} | {"ifc68": "ifc-1968"}


def get(id: str) -> Formulation:
    """The formulation with this id or name. ``transport+eos`` pairs a transport equation with other densities.

    Args:
        id: An id from `catalog` or a usual name, such as "IF97" or "IFC-67"; or two of these joined by ``+``.

    Raises:
        InputError: The id is unknown, or names a formulation whose equations could not be recovered.

    Examples:
        >>> get("iaps-1975-viscosity+keenan-1969").label
        'IAPS viscosity, 1975 on Keenan et al., 1969'
        >>> get("IF97").id
        'iapws-if97'
    """
    name, paired, base = str(id).partition("+")
    if name not in _BY_ID:
        name = formulation_named(name) or _UNAVAILABLE_BY_NAME.get(name_key(name), name)
    if name in UNAVAILABLE:
        raise InputError(f"{name} is not available. {UNAVAILABLE[name]}")
    formulation = _BY_ID[require_known("formulation", name, _BY_ID)]
    return formulation.with_equation_of_state(get(base)) if paired else formulation


def catalog(fluid: str | None = None) -> pd.DataFrame:
    """A table of all formulations, with the quantities, range, scale, reference state and citation of each.

    Args:
        fluid: Any common name of water or carbon dioxide, to list only its formulations.

    Examples:
        >>> catalog("CO2")["id"].tolist()
        ['meyer-pittroff-1973', 'span-wagner-1996']
    """
    import pandas as pd

    plain = ("id", "name", "fluid", "year", "temperature_scale", "scale_basis", "zero", "zero_basis", "citation")
    return pd.DataFrame(
        {name: getattr(f, name) for name in plain}
        | {
            "quantities": ", ".join(f.quantities),
            "range": str(f.range),
            "equation_of_state": f.equation_of_state and f.equation_of_state.id,
            "label": f.label,
        }
        for f in FORMULATIONS
        if fluid is None or f.fluid == find_fluid(fluid)
    )


def unavailable() -> pd.DataFrame:
    """The formulations that the articles name but whose equations could not be recovered, with the reason.

    Examples:
        >>> "ifc-1968" in unavailable()["id"].tolist()
        True
    """
    import pandas as pd

    return pd.DataFrame({"id": list(UNAVAILABLE), "reason": list(UNAVAILABLE.values())})
