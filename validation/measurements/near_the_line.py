"""The phase of rows so near to the saturation line that rounding may have carried them across it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.vocabulary import WITH_REFERENCE_STATE

from .omissions import rows_listed
from .questions import Doubt, OpenQuestion, remedy
from .saturation import Line, fits_other_phase, looks_wet

_MOST_SET_POINTS = 3
"""More different pressures than this, all beside the line, are a table of saturated states."""


class NearPhases(NamedTuple):
    """What becomes of the rows that give a pressure and a temperature, but no phase."""

    unlabelled: Mask
    in_doubt: Mask
    liquid: Mask
    vapour: Mask
    """Those two fix the branch, so that another formulation's own vapour pressure cannot pick the other."""
    end_of_isobar: Mask
    """The boiling point that closes an isobar, and has the phase of its other rows."""


def _contradicted(line: Line, values: Mapping[str, Floats], rows: Mask, liquid: Mask) -> Mask:
    """Which of these rows have a value of the other phase, or of wet steam. Their most telling value decides."""
    found, unheard = np.zeros_like(rows), rows.copy()
    for quantity in sorted(values, key=lambda q: (q in WITH_REFERENCE_STATE, q not in ("density", "specific_volume"))):
        at = np.flatnonzero(unheard & np.isfinite(values[quantity]))
        if at.size:
            formulation, given = line.formulation(quantity), values[quantity][at]
            found[at] = fits_other_phase(formulation, quantity, line.T[at], given, liquid[at])
            found[at] |= line.close[at] & looks_wet(formulation, quantity, line.T[at], given)
            unheard[at] = False
    return found


def _side_of(line: Line, rows: Mask) -> str | None:
    """The phase of these rows, if they all have the same."""
    sides = {"liquid": line.offset[rows] > 0, "vapour": line.offset[rows] < 0}
    return next((phase for phase, on_side in sides.items() if on_side.size and on_side.all()), None)


def settle_phases(line: Line, values: Mapping[str, Floats]) -> NearPhases:
    """Find the rows whose phase only rounding would pick. A value can raise that doubt, but never settles it.

    Args:
        line: The rows, compared with the saturation line.
        values: For each quantity, its values in the rows without a phase, and NaN in all others.
    """
    unlabelled = np.any([np.zeros(line.T.size, bool), *map(np.isfinite, values.values())], axis=0)
    doubtful = unlabelled & line.within_digits
    offset, on_line = line.exactly(doubtful)
    follows_line = (doubtful == unlabelled).all() and np.unique(line.p[doubtful]).size > _MOST_SET_POINTS
    stuck = doubtful if follows_line else on_line | _contradicted(line, values, doubtful & ~on_line, offset > 0)

    others = unlabelled & ~doubtful
    side = _side_of(line, others)
    is_isobar = side is not None and others.sum() > 1 and np.ptp(line.p[unlabelled]) == 0
    ends = stuck & line.close & is_isobar
    ends &= ~_contradicted(line, values, ends, np.full(ends.size, side == "liquid"))

    pinned = doubtful & ~stuck & line.close & (line.model.critical.temperature - 1 > line.T)
    liquid = (pinned & (offset > 0)) | (ends & (side == "liquid"))
    vapour = (pinned & (offset < 0)) | (ends & (side == "vapour"))
    return NearPhases(unlabelled, stuck & ~ends, liquid, vapour, ends)


def phase_question(line: Line, near: NearPhases, lines: Indices) -> OpenQuestion:
    """The question about the rows in doubt, with the remedies that suit the other rows."""
    verb = "lie" if np.unique(lines[near.in_doubt]).size > 1 else "lies"
    subject = rows_listed(lines[near.in_doubt]).capitalize()
    text = f"{subject} {verb} on the saturation line within the printed digits, with no phase given."
    column, skip = "Or add a column of phases or qualities.", remedy(skip_bad_cells=True)
    if line.within_digits[near.unlabelled].all():
        remedies = (remedy(saturated=True, phase="PHASE"),)
        return OpenQuestion(Doubt.PHASE, f"{text} All rows may be saturated states of one phase.", remedies, column)
    if side := _side_of(line, near.unlabelled & ~near.in_doubt):
        remedies = (remedy(phase="PHASE"),)
        return OpenQuestion(Doubt.PHASE, f"{text} The others are {side}.", (*remedies, skip), column)
    return OpenQuestion(Doubt.PHASE, f"{text} Options that hold for all rows do not suit.", (skip,), column)
