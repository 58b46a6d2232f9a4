"""Recomputes the claims of the five articles."""

import pandas as pd

from rahmentafel.schemas.text import TEXT

from . import carbon_dioxide, conductivity, steam
from .ancillaries import ancillary_scores
from .untested import untestable

__all__ = ["ancillary_scores", "reproductions", "untestable"]

_ARTICLES = {
    "kazavchinskii-1958": steam.kazavchinskii,
    "mayinger-1962": steam.mayinger,
    "reimann-1968": steam.reimann,
    "meyer-pittroff-1973": carbon_dioxide.meyer_pittroff,
    "scheffler-1979": conductivity.scheffler,
}
_COLUMNS = [
    "claim",
    "source",
    "line",
    "printed",
    "recomputed",
    "unit",
    "test",
    "verdict",
    "basis",
    "fault",
    "note",
    "rule",
]


def reproductions() -> pd.DataFrame:
    """Recompute each claim of the five articles that can be tested.

    Suspect and lost values are no input to any recomputation, though a damaged figure may be the claim itself. The two
    suspect constants of 1973 are used as they read.

    Returns:
        One row a claim. Count the rows whose ``basis`` is ``article`` apart from the others.

        | Column | Meaning |
        | --- | --- |
        | ``claim``, ``source``, ``line`` | What is recomputed, and where the transcript says it |
        | ``basis`` | ``article`` if it prints the figure; ``ours`` if it has only words, and we chose a limit |
        | ``printed``, ``recomputed``, ``unit`` | That figure or limit, and what we find |
        | ``test``, ``verdict`` | When the claim counts as ``reproduced``, and whether it is |
        | ``fault`` | For a miss: ``article``, ``article or transcript`` or ``article or stand-in`` |
        | ``note`` | The evidence for the fault, the reason for our limit, or the stand-in that was used |
        | ``rule`` | The ``test`` in short |

    Examples:
        >>> claims = reproductions().set_index("claim")
        >>> claims.loc["Critical curvature of the vapour pressure, eq. (6)", ["verdict", "fault"]].tolist()
        ['not reproduced', 'article']
    """
    frame = pd.DataFrame(
        claim._asdict()
        | {"source": id, "basis": claim.basis, "fault": claim.fault, "note": claim.note, "rule": claim.rule}
        for id, claims in _ARTICLES.items()
        for claim in claims()
    )
    frame["verdict"] = frame["holds"].map({True: "reproduced", False: "not reproduced"})
    return frame[_COLUMNS].astype({"fault": TEXT, "note": TEXT})
