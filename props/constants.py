"""Reads a formulation's numbers from its file in ``coefficients/``."""

import csv
from pathlib import Path
from types import MappingProxyType

from .expression import Term, polynomial


class Constants:
    """Numbers by symbol: ``c["Tc"]``, ``c.vector("k")[1]``, ``c.matrix("B")[2][1]``. What is not listed is absent."""

    def __init__(self, name: str) -> None:
        with (Path(__file__).parent / "coefficients" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            self._values = {
                (row["symbol"], tuple(int(row[index]) for index in "ij" if row[index])): float(row["value"])
                for row in csv.DictReader(file)
            }

    def __getitem__(self, symbol: str) -> float:
        return self._values[symbol, ()]

    def vector(self, symbol: str) -> dict[int, float]:
        return {index[0]: x for (name, index), x in self._values.items() if name == symbol and len(index) == 1}

    def matrix(self, symbol: str) -> dict[int, dict[int, float]]:
        rows: dict[int, dict[int, float]] = {}
        for (name, index), value in self._values.items():
            if name == symbol and len(index) == 2:
                rows.setdefault(index[0], {})[index[1]] = value
        return rows

    def listing(self) -> MappingProxyType[str, float]:
        """All numbers under names such as ``Tc`` and ``B[2,1]``."""
        return MappingProxyType(
            {
                f"{symbol}[{','.join(map(str, index))}]" if index else symbol: value
                for (symbol, index), value in self._values.items()
            }
        )


def shifted(coefficients: dict[int, float], by: int) -> dict[int, float]:
    """Turn indices into exponents: ``shifted(a, -1)`` for a sum of ``a[i] * x**(i - 1)``."""
    return {index + by: value for index, value in coefficients.items()}


def double_polynomial(x: Term, y: Term, coefficients: dict[int, dict[int, float]]) -> Term:
    """The sum of ``coefficients[i][j] * x**i * y**j``."""
    return polynomial(x, {i: polynomial(y, row) for i, row in coefficients.items()})
