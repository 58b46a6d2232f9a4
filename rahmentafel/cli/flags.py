"""Spells the library's options as flags, so that advice can be pasted into a shell."""

import os
import re
import shlex
from collections.abc import Mapping

from rahmentafel.schemas.settings import Setting

_FLAGS = {
    "columns": "column",
    "quantities": "quantity",
    "regions": "region",
    "formulations": "formulation",
    "from_folder": "from",
    "ratings": "rating",
    "weights": "weight",
}
"""The options whose flag has another name. Those that are plural in Python are repeated on the command line."""
_SAFE = re.compile(r"[\w.+/:-]+")
_ACTIVE_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!]')


def quoted(value: object) -> str:
    """One word for a shell. Double quotes are used where they do, as cmd.exe knows no others."""
    text = str(value)
    if _SAFE.fullmatch(text):
        return text
    if os.name == "nt":
        return '"' + text.replace('"', '""') + '"'
    return shlex.quote(text) if _ACTIVE_IN_DOUBLE_QUOTES.search(text) else f'"{text}"'


def as_flag(setting: Setting) -> str:
    """The flag with its value. A list or a mapping repeats the flag."""
    flag = "--" + _FLAGS.get(setting.name, setting.name).replace("_", "-")
    if setting.value is None or setting.value is True:
        return flag
    values: list[object]
    if isinstance(setting.value, Mapping):
        values = [f"{key}={value}" for key, value in setting.value.items()]
    else:
        values = list(setting.value) if isinstance(setting.value, list | tuple) else [setting.value]
    return " ".join(f"{flag} {quoted(value)}" for value in values)
