"""Joins the rows of a header, where a label such as "Liquid" or "Enthalpy" stands over several columns."""

from collections.abc import Sequence

from rahmentafel.schemas import QUANTITIES

from ..common.synonyms import LABELS, QUALIFIERS, words_of
from .conditions import Condition, take_condition
from .header_cleanup import plain, take_power
from .headers import COORDINATES, is_unit_of, parse_header


class Spanned(str):
    """An empty cell that a merged cell to its left covers."""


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
            owners |= {} if too_wide else {at: owner}
    return owners


def _may_inherit(label: str, own: str) -> bool:
    """Whether a label that stands over a neighbour holds for this header too."""
    alone, joined = parse_header(own), parse_header(f"{label} {own}")
    if not own and (named := parse_header(label)) and named.quantity in COORDINATES:
        return False
    if any("".join(words_of(own)) in spellings for spellings in LABELS.values()):
        return False
    if alone and alone.quantity in (*COORDINATES, "quality") and not alone.is_uncertainty:
        return bool(joined and joined.quantity == alone.quantity and not alone.has_unit and joined.has_unit)
    if alone and alone.has_unit:
        return bool(joined and joined.has_unit) or not (parse_header(label) or is_unit(label) or tags_of(label))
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


def stack(rows: Sequence[Sequence[str]]) -> tuple[list[str], list[Condition | None]]:
    """One header for each column, and the pressure or temperature that the header states for it."""
    width = max(map(len, rows))
    names, shapes = [""] * width, [""] * width
    conditions: list[Condition | None] = [None] * width
    padded = [[*row, *[""] * (width - len(row))] for row in rows]
    for depth in reversed(range(len(rows))):
        row = padded[depth]
        units = len(rows) > 1 and 2 * sum(map(is_unit, filter(None, row))) >= sum(cell not in ("", "-") for cell in row)
        has_conditions = any(take_condition(cell)[0] for cell in row)
        # A row of pressures may also stand under the names that it spans.
        beneath = [" ".join(cells).strip() for cells in zip(*padded[:depth], shapes, strict=True)]
        for at, owner in _owners(row, beneath if has_conditions else shapes).items():
            condition, label = take_condition(row[owner])
            if at != owner and not condition and not _may_inherit(label, names[at]):
                continue
            conditions[at] = conditions[at] or condition
            if label and depth + 1 < len(rows) and row[owner] == padded[depth + 1][at]:
                continue  # a cell that is merged downwards
            label = f"[{label.strip('[]')}]" if units and label else label
            if label != names[at]:
                names[at] = f"{label} {names[at]}".strip()
            shapes[at] = names[at] or ("=" if conditions[at] else "")
    if len(rows) > 1:
        _share_units(names, padded[-1])
    return names, conditions
