"""Finds the states that data gives otherwise than a model takes them: by density, or on the saturation line.

A point at which the model answers, but that a search cannot reach, counts as out of range and not as failed.
"""

from typing import Protocol

import numpy as np

from rahmentafel.props.roots import solve
from rahmentafel.schemas.arrays import Floats, Indices

from .base import Prediction
from .reasons import Why

_WIDEST_STEP = 0.02
"""A larger step in density is a change of phase, and not rounding or the boundary between two equations."""
_CLEARANCE = 1e-5
"""How far from its saturation line a model is called, as some refuse the line itself."""
_WINDOW, _WIDE_WINDOW = 0.01, 0.05


class OnIsotherms(Protocol):
    """Takes pressures, and the positions of the points whose temperatures they belong to."""

    def __call__(self, pressure: Floats, at: Indices, phase: str | None = None) -> Prediction: ...


def pressure_at(density_at: OnIsotherms, density: Floats, start: Floats) -> Prediction:
    """The pressures at which a model has these densities. ``start`` is where another formulation has them."""

    def residual(pressure: Floats, at: Indices) -> tuple[Floats, Floats]:
        here, above = (density_at(pressure * step, at).values for step in (1, 1 + 1e-6))
        return np.log(here / density[at]), np.log(above / here) / (1e-6 * pressure)

    with np.errstate(all="ignore"):
        pressure, converged = solve(residual, start, start / 5, start * 5, residual_tolerance=1e-10)
        result = Prediction(np.where(converged, pressure, np.nan), np.zeros(density.size, bool))
        if (rest := np.flatnonzero(~converged)).size:
            result.put(rest, _bisect_pressure(density_at, density[rest], start[rest], rest))
    return result


def _bisect_pressure(density_at: OnIsotherms, density: Floats, start: Floats, at: Indices) -> Prediction:
    """For densities that are noisy, come in steps, or end at a limit of pressure. Bisection needs no slope."""
    at_start = density_at(start, at)
    answered = np.where(np.isnan(at_start.values), np.nan, start)
    for factor in (0.9, 0.5):  # the start may lie just beyond the model's highest pressure
        trial = np.where(np.isnan(answered), start * factor, np.nan)
        answered = np.where(np.isfinite(density_at(trial, at).values), trial, answered)

    low, high = answered / 100, answered * 100
    for _ in range(42):
        middle = np.sqrt(low * high)
        found = density_at(middle, at).values
        is_low = np.where(np.isnan(found), middle < answered, found < density)
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    below, above = density_at(low, at).values, density_at(high, at).values
    crossed = (below <= density) & (density <= above)
    reached = crossed & (above / below - 1 < _WIDEST_STEP)

    result = at_start.with_values(np.where(reached, high, np.nan))
    ours = ~reached & (np.isfinite(at_start.values) | np.isnan(start))
    result.out_of_range[ours] = True
    result.explain(ours, Why.NO_PRESSURE)
    return result.explain(ours & crossed, Why.TWO_PHASE).explain(reached, None)


def _jump(value_at: OnIsotherms, low: Floats, high: Floats, at: Indices, gap_is_low: bool) -> tuple[Floats, Floats]:
    """Close in on a jump. Where the model gives no value around it, find one edge of that gap."""
    at_low, at_high = value_at(low, at).values, value_at(high, at).values
    for _ in range(24):
        middle = (low + high) / 2
        value = value_at(middle, at).values
        is_low = (np.abs(value - at_low) < np.abs(value - at_high)) | np.isnan(at_high)
        is_low = np.where(np.isnan(value), gap_is_low, is_low)
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return low, high


def beside_the_jump(value_at: OnIsotherms, boiling: Floats, phase: str) -> Prediction:
    """The value just on one side of a model's own saturation line, which is sought near the pressures ``boiling``."""
    everywhere = np.arange(boiling.size)
    low, high = _jump(value_at, boiling * (1 - _WINDOW), boiling * (1 + _WINDOW), everywhere, gap_is_low=False)
    sides = {"vapour": low * (1 - _CLEARANCE), "liquid": high * (1 + _CLEARANCE)}
    found = {name: value_at(pressure, everywhere, name) for name, pressure in sides.items()}
    result = found[phase]
    in_gap = np.isnan(found["liquid"].values + found["vapour"].values) & np.isfinite(boiling)
    if (at := np.flatnonzero(in_gap & ~result.out_of_range)).size:
        across = _across_the_gap(value_at, boiling[at], phase, at)
        bridged = np.isfinite(across)
        result.values[at[bridged]] = across[bridged]
        result.explain(at[bridged], Why.EXTRAPOLATED)
    return result


def _across_the_gap(value_at: OnIsotherms, boiling: Floats, phase: str, at: Indices) -> Floats:
    """For a model that refuses a band around its saturation line: extrapolate from the band's edge to the line."""
    ends = boiling * (1 - _WIDE_WINDOW), boiling * (1 + _WIDE_WINDOW)
    lower, _ = _jump(value_at, *ends, at, gap_is_low=False)
    _, upper = _jump(value_at, *ends, at, gap_is_low=True)
    has_both_edges = (lower > ends[0]) & (upper < ends[1])
    line = np.where(has_both_edges, (lower + upper) / 2, boiling)
    near = upper * (1 + _CLEARANCE) if phase == "liquid" else lower * (1 - _CLEARANCE)
    is_clear = near > line if phase == "liquid" else near < line
    # A model of one phase that reaches the line needs no extrapolation, but is called at the line.
    near = np.where(is_clear, near, line)
    return 2 * value_at(near, at).values - value_at(2 * near - line, at).values
