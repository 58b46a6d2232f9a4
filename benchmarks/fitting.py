"""What enthalpy, cv and the Maxwell criterion add to a fit of pressure alone, on values of Span and Wagner."""

import numpy as np
import pandas as pd

from rahmentafel import props, validation
from rahmentafel.props import Formulation
from rahmentafel.schemas import InputError
from rahmentafel.validation.methods import fit_canonical
from rahmentafel.validation.methods.fitting import reduced_critical_slope


def single_phase_values(source: Formulation, size: int, seed: int) -> pd.DataFrame:
    """Pressure, enthalpy and cv at seeded states from 220 to 1000 K and up to 60 MPa."""
    random = np.random.default_rng(seed)
    temperature, density = 1 / random.uniform(1 / 1000, 1 / 220, 4 * size), random.uniform(1, 1280, 4 * size)
    states = source.state(temperature=temperature, density=density).to_frame(["density", "enthalpy", "cv"])
    states = states[(states["status"] == "ok") & (states["phase"] != "two-phase") & (states["pressure"] <= 60e6)]
    values = states.head(size).melt(["temperature", "density"], ["pressure", "enthalpy", "cv"], var_name="quantity")
    return values.assign(fluid="co2", zero=source.zero, temperature_scale=source.temperature_scale)


def saturation_values(source: Formulation, size: int = 60) -> pd.DataFrame:
    """The vapour pressure and both densities."""
    temperature = np.linspace(220, source.critical_point.temperature - 0.5, size)
    line = source.saturation(temperature=temperature)
    parts = [
        pd.DataFrame({"quantity": "vapour_pressure", "value": line.pressure}),
        pd.DataFrame({"quantity": "density", "phase": "liquid", "value": line.liquid.density}),
        pd.DataFrame({"quantity": "density", "phase": "vapour", "value": line.vapour.density}),
    ]
    shared = {"fluid": "co2", "boundary": "saturation", "temperature_scale": source.temperature_scale}
    return pd.concat(part.assign(temperature=temperature, **shared) for part in parts)


def held_out_errors(weights: dict[str, float], size: int) -> dict[str, float]:
    """Fit on ``size`` states, and return the rms misses on 2000 others."""
    source = props.get("span-wagner-1996")
    data = pd.concat([single_phase_values(source, size, seed=1), saturation_values(source)])
    slope = reduced_critical_slope(source)
    equation = fit_canonical(data, weights=weights, critical=source.critical_point, critical_slope=slope)
    held_out = single_phase_values(source, 2000, seed=2).query("quantity == 'pressure'")
    T, rho = held_out["temperature"].to_numpy(), held_out["density"].to_numpy()
    truth = source.state(temperature=T, density=rho)
    p, h, cv = equation.potential().evaluate(["pressure", "enthalpy", "cv"], T, rho)
    # A miss in pressure means little in the stiff liquid, so it is given as the smaller of it and its miss in density.
    miss = np.abs(p - truth.pressure) * np.minimum(truth.isothermal_compressibility, 1 / truth.pressure)
    errors = {
        "p or ρ, %": 100 * np.sqrt(np.mean(miss**2)),
        "h, kJ/kg": np.std(h - truth.enthalpy) / 1e3,
        "cv, %": 100 * np.sqrt(np.mean((cv / truth.cv - 1) ** 2)),
    }
    try:
        scores = validation.score(equation.formulation(), saturation_values(source, 37)).scores.set_index("quantity")
        errors["vapour pressure, %"] = scores.loc["vapour_pressure", "rms_percent"]
    except InputError:  # the fit has no saturation line
        errors["vapour pressure, %"] = np.nan
    return {name: float(error) for name, error in errors.items()}


FITS: dict[str, dict[str, float]] = {
    "pressure alone": {"enthalpy": 0, "cv": 0, "maxwell": 0},
    "with Maxwell": {"enthalpy": 0, "cv": 0},
    "all four": {},
}

if __name__ == "__main__":
    rows = [{"States": size, "Fit": name} | held_out_errors(FITS[name], size) for size in (300, 1200) for name in FITS]
    print(f"| {' | '.join(rows[0])} |\n{'| --- ' * len(rows[0])}|")
    for row in rows:
        print(f"| {' | '.join(f'{x:.3g}' if isinstance(x, float) else str(x) for x in row.values())} |")
