"""The statistics of a set of residuals. A deviation is formulation minus data, over data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.schemas import UNIT_SYSTEMS, find_unit
from rahmentafel.schemas.arrays import Floats, Indices, Mask

from ..common.difference import reads_in_percent
from ..common.observations import column

MEASURES = ("bias", "aad", "rms", "max")
COUNTS = ("n", "n_out_of_range", "n_failed", "n_with_tolerance")
STATISTICS = (*(f"{measure}_{kind}" for kind in ("percent", "absolute") for measure in MEASURES), "within_tolerance")
FURTHER = ("n_with_uncertainty", "rms_over_uncertainty")
"""Figures that a baseline of format version 1 lacks."""


class _Groups:
    """Sums and means over points that are numbered by their group."""

    def __init__(self, codes: Indices, size: int, weights: Floats | None) -> None:
        self.codes, self.size, self.weights = codes, size, weights

    def where(self, chosen: Mask) -> "_Groups":
        if chosen.all():
            return self
        return _Groups(self.codes[chosen], self.size, None if self.weights is None else self.weights[chosen])

    def count(self, chosen: Mask) -> Indices:
        if self.size == 1:
            return np.array([np.count_nonzero(chosen)])
        return np.bincount(self.codes[chosen], minlength=self.size)

    def _sum(self, values: Floats) -> Floats:
        sums = values.sum(keepdims=True) if self.size == 1 else np.bincount(self.codes, values, self.size)
        return np.asarray(sums, np.float64)

    def mean(self, values: Floats) -> Floats:
        if self.weights is None:
            totals = np.bincount(self.codes, minlength=self.size) if self.size > 1 else np.array([values.size])
            return self._sum(values) / np.where(totals > 0, totals, np.nan)
        weights = np.where((self._sum(self.weights) == 0)[self.codes], 1.0, self.weights)
        return self._sum(values * weights) / np.where(self._sum(weights) > 0, self._sum(weights), np.nan)

    def measures(self, deviations: Floats) -> dict[str, Floats]:
        """The bias, the mean size, the root mean square and the largest size of the finite deviations."""
        finite = np.isfinite(deviations)
        groups, signed = self.where(finite), deviations[finite]
        sizes, largest = np.abs(signed), np.full(self.size, -np.inf)
        np.maximum.at(largest, groups.codes, sizes)
        return {
            "bias": groups.mean(signed),
            "aad": groups.mean(sizes),
            "rms": np.sqrt(groups.mean(signed**2)),
            "max": np.where(largest < 0, np.nan, largest),
        }


def summarise_groups(residuals: pd.DataFrame, codes: Indices, size: int, weights: Floats | None = None) -> pd.DataFrame:
    """Counts and statistics for each of ``size`` groups. ``codes`` assign the points, and ``weights`` the means."""
    groups = _Groups(codes, size, weights)
    deviation, tolerance = column(residuals, "deviation"), column(residuals, "tolerance")
    scored, failed = ((residuals["outcome"] == name).to_numpy() for name in ("scored", "failed"))
    judged = scored & np.isfinite(tolerance)
    ratio = np.full(codes.size, np.nan)
    if "deviation_over_uncertainty" in residuals:
        ratio = column(residuals, "deviation_over_uncertainty")
    rated = np.isfinite(ratio)

    summary: dict[str, Any] = {
        "n": groups.count(scored),
        "n_out_of_range": groups.count(~scored & ~failed),
        "n_failed": groups.count(failed),
        "n_with_tolerance": groups.count(judged),
    }
    for kind, values in (("percent", column(residuals, "deviation_percent")), ("absolute", deviation)):
        summary |= {f"{measure}_{kind}": figures for measure, figures in groups.measures(values).items()}
    inside = np.abs(deviation[judged]) <= tolerance[judged]
    summary["within_tolerance"] = groups.where(judged).mean(inside.astype(np.float64))
    summary["n_with_uncertainty"] = groups.count(rated)
    summary["rms_over_uncertainty"] = np.sqrt(groups.where(rated).mean(ratio[rated] ** 2))
    return pd.DataFrame(summary)


def summarise(residuals: pd.DataFrame, weights: Floats | None = None) -> dict[str, float]:
    """Counts of all points, and statistics of those that were scored. ``weights`` apply to the means."""
    (row,) = summarise_groups(residuals, np.zeros(len(residuals), np.intp), 1, weights).to_dict("records")
    return {str(name): figure for name, figure in row.items()}


def group_numbers(frame: pd.DataFrame, keys: Sequence[str]) -> Indices:
    """Number the rows by their combination of the key columns, in the order in which these occur."""
    return np.asarray(frame.groupby(list(keys), sort=False, observed=True, dropna=False).ngroup(), np.intp)


def breakdown(residuals: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """The statistics for each combination of the key columns, in the order in which they occur."""
    labelled = residuals.dropna(subset=list(keys))
    codes = group_numbers(labelled, keys)
    labels = labelled[list(keys)].iloc[np.unique(codes, return_index=True)[1]].reset_index(drop=True)
    return labels.join(summarise_groups(labelled, codes, len(labels)))


def leading_kind(quantity: str) -> str:
    """``absolute`` for quantities whose zero is arbitrary or is crossed, else ``percent``."""
    return "percent" if reads_in_percent(quantity, in_table=False) else "absolute"


def leading_unit(quantity: str) -> tuple[str, float]:
    """The unit in which the leading deviations are shown, and its size in the unit in which they are stored."""
    if leading_kind(quantity) == "percent":
        return "%", 1.0
    unit = UNIT_SYSTEMS["engineering"][quantity]
    return unit, find_unit(unit, quantity).factor


def leading_figure(row: Any, measure: str) -> float:
    """A row's bias, aad, rms or max, in the leading unit."""
    return float(row[f"{measure}_{leading_kind(row['quantity'])}"]) / leading_unit(row["quantity"])[1]


def figure_text(value: float, *, signed: bool = False) -> str:
    """Three significant digits, without an exponent for ordinary sizes."""
    if not np.isfinite(value):
        return "–"
    sign = "+" if signed else ""
    return f"{value:{sign}.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:{sign}.3g}"


def tolerance_text(row: Any) -> str:
    """A row's share in tolerance, with the number of points that have a tolerance. Only all of them make 100 %.

    Examples:
        >>> tolerance_text({"within_tolerance": 0.998, "n_with_tolerance": 500})
        '99% of 500'
    """
    share = row["within_tolerance"]
    if not np.isfinite(share):
        return "–"
    return f"{share if share == 1 else min(share, 0.99):.0%} of {row['n_with_tolerance']}"


def readable(scores: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Scores as text, for a terminal or a page: the key columns, the counts and the leading deviations."""
    has_uncertainties = "n_with_uncertainty" in scores and scores["n_with_uncertainty"].any()
    rows = []
    for row in scores.to_dict("records"):
        text = {key.capitalize(): str(row[key]) for key in keys}
        text |= {"n": str(row["n"]), "Out": str(row["n_out_of_range"]), "Failed": str(row["n_failed"])}
        for label, measure in zip(("Bias", "AAD", "RMS", "Max"), MEASURES, strict=True):
            text[label] = figure_text(leading_figure(row, measure), signed=measure == "bias")
        text |= {"Unit": leading_unit(row["quantity"])[0], "In tol.": tolerance_text(row)}
        if has_uncertainties:
            text["RMS/u"] = figure_text(row["rms_over_uncertainty"])
        rows.append(text)
    return pd.DataFrame(rows)
