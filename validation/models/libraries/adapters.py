"""The adapters. Each converts units and calls the library's public functions; none repairs or extends it."""

import inspect
import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any

import numpy as np

from rahmentafel.schemas.units import CELSIUS_ZERO

Attributes = dict[str, Any]
_INPUTS = {"p": "pressure", "t": "temperature", "h": "enthalpy", "s": "entropy", "x": "quality", "d": "density"}
_IN_KILOJOULES = "enthalpy entropy internal_energy gibbs_energy helmholtz_energy latent_heat cp cv"
_TO_SI = dict.fromkeys(_IN_KILOJOULES.split(), 1e3) | {
    "pressure": 1e6,
    "isothermal_compressibility": 1e-6,
    "joule_thomson": 1e-6,
    "isothermal_throttling": 1e-3,
}
"""Factors from the units of the IAPWS releases, MPa and kJ."""
_remembered = lru_cache(maxsize=20_000)
"""A library that computes a whole state at once is called once, not for each quantity."""


def _method(quantity: str, letters: str, compute: Callable[..., Any]) -> Attributes:
    """A method named as models name them: ``density`` of p and T, ``temperature_ph`` of p and h."""
    names = [_INPUTS[letter] for letter in letters]

    def method(*values: Any, **named: Any) -> Any:
        return compute(*values, *(named[name] for name in names[len(values) :]))

    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names]
    method.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return {quantity if letters in ("pt", "t", "p") else f"{quantity}_{letters}": method}


def _in_si(given: Mapping[str, str], compute: Callable[[str, str, Any, Any], Any]) -> Attributes:
    """Methods for a library in MPa, K and kJ, from the quantities that it gives for each pair of letters."""

    def converted(quantity: str, letters: str, first: Any, second: Any) -> Any:
        first_factor, second_factor = (_TO_SI.get(_INPUTS[letter], 1) for letter in letters)
        value = compute(quantity, letters, first / first_factor, second / second_factor)
        return None if value is None else value * _TO_SI.get(quantity, 1)

    methods: Attributes = {}
    for letters, quantities in given.items():
        for quantity in quantities.split():
            methods |= _method(quantity, letters, partial(converted, quantity, letters))
    return methods


def _saturation_line(pressure: Callable[[Any], Any], temperature: Callable[[Any], Any]) -> Attributes:
    return _method("vapour_pressure", "t", pressure) | _method("saturation_temperature", "p", temperature)


def _celsius(kelvin: float) -> float:
    """Rounded, so that 273.16 K is 0.01 °C and not a hair beside it."""
    return round(kelvin - CELSIUS_ZERO, 11)


_MAIN = "density enthalpy entropy internal_energy cp cv speed_of_sound viscosity thermal_conductivity"
_DERIVED = (
    "gibbs_energy helmholtz_energy isobaric_expansivity isothermal_compressibility isentropic_exponent joule_thomson "
    "isothermal_throttling kinematic_viscosity thermal_diffusivity prandtl"
)
_BACKWARD = {
    "ph": "temperature density entropy quality",
    "ps": "temperature density enthalpy quality",
    "hs": "pressure temperature",
}
_SATURATED = dict.fromkeys(("tx", "px"), "density enthalpy entropy")
_IAPWS_NAMES = {
    "pressure": "P", "temperature": "T", "quality": "x", "density": "rho", "enthalpy": "h", "entropy": "s",
    "internal_energy": "u", "gibbs_energy": "g", "helmholtz_energy": "a", "cp": "cp", "cv": "cv", "speed_of_sound": "w",
    "isobaric_expansivity": "alfav", "isothermal_compressibility": "xkappa", "isentropic_exponent": "gamma",
    "joule_thomson": "joule", "isothermal_throttling": "deltat", "viscosity": "mu", "thermal_conductivity": "k",
    "kinematic_viscosity": "nu", "thermal_diffusivity": "alfa", "prandtl": "Prandt", "surface_tension": "sigma",
    "region": "region",
}  # fmt: skip


def _iapws(state_class: Any, given: Mapping[str, str], **other_names: str) -> Attributes:
    names = _IAPWS_NAMES | other_names

    @_remembered
    def state(letters: str, first: float, second: float) -> dict[str, Any]:
        keywords = [names[_INPUTS[letter]] for letter in letters]
        solved = state_class(**dict(zip(keywords, (first, second), strict=True)))
        return {quantity: getattr(solved, name, None) for quantity, name in names.items()}

    return (
        _in_si(given, lambda quantity, *inputs: state(*inputs)[quantity])
        | _saturation_line(
            lambda T: state("tx", T, 0)["pressure"] * 1e6, lambda p: state("px", p / 1e6, 0)["temperature"]
        )
        | _method("surface_tension", "t", lambda T: state("tx", T, 0)["surface_tension"])
    )


