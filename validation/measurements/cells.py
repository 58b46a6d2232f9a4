"""From cells to numbers, whatever their decimal mark. Nothing that is ambiguous is guessed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import TEXT

from .raw_table import Column

EMPTY = (
    *("", "-", "--", "---", "–", "—", "...", "…", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none"),
    *("undefined", "infinite", "∞"),
)
_CELLS_JUDGED = 500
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
_SUPERSCRIPTS = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")


class Cells(NamedTuple):
    """What the cells of a column hold. A NaN that is not ``empty`` cannot be read."""

    numbers: Floats
    empty: Mask
    uncertainty: Floats
    """From ``998.62(2)`` or ``998.62 ± 0.02``, in the unit of the numbers."""
    percent: Mask
    """The number has a per-cent sign."""


def is_number(text: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return bool(text) and _ANNOTATED.fullmatch(_unraised(text)) is not None


def _unraised(text: str) -> str:
    plain = " ".join(text[:80].replace("−", "-").split())
    return re.sub(r"(?<=10)[⁺⁻⁰¹²³⁴-⁹]+$", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), plain)


def _typed(column: Column) -> "pd.Series[str]":
    """The cells that were typed as text, with the stored numbers blanked."""
    text = column.text if column.stored is None else column.text.mask(np.isfinite(column.stored), "")
    return text.str.replace("−", "-")


def _without_annotations(text: "pd.Series[str]") -> "pd.Series[str]":
    """The cells up to an uncertainty, a per-cent sign or a power of ten."""
    return text.str.replace(_ANNOTATION, r"\1", regex=True) if text.str.contains("[(±%×x*·dD+]").any() else text


def _could_be_thousands(text: "pd.Series[str]", mark: str) -> "pd.Series[bool]":
    return text.str.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+")


def _proves_decimal(text: "pd.Series[str]", mark: str) -> "pd.Series[bool]":
    """Cells in which the mark can only be the decimal one."""
    other = "," if mark == "." else "."
    decimal = text.str.fullmatch(rf"[-+]?[0-9{other}{_SPACES[1:-1]}]*[{mark}][0-9]+(?:[eE][-+]?[0-9]+)?")
    return decimal & ~_could_be_thousands(text, mark)


def _ambiguous(line: int, column: Column, cell: str, mark: str) -> InputError:
    return InputError(
        f"Row {line}, column {column.header!r}: in {cell!r} the {mark!r} may mark decimals or thousands. "
        "Say which mark is the decimal one: --decimal MARK, with , or . for MARK."
    )


def _require_decimal_point(columns: Sequence[Column], lines: Indices) -> None:
    """Beside a bare 100, a cell such as 5.000 has its thousands grouped, unless another shows a decimal point."""
    for column in columns:
        head = column.text.iloc[:_CELLS_JUDGED]
        grouped = np.flatnonzero(_could_be_thousands(head, ".") & head.str.endswith("00"))
        if grouped.size and head.str.fullmatch("[1-9][0-9]{2}").any():
            if not any(_proves_decimal(_without_annotations(other.text), ".").any() for other in columns):
                raise _ambiguous(lines[grouped[0]], column, head.iloc[grouped[0]], ".")
            return


def decimal_mark(columns: Sequence[Column], lines: Indices) -> str:
    """The file's decimal mark. A cell such as 1,234 needs another one that shows what the mark means."""
    if not any(column.text.str.contains(",", regex=False).any() for column in columns):
        _require_decimal_point(columns, lines)
        return "."
    texts = [_without_annotations(_typed(column)) for column in columns]
    proofs = {mark: [int(_proves_decimal(text, mark).sum()) for text in texts] for mark in ".,"}
    mark, other = ",." if sum(proofs[","]) > sum(proofs["."]) else ".,"
    for column, text, own_proofs in zip(columns, texts, proofs[mark], strict=True):
        doubtful = np.flatnonzero(_could_be_thousands(text, other))
        if doubtful.size and not own_proofs:
            raise _ambiguous(lines[doubtful[0]], column, text.iloc[doubtful[0]], other)
    return mark


def _plain_numbers(text: "pd.Series[str]", mark: str) -> Floats:
    """The cells that are just a number, perhaps with its thousands grouped."""
    if mark == ".":
        with suppress(pa.ArrowInvalid):  # in a clean column, no cell needs a closer look
            return np.array(pa.array(text).cast(pa.float64()))
    text = text.str.replace("−", "-")
    odd = ~text.str.fullmatch(_PLAIN) if mark == "." else pd.Series(True, index=text.index)
    if odd.any():
        group = rf"(?:{_SPACES}|[{',' if mark == '.' else '.'}])"
        part = text[odd]
        grouped = part.str.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+(?:[{mark}][0-9]*)?")
        part = part.mask(grouped, part.str.replace(group, "", regex=True))
        if mark == ",":
            part = part.str.replace(".", "?").str.replace(",", ".")
        text = text.mask(odd, part.where(part.str.fullmatch(_PLAIN)))
    numbers = text.str.removeprefix("+").astype("double[pyarrow]")
    return np.array(numbers.to_numpy(dtype=np.float64, na_value=np.nan))


def _has_fitting_brackets(cell: str) -> bool:
    """A number alone in brackets may be negative, or doubtful."""
    return cell.count("(") == cell.count(")") and (not cell.startswith("(") or "±" in cell or "+/-" in cell)


def _annotated_numbers(text: "pd.Series[str]", mark: str) -> tuple[Floats, Floats, Mask]:
    """Cells with an uncertainty, a power of ten or a per-cent sign: the numbers, uncertainties and per-cent signs."""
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
    return numbers * power, uncertainty * power, percent & np.isnan(spread)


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
    numbers = np.full(size, np.nan) if column.stored is None else column.stored.copy()
    if (typed := ~np.isfinite(numbers) & ~blank).any():
        numbers[typed] = _plain_numbers(column.text if typed.all() else column.text[typed], mark)
    cells = Cells(numbers, blank, np.full(size, np.nan), np.zeros(size, bool))
    if (wordy := np.isnan(numbers) & ~blank).any():
        cells.empty[wordy] = column.text[wordy].str.lower().isin(EMPTY).to_numpy()
    if (odd := wordy & ~cells.empty).any():
        with np.errstate(all="ignore"):
            numbers[odd], cells.uncertainty[odd], cells.percent[odd] = _annotated_numbers(column.text[odd], mark)
    numbers[np.isinf(numbers)] = np.nan
    cells.uncertainty[~np.isfinite(numbers + cells.uncertainty)] = np.nan
    return cells


def parse_numbers(column: Column, mark: str) -> tuple[Floats, Mask]:
    """A column's numbers, and which cells are empty. Any other NaN is a cell that cannot be read."""
    cells = parse_cells(column, mark)
    return np.where(cells.percent, np.nan, cells.numbers), cells.empty
