"""Names an option in a message, in the way in which its reader would type it.

Library code knows its options by their Python names. The command line installs its own spelling, as flags.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Setting:
    """An option with a value, for use in advice. Without a value it only names the option.

    Examples:
        >>> f"Pass {Setting('temperature_scale', 'ITS-90')}, or {Setting('saturated', True)}, or {Setting('sheet')}"
        "Pass temperature_scale='ITS-90', or saturated=True, or sheet=..."
    """

    name: str
    value: object = None

    def __str__(self) -> str:
        return _spellings[-1](self)


def _as_argument(setting: Setting) -> str:
    return f"{setting.name}=..." if setting.value is None else f"{setting.name}={setting.value!r}"


_spellings: list[Callable[[Setting], str]] = [_as_argument]


@contextmanager
def settings_spelt_by(spelling: Callable[[Setting], str]) -> Iterator[None]:
    """Spell every `Setting` by this function until the block ends."""
    _spellings.append(spelling)
    try:
        yield
    finally:
        _spellings.pop()
