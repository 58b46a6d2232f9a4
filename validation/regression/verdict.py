"""The verdict on a run: what is worse than in a baseline, what has only changed, and what could not be compared."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import QUANTITIES, InputError

from ..common.progress import Progress
from ..models.base import Candidate
from ..models.formulation import FormulationCandidate
from ..models.loading import as_candidate
from ..models.reasons import Why
from ..scoring.diagnosis import WarningKind, model_unit_warning
from ..scoring.provenance import is_built_in
from ..scoring.result import Result
from ..scoring.scores import Data, run, several
from .baseline import Baseline, read_baseline
from .compare_scores import judge_pairs, nearer_the_standard
from .compare_snapshots import judge_grid
from .failures import Breakage, ModelError, failed_points, fatal_error
from .findings import DEFAULT_TOLERANCE, BaselineFinding, BaselineStatus
from .reference_scores import standards_beside
from .snapshot import Snapshot, take_readings

_STALE = {
    BaselineStatus.changed: "changed, but not for the worse",
    BaselineStatus.not_comparable: "not compared, as they are scored on other data or in another way",
    BaselineStatus.new: "not compared, as the baseline lacks them",
}


def _broken(findings: Iterable[BaselineFinding]) -> set[str]:
    errors = (finding for finding in findings if finding.status is BaselineStatus.error)
    return {finding.formulation for finding in errors if Breakage.CRASHED not in finding.kinds}


@dataclass(frozen=True, repr=False)
class Verdict:
    """A run, and how it stands to a baseline. ``print()`` says what it covers.

    Attributes:
        result: The scores and residuals.
        findings: One for each pair and each region of the grid if there is a baseline, and one for each model that
            hung, crashed or computed nothing.
        models: The ids of the models that are shown with today's standard beside them.
        standards: Today's standards at the points on which those were scored.
        readings: The users' models on the grid.
        tolerance: The share of a value by which it could move unnoticed; None without a baseline.
        has_older_grid: Whether the baseline has the states of another release, which were used for the comparison.
    """

    result: Result
    findings: tuple[BaselineFinding, ...]
    models: tuple[str, ...]
    standards: pd.DataFrame
    readings: tuple[Snapshot, ...]
    tolerance: float | None
    has_older_grid: bool = False

    def having(self, *statuses: BaselineStatus | str) -> list[BaselineFinding]:
        """The findings that are ``same``, ``new``, ``changed``, ``not comparable``, ``worse`` or an ``error``."""
        return [finding for finding in self.findings if finding.status in statuses]

    @property
    def passed(self) -> bool:
        """Whether nothing is worse, and every model answered."""
        return not self.having(BaselineStatus.worse, BaselineStatus.error)

    @property
    def broken(self) -> set[str]:
        """The models that hung or computed nothing, and so are not compared. One that crashed has its other values."""
        return _broken(self.findings)

    def __bool__(self) -> bool:
        return self.passed

    def _coverage(self) -> str:
        compared = [finding for finding in self.findings if finding.n]
        on_grid = sum(finding.n for finding in compared if finding.on_grid)
        pairs = [finding for finding in compared if not finding.on_grid]
        parts = [f"{len(pairs)} pairs ({sum(finding.n for finding in pairs)} points)"] if pairs else []
        return " and ".join(parts + ([f"{on_grid} values on the grid"] if on_grid else []))

    def _outcome(self, counts: Counter[BaselineStatus]) -> list[str]:
        """The sentence that says how the comparison ended. A run with an error never reads as passed."""
        coverage = self._coverage()
        basis = f"Compared: {coverage or 'nothing'}, to {self.tolerance:g} of each value."
        if worse := counts[BaselineStatus.worse]:
            return [f"Failed: worse than the baseline in {worse} {'place' if worse == 1 else 'places'}. {basis}"]
        if not coverage:
            return ["Nothing could be compared with the baseline, so this run shows nothing about the models."]
        return [f"Passed: nothing that was compared is worse than the baseline. {basis}"] if self.passed else []

    def sentences(self) -> list[str]:
        """The verdict, what it covers, and what it does not."""
        counts = Counter(finding.status for finding in self.findings)
        lines = []
        if errors := counts[BaselineStatus.error]:
            lines.append(f"Failed: {errors} of the models hung, crashed or gave no answer.")
        if self.tolerance is None:
            advice = " 'rahmentafel conform' tells whether a model meets a standard." if self.readings else ""
            return lines or [f"No baseline was given, so nothing was judged.{advice}"]
        lines += self._outcome(counts)
        stale = [f"Pairs and regions {words}: {counts[status]}." for status, words in _STALE.items() if counts[status]]
        if self.has_older_grid:
            stale.append("The baseline has the states of another release, so today's states were not compared.")
        if self.passed and stale:
            stale.append("Please accept a new baseline: write the reports of this run, and keep their scores.json.")
        return lines + stale

    def __str__(self) -> str:
        return "\n".join([*map(str, self.having(BaselineStatus.error, BaselineStatus.worse)), *self.sentences()])

    def __repr__(self) -> str:
        return f"<Verdict: {self.sentences()[0]}>"


def _is_users(candidate: Candidate) -> bool:
    return not (isinstance(candidate, FormulationCandidate) and is_built_in(candidate.id))


def _failed_on_grid(reading: Snapshot) -> pd.DataFrame:
    prediction = reading.prediction
    failed = np.isnan(reading.values) & ~prediction.out_of_range
    return reading.states.assign(failure=prediction.explained(), failure_kind=prediction.kinds())[failed]


def _error(model: Candidate, result: Result, readings: list[Snapshot]) -> ModelError | None:
    scores = result.scores[result.scores["formulation"] == model.id]
    values = int(scores["n"].sum()) + sum(int(np.isfinite(reading.values).sum()) for reading in readings)
    failed = failed_points(result.residuals, scores)
    error = fatal_error(model, values, [failed[failed["formulation"] == model.id], *map(_failed_on_grid, readings)])
    return error or (None if values else ModelError(Breakage.ALL_OUT_OF_RANGE))


def _record(
    model: Candidate, baseline: Baseline | None, progress: Progress | None
) -> tuple[list[Snapshot], list[Snapshot]]:
    """A model on today's grid, and at the states of the baseline."""
    readings, at_stored_states = [], []
    for reading, comparable in take_readings(model, baseline.readings if baseline else ()):
        readings.append(reading)
        at_stored_states.append(comparable)
        if progress:
            progress(f"{model.id} on the grid, {reading.name}", 1.0)
    return readings, at_stored_states


