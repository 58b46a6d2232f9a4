"""Compares a model with its baseline on the grid, point by point, and gives a finding for each function and region."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask

from ..models.reasons import Why
from .findings import (
    GRID,
    WHOLE_GRID,
    BaselineFinding,
    BaselineStatus,
    Change,
    ChangeKind,
    GridChange,
    Movement,
    ScoreChange,
)
from .movements import Movements, Standing, classify, is_a_fix, with_side_effects
from .snapshot import Snapshot
from .standings import FunctionHistory


@dataclass
class JudgedFunction:
    """The movement of each value of one function. ``historic`` is the formulation that some of them now meet."""

    old: Snapshot
    new: Snapshot
    step: Floats
    movements: Movements
    standings: tuple[Standing, Standing] | None = None
    historic: str = ""


def _judge_function(old: Snapshot, new: Snapshot, tolerance: float) -> JudgedFunction:
    history = FunctionHistory(old, new, tolerance)
    if history.is_same:
        return JudgedFunction(old, new, history.step, np.full(new.values.size, None, dtype=object))
    standings = history.standing(history.old), history.standing(history.new)
    movements = classify(*standings, history.moved, history.is_in_range)
    judged = JudgedFunction(old, new, history.step, movements, standings)
    off_the_standard = np.flatnonzero((movements == Movement.FURTHER) | (movements == Movement.NEARER))
    if off_the_standard.size:
        judged.historic, matching = history.historic_match(off_the_standard)
        movements[matching] = Movement.MEETS_HISTORIC
    return judged


def _allow_side_effects(functions: Sequence[JudgedFunction]) -> None:
    """For the functions of one model."""
    if is_a_fix([function.movements for function in functions]):
        for function in functions:
            if function.standings:
                function.movements = with_side_effects(function.movements, *function.standings)


def _change(function: JudgedFunction, kind: Movement, region: Mask) -> GridChange:
    old, new = function.old, function.new
    at = np.flatnonzero(region & (function.movements == kind))
    largest = at[np.nan_to_num(function.step[at]).argmax()]
    remark = function.historic if kind is Movement.MEETS_HISTORIC else ""
    if np.isnan(new.values[largest]):
        remark = new.prediction.take(np.array([largest])).explained().fillna(Why.OUT_OF_RANGE.words).iloc[0]
    state = {name: float(new.states[name].iloc[largest]) for name in new.inputs}
    with_values = int(np.count_nonzero(region & np.isfinite(np.fmax(old.values, new.values))))
    step = float(old.values[largest]), float(new.values[largest])
    return GridChange(kind, at.size, with_values, new.quantity, state, *step, remark)


def _finding(
    snapshot: Snapshot, region: str, status: BaselineStatus, changes: Sequence[Change] = (), n: int = 0
) -> BaselineFinding:
    return BaselineFinding(snapshot.formulation, f"{GRID}: {region}", snapshot.name, status, tuple(changes), n, region)


def _regions(snapshot: Snapshot) -> Iterator[tuple[str, Mask]]:
    labels = snapshot.states["region"].to_numpy()
    return ((name, labels == name) for name in dict.fromkeys(labels))


def region_findings(function: JudgedFunction) -> Iterator[BaselineFinding]:
    """A region is worse if one of its values is, whatever the others did."""
    for name, region in _regions(function.new):
        present = set(function.movements[region])
        changes = [_change(function, kind, region) for kind in Movement if kind in present]
        status = BaselineStatus.changed if changes else BaselineStatus.same
        if any(change.kind.is_worse for change in changes):
            status = BaselineStatus.worse
        compared = int(np.count_nonzero(region & np.isfinite(function.step)))
        yield _finding(function.new, name, status, changes, compared)


def judge_grid(baseline: Sequence[Snapshot], readings: Sequence[Snapshot], tolerance: float) -> list[BaselineFinding]:
    """A finding for each model, function and region. The ``readings`` are at the baseline's states where it has any."""
    earlier = {(old.formulation, old.name): old for old in baseline}
    by_model: dict[str, list[JudgedFunction]] = defaultdict(list)
    findings: list[BaselineFinding] = []
    for new in readings:
        old = earlier.pop((new.formulation, new.name), None)
        if old is None:
            findings += [_finding(new, name, BaselineStatus.new) for name, _ in _regions(new)]
        elif old.fluid == new.fluid and len(old.states):
            by_model[new.formulation].append(_judge_function(old, new, tolerance))
        else:
            unknown = [ScoreChange(ChangeKind.STATES_UNKNOWN)]
            findings.append(_finding(new, WHOLE_GRID, BaselineStatus.not_comparable, unknown))

    for functions in by_model.values():
        _allow_side_effects(functions)
        findings += [finding for function in functions for finding in region_findings(function)]
    for old in earlier.values():
        if np.isfinite(old.values).any():
            findings.append(_finding(old, WHOLE_GRID, BaselineStatus.worse, [ScoreChange(ChangeKind.MISSING)]))
    return findings
