"""Finds a name that is not yet taken."""

import itertools
from collections.abc import Container


def first_free_name(name: str, taken: Container[str], numbered: str = "{name} ({number})") -> str:
    """The name itself, or else the name with the lowest number from 2 on that makes it new.

    Examples:
        >>> first_free_name("status", ["status", "status (2)"]), first_free_name("run", ["run"], "{name}-{number}")
        ('status (3)', 'run-2')
    """
    others = (numbered.format(name=name, number=number) for number in itertools.count(2))
    return next(spelling for spelling in itertools.chain([name], others) if spelling not in taken)
