"""Which substances a title, a heading or a label names, so that no other is scored as water or CO₂."""

import re
import unicodedata
from itertools import pairwise

from rahmentafel.schemas import FLUIDS, fluid_named

from ..common.synonyms import words_of

_OTHER = re.compile(
    r"(?<![^\W_])(?:(?i:(?:heavy|sea|salt)[ _-]?water|schweres wasser|meerwasser|deuterium|brine|air|luft|ammonia[ck]?"
    r"|(?:iso|cyclo)?(?:m?eth|prop|but|pent|hex|hept|oct|dec|dodec)(?:ane?|anol|ene|ylene)|alcohol|glycol|glycerol"
    r"|glycerine?|acetone?|(?:benz|tolu|xyl)(?:ene|ol)|(?:nitr|ox|hydr)[oy]gen|(?:stick|sauer|wasser)stoff|helium|neon"
    r"|argon|krypton|xenon|carbon[ _]monoxide|(?:sul(?:f|ph)ur|nitrous)[ _](?:di)?oxide|natural[ _]gas|oil|diesel)"
    r"|R-?(?!718|744)(?:[1-7]\d{2,3}[A-Za-z]{0,2}|12|22|32)|D2O|N2O?|O2|CH4|NH3|SF6|NaCl|KCl|CaCl2)(?![^\W_])"
)
_ASIDE = re.compile(
    r"(?i)\b(?:with|by|in|against|under|mit|no|without|ambient|free of) \w+"
    r"|\w+[ _-](?:free|saturated|bath|cooled|purged?|temp\w*|pressure:)(?![^\W_])"
)
"""A substance that is not the one measured, as in "calibrated with toluene" or "air-free"."""
_MIXED = re.compile(r"(?i)mixture|solution|aqueous|gemisch|lösung|\w ?\+ ?[^\W\d]")
_SHARE = re.compile(r"(?i)(?:mole?|mass|weight)[ _]?(?:fraction|%)|wt\.? ?%|molality|salinity|mol/kg|massenanteil")
_MOST_READ = 300
_IDENTIFIERS = {
    **dict.fromkeys(("O", "[OH2]", "[H]O[H]", "H2O/h1H2", "XLYOFNOQVPJJNP-UHFFFAOYSA-N"), "water"),
    **dict.fromkeys(("oxidane", "Oxidane"), "water"),
    **dict.fromkeys(("O=C=O", "C(=O)=O", "CO2/c2-1-3", "CURLTUGMZLYLDI-UHFFFAOYSA-N"), "co2"),
}
"""SMILES, the layers of the InChI, InChI keys and systematic names. `fluid_named` knows the CAS numbers."""
_PREFIX = re.compile(r"^(?:InChIKey=|InChI=[^/]*/|0+)")
_BESIDE_A_NAME = {"n", "iso", "pure", "liquid", "gas", "gaseous", "dry", "rein", "reines", "%"}


def fluid_identified(identifier: str) -> str | None:
    """The id of the fluid that a name, a formula, a CAS number, a SMILES, an InChI or its key stands for.

    Examples:
        >>> fluid_identified("O=C=O"), fluid_identified("InChI=1S/H2O/h1H2"), fluid_identified("CO")
        ('co2', 'water', None)
    """
    bare = _PREFIX.sub("", identifier.strip())
    return _IDENTIFIERS.get(bare) or fluid_named(bare)


def substance_named(label: str) -> str | None:
    """The substance that a label is the name of. A label that only mentions one, as a remark may, gives None.

    Examples:
        >>> substance_named("n-Hexane (99 %)"), substance_named("H₂O"), substance_named("air preheater")
        ('Hexane', 'water', None)
    """
    text = unicodedata.normalize("NFKC", label[:_MOST_READ])
    rest = [word for word in words_of(_OTHER.sub(" ", text)) if word not in _BESIDE_A_NAME and not word.isdigit()]
    ours = fluid_named(text) or fluid_named("".join(rest))
    if rest and not ours:
        return None
    return " + ".join(filter(None, [ours, *_OTHER.findall(text)])) or None


def substances_in(text: str) -> list[str]:
    """What a text is about: the ids of our fluids, and other common substances as it spells them.

    Examples:
        >>> substances_in("Density of heavy water"), substances_in("Air-free H₂O, calibrated with toluene")
        (['heavy water'], ['water'])
    """
    text = unicodedata.normalize("NFKC", text[:_MOST_READ])
    others = _OTHER.findall(_ASIDE.sub(" ", text))
    rest = _OTHER.sub(" ", text)
    words = words_of(rest)
    ours = (fluid_named(word) for word in (*words, *map("".join, pairwise(words))))
    return list(dict.fromkeys([*filter(None, ours), *others]))


def subject_of(text: str, fluid: str | None = None) -> str | None:
    """The substance that a title stands for. Where it names several, that is ``fluid``, unless they are mixed."""
    named = substances_in(text)
    if len(named) > 1 and (fluid not in named or _MIXED.search(text)):
        return " + ".join(named)
    return fluid if fluid in named else next(iter(named), None)


def names_other_substance(text: str) -> bool:
    """Whether a text is about a substance that we do not have."""
    return any(name not in FLUIDS for name in substances_in(text))


def is_composition(header: str) -> bool:
    """Whether a header is the share of a component of a mixture, such as ``x_CO2`` or ``molality``."""
    words = words_of(header)
    if {"vapour", "vapor", "steam", "liquid", "gas"}.intersection(words):
        return False
    is_symbol = words[:1] in (["x"], ["y"], ["w"]) and not {"m", "ft"}.intersection(words)
    return bool(_SHARE.search(header) or (is_symbol and substances_in(header)))
