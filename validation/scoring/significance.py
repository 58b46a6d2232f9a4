"""Says whether the bias of a score is significant, and how it compares with the stated uncertainties."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.schemas.arrays import Floats, Mask

from ..common.difference import percent_of
from ..common.observations import COVERAGE_COLUMNS, column
from .provenance import equation_label
from .standard_uncertainty import standard_uncertainty
from .statistics import figure_text, leading_figure, leading_kind, leading_unit

LEVEL = 0.05
"""A bias is significant if scatter alone gives so large a one with less than this probability."""
_MOST_STATES = 20_000
"""The equation's mean uncertainty is taken from a regular sample of about so many points."""


@dataclass(frozen=True)
class Significance:
    """The test of one score's bias. Figures are in ``unit``, and ``str()`` gives them in words.

    Attributes:
        formulation: Its id.
        dataset: The data's name.
        quantity: A name of the vocabulary.
        n: The number of scored points.
        unit: Per cent, or the quantity's unit where deviations are shown in that.
        bias: The mean deviation.
        standard_error: That of the bias; NaN for a single point.
        p_value: Of Student's test, two-sided.
        n_with_uncertainty: The points that state an uncertainty.
        n_within: Those of them that lie within their combined uncertainty.
        n_without_coverage_factor: Those of them with an uncertainty whose k is not stated.
        data_uncertainty: The mean of their combined uncertainties.
        equation_uncertainty: The mean of the uncertainty that the formulation states at the points; NaN if none.
    """

    formulation: str
    dataset: str
    quantity: str
    n: int
    unit: str
    bias: float
    standard_error: float
    p_value: float
    n_with_uncertainty: int
    n_within: int
    n_without_coverage_factor: int
    data_uncertainty: float
    equation_uncertainty: float

    @property
    def significant(self) -> bool:
        """Whether the bias differs from zero at the 95 % level."""
        return self.p_value < LEVEL

    def __str__(self) -> str:
        return "\n  ".join([self._test(), *self._uncertainties()])

    def _size(self, figure: float, *, signed: bool = False) -> str:
        return f"{figure_text(figure, signed=signed)} {self.unit}"

    def _test(self) -> str:
        subject = (
            f"The bias of {equation_label(self.formulation, self.quantity)} is {self._size(self.bias, signed=True)}"
        )
        if np.isnan(self.p_value):
            return f"{subject}. One point cannot show whether that is significant."
        multiple = f"{abs(self.bias) / self.standard_error:.1f} standard errors, " if self.standard_error else ""
        return (
            f"{subject}, with a standard error of {self._size(self.standard_error)}.\n  "
            f"It is {'significant' if self.significant else 'not significant'} at the 95 % level "
            f"({multiple}{self.n} points)."
        )

    def _compared(self, whose: str, uncertainty: float) -> str:
        relation = "larger" if abs(self.bias) > uncertainty else "smaller"
        return f"The bias is {relation} than the mean uncertainty of {whose}, {self._size(uncertainty)}."

    def _uncertainties(self) -> list[str]:
        lines = []
        if self.n_with_uncertainty:
            unstated = self.n_without_coverage_factor
            level = f". {unstated} state no coverage factor, so k = 2 is assumed" if unstated else " (k = 2)"
            lines.append(
                f"{self.n_within} of {self.n_with_uncertainty} points lie within their combined uncertainty{level}."
            )
            lines.append(self._compared("the data", self.data_uncertainty))
        if np.isfinite(self.equation_uncertainty):
            lines.append(self._compared("the equation", self.equation_uncertainty))
        return lines


def _mean_size(points: pd.DataFrame, uncertainties: Floats, quantity: str) -> float:
    """The mean of the uncertainties that are known, in the leading unit."""
    if leading_kind(quantity) == "percent":
        uncertainties = np.abs(percent_of(uncertainties, column(points, "value")))
    known = uncertainties[np.isfinite(uncertainties)]
    return float(known.mean() / leading_unit(quantity)[1]) if known.size else np.nan


def without_coverage_factor(points: pd.DataFrame) -> Mask:
    """The points with an uncertainty whose coverage factor is not stated."""
    unstated = [(column(points, name) > 0) & np.isnan(column(points, k)) for name, k in COVERAGE_COLUMNS.items()]
    return np.asarray(np.any(unstated, axis=0))


def significance_of(score: Any, residuals: pd.DataFrame) -> Significance:
    """The test of one row of the scores, from the residuals of that row."""
    points, quantity = residuals[residuals["outcome"] == "scored"], score["quantity"]
    ratio = column(points, "deviation_over_uncertainty")
    sample = points.iloc[:: 1 + len(points) // _MOST_STATES]
    return Significance(
        formulation=score["formulation"],
        dataset=score["dataset"],
        quantity=quantity,
        n=len(points),
        unit=leading_unit(quantity)[0],
        bias=leading_figure(score, "bias"),
        standard_error=leading_figure(score, "bias_se"),
        p_value=score["bias_p_value"],
        n_with_uncertainty=score["n_with_uncertainty"],
        n_within=int(np.count_nonzero(np.abs(ratio) <= 1)),
        n_without_coverage_factor=int(np.count_nonzero(without_coverage_factor(points) & np.isfinite(ratio))),
        data_uncertainty=_mean_size(points, column(points, "uncertainty"), quantity),
        equation_uncertainty=_mean_size(sample, standard_uncertainty(sample, score["formulation"]), quantity),
    )
