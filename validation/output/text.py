"""Keeps users' text as text in Markdown."""

import re
from collections.abc import Iterable

import pandas as pd

from rahmentafel.schemas.text import plain


def markdown_text(text: object) -> str:
    """Text that stays text in Markdown and in HTML."""
    return re.sub(r"[\\`*\[\]<>&|{}~$#!\"'@]|(?<!\w)_|_(?![^\W_])|:(?=\S)", lambda m: f"&#{ord(m[0])};", plain(text))


def markdown_table(frame: pd.DataFrame) -> str:
    """A table whose cells and headings are all escaped."""
    rows = [list(frame.columns), ["---"] * len(frame.columns), *frame.to_numpy().tolist()]
    return "".join("| " + " | ".join(map(markdown_text, row)) + " |\n" for row in rows)


def markdown_list(lines: Iterable[str]) -> str:
    """A list whose items are all escaped."""
    return "\n".join(f"- {markdown_text(line)}" for line in lines)
