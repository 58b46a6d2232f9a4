"""Helpers for users' own test suites."""

import os
from typing import Any

import pandas as pd

from rahmentafel import archive
from rahmentafel.props import Formulation

from .conformance import Conformance, conform
from .regression.verdict import baseline_faults
from .scoring.scores import Result, candidate_for, score


def assert_conforms(model: Any, to: str | Formulation, **options: Any) -> Conformance:
    """Fail a test unless a model conforms to a formulation.

    Args:
        model: A function or an object in SI, or anything else that `conform` takes.
        to: A formulation or its id.
        **options: Those of `conform`, such as ``known``, ``tolerance``, ``quantities`` and ``regions``.

    Returns:
        The result, with what was not tested.

    Raises:
        AssertionError: With the whole report, if an answer is wrong or missing and is no known deviation.

    Examples:
        >>> assert_conforms("library:pytough", "ifc-1967", quantities="density", states=200).passed
        True
    """
    __tracebackhide__ = True
    result = conform(model, to, **options)
    if not result.passed:
        raise AssertionError(f"{result.verdict}\n\n{result}")
    return result


def assert_scores(
    model: Any,
    observations: pd.DataFrame | None = None,
    *,
    aad_percent: float | None = None,
    max_percent: float | None = None,
    aad_absolute: float | None = None,
    within_tolerance: float | None = None,
    failed: int = 0,
    baseline: str | os.PathLike[str] | None = None,
) -> Result:
    """Fail a test, naming each dataset on which a model misses a limit.

    Args:
        model: Anything that `as_candidate` takes.
        observations: By default the archive's measured and evaluated values, or all of them with a ``baseline``.
        aad_percent: The largest mean absolute deviation of a dataset, in per cent.
        max_percent: The largest deviation of a point, in per cent.
        aad_absolute: The largest mean absolute deviation of a dataset, in SI.
        within_tolerance: The least share of a dataset within its tolerances, from 0 to 1.
        failed: The most failed points of a dataset.
        baseline: An earlier ``scores.json``, against which nothing may be worse.

    Returns:
        The scores and residuals.

    Raises:
        AssertionError: A limit is missed, or the model is scored on no point and has no baseline.

    Examples:
        >>> data = archive.load("kazavchinskii-1958-sigma-subcritical")
        >>> int(assert_scores("ifc-1967", data, aad_percent=1).scores["n_failed"].sum())
        0
    """
    __tracebackhide__ = True
    if observations is None:
        observations = archive.observations()
        observations = observations if baseline else observations[observations["evidence"] != "computed"]
    candidate = candidate_for(model, observations, isolate=True)
    result = score(candidate, observations)
    ceilings = {
        "aad_percent": aad_percent,
        "max_percent": max_percent,
        "aad_absolute": aad_absolute,
        "n_failed": failed,
    }
    limited = any(limit is not None for limit in (aad_percent, max_percent, aad_absolute, within_tolerance))
    faults = [] if result.scores["n"].any() or (baseline is not None and not limited) else ["no point was scored"]
    for row in result.scores.to_dict("records"):
        pair = f"{row['dataset']} ({row['quantity']})"
        for name, limit in ceilings.items():
            if limit is not None and row[name] > limit:
                faults.append(f"{pair}: {name} is {row[name]:.4g}, above {limit:g}")
        if within_tolerance is not None and row["within_tolerance"] < within_tolerance:
            faults.append(f"{pair}: {row['within_tolerance']:.1%} in tolerance, below {within_tolerance:.1%}")
    if within_tolerance is not None and not result.scores["n_with_tolerance"].any():
        faults.append("within_tolerance was asked for, but no scored point has a tolerance")
    if baseline is not None:
        faults += baseline_faults(candidate, result, baseline)
    if faults:
        raise AssertionError("\n  ".join([f"{result.scores['formulation'].iloc[0]} fails:", *faults]))
    return result
