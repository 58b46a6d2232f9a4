"""What a column's header means: a quantity and its unit, as people write them."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from rahmentafel.schemas import QUANTITIES, InputError, find_unit

_SPELLINGS = {
    "temperature": "t temp temperatur theta θ ϑ tsat ts boilingpoint boilingtemperature",
    "pressure": "p pres press druck pabs absolutepressure",
    "density": "rho ρ dens dichte massdensity molardensity",
    "specific_volume": "v volume vm molarvolume",
    "enthalpy": "h specificenthalpy enthalpie",
    "entropy": "s specificentropy entropie",
    "internal_energy": "u",
    "cp": "isobaricheatcapacity heatcapacity specificheat",
    "cv": "isochoricheatcapacity",
    "speed_of_sound": "w c soundspeed soundvelocity",
    "joule_thomson": "jt mujt μjt joulethomsoncoefficient",
    "compressibility_factor": "z",
    "second_virial": "b b2 secondvirialcoefficient",
    "viscosity": "eta η mu μ visc dynamicviscosity viskosität",
    "thermal_conductivity": "lambda λ k conductivity wärmeleitfähigkeit",
    "vapour_pressure": "psat ps pv pvap vaporpressure saturationpressure dampfdruck",
}
_QUANTITY_BY_NAME = {name.replace("_", ""): name for name in QUANTITIES} | {
    spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
_PHASES = {"liq": "liquid", "liquid": "liquid", "vap": "vapour", "vapour": "vapour", "vapor": "vapour", "gas": "vapour"}
_QUALIFIERS = {*_PHASES, "sat", "saturated", "exp", "expt", "meas", "measured", "obs", "in"}
_UNCERTAINTY = {"u", "uc", "unc", "uncert", "uncertainty", "sigma", "σ", "err", "error", "tol", "tolerance", "±", "sd"}
_KINDS_OF_UNCERTAINTY = {"expanded", "combined", "standard", "std", "abs", "absolute", "of", "in"}
_RELATIVE = {"%": 0.01, "percent": 0.01, "pct": 0.01, "ppm": 1e-6, "‰": 1e-3}
_WORD = re.compile(r"[^\W_]+|[±%‰]")


@dataclass(frozen=True)
class Header:
    """A column of values, or of their uncertainties."""

    quantity: str | None
    """None for an uncertainty that does not say of what."""
    unit: str
    """As written; empty if there is none."""
    phase: str | None = None
    saturated: bool = False
    is_uncertainty: bool = False
    relative: float | None = None
    """For a relative uncertainty, the size of its unit; NaN if it does not say."""


def quantity_named(name: str) -> str | None:
    """The quantity that a name such as ``rho`` or ``Thermal conductivity`` stands for."""
    return _QUANTITY_BY_NAME.get("".join(_WORD.findall(name.lower())))


def is_unit_of(unit: str, quantity: str) -> bool:
    try:
        find_unit(unit, quantity)
    except InputError:
        return False
    return True


def _cuts(text: str) -> Iterator[tuple[list[str], str]]:
    """Each way to cut a header into leading words and the rest, longest lead first."""
    words = list(_WORD.finditer(text))
    for count in range(min(len(words), 8), 0, -1):
        rest = text[words[count - 1].end() :].strip(" _,/:;()[]{}")
        yield [word[0].lower() for word in words[:count]], rest


def _value_header(text: str) -> Header | None:
    readings = []
    for words, unit in _cuts(text):
        bare = [word for word in words if word not in _QUALIFIERS]
        if quantity := quantity_named("".join(words)) or quantity_named("".join(bare)):
            phase = next((_PHASES[word] for word in words if word in _PHASES), None)
            saturated = bool({"sat", "saturated"} & set(words))
            readings.append(Header(quantity, unit, None if quantity == "vapour_pressure" else phase, saturated))
    # "T" alone and "T_K": prefer a cut that leaves a unit. "Temperature, T (K)" repeats the name as its symbol.
    for reading in readings:
        if is_unit_of(reading.unit, str(reading.quantity)):
            return reading
    for reading in readings:
        again = _value_header(reading.unit)
        if again and again.quantity == reading.quantity:
            return again
    return readings[0] if readings else None


def _uncertainty_header(text: str) -> Header | None:
    words = list(_WORD.finditer(text))
    lowered = [word[0].lower() for word in words]
    relative_words = {"rel", "relative", "ur", *_RELATIVE} | ({"r"} if lowered[:2] == ["u", "r"] else set())
    if not _UNCERTAINTY.union({"ur"}).intersection(lowered):
        return None
    rest = text
    for word in reversed(words):
        if word[0].lower() in _UNCERTAINTY | _KINDS_OF_UNCERTAINTY | relative_words:
            rest = f"{rest[: word.start()]} {rest[word.end() :]}"
    rest = rest.strip(" _,/:;()[]{}")
    relative = next((_RELATIVE[word] for word in lowered if word in _RELATIVE), None)
    if relative is None and relative_words.intersection(lowered):
        relative = float("nan")
    is_unit = any(is_unit_of(rest, quantity) for quantity in QUANTITIES)
    named = None if is_unit else _value_header(rest)
    if named is None and not is_unit:
        return None
    return replace(named or Header(None, rest), is_uncertainty=True, relative=relative)


def parse_header(text: str) -> Header | None:
    """The meaning of a header, or None. ``u`` is an uncertainty unless its unit is that of an energy."""
    if not any(map(str.isalpha, text.replace("e", ""))) and "±" not in text:  # a number
        return None
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("″", " vap sat ").replace("′", " liq sat "))
    text = text.strip().lstrip("#").replace("+/-", "±")[:200]
    value = _value_header(text)
    if value and value.unit and is_unit_of(value.unit, str(value.quantity)):
        return value
    uncertainty = _uncertainty_header(text)
    if uncertainty is None and value and value.quantity == "internal_energy" and text.lower().startswith("u"):
        return None
    return uncertainty or value


def ends_in_property_unit(text: str) -> bool:
    """Whether a header that is not understood ends in the unit of a property other than temperature or pressure."""
    others = [name for name, quantity in QUANTITIES.items() if quantity.unit not in ("K", "Pa", "1", "m/s")]
    return any(is_unit_of(rest, name) for _, rest in _cuts(text[:200]) if rest for name in others)
