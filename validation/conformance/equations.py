"""Equations of the releases that programs take a shortcut with, or apply in the wrong place.

None of them is the reference. They show what a permitted shortcut gives, and they confirm the cause of a fault.
Unlike the reference, they can be evaluated anywhere: beyond their regions, and in metastable states.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np

from rahmentafel.props.constants import double_polynomial
from rahmentafel.props.expression import Term, log
from rahmentafel.props.potentials import Gibbs, Helmholtz, Potential
from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.arrays import Floats, Mask

from ..statespace.check_values import read_rows
from ..statespace.if97_subregions import volume_subregions

DATA = Path(__file__).parent / "data"
R = 461.526
"""IF97's gas constant in J/(kg K), its Eq. (1)."""
_TC, _PC, _RHOC = FLUIDS["water"].critical_temperature, FLUIDS["water"].critical_pressure, 322.0
_NEWTON_STEPS = 20
IF97_QUANTITIES = (
    "density", "specific_volume", "enthalpy", "entropy", "internal_energy", "gibbs_energy", "helmholtz_energy", "cp",
    "cv", "speed_of_sound", "isentropic_exponent", "joule_thomson", "isothermal_throttling", "isobaric_expansivity",
    "isothermal_compressibility", "compressibility_factor",
)  # fmt: skip
"""What `if97_property` gives."""


@cache
def _terms(part: str) -> dict[int, dict[int, float]]:
    """The coefficients n of one sum of IF97, by I and J."""
    terms: dict[int, dict[int, float]] = defaultdict(dict)
    for row in read_rows("if97_terms", DATA):
        if row["part"] == part:
            terms[int(row["I"])][int(row["J"])] = float(row["n"])
    return dict(terms)


def _region_1(T: Term, p: Term) -> Term:
    """Eq. (7)."""
    return R * T * double_polynomial(7.1 - p / 16.53e6, 1386 / T - 1.222, _terms("1"))


def _region_2(T: Term, p: Term) -> Term:
    """Eqs. (15) to (17)."""
    pi, tau = p / 1e6, 540 / T
    ideal = log(pi) + double_polynomial(pi, tau, _terms("2 ideal"))
    return R * T * (ideal + double_polynomial(pi, tau - 0.5, _terms("2")))


def _region_3(T: Term, density: Term) -> Term:
    """Eq. (28)."""
    delta, tau = density / _RHOC, _TC / T
    return R * T * (_terms("3 logarithm")[0][0] * log(delta) + double_polynomial(delta, tau, _terms("3")))


def _region_5(T: Term, p: Term) -> Term:
    """Eqs. (32) to (34)."""
    pi, tau = p / 1e6, 1000 / T
    ideal = log(pi) + double_polynomial(pi, tau, _terms("5 ideal"))
    return R * T * (ideal + double_polynomial(pi, tau, _terms("5")))


_POTENTIALS: dict[str, Potential] = {
    "region 1": Gibbs(_region_1),
    "region 2": Gibbs(_region_2),
    "region 3": Helmholtz(_region_3),
    "region 5": Gibbs(_region_5),
}


def if97_property(region: str, quantity: str, temperature: Floats, second: Floats) -> Floats:
    """A property by the basic equation of one region. ``second`` is the pressure, and in region 3 the density."""
    potential = _POTENTIALS[region]

    def get(name: str) -> Floats:
        return second if name == potential.argument else potential.evaluate([name], temperature, second)[0]

    with np.errstate(all="ignore"):
        if quantity == "specific_volume":
            return 1 / get("density")
        if quantity in ("gibbs_energy", "helmholtz_energy"):
            energy = get("enthalpy" if quantity == "gibbs_energy" else "internal_energy")
            return energy - temperature * get("entropy")
        if quantity == "compressibility_factor":
            return get("pressure") / (get("density") * R * temperature)
        return get(quantity)


def region_3_density(pressure: Floats, temperature: Floats, start: Floats) -> Floats:
    """The root of region 3's equation that Newton's method finds from a density; NaN if it finds none."""
    density = start
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            own, slope = _POTENTIALS["region 3"].evaluate(["pressure", "dp_drho"], temperature, density)
            density = density - (own - pressure) / slope
    return np.where(np.abs(own / pressure - 1) < 1e-10, density, np.nan)


@cache
def _volume_table(name: str) -> dict[str, Floats]:
    """The numbers of a file, by its first column."""
    groups = defaultdict(list)
    for row in read_rows(f"backward_volume_{name}", DATA):
        key, *numbers = row.values()
        groups[key].append([float(number or "nan") for number in numbers])
    return {key: np.array(rows).T for key, rows in groups.items()}


def backward_volume(pressure: Floats, temperature: Floats, liquid: Mask) -> Floats:
    """v(p, T) in m³/kg by Eqs. (4) and (5) of its supplement. ``liquid`` tells the side of the saturation line."""
    p, volume = pressure / 1e6, np.empty(pressure.size)
    names = volume_subregions(p, temperature, liquid)
    for name in set(names.tolist()):
        at = names == name
        v_star, p_star, T_star, a, b, c, d, e = _volume_table("subregions")[name][:, 0]
        i, j, n = _volume_table("terms")[name]
        x, y = p[at, None] / p_star - a, temperature[at, None] / T_star - b
        reduced = np.exp(x**i * y**j @ n) if name == "n" else (x ** (c * i) * y ** (d * j) @ n) ** e
        volume[at] = v_star * reduced
    return volume


def _transport_background(name: str, temperature: Floats, density: Floats) -> Floats:
    """The factor for the dilute gas times that for the density. Both releases have this form."""
    Tb, rb = temperature / _TC, density / _RHOC
    dilute, dense = np.zeros(Tb.size), np.zeros(Tb.size)
    for row in read_rows(name, DATA):
        i, j, coefficient = row.values()
        if j:
            dense += float(coefficient) * (1 / Tb - 1) ** int(i) * (rb - 1) ** int(j)
        else:
            dilute += float(coefficient) / Tb ** int(i)
    return np.asarray(np.sqrt(Tb) / dilute * np.exp(rb * dense))


def viscosity_without_enhancement(temperature: Floats, density: Floats) -> Floats:
    """μ0·μ1 in Pa s, Eqs. (11) and (12) of the release of 2008."""
    return 1e-4 * _transport_background("viscosity_2008", temperature, density)


def conductivity_without_enhancement(temperature: Floats, density: Floats) -> Floats:
    """λ0·λ1 in W/(m K), Eqs. (16) and (17) of the release of 2011."""
    return 1e-3 * _transport_background("conductivity_2011", temperature, density)


def saturation_of_1992(temperature: Floats) -> tuple[Floats, Floats, Floats]:
    """The vapour pressure and the densities of liquid and vapour by the auxiliary equations, all in SI."""
    theta = np.maximum(1 - temperature / _TC, 0)
    sums = {symbol: np.zeros(theta.size) for symbol in "abc"}
    for row in read_rows("saturation_1992", DATA):
        sums[row["symbol"]] += float(row["coefficient"]) * theta ** float(Fraction(row["exponent"]))
    return _PC * np.exp(_TC / temperature * sums["a"]), _RHOC * (1 + sums["b"]), _RHOC * np.exp(sums["c"])
