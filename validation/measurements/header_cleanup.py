"""What a header holds beside its name and unit: primes, markup, a power of ten, a temperature scale."""

import re
import unicodedata
from typing import NamedTuple

_REWRITES = [
    (r"(?i)</?su[bp]>|<br ?/?>|\\(?:mathrm|text|rm)\b|[$\\]|\s+", " "),
    (r"^\s*[#%!]+\s*(?=\w)", ""),
    (r"\+/-", "±"),
    (r"(?<=\w) ?(?:''|′′|’’|[\"”])(?![A-Za-z])", " vapour saturated "),
    (r"(?<=\w) ?['′’](?![A-Za-z])", " liquid saturated "),
    (r"\(l\+v\b", "(mixture"),  # these three are the NIST WebBook's
    (r"\(l,", "(liquid,"),
    (r"\(v,", "(vapour,"),
    (r"(?<=[a-suvzA-SUVZ])°(?!\s?[CFKR])", " ideal "),
    (r"\bk ?= ?[123]\b|(?<![\d.])(?:68|95|99) ?%(?: ?CI\b)?|(?<=\bU)95\b", " "),  # the coverage of an uncertainty
    (r"(?<=[kM]Pa)a\b|(?<=Pa|ar|si) ?\(a\)", " absolute "),
    (r"(?i)(?:standard|std?\.?)[ _]?dev(?:iation|\.)?(?![a-z])", " sd "),
    (r"^([^W]*?)[ _/]*[(\[ _/]mK[)\]]?$", r"\1 [10^-3 K]"),
    (r"(?i)überdruck|relativdruck|over-?pressure|relative pressure|pression (?:relative|effective)", "gauge pressure"),
    (r"(?i)^(?:p|pressure)[ _,(]*rel(?:ative)?(?![a-z])\.?\)?", "gauge pressure"),
]
_CYRILLIC_UNIT = re.compile(r"(?<![^\W\d_])(?:[Мкм]{0,2}(?:Па|Дж|Вт)|бар|кг|моль|[мсСК])(?![^\W\d_])")
_LATIN = str.maketrans(dict(zip("МкмПаДжВтбргольсСК", [*"MkmPaJ", "", "W", "", *"brgol", "", *"sCK"], strict=True)))
_POWER = re.compile(
    r"(?P<times>[×*·⋅]|x(?= ?1))? ?(?<![\d.])"
    r"(?:10 ?(?:\^|\*\*) ?[({]?(?P<raised>[-+]?\d\d?)[)}]?|10(?P<signed>[-+]\d\d?)|1[eE](?P<e>[-+]?\d\d?)"
    r"|1(?P<zeros>0{2,6}))(?![\d.])(?: ?[×*·⋅]| x )?"
)
_SCALE = re.compile(r"(?i)(?<![a-z])IP?TS[-_ ]?(?:19)?(48|68|90)(?!\d)|(?<=(?<![a-z])[tθ])[_ ]?\{?(48|68|90)(?![\d.])")
_SCALES = {"48": "IPTS-48", "68": "IPTS-68", "90": "ITS-90"}


class Power(NamedTuple):
    """The numbers of a column times ``factor`` are in its unit."""

    factor: float = 1.0
    either_way: bool = False
    """Authors write ``v × 10³`` for both that factor and its inverse."""


def plain(text: str) -> str:
    """A header without markup, and with its signs spelt out as words."""
    text = re.sub(r"(?<=10)(?=[⁺⁻⁰¹²³⁴-⁹])", "^", text.strip()[:200])
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°").replace("´", "'"))
    text = text.replace("−", "-").replace("–", "-").replace("∆", "Δ")
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        text = text[1:-1]
    text = _CYRILLIC_UNIT.sub(lambda unit: unit[0].replace("мк", "u").translate(_LATIN), text)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text.strip()


def take_power(text: str) -> tuple[str, Power]:
    """A plain header without its power of ten, and what that power does to the numbers."""
    found = _POWER.search(text)
    if found is None:
        return text, Power()
    before, after = text[: found.start()].rstrip(), text[found.end() :]
    in_unit = before.endswith(("(", "[", "{", "/", ",", " in")) and after.lstrip()[:1] not in ("", ")", "]")
    if found["zeros"] and not (found["times"] or in_unit or not before):
        return text, Power()
    exponent = len(found["zeros"]) if found["zeros"] else int(found["raised"] or found["signed"] or found["e"])
    if not before:
        return after.strip(), Power(10.0**-exponent)
    return f"{before} {after}", Power(10.0**exponent, either_way=bool(found["times"]) or not in_unit)


def take_scale(text: str) -> tuple[str, str | None]:
    """A plain header without its temperature scale, as in ``T68`` or ``t (IPTS-48)``, and that scale."""
    found = _SCALE.search(text)
    if found is None:
        return text, None
    return _SCALE.sub(" ", text), _SCALES[found[1] or found[2]]
