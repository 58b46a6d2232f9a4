"""What a column's header means: a name, its qualifiers, a scale factor and a unit, as people write them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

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
    WEAKER_NAMES,
    WORD,
    words_of,
)
from .header_cleanup import as_millikelvin, coverage_in, plain, take_power, take_scale

COORDINATES = ("temperature", "pressure")
PRESSURES = ("pressure", "vapour_pressure")
OF_THE_STATE = (*COORDINATES, "quality")
"""What only ever says where a value lies."""
WITHOUT_PHASE = (*OF_THE_STATE, *OF_TEMPERATURE_ALONE)
_QUALITY_UNITS = ("", "-", "1", "%", "kg/kg", "mol/mol")
_PUNCTUATION = " _,/:;.()[]{}"
_MOST_WORDS = 16
_LONGEST_NAME = 5
_LONGEST_SYMBOL = 6
_VOCABULARIES = (NAMES, NAMES | WEAK_NAMES, NAMES | WEAKER_NAMES)
_ONE_QUANTITY = {frozenset({name}): name for name in (*QUANTITIES, "quality")} | {
    frozenset(PRESSURES): "vapour_pressure",
    frozenset({"enthalpy", "latent_heat"}): "latent_heat",
}
"""The quantity that a header means, by the quantities that its names stand for."""
_QUALIFIED = {
    ("pressure", "saturated"): "vapour_pressure",
    ("pressure", "vapour"): "vapour_pressure",
    ("enthalpy", "change"): "latent_heat",
}
"""The quantities that a qualifier turns into another."""
_ONLY_FOR = {"gauge": PRESSURES, "change": ("enthalpy", "latent_heat")}
_IMPLIED = {"tsat": "saturated", "ts": "saturated", "pabs": "absolute", "absolutdruck": "absolute"}
_PHASE_OF_TAG = {"liquid": "liquid", "f": "liquid", "vapour": "vapour", "gas": "vapour", "g": "vapour"}
_GAUGE_OF_TAG = {"gauge": True, "absolute": False}
_ENDINGS = {ending: tag for ending, tag in (SUBSCRIPTS | QUALIFIERS).items() if tag != "plain"}
_RELATIVE_WORDS = RELATIVE | dict.fromkeys(("rel", "relative", "ur"), float("nan"))
_WORDS_OF_UNCERTAINTY = re.compile(
    rf"(?i)[±%‰]|(?<![^\W_])(?:{'|'.join(sorted({*UNCERTAINTY, *KINDS_OF_UNCERTAINTY, *_RELATIVE_WORDS}))})(?![^\W_])"
)
_NO_PROPERTY = ("K", "Pa", "1", "1/K", "1/Pa")
"""The units in which the header of a temperature, a pressure or a mere number may end."""
_ABSOLUTE_UNIT = re.compile(r"(?i)psia|bar ?a|ata|barabs")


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
    coverage_factor: float | None = None
    """The k of an uncertainty, if it is stated."""

    @property
    def has_unit(self) -> bool:
        """Whether the unit fits the quantity."""
        return self.quantity is not None and is_unit_of(self.unit, self.quantity)


def is_unit_of(unit: str, quantity: str) -> bool:
    is_share = quantity == "quality" and unit in _QUALITY_UNITS
    return is_share or (quantity in QUANTITIES and lookup_unit(unit, quantity) is not None)


class _Term(NamedTuple):
    """What the first words of a header are: a name, a qualifier, or a name with a qualifier joined to it."""

    length: int
    name: str = ""
    tag: str = ""


def _terms(words: Sequence[str], names: dict[str, str], before: str) -> list[_Term]:
    """The ways to read the start of these words, the best first. ``before`` is the name that precedes them."""
    word = words[0]
    repeats_volume = word == "v" and before.endswith(("vol", "volume", "volumen"))
    repeats_latent_heat = word == "l" and names.get(before) == "latent_heat"
    may_be_subscript = before and not (repeats_volume or repeats_latent_heat)
    subscripts = [_Term(1, tag=SUBSCRIPTS[word])] if may_be_subscript and word in SUBSCRIPTS else []
    qualifiers = [_Term(1, tag=QUALIFIERS[word])] if word in QUALIFIERS else []
    starts = (_Term(count, "".join(words[:count])) for count in range(min(len(words), _LONGEST_NAME), 0, -1))
    whole = [term for term in starts if term.name in names]
    endings = (_Term(1, word.removesuffix(ending), tag) for ending, tag in _ENDINGS.items() if word.endswith(ending))
    joined = [term for term in endings if term.name in NAMES and len(term.name) <= _LONGEST_SYMBOL]
    return [*subscripts, *(term for term in whole if term.length > 1), *qualifiers, *whole, *joined]


def _names_and_tags(words: Sequence[str], names: dict[str, str]) -> tuple[list[str], set[str]]:
    """Sort words into names and qualifiers. There are no names if a word is neither."""
    found: list[str] = []
    tags: set[str] = set()
    while words:
        terms = _terms(words, names, "".join(found[-1:]))
        if not terms:
            return [], set()
        term = terms[0]
        found += filter(None, [term.name])
        tags |= {term.tag, _IMPLIED.get(term.name, "")}
        words = words[term.length :]
    return found, tags


def _named(words: Sequence[str], names: dict[str, str]) -> Header | None:
    """The header that these words make, still without its unit."""
    found, tags = _names_and_tags(words, names)
    quantity = _ONE_QUANTITY.get(frozenset(names[name] for name in found), "")
    phases = {phase for tag, phase in _PHASE_OF_TAG.items() if tag in tags}
    subscripted = bool(tags & {"f", "g"})
    has_letter = subscripted or bool({"l", "tl", "tv", "pl"}.intersection(words))
    contradictions = (
        len(phases) > 1,
        len(found) > 1 and len(found[0]) < 4 and len(found[-1]) < 6,  # two symbols, as in p - ps
        has_letter and quantity in OF_THE_STATE,  # p_g and T_l are mostly something else
        any(tag in tags and quantity not in allowed for tag, allowed in _ONLY_FOR.items()),
    )
    if not quantity or any(contradictions):
        return None
    quantity = next((new for (old, tag), new in _QUALIFIED.items() if old == quantity and tag in tags), quantity)
    return Header(
        quantity,
        "",
        phase=next((phase for phase in phases if quantity not in OF_TEMPERATURE_ALONE), None),
        saturated="saturated" in tags,
        gauge=next((gauge for tag, gauge in _GAUGE_OF_TAG.items() if tag in tags and quantity in PRESSURES), None),
        subscripted=subscripted,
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


def with_unit(header: Header, unit: str) -> Header | None:
    """The header with this unit, if that fits. A unit such as ``barg`` or ``psia`` says more than its size."""
    is_pressure = header.quantity in PRESSURES
    if is_pressure and (absolute := absolute_unit(unit)):
        return replace(header, unit=absolute, gauge=True)
    if is_pressure and _ABSOLUTE_UNIT.fullmatch(unit):
        header = replace(header, gauge=bool(header.gauge))
    return replace(header, unit=unit) if is_unit_of(unit, str(header.quantity)) else None


def _with_fitting_unit(text: str) -> Iterator[Header | None]:
    for names in _VOCABULARIES:
        for words, unit in _cuts(text):
            header = _named(words, names)
            yield header and with_unit(header, unit)


def _with_any_unit(text: str) -> Iterator[Header | None]:
    """The name that a header starts with, and the rest as its unit."""
    before_bracket = re.split(r"[(\[](?!liquid|vapour|mixture)", text)[0]
    for lead in (before_bracket, text):
        leading = list(WORD.finditer(lead))[:_MOST_WORDS]
        for count in range(len(leading), 0, -1):
            header = _named([word[0].lower() for word in leading[:count]], NAMES)
            yield header and replace(header, unit=_tidy(text[leading[count - 1].end() :]))


def _value_header(text: str) -> Header | None:
    return next(filter(None, chain(_with_fitting_unit(text), _with_any_unit(text))), None)


def nameless_header(text: str) -> Header | None:
    """What is left of an uncertainty's header, if that is only a unit, a phase or both."""
    readings = (_value_header(f"{quantity} {text}") for quantity in ("compressibility_factor", *QUANTITIES))
    return next((replace(header, quantity=None) for header in readings if header and header.has_unit), None)


