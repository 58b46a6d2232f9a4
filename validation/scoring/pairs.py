"""Observations, sorted into the datasets and quantities that each get a score."""

import zlib
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rahmentafel import archive
from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import TEXT
from rahmentafel.schemas.vocabulary import USABLE_STATUSES

from ..common.observations import column, complete, own_columns
from ..statespace.regions import regions
from .prediction import ObservedStates, reference_states
from .statistics import group_numbers, natural_size

RESIDUAL_COLUMNS = (
    *("region", "point", "formulation", "computed", "deviation", "deviation_percent", "outcome", "fitted"),
    *("failure", "uncertainty", "deviation_over_uncertainty"),
)
"""What residuals have beside the columns of the observations."""
LATEST_RESIDUAL_COLUMNS = ("extrapolated", "failure_kind")
"""Those that came with release 0.3. They stand last, after the user's own columns."""
_DIGESTED_NUMBERS = ("value", "tolerance", "temperature", "pressure", "density", "quality")
_DIGESTED_TEXTS = ("phase", "boundary", "temperature_scale", "zero", "fixed_by")
_ODD = np.uint64(0x9E3779B97F4A7C15)


def row_digests(points: pd.DataFrame) -> NDArray[np.uint64]:
    """A checksum of all that a point's score depends on. Stored baselines rely on it, so it must never change.

    Numbers enter in single precision, so that the last bits of a conversion of units do not matter.
    """
    fields = []
    for name in _DIGESTED_NUMBERS:
        with np.errstate(over="ignore"):
            fields.append(np.nan_to_num(column(points, name)).astype(np.float32).view(np.uint32))
    for name in _DIGESTED_TEXTS:
        if name not in points or points[name].isna().all():
            fields.append(np.zeros(len(points), np.uint32))
            continue
        codes, texts = pd.factorize(points[name])
        checksums = [0 if text == "unknown" else zlib.crc32(text.encode()) for text in texts]
        fields.append(np.array([*checksums, 0], np.uint32)[codes])
    digests = np.zeros(len(points), np.uint64)
    for field in fields:
        digests ^= field
        digests *= _ODD
        digests ^= digests >> np.uint64(29)
    return digests


def _with_own_columns_kept(points: pd.DataFrame) -> pd.DataFrame:
    """The user's columns under names that are free, and as text where files of different types were joined."""
    own = own_columns(points)
    mixed = [name for name in own if pd.api.types.infer_dtype(points[name]) in ("mixed", "mixed-integer")]
    for name in mixed:
        points[name] = points[name].map(str, na_action="ignore").astype(TEXT)
    taken = (*RESIDUAL_COLUMNS, *LATEST_RESIDUAL_COLUMNS)
    return points.rename(columns={name: f"{name} (given)" if name in taken else str(name) for name in own})


class Pairs:
    """The usable ``points``, in the order of their groups. ``codes`` gives each point's row in ``labels``."""

    def __init__(self, observations: pd.DataFrame) -> None:
        points = _with_own_columns_kept(complete(observations))
        usable = points["status"].isin(USABLE_STATUSES)
        points = points if usable.all() else points[usable]
        if points.empty:
            raise InputError("There is nothing to score: no usable observation.")
        keys = ["dataset", "quantity", "fluid"]
        codes = group_numbers(points, keys)
        if (np.diff(codes) < 0).any():
            order = np.argsort(codes, kind="stable")
            points, codes = points.iloc[order], codes[order]
        self.codes, self.starts = codes, np.flatnonzero(np.diff(codes, prepend=-1))
        self.points = points.assign(region=regions(points), point=points.index)

        labels = points[keys].iloc[self.starts].reset_index(drop=True)
        digests = np.add.reduceat(row_digests(points), self.starts)  # a sum, as the order of rows does not matter
        self.labels = labels.assign(
            solid=~self.any_of(~points["boundary"].isin(["sublimation", "melting"]).to_numpy()),
            archived=labels["dataset"].isin(archive.catalog()["id"]),
            data_digest=[f"{digest:016x}" for digest in digests],
            largest_value=np.maximum.reduceat(np.abs(column(points, "value")), self.starts),
        )
        kinds, names = pd.MultiIndex.from_frame(labels[["fluid", "quantity"]]).factorize()
        self.by_quantity = {name: np.flatnonzero((kinds == kind)[codes]) for kind, name in enumerate(names)}
        self._states: dict[str, ObservedStates] = {}

    def states(self, scale: str) -> ObservedStates:
        """The points' states with temperatures on a scale. Many candidates share one."""
        if scale not in self._states:
            self._states[scale] = ObservedStates.of(self.points, scale)
        return self._states[scale]

    @cached_property
    def natural_sizes(self) -> Floats:
        """For each point, the `natural_size` of its quantity."""
        sizes = np.zeros(len(self.points))
        for (fluid, quantity), at in self.by_quantity.items():
            sizes[at] = natural_size(fluid, quantity)
        return sizes

    @cached_property
    def scales(self) -> list[list[str]]:
        """For each group, the temperature scales of its points."""
        return self.present(self.points["temperature_scale"])

    @cached_property
    def zeros(self) -> list[list[str]]:
        """For each group, the reference states of its points."""
        return self.present(reference_states(self.points))

    def present(self, values: "pd.Series[Any]") -> list[list[Any]]:
        """For each group, the values that its points have."""
        codes, texts = pd.factorize(values)
        found: list[list[Any]] = [[] for _ in self.starts]
        for code, text in enumerate(texts):
            for group in np.flatnonzero(self.any_of(codes == code)):
                found[group].append(text)
        return found

    def any_of(self, chosen: Mask) -> Mask:
        """For each group, whether it has one of the chosen points."""
        return np.asarray(np.logical_or.reduceat(chosen, self.starts))


def as_slice(at: Indices) -> Indices | slice:
    """Rising positions, as a slice if they have no gap. A slice takes rows without copying them."""
    return slice(at[0], at[-1] + 1) if at.size and at[-1] - at[0] + 1 == at.size else at
