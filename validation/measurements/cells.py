"""From cells to numbers, whatever their decimal mark. Nothing that is ambiguous is guessed."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import TEXT

from .questions import Doubt, OpenQuestion, asking, remedy, require_settled
from .raw_table import Column

EMPTY = (
    *("", "-", "--", "---", "–", "—", "...", "…", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none"),
    *("undefined", "infinite", "∞"),
)
_CELLS_JUDGED = 500
_OTHER_MARK = {".": ",", ",": "."}
_PLAIN = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_SPACES = "[ '’\u00a0\u2009\u202f]"
_DIGITS = r"[0-9][0-9., ]{0,30}?|[.,][0-9]{1,30}"
_ANNOTATED = re.compile(
    rf"\(?(?P<value>[-+]?(?:{_DIGITS})(?:[eE][-+]?[0-9]{{1,3}})?) ?"
    rf"(?:\((?P<concise>[0-9]{{1,3}})\)|(?<! )\((?P<bracketed>{_DIGITS})\)"
    rf"|(?:±|\+/?-) ?(?P<spread>(?:{_DIGITS})(?:[eE][-+]?[0-9]{{1,3}})?))? ?(?P<percent>%)?\)? ?"
    r"(?:(?:[eEdD]|[×x*·] ?10(?:\^|\*\*|(?=[-+])))(?P<exponent>[-+]?[0-9]{1,3}))?"
)
_ANNOTATION = r"([0-9])\s*(?:[(±%×x*·dD]|\+/?-).*"
GROUPED_DECIMALS = rf"[-+−]?[0-9]*[.,](?:[0-9]{{3}}{_SPACES})+[0-9]{{1,3}}"
"""Such as 1.000 21, as the SI prints long numbers."""
_SUPERSCRIPTS = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")


class Cells(NamedTuple):
    """What the cells of a column hold. A NaN that is not ``empty`` cannot be read."""

    numbers: Floats
    empty: Mask
    uncertainty: Floats
    """From ``998.62(2)`` or ``998.62 ± 0.02``, in the unit of the numbers."""
    percent: Mask
    """The number has a per-cent sign."""
    relative: Mask
    """The uncertainty was given in per cent of the number."""


def is_number(text: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return bool(text) and _ANNOTATED.fullmatch(_unraised(text)) is not None


def holds_words(column: Column) -> bool:
    """Whether most of the different cells of a column are no numbers. A name may start with one, as 1-butanol does."""
    cells = [cell for cell in column.text.iloc[:100_000].unique()[:_CELLS_JUDGED] if cell.lower() not in EMPTY]
    return 2 * sum(map(is_number, cells)) <= len(cells) > 0


def _unraised(text: str) -> str:
    plain = " ".join(text[:80].replace("−", "-").split())
    return re.sub(r"(?<=10)[⁺⁻⁰¹²³⁴-⁹]+$", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), plain)


def _typed(column: Column) -> "pd.Series[str]":
    """The cells that were typed as text, with the stored numbers blanked."""
    return _ungrouped(column.text.mask(np.isfinite(column.stored_numbers), "").str.replace("−", "-"))


def _ungrouped(text: "pd.Series[str]") -> "pd.Series[str]":
    """The cells without the spaces between groups of decimals."""
    grouped = text.str.fullmatch(GROUPED_DECIMALS)
    return text.mask(grouped, text[grouped].str.replace(_SPACES, "", regex=True)) if grouped.any() else text


def _without_annotations(text: "pd.Series[str]") -> "pd.Series[str]":
    """The cells up to an uncertainty, a per-cent sign or a power of ten."""
    return text.str.replace(_ANNOTATION, r"\1", regex=True) if text.str.contains("[(±%×x*·dD+]").any() else text


def _could_be_thousands(text: "pd.Series[str]", mark: str) -> "pd.Series[bool]":
    return text.str.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+")


def _proves_decimal(text: "pd.Series[str]", mark: str) -> "pd.Series[bool]":
    """Cells in which the mark can only be the decimal one."""
    decimal = text.str.fullmatch(rf"[-+]?[0-9{_OTHER_MARK[mark]}{_SPACES[1:-1]}]*[{mark}][0-9]+(?:[eE][-+]?[0-9]+)?")
    return decimal & ~_could_be_thousands(text, mark)


def _ambiguous(line: int, column: Column, cell: str, mark: str) -> OpenQuestion:
    text = f"Row {line}, column {column.header!r}: in {cell!r} the {mark!r} may mark decimals or thousands."
    return OpenQuestion(Doubt.DECIMAL, text, (remedy(decimal=","), remedy(decimal=".")), "That names the decimal mark.")


def _doubtful_points(columns: Sequence[Column], lines: Indices) -> Iterator[OpenQuestion]:
    """Beside a bare 100, a cell such as 5.000 has its thousands grouped, unless another shows a decimal point."""
    for column in columns:
        head = column.text.iloc[:_CELLS_JUDGED]
        if not any(cell.endswith("00") and "." in cell for cell in head.tolist()):
            continue
        grouped = np.flatnonzero(_could_be_thousands(head, ".") & head.str.endswith("00"))
        is_doubtful = grouped.size and head.str.fullmatch("[1-9][0-9]{2}").any()
        if is_doubtful and not any(_proves_decimal(_without_annotations(other.text), ".").any() for other in columns):
            yield _ambiguous(lines[grouped[0]], column, head.iloc[grouped[0]], ".")


def decimal_mark(columns: Sequence[Column], lines: Indices) -> str:
    """The file's decimal mark. A cell such as 1,234 needs another one that shows what the mark means."""
    if not any(column.text.str.contains(",", regex=False).any() for column in columns):
        require_settled(islice(_doubtful_points(columns, lines), 1))
        return "."
    texts = [_without_annotations(_typed(column)) for column in columns]
    proofs = {mark: [int(_proves_decimal(text, mark).sum()) for text in texts] for mark in ".,"}
    mark = max(proofs, key=lambda mark: sum(proofs[mark]))
    for column, text, own_proofs in zip(columns, texts, proofs[mark], strict=True):
        doubtful = np.flatnonzero(_could_be_thousands(text, _OTHER_MARK[mark]))
        if doubtful.size and not own_proofs:
            raise asking(_ambiguous(lines[doubtful[0]], column, text.iloc[doubtful[0]], _OTHER_MARK[mark]))
    return mark


