"""Guesses the column that each column of uncertainties belongs to."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ..column_layout import Measure
from ..headers import COORDINATES, is_unit_of
from ..questions import Doubt
from ..raw_table import Column
from ..spec import ColumnSpec, Role
from .draft import Draft, as_label


def _candidates(spec: ColumnSpec, measures: list[Measure]) -> list[Measure]:
    fitting = [m for m in measures if spec.phase in (None, m.header.phase) and m.quantity != "quality"]
    vapour_pressures = [measure for measure in fitting if measure.quantity == "vapour_pressure"]
    if spec.quantity:
        named = [measure for measure in fitting if measure.quantity == spec.quantity]
        return vapour_pressures if spec.quantity == "pressure" and not named else named
    if spec.unit:
        return [measure for measure in fitting if is_unit_of(spec.unit, measure.quantity)]
    properties = [measure for measure in fitting if measure.quantity not in COORDINATES]
    return properties or [measure for measure in fitting if measure.quantity == "pressure"]


def _owners(draft: Draft, spec: ColumnSpec) -> list[ColumnSpec]:
    """The columns that it may belong to. A ±, or one of several alike, belongs to the column on its left."""
    candidates = [draft.specs[measure.column] for measure in _candidates(spec, draft.named)]
    says_nothing = not (spec.quantity or spec.unit or spec.phase)
    neighbours = (draft.specs[measure.column] for measure in draft.named)
    left = [one for one in neighbours if one.number == spec.number - 1 and (says_nothing or one in candidates)]
    alike = sum(draft.specs[column].quantity == spec.quantity for column in draft.having(Role.UNCERTAINTY))
    if left and (alike > 1 or spec.header.startswith(("±", "+/-"))):
        return left
    precedes_all = says_nothing and all(spec.number < one.number for one in candidates) and bool(candidates)
    return [*left, *candidates] if precedes_all else candidates


def _size_of_relative(column: Column, spec: ColumnSpec) -> float | None:
    """NaN if it is relative, and does not say whether in per cent or as a fraction."""
    has_percent_signs = column.text[column.filled].str.endswith("%").all()
    is_unsaid = math.isnan(spec.relative or 0)
    return 1.0 if is_unsaid and (spec.factor != 1 or has_percent_signs) else spec.relative


def attach_uncertainties(draft: Draft) -> Iterator[ColumnSpec]:
    """Each uncertainty that has no owner yet, with its owner or with a question."""
    taken = {draft.specs[column].of for column in draft.having(Role.UNCERTAINTY)}
    for column in (column for column in draft.having(Role.UNCERTAINTY) if draft.specs[column].of is None):
        spec = draft.specs[column]
        owners, relative = _owners(draft, spec), _size_of_relative(column, spec)
        if not owners:
            yield as_label(spec)
        elif len(owners) == 1 and owners[0].number in taken:
            yield draft.asked(column, Doubt.UNCERTAINTY, f"is a second uncertainty of {owners[0].header!r}.")
        elif len(owners) > 1 or math.isnan(relative or 0) or spec.either_way:
            meaning = f"u({'QUANTITY' if len(owners) > 1 else owners[0].quantity}) [UNIT]"
            problem = "is an uncertainty, but of which column or in which unit is not clear."
            yield draft.asked(column, Doubt.UNCERTAINTY, problem, meaning, hint="The UNIT may be % or fraction.")
        else:
            taken.add(owners[0].number)
            yield replace(
                spec, of=owners[0].number, relative=relative, unit="" if relative else spec.unit, quantity=None
            )
