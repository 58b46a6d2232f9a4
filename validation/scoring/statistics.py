"""The statistics of a set of residuals. A deviation is formulation minus data, over data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.schemas import FLUIDS, QUANTITIES, UNIT_SYSTEMS, find_unit
from rahmentafel.schemas.arrays import Floats, Indices, Mask

from ..common.difference import percent_of, reads_in_percent
from ..common.observations import column

MEASURES = ("bias", "aad", "rms", "max")
COUNTS = ("n", "n_out_of_range", "n_failed", "n_with_tolerance")
STATISTICS = (*(f"{measure}_{kind}" for kind in ("percent", "absolute") for measure in MEASURES), "within_tolerance")
FURTHER = ("n_with_uncertainty", "rms_over_uncertainty")
"""Figures that a baseline of format version 1 lacks."""
LATEST = ("bias_se_percent", "bias_se_absolute", "within_uncertainty", "n_extrapolated")
"""Figures that came with release 0.3. They stand after all columns of the earlier releases."""

_MOLAR_GAS_CONSTANT = 8.314462618
NEAR_ZERO = 1e-3
"""The share of its natural size below which a value counts as zero. It is 0.3 kJ/kg for an energy of water."""


def natural_size(fluid: str, quantity: str) -> float:
    """The size of a quantity that can be zero, formed from the gas constant and the critical point. Else 0."""
    if QUANTITIES[quantity].positive:
        return 0.0
    constants = FLUIDS[fluid]
    R, Tc, pc = _MOLAR_GAS_CONSTANT / constants.molar_mass, constants.critical_temperature, constants.critical_pressure
    sizes = {"J/kg": R * Tc, "J/(kg K)": R, "K/Pa": Tc / pc, "m³/kg": R * Tc / pc, "1/K": 1 / Tc}
    return sizes[QUANTITIES[quantity].unit]


def deviation_percent(deviation: Floats, value: Floats, size: Floats | float) -> Floats:
    """Deviations in per cent of their values; NaN where a value is near zero, as measured by its `natural_size`."""
    return np.where(np.abs(value) < NEAR_ZERO * size, np.nan, percent_of(deviation, value))


class _Groups:
    """Sums and means over points that are numbered by their group."""

    def __init__(self, codes: Indices, size: int, weights: Floats | None) -> None:
        self.codes, self.size, self.weights = codes, size, weights

    def where(self, chosen: Mask) -> "_Groups":
        if chosen.all():
            return self
        return _Groups(self.codes[chosen], self.size, None if self.weights is None else self.weights[chosen])

    def count(self, chosen: Mask | slice = slice(None)) -> Indices:
        return np.bincount(self.codes[chosen], minlength=self.size)

    def _sum(self, values: Floats) -> Floats:
        sums = values.sum(keepdims=True) if self.size == 1 else np.bincount(self.codes, values, self.size)
        return np.asarray(sums, np.float64)

    def mean(self, values: Floats) -> Floats:
        """NaN for an empty group. A group whose weights are all zero is weighted evenly."""
        with np.errstate(invalid="ignore"):
            if self.weights is None:
                return self._sum(values) / self.count()
            is_weightless = self._sum(self.weights) == 0
            weights = self.weights + is_weightless[self.codes]
            return self._sum(values * weights) / self._sum(weights)

    def standard_error(self, values: Floats, means: Floats) -> Floats:
        """Of the mean, s/√n. One point has none, and neither have weighted points, which are a grid and no sample."""
        if self.weights is not None:
            return np.full(self.size, np.nan)
        with np.errstate(invalid="ignore"):
            return np.sqrt(self.mean((values - means[self.codes]) ** 2) / (self.count() - 1))

    def measures(self, deviations: Floats) -> dict[str, Floats]:
        """The `MEASURES` of the finite deviations, and the standard error of their bias."""
        finite = np.isfinite(deviations)
        groups, signed = self.where(finite), deviations[finite]
        sizes, largest = np.abs(signed), np.full(self.size, -np.inf)
        np.maximum.at(largest, groups.codes, sizes)
        bias = groups.mean(signed)
        return {
            "bias": bias,
            "aad": groups.mean(sizes),
            "rms": np.sqrt(groups.mean(signed**2)),
            "max": np.where(np.isinf(largest), np.nan, largest),
            "bias_se": groups.standard_error(signed, bias),
        }

    def share_within(self, deviations: Floats, limits: Floats) -> Floats:
        """The share of the deviations that lie within their limit, among those that have one."""
        judged = np.isfinite(deviations) & np.isfinite(limits)
        inside = np.abs(deviations[judged]) <= limits[judged]
        return self.where(judged).mean(inside.astype(np.float64))


def _optional(residuals: pd.DataFrame, name: str) -> Floats:
    """A column that the residuals of a score have, and those of a comparison lack."""
    return column(residuals, name) if name in residuals else np.full(len(residuals), np.nan)


def summarise_groups(residuals: pd.DataFrame, codes: Indices, size: int, weights: Floats | None = None) -> pd.DataFrame:
    """Counts and statistics for each of ``size`` groups. ``codes`` assign the points, and ``weights`` the means."""
    groups = _Groups(codes, size, weights)
    deviation, tolerance = column(residuals, "deviation"), column(residuals, "tolerance")
    scored, failed = ((residuals["outcome"] == name).to_numpy() for name in ("scored", "failed"))
    ratio = _optional(residuals, "deviation_over_uncertainty")
    has_ratio = np.isfinite(ratio)

    summary: dict[str, Any] = {
        "n": groups.count(scored),
        "n_out_of_range": groups.count(~scored & ~failed),
        "n_failed": groups.count(failed),
        "n_extrapolated": groups.count(_optional(residuals, "extrapolated") == 1),
        "n_with_tolerance": groups.count(scored & np.isfinite(tolerance)),
        "within_tolerance": groups.share_within(deviation, tolerance),
        "n_with_uncertainty": groups.count(has_ratio),
        "within_uncertainty": groups.share_within(ratio, np.ones(ratio.size)),
        "rms_over_uncertainty": np.sqrt(groups.where(has_ratio).mean(ratio[has_ratio] ** 2)),
    }
    for kind, values in (("percent", column(residuals, "deviation_percent")), ("absolute", deviation)):
        summary |= {f"{measure}_{kind}": figures for measure, figures in groups.measures(values).items()}
    return pd.DataFrame({name: summary[name] for name in (*COUNTS, *STATISTICS, *FURTHER, *LATEST)})


def summarise(residuals: pd.DataFrame, weights: Floats | None = None) -> dict[str, float]:
    """Counts of all points, and statistics of those that were scored. ``weights`` apply to the means."""
    (row,) = summarise_groups(residuals, np.zeros(len(residuals), np.intp), 1, weights).to_dict("records")
    return {str(name): figure for name, figure in row.items()}


def group_numbers(frame: pd.DataFrame, keys: Sequence[str]) -> Indices:
    """Number the rows by their combination of the key columns, in the order in which these occur."""
    return np.asarray(frame.groupby(list(keys), sort=False, observed=True, dropna=False).ngroup(), np.intp)


def group_labels(frame: pd.DataFrame, keys: Sequence[str], codes: Indices) -> pd.DataFrame:
    """The key columns of each group of `group_numbers`."""
    _, first_rows = np.unique(codes, return_index=True)
    return frame[list(keys)].iloc[first_rows].reset_index(drop=True)


def group_positions(frame: pd.DataFrame, keys: Sequence[str]) -> dict[Any, Indices]:
    """The positions of the rows of each combination of the key columns. A single key is no tuple."""
    groups: dict[Any, Any] = frame.groupby(list(keys) if len(keys) > 1 else keys[0], sort=False).indices
    return groups


def breakdown(residuals: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """The statistics for each combination of the key columns, in the order in which they occur."""
    labelled = residuals.dropna(subset=list(keys))
    codes = group_numbers(labelled, keys)
    labels = group_labels(labelled, keys, codes)
    return labels.join(summarise_groups(labelled, codes, len(labels)))


def student_p_value(t: float, freedom: int) -> float:
    """The probability that Student's t exceeds this size, with either sign.

    It is the finite series in cos θ for whole degrees of freedom, since importing scipy would take longer than
    scoring a small file. Its absolute error is below 1e-10.
    """
    angle = np.arctan(abs(t) / np.sqrt(freedom))
    is_odd = freedom % 2
    divisors = np.arange(2 + is_odd, freedom, 2)
    terms = np.cumprod((divisors - 1) / divisors * np.cos(angle) ** 2)
    series = np.sin(angle) * (1 + terms.sum())
    if is_odd:
        series = 2 / np.pi * (angle + (freedom > 1) * np.cos(angle) * series)
    return float(max(1 - series, 0.0))


def bias_p_value(row: Any) -> float:
    """The probability that scatter alone gives a row so large a bias, in its leading unit. NaN for a single point."""
    bias, error = leading_figure(row, "bias"), leading_figure(row, "bias_se")
    if np.isnan(error):
        return np.nan
    return student_p_value(bias / error, int(row["n"]) - 1) if error else float(bias == 0)


def leading_kind(quantity: str) -> str:
    """``absolute`` for quantities that have a reference state or change their sign, else ``percent``."""
    return "percent" if reads_in_percent(quantity, in_table=False) else "absolute"


def leading_unit(quantity: str) -> tuple[str, float]:
    """The unit in which the leading deviations are shown, and its size in the unit in which they are stored."""
    if leading_kind(quantity) == "percent":
        return "%", 1.0
    unit = UNIT_SYSTEMS["engineering"][quantity]
    return unit, find_unit(unit, quantity).factor


def leading_figure(row: Any, measure: str) -> float:
    """A row's bias, bias_se, aad, rms or max, in the leading unit."""
    return float(row[f"{measure}_{leading_kind(row['quantity'])}"]) / leading_unit(row["quantity"])[1]


