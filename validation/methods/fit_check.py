"""Compares a fitted equation with the data that it was fitted to."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.props.canonical import CanonicalEquation
from rahmentafel.schemas.vocabulary import USABLE_STATUSES

from ..common.observations import complete
from ..scoring.statistics import figure_text, leading_figure, leading_kind, leading_unit, natural_size
from .isochores import enters_fit

LARGEST_RMS_PERCENT = 1.0
"""Our limit for data without uncertainties. The 1973 equation is reported to meet its gas pressures within 0.7 %."""


class FitProblem(StrEnum):
    NOT_USED = auto()
    NO_VALUE = auto()
    """The equation is out of range or has no value at some of the data."""
    BEYOND_UNCERTAINTY = auto()
    LARGE_DEVIATION = auto()


@dataclass(frozen=True)
class FitWarning:
    """One way in which a fit misses its data. ``str()`` gives it in words.

    Attributes:
        kind: What is wrong.
        dataset: The data's name.
        quantity: A name of the vocabulary.
        count: The number of values that it concerns.
        total: The number of values of this quantity in the dataset.
        size: The RMS of deviation over uncertainty, or else the RMS deviation in the unit of the printed scores.
    """

    kind: FitProblem
    dataset: str
    quantity: str
    count: int
    total: int
    size: float = np.nan

    def __str__(self) -> str:
        return f"{self.dataset}, {self.quantity}: {self._finding()}"

    def _finding(self) -> str:
        values = f"{self.count} of {self.total} values"
        match self.kind:
            case FitProblem.NOT_USED:
                return (
                    f"{values} were not used in the fit. It uses pressures, densities, enthalpies and cv. It uses a "
                    "vapour pressure and the two saturated densities only if all three are given at one temperature."
                )
            case FitProblem.NO_VALUE:
                return (
                    f"the equation cannot compute {values}. It is valid only between the extremes of the states "
                    "that were used, and only where its surface is stable."
                )
            case FitProblem.BEYOND_UNCERTAINTY:
                return (
                    f"the equation misses {values} by more than their uncertainty. RMS/u is {figure_text(self.size)}."
                )
            case FitProblem.LARGE_DEVIATION:
                rms = f"{figure_text(self.size)} {leading_unit(self.quantity)[0]}"
                return f"the equation misses the values by {rms} (RMS)."


def check_scores(scores: pd.DataFrame, observations: pd.DataFrame) -> list[FitWarning]:
    """`check_fit`, from the equation's scores on these observations."""
    data = complete(observations)
    data = data[data["status"].isin(USABLE_STATUSES)]
    unused = data[~enters_fit(data)].groupby(["dataset", "quantity"]).size().to_dict()
    totals = data.groupby(["dataset", "quantity"]).size().to_dict()
    found = []
    for row in scores.to_dict("records"):
        dataset, quantity = key = row["dataset"], row["quantity"]
        total = totals[key]
        if key in unused:
            found.append(FitWarning(FitProblem.NOT_USED, dataset, quantity, unused[key], total))
        if missing := row["n_out_of_range"] + row["n_failed"]:
            found.append(FitWarning(FitProblem.NO_VALUE, dataset, quantity, missing, total))
        if row["rms_over_uncertainty"] > 1:
            beyond = round(row["n_with_uncertainty"] * (1 - row["within_uncertainty"]))
            found.append(FitWarning(FitProblem.BEYOND_UNCERTAINTY, *key, beyond, total, row["rms_over_uncertainty"]))
        elif row["n_with_uncertainty"] < row["n"] and _rms_percent(row) > LARGEST_RMS_PERCENT:
            found.append(FitWarning(FitProblem.LARGE_DEVIATION, *key, row["n"], total, leading_figure(row, "rms")))
    return found


def _rms_percent(row: Any) -> float:
    """In per cent of the values, or of the quantity's natural size where they depend on a reference state."""
    if leading_kind(row["quantity"]) == "percent":
        return float(row["rms_percent"])
    return float(100 * row["rms_absolute"] / natural_size(row["fluid"], row["quantity"]))


def check_fit(equation: CanonicalEquation, observations: pd.DataFrame) -> list[FitWarning]:
    """Find where a fitted equation misses its own data.

    Args:
        equation: From `fit_canonical`.
        observations: Those that it was fitted to.

    Returns:
        A warning for each dataset and quantity with values that the fit did not use or the equation cannot compute,
        and for each whose RMS deviation is above its uncertainty, or above 1 % where it states none.

    Examples:
        >>> from rahmentafel import props
        >>> from rahmentafel.validation.methods import fit_canonical
        >>> source = props.get("meyer-pittroff-1973")
        >>> states = source.state(temperature=np.linspace(305, 400, 12)[:, None], density=np.linspace(10, 750, 12))
        >>> data = states.to_frame(["density"]).rename(columns={"pressure": "value"})
        >>> data = data[["temperature", "density", "value"]].assign(fluid="co2", quantity="pressure", tolerance=100)
        >>> equation = fit_canonical(data, density_terms=6, temperature_terms=4)
        >>> check_fit(equation, data)[-1].kind.value
        'beyond_uncertainty'
    """
    from ..scoring.scores import score  # it loads the reader of files, which the other methods do not need

    return check_scores(score(equation.formulation(), observations).scores, observations)
