"""Finds deviations that come from a wrong unit, reference state or phase, and not from the equations."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rahmentafel import archive, props
from rahmentafel.schemas import FLUIDS, QUANTITIES
from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.vocabulary import (
    FREE_ENERGIES,
    OF_TEMPERATURE_ALONE,
    WITH_REFERENCE_STATE,
)

from ..common.observations import column, fast_formulation
from ..common.reference_state import estimate_offset
from ..common.wrong_unit import LARGEST_PLAUSIBLE_RATIO, explain_ratio
from ..models.base import Candidate
from ..statespace.saturation import MARGINS
from .score_warnings import ScoreWarning, WarningKind
from .statistics import NEAR_ZERO, natural_size

__all__ = [
    "ScoreWarning",
    "WarningKind",
    "diagnose",
    "examine_data",
    "model_unit_warning",
    "own_quantities",
    "state_limits",
]

_KEYS = ["formulation", "dataset", "quantity"]
_COLUMNS = ["outcome", "value", "computed", "line", "fluid", "temperature", "pressure", "boundary", "quality"]
_FITS = 0.05
"""How near a value must come to the one that explains it: that of the other phase, or of another reference state."""
_UNREMARKABLE = 0.04
"""Where every relative deviation is smaller, none of the tests here can find anything."""
_NEAR_A_DECADE = 0.03
"""In log10: a ratio within 7 % of a power of ten."""
_MANY_OFF = 0.2
"""A share of the values. Near the critical point, sound equations are far off at a few."""
_FEWEST_MODEL_VALUES = 3


def _is_most(chosen: Mask) -> bool:
    return bool(2 * chosen.sum() > chosen.size)


def _phase_slips(points: pd.DataFrame, quantity: str, off: Mask) -> tuple[Mask, Mask]:
    """Which of the values that are ``off`` fit the other phase, and which may be of wet states."""
    other, wet = np.zeros(len(points), bool), np.zeros(len(points), bool)
    fluid = str(points["fluid"].iloc[0])
    is_single_phase = np.isnan(column(points, "quality"))
    at = np.flatnonzero(off & is_single_phase & (column(points, "temperature") < FLUIDS[fluid].critical_temperature))
    is_same_in_both_phases = quantity in (*OF_TEMPERATURE_ALONE, "pressure", "temperature", "gibbs_energy")
    if is_same_in_both_phases or not at.size:
        return other, wet
    guide = fast_formulation(fluid)
    guide = guide if quantity in guide.quantities else props.get(FLUIDS[fluid].standard)
    if quantity not in guide.quantities:
        return other, wet
    T, p, value, computed = (column(points, name)[at] for name in ("temperature", "pressure", "value", "computed"))
    line = guide.saturation(temperature=T)
    stable = getattr(guide.state(pressure=p, temperature=T), quantity)
    liquid, vapour = getattr(line.liquid, quantity), getattr(line.vapour, quantity)
    if quantity in WITH_REFERENCE_STATE:  # only differences do not depend on it
        share = np.abs((value - computed) / (vapour - liquid))
        other[at] = np.abs(share - 1) < _FITS
        between = (share > _FITS) & (share < 1)
    else:
        other[at] = np.any([np.abs(value / side - 1) < _FITS for side in (liquid, vapour, stable)], axis=0)
        between = (value - liquid) * (value - vapour) < 0
    on_line = (points["boundary"].iloc[at] == "saturation").to_numpy() | (np.abs(p / line.pressure - 1) < MARGINS.wet)
    wet[at] = between & on_line & ~other[at]
    return other, wet


def _is_off(value: Floats, computed: Floats, quantity: str) -> Mask:
    """Near a change of sign any ratio can occur, so there the typical size of the quantity is the measure."""
    if QUANTITIES[quantity].positive:
        return (value > LARGEST_PLAUSIBLE_RATIO * computed) | (value < computed / LARGEST_PLAUSIBLE_RATIO)
    size = np.maximum(np.abs(computed), np.median(np.abs(computed)))
    return np.asarray(np.abs(value - computed) > (1 - 1 / LARGEST_PLAUSIBLE_RATIO) * size)


def _reference_offset(points: pd.DataFrame, quantity: str) -> float | None:
    """The typical offset of the values, if another reference state explains them: a constant, or Δh − T·Δs."""
    value, computed, T = (column(points, name) for name in ("value", "computed", "temperature"))
    offset = estimate_offset(value, computed)
    unexplained = value - computed
    if quantity in FREE_ENERGIES and np.unique(T).size > 2:
        unexplained = unexplained - np.polyval(np.polyfit(T, unexplained, 1), T)
    is_large = abs(offset) > _FITS * np.median(np.abs(computed))
    return offset if is_large and np.std(unexplained) < _FITS * abs(offset) else None


def _common_slip(points: pd.DataFrame, blank: ScoreWarning) -> ScoreWarning | None:
    """A reference state or a unit that is wrong for all the values."""
    quantity, fluid = blank.quantity, str(points["fluid"].iloc[0])
    wrong = explain_ratio(quantity, column(points, "value"), column(points, "computed"), fluid)
    offset = _reference_offset(points, quantity) if quantity in WITH_REFERENCE_STATE else None
    if offset is not None and not (wrong and wrong.unit):
        return replace(blank, kind=WarningKind.REFERENCE_STATE, count=len(points), size=offset)
    if wrong:
        return replace(blank, kind=WarningKind.WRONG_UNIT, count=len(points), size=wrong.factor, unit=wrong.unit)
    return None


def _at_rows(blank: ScoreWarning, kind: WarningKind, points: pd.DataFrame) -> ScoreWarning:
    return replace(blank, kind=kind, count=len(points), lines=tuple(points["line"].unique().tolist()))


def _slips(points: pd.DataFrame, blank: ScoreWarning) -> list[ScoreWarning]:
    """The slips among scored points."""
    value, computed = column(points, "value"), column(points, "computed")
    off = _is_off(value, computed, blank.quantity)
    other_phase, wet = _phase_slips(points, blank.quantity, off)
    if _is_most(~other_phase) and (slip := _common_slip(points[~other_phase], blank)):
        return [replace(slip, may_be_wet=_is_most(wet))]

    decades = np.log10(np.abs(value / computed))
    is_power_of_ten = (np.round(decades) != 0) & (np.abs(decades - np.round(decades)) < _NEAR_A_DECADE)
    slipped = off & ~other_phase & is_power_of_ten
    unexplained = off & ~other_phase & ~wet & ~slipped
    found = {
        WarningKind.OTHER_PHASE: other_phase,
        WarningKind.WET: wet & ~slipped,
        WarningKind.DECIMAL_POINT: slipped,
        WarningKind.LARGE_DEVIATION: unexplained & (unexplained.mean() > _MANY_OFF),
    }
    return [_at_rows(blank, kind, points[chosen]) for kind, chosen in found.items() if chosen.any()]


def _limits(values: Floats) -> tuple[float, float] | None:
    return (float(np.nanmin(values)), float(np.nanmax(values))) if np.isfinite(values).any() else None


def state_limits(points: pd.DataFrame) -> tuple[tuple[float, float] | None, tuple[float, float] | None]:
    """The lowest and the highest temperature of the points, and likewise their pressures if they have any."""
    return _limits(column(points, "temperature")), _limits(column(points, "pressure"))


def _gaps(unscored: pd.DataFrame, blank: ScoreWarning) -> ScoreWarning:
    """Why most points have no score."""
    is_failed = (unscored["outcome"] == "failed").to_numpy()
    if _is_most(is_failed):
        return _at_rows(blank, WarningKind.NOT_COMPUTED, unscored[is_failed])
    outside = unscored[~is_failed]
    temperatures, pressures = state_limits(outside)
    return replace(_at_rows(blank, WarningKind.OUT_OF_RANGE, outside), temperatures=temperatures, pressures=pressures)


def _examine(residuals: pd.DataFrame, formulation: str, dataset: str, quantity: str) -> list[ScoreWarning]:
    blank = ScoreWarning(WarningKind.LARGE_DEVIATION, formulation, dataset, quantity, total=len(residuals))
    is_scored = (residuals["outcome"] == "scored").to_numpy()
    found = [_gaps(residuals[~is_scored], blank)] if _is_most(~is_scored) else []
    can_tell = is_scored & ~residuals["extrapolated"].to_numpy(bool)
    if not QUANTITIES[quantity].positive:  # near zero, a ratio says nothing
        largest = np.maximum(np.abs(column(residuals, "value")), np.abs(column(residuals, "computed")))
        can_tell &= largest > NEAR_ZERO * natural_size(residuals["fluid"].iloc[0], quantity)
    return found + _slips(residuals[can_tell], blank) if can_tell.any() else found


def _best_covering(scores: pd.DataFrame) -> pd.DataFrame:
    """For each dataset and quantity, the score with most points. Ties go to the closest, then to the standard."""
    tried = scores[scores[["n", "n_out_of_range", "n_failed"]].sum(axis=1) > 0]
    is_standard = tried["formulation"].isin([fluid.standard for fluid in FLUIDS.values()])
    order = {"n": False, "aad_percent": True, "is_standard": False}
    ordered = tried.assign(is_standard=is_standard).sort_values(list(order), ascending=list(order.values()))
    return ordered.drop_duplicates(["dataset", "quantity"])


def examine_data(residuals: pd.DataFrame, scores: pd.DataFrame) -> list[ScoreWarning]:
    """Look for a wrong phase, unit, reference state or decimal point in each dataset and quantity.

    Each is compared with the formulation that covers most of it, and fits best among those.

    Args:
        residuals: Of a `Result`.
        scores: Those of its scores that are to be examined.
    """
    best = _best_covering(scores)
    if best.empty:
        return []
    positions = residuals.groupby(_KEYS, sort=False).indices
    is_close = np.abs(column(residuals, "deviation")) < _UNREMARKABLE * np.abs(column(residuals, "computed"))
    narrow = residuals[residuals.columns.intersection(_COLUMNS)].assign(
        extrapolated=residuals.get("extrapolated", False)
    )
    found = []
    for formulation, dataset, quantity in best[_KEYS].to_numpy():
        at = positions[formulation, dataset, quantity]
        if not is_close[at].all():
            with np.errstate(all="ignore"):
                found += _examine(narrow.iloc[at], formulation, dataset, quantity)
    return found


def diagnose(residuals: pd.DataFrame, scores: pd.DataFrame) -> list[str]:
    """`examine_data`, with a sentence for each warning."""
    return [str(warning) for warning in examine_data(residuals, scores)]


def model_unit_warning(
    model: str, quantity: str, computed: Floats, expected: Floats, fluid: str = "water"
) -> ScoreWarning | None:
    """A warning if the values of the model with this id are nowhere near those expected."""
    count = int(np.count_nonzero(np.isfinite(computed + expected)))
    wrong = explain_ratio(quantity, computed, expected, fluid, crude=True) if count >= _FEWEST_MODEL_VALUES else None
    if wrong is None:
        return None
    return ScoreWarning(WarningKind.MODEL_UNIT, model, None, quantity, count, count, size=wrong.factor, unit=wrong.unit)


def own_quantities(candidate: Candidate) -> list[str]:
    """What a candidate is scored on and gives itself, without what we derive from its density."""
    given = {quantity for quantity, _ in candidate.signatures}
    return [quantity for quantity in candidate.quantities if quantity in given or not given]


def examine_models(models: Sequence[Candidate], residuals: pd.DataFrame) -> list[ScoreWarning]:
    """Compare users' models with the archive's values, whose units are certain."""
    found = []
    for model in models:
        is_archived = residuals["dataset"].isin(archive.catalog()["id"])
        archived = residuals[(residuals["formulation"] == model.id) & is_archived]
        for quantity in own_quantities(model):
            points = archived[archived["quantity"] == quantity]
            computed, expected = column(points, "computed"), column(points, "value")
            found.append(model_unit_warning(model.id, quantity, computed, expected, model.fluid))
    return [warning for warning in found if warning]
