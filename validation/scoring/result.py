"""The result of scoring, and the views of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.errors import require_known

from .conversions import Conversion
from .diagnosis import state_limits
from .provenance import is_built_in
from .ranking import rank
from .score_warnings import ScoreWarning, states_text
from .significance import Significance, significance_of
from .standard_uncertainty import within_standard_uncertainty
from .statistics import LATEST, bias_p_value, breakdown, group_numbers, readable

_MOST_ROWS_SHOWN = 20
_KEYS = ["formulation", "dataset", "quantity"]


def leading_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """One score for each dataset and quantity: that of today's standard, or else the one with the most points."""
    is_standard = scores["formulation"].isin([fluid.standard for fluid in FLUIDS.values()])
    order = np.lexsort((-scores["n"], ~is_standard, group_numbers(scores, ["dataset", "quantity"])))
    return scores.iloc[order].drop_duplicates(["dataset", "quantity"])


def tally(scores: pd.DataFrame) -> str:
    """One sentence on how many combinations of formulation, dataset and quantity were scored, and why not all."""
    counts = scores["outcome"].value_counts()
    others = ", ".join(f"{count} ({reason})" for reason, count in counts.items() if reason != "scored")
    scored = f"{counts.get('scored', 0)} of {len(scores)} combinations of formulation, dataset and quantity scored."
    return scored + (f" Not scored: {others}." if others else "")


@dataclass(frozen=True, repr=False)
class Result:
    """Scores, and the residual of every point behind them. All values are in SI.

    Attributes:
        scores: One row for each formulation, dataset and quantity.
        residuals: One row for each formulation and point, with all the columns of the observations.
        warnings: Signs of a wrong unit or a lost decimal point in a user's data or model, in words.
        diagnoses: The same warnings as records, each with its ``kind``, ``dataset``, ``quantity`` and ``lines``.
        conversions: By formulation, dataset and quantity: the records behind the column ``applied``, if any.

    Examples:
        >>> from rahmentafel import validation
        >>> validation.score("meyer-pittroff-1973", "duschek-1990-saturation")
        <Result: 2 of 2 combinations of formulation, dataset and quantity scored. 9 residuals.>
    """

    scores: pd.DataFrame
    residuals: pd.DataFrame
    warnings: tuple[str, ...] = ()
    diagnoses: tuple[ScoreWarning, ...] = ()
    conversions: Mapping[tuple[str, str, str], tuple[Conversion, ...]] = field(default_factory=dict)

    def __repr__(self) -> str:
        warned = f" Warnings: {len(self.warnings)}." if self.warnings else ""
        return f"<Result: {tally(self.scores)} {len(self.residuals)} residuals.{warned}>"

    def _repr_html_(self) -> str:
        tried = self.scores[self.scores["n"] + self.scores["n_failed"] > 0]
        table = readable(tried.head(_MOST_ROWS_SHOWN), ["formulation", "dataset", "quantity"])
        notes = [f"Warning: {warning}" for warning in self.warnings[:_MOST_ROWS_SHOWN]]
        if len(tried) > len(table):
            notes.insert(0, f"These are the first {len(table)} of {len(tried)} rows; .scores has them all.")
        paragraphs = [f"<p>{escape(text)}</p>" for text in (tally(self.scores), *notes)]
        paragraphs.insert(1, table.to_html(index=False, border=0) if len(table) else "")
        return f"<div>{''.join(paragraphs)}</div>"

    def with_diagnoses(self, more: Iterable[ScoreWarning]) -> "Result":
        """The result with further warnings, as records and in words."""
        added = tuple(more)
        return replace(self, warnings=(*self.warnings, *map(str, added)), diagnoses=(*self.diagnoses, *added))

    def by_origin(self) -> pd.DataFrame:
        """The scores broken down by whose values they are."""
        table = breakdown(self.residuals, ["formulation", "dataset", "quantity", "origin", "evidence", "fitted"])
        last = ["fitted", *LATEST]
        return table[[*table.columns.drop(last), *last]]

    def by_region(self) -> pd.DataFrame:
        """The scores broken down by liquid, vapour, near-critical and supercritical states."""
        return breakdown(self.residuals, ["formulation", "dataset", "quantity", "region"])

    def significance(self, formulation: str | None = None) -> list[Significance]:
        """Test the bias of each dataset and quantity. ``print()`` gives each test in plain words.

        Args:
            formulation: An id. By default it is today's standard, or else the formulation that covers most points.

        Examples:
            >>> from rahmentafel import validation
            >>> pressures, densities = validation.score("meyer-pittroff-1973", "duschek-1990-saturation").significance()
            >>> densities.n, densities.unit
            (6, '%')
        """
        scores = self.scores[self.scores["n"] > 0]
        if formulation is not None:
            require_known("formulation", formulation, self.scores["formulation"].unique())
            scores = scores[scores["formulation"] == formulation]
        chosen = leading_scores(scores).to_dict("records")
        residuals = self.residuals[self.residuals["formulation"].isin({row["formulation"] for row in chosen})]
        positions = residuals.groupby(_KEYS, sort=False).indices
        return [significance_of(row, residuals.iloc[positions[tuple(row[key] for key in _KEYS)]]) for row in chosen]

    def within_standard_uncertainty(self, by: Sequence[str] = ("dataset", "quantity")) -> pd.DataFrame:
        """The share of the points that lie within the uncertainty that a formulation states for itself.

        Args:
            by: The columns of the residuals that make a row, beside the formulation.

        Returns:
            Rows for the formulations that state an uncertainty. Of ``n`` scored points, their release gives a figure
            at ``n_with_standard_uncertainty``. ``within_standard_uncertainty`` is the share of these that lie within
            it. ``within_both_uncertainties`` adds the data's own uncertainty in quadrature, where it has one.
        """
        return within_standard_uncertainty(self.residuals, [by] if isinstance(by, str) else by)

    def ranking(self, by: Sequence[str] = (), seed: int = 0) -> pd.DataFrame:
        """Rank the formulations by their mean absolute deviation, within each fluid and quantity.

        Only measured and evaluated values count, a repeated value counts once, and only points that all the ranked
        formulations cover.

        Args:
            by: Further columns to rank within: ``dataset``, ``region`` or ``origin``.
            seed: Of the resampling, which draws whole states.

        Returns:
            ``rank`` and ``aad`` on ``n`` points at ``n_states`` states. ``low`` and ``high`` bound a 95 % interval.
        """
        return rank(self.residuals, [by] if isinstance(by, str) else by, seed)

    def plot(self, units: str = "engineering", **options: Any) -> Any:
        """Draw the deviations. It needs the ``plot`` extra.

        Args:
            units: ``si``, ``engineering``, ``technical`` or ``us``.
            **options: Those of `plot_deviations`, such as ``series="isotherms"`` or ``sign="data-equation"``.

        Returns:
            An Altair chart, which a notebook shows and `save_plot` writes.
        """
        from ..charts import plot_deviations

        return plot_deviations(self.residuals, units, **options)