def _is_accepted_crash(
    error: ModelError, baseline: Baseline, readings: list[Snapshot], at_stored_states: list[Snapshot]
) -> bool:
    """Whether the grid shows a model's crashes, and none of them is new to the baseline."""
    is_on_grid = any(reading.prediction.lacking_for(Why.CRASHED).any() for reading in readings)
    return error.kind is Breakage.CRASHED and is_on_grid and not any(map(baseline.lacks_a_crash_of, at_stored_states))


def _with_grid_warnings(result: Result, readings: Iterable[Snapshot]) -> Result:
    """Add what the grid shows and the data did not: a function in a wrong unit, or one that never answers."""
    for reading in readings:
        id, quantity = reading.formulation, reading.quantity
        failed = _failed_on_grid(reading)
        warned = {(x.formulation, x.quantity) for x in result.diagnoses if x.kind is WarningKind.MODEL_UNIT}
        if len(failed) and np.isnan(reading.values).all():
            silent = (
                f"{id}, {reading.name}: it gave no value at any of {len(failed)} states: {failed['failure'].iloc[0]}"
            )
            result = replace(result, warnings=(*result.warnings, silent))
        elif quantity in QUANTITIES and (id, quantity) not in warned:
            wrong_unit = model_unit_warning(id, quantity, reading.values, reading.scientific, reading.fluid)
            result = result.with_diagnoses([wrong_unit] if wrong_unit else [])
    return result


def check_tolerance(tolerance: float) -> None:
    """Raise unless it is a share that a value could move by."""
    if not 0 <= tolerance < 1:
        raise InputError(f"The tolerance is a share of each value, from 0 to below 1, such as 1e-7; not {tolerance:g}.")