def iapws_if97() -> Attributes:
    """The class ``IAPWS97`` of iapws, with every pair of inputs that it takes."""
    from iapws import IAPWS97

    return _iapws(IAPWS97, {"pt": f"{_MAIN} {_DERIVED} region", **_BACKWARD, **_SATURATED})


def iapws_if97_of_entropy() -> Attributes:
    """Of the same class, only the functions of the entropy with the pressure or the enthalpy."""
    from iapws import IAPWS97

    return _iapws(IAPWS97, {letters: _BACKWARD[letters] for letters in ("ps", "hs")})


def iapws_95() -> Attributes:
    """The class ``IAPWS95`` of iapws. Its backward functions take too long to be called thousands of times."""
    from iapws import IAPWS95

    given = {"pt": f"{_MAIN} {_DERIVED}", "tx": _SATURATED["tx"]}
    return _iapws(IAPWS95, given, isothermal_compressibility="kappa", isothermal_throttling="dhdP_T")


def pyxsteam() -> Attributes:
    """The class ``XSteam``."""
    from pyXSteam.XSteam import XSteam

    logging.getLogger("pyXSteam").addHandler(logging.NullHandler())  # it would print a line for each refused state
    tables = XSteam(XSteam.UNIT_SYSTEM_BARE)
    prefixes = {
        "pressure": "p", "temperature": "t", "density": "rho", "enthalpy": "h", "entropy": "s", "internal_energy": "u",
        "cp": "Cp", "cv": "Cv", "speed_of_sound": "w", "viscosity": "my", "thermal_conductivity": "tc",
        "prandtl": "pr", "quality": "x",
    }  # fmt: skip

    def compute(quantity: str, letters: str, first: float, second: float) -> Any:
        return getattr(tables, f"{prefixes[quantity]}_{letters}")(first, second)

    given = {"pt": f"{_MAIN} prandtl", **_BACKWARD, "tx": "enthalpy", "px": "enthalpy"}
    return (
        _in_si(given, compute)
        | _saturation_line(lambda T: tables.psat_t(T) * 1e6, lambda p: tables.tsat_p(p / 1e6))
        | _method("surface_tension", "t", tables.st_t)
    )


def seuif97() -> Attributes:
    """The universal functions of seuif97, which take °C and the number of a property."""
    import seuif97 as library

    numbers = {
        "pressure": 0, "temperature": 1, "density": 2, "specific_volume": 3, "enthalpy": 4, "entropy": 5,
        "internal_energy": 7, "cp": 8, "cv": 9, "speed_of_sound": 10, "isentropic_exponent": 11,
        "helmholtz_energy": 12, "gibbs_energy": 13, "quality": 15, "region": 16, "isobaric_expansivity": 17,
        "isothermal_compressibility": 18, "isothermal_throttling": 22, "joule_thomson": 23, "viscosity": 24,
        "kinematic_viscosity": 25, "thermal_conductivity": 26, "thermal_diffusivity": 27, "prandtl": 28,
        "surface_tension": 29,
    }  # fmt: skip

    def compute(quantity: str, letters: str, *inputs: float) -> float:
        arguments = [_celsius(x) if letter == "t" else x for letter, x in zip(letters, inputs, strict=True)]
        value: float = getattr(library, letters)(*arguments, numbers[quantity])
        if value <= -1000 and value.is_integer():  # a Gibbs energy can be that low too
            raise ValueError(f"seuif97 returned its error code {value:g}")
        return value + CELSIUS_ZERO if quantity == "temperature" else value

    # By its manual, wet steam has only the properties that mix linearly: a volume, but no density.
    wet = {letters: names.replace("density", "specific_volume") for letters, names in (_BACKWARD | _SATURATED).items()}
    return (
        _in_si({"pt": f"{_MAIN} {_DERIVED} region", **wet}, compute)
        | _saturation_line(
            lambda T: compute("pressure", "tx", T, 0) * 1e6, lambda p: compute("temperature", "px", p / 1e6, 0)
        )
        | _method("surface_tension", "t", lambda T: compute("surface_tension", "tx", T, 0))
    )


def _from_records(quantities: str, record: Callable[[float, float], Mapping[str, Any]]) -> Attributes:
    """Methods of pressure and temperature, from a function in SI that gives several quantities at once."""
    remembered = _remembered(record)
    methods: Attributes = {}
    for quantity in quantities.split():
        methods |= _method(quantity, "pt", partial(lambda name, p, T: remembered(p, T)[name], quantity))
    return methods