def _plain_numbers(text: "pd.Series[str]", mark: str) -> Floats:
    """The cells that are just a number, perhaps with its digits in groups."""
    other = _OTHER_MARK[mark]
    with suppress(pa.ArrowInvalid):  # in a clean column, no cell needs a closer look
        return np.array(pa.array(_with_point(text, mark)).cast(pa.float64()))
    text = _ungrouped(text.str.replace("−", "-"))
    group = rf"(?:{_SPACES}|[{other}])"
    grouped = text.str.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+(?:[{mark}][0-9]*)?")
    text = _with_point(text.mask(grouped, text[grouped].str.replace(group, "", regex=True)), mark)
    numbers = text.where(text.str.fullmatch(_PLAIN)).str.removeprefix("+").astype("double[pyarrow]")
    return np.array(numbers.to_numpy(dtype=np.float64, na_value=np.nan))


def _with_point(text: "pd.Series[str]", mark: str) -> "pd.Series[str]":
    return text if mark == "." else text.str.replace(".", "?").str.replace(",", ".")


def _has_fitting_brackets(cell: str) -> bool:
    """A number alone in brackets may be negative, or doubtful."""
    return cell.count("(") == cell.count(")") and (not cell.startswith("(") or "±" in cell or "+/-" in cell)


def _annotated_numbers(text: "pd.Series[str]", mark: str) -> Cells:
    """Read cells with an uncertainty, a power of ten or a per-cent sign."""
    matches = (_ANNOTATED.fullmatch(cell) if _has_fitting_brackets(cell) else None for cell in map(_unraised, text))
    found = [match.groupdict("") if match else {} for match in matches]
    parts = pd.DataFrame(found, columns=list(_ANNOTATED.groupindex), index=text.index).astype(TEXT).fillna("")
    value = parts["value"].str.strip()
    numbers = _plain_numbers(value, mark)
    spelt_out = (parts["spread"] + parts["bracketed"]).str.strip()
    spread = _plain_numbers(spelt_out, mark)
    numbers[(spelt_out != "").to_numpy() & np.isnan(spread)] = np.nan
    percent = (parts["percent"] != "").to_numpy()
    spread = np.where(percent, spread / 100 * np.abs(numbers), spread)
    concise = _plain_numbers(parts["concise"], ".") * last_digit(value, numbers)
    uncertainty = np.where(np.isnan(spread), concise, spread)
    power = 10.0 ** np.nan_to_num(_plain_numbers(parts["exponent"], "."))
    relative = percent & np.isfinite(spread)
    return Cells(numbers * power, np.zeros_like(percent), uncertainty * power, percent & ~relative, relative)


def last_digit(text: "pd.Series[str]", numbers: Floats) -> Floats:
    """The size of the last printed digit of each number."""
    mantissa = _without_annotations(text).str.replace("[eE].*", "", regex=True)
    digits = mantissa.str.replace("[^0-9]", "", regex=True)
    significant = digits.str.lstrip("0").str.len().to_numpy(dtype=np.float64)
    with np.errstate(all="ignore"):
        leading = np.floor(np.log10(np.abs(numbers)) + 1e-12)
        of_zero = 1 - digits.str.len().to_numpy(dtype=np.float64)
        return np.asarray(10.0 ** np.where(numbers == 0, of_zero, leading - significant + 1))


def parse_cells(column: Column, mark: str) -> Cells:
    """Read a column, given the file's decimal mark. The arrays are shared, and must not be changed."""
    if mark not in column.parsed:
        column.parsed[mark] = _parse(column, mark)
    cells: Cells = column.parsed[mark]
    return cells


def _parse(column: Column, mark: str) -> Cells:
    size = len(column.text)
    blank = np.array(column.text == "", dtype=bool)
    numbers = column.stored_numbers.copy()
    typed = ~np.isfinite(numbers) & ~blank
    numbers[typed] = _plain_numbers(column.text if typed.all() else column.text[typed], mark)
    cells = Cells(numbers, blank, np.full(size, np.nan), np.zeros(size, bool), np.zeros(size, bool))
    words = np.isnan(numbers) & ~blank
    if words.any():
        cells.empty[words] = column.text[words].str.lower().isin(EMPTY).to_numpy()
    if (odd := words & ~cells.empty).any():
        with np.errstate(all="ignore"):
            for whole, part in zip(cells, _annotated_numbers(column.text[odd], mark), strict=True):
                whole[odd] = part
    numbers[np.isinf(numbers)] = np.nan
    cells.uncertainty[~np.isfinite(numbers + cells.uncertainty)] = np.nan
    return cells


def parse_numbers(column: Column, mark: str) -> tuple[Floats, Mask]:
    """A column's numbers, and which cells are empty. Any other NaN is a cell that cannot be read."""
    cells = parse_cells(column, mark)
    return np.where(cells.percent, np.nan, cells.numbers), cells.empty