def judge(
    result: Result,
    candidates: Sequence[Candidate],
    baseline: Baseline | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
) -> Verdict:
    """`validate`, from the result of scoring these candidates."""
    check_tolerance(tolerance)
    models = [candidate for candidate in candidates if _is_users(candidate)]
    readings: list[Snapshot] = []
    at_stored_states: list[Snapshot] = []
    findings: list[BaselineFinding] = []
    for model in models:
        own, comparable = _record(model, baseline, progress)
        readings += own
        at_stored_states += comparable
        error = _error(model, result, own)
        if error and baseline and _is_accepted_crash(error, baseline, own, comparable):
            warning = f"{model.id}: {error}. The baseline has the same crashes, or does not cover these states."
            result = replace(result, warnings=(*result.warnings, warning))
        elif error:
            findings.append(BaselineFinding(model.id, "", "", BaselineStatus.error, (error,)))
    broken = _broken(findings)
    result = _with_grid_warnings(result, [reading for reading in readings if reading.formulation not in broken])
    shown = [candidate.id for candidate in (candidates if len(candidates) == 1 else models)]
    standards = standards_beside(result.residuals, shown)
    if baseline is None:
        return Verdict(result, tuple(findings), tuple(shown), standards, tuple(readings), None)

    on_grid = judge_grid(baseline.readings, at_stored_states, tolerance)
    of_users = standards[standards["formulation"].isin([model.id for model in models])]
    excuses = nearer_the_standard(baseline.scores, baseline.standards, of_users, on_grid)
    compared = judge_pairs(baseline.scores, result.scores, tolerance, excuses) + on_grid
    findings += [finding for finding in compared if finding.formulation not in broken]
    has_older_grid = readings != at_stored_states
    return Verdict(result, tuple(findings), tuple(shown), standards, tuple(readings), tolerance, has_older_grid)


def baseline_faults(model: Candidate, result: Result, baseline: str | os.PathLike[str]) -> list[str]:
    """For a test: what is worse about one scored model. What could not be compared becomes a warning."""
    earlier = read_baseline(baseline).of(model.id)
    if earlier.scores.empty:
        return [f"the baseline has no {model.id}"]
    verdict = judge(result, [model], earlier)
    if verdict.passed and verdict.having(BaselineStatus.changed, BaselineStatus.not_comparable, BaselineStatus.new):
        warn(" ".join(verdict.sentences()), stacklevel=3)
    return [str(finding) for finding in verdict.having(BaselineStatus.error, BaselineStatus.worse)]


def validate(
    models: Iterable[Any] = (),
    data: Iterable[Data] = (),
    *,
    formulations: Iterable[Any] | None = None,
    baseline: str | os.PathLike[str] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    fluid: str | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """Score as `run` does, record each of your models on a fixed grid, and compare both with a baseline.

    Args:
        models: Your own models, in any form that `as_candidate` accepts.
        data: Your own observations, files of measurements or collections.
        formulations: A choice of the built-in formulations; by default all, and ``[]`` for none.
        baseline: An earlier ``scores.json``, which `write_reports` writes from a verdict.
        tolerance: The share of a value by which it may move unnoticed.
        fluid: For models and files that do not say theirs.
        progress: Is told what is being worked on, and the share that is done.

    Returns:
        The verdict, which is true if it ``passed``.

    Raises:
        InputError: If a model, a file or the baseline cannot be understood.

    Examples:
        >>> def viscosity(pressure, temperature):
        ...     raise NotImplementedError
        >>> validate([viscosity], formulations=[]).passed
        False
    """
    check_tolerance(tolerance)
    earlier = None if baseline is None else read_baseline(baseline)
    chosen = [*(props.FORMULATIONS if formulations is None else several(formulations)), *several(models)]
    candidates = [as_candidate(model, fluid=fluid, isolate=True) for model in chosen]
    result = run(data=data, formulations=candidates, fluid=fluid, progress=progress)
    return judge(result, candidates, earlier, tolerance, progress)
