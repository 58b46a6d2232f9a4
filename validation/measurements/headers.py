"""What a column's header means: a name, its qualifiers, a scale factor and a unit, as people write them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.units import absolute_unit, lookup_unit
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from ..common.synonyms import (
    KINDS_OF_UNCERTAINTY,
    NAMES,
    QUALIFIERS,
    RELATIVE,
    SUBSCRIPTS,
    UNCERTAINTY,
    WEAK_NAMES,
    WORD,
    words_of,
)
from .header_cleanup import plain, take_power, take_scale

COORDINATES = ("temperature", "pressure")
PRESSURES = ("pressure", "vapour_pressure")
_QUALITY_UNITS = ("", "-", "1", "%", "kg/kg", "mol/mol")
_PUNCTUATION = " _,/:;.()[]{}"
_MOST_WORDS = 16
_LONGEST_NAME = 5
_NARROWER = {frozenset(PRESSURES): "vapour_pressure", frozenset({"enthalpy", "latent_heat"}): "latent_heat"}


@dataclass(frozen=True)
class Header:
    """A column of values, or of their uncertainties."""

    quantity: str | None
    """A key of `QUANTITIES`, or ``quality``. None for an uncertainty that does not say of what."""
    unit: str
    """As written; empty if there is none."""
    phase: str | None = None
    saturated: bool = False
    is_uncertainty: bool = False
    relative: float | None = None
    """For a relative uncertainty, the size of its unit; NaN if it does not say."""
    factor: float = 1.0
    """The numbers times this are in the unit."""
    either_way: bool = False
    """The factor may be meant as its inverse."""
    scale: str | None = None
    gauge: bool | None = None
    """None unless a pressure says that it is gauge or absolute."""
    subscripted: bool = False
    """The phase is an f or a g, as in the tables of saturated states in textbooks."""
    substance: str | None = None
    """``water``, ``steam``, ``h2o`` or ``co2``, if the header has that word."""

    @property
    def has_unit(self) -> bool:
        """Whether the unit fits the quantity."""
        return self.quantity is not None and is_unit_of(self.unit, self.quantity)


def is_unit_of(unit: str, quantity: str) -> bool:
    if quantity == "quality":
        return unit in _QUALITY_UNITS
    return quantity in QUANTITIES and lookup_unit(unit, quantity) is not None


def _next_name(words: Sequence[str], names: dict[str, str]) -> tuple[str, int, str | None] | None:
    """The name that the words start with, the number of its words, and a subscript that is joined to it."""
    for count in range(min(len(words), _LONGEST_NAME), 0, -1):
        if (joined := "".join(words[:count])) in names:
            return joined, count, None
    for subscript, meaning in (SUBSCRIPTS | QUALIFIERS).items():
        symbol = words[0].removesuffix(subscript)
        if symbol in NAMES and len(symbol) <= 6 and meaning != "plain":
            return symbol, 1, meaning
    return None


def _names_and_tags(words: Sequence[str], names: dict[str, str]) -> tuple[list[str], set[str]] | None:
    """Sort words into names and qualifiers. None if a word is neither."""
    found: list[str] = []
    tags: set[str] = set()
    while words:
        name = _next_name(words, names)
        repeats_volume = words[0] == "v" and bool(found) and found[-1].endswith(("vol", "volume", "volumen"))
        is_latent_symbol = words[0] == "l" and bool(found) and names[found[-1]] == "latent_heat"
        if found and words[0] in SUBSCRIPTS and not repeats_volume and not is_latent_symbol:
            tags.add(SUBSCRIPTS[words[0]])
            words = words[1:]
        elif words[0] in QUALIFIERS and (name is None or name[1] == 1):
            tags.add(QUALIFIERS[words[0]])
            words = words[1:]
        elif name:
            found.append(name[0])
            tags |= {name[2]} if name[2] else set()
            words = words[name[1] :]
        else:
            return None
    return found, tags


def _named(words: Sequence[str], names: dict[str, str]) -> Header | None:
    """The header that these words make, still without its unit."""
    found, tags = _names_and_tags(words, names) or ([], set())
    if not found or (len(found) > 1 and len(found[0]) < 4 and len(found[-1]) < 6):  # p - ps is no name and symbol
        return None
    quantities = frozenset(names[name] for name in found)
    quantity = names[found[0]] if len(quantities) == 1 else _NARROWER.get(quantities)
    if "change" in tags:
        quantity = "latent_heat" if quantity in ("enthalpy", "latent_heat") else None
    liquid, vapour = bool(tags & {"liquid", "f"}), bool(tags & {"vapour", "gas", "g"})
    lettered = bool(tags & {"f", "g"}) or any(word in ("l", "tl", "tv", "pl") for word in words)
    if quantity is None or (liquid and vapour) or (lettered and quantity in (*COORDINATES, "quality")):
        return None
    if "gauge" in tags and quantity not in PRESSURES:
        return None
    saturated = "saturated" in tags or bool({"tsat", "ts"} & set(found))
    if quantity == "pressure" and (saturated or "vapour" in tags):
        quantity = "vapour_pressure"
    has_phase = quantity not in OF_TEMPERATURE_ALONE and (liquid or vapour)
    absolute = "absolute" in tags or "pabs" in found
    return Header(
        quantity,
        "",
        phase=("liquid" if liquid else "vapour") if has_phase else None,
        saturated=saturated,
        gauge=True if "gauge" in tags else False if absolute else None,
        subscripted=bool(tags & {"f", "g"}),
        substance=next((word for word in ("co2", "h2o", "steam", "water") if word in tags), None),
    )


def _tidy(unit: str) -> str:
    """A unit that was cut out of a header, with its brackets in pairs."""
    unit = unit.strip(_PUNCTUATION)
    unclosed = unit.count("(") - unit.count(")")
    return "(" * -unclosed + unit + ")" * unclosed


def _cuts(text: str) -> Iterator[tuple[list[str], str]]:
    """Each way to cut a unit out of a header, and the words around it. Short units at the end come first."""
    found = list(WORD.finditer(text))
    words = [word[0].lower() for word in found]
    for end in range(len(found), 0, -1) if len(found) <= _MOST_WORDS else ():
        stop = found[end].start() if end < len(found) else len(text)
        if end < len(found) and "/" in text[found[end - 1].end() : stop]:
            continue
        for start in range(end if end == len(found) else end - 1, 0, -1):
            yield words[:start] + words[end:], _tidy(text[found[start - 1].end() : stop])
        if text.startswith("["):
            yield words[end:], _tidy(text[:stop])


def _with_unit(header: Header, unit: str) -> Header | None:
    if header.quantity in PRESSURES and (absolute := absolute_unit(unit)):
        return replace(header, unit=absolute, gauge=True)
    if not is_unit_of(unit, str(header.quantity)):
        return None
    if header.quantity in PRESSURES and re.fullmatch(r"(?i)psia|bar ?a|ata|barabs", unit):
        return replace(header, unit=unit, gauge=bool(header.gauge))
    return replace(header, unit=unit)


def _value_header(text: str) -> Header | None:
    """A reading whose unit fits, or else the name that the header starts with, and the rest as its unit."""
    for names in (NAMES, NAMES | WEAK_NAMES):
        for words, unit in _cuts(text):
            if (header := _named(words, names)) and (header := _with_unit(header, unit)):
                return header
    bracket = re.search(r"[(\[](?!(?:liquid|vapour|mixture))", text)
    for lead in (text[: bracket.start()] if bracket else text, text):
        leading = list(WORD.finditer(lead))[:_MOST_WORDS]
        for count in range(len(leading), 0, -1):
            if header := _named([word[0].lower() for word in leading[:count]], NAMES):
                return replace(header, unit=_tidy(text[leading[count - 1].end() :]))
    return None


def nameless_header(text: str) -> Header | None:
    """What is left of an uncertainty's header, if that is only a unit, a phase or both."""
    for quantity in ("compressibility_factor", *QUANTITIES):
        header = _value_header(f"{quantity} {text}")
        if header and header.has_unit:
            return replace(header, quantity=None)
    return None


