"""The short names of the formulations, and of the separate equations that today's standards include."""

from rahmentafel.schemas.formulation_names import LABELS

__all__ = ["LABELS", "SEPARATE_EQUATIONS"]

_OF_WATER = {
    "viscosity": "IAPWS viscosity, 2008",
    "thermal_conductivity": "IAPWS conductivity, 2011",
    "surface_tension": "IAPWS surface tension, 2014",
}
SEPARATE_EQUATIONS = {
    "iapws-1995": _OF_WATER,
    "iapws-if97": _OF_WATER,
    "span-wagner-1996": {
        "viscosity": "Laesecke and Muzny, 2017",
        "thermal_conductivity": "Huber et al., 2016",
        "surface_tension": "Mulero et al., 2012",
    },
}
