"""Finds the formulation that a printed table was made with."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rahmentafel import props
from rahmentafel.schemas import QUANTITIES, SCALES, InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.vocabulary import USABLE_STATUSES

from ..common.observations import column
from ..common.progress import Progress
from ..common.reference_state import estimate_offset, reference_shift
from ..measurements import read_measurements
from ..models.base import Candidate
from ..models.formulation import FormulationCandidate
from ..models.loading import as_candidate
from .conversions import ReferenceShift
from .prediction import ObservedStates, at_states, reference_shifts, reference_states, without_range
from .printed_digits import last_digits, temperature_rounding
from .scores import Data, as_observations, several
from .statistics import group_positions
from .table_verdict import TableIdentification, TableMatch, TableOutcome, TableVerdict
from .uncertainty import slope

LEAST_SHARE = 0.9
"""Of the values, which a formulation must meet. The rest is room for misprints, and for the solver of its day."""
FEWEST_VALUES = 5
_MISSES_OVER_BEST = 2
"""Misprints count against all formulations alike. One with more than twice the misses of the best does not agree."""
_FINEST = 1e-6
"""Relative. Two programs of one formulation differ by up to this, through their solvers and their constants."""
_SAME_REFERENCE_STATE = ReferenceShift(energy=2e3, entropy=20.0)
"""A smaller offset is a difference between equations, as it is in a score."""
_THERMODYNAMIC = "thermodynamic"
_WITH_OWN_EQUATION = (
    *("viscosity", "thermal_conductivity", "surface_tension"),
    *("kinematic_viscosity", "thermal_diffusivity", "prandtl"),
)


class _Table:
    """The values of one dataset that come from one equation, and how exactly they are printed."""

    def __init__(self, points: pd.DataFrame) -> None:
        self.points = points
        self.values = column(points, "value")
        self.by_quantity = group_positions(points, ["quantity"])
        self.digits = np.empty(len(points))
        for quantity, at in self.by_quantity.items():
            sizes = np.abs(self.values[at])
            sizes = sizes if QUANTITIES[quantity].positive else np.maximum(sizes, np.median(sizes))
            self.digits[at] = np.maximum(last_digits(points.iloc[at]), _FINEST * sizes)
        has_temperature = ~ObservedStates.of(points, "ITS-90").by_pressure
        self.rounding = np.zeros(len(points))
        self.rounding[has_temperature] = temperature_rounding(column(points, "temperature")[has_temperature])

    def estimated_shift(self, computed: Floats) -> ReferenceShift:
        """What takes computed values to the table's reference state, if that is clearly another one."""

        def offset(quantities: list[str], negligible: float) -> float:
            at = self.points["quantity"].isin(quantities).to_numpy()
            return estimate_offset(self.values[at], computed[at], negligible=negligible)

        energy = offset(["enthalpy", "internal_energy"], _SAME_REFERENCE_STATE.energy)
        return ReferenceShift(energy, offset(["entropy"], _SAME_REFERENCE_STATE.entropy))


class _TableTrial(NamedTuple):
    """A formulation's deviations from a table, if its temperatures are on ``scale``."""

    candidate: Candidate
    scale: str
    deviations: Floats
    by_rounding: Floats
    """How much of each the rounding of the temperature can explain."""
    shift: ReferenceShift

    def digits_off(self, table: _Table, allow_rounding: bool) -> Floats:
        """The size of each deviation in units of the last digit; infinite where there is no value."""
        sizes = np.maximum(np.abs(self.deviations) - allow_rounding * self.by_rounding, 0)
        return np.nan_to_num(sizes / table.digits, nan=np.inf, posinf=np.inf)


def _try(table: _Table, candidate: Candidate, scale: str) -> _TableTrial:
    points = table.points
    all_states = ObservedStates.of(points.assign(temperature_scale=scale), candidate.temperature_scale)
    states_its_reference = (reference_states(points) != "unknown").any()
    computed, by_rounding = np.full(len(points), np.nan), np.zeros(len(points))
    for quantity, at in table.by_quantity.items():
        if not candidate.gives(quantity):
            continue
        states = all_states.take(at)
        if states_its_reference:
            states = states.shifted(reference_shifts(candidate, quantity, points.iloc[at]), points.iloc[at])
        computed[at] = at_states(candidate, quantity, states).values
        is_rounded = (table.rounding[at] > 0) & np.isfinite(computed[at])
        if (rounded := at[is_rounded]).size:
            slopes = slope(
                candidate, quantity, states.take(np.flatnonzero(is_rounded)), computed[rounded], "temperature"
            )
            by_rounding[rounded] = np.abs(slopes) * table.rounding[rounded] / all_states.temperature[rounded]

    shift = ReferenceShift() if states_its_reference else table.estimated_shift(computed)
    for quantity, at in table.by_quantity.items():
        computed[at] += reference_shift(
            quantity, all_states.temperature[at], energy=shift.energy, entropy=shift.entropy
        )
    return _TableTrial(candidate, scale, computed - table.values, np.nan_to_num(by_rounding), shift)


def _agreeing(misses: Indices, n: int) -> Mask:
    return np.asarray((n - misses >= LEAST_SHARE * n) & (misses <= _MISSES_OVER_BEST * misses.min()) & (n > 0))


def _label(candidate: Candidate, quantity: str) -> str:
    if isinstance(candidate, FormulationCandidate):
        return candidate.formulation.equation_label(quantity)
    return candidate.id


def _outcome(matches: int, n: int) -> TableOutcome:
    if n and not matches:
        return TableOutcome.NONE
    if n < FEWEST_VALUES:
        return TableOutcome.TOO_FEW
    return TableOutcome.ONE if matches == 1 else TableOutcome.SEVERAL


