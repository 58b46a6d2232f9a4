"""What columns of words say of the rows: their phase, temperature scale and reference state."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas import InputError, fluid_named
from rahmentafel.schemas.arrays import Mask
from rahmentafel.schemas.text import TEXT

from ..common.synonyms import phase_named
from .column_layout import ColumnLayout
from .conversion import Faults
from .raw_table import Column
from .spec import TableSpec

_OTHER_SUBSTANCES = {"heavy", "sea", "salt", "d2o"}
_NO_PHASE = dict.fromkeys(("", "-", "undefined"), (None, False))


class Phases(NamedTuple):
    """What each row is said to be."""

    liquid: Mask
    vapour: Mask
    supercritical: Mask
    wet: Mask
    saturated: Mask
    unreadable: Mask


def _distinct(layout: ColumnLayout, name: str) -> list[str]:
    """The different labels in the column of that role, if there is one."""
    return [cell for role, column in layout.labels.items() if role == name for cell in column.text.unique() if cell]


def fluid_mentioned(texts: Iterable[str]) -> str | None:
    """The fluid of the first text that mentions any, if it mentions only that one."""
    for text in texts:
        words = re.split(r"[\W_]+", text[:300].lower())
        pairs = map("".join, pairwise(words))
        if found := {fluid_named(word) for word in (*words, *pairs)} - {None}:
            return found.pop() if len(found) == 1 and not _OTHER_SUBSTANCES.intersection(words) else None
    return None


def _only_one(stated: Iterable[str | None], problem: str) -> str | None:
    distinct = sorted(set(filter(None, stated)) - {"unknown"})
    if len(distinct) > 1:
        raise InputError(problem.format(" and ".join(distinct)))
    return next(iter(distinct), None)


def stated_scale(layout: ColumnLayout, spec: TableSpec) -> str | None:
    """The scale that the file or the user names."""
    in_headers = (measure.header.scale for measure in layout.measures)
    stated = [*map(str.upper, _distinct(layout, "temperature_scale")), *in_headers, spec.temperature_scale]
    return _only_one(stated, "Its temperatures are said to be on {}. They need one scale.")


def stated_zero(layout: ColumnLayout, spec: TableSpec) -> str | None:
    """The reference state of enthalpy and entropy that the file or the user names."""
    stated = [*map(str.lower, _distinct(layout, "zero")), spec.zero]
    return _only_one(stated, "Its reference state is said to be {}. It needs one zero.")


def read_phases(layout: ColumnLayout, spec: TableSpec, rows: Mask, faults: Faults) -> Phases:
    """The labels of the phase column. The spec's phase holds for the rows that name none."""
    column = layout.labels.get("phase") or Column("", pd.Series([""], dtype=TEXT))
    codes, spellings = pd.factorize(column.text)
    codes = np.broadcast_to(codes, rows.size)
    meanings = [_NO_PHASE.get(text) or phase_named(text) for text in spellings]
    unreadable = np.array([meaning is None for meaning in meanings], bool)[codes]
    faults.add(column, rows & unreadable, "is not liquid, vapour or supercritical")
    names = np.array([(meaning and meaning[0]) or spec.phase or "" for meaning in meanings], str)
    saturated = np.array([bool(meaning and meaning[1]) for meaning in meanings], bool)[codes]
    liquid, vapour, supercritical, wet = (
        (names == name)[codes] for name in ("liquid", "vapour", "supercritical", "wet")
    )
    return Phases(liquid, vapour, supercritical, wet, saturated, unreadable)


def phase_names(liquid: Mask, vapour: Mask, supercritical: Mask) -> "pd.Series[str]":
    codes = np.select([liquid, vapour, supercritical], [1, 2, 3], 0)
    return pd.Series([None, "liquid", "vapour", "supercritical"], dtype=TEXT).take(codes).reset_index(drop=True)
