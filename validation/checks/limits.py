"""Checks a comparison against limits that a user has typed."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from rahmentafel.schemas import QUANTITIES, InputError, find_unit
from rahmentafel.schemas.errors import require_known

from .comparison import place_text

_NUMBER = re.compile(r"\s*(\d*\.?\d+(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_EXAMPLES = "such as '0.05 %', 'density=0.01 %' or 'enthalpy=0.2 kJ/kg'"


class Limit(NamedTuple):
    """The largest size of a deviation in the ``unit`` typed, and that unit's ``factor`` to the ``column`` it limits."""

    size: float
    unit: str
    column: str
    factor: float = 1.0


def _parse(text: str, quantity: str) -> Limit:
    match = _NUMBER.fullmatch(text)
    if match is None or not match[2] or (not quantity and match[2] != "%"):
        raise InputError(
            f"Cannot read the limit {text!r}. Give a size with % or, for one quantity, its unit: {_EXAMPLES}."
        )
    if match[2] == "%":
        return Limit(float(match[1]), "%", "deviation_percent")
    return Limit(float(match[1]), match[2], "deviation", find_unit(match[2], quantity).factor)


def parse_limits(texts: Sequence[str]) -> dict[str, Limit]:
    """Limits by quantity. One that names no quantity stands under the empty name, and applies to all the others.

    Examples:
        >>> parse_limits(["enthalpy=0.2 kJ/kg"])["enthalpy"].factor
        1000.0
    """
    limits = {}
    for text in texts:
        quantity, _, size = text.rpartition("=")
        name = quantity.strip() and require_known("quantity", quantity.strip(), QUANTITIES)
        limits[name] = _parse(size, name)
    return limits


def breaches(comparison: pd.DataFrame, limit: Limit) -> list[str]:
    """How the comparison of one quantity misses a limit. A failed state misses it, and so does an empty comparison."""
    quantity = comparison["quantity"].iloc[0]
    sizes = comparison[limit.column].abs().to_numpy() / limit.factor
    found = []
    if (beyond := sizes > limit.size).any():
        worst = comparison.iloc[np.nanargmax(sizes)]
        place = place_text(worst["temperature"], worst["pressure"])
        found.append(
            f"{quantity}: {beyond.sum()} of {np.isfinite(sizes).sum()} states are beyond {limit.size:g} {limit.unit}, "
            f"the largest being {np.nanmax(sizes):.6g} {limit.unit} at {place}"
        )
    failed = comparison[comparison["outcome"] == "failed"]
    if len(failed):
        first = failed.iloc[0]
        place = place_text(first["temperature"], first["pressure"])
        found.append(f"{quantity}: {len(failed)} states failed, the first at {place}: {first['failure']}")
    elif not np.isfinite(sizes).any():
        found.append(f"{quantity}: no state is in the range of both")
    return found