def _judge(table: _Table, trials: Sequence[_TableTrial], dataset: str) -> tuple[TableVerdict, pd.DataFrame]:
    """The verdict, and a row for each trial. Temperatures count as exact, unless nothing agrees then."""
    quantities = tuple(table.by_quantity)
    compared = np.isfinite(table.digits) & np.any([np.isfinite(trial.deviations) for trial in trials], axis=0)
    n, lines = int(compared.sum()), table.points["line"].to_numpy()[compared]
    if not n:
        return TableVerdict(
            dataset, quantities, TableOutcome.TOO_FEW, 0, compared.size, (), None, False
        ), pd.DataFrame()
    for allow_rounding in (False, True):
        digits_off = np.array([trial.digits_off(table, allow_rounding)[compared] for trial in trials])
        misses, typical = (digits_off > 1).sum(axis=1), np.median(digits_off, axis=1)
        agrees = _agreeing(misses, n)
        if agrees.any() or not table.rounding.any():
            break

    is_converted = np.array([trial.scale != trial.candidate.temperature_scale for trial in trials])
    best_first = np.lexsort((is_converted, typical, misses))
    matches: dict[str, TableMatch] = {}
    others: dict[str, TableMatch] = {}
    for number in best_first:
        candidate, scale, *_, shift = trials[number]
        if candidate.id in matches:
            known = matches[candidate.id]
            matches[candidate.id] = replace(known, scales=(*known.scales, scale)) if agrees[number] else known
            continue
        missed = tuple(np.unique(lines[digits_off[number] > 1]).tolist())
        label, own_scale = _label(candidate, quantities[0]), candidate.temperature_scale
        match = TableMatch(candidate.id, label, own_scale, (scale,), n - int(misses[number]), missed, shift)
        (matches if agrees[number] else others).setdefault(candidate.id, match)

    verdict = TableVerdict(
        dataset=dataset,
        quantities=quantities,
        outcome=_outcome(len(matches), n),
        n=n,
        n_left_out=compared.size - n,
        matches=tuple(matches.values()),
        nearest_other=next(iter(others.values()), None),
        rounded_temperatures=allow_rounding,
    )
    rows = {
        "dataset": dataset,
        "quantities": " ".join(quantities),
        "verdict": verdict.outcome.value,
        "formulation": [trial.candidate.id for trial in trials],
        "temperature_scale": [trial.scale for trial in trials],
        "agrees": agrees,
        "n": n,
        "n_within": n - misses,
        "median_digits": np.where(np.isinf(typical), np.nan, typical),
    }
    return verdict, pd.DataFrame(rows).iloc[best_first]


def identify_observations(
    observations: pd.DataFrame, candidates: Sequence[Candidate], progress: Progress | None = None
) -> TableIdentification:
    """`identify_table`, for complete observations and these candidates."""
    points = observations[observations["status"].isin(USABLE_STATUSES)]
    if points["printed"].isna().all():
        raise InputError(
            "The values have no printed digits. Pass the table's file, or the table with units in its headers."
        )
    equation = points["quantity"].where(points["quantity"].isin(_WITH_OWN_EQUATION), _THERMODYNAMIC)
    parts = points.groupby([points["dataset"], points["fluid"], equation], sort=False)
    unlimited = [without_range(candidate) or candidate for candidate in candidates]
    judged = []
    for number, ((dataset, fluid, _), part) in enumerate(parts):
        table = _Table(part)
        rivals = [one for one in unlimited if one.fluid == fluid and any(map(one.gives, table.by_quantity))]
        trials = []
        for position, candidate in enumerate(rivals):
            if progress:
                progress(candidate.id, (number + position / len(rivals)) / parts.ngroups)
            trials += [_try(table, candidate, scale) for scale in SCALES]
        judged.append(_judge(table, trials, str(dataset)))
    if not any(verdict.n for verdict, _ in judged):
        raise InputError("No value could be compared: none of these formulations gives its quantity at its state.")
    rows = pd.concat([rows for _, rows in judged if len(rows)], ignore_index=True)
    return TableIdentification(tuple(verdict for verdict, _ in judged), rows)


def identify_table(
    table: Data, fluid: str | None = None, *, formulations: Iterable[Any] | None = None, **options: Any
) -> TableIdentification:
    """Find the formulation that a printed table was made with.

    A formulation agrees if it meets at least 90 % of the values to one unit of their last printed digit, and misses
    at most twice as many as the best. Each is tried on each temperature scale, and also outside its range.

    Args:
        table: A file, a DataFrame with units in its headers, observations, or the id of an archived dataset. Give a
            DataFrame's numbers as text, so that they keep their last zeros.
        fluid: For a table that does not say its fluid.
        formulations: Those to try, in any form that `as_candidate` accepts. By default all built-in ones.
        **options: How to read the table, as for `read_measurements`.

    Returns:
        A verdict for the thermodynamic properties, and one for each other property.

    Raises:
        InputError: If the table cannot be read, or none of its values can be compared.

    Examples:
        >>> volumes = ["0.2327", "0.2579", "0.3066", "0.3541", "0.4011"]
        >>> table = pd.DataFrame({"t [°C]": [250, 300, 400, 500, 600], "p [MPa]": 1, "v [m3/kg]": volumes})
        >>> (verdict,) = identify_table(table, "water", formulations=["keenan-1969", "haar-1984"]).verdicts
        >>> verdict.outcome.value, verdict.n
        ('several', 5)
    """
    is_unread = isinstance(table, pd.DataFrame) and "quantity" not in table
    observations = read_measurements(table, fluid, **options) if options or is_unread else as_observations(table, fluid)
    chosen = props.FORMULATIONS if formulations is None else several(formulations)
    return identify_observations(observations, [as_candidate(model, fluid=fluid) for model in chosen])
