"""How long jobs report their progress."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Is told what is being worked on, and the share that is done."""
