"""The archive's headline counts."""

from dataclasses import dataclass

from .citations import sources
from .loaders import cells, observations

_OVER_THE_SOLID = ("sublimation", "melting")


@dataclass(frozen=True)
class Counts:
    """How much the archive holds.

    Attributes:
        values: The included property values, which are the rows of `observations`.
        measured: Those of them that are measurements.
        evaluated: Those that were smoothed or agreed on from measurements, as in a skeleton table.
        computed: Those that are the output of an equation.
        repeated: Those that repeat an earlier cell.
        unscored: Those that no formulation scores, since they need the solid phase.
        printed: Every transcribed number, with the labels, constants and inventories.
        printed_in_articles: Those of them that stand in the five articles.
        corrected: The transcribed numbers that an erratum corrects.
        suspect: Those that something speaks against.
        lost: Those that cannot be recovered.
    """

    values: int
    measured: int
    evaluated: int
    computed: int
    repeated: int
    unscored: int
    printed: int
    printed_in_articles: int
    corrected: int
    suspect: int
    lost: int


def counts() -> Counts:
    """Count the archive's values by their kind of evidence, and its printed numbers by their status.

    Returns:
        The counts. `measured`, `evaluated` and `computed` add up to `values`.

    Examples:
        >>> held = counts()
        >>> held.measured + held.evaluated + held.computed == held.values
        True
    """
    values, numbers = observations(), cells()
    evidence, status = values["evidence"].value_counts(), numbers["status"].value_counts()
    articles = sources().dropna(subset="sha256")["id"]
    return Counts(
        values=len(values),
        measured=int(evidence["measured"]),
        evaluated=int(evidence["evaluated"]),
        computed=int(evidence["computed"]),
        repeated=int(values["repeats"].notna().sum()),
        unscored=int(values["boundary"].isin(_OVER_THE_SOLID).sum()),
        printed=len(numbers),
        printed_in_articles=int(numbers["source"].isin(articles).sum()),
        corrected=int(status["corrected"]),
        suspect=int(status["suspect"]),
        lost=int(status["lost"]),
    )
