"""Holds the score of each pair against that of a baseline."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import pandas as pd

from rahmentafel import archive

from ..scoring.statistics import leading_kind
from . import legacy_v1 as version_1
from .findings import AGREES_WITH, TOWARDS, BaselineFinding, BaselineStatus, from_to

KEYS = ["formulation", "dataset", "quantity"]
Row = dict[Any, Any]
Key = tuple[str, ...]


@cache
def _archived_pairs() -> set[tuple[str, str]]:
    observations = archive.observations()
    return set(zip(observations["dataset"], observations["quantity"], strict=True))


def _size(row: Row) -> int:
    return int(row["n"] + row["n_out_of_range"] + row["n_failed"])


def _data_change(old: Row, new: Row) -> str | None:
    if pd.notna(old["data_digest"]) and pd.notna(new["data_digest"]):
        differs = old["data_digest"] != new["data_digest"]
    else:
        differs = _size(new) not in (0, _size(old))
    if not differs or not _size(new):
        return None
    whose = "the archive's data has been corrected" if old["archived"] else "the data has changed"
    return whose + (f" ({_size(old)} points, now {_size(new)})" if _size(old) != _size(new) else "")


def _method_change(old: Row, new: Row) -> str | None:
    if old["method"] == new["method"] or not _size(new):
        return None
    if old["method"] == version_1.METHOD and new["method"].partition(";")[0] == "revision 2":
        return version_1.method_change(old, new)
    return f"it was scored by '{old['method']}', and now by '{new['method']}'"


def _moved_statistics(old: Row, new: Row, tolerance: float) -> list[str]:
    """The statistics that moved by more than they could if each value moved by ``tolerance`` of itself."""
    kind = leading_kind(old["quantity"])
    largest = 100.0 if kind == "percent" else pd.Series([new["largest_value"], old["largest_value"], 0.0]).max()
    allowed = max(tolerance, 1e-13) * (largest + old[f"max_{kind}"])
    names = (f"{measure}_{kind}" for measure in ("aad", "rms", "max"))
    return [name for name in names if abs(new[name] - old[name]) > allowed]


def _lost_coverage(old: Row, new: Row) -> list[str]:
    faults = []
    if new["n"] < old["n"]:
        faults.append(f"coverage fell from {old['n']} to {new['n']} points")
    if new["n_failed"] > old["n_failed"]:
        faults.append(f"failed points rose from {old['n_failed']} to {new['n_failed']}")
    return faults


def _risen(old: Row, new: Row, moved: list[str]) -> list[str]:
    faults = [f"{name} rose {from_to(old[name], new[name])}" for name in moved if new[name] > old[name]]
    is_noise = not moved and new["aad_absolute"] != old["aad_absolute"]
    if new["within_tolerance"] < old["within_tolerance"] - 1e-12 and not is_noise:
        shares = from_to(100 * old["within_tolerance"], 100 * new["within_tolerance"])
        faults.append(f"the share in tolerance fell {shares} % of {new['n_with_tolerance']} points")
    return faults


def _judge(old: Row, new: Row | None, tolerance: float, excuse: str | None) -> tuple[BaselineStatus, str]:
    if new is None:
        if old["archived"] and (old["dataset"], old["quantity"]) not in _archived_pairs():
            return BaselineStatus.not_comparable, "the archive no longer scores this dataset under this id"
        return BaselineStatus.worse, "it is missing from this run"
    moved = _moved_statistics(old, new, tolerance)
    lost, risen = _lost_coverage(old, new), _risen(old, new, moved)
    if not (moved or lost or risen) and new["n"] == old["n"]:
        return BaselineStatus.same, ""
    if ours := _data_change(old, new) or _method_change(old, new):
        return BaselineStatus.not_comparable, ours
    if lost:
        return BaselineStatus.worse, "; ".join(lost + risen)
    if new["n"] > old["n"]:
        return BaselineStatus.not_comparable, f"it is scored on {new['n']} points, and was on {old['n']}"
    if not risen:
        return BaselineStatus.changed, f"{moved[0]} fell {from_to(old[moved[0]], new[moved[0]])}"
    return (BaselineStatus.changed, f"{risen[0]}, but {excuse}") if excuse else (BaselineStatus.worse, "; ".join(risen))


def _by_pair(frame: pd.DataFrame) -> dict[Key, Row]:
    return {tuple(str(row[key]) for key in KEYS): row for row in frame.to_dict("records")}


def judge_pairs(
    baseline: pd.DataFrame, scores: pd.DataFrame, tolerance: float, excuses: dict[Key, str] | None = None
) -> list[BaselineFinding]:
    """A finding for each pair that is scored in either. ``excuses`` say why a pair may lie further from its data."""
    earlier, current = _by_pair(version_1.upgraded(baseline)), _by_pair(version_1.upgraded(scores))
    findings = []
    for pair in earlier | current:
        old, new = earlier.get(pair), current.get(pair)
        if old and old["n"]:
            status, change = _judge(old, new, tolerance, (excuses or {}).get(pair))
            compared = new["n"] if new and status is not BaselineStatus.not_comparable else 0
            findings.append(BaselineFinding(pair[0], pair[1], pair[2], status, change, compared))
        elif new and new["n"]:
            findings.append(BaselineFinding(pair[0], pair[1], pair[2], BaselineStatus.new))
    return findings


def nearer_the_standard(
    baseline: pd.DataFrame, then: pd.DataFrame, now: pd.DataFrame, on_grid: Sequence[BaselineFinding]
) -> dict[Key, str]:
    """Why a pair may lie further from its data: the model has come nearer to the standard that it now follows best.

    ``then`` and ``now`` are from `standards_beside`. A baseline without them still bounds the old distance: it was at
    least the difference between the model's AAD and the standard's.
    """
    earlier = _by_pair(baseline)
    distances = {tuple(row[:4]): row[4] for row in then[[*KEYS, "standard", "distance"]].to_numpy()}
    spoilt = {finding.formulation for finding in on_grid if finding.status is BaselineStatus.worse}
    nearer, mended = (
        {f.formulation for f in on_grid if words in f.change} - spoilt for words in (TOWARDS, AGREES_WITH)
    )
    excuses = {}
    for pair, row in _by_pair(now.sort_values("distance", ascending=False)).items():
        if pair not in earlier:
            continue
        at_least = abs(earlier[pair][f"aad_{leading_kind(pair[2])}"] - row["bound"])
        before = distances.get((*pair, row["standard"]), at_least)
        if row["distance"] < before * (1 - 1e-6):
            excuses[pair] = f"the model moved towards {row['standard']} there"
        elif pair[0] in nearer and row["distance"] < 2 * before:  # our searches blur a small change at these points
            excuses[pair] = "the model moved towards the standard on the grid"
        elif pair[0] in mended:
            excuses[pair] = "the model has come to agree with a historic formulation"
    return excuses
