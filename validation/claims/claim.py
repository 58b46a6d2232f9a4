"""A numeric claim of an article, beside what we compute for it."""

from typing import NamedTuple


class Claim(NamedTuple):
    """``test`` says in words when the claim counts as reproduced."""

    claim: str
    line: int
    printed: float
    recomputed: float
    unit: str
    test: str
    holds: bool


def equal(claim: str, line: int, printed: str, recomputed: float, unit: str = "") -> Claim:
    """A printed figure, which must be met to one unit of its last digit."""
    digits, _, exponent = printed.partition("e")
    last_digit = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2])) if "." in digits else 0.0
    holds = abs(recomputed - float(printed)) <= last_digit
    test = f"within {last_digit:g}" if last_digit else "equal"
    return Claim(claim, line, float(printed), float(recomputed), unit, test, bool(holds))


def about(claim: str, line: int, printed: float, recomputed: float, unit: str = "") -> Claim:
    """A figure that the article itself calls approximate."""
    return Claim(
        claim, line, printed, float(recomputed), unit, "within 10 %", bool(abs(recomputed / printed - 1) <= 0.1)
    )


def at_most(claim: str, line: int, limit: float, recomputed: float, unit: str = "", *, ours: bool = False) -> Claim:
    """An upper limit. Where the article only has words for it, the number is ``ours``."""
    test = "at most this limit, which is our reading of the claim" if ours else "at most"
    return Claim(claim, line, limit, float(recomputed), unit, test, bool(recomputed <= limit))
