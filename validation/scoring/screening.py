"""Screens the archive against the modern standards, for cells that the articles' own arithmetic cannot expose."""

import pandas as pd

from rahmentafel import archive, props
from rahmentafel.schemas import FLUIDS

from ..models.formulation import FormulationCandidate
from .scores import score_all

THRESHOLDS = {
    "pressure": 0.8,
    "density": 0.5,
    "compressibility_factor": 1.5,
    "vapour_pressure": 0.25,
    "enthalpy": 0.6,
    "entropy": 0.25,
    "cp": 6.0,
    "thermal_conductivity": 6.0,
}
"""In per cent: about twice what sound values of the time deviate by, away from the critical point."""


def screen() -> pd.DataFrame:
    """Find the archive's outliers.

    Returns:
        The usable observations that lie further from today's standard than the threshold of their quantity, with
        their address, state and ``deviation_percent``.

    Examples:
        >>> "faraday-1845-vapour-pressure" in set(screen()["dataset"])
        True
    """
    standards = [FormulationCandidate(props.get(fluid.standard)) for fluid in FLUIDS.values()]
    residuals = score_all(standards, archive.observations()).residuals
    outlying = residuals["deviation_percent"].abs() > residuals["quantity"].map(THRESHOLDS)
    shown = ["dataset", "line", "field", "printed", "origin", "temperature", "pressure", "region", "deviation_percent"]
    return residuals.loc[outlying, shown].reset_index(drop=True)