def _uncertainty_header(text: str) -> Header | None:
    text = re.sub(r"(?i)^u[_ ]?\{?([cr])\}?(?=[\W_]+\w|(?<=r)$)", r"u\1", text)
    found = list(WORD.finditer(text))
    words = {word[0].lower() for word in found}
    if not words & UNCERTAINTY or len(found) > _MOST_WORDS:
        return None
    relative_words = {"rel", "relative", "ur", *RELATIVE}
    rest = text
    for word in reversed(found):
        if word[0].lower() in UNCERTAINTY | KINDS_OF_UNCERTAINTY | relative_words:
            rest = f"{rest[: word.start()]} {rest[word.end() :]}"
    rest = rest.strip(_PUNCTUATION)
    relative = next((RELATIVE[word] for word in RELATIVE if word in words), None)
    if relative is None and words & relative_words:
        relative = float("nan")
    named = None if rest in ("K", "C", "°C", "cP") else _value_header(rest)
    if named is None or (named.unit and not named.has_unit):
        named = nameless_header(rest)
    return replace(named, is_uncertainty=True, relative=relative) if named else None


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header | None:
    """The meaning of a header.

    Args:
        text: The header. ``u`` is an uncertainty unless its unit is that of an energy.

    Returns:
        None unless it starts with a name that is known. The unit need not fit: see `Header.has_unit`.

    Examples:
        >>> header = parse_header("10³ v″ / (m³/kg)")
        >>> header.quantity, header.phase, header.factor, header.unit
        ('specific_volume', 'vapour', 0.001, 'm3/kg')
    """
    if not any(map(str.isalpha, text[:200].replace("e", ""))) and "±" not in text and "+/-" not in text:  # a number
        return None
    text, scale = take_scale(plain(text))
    text, power = take_power(text)
    header = _value_header(text)
    if not (header and header.unit and header.has_unit):
        is_bare_u = header and header.quantity == "internal_energy" and words_of(text)[0] == "u"
        header = _uncertainty_header(text) or (None if is_bare_u else header)
    if header is None or (scale and header.quantity != "temperature"):
        return None
    return replace(header, factor=power.factor, either_way=power.either_way, scale=scale)


def unit_at_end(text: str, quantity: str) -> str | None:
    """The unit of that quantity in which a header ends, whatever its name."""
    text = take_power(plain(text))[0]
    starts = [0, *(place for word in WORD.finditer(text) for place in word.span())][: 2 * _MOST_WORDS]
    for unit in filter(None, (_tidy(text[start:]) for start in starts)):
        if is_unit_of(unit, quantity) or (quantity in PRESSURES and absolute_unit(unit)):
            return unit
    return None


def ends_in_property_unit(text: str) -> bool:
    """Whether a header that is not understood ends in the unit of a property other than temperature or pressure."""
    return any(
        unit_at_end(text, name) for name, quantity in QUANTITIES.items() if quantity.unit not in ("K", "Pa", "1")
    )
