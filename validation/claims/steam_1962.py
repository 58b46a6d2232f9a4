"""The claims of mayinger-1962."""

from collections.abc import Iterator

import numpy as np

from rahmentafel import props
from rahmentafel.props.formulations import mayinger_1962 as article
from rahmentafel.schemas.units import KILOCALORIE

from .claim import Claim, about, at_most, equal, within
from .steam_1958 import skeleton_enthalpy_claim

_TRIPLE = 273.16
_EQUATION = article.MAYINGER_1962


def _constants() -> Iterator[Claim]:
    reduced = 8314.7 / 18.016 * article.Tk / article.pk
    note = "Its R̄ = 1.349921e-2 implies 8.31414 kJ/(kmol K), where line 161 reads 8,3147. The equation uses R̄."
    yield equal("Reduced gas constant, eq. (21)", 163, "1.3499e-2", reduced).noting(note, "article or transcript")
    yield equal("Eq. (24) at the triple point", 228, "597.3", article.ideal_enthalpy(_TRIPLE) / KILOCALORIE, "kcal/kg")
    yield equal("The constant Ii, which is pk in kcal/m³", 208, "5285.35", article.pk / KILOCALORIE)

    quotient = equal(
        "The constant Is as it reads, which is Ii/647.3", 242, "8.16525", article.constants["Ii"] / article.Tk
    )
    note = "One of two equal digits of 8.165225 was dropped, as in ai[4]. An erratum corrects the cell."
    yield quotient.noting(note, "article or transcript")

    tau, a = _TRIPLE / article.Tk, article.constants.vector("ai")
    series = a[1] * np.log(tau) + 2 * a[2] * tau + 3 / 2 * a[3] * tau**2 + 4 / 3 * a[4] * tau**3
    relation = within(
        "The constant aS[0], by its relation", 279, 2.554752, 597.3 / _TRIPLE - series / article.Tk, 1.8e-4
    )
    yield relation.noting("The allowance is the rounding of 597.3 kcal/kg. An erratum fixes the relation's signs.")


def _triple_point() -> Iterator[Claim]:
    liquid = props.get("ifc-1967").saturation(temperature=_TRIPLE).liquid
    work = -article.pt / liquid.density / KILOCALORIE
    yield equal("Internal energy of the liquid at the triple point", 87, "-1.46e-4", work, "kcal/kg")

    z = _EQUATION.state(pressure=article.pt, temperature=_TRIPLE, phase="vapour").compressibility_factor
    yield about("Steam at the triple point is denser than the ideal gas by one part in", 111, 3800, 1 / (1 - z))
    yield at_most("That departure, as a share of the narrowest tolerance, 1/1700", 111, 0.5, 1700 * (1 - z))

    # The exact form counts the enthalpy from the real vapour at the triple point; eq. (15) takes it for ideal there.
    T = np.linspace(_TRIPLE, 1073.15, 81)
    departure = (article.enthalpy(T, article.pt) - article.ideal_enthalpy(T)) / KILOCALORIE
    neglected = np.abs(departure - departure[0]).max()
    claim = "Largest enthalpy that eq. (15) neglects against the exact eqs. (12) to (14)"
    yield at_most(claim, 111, 0.05, neglected, "kcal/kg", ours=True).noting("The limit is the rounding of 597.3.")


def _consistency() -> Claim:
    """Eq. (6), dh − T ds = v dp along an isotherm, with h, s and v each from its own printed equation."""
    state = _EQUATION.state(pressure=np.geomspace(1e4, 58e6, 30)[:, None], temperature=np.linspace(300, 1070, 30))
    T, p = state.temperature[state.ok], state.pressure[state.ok]
    step = 1e-4 * p
    dh = article.enthalpy(T, p + step) - article.enthalpy(T, p - step)
    ds = article.entropy(T, p + step) - article.entropy(T, p - step)
    miss = np.abs((dh - T * ds) / (2 * step) * state.density[state.ok] - 1).max()
    claim = f"Largest relative inconsistency of eqs. (22), (23) and (25), on {T.size} states"
    return at_most(claim, 306, 1e-5, miss, ours=True).noting("The limit allows for the six digits of Ii and Is.")


def mayinger() -> Iterator[Claim]:
    """Recompute the claims of the article of 1962."""
    yield from _constants()
    yield from _triple_point()
    yield skeleton_enthalpy_claim(_EQUATION.id, 304)
    yield _consistency()
