"""Compound units, taken apart into symbols and exponents and checked by their dimension.

People leave out the slash (``kJ_kgK``) and the brackets (``W/m*K``), so an exponent's sign may be open. It is then the
one that gives the required dimension. A sign that is written is never overruled.
"""

import itertools
import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

KILOCALORIE = 4186.8
THERMOCHEMICAL_KILOCALORIE = 4184.0
TECHNICAL_ATMOSPHERE = 98066.5
STANDARD_ATMOSPHERE = 101325.0
GRAVITY = 9.80665
POUND = 0.45359237
INCH = 0.0254
FOOT = 12 * INCH
PSI = POUND * GRAVITY / INCH**2
BTU = KILOCALORIE / 1.8 * POUND
INCH_OF_MERCURY = 3386.389

Dimension = tuple[int, ...]
"""The exponents of mass, length, time, temperature and amount."""

_SYMBOLS: dict[Dimension, dict[str, float]] = {
    (1, 0, 0, 0, 0): {"kg": 1, "g": 1e-3, "Mg": 1e3, "lb lbm lbs": POUND},
    (0, 1, 0, 0, 0): {"m": 1, "km": 1e3, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "ft": FOOT, "in": INCH},
    (0, 3, 0, 0, 0): {"L litre liter": 1e-3, "mL cc": 1e-6, "cuft": FOOT**3},
    (0, 0, 1, 0, 0): {"s sec": 1, "h hr": 3600},
    (0, 1, -1, 0, 0): {"mph": 5280 * FOOT / 3600},
    (0, 0, 0, 1, 0): {"K C degK degC oC grd": 1, "mK": 1e-3, "F R degF degR oF": 1 / 1.8},
    (0, 0, 0, 0, 1): {"mol mole gmol": 1, "kmol kgmol": 1e3, "mmol": 1e-3, "lbmol lbmole": 1e3 * POUND},
    (1, 1, -2, 0, 0): {"N": 1, "kN": 1e3, "MN": 1e6, "mN": 1e-3, "uN": 1e-6, "dyn dyne dynes": 1e-5}
    | {"kp kgf": GRAVITY, "lbf": POUND * GRAVITY},
    (1, -1, -2, 0, 0): {"Pa pascal": 1, "hPa mbar millibar": 1e2, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "TPa": 1e12}
    | {"mPa": 1e-3, "uPa microPa": 1e-6, "bar bars bara barabs": 1e5, "kbar": 1e8, "psi psia": PSI}
    | {"atm": STANDARD_ATMOSPHERE, "at ata": TECHNICAL_ATMOSPHERE, "Torr": STANDARD_ATMOSPHERE / 760}
    | {"mmHg": INCH_OF_MERCURY / 25.4, "cmHg": INCH_OF_MERCURY / 2.54, "inHg": INCH_OF_MERCURY},
    (1, 2, -2, 0, 0): {"J": 1, "kJ": 1e3, "MJ": 1e6, "cal": KILOCALORIE / 1e3, "kcal": KILOCALORIE, "Btu": BTU}
    | {"mJ": 1e-3, "erg ergs": 1e-7},
    (1, 2, -3, 0, 0): {"W": 1, "mW": 1e-3, "kW": 1e3},
    (1, -1, -1, 0, 0): {"poise poises": 0.1, "cP centipoise centipoises": 1e-3}
    | {"mP millipoise millipoises": 1e-4, "uP micropoise micropoises": 1e-7},
    (0, 2, -1, 0, 0): {"St stoke stokes": 1e-4, "cSt centistoke centistokes": 1e-6},
}
_BY_SYMBOL = {
    symbol: (size, dimension)
    for dimension, sizes in _SYMBOLS.items()
    for symbols, size in sizes.items()
    for symbol in symbols.split()
}
_LOWER_CASE = {symbol.lower() for symbol in _BY_SYMBOL}
_MILLI_OR_MEGA = {"MPa", "mPa", "mbar", "MJ", "mJ", "mW", "MN", "mN", "mK", "mL", "mP", "mmol"}
_EXACT_CASE = {"Mg"}
"""In any other case it may be the milligram, which is in use for concentrations."""
_RECIPROCAL = re.compile(r"^[\s(\[{]*1\s*[/∕_]")
_PIECE = re.compile(r"(/?)([A-Za-z]+)(?:\^?([-+]?[1-4]))?")
_MOST_SYMBOLS = 5
_LONGEST = 40


