"""Joins the rows of a header, where a label such as "Liquid" or "Enthalpy" stands over several columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from rahmentafel.schemas import QUANTITIES

from ..common.synonyms import LABELS, QUALIFIERS, words_of
from .conditions import axis_condition, take_condition
from .header_cleanup import plain, take_power
from .headers import COORDINATES, OF_THE_STATE, is_unit_of, parse_header
from .raw_rows import Spanned
from .raw_table import Condition


def is_unit(cell: str) -> bool:
    text = take_power(plain(f"[{cell}]"))[0]
    header = parse_header(cell)
    is_header = header and header.unit and header.has_unit  # by its symbols, "cp [J/(kg K)]" is a conductivity
    return bool(words_of(text)) and not is_header and any(is_unit_of(text, quantity) for quantity in QUANTITIES)


def tags_of(cell: str) -> set[str]:
    """The meanings of a cell that holds nothing but qualifiers."""
    words = words_of(plain(cell))
    return {QUALIFIERS[word] for word in words} if all(word in QUALIFIERS for word in words) else set()


def _periodic_owners(labels: Sequence[int], below: Sequence[str]) -> dict[int, int]:
    """Where the headers below repeat once for each label, the label of each column, wherever in its run it stands."""
    for start in range(labels[0] + 1) if 1 < len(labels) <= 100 and labels[0] <= 20 else ():
        for period in range(2, min((len(below) - start) // len(labels), 30) + 1):
            runs = [range(start + count * period, start + (count + 1) * period) for count in range(len(labels))]
            texts = {tuple(below[run.start : run.stop]) for run in runs}
            if len(texts) == 1 and all(texts.pop()) and all(at in run for at, run in zip(labels, runs, strict=True)):
                return {column: at for at, run in zip(labels, runs, strict=True) for column in run}
    return {}


def _owners(row: Sequence[str], below: Sequence[str]) -> dict[int, int]:
    """For each column, the cell of a row of labels that stands over it."""
    labels = [at for at, cell in enumerate(row) if cell]
    is_merged = any(isinstance(cell, Spanned) for cell in row)
    if not is_merged and (periodic := _periodic_owners(labels, below)):
        return {at: at for at in labels} | periodic
    owners = {at: at for at in labels}
    phases = [at for at in labels if tags_of(row[at]) & {"liquid", "vapour", "gas"}]
    for at, cell in enumerate(row):
        covered = isinstance(cell, Spanned) if is_merged else bool(below[at])
        if not cell and covered and at - 1 in owners:
            owner = owners[at - 1]
            # The last of several phases is no wider than the first.
            too_wide = not is_merged and owner in phases[1:] and at - owner >= phases[1] - phases[0]
            if not too_wide:
                owners[at] = owner
    return owners


def _may_inherit(label: str, own: str) -> bool:
    """Whether a label that stands over a neighbour holds for this header too."""
    alone, joined = parse_header(own), parse_header(f"{label} {own}")
    named = parse_header(label)
    is_column_of_labels = any("".join(words_of(own)) in spellings for spellings in LABELS.values())
    if is_column_of_labels or (not own and named and named.quantity in COORDINATES):
        return False
    if alone and alone.quantity in OF_THE_STATE and not alone.is_uncertainty:
        return bool(joined and joined.quantity == alone.quantity and not alone.has_unit and joined.has_unit)
    if alone and alone.has_unit:
        return bool(joined and joined.has_unit) or not (named or is_unit(label) or tags_of(label))
    return True


def _share_units(names: list[str], last_row: Sequence[str]) -> None:
    """A unit in the last row holds for the empty cells to its right, as far as the quantity is the same."""
    unit = ""
    for at, cell in enumerate(last_row):
        own, left = parse_header(names[at]), parse_header(names[at - 1])
        if unit and not cell and own and left and own.quantity == left.quantity and not own.unit:
            names[at] = f"{names[at]} [{unit}]"
        else:
            unit = cell.strip("[]") if is_unit(cell) else ""


@dataclass
class _Stack:
    """The header of one column, as far as it is built from below."""

    name: str = ""
    condition: Condition | None = None

    @property
    def shape(self) -> str:
        """What the row above sees of it."""
        return self.name or ("=" if self.condition else "")


def _is_row_of_units(row: Sequence[str]) -> bool:
    return 2 * sum(map(is_unit, filter(None, row))) >= sum(cell not in ("", "-") for cell in row)


def _add_row(stacks: list[_Stack], rows: Sequence[Sequence[str]], depth: int, across: str | None) -> None:
    """Put one row on top of the headers that the rows beneath it have made."""
    row = rows[depth]
    below = rows[depth + 1] if depth + 1 < len(rows) else [""] * len(row)
    parts = [(found, "") if (found := axis_condition(across, cell)) else take_condition(cell) for cell in row]
    has_units = len(rows) > 1 and _is_row_of_units(row)
    # A row of pressures may also stand under the names that it spans.
    above = rows[:depth] if any(condition for condition, _ in parts) else ()
    shapes = [" ".join(cells).strip() for cells in zip(*above, (one.shape for one in stacks), strict=True)]
    for at, owner in _owners(row, shapes).items():
        one, (condition, label) = stacks[at], parts[owner]
        one.condition = one.condition or condition
        applies = at == owner or condition or _may_inherit(label, one.name)
        is_merged_downwards = row[owner] == below[at]
        spelt = f"[{label.strip('[]')}]" if has_units else label
        if label and applies and not is_merged_downwards and spelt != one.name:
            one.name = f"{spelt} {one.name}".strip()


def stack(rows: Sequence[Sequence[str]], across: str | None = None) -> tuple[list[str], list[Condition | None]]:
    """One header for each column, and the pressure or temperature that the header states for it.

    Args:
        rows: The rows of the header, from the top.
        across: What bare numbers in them are, such as ``p [bar]``.
    """
    width = max(map(len, rows))
    padded = [[*row, *[""] * (width - len(row))] for row in rows if any(row)]
    stacks = [_Stack() for _ in range(width)]
    for depth in reversed(range(len(padded))):
        _add_row(stacks, padded, depth, across)
    names = [one.name for one in stacks]
    if len(padded) > 1:
        _share_units(names, padded[-1])
    return names, [one.condition for one in stacks]
