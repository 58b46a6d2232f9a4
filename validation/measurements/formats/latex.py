"""The tabular environments of a LaTeX document."""

import re
from functools import cache
from typing import Any

from rahmentafel.schemas import InputError

from ..raw_rows import Spanned
from .page import CellPage, ListedPage

BEGINNING = re.compile(r"\\begin\{(?:tabular[*xy]?|longtable|tblr)\}")
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_TABLE = re.compile(
    rf"""
    (?: \\begin\{{tabular[*xy]\}} \s* {_GROUP} | {BEGINNING.pattern} )   # the first three state a width
    \s* (?:\[[^\]]*\])? \s* {_GROUP}                                     # the position and the columns
    (?P<body>.*?) \\end\{{(?:tabular|longtable|tblr)
    """,
    re.VERBOSE | re.DOTALL,
)
_CAPTION = re.compile(rf"\\caption\*?\s*(?:\[[^\]]*\])?({_GROUP})")
_FLOAT = re.compile(r"\\(?:begin|end)\{table\*?\}")
_MARKUP = re.compile(
    rf"""
      (?<!\\)%.*                                                         # comments
    | \\(?:cmidrule(?:\([^)]*\))?|cline|label|noalign|footnote|tnote|cite) \s* {_GROUP}
    | \\(?:toprule|midrule|bottomrule|hline|addlinespace|end(?:first)?head|end(?:last)?foot)\b (?:\[[^\]]*\])?
    | \\multirow \s* {_GROUP} \s* (?:{_GROUP}|\*)
    """,
    re.VERBOSE,
)
_MULTICOLUMN = re.compile(rf"\s*\\multicolumn\s*\{{(\d\d?)\}}\s*{_GROUP}(.*)", re.DOTALL)
_SIUNITX = (
    "celsius=°C degreeCelsius=°C kelvin=K bar=bar pascal=Pa gram=g kilogram=kg metre=m meter=m litre=l liter=l "
    "joule=J watt=W newton=N second=s mole=mol percent=% milli=m kilo=k mega=M micro=µ centi=c deci=d hecto=h "
    "squared=^2 cubed=^3 per=/ MPa=MPa kPa=kPa Pa=Pa kg=kg kJ=kJ K=K m=m s=s J=J W=W g=g cm=cm mol=mol"
)
_SYMBOLS = dict(entry.split("=") for entry in _SIUNITX.split())
_UNIT = re.compile(rf"\\(?:si|unit)\s*(?:\[[^\]]*\])?({_GROUP})|\\(?:SI|qty)\s*({_GROUP})\s*({_GROUP})")
_COMMAND = re.compile(r"\\([A-Za-z]+)")


def _unit(found: re.Match[str]) -> str:
    """A unit of the package siunitx in symbols. A command that is not known stays a word, so that no unit fits."""
    unit = re.sub(r"\\(cubic|square)((?:\\(?:centi|deci|milli))?\\\w+)", r"\2\\\1d", found[1] or found[3])
    unit = unit.replace(r"\cubicd", r"\cubed")
    return f"{found[2] or ''} {_COMMAND.sub(lambda command: _SYMBOLS.get(command[1], command[1]), unit)}"


@cache
def _converter() -> Any:
    try:
        from pylatexenc.latex2text import LatexNodes2Text
    except ImportError as error:
        raise InputError("LaTeX is read only with the package pylatexenc. Install it, or save a CSV file.") from error
    return LatexNodes2Text()


def _text(source: str) -> str:
    source = re.sub(r"\^\s*\{?\\circ\}?\s*", "°", _UNIT.sub(_unit, source))
    source = re.sub(r"(?<!\\)%", r"\\%", source.replace("''", "″").replace("--", "-"))
    is_plain = not re.search(r"[\\${~]", source)
    return " ".join((source if is_plain else _converter().latex_to_text(source)).split())


def _cells(row: str) -> list[str]:
    cells = []
    for source in re.split(r"(?<!\\)&", row):
        spanning = _MULTICOLUMN.fullmatch(source)
        width, content = spanning.groups() if spanning else ("1", source)
        cells += [_text(content), *[Spanned()] * (int(width) - 1)]
    return cells


def latex_pages(text: str) -> list[CellPage]:
    """A page for each table, named by its number. The caption of its float is its first row."""
    pages: list[CellPage] = []
    for part in _FLOAT.split(_MARKUP.sub(" ", text)):
        captions = [[_text(caption)] for caption in _CAPTION.findall(part)[:1]]
        for table in _TABLE.finditer(_CAPTION.sub(" ", part)):
            rows = re.split(r"(?:\\\\|\\tabularnewline)\*?(?:\[[-\d. ]+\w\w\])?", table["body"])
            pages.append(ListedPage([*captions, *map(_cells, rows)], sheet=str(len(pages) + 1)))
    return pages
