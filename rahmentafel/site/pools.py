"""Datasets that the site shows together on one page: each source of published data, or a user's very many files."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from rahmentafel import archive, validation
from rahmentafel.schemas import FLUIDS
from rahmentafel.validation.collections import is_published
from rahmentafel.validation.scoring.result import pooled
from rahmentafel.validation.scoring.standard_uncertainty import within_standard_uncertainty

MOST_OWN_PAGES = 50
"""A user's datasets get a page each, and one for each formulation and quantity, up to this number of them."""


@dataclass(frozen=True)
class Pool:
    """Datasets of one fluid, with their scores. Values that an equation computed enter no pooled figure."""

    name: str
    observations: pd.DataFrame
    result: validation.Result

    @property
    def fluid(self) -> str:
        return str(self.observations["fluid"].iloc[0])

    @cached_property
    def source(self) -> str | None:
        """The name under which it is downloaded. A user's own data has none."""
        first = self.observations.head(1)
        return str(first["published_source"].item()) if is_published(first).item() else None

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """Those of the measured and evaluated values."""
        return self.result.residuals[self.result.residuals["evidence"] != "computed"]

    @cached_property
    def scores(self) -> pd.DataFrame:
        """One row for each formulation and each quantity that it gives, over all the datasets."""
        scores = pooled(validation.Result(self.result.scores, self.residuals.assign(published_group=self.name))).scores
        outcome = pd.Series("all points out of range", index=scores.index)
        outcome = outcome.mask(scores["n_failed"] > 0, "no point could be computed").mask(scores["n"] > 0, "scored")
        return scores.assign(fluid=self.fluid, outcome=outcome)

    @cached_property
    def within_uncertainty(self) -> pd.DataFrame:
        """For each standard, quantity and kind of evidence, the share within the standard's uncertainty."""
        return within_standard_uncertainty(self.residuals, ["quantity", "evidence"])

    @cached_property
    def shared(self) -> pd.DataFrame:
        """The residuals at the points that most formulations cover. With points far beyond, none could be ranked."""
        scored = self.residuals[self.residuals["outcome"] == "scored"]
        covering = scored.groupby("point")["formulation"].transform("size")
        competing = scored.groupby("quantity")["formulation"].transform("nunique")
        return self.residuals[self.residuals["point"].isin(scored.loc[2 * covering > competing, "point"])]

    @cached_property
    def ranking(self) -> pd.DataFrame:
        return validation.Result(self.result.scores, self.shared).ranking()


def pool_names(observations: pd.DataFrame) -> "pd.Series[str]":
    """For each value, the name of its pool. It is null for a dataset that has pages of its own."""
    published = is_published(observations)
    own = ~published & ~observations["dataset"].isin(archive.catalog()["id"])
    names = pd.Series(None, index=observations.index, dtype=object)
    if published.any():
        # A source has one page for each fluid, whatever headings its manifest gives to its datasets.
        sources = observations["published_source"]
        headings = observations.get("published_group", sources).fillna(sources)
        names = names.mask(published, headings.groupby([sources, observations["fluid"]]).transform("first"))
    if observations.loc[own, "dataset"].nunique() > MOST_OWN_PAGES:
        yours = {name: f"Your data: {fluid.label}" for name, fluid in FLUIDS.items()}
        names = names.mask(own, observations["fluid"].map(yours))
    return names


def split(observations: pd.DataFrame, names: "pd.Series[str]", result: validation.Result) -> list[Pool]:
    """Share the observations and their result out among the pools that ``names`` assigns them to."""
    pools = []
    sources = observations.get("published_source", names).fillna("")
    for (name, *_), members in observations.groupby([names, sources, "fluid"], sort=False):
        scores, residuals = (
            table[table["dataset"].isin(members["dataset"].unique()) & (table["fluid"] == members["fluid"].iloc[0])]
            for table in (result.scores, result.residuals)
        )
        pools.append(Pool(str(name), members, validation.Result(scores, residuals)))
    return pools