class _Factor(NamedTuple):
    symbol: str
    exponents: tuple[int, ...]
    """The one that is written, or both signs of it."""


def plain_spelling(text: str) -> str:
    """A unit in ASCII, without the punctuation that only multiplies or groups."""
    plain = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    plain = plain.replace("−", "-").replace("–", "-").replace("μ", "u").replace("∕", "/")
    plain = re.sub(r"(?<![A-Za-z])per(?![A-Za-z])", "/", plain)
    return re.sub(r"-(?!\d)|[\s_()\[\]{}·⋅∙•×*.°]", "", plain)


def _symbols(letters: str, any_case: bool, room: int) -> Iterator[tuple[str, ...]]:
    """Each way to read a run of letters as at most ``room`` symbols."""
    if not letters:
        yield ()
        return
    for symbol in _BY_SYMBOL if room else ():
        if not letters.lower().startswith(symbol.lower()):
            continue
        if symbol in _EXACT_CASE and not letters.startswith(symbol):
            continue
        if any_case or symbol not in _MILLI_OR_MEGA or letters[0] == symbol[0]:
            yield from ((symbol, *rest) for rest in _symbols(letters[len(symbol) :], any_case, room - 1))


def _readings(plain: str) -> Iterator[list[_Factor]]:
    pieces = _PIECE.findall(plain)
    if len(plain) > _LONGEST or not 0 < len(pieces) <= _MOST_SYMBOLS or _PIECE.sub("", plain):
        return
    any_case = plain.islower() or plain.isupper()  # then the writer did not tell milli from mega
    signs_written = "/" in plain or "-" in plain
    room = _MOST_SYMBOLS - len(pieces) + 1
    for runs in itertools.product(*(_symbols(letters, any_case, room) for _, letters, _ in pieces)):
        factors: list[_Factor] = []
        below_line = False
        for (slash, _, exponent), run in zip(pieces, runs, strict=True):
            below_line |= bool(slash)
            for position, symbol in enumerate(run):
                power = int(exponent) if exponent and position == len(run) - 1 else 1
                if below_line:
                    factors.append(_Factor(symbol, (-power,)))
                elif signs_written or not factors:
                    factors.append(_Factor(symbol, (power,)))
                else:
                    factors.append(_Factor(symbol, (power, -power)))
        if len(factors) <= _MOST_SYMBOLS:
            yield factors


def _splits_a_symbol(factors: list[_Factor], text: str) -> bool:
    """Whether a reading takes kg for kelvin times gram, or the like. W/mK and J/Kmol are meant that way."""
    pairs = (first.symbol + second.symbol for first, second in itertools.pairwise(factors))
    meant = ["mK", *(pair for pair in ("Km", "Kmol") if pair in text)]
    return any(pair not in meant and pair.lower() in _LOWER_CASE and pair.lower() in text.lower() for pair in pairs)


def _cancels(factors: list[_Factor], exponents: tuple[int, ...]) -> bool:
    """Whether open signs are chosen so that one symbol undoes another."""
    is_open = any(len(factor.exponents) > 1 for factor in factors)
    signs = {(_BY_SYMBOL[factor.symbol][1], power > 0) for factor, power in zip(factors, exponents, strict=True)}
    return is_open and len(signs) > len({dimension for dimension, _ in signs})


def sizes(text: str, without: str = "") -> dict[Dimension, set[float]]:
    """For each dimension that a unit can be read to have, its sizes in SI. Readings in the fewest symbols win.

    ``without`` lists symbols that may not occur, with spaces between them.

    Examples:
        >>> sizes("g/cm3")[1, -3, 0, 0, 0]
        {1000.0}
    """
    found: dict[Dimension, set[float]] = {}
    shortest: dict[Dimension, int] = {}
    plain = plain_spelling(_RECIPROCAL.sub("/", text))
    for factors in sorted(_readings(plain), key=len):
        if any(factor.symbol in without.split() for factor in factors) or _splits_a_symbol(factors, text):
            continue
        units = [_BY_SYMBOL[factor.symbol] for factor in factors]
        for exponents in itertools.product(*(factor.exponents for factor in factors)):
            powers = list(zip(units, exponents, strict=True))
            dimension = tuple(sum(unit[1][base] * power for unit, power in powers) for base in range(5))
            if not _cancels(factors, exponents) and shortest.setdefault(dimension, len(factors)) == len(factors):
                size = math.prod(unit[0] ** power for unit, power in powers)
                found.setdefault(dimension, set()).add(float(f"{size:.14g}"))
    return found
