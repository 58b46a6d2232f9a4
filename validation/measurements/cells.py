"""From cells to numbers, whatever their decimal mark. Nothing that is ambiguous is guessed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask

from .grids import Column

_EMPTY = ("", "-", "--", "–", "—", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none")
_PLAIN = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_SPACES = "[ '’\u00a0\u2009\u202f]"


def _typed(column: Column) -> "pd.Series[str]":
    """The cells that were typed as text, with the stored numbers blanked."""
    text = column.text if column.stored is None else column.text.mask(np.isfinite(column.stored), "")
    return text.str.replace("−", "-")


def _could_be_thousands(text: "pd.Series[str]", mark: str) -> "pd.Series[bool]":
    return text.str.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+")


def _proves_decimal(text: "pd.Series[str]", mark: str) -> "pd.Series[bool]":
    """Cells in which the mark can only be the decimal one."""
    other = "," if mark == "." else "."
    decimal = text.str.fullmatch(rf"[-+]?[0-9{other}{_SPACES[1:-1]}]*[{mark}][0-9]+(?:[eE][-+]?[0-9]+)?")
    return decimal & ~_could_be_thousands(text, mark)


def decimal_mark(columns: Sequence[Column], lines: Indices) -> str:
    """The file's decimal mark. A cell such as 1,234 needs another one that shows what the mark means."""
    texts = [_typed(column) for column in columns]
    if not any(text.str.contains(",", regex=False).any() for text in texts):
        return "."
    proofs = {mark: [int(_proves_decimal(text, mark).sum()) for text in texts] for mark in ".,"}
    mark, other = ",." if sum(proofs[","]) > sum(proofs["."]) else ".,"
    for column, text, own_proofs in zip(columns, texts, proofs[mark], strict=True):
        doubtful = np.flatnonzero(_could_be_thousands(text, other))
        if doubtful.size and not own_proofs:
            raise InputError(
                f"Row {lines[doubtful[0]]}, column {column.header!r}: in {text.iloc[doubtful[0]]!r} the {other!r} may "
                "mark decimals or thousands. Say which mark is the decimal one: --decimal , or --decimal ."
            )
    return mark


def parse_numbers(column: Column, mark: str) -> tuple[Floats, Mask]:
    """A column's numbers, and which cells are empty. Any other NaN is a cell that cannot be read."""
    text = _typed(column)
    odd = ~text.str.fullmatch(_PLAIN) if mark == "." else pd.Series(True, index=text.index)
    if odd.any():
        group = rf"(?:{_SPACES}|[{',' if mark == '.' else '.'}])"
        part = text[odd]
        grouped = part.str.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+(?:[{mark}][0-9]*)?")
        part = part.mask(grouped, part.str.replace(group, "", regex=True))
        if mark == ",":
            part = part.str.replace(".", "?").str.replace(",", ".")
        text = text.mask(odd, part.where(part.str.fullmatch(_PLAIN)))
    values = text.str.removeprefix("+").astype("double[pyarrow]").to_numpy(dtype=np.float64, na_value=np.nan)
    if column.stored is not None:
        values = np.where(np.isfinite(column.stored), column.stored, values)
    return np.where(np.isfinite(values), values, np.nan), column.text.str.lower().isin(_EMPTY).to_numpy()