def pooled(result: Result) -> Result:
    """The result with one dataset for each published source, and one for all of the user's data of a fluid."""
    residuals = result.residuals
    names = "Your datasets of " + residuals["fluid"]
    if "published_group" in residuals:
        names = residuals["published_group"].fillna(names)
    is_archived = residuals["dataset"].isin(result.scores.loc[result.scores["archived"], "dataset"])
    residuals = residuals.assign(dataset=residuals["dataset"].where(is_archived, names))
    scores = breakdown(residuals, _KEYS)
    scores["fitted"] = residuals.groupby(_KEYS, sort=False)["fitted"].all().to_numpy()
    scores["bias_p_value"] = [bias_p_value(row) for row in scores.to_dict("records")]
    return replace(result, scores=scores, residuals=residuals, conversions={})


def could_extrapolate(result: Result) -> bool:
    """Whether a point has no score only because of the ranges of built-in formulations."""
    residuals = result.residuals
    is_outside = (residuals["outcome"] == "out_of_range").to_numpy()
    if not is_outside.any():
        return False
    scored_points = residuals["point"][residuals["outcome"] == "scored"]
    unscored = residuals[is_outside & ~np.isin(residuals["point"], scored_points)]
    is_fluid = ~unscored["boundary"].isin(["sublimation", "melting"]) & unscored["failure"].isna()
    return any(map(is_built_in, unscored.loc[is_fluid, "formulation"].unique()))


def why_unscored(result: Result) -> list[str]:
    """A sentence for each fluid and quantity of a result that has no score."""
    sentences = []
    for (fluid, quantity), rows in result.scores.groupby(["fluid", "quantity"], sort=False):
        outcomes, points = set(rows["outcome"]), result.residuals.query("fluid == @fluid and quantity == @quantity")
        reasons = points["failure"].dropna().value_counts()
        if outcomes == {"another fluid"}:
            why = "no formulation of this run describes this fluid"
        elif points.empty:
            why = "no formulation of this run gives this quantity"
        elif "needs the solid phase" in outcomes:
            why = "the points need the solid phase, which no formulation describes"
        elif len(reasons):
            why = str(reasons.index[0])
        else:
            why = f"all points are out of range. They lie at {states_text(*state_limits(points))}"
        sentences.append(f"{quantity} of {fluid}: {why}.")
    return sentences
