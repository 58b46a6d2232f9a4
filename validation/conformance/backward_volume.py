"""The backward equations v(p, T) for region 3 of IF97, from its supplementary release of 2005.

They are no yardstick. They tell a model that takes this permitted shortcut from one that is wrong by as little.
"""

from collections import defaultdict
from functools import cache

import numpy as np

from rahmentafel.schemas.arrays import Floats, Mask

from ..statespace.formulation_regions import Labels
from .check_values import read_rows

_BANDS = {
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
"""Up to each pressure in MPa: the subregions from cold to hot, with the boundaries between them."""


@cache
def _table(name: str) -> dict[str, Floats]:
    """The numbers of a file, by its first column."""
    groups = defaultdict(list)
    for row in read_rows(f"backward_volume_{name}"):
        key, *numbers = row.values()
        groups[key].append([float(number or "nan") for number in numbers])
    return {key: np.array(rows).T for key, rows in groups.items()}


def _boundary_temperature(name: str, p: Floats) -> Floats:
    if name == "ef":
        return 3.727888004 * (p - 22.064) + 647.096
    exponents, n = _table("boundaries")[name]
    argument = np.log(p) if name in ("ab", "op", "wx") else p
    return np.asarray(argument[:, None] ** exponents @ n)


def _subregions(p: Floats, T: Floats, liquid: Mask) -> Labels:
    names = np.full(p.size, "")
    band = np.searchsorted(list(_BANDS), p)
    for number, sequence in enumerate(_BANDS.values()):
        at, words = band == number, sequence.split()
        colder = [liquid[at] if line == "sat" else T[at] <= _boundary_temperature(line, p[at]) for line in words[1::2]]
        names[at] = np.select(colder, words[:-1:2], words[-1])
    return names


def backward_volume(pressure: Floats, temperature: Floats, liquid: Mask) -> Floats:
    """The specific volume in m³/kg at states of region 3. ``liquid`` tells the side of the saturation line."""
    p, volume = pressure / 1e6, np.empty(pressure.size)
    names = _subregions(p, temperature, liquid)
    for name in set(names.tolist()):
        at = names == name
        v_star, p_star, T_star, a, b, c, d, e = _table("subregions")[name][:, 0]
        i, j, n = _table("terms")[name]
        x, y = p[at, None] / p_star - a, temperature[at, None] / T_star - b
        reduced = np.exp(x**i * y**j @ n) if name == "n" else (x ** (c * i) * y ** (d * j) @ n) ** e
        volume[at] = v_star * reduced
    return volume
