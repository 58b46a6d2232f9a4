"""The result of scoring, and the views of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

import pandas as pd

from .conversions import Conversion
from .ranking import rank
from .score_warnings import ScoreWarning
from .standard_uncertainty import within_standard_uncertainty
from .statistics import LATEST, breakdown, readable

_MOST_ROWS_SHOWN = 20


def tally(scores: pd.DataFrame) -> str:
    """One sentence on how many combinations of formulation, dataset and quantity were scored, and why not all."""
    counts = scores["outcome"].value_counts()
    others = ", ".join(f"{count} ({reason})" for reason, count in counts.items() if reason != "scored")
    return f"{counts.get('scored', 0)} of {len(scores)} pairs scored." + (f" Not scored: {others}." if others else "")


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
        <Result: 2 of 2 pairs scored. 9 residuals.>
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

    def plot(self, units: str = "engineering") -> Any:
        """Draw the deviations. It needs the ``plot`` extra.

        Args:
            units: ``si``, ``engineering``, ``technical`` or ``us``.

        Returns:
            An Altair chart, which a notebook shows and `save_plot` writes.
        """
        from ..charts import plot_deviations

        return plot_deviations(self.residuals, units)