OUT_OF_RANGE, IN_TOLERANCE, IN_UNCERTAINTY = "Out of range", "In tolerance", "In uncertainty"
"""Headings of `readable`."""


def figure_text(value: float, *, signed: bool = False) -> str:
    """Three significant digits, without an exponent for ordinary sizes."""
    if not np.isfinite(value):
        return "–"
    sign = "+" if signed else ""
    return f"{value:{sign}.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:{sign}.3g}"


def share_text(share: float, count: int) -> str:
    """A share with the number of points behind it. Only all of them make 100 %.

    Examples:
        >>> share_text(0.998, 500)
        '99% of 500'
    """
    if not np.isfinite(share):
        return "–"
    return f"{share if share == 1 else min(share, 0.99):.0%} of {count}"


def tolerance_text(row: Any) -> str:
    """A row's share in tolerance, with the number of points that have a tolerance."""
    return share_text(row["within_tolerance"], row["n_with_tolerance"])


def readable(scores: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Scores as text, for a terminal or a page: the key columns, the counts and the leading deviations."""
    has_uncertainties = "n_with_uncertainty" in scores and scores["n_with_uncertainty"].any()
    rows = []
    for row in scores.to_dict("records"):
        text = {key.capitalize(): str(row[key]) for key in keys}
        text |= {"n": str(row["n"]), OUT_OF_RANGE: str(row["n_out_of_range"]), "Failed": str(row["n_failed"])}
        for label, measure in zip(("Bias", "AAD", "RMS", "Max"), MEASURES, strict=True):
            text[label] = figure_text(leading_figure(row, measure), signed=measure == "bias")
        text |= {"Unit": leading_unit(row["quantity"])[0], IN_TOLERANCE: tolerance_text(row)}
        if has_uncertainties:
            text["RMS/u"] = figure_text(row["rms_over_uncertainty"])
            text[IN_UNCERTAINTY] = share_text(row.get("within_uncertainty", np.nan), row["n_with_uncertainty"])
        rows.append(text)
    return pd.DataFrame(rows)
