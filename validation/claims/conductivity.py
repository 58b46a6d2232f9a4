"""The claims of scheffler-1979."""

from collections.abc import Iterator

import numpy as np

from rahmentafel import archive, props
from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats

from ..scoring.scores import score
from ..statespace.regions import NEAR_CRITICAL
from .claim import Claim, at_most

_INDUSTRIAL = "iaps-1977-industrial"
_WATER = FLUIDS["water"]
_TOLERANCE = 2
"""In per cent: the narrowest tolerance of the skeleton table, which is our limit for "no change worth naming"."""


def _agreement(id: str) -> Claim:
    residuals = score(id, archive.observations("water", "thermal_conductivity")).residuals
    share = (residuals["deviation"] / residuals["tolerance"]).dropna()
    claim = f"Deviation of {id} from Tables 2 and 3, as a share of the tolerance (rms of {len(share)})"
    note = f"The tolerance is read as two standard deviations. {(share.abs() > 1).sum()} values lie outside theirs."
    return at_most(claim, 135, 0.5, np.sqrt((share**2).mean()), ours=True).noting(note)


def _change_with_mit(pressure: Floats, temperature: Floats) -> Floats:
    """The change of λ in per cent when the density is the MIT equation's, on a grid."""
    with_mit, with_ifc = (
        props.get(id).state(pressure=pressure[:, None], temperature=temperature, temperature_scale="IPTS-68")
        for id in (f"{_INDUSTRIAL}+keenan-1969", _INDUSTRIAL)
    )
    change = 100 * np.abs(with_mit.thermal_conductivity / with_ifc.thermal_conductivity - 1)
    return np.where(with_mit.phase == with_ifc.phase, change, np.nan)


def _other_equation_of_state() -> Iterator[Claim]:
    claim = "Largest change of λ found with the MIT equation in place of IFC-67"
    pressure, temperature = np.arange(1e5, 100e6, 10e5), np.arange(275.0, 1073, 5)
    change = _change_with_mit(pressure, temperature)
    is_near_pressure = NEAR_CRITICAL.holds_pressure(pressure / _WATER.critical_pressure)
    is_near_temperature = NEAR_CRITICAL.holds_temperature(temperature / _WATER.critical_temperature)
    change[np.ix_(is_near_pressure, is_near_temperature)] = np.nan
    elsewhere = f"{claim}, on {np.isfinite(change).sum()} states away from the critical point"
    yield at_most(elsewhere, 156, _TOLERANCE, np.nanmax(change), "%", ours=True)

    lowest, highest = np.round(np.multiply(NEAR_CRITICAL.pressure, _WATER.critical_pressure), -5)
    coldest, hottest = np.round(np.multiply(NEAR_CRITICAL.temperature, _WATER.critical_temperature))
    change = _change_with_mit(np.arange(lowest, highest, 2.5e5), np.arange(coldest, hottest, 1.0))
    near_critical = f"{claim}, on {np.isfinite(change).sum()} near-critical states"
    note = (
        f"The article makes no exception. {(change > _TOLERANCE).sum()} states, 1 K by 2.5 bar apart, exceed the limit."
    )
    yield at_most(near_critical, 156, _TOLERANCE, np.nanmax(change), "%", ours=True).noting(note, "article")


def _extrapolation() -> Claim:
    pressure, temperature = np.geomspace(1e5, 300e6, 60)[:, None], np.linspace(275, 1773.15, 150)
    state = props.get(f"{_INDUSTRIAL}+haar-1984").state(pressure=pressure, temperature=temperature, extrapolate=True)
    rises = np.diff(state.thermal_conductivity, axis=0, prepend=0) > 0
    beyond = (pressure > 100e6) | (temperature > 1073.15)
    claim = (
        f"States beyond the range, up to 1500 °C and 3000 bar, where λ does not rise with pressure, of {beyond.sum()}"
    )
    falling = int(np.sum(beyond & ~rises))
    return at_most(claim, 156, 0, falling, ours=True).noting("The densities are those of haar-1984.")


def _kink() -> Claim:
    equation, step = props.get(f"{_INDUSTRIAL}+keenan-1969"), 0.01
    across = equation.constants["Tstar_1977"] + np.array([[-step], [-1e-9], [1e-9], [step]])
    state = equation.state(temperature=across, density=np.linspace(1, 200, 200))
    colder, just_below, just_above, hotter = state.thermal_conductivity
    jump = 100 * np.abs(just_above / just_below - 1).max()
    slope_jump = 100 * np.abs(((hotter - just_above) - (just_below - colder)) / step / just_above).max()
    claim = "Largest jump of λ itself where its two branches meet, in the vapour up to 200 kg/m³"
    note = f"Only the derivative should jump. It does, by up to {slope_jump:.1f} % of λ per K."
    return at_most(claim, 156, 0.1, jump, "%", ours=True).noting(note)


def scheffler() -> Iterator[Claim]:
    """Recompute the claims of the article of 1979."""
    yield _agreement(_INDUSTRIAL)
    yield _agreement("iaps-1977-scientific")
    yield from _other_equation_of_state()
    yield _extrapolation()
    yield _kink()
