"""Compares the score of each pair of a model and a dataset with that of a baseline."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel import archive

from ..scoring.statistics import leading_kind
from . import legacy_v1
from .findings import BaselineFinding, BaselineStatus, ChangeKind, Movement, ScoreChange

KEYS = ["formulation", "dataset", "quantity"]
Row = dict[Any, Any]
Key = tuple[str, ...]
Judgement = tuple[BaselineStatus, Sequence[ScoreChange]]

_ROUNDING = 1e-13
"""The share by which a mean of some hundred numbers can differ with the order of their sum."""
_CLEARLY_NEARER = 1 - 1e-6
"""Keeps the noise of our searches, which end at 1e-10 in density, from passing for a step towards the standard."""
_BLUR = 2
"""Our searches for a pressure or a saturation line can hide a small step, but do not double a distance."""


@cache
def _archived_pairs() -> set[tuple[str, str]]:
    observations = archive.observations()
    return set(zip(observations["dataset"], observations["quantity"], strict=True))


def _size(row: Row) -> int:
    return int(row["n"] + row["n_out_of_range"] + row["n_failed"])


def _data_change(old: Row, new: Row) -> ScoreChange | None:
    if pd.notna(old["data_digest"]) and pd.notna(new["data_digest"]):
        differs = old["data_digest"] != new["data_digest"]
    else:
        differs = _size(new) != _size(old)
    kind = ChangeKind.ARCHIVE_CORRECTED if old["archived"] else ChangeKind.DATA_CHANGED
    return ScoreChange(kind, _size(old), _size(new)) if differs else None


def _method_change(old: Row, new: Row) -> ScoreChange | None:
    if old["method"] == new["method"]:
        return None
    if legacy_v1.is_followed_by(old["method"], new["method"]):
        difference = legacy_v1.method_change(old, new)
    else:
        difference = f"it was scored by '{old['method']}', and now by '{new['method']}'"
    return ScoreChange(ChangeKind.METHOD_CHANGED, subject=difference) if difference else None


def _moved_statistics(old: Row, new: Row, tolerance: float) -> list[ScoreChange]:
    """The statistics that moved by more than they could if each value moved by ``tolerance`` of itself."""
    kind = leading_kind(old["quantity"])
    largest_value = 100.0 if kind == "percent" else np.nanmax([new["largest_value"], old["largest_value"], 0.0])
    allowed = max(tolerance, _ROUNDING) * (largest_value + old[f"max_{kind}"])
    changes = []
    for name in (f"{measure}_{kind}" for measure in ("aad", "rms", "max")):
        if abs(new[name] - old[name]) > allowed:
            direction = ChangeKind.STATISTIC_ROSE if new[name] > old[name] else ChangeKind.STATISTIC_FELL
            changes.append(ScoreChange(direction, old[name], new[name], name))
    return changes


def _lost_coverage(old: Row, new: Row) -> list[ScoreChange]:
    changes = []
    if new["n"] < old["n"]:
        changes.append(ScoreChange(ChangeKind.COVERAGE_FELL, old["n"], new["n"]))
    if new["n_failed"] > old["n_failed"]:
        changes.append(ScoreChange(ChangeKind.FAILURES_ROSE, old["n_failed"], new["n_failed"]))
    return changes


def _further_from_data(old: Row, new: Row, moved: list[ScoreChange]) -> list[ScoreChange]:
    changes = [change for change in moved if change.kind is ChangeKind.STATISTIC_ROSE]
    is_noise = not moved and new["aad_absolute"] != old["aad_absolute"]  # it can take a point across its tolerance
    before, after = old["within_tolerance"], new["within_tolerance"]
    if after < before - _ROUNDING and not is_noise:
        changes.append(ScoreChange(ChangeKind.SHARE_FELL, 100 * before, 100 * after, str(new["n_with_tolerance"])))
    return changes


def _judge_missing(old: Row) -> Judgement:
    if old["archived"] and (old["dataset"], old["quantity"]) not in _archived_pairs():
        return BaselineStatus.not_comparable, [ScoreChange(ChangeKind.DATASET_RETIRED)]
    return BaselineStatus.worse, [ScoreChange(ChangeKind.MISSING)]


def _judge(old: Row, new: Row, tolerance: float, improvement: ScoreChange | None) -> Judgement:
    moved = _moved_statistics(old, new, tolerance)
    lost, further = _lost_coverage(old, new), _further_from_data(old, new, moved)
    if not (moved or lost or further) and new["n"] == old["n"]:
        return BaselineStatus.same, []
    was_tried = _size(new) > 0
    if was_tried and (not_the_models := _data_change(old, new) or _method_change(old, new)):
        return BaselineStatus.not_comparable, [not_the_models]
    if lost:
        return BaselineStatus.worse, lost + further
    if new["n"] > old["n"]:
        return BaselineStatus.not_comparable, [ScoreChange(ChangeKind.MORE_POINTS, old["n"], new["n"])]
    if not further:
        return BaselineStatus.changed, moved[:1]
    return (BaselineStatus.changed, [further[0], improvement]) if improvement else (BaselineStatus.worse, further)


def _by_pair(frame: pd.DataFrame) -> dict[Key, Row]:
    """Of several rows for one pair, the last."""
    return {tuple(str(row[key]) for key in KEYS): row for row in frame.to_dict("records")}


def _scored_pairs(frame: pd.DataFrame) -> dict[Key, Row]:
    return _by_pair(frame[frame["n"] > 0])


def judge_pairs(
    baseline: pd.DataFrame, scores: pd.DataFrame, tolerance: float, excuses: Mapping[Key, ScoreChange] | None = None
) -> list[BaselineFinding]:
    """A finding for each pair that is scored in either. ``excuses`` say why a pair may lie further from its data."""
    earlier, current = _scored_pairs(legacy_v1.upgraded(baseline)), _by_pair(legacy_v1.upgraded(scores))
    findings = []
    for pair, old in earlier.items():
        new = current.get(pair)
        status, changes = _judge(old, new, tolerance, (excuses or {}).get(pair)) if new else _judge_missing(old)
        compared = new["n"] if new and status is not BaselineStatus.not_comparable else 0
        findings.append(BaselineFinding(pair[0], pair[1], pair[2], status, tuple(changes), compared))
    added = [pair for pair, row in current.items() if row["n"] and pair not in earlier]
    return findings + [BaselineFinding(pair[0], pair[1], pair[2], BaselineStatus.new) for pair in added]


def _improved_models(on_grid: Sequence[BaselineFinding], *movements: Movement) -> set[str]:
    """The models that have one of these movements on the grid, and nothing worse there."""
    regressed = {finding.formulation for finding in on_grid if finding.status is BaselineStatus.worse}
    return {finding.formulation for finding in on_grid if finding.kinds.intersection(movements)} - regressed


def _earlier_distance(old_score: Row, row: Row, stored: Mapping[Key, float]) -> float:
    """How far the model was from a standard on the points of a pair.

    A baseline that lacks this figure still bounds it: it was at least the difference between the two AADs.
    """
    at_least = abs(old_score[f"aad_{leading_kind(row['quantity'])}"] - row["bound"])
    return float(stored.get(tuple(row[key] for key in (*KEYS, "standard")), at_least))


def nearer_the_standard(
    baseline: pd.DataFrame, then: pd.DataFrame, now: pd.DataFrame, on_grid: Sequence[BaselineFinding]
) -> dict[Key, ScoreChange]:
    """The pairs that may lie further from their data, because the model has come nearer to a standard.

    Args:
        baseline: The earlier scores.
        then: The model's earlier distances from the standards, from `standards_beside`.
        now: Its present ones. For each pair, the standard that is now nearest counts.
        on_grid: The findings of the grid.
    """
    earlier = _scored_pairs(baseline)
    stored = {tuple(row[:-1]): row[-1] for row in then[[*KEYS, "standard", "distance"]].to_numpy()}
    nearer_on_grid = _improved_models(on_grid, Movement.NOW_MEETS, Movement.NEARER)
    meets_historic = _improved_models(on_grid, Movement.MEETS_HISTORIC)
    nearest_standards = _by_pair(now.sort_values("distance", ascending=False))

    excuses = {}
    for pair in nearest_standards.keys() & earlier.keys():
        row = nearest_standards[pair]
        before, after = _earlier_distance(earlier[pair], row, stored), row["distance"]
        if after < _CLEARLY_NEARER * before:
            excuses[pair] = ScoreChange(ChangeKind.NEARER_ON_DATA, before, after, row["standard"])
        elif row["formulation"] in nearer_on_grid and after < _BLUR * before:
            excuses[pair] = ScoreChange(ChangeKind.NEARER_ON_GRID)
        elif row["formulation"] in meets_historic:
            excuses[pair] = ScoreChange(ChangeKind.MEETS_HISTORIC)
    return excuses
