"""The file formats: each turns the content of a file into pages of cells."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from rahmentafel.schemas.errors import require_known

from ..options import Options
from ..questions import NoTableError
from ..sources import Source
from . import latex
from .decoding import decode, detect_encoding
from .frame import frame_pages, json_pages, parquet_pages
from .html import html_pages
from .page import CellPage
from .text import text_page, text_pages

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_START = 500_000


def _workbook_pages(content: bytes) -> list[CellPage]:
    from .workbook import workbook_pages  # openpyxl is slow to import

    return workbook_pages(content, is_old=content.startswith(_OLD_OFFICE))


class FileFormat(NamedTuple):
    """A format, and how it is recognised. The suffix only helps to name what a damaged file should have been."""

    content: type
    pages: Callable[[Any], list[CellPage]]
    recognises: Callable[[Any], object]
    suffixes: tuple[str, ...] = ()


FORMATS = {
    "frame": FileFormat(pd.DataFrame, frame_pages, lambda _: True),
    "workbook": FileFormat(bytes, _workbook_pages, lambda raw: raw.startswith((_ZIP, _OLD_OFFICE)), (".xlsx", ".ods")),
    "parquet": FileFormat(bytes, parquet_pages, lambda raw: raw.startswith(b"PAR1"), (".parquet",)),
    "json": FileFormat(str, json_pages, re.compile(r'\s*(?:\[\s*\{|\{\s*["}])').match),
    "html": FileFormat(str, html_pages, re.compile(r"(?i)\s*<[!?a-z]").match, (".html", ".htm")),
    "latex": FileFormat(str, latex.latex_pages, lambda text: latex.BEGINNING.search(text, 0, _START), (".tex",)),
    "text": FileFormat(str, text_pages, lambda _: True),
}
"""The first that recognises a file is its format."""


class OpenedFile(NamedTuple):
    format: str
    encoding: str | None
    pages: list[CellPage]


def _format_of(content: object, suffix: str) -> str | None:
    fitting = (name for name, format in FORMATS.items() if isinstance(content, format.content))
    return next(
        (name for name in fitting if suffix in FORMATS[name].suffixes or FORMATS[name].recognises(content)), None
    )


def open_pages(source: Source, options: Options, notes: list[str]) -> OpenedFile:
    """The pages of a file that the options leave to choose from. Its content decides its format."""
    content, suffix, encoding = source.content, source.path.suffix.lower(), None
    if isinstance(content, bytes) and _format_of(content, suffix) is None:
        encoding = options.encoding or detect_encoding(content)
        content = decode(content, options.encoding, notes)
    content = content.lstrip("\ufeff") if isinstance(content, str) else content
    name = str(_format_of(content, suffix))
    is_split = name == "text" and options.separator
    pages = [text_page(str(content), str(options.separator))] if is_split else FORMATS[name].pages(content)
    if not pages:
        raise NoTableError(f"It has no table that can be read as {name}.")
    return OpenedFile(name, encoding, pages)


def page_named(pages: list[CellPage], sheet: str | None) -> list[CellPage]:
    """The page of this sheet. It is all pages if no sheet is named, or the format has none."""
    sheets = {page.sheet: page for page in pages if page.sheet}
    return [sheets[require_known("sheet", sheet, sheets)]] if sheet and sheets else pages
