"""Warns when deviations look like a slip in a user's data, and not like a difference between equations."""

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import FLUIDS, QUANTITIES
from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE, WITH_ARBITRARY_ZERO

from ..common.observations import column, fast_formulation
from ..common.reference_state import estimate_offset
from ..common.wrong_unit import LARGEST_PLAUSIBLE_RATIO, explain_ratio
from ..statespace.saturation import MARGINS

_COLUMNS = ["outcome", "value", "computed", "line", "fluid", "temperature", "pressure", "boundary", "quality"]
_FITS = 0.05
"""How near a value must come to that of the other phase."""
_MOST_LISTED = 12


def _rows(points: pd.DataFrame, chosen: Mask) -> str:
    lines = points["line"][chosen].unique().tolist()
    more = f" and {len(lines) - _MOST_LISTED} more" if len(lines) > _MOST_LISTED else ""
    return f"rows {', '.join(map(str, lines[:_MOST_LISTED]))}{more}"


def _phase_slips(points: pd.DataFrame, quantity: str, off: Mask) -> tuple[Mask, Mask]:
    """Which of the values that are ``off`` fit the other phase, and which may be of wet states."""
    other, wet = np.zeros(len(points), bool), np.zeros(len(points), bool)
    fluid = str(points["fluid"].iloc[0])
    is_single_phase = np.isnan(column(points, "quality"))
    at = np.flatnonzero(off & is_single_phase & (column(points, "temperature") < FLUIDS[fluid].critical_temperature))
    if quantity in (*OF_TEMPERATURE_ALONE, "pressure", "temperature") or not at.size:
        return other, wet
    guide = fast_formulation(fluid)
    guide = guide if quantity in guide.quantities else props.get(FLUIDS[fluid].standard)
    if quantity not in guide.quantities:
        return other, wet
    T, p, value, computed = (column(points, name)[at] for name in ("temperature", "pressure", "value", "computed"))
    line = guide.saturation(temperature=T)
    stable = getattr(guide.state(pressure=p, temperature=T), quantity)
    liquid, vapour = getattr(line.liquid, quantity), getattr(line.vapour, quantity)
    if quantity in WITH_ARBITRARY_ZERO:  # only differences are free of the zero
        gap = np.abs(vapour - liquid)
        share = np.abs(value - computed) / gap
        other[at] = np.abs(share - 1) < _FITS
        between = (share > _FITS) & (share < 1)
    else:
        other[at] = np.any([np.abs(value / side - 1) < _FITS for side in (liquid, vapour, stable)], axis=0)
        between = (value - liquid) * (value - vapour) < 0
    on_line = (points["boundary"].iloc[at] == "saturation").to_numpy() | (np.abs(p / line.pressure - 1) < MARGINS.wet)
    wet[at] = between & on_line & ~other[at]
    return other, wet


def _is_off(value: Floats, computed: Floats, quantity: str) -> Mask:
    """Near a zero crossing any ratio can occur, so there the typical size of the quantity is the measure."""
    if QUANTITIES[quantity].positive:
        return (value > LARGEST_PLAUSIBLE_RATIO * computed) | (value < computed / LARGEST_PLAUSIBLE_RATIO)
    size = np.maximum(np.abs(computed), np.median(np.abs(computed)))
    return np.asarray(np.abs(value - computed) > (1 - 1 / LARGEST_PLAUSIBLE_RATIO) * size)


def _common_slip(value: Floats, computed: Floats, quantity: str, fluid: str) -> str | None:
    """A zero or a unit that is wrong for all the values."""
    if quantity in WITH_ARBITRARY_ZERO:
        shift = estimate_offset(value, computed)
        if abs(shift) > 0.05 * np.median(np.abs(computed)) and np.std(value - computed) < 0.05 * abs(shift):
            offset = f"{shift:+.4g} {QUANTITIES[quantity].unit}"
            return f"the values are offset by about {offset}. Check their unit, and state their zero (--zero)."
    if wrong := explain_ratio(quantity, value, computed, fluid):
        size = f"the values are typically {wrong.factor:.4g} times those computed"
        return f"{size}. That looks like a wrong unit or fluid."
    return None


def _diagnose(residuals: pd.DataFrame, quantity: str) -> list[str]:
    points = residuals[residuals["outcome"] == "scored"]
    if len(points) < len(residuals) / 2:
        outside = (
            f"{len(residuals) - len(points)} of {len(residuals)} points could not be scored by any one formulation"
        )
        return [f"{outside}. Check the fluid, the phase, and the units of temperature and pressure."]
    value, computed = column(points, "value"), column(points, "computed")
    off = _is_off(value, computed, quantity)
    other_phase, wet = _phase_slips(points, quantity, off)
    rest, fluid = ~other_phase, str(points["fluid"].iloc[0])
    if 2 * rest.sum() > rest.size and (slip := _common_slip(value[rest], computed[rest], quantity, fluid)):
        return [slip + (" Or the states are wet, and need a quality." if 2 * wet.sum() > wet.size else "")]
    findings = []
    if other_phase.any():
        findings.append(
            f"{other_phase.sum()} values fit the other phase than the one that they were scored in: "
            f"{_rows(points, other_phase)}. Check their phase (--phase, --saturated) and their pressure."
        )
    decades = np.log10(np.abs(value / computed))
    slipped = off & rest & (np.abs(decades) > 0.9) & (np.abs(decades - np.round(decades)) < 0.03)
    if (wet := wet & ~slipped).any():
        findings.append(f"{wet.sum()} values lie between the two phases, as wet states do: {_rows(points, wet)}.")
    if slipped.any():
        problem = "are off by a power of ten, which looks like a lost decimal point"
        findings.append(f"{slipped.sum()} values {problem}: {_rows(points, slipped)}.")
    unexplained = off & rest & ~wet & ~slipped
    if unexplained.mean() > 0.2:
        findings.append(f"{unexplained.sum()} values are off by more than a fifth: {_rows(points, unexplained)}.")
    return findings


def diagnose(residuals: pd.DataFrame, scores: pd.DataFrame) -> list[str]:
    """Look for a wrong phase, unit, zero or decimal point in each dataset and quantity.

    Each is held against the formulation that covers most of it, and fits best among those.

    Args:
        residuals: Of a `Result`.
        scores: Those of its scores that are to be looked into.

    Returns:
        A sentence for each finding, with the rows that it concerns.
    """
    tried = scores[scores[["n", "n_out_of_range", "n_failed"]].sum(axis=1) > 0]
    best = tried.sort_values(["n", "aad_percent"], ascending=[False, True]).drop_duplicates(["dataset", "quantity"])
    if best.empty:
        return []
    keys = ["formulation", "dataset", "quantity"]
    positions = residuals.groupby(keys, sort=False).indices
    narrow = residuals[residuals.columns.intersection(_COLUMNS)]
    findings = []
    for row in best.to_dict("records"):
        part = narrow.iloc[positions[tuple(row[key] for key in keys)]]
        with np.errstate(all="ignore"):
            found = _diagnose(part, row["quantity"])
        findings += [f"{row['dataset']}, {row['quantity']}: {text}" for text in found]
    return findings