def _uncertainty_header(text: str) -> Header | None:
    text = re.sub(r"(?i)^u[_ ]?\{?([cr])\}?(?=[\W_]+\w|(?<=r)$)", r"u\1", text)
    words = words_of(text)
    if not UNCERTAINTY.intersection(words) or len(words) > _MOST_WORDS:
        return None
    rest = _WORDS_OF_UNCERTAINTY.sub(" ", text).strip(_PUNCTUATION)
    relative = next((size for word, size in _RELATIVE_WORDS.items() if word in words), None)
    named = _value_header(rest)
    is_only_a_unit = rest in ("K", "C", "°C", "cP")
    if named is None or is_only_a_unit or (named.unit and not named.has_unit):
        named = nameless_header(rest)
    return named and replace(named, is_uncertainty=True, relative=relative)


def _read(text: str) -> Header | None:
    """The meaning of a header that is plain."""
    text, scale = take_scale(text)
    text, power = take_power(text)
    header = _value_header(text)
    if not (header and header.unit and header.has_unit):
        header = _uncertainty_header(text) or header
    is_bare_u = header and not header.is_uncertainty and not header.has_unit and words_of(text)[0] == "u"
    if header is None or is_bare_u or (scale and header.quantity != "temperature"):
        return None
    return replace(header, factor=power.factor, either_way=power.either_way, scale=scale)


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
    cleaned = plain(text)
    readings = filter(None, map(_read, dict.fromkeys([cleaned, as_millikelvin(cleaned)])))
    best = max(readings, key=lambda header: header.has_unit, default=None)
    return replace(best, coverage_factor=coverage_in(text)) if best and best.is_uncertainty else best


def unit_at_end(text: str, quantity: str) -> str | None:
    """The unit of that quantity in which a header ends, whatever its name."""
    text = take_power(plain(text))[0]
    starts = [0, *(place for word in WORD.finditer(text) for place in word.span())][: 2 * _MOST_WORDS]
    units = filter(None, (_tidy(text[start:]) for start in starts))
    return next((unit for unit in units if with_unit(Header(quantity, ""), unit)), None)


def ends_in_property_unit(text: str) -> bool:
    """Whether a header that is not understood ends in the unit of a property other than temperature or pressure."""
    return any(unit_at_end(text, name) for name, quantity in QUANTITIES.items() if quantity.unit not in _NO_PROPERTY)
