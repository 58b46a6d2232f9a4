"""The lines between the subregions of IF97's backward equations."""

from collections import defaultdict
from functools import cache

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask

from .check_values import read_rows
from .formulation_regions import Labels

PRESSURE_2AB = 4e6
"""In Pa: between subregions 2a and 2b (IF97, section 6.3)."""
ENTROPY_2BC = 5850.0
"""In J/(kg K): between subregions 2b and 2c, where the entropy is an input (IF97, section 6.3)."""
LOWEST_PRESSURE_2C = 6.5467e6
"""In Pa: where the line between 2b and 2c leaves the saturation line (IF97, section 6.3.1)."""
ENTROPY_3AB = 4412.02148223476
"""In J/(kg K): between subregions 3a and 3b (supplement for T and v in region 3, section 3.2)."""
LOWEST_WET_ENTROPY = 5210.887825
"""In J/(kg K): below it, wet steam has no equation of (h, s) (supplement for p(h,s) in region 3, section 5.3)."""

VOLUME_BANDS = {
    19.00881189173929: "c sat t",
    20.5: "c cd s sat t",
    21.04336732: "c cd s sat r jk k",
    21.90096265: "c cd q qu u sat x rx r jk k",
    21.93161551: "c cd q qu u sat z wx x rx r jk k",
    22.064: "c cd q qu u uv y sat z wx x rx r jk k",
    22.11: "c cd q qu u uv y ef z wx x rx r jk k",
    22.5: "c cd q qu u uv v ef w wx x rx r jk k",
    23.0: "c cd l gh m mn n ef o op p ij j jk k",
    23.5: "c cd l gh h ef i ij j jk k",
    25.0: "c cd g gh h ef i ij j jk k",
    40.0: "c cd d ab e ef f",
    np.inf: "a ab b",
}
"""Up to each pressure in MPa: the subregions of v(p, T) from cold to hot, with the lines between them.

From Tables 2 and 10 of the supplement for v(p,T) in region 3.
"""


def pressure_2bc(enthalpy: Floats) -> Floats:
    """The B2bc equation in Pa, Eq. (20) of IF97. For T(p, h), subregion 2c lies at higher pressures."""
    h = enthalpy / 1e3
    return 1e6 * (0.90584278514723e3 - 0.67955786399241 * h + 0.12809002730136e-3 * h**2)


@cache
def _line_terms() -> dict[str, Floats]:
    terms = defaultdict(list)
    for row in read_rows("backward_volume_boundaries"):
        name, *numbers = row.values()
        terms[name].append([float(number) for number in numbers])
    return {name: np.array(rows).T for name, rows in terms.items()}


def line_temperature(name: str, megapascal: Floats) -> Floats:
    """A line between two subregions of v(p, T), such as ``cd``, in K: Eqs. (1) to (3) of that supplement."""
    if name == "ef":
        return 3.727888004 * (megapascal - 22.064) + 647.096
    exponents, n = _line_terms()[name]
    argument = np.log(megapascal) if name in ("ab", "op", "wx") else megapascal
    return np.asarray(argument[:, None] ** exponents @ n)


def line_spans() -> dict[str, tuple[float, float]]:
    """The pressures in MPa between which each of those lines is used."""
    spans: dict[str, tuple[float, float]] = {}
    limits = [min(limit, 100.0) for limit in VOLUME_BANDS]
    for lowest, highest, sequence in zip(limits, limits[1:], list(VOLUME_BANDS.values())[1:], strict=False):
        for name in sequence.split()[1::2]:
            spans[name] = spans.get(name, (lowest,))[0], highest
    del spans["sat"]
    return spans


def volume_subregions(megapascal: Floats, temperature: Floats, liquid: Mask) -> Labels:
    """The letter of the equation v(p, T) for states of region 3. ``liquid`` tells the side of the saturation line."""
    names = np.full(megapascal.size, "")
    band = np.searchsorted(list(VOLUME_BANDS), megapascal)
    for number, sequence in enumerate(VOLUME_BANDS.values()):
        at, words = band == number, sequence.split()
        colder = [
            liquid[at] if line == "sat" else temperature[at] <= line_temperature(line, megapascal[at])
            for line in words[1::2]
        ]
        names[at] = np.select(colder, words[:-1:2], words[-1])
    return names