def chemicals_95() -> Attributes:
    """IAPWS-95 in chemicals. Its transport equations get the derivatives that their critical terms need."""
    from chemicals import iapws, k_IAPWS, mu_IAPWS
    from chemicals.interface import sigma_IAPWS

    def slope_at_reference(density: float) -> Any:
        """(∂ρ/∂p) at 1.5 times the critical temperature."""
        tau, delta = 1 / 1.5, density / iapws.iapws95_rhoc
        first, second = iapws.iapws95_dAr_ddelta(tau, delta), iapws.iapws95_d2Ar_ddelta2(tau, delta)
        return tau / (iapws.iapws95_R * iapws.iapws95_Tc * (1 + 2 * delta * first + delta**2 * second))

    order = "density internal_energy entropy enthalpy cv cp speed_of_sound joule_thomson isothermal_throttling"

    def record(p: float, T: float) -> dict[str, Any]:
        *values, _, slope = iapws.iapws95_properties(T, p)
        state = dict(zip(order.split(), values, strict=True))
        density = state["density"]
        slopes = (slope, slope_at_reference(density))
        viscosity = mu_IAPWS(T, density, *slopes)
        conductivity = k_IAPWS(T, density, state["cp"], state["cv"], viscosity, *slopes)
        return state | {"viscosity": viscosity, "thermal_conductivity": conductivity}

    return (
        _from_records(f"{order} viscosity thermal_conductivity", record)
        | _method("pressure", "td", iapws.iapws95_P)
        | _saturation_line(iapws.iapws95_Psat, iapws.iapws95_Tsat)
        | _method("surface_tension", "t", sigma_IAPWS)
    )


def chemicals_if97() -> Attributes:
    """IF97 in chemicals, which gives the density, the region and the saturation line."""
    from chemicals import iapws
    from chemicals.vapor_pressure import Psat_IAPWS, Tsat_IAPWS

    return (
        _method("density", "pt", lambda p, T: iapws.iapws97_rho(T, p))
        | _method("region", "pt", lambda p, T: iapws.iapws97_identify_region_TP(T, p))
        | _saturation_line(Psat_IAPWS, Tsat_IAPWS)
    )


@contextmanager
def _settings(config: Any, **settings: Any) -> Iterator[None]:
    """Change PYroMat's global settings for one call."""
    before = {key: config[key] for key in settings}
    try:
        for key, value in settings.items():
            config[key] = value
        yield
    finally:
        for key, value in before.items():
            config[key] = value


def pyromat() -> Attributes:
    """PYroMat's multi-phase water, within the temperatures that it states."""
    import pyromat as library

    water = library.get("mp.H2O")
    si = {"unit_pressure": "Pa", "unit_temperature": "K", "unit_energy": "J", "unit_matter": "kg", "unit_volume": "m3"}

    def compute(name: str, keywords: str, *inputs: Any) -> Any:
        with _settings(library.config, **si, unit_length="m", unit_time="s", warning_verbose=False):
            copies = [np.array(x, float, ndmin=1) for x in inputs]
            values = getattr(water, name)(**dict(zip(keywords, copies, strict=True)))
        return np.reshape(values, np.shape(inputs[0]))[()]

    names = {
        "density": "d", "enthalpy": "h", "entropy": "s", "internal_energy": "e", "gibbs_energy": "g",
        "helmholtz_energy": "f", "speed_of_sound": "a", "cp": "cp", "cv": "cv",
    }  # fmt: skip
    methods = _saturation_line(partial(compute, "ps", "T"), partial(compute, "Ts", "p"))
    for quantity, name in names.items():
        methods |= _method(quantity, "pt", partial(compute, name, "pT"))
    return methods | {"temperature_range": tuple(water.data["Tlim"])}


def _pytough(module: Any) -> Attributes:
    """Both of PyTOUGH's modules give density and internal energy, from °C and Pa, in regions 1 and 2."""

    def record(p: float, T: float) -> dict[str, Any]:
        t = _celsius(T)
        region = module.region(t, p)
        if region not in (1, 2):
            raise ValueError("PyTOUGH takes pressure and temperature in regions 1 and 2 only")
        density, energy = (module.cowat if region == 1 else module.supst)(t, p)
        return {"density": density, "internal_energy": energy}

    line = _method("vapour_pressure", "t", lambda T: module.sat(_celsius(T)))
    stated = {"temperature_range": (273.16, 1073.15), "regions": ("1", "2")}
    return _from_records("density internal_energy", record) | line | stated


def pytough_ifc67() -> Attributes:
    """PyTOUGH's module ``t2thermo``, without its ``tsat``, which raises under numpy 2.4."""
    import t2thermo

    return _pytough(t2thermo)


def pytough_if97() -> Attributes:
    """PyTOUGH's module ``IAPWS97``, with its viscosity, a function of temperature and density."""
    import IAPWS97

    return (
        _pytough(IAPWS97)
        | _method("saturation_temperature", "p", lambda p: IAPWS97.tsat(p) + CELSIUS_ZERO)
        | _method("viscosity", "td", lambda T, density: IAPWS97.visc(density, _celsius(T)))
    )
