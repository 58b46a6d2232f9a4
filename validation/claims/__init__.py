"""Recomputes the numeric claims of the five articles."""

import pandas as pd

from . import carbon_dioxide, conductivity, steam

_ARTICLES = {
    "kazavchinskii-1958": steam.kazavchinskii,
    "mayinger-1962": steam.mayinger,
    "reimann-1968": steam.reimann,
    "meyer-pittroff-1973": carbon_dioxide.meyer_pittroff,
    "scheffler-1979": conductivity.scheffler,
}


def reproductions() -> pd.DataFrame:
    """One row a claim: claim, source, line, printed, recomputed, unit, the test applied, and the verdict.

    Suspect and lost cells are left out of every recomputation.
    """
    frame = pd.DataFrame(claim._asdict() | {"source": id} for id, claims in _ARTICLES.items() for claim in claims())
    frame["verdict"] = frame["holds"].map({True: "reproduced", False: "not reproduced"})
    return frame[["claim", "source", "line", "printed", "recomputed", "unit", "test", "verdict"]]
