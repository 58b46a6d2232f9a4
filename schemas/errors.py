"""The two kinds of error that are meant for users."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The input cannot be used. The command line prints the message and exits with 2."""


class CheckError(Exception):
    """The input was understood, and a check on it failed. The command line exits with 1."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """Make the error for a name that is not known, suggesting the nearest ones."""
    names = list(known)
    text = str(name).lower()
    nearest = [other for other in names if text and text in other.lower()] or get_close_matches(text, names, n=3)
    hint = f"Did you mean {' or '.join(nearest)}?" if nearest else f"Choose from: {', '.join(names)}."
    return InputError(f"Unknown {kind} {name!r}. {hint}")


def require_known(kind: str, name: str, known: Iterable[str]) -> str:
    """Return the name if it is one of the known ones, or raise."""
    names = list(known)
    if name not in names:
        raise unknown(kind, name, names)
    return name
