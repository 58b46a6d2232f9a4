"""Whose data each dataset of a run is: the user's, a published collection's, or the archive's."""

from dataclasses import replace
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd

from rahmentafel import archive
from rahmentafel.schemas.arrays import Indices

from ..collections import is_published
from ..scoring.result import Result


class DataOrigin(IntEnum):
    """In the order in which reports show them."""

    OWN = 0
    PUBLISHED = 1
    ARCHIVE = 2


class DataOrigins:
    """The origins of the datasets of one result."""

    def __init__(self, result: Result) -> None:
        self._result = result

    @cached_property
    def groups(self) -> dict[str, str]:
        """For each published dataset that has residuals, the heading of its group."""
        residuals = self._result.residuals
        published = is_published(residuals)
        if not published.any():
            return {}
        labels = residuals.loc[published, ["dataset", "published_group"]].drop_duplicates("dataset")
        return dict(zip(labels["dataset"], labels["published_group"], strict=True))

    def of(self, frame: pd.DataFrame) -> Indices:
        """The `DataOrigin` of each row of scores or residuals."""
        is_archived = frame["dataset"].isin(archive.catalog()["id"])
        in_a_group = frame["dataset"].isin(list(self.groups))
        return np.select([is_archived, in_a_group], [DataOrigin.ARCHIVE, DataOrigin.PUBLISHED], DataOrigin.OWN)

    def own_data_first(self) -> Result:
        """The result, with its rows in the order of their origins."""
        scores, residuals = (
            frame.iloc[np.argsort(self.of(frame), kind="stable")]
            for frame in (self._result.scores, self._result.residuals)
        )
        return replace(self._result, scores=scores, residuals=residuals)
