"""Compares the conductivity tables of 1977 with a second printing. None of its numbers enters the archive."""

import os
from pathlib import Path

import pandas as pd

from rahmentafel.schemas import InputError

from ..loaders import cells, records
from .numbers import find_numbers

_GRID, _SATURATION = "scheffler-1979-skeleton", "scheffler-1979-saturation"
_SATURATION_COLUMNS = {
    "lambda_liq_mW_mK": "liquid",
    "tol_liq": "liquid_tolerance",
    "lambda_vap_mW_mK": "vapour",
    "tol_vap": "vapour_tolerance",
}
_SATURATION_FIELDS = {"liquid": 3, "liquid_tolerance": 4, "vapour": 5, "vapour_tolerance": 6}


def _read(path: Path, columns: list[str]) -> pd.DataFrame:
    """The columns as text, so that each number keeps its count of digits."""
    try:
        return pd.read_csv(path, usecols=columns, dtype=object).fillna("")
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path} with the columns {', '.join(columns)}: {error}") from error


def _numbers(column: "pd.Series[str]") -> "pd.Series[float]":
    return pd.to_numeric(column, errors="coerce").astype(float)


def _grid(folder: Path) -> pd.DataFrame:
    """The second printing's text for each line and field of Table 2."""
    theirs = _read(folder / "table_A1_grid.csv", ["p_MPa", "t_C", "lambda_mW_mK", "tolerance_mW_mK"])
    theirs = theirs.assign(p=(10 * _numbers(theirs["p_MPa"])).round(6), t=_numbers(theirs["t_C"]))
    rows = records(_GRID, all_rows=True).dropna(subset="conductivity").merge(theirs, on=["p", "t"])
    # The temperature heads each field, and a tolerance stands on the line below its value.
    lines = cells().query("dataset == @_GRID and role == 'p'").set_index("value")["line"]
    values = rows.assign(line=rows["p"].map(lines), theirs=rows["lambda_mW_mK"], role="conductivity")
    tolerances = values.assign(line=values["line"] + 1, theirs=rows["tolerance_mW_mK"], role="tolerance")
    return pd.concat([values, tolerances])


def _saturation(folder: Path) -> pd.DataFrame:
    """The second printing's text for each line and field of Table 3."""
    theirs = _read(folder / "table_A2_saturation.csv", ["t_C", *_SATURATION_COLUMNS])
    theirs = theirs.assign(t=_numbers(theirs["t_C"])).rename(columns=_SATURATION_COLUMNS)
    rows = records(_SATURATION, all_rows=True)[["dataset", "line", "t"]].merge(theirs, on="t")
    long = rows.melt(["dataset", "line"], list(_SATURATION_FIELDS), var_name="role", value_name="theirs")
    return long.assign(field=long["role"].map(_SATURATION_FIELDS))


def _agree(ours: str, theirs: str) -> bool:
    """Whether two readings can be roundings of one number."""
    first, second = find_numbers(ours)[0], find_numbers(theirs)[0]
    same_digits = first.exponent == second.exponent
    allowed = 0 if same_digits else first.rounding + second.rounding
    return abs(first.value - second.value) <= allowed + 1e-9


def second_printing(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Compare Tables 2 and 3 of scheffler-1979 with Tables A.I and A.II of the IAPWS release of 1998.

    Args:
        folder: Holds the release's tables as ``table_A1_grid.csv`` and ``table_A2_saturation.csv``.

    Returns:
        One row for each cell that both print and that is not lost: ``dataset``, ``line``, ``field``, ``kind``
        (``value`` or ``tolerance``), our ``reading`` and ``status``, and whether it ``agrees`` within rounding.

    Raises:
        InputError: If a file or a column is missing, or no cell is common to both.
    """
    address = ["dataset", "line", "field", "role"]
    theirs = pd.concat([_grid(Path(folder)), _saturation(Path(folder))])[[*address, "theirs"]]
    both = cells().query("status != 'lost'").merge(theirs[_numbers(theirs["theirs"]).notna()], on=address)
    if both.empty:
        raise InputError(f"The tables in {folder} share no state with those of scheffler-1979.")
    both["kind"] = both["role"].str.contains("tolerance").map({True: "tolerance", False: "value"})
    both["agrees"] = list(map(_agree, both["reading"], both["theirs"]))
    return both[["dataset", "line", "field", "kind", "reading", "status", "agrees"]]
