"""Finds the column that each column of uncertainties belongs to."""

import math
from dataclasses import replace

from ..column_layout import Measure
from ..headers import COORDINATES, is_unit_of
from ..raw_table import Grid
from .overrides import advice


def _candidates(uncertainty: Measure, measures: list[Measure]) -> list[Measure]:
    header = uncertainty.header
    fitting = [m for m in measures if header.phase in (None, m.header.phase) and m.quantity != "quality"]
    if header.quantity:
        named = [measure for measure in fitting if measure.quantity == header.quantity]
        if header.quantity == "pressure" and not named:
            return [measure for measure in fitting if measure.quantity == "vapour_pressure"]
        return named
    if header.unit:
        return [measure for measure in fitting if is_unit_of(header.unit, measure.quantity)]
    properties = [measure for measure in fitting if measure.quantity not in COORDINATES]
    return properties or [measure for measure in fitting if measure.quantity == "pressure"]


def _owners(uncertainty: Measure, measures: list[Measure], grid: Grid, is_one_of_several: bool) -> list[Measure]:
    """The columns that it may belong to. A ±, or one of several alike, belongs to the column on its left."""
    header, position = uncertainty.header, grid.columns.index(uncertainty.column)
    candidates = _candidates(uncertainty, measures)
    left = [measure for measure in measures if position and measure.column is grid.columns[position - 1]]
    says_nothing = not (header.quantity or header.unit or header.phase)
    if left and (says_nothing or left[0] in candidates):
        if is_one_of_several or uncertainty.column.header.startswith(("±", "+/-")):
            return left
        if says_nothing and candidates and position < grid.columns.index(candidates[0].column):
            return [*left, *candidates]
    return candidates


def attach_uncertainties(
    uncertainties: list[Measure], measures: list[Measure], grid: Grid, notes: list[str]
) -> list[str]:
    """Give each measure its uncertainty, and return a question for each that cannot be placed."""
    doubts = []
    for uncertainty in uncertainties:
        header, column = uncertainty.header, uncertainty.column
        alike = sum(other.header.quantity == header.quantity for other in uncertainties) > 1
        owners = _owners(uncertainty, measures, grid, alike)
        if not owners:
            continue
        relative = header.relative
        if relative is not None and math.isnan(relative):
            has_percent_signs = column.text[column.text != ""].str.endswith("%").all()
            relative = 1.0 if header.factor != 1 or has_percent_signs else None
        is_unclear = (header.relative is not None and relative is None) or header.either_way
        if len(owners) > 1 or owners[0].uncertainty or is_unclear:
            of = owners[0].quantity if len(owners) == 1 else "QUANTITY"
            doubts.append(
                f"The column {column.header!r} is an uncertainty, but of which column or in which unit is not clear. "
                f"Pass {advice(grid, column, f'u({of}) [UNIT]')}, where the unit may be % or fraction, "
                f"or {advice(grid, column, 'ignore')}."
            )
            continue
        (owner,) = owners
        inherits = not header.unit and relative is None
        factor = header.factor if header.factor != 1 or not inherits else owner.header.factor
        unit = header.unit or owner.header.unit
        uncertainty.header = replace(header, quantity=owner.quantity, unit=unit, relative=relative, factor=factor)
        uncertainty.units = owner.units if inherits else None
        owner.uncertainty = uncertainty
        role = "uncertainty" if owner.quantity in COORDINATES else "tolerance"
        same = ", in the same unit" if inherits else ""
        notes.append(f"The column {column.header!r} is the {role} of {owner.column.header!r}{same}.")
    return doubts
