"""Seeded states inside a formulation's range, and the round trips made on them. The tests use this too."""

import numpy as np

from rahmentafel.props import Formulation, State
from rahmentafel.schemas.arrays import Floats

ROUND_TRIP_KELVIN = 1e-5
"""A round trip must come back this close in temperature, unless it found a second root beside a jump."""


def even_states(formulation: Formulation, size: int, seed: int = 0) -> tuple[Floats, Floats]:
    """Pressures and temperatures spread evenly over the range, up to 100 MPa and 800 °C."""
    random, valid = np.random.default_rng(seed), formulation.range
    pressure = random.uniform(1e3, min(valid.max_pressure, 100e6), 3 * size)
    temperature = random.uniform(max(valid.min_temperature, formulation.model.lowest_saturation), 1073.15, 3 * size)
    inside = formulation.state(pressure=pressure, temperature=temperature).ok
    return pressure[inside][:size], temperature[inside][:size]


def hard_states(formulation: Formulation, size: int, seed: int = 0) -> State:
    """A third each: over the whole range, beside the saturation line, and around the critical point."""
    random, valid, critical = np.random.default_rng(seed), formulation.range, formulation.critical_point

    def offsets(smallest: float, largest: float) -> Floats:
        magnitude = np.exp(random.uniform(np.log(smallest), np.log(largest), 4 * size))
        return np.asarray(1 + random.choice([-1, 1], 4 * size) * magnitude)

    boiling = random.uniform(formulation.model.lowest_saturation, critical.temperature, 4 * size)
    pressure = [
        np.exp(random.uniform(np.log(100), np.log(valid.max_pressure), 4 * size)),
        formulation.model.vapour_pressure(boiling) * offsets(1e-7, 1e-1),
        critical.pressure * offsets(1e-6, 0.3),
    ]
    temperature = [
        random.uniform(valid.min_temperature, valid.max_temperature, 4 * size),
        boiling,
        critical.temperature * offsets(1e-7, 0.05),
    ]
    p, T = np.array(pressure).T.ravel(), np.array(temperature).T.ravel()
    p, T = (x[: 3 * size] for x in (p, T))
    status = formulation.state(pressure=p, temperature=T).status
    keep = np.flatnonzero((status != "out_of_range") & (status != "ambiguous"))[:size]
    return formulation.state(pressure=p[keep], temperature=T[keep])


def round_trip(start: State, through: str) -> dict[str, int]:
    """Go back from density, enthalpy or entropy, and count how the states return.

    ``second_root`` is a state that has the value asked for, but lies across a jump of the formulation from the start.
    """
    formulation, value = start.formulation, getattr(start, through)
    if through == "density":
        back = formulation.state(temperature=start.temperature, density=value)
        # A liquid's pressure is only as sharp as its density: compare what the miss in pressure does to the density.
        miss = np.abs(back.pressure - start.pressure) * np.minimum(start.isothermal_compressibility, 1 / start.pressure)
        returned, near = miss < 1e-8, miss < 2e-3
    else:
        back = formulation.state(pressure=start.pressure, **{through: value})
        miss = np.abs(back.temperature - start.temperature)
        returned, near = miss < ROUND_TRIP_KELVIN, miss < 0.15
    is_root = np.isclose(getattr(back, through), value, rtol=1e-6, atol=1e-3)
    good = back.ok & is_root
    return {
        "returned": int(np.sum(good & returned)),
        "second_root": int(np.sum(good & ~returned & near)),
        "gap": int(np.sum((back.status == "gap") & ~is_root & near)),
        "wrong": int(np.sum(back.ok & ~(near & (is_root | (back.status == "gap"))))),
        "failed": int(np.sum(~back.ok)),
    }
