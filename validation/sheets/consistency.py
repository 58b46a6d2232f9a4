"""Finds the rows of a sheet in which a spare input does not fit the state that the row's pair fixes."""

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.schemas.arrays import Floats, Mask

from .properties import Evaluator
from .rows import InputRows

_LIMITS = {"temperature": 1.0, "enthalpy": 10e3, "internal_energy": 10e3, "entropy": 20.0, "quality": 0.02}
"""In SI. They are our choice: above the usual differences between steam tables, and below a slip of the pen.

10 kJ/kg is the largest uncertainty that Advisory Note 1 states for IF97 outside the critical region, and 20 J/(kg K) is
the same heat at 500 K.
"""
_RELATIVE_LIMIT = 0.05
"""For the pressure and the density."""
_ROUNDING = {"temperature": 0.5, "quality": 0.005}
"""Half the last digit to which heat balances print these. What that changes is allowed on top of the limit."""


def _allowed_for_rounding(
    rows: InputRows, formulation: Formulation, evaluate: Evaluator, name: str, solved: Floats, where: Mask
) -> Floats:
    """The largest change of a quantity that rounding the pair's temperature or quality can cause, in some rows."""
    allowance = np.zeros(where.size)
    for rounded, half_digit in _ROUNDING.items():
        affected = where & rows.solved_by(rounded)
        for step in (-half_digit, half_digit) if affected.any() else ():
            moved = rows.moved(rounded, step, affected).solve(formulation, evaluate, [name])
            allowance = np.fmax(allowance, np.abs(moved[name].to_numpy() - solved))
    return allowance


def _solved_values(result: pd.DataFrame, name: str) -> Floats:
    """A liquid counts as a quality of 0, and a vapour as one of 1."""
    values = result[name]
    if name == "quality":
        values = values.fillna(result["phase"].map({"liquid": 0.0, "vapour": 1.0}).astype("float64"))
    return values.to_numpy()


def contradictions(
    rows: InputRows, formulation: Formulation, evaluate: Evaluator, result: pd.DataFrame
) -> dict[str, Mask]:
    """For the stated phase and each spare input, the rows in which it does not fit the formulation's result."""
    liquid, vapour = (result["phase"] == phase for phase in ("liquid", "vapour"))
    found = {"phase": np.asarray((liquid & (rows.phase == "vapour")) | (vapour & (rows.phase == "liquid")))}
    for name in rows.spare():
        if name not in result:
            continue
        given, solved = rows.inputs[name], _solved_values(result, name)
        excess = np.abs(solved - given) - _LIMITS.get(name, _RELATIVE_LIMIT * given)
        suspect = (excess > 0) & ~rows.solved_by(name)
        found[name] = suspect & (excess > _allowed_for_rounding(rows, formulation, evaluate, name, solved, suspect))
    return found
