"""A numeric claim of an article, beside what we compute for it."""

from typing import Literal, NamedTuple

Basis = Literal["article", "ours"]
Fault = Literal["article", "article or transcript", "article or stand-in"]
"""Where a miss comes from. Without page images a misprint cannot be told from a misreading.

A stand-in replaces data that the article does not print.
"""

_OUR_READING = "which is our reading of the claim"


class Claim(NamedTuple):
    """A claim and its recomputation.

    Attributes:
        claim: What is recomputed.
        line: Where the transcript makes the claim.
        printed: The article's figure, or our limit if the ``basis`` is ``ours``.
        recomputed: What we find.
        unit: The unit of both.
        test: In words, when the claim counts as reproduced.
        holds: Whether it does.
    """

    claim: str
    line: int
    printed: float
    recomputed: float
    unit: str
    test: str
    holds: bool

    @property
    def basis(self) -> Basis:
        """``article`` if the article prints the figure; ``ours`` if it has only words."""
        return "article"

    @property
    def rule(self) -> str:
        """The ``test`` in short, for a table that says already whose limit it is."""
        return self.test

    @property
    def fault(self) -> Fault | None:
        """Where a miss comes from."""
        return None

    @property
    def note(self) -> str | None:
        """The evidence for the fault, or what else qualifies the verdict."""
        return None

    def noting(self, note: str, fault: Fault | None = None) -> "Claim":
        """The claim with a note, and with the fault that explains its miss."""
        return _qualified(self, self.basis, self.rule, note, fault)


class _QualifiedClaim(Claim):
    """These are attributes and not fields, so that every claim unpacks into the same seven values."""

    basis: Basis = "article"
    rule: str = ""
    fault: Fault | None = None
    note: str | None = None


def _qualified(claim: Claim, basis: Basis, rule: str, note: str | None = None, fault: Fault | None = None) -> Claim:
    qualified = _QualifiedClaim(*claim)
    qualified.basis, qualified.rule, qualified.note, qualified.fault = basis, rule, note, fault
    return qualified


def within(claim: str, line: int, printed: float, recomputed: float, allowed: float, unit: str = "") -> Claim:
    """A printed figure, which must be met to the difference ``allowed``."""
    holds = abs(recomputed - printed) <= allowed
    test = f"within {allowed:g}" if allowed else "equal"
    return Claim(claim, line, printed, float(recomputed), unit, test, bool(holds))


def equal(claim: str, line: int, printed: str, recomputed: float, unit: str = "") -> Claim:
    """A printed figure, which must be met to one unit of its last digit."""
    digits, _, exponent = printed.partition("e")
    decimals = len(digits.partition(".")[2])
    last_digit = 10.0 ** (int(exponent or 0) - decimals) if decimals else 0.0
    return within(claim, line, float(printed), recomputed, last_digit, unit)


def about(claim: str, line: int, printed: float, recomputed: float, unit: str = "") -> Claim:
    """A figure that the article itself calls approximate."""
    return within(claim, line, printed, recomputed, 0.1 * abs(printed), unit)._replace(test="within 10 %")


def at_most(claim: str, line: int, limit: float, recomputed: float, unit: str = "", *, ours: bool = False) -> Claim:
    """An upper limit. Where the article only has words for it, the number is ``ours``."""
    test = f"at most this limit, {_OUR_READING}" if ours else "at most"
    limited = Claim(claim, line, limit, float(recomputed), unit, test, bool(recomputed <= limit))
    return _qualified(limited, "ours", "at most") if ours else limited


def occurs(claim: str, line: int, count: int) -> Claim:
    """A feature that the article describes in words, and that must be found at least once."""
    found = Claim(claim, line, 1, count, "", f"at least one, {_OUR_READING}", count >= 1)
    return _qualified(found, "ours", "at least one")
