"""What a header holds beside its name and unit: primes, markup, a power of ten, a scale, a coverage factor."""

import re
import unicodedata
from statistics import NormalDist
from typing import NamedTuple

from ..common.synonyms import COVERAGE_WORDS, words_of

_COVERAGE = re.compile(
    r"""
      \bk \ ?=\ ? (?P<factor>[123](?:[.,]\d+)?) \b                  # k = 2
    | (?<![\w.]) (?P<sigmas>[123]) (?=\ ?(?:σ|sigma|sd\b))          # 2σ
    | (?<![\d.]) (?P<level>68|95|99) (?:\.\d+)? \ ?% (?:\ ?CI\b)?   # 95 %
    | (?<=\bU) (?P<suffix>95) (?!\d)                                # U95
    """,
    re.VERBOSE,
)
_REWRITES = [
    # Markup and comment marks
    (r"(?i)</?su[bp]>|<br ?/?>|\\(?:mathrm|text|rm)\b|[$\\]|\s+", " "),
    (r"^[\s#%!]*[#%!]\s*(?=\w)", ""),
    (r"\+/-", "±"),
    (r"(?<=[^\d\s])\.\d\d?$", ""),  # pandas numbers a header that is repeated
    # Primes, and the marks of the NIST WebBook
    (r"(?<=\w) ?(?:''|′′|’’|[\"”])(?![A-Za-z])", " vapour saturated "),
    (r"(?<=\w) ?['′’](?![A-Za-z])", " liquid saturated "),
    (r"\(l\+v\b", "(mixture"),
    (r"\(l,", "(liquid,"),
    (r"\(v,", "(vapour,"),
    # Signs and words that stand for other words
    (r"(?i)sattdampf", " vapour saturated "),
    (r"(?<=[a-suvzA-SUVZ])°(?!\s?[CFKR])", " ideal "),
    (r"(?<![^\W_])Pr(?=[flgvLV]?(?![^\W_]))", "prandtl "),
    ("(?x)" + _COVERAGE.pattern, " "),
    (r"(?i)(?:standard|std?\.?)[ _]?dev(?:iation|\.)?(?![a-z])|(?<=[\W_])std\.?$", " sd "),
    # Absolute and gauge pressures
    (r"(?<=[kM]Pa)a\b|(?<=Pa|ar|si) ?\(a\)", " absolute "),
    (r"(?i)überdruck|relativdruck|over-?pressure|relative pressure|pression (?:relative|effective)", "gauge pressure"),
    (r"(?i)^(?:p|pressure)[ _,(]*rel(?:ative)?(?![a-z])\.?\)?", "gauge pressure"),
]
_MILLIKELVIN = re.compile(r"[ _/]*[(\[ _/]mK[)\]]?$")
_CYRILLIC_UNIT = re.compile(r"(?<![^\W\d_])(?:[Мкм]{0,2}(?:Па|Дж|Вт)|бар|кг|моль|[мсСК])(?![^\W\d_])")
_LATIN = str.maketrans(dict(zip("МкмПаДжВтбргольсСК", [*"MkmPaJ", "", "W", "", *"brgol", "", *"sCK"], strict=True)))
_POWER = re.compile(
    r"""
    (?P<times> [×*·⋅] | x(?=\ ?1) )? \ ? (?<![\d.])
    (?: 10 \ ? (?:\^|\*\*) \ ? [({]? (?P<raised>[-+]?\d\d?) [)}]?   # 10^-3
      | 10 (?P<signed>[-+]\d\d?)                                    # 10-3
      | 1[eE] (?P<e>[-+]?\d\d?)                                     # 1e-3
      | 1 (?P<zeros>0{2,6})                                         # 1000
    )
    (?![\d.]) (?: \ ?[×*·⋅] | \ x\  )?
    """,
    re.VERBOSE,
)
_SCALE = re.compile(r"(?i)(?<![a-z])IP?TS[-_ ]?(?:19)?(48|68|90)(?!\d)|(?<=(?<![a-z])[tθ])[_ ]?\{?(48|68|90)(?![\d.])")
_SCALES = {"48": "IPTS-48", "68": "IPTS-68", "90": "ITS-90"}
_ROUND_COVERAGE = {68: 1.0, 95: 2.0}
"""The factors that authors mean by these levels of confidence in per cent."""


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
    text = re.sub(r"""(?s)\A(['"])(.*)\1\Z""", r"\2", text)
    text = _CYRILLIC_UNIT.sub(lambda unit: unit[0].replace("мк", "u").translate(_LATIN), text)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text.strip()


def as_millikelvin(text: str) -> str:
    """A plain header with a final ``mK`` spelt as a power of ten. In ``W/mK``, those letters are metre and kelvin."""
    return _MILLIKELVIN.sub(" [10^-3 K]", text)


def take_power(text: str) -> tuple[str, Power]:
    """A plain header without its power of ten, and what that power does to the numbers."""
    found = _POWER.search(text)
    if found is None:
        return text, Power()
    before, after = text[: found.start()].rstrip(), text[found.end() :]
    in_unit = before.endswith(("(", "[", "{", "/", ",", " in")) and after.lstrip()[:1] not in ("", ")", "]")
    if found["zeros"] and not (found["times"] or in_unit or not before):
        return text, Power()
    exponent = int(found["raised"] or found["signed"] or found["e"] or len(found["zeros"]))
    if not before:
        return after.strip(), Power(10.0**-exponent)
    return f"{before} {after}", Power(10.0**exponent, either_way=bool(found["times"]) or not in_unit)


def take_scale(text: str) -> tuple[str, str | None]:
    """A plain header without its temperature scale, as in ``T68`` or ``t (IPTS-48)``, and that scale."""
    scales = (_SCALES[found[1] or found[2]] for found in _SCALE.finditer(text))
    return _SCALE.sub(" ", text), next(scales, None)


def coverage_at(percent: float) -> float:
    """The coverage factor of a level of confidence, for a normal distribution."""
    return _ROUND_COVERAGE.get(int(percent)) or round(NormalDist().inv_cdf(0.5 + percent / 200), 3)


def coverage_in(text: str) -> float | None:
    """The coverage factor that the header of an uncertainty states, as a number, a level of confidence or a word."""
    marks = list(_COVERAGE.finditer(text[:200]))
    factors = [float(digits.replace(",", ".")) for mark in marks if (digits := mark["factor"] or mark["sigmas"])]
    levels = [coverage_at(float(digits)) for mark in marks if (digits := mark["level"] or mark["suffix"])]
    words = words_of(plain(text))
    named = [factor for word, factor in COVERAGE_WORDS.items() if word in words]
    return next(iter([*factors, *levels, *named]), None)
