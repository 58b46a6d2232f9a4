"""Today's standards, evaluated by CoolProp. We add only their published ranges, which CoolProp does not enforce."""

from dataclasses import replace
from functools import cache

import numpy as np

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats, Mask

from ..coolprop_heos import ReferenceModel, Zero
from ..coolprop_model import EVERYTHING, library
from ..formulation import Formulation
from ..if97 import If97Model
from ..melting import co2_melting_pressure
from ..model import CriticalPoint, Points, Range
from ..rescaled import RescaledModel
from ..surface_tension import water_surface_tension

_WATER, _CO2 = FLUIDS["water"], FLUIDS["co2"]
_WATER_CRITICAL = CriticalPoint(_WATER.critical_temperature, _WATER.critical_pressure, 322.0)
_BY_COOLPROP = "Evaluated by CoolProp (I. H. Bell and others)."
_WATER_TRANSPORT = "Viscosity and conductivity follow the IAPWS releases of 2008 and 2011, which end at 1173.15 K."
_NARROWER = "Above 100 MPa (conductivity) and 300 MPa (viscosity) these releases end at lower temperatures."
_WATER_SURFACE = "The surface tension follows the IAPWS release of 2014."
_VISCOSITY_RANGE = Range(  # Eq. (9) of the release of 2008
    251.165,
    1173.15,
    1000e6,
    "viscosity up to 873.15 K above 300 MPa, 433.15 K above 350 MPa and 373.15 K above 500 MPa",
    ceilings=((300e6, 873.15), (350e6, 433.15), (500e6, 373.15)),
)
_CONDUCTIVITY_RANGE = Range(  # Eq. (14) of the release of 2011
    251.165,
    1173.15,
    1000e6,
    "conductivity up to 874 K above 100 MPa, 573 K above 250 MPa, 403 K above 687 MPa and 348 K above 785 MPa",
    ceilings=((100e6, 874.0), (250e6, 573.0), (687e6, 403.0), (785e6, 348.0)),
)
_INDUSTRIAL_TRANSPORT_RANGE = Range(273.15, 1173.15, 100e6)
"""Within the range of IF97, this is Eq. (27) of the release of 2011, and Eq. (9) of the release of 2008."""


@cache
def _ice_line() -> tuple[Floats, Floats]:
    """Pressures, and the temperatures at which water freezes."""
    coolprop = library()
    water = coolprop.AbstractState("HEOS", "Water")
    pressure = np.linspace(1e5, 1e9, 2000)
    return pressure, np.array([water.melting_line(coolprop.iT, coolprop.iP, p) for p in pressure])


def _ice(points: Points) -> Mask:
    """Steam tables start at 0 °C, so the 0.01 K of supercooled liquid above that counts as in range."""
    pressure, temperature = _ice_line()
    freezing = np.where(points.pressure < 2e5, 273.15, np.interp(points.pressure, pressure, temperature))
    return np.asarray(points.temperature < freezing - 1e-8)


def _dry_ice(points: Points) -> Mask:
    return points.pressure > co2_melting_pressure(points.temperature) * 1.002


IAPWS_1995 = Formulation(
    id="iapws-1995",
    name="IAPWS-95, today's scientific standard",
    fluid="water",
    year=1995,
    citation="IAPWS, Release on the IAPWS Formulation 1995 for the Thermodynamic Properties of Ordinary Water "
    f"Substance for General and Scientific Use. {_BY_COOLPROP}",
    model=ReferenceModel(
        "water",
        Range(
            251.165,
            1273.15,
            1e9,
            "not below the melting line, nor as vapour below 0 °C",
            too_cold=_ice,
            coldest_pressure=208.6e6,
        ),
        _WATER_CRITICAL,
        461.51805,
        273.15,
        zero=Zero(_WATER.triple_temperature, "internal_energy", 0.0, 0.0),
        quantity_ranges={"viscosity": _VISCOSITY_RANGE, "thermal_conductivity": _CONDUCTIVITY_RANGE},
        surface_tension=water_surface_tension,
    ),
    quantities=EVERYTHING,
    temperature_scale="ITS-90",
    scale_basis="printed",
    zero="triple-point",
    notes=(_WATER_TRANSPORT, _NARROWER, _WATER_SURFACE),
)

IAPWS_IF97 = Formulation(
    id="iapws-if97",
    name="IAPWS-IF97, today's industrial standard",
    fluid="water",
    year=1997,
    citation="IAPWS, Release on the IAPWS Industrial Formulation 1997 for the Thermodynamic Properties of Water and "
    f"Steam. {_BY_COOLPROP}",
    model=If97Model(
        "IF97",
        "water",
        Range(
            273.15,
            2273.15,
            100e6,
            "above 1073.15 K up to 50 MPa; from 611.2127 Pa, below which CoolProp gives no values",
            min_pressure=611.212677444,  # the vapour pressure at 0 °C
            ceilings=((50e6, 1073.15),),
        ),
        _WATER_CRITICAL,
        461.526,
        273.15,
        quantity_ranges=dict.fromkeys(("viscosity", "thermal_conductivity"), _INDUSTRIAL_TRANSPORT_RANGE),
        surface_tension=water_surface_tension,
    ),
    quantities=EVERYTHING,
    temperature_scale="ITS-90",
    scale_basis="printed",
    zero="triple-point",
    notes=(
        _WATER_TRANSPORT,
        _WATER_SURFACE,
        "CoolProp solves the basic equation of region 3 for the density. It gives no metastable states.",
        "Properties jump slightly at the boundaries of the regions, as the release permits.",
    ),
)

_SPAN_WAGNER = ReferenceModel(
    "co2",
    Range(_CO2.triple_temperature, 1100, 800e6, "not beyond the melting line", too_cold=_dry_ice),
    CriticalPoint(_CO2.critical_temperature, 7377298.37, 467.6),
    8.31451 / _CO2.molar_mass,
    _CO2.triple_temperature,
    quantity_ranges={"thermal_conductivity": Range(_CO2.triple_temperature, 1100, 200e6)},
    zero=Zero(273.15, "enthalpy", 200e3, 1e3),
)

SPAN_WAGNER_1996 = Formulation(
    id="span-wagner-1996",
    name="Span and Wagner, today's standard",
    fluid="co2",
    year=1996,
    citation=f"R. Span and W. Wagner, J. Phys. Chem. Ref. Data 25 (1996) 1509-1596. {_BY_COOLPROP}",
    model=_SPAN_WAGNER,
    quantities=EVERYTHING,
    temperature_scale="ITS-90",
    scale_basis="printed",
    zero="iir",
    zero_basis="inferred",
    fitted_to=("duschek-1990-saturation",),
    notes=(
        "The reference state, the transport equations and the surface tension (Mulero and others, 2012) are "
        "CoolProp's choice.",
        "The conductivity is that of Huber and others (2016), which ends at 200 MPa. The viscosity is that of Laesecke "
        "and Muzny (2017), stated for the gas up to 2000 K and for compressed states from 220 to 700 K; that limit "
        "names no pressure and is not enforced.",
    ),
)

SPAN_WAGNER_AS_PRINTED = replace(
    SPAN_WAGNER_1996,
    name="Span and Wagner, with the constants per kilogram",
    model=RescaledModel(_SPAN_WAGNER, 10624.9063 * _CO2.molar_mass, gas_constant=188.9241, density=467.6),
)
"""With R = 188.9241 J/(kg K) and ρc = 467.6 kg/m³, as other programs quote them from the article.

CoolProp has molar constants, which give 188.92405782 J/(kg K) and 467.60000128 kg/m³. Values differ by about 2e-7.
"""
