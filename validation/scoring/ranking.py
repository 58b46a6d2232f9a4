"""Ranks formulations on the points that they all cover, with a seeded bootstrap interval."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rahmentafel import archive
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.errors import require_known

from ..common.observations import column
from .statistics import group_labels, group_numbers, group_positions, leading_kind, leading_unit

LEAST_COVERAGE = 0.5
"""A formulation that covers less of the points is not ranked: it would leave too few common points for all."""
FEWEST_POINTS = 5
"""Of the common points, so many must lie at different states."""
_RESAMPLES, _MOST_STATES = 1000, 2000
_PERCENTILES = (2.5, 97.5)
"""The ends of the 95 % interval."""
_COLUMNS = ["formulation", "rank", "aad", "low", "high", "unit", "n", "tied_with_best", "fitted", "outcome", "n_states"]
_STATE = ["temperature", "pressure", "density", "phase", "quality"]
_ADDRESS = ["source", "line", "field"]


class _Entries(NamedTuple):
    """Residuals as arrays. Points, states and formulations are numbered."""

    point: Indices
    state: Indices
    formulation: Indices
    percent: Floats
    absolute: Floats
    fitted: Mask

    def take(self, at: Indices) -> "_Entries":
        return _Entries._make(values[at] for values in self)


def _times_drawn(size: int, random: np.random.Generator) -> Floats:
    """For each resample of ``size`` states, how often it holds each of them."""
    drawn = random.integers(size, size=(_RESAMPLES, size))
    cells = drawn + size * np.arange(_RESAMPLES)[:, None]
    return np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(np.float64)


def resampled_means(values: Floats, states: Indices, seed: int) -> Floats:
    """The means of each column, a row for each resample of whole states. Very many states are first pooled."""
    random = np.random.default_rng(seed)
    if states.max() >= _MOST_STATES:
        states = random.permutation(states.max() + 1)[states] % _MOST_STATES
    points_by_state = np.bincount(states)
    sums_by_state = np.column_stack([np.bincount(states, one) for one in values.T])
    times = _times_drawn(points_by_state.size, random)
    return np.asarray(times @ sums_by_state / (times @ points_by_state)[:, None])


def _places(sizes: Floats, states: Indices, seed: int) -> list[dict[str, Any]]:
    """The rank and the interval of each column of absolute deviations."""
    aad = sizes.mean(axis=0)
    behind_best = sizes - sizes[:, [aad.argmin()]]
    resampled = resampled_means(np.hstack([sizes, behind_best]), states, seed)
    lower, upper = np.percentile(resampled, _PERCENTILES, axis=0)
    least_behind = lower[aad.size :]
    return [
        {
            "rank": 1 + np.count_nonzero(aad < aad[i]),
            "aad": aad[i],
            "low": lower[i],
            "high": upper[i],
            "tied_with_best": bool(least_behind[i] <= 0),
        }
        for i in range(aad.size)
    ]


def _why_unranked(coverage: float) -> str:
    return f"fewer than {FEWEST_POINTS} common points" if coverage >= LEAST_COVERAGE else f"covers {coverage:.0%}"


def _rank_group(entries: _Entries, ids: Sequence[str], quantity: str, seed: int) -> list[dict[str, Any]]:
    unit, unit_size = leading_unit(quantity)
    _, first_entries, row_of = np.unique(entries.point, return_index=True, return_inverse=True)
    present, column_of = np.unique(entries.formulation, return_inverse=True)
    sizes = np.full((first_entries.size, present.size), np.nan)
    sizes[row_of, column_of] = np.abs(getattr(entries, leading_kind(quantity))) / unit_size

    coverage = np.isfinite(sizes).mean(axis=0)
    fitted = np.bincount(column_of, entries.fitted) > 0
    unranked = {"unit": unit, "n": 0, "n_states": 0, "tied_with_best": False}
    rows = [
        unranked | {"formulation": ids[number], "fitted": is_fitted, "outcome": _why_unranked(share)}
        for number, is_fitted, share in zip(present, fitted, coverage, strict=True)
    ]

    rivals = np.flatnonzero(coverage >= LEAST_COVERAGE)
    is_common = np.isfinite(sizes[:, rivals]).all(axis=1)
    states, distinct_states = pd.factorize(entries.state[first_entries[is_common]])
    if rivals.size and distinct_states.size >= FEWEST_POINTS:
        counts = {"n": states.size, "n_states": distinct_states.size, "outcome": "ranked"}
        for rival, place in zip(rivals, _places(sizes[is_common][:, rivals], states, seed), strict=True):
            rows[rival] |= place | counts
    return sorted(rows, key=lambda row: (row.get("rank", np.inf), row["formulation"]))


def _repeated(residuals: pd.DataFrame, groups: Indices) -> Mask:
    """Which residuals repeat a cell that is in their group too."""
    repeating = residuals["repeats"].notna().to_numpy()
    if not repeating.any():
        return repeating
    cited_sources = residuals["repeats"][repeating].str.rsplit(":", n=2).str[0].unique()
    may_be_cited = residuals["source"].isin(cited_sources).to_numpy()
    cells = residuals.loc[may_be_cited, _ADDRESS].astype(str)
    addresses = set(
        zip(groups[may_be_cited], cells["source"] + ":" + cells["line"] + ":" + cells["field"], strict=True)
    )
    repeated = np.zeros(groups.size, bool)
    repeated[repeating] = [
        cited in addresses for cited in zip(groups[repeating], residuals["repeats"][repeating], strict=True)
    ]
    return repeated


def _eligible(residuals: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The residuals of measured and evaluated values, with only the columns that a ranking needs."""
    datasets = archive.catalog()
    too_rough = residuals["dataset"].isin(datasets.loc[~datasets["ranked"], "id"])
    needed = [*keys, *_STATE, *_ADDRESS, "repeats", "point", "formulation", "deviation", "deviation_percent", "fitted"]
    chosen = (residuals["evidence"] != "computed") & ~too_rough
    return residuals.loc[chosen, residuals.columns.intersection(needed)].dropna(subset=keys)


def rank(residuals: pd.DataFrame, by: Sequence[str], seed: int) -> pd.DataFrame:
    """See `Result.ranking`."""
    keys = list(dict.fromkeys(["fluid", "quantity", *(require_known("column", key, residuals.columns) for key in by)]))
    eligible = _eligible(residuals, keys)
    groups = group_numbers(eligible, keys)
    formulation, ids = pd.factorize(eligible["formulation"])
    entries = _Entries(
        point=eligible["point"].to_numpy(),
        state=group_numbers(eligible, [name for name in _STATE if name in eligible]),
        formulation=formulation,
        percent=column(eligible, "deviation_percent"),
        absolute=column(eligible, "deviation"),
        fitted=eligible["fitted"].to_numpy(bool),
    )
    labels, names = group_labels(eligible, keys, groups).to_dict("records"), ids.tolist()
    counted = np.flatnonzero(~_repeated(eligible, groups))
    rows = []
    for group, at in sorted(group_positions(pd.DataFrame({"group": groups[counted]}), ["group"]).items()):
        label = labels[group]
        rows += [label | row for row in _rank_group(entries.take(counted[at]), names, label["quantity"], seed)]
    return pd.DataFrame(rows, columns=[*keys, *_COLUMNS]).astype({"rank": "Int64"})
