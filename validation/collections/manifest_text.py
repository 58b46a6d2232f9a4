"""Writes changes into the text of a manifest with tomlkit, which keeps the user's comments and layout."""

import re
from collections.abc import Mapping
from typing import Any

import tomlkit

Changes = Mapping[str, Any]
"""New values of the keys of one table."""

_WIDTH = 120
_START_OF_ENTRY = re.compile(r"(?m)^(?=\[\[file\]\])")


def spelt(value: Any) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{tomlkit.key(name).as_string()} = {spelt(item)}" for name, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(spelt, value))}]"
    if isinstance(value, str):
        value = value.encode(errors="replace").decode()  # TOML forbids lone surrogates
    return str(tomlkit.item(value).as_string())


def _laid_out(name: str, value: Any) -> str:
    """A value as TOML, with a line for each item of a long list."""
    text = spelt(value)
    if isinstance(value, list) and len(f"{name} = {text}") >= _WIDTH:
        return "[\n" + "".join(f"    {spelt(item)},\n" for item in value) + "]"
    return text


def new_table(keys: Changes) -> str:
    """The text of a ``[[file]]`` table."""
    return "\n[[file]]\n" + "".join(f"{name} = {_laid_out(name, value)}\n" for name, value in keys.items())


def _set_keys(table: Any, changes: Changes) -> None:
    for name, value in changes.items():
        old = table.get(name)
        is_spread_over_lines = isinstance(old, Mapping) and not isinstance(old, tomlkit.items.InlineTable)
        if is_spread_over_lines:
            for key in set(old) - set(value):
                del table[name][key]
            _set_keys(table[name], {key: item for key, item in value.items() if old.get(key) != item})
        else:
            table[name] = tomlkit.value(_laid_out(name, value))


def _edited(text: str, head: Changes, changes: Mapping[str, Changes]) -> str:
    document: Any = tomlkit.parse(text)
    _set_keys(document, head)
    for table in document.get("file", []):
        _set_keys(table, changes.get(str(table["path"]), {}))
    return str(tomlkit.dumps(document))


def _is_cut_cleanly(pieces: list[str], paths: list[str]) -> bool:
    """Whether each piece after the first is one entry. A line of a multi-line string may look like a heading."""
    quotes = (piece.count(mark) for piece in pieces for mark in ('"""', "'''"))
    return len(pieces) == len(paths) + 1 and not any(count % 2 for count in quotes)


def with_changes(text: str, paths: list[str], head: Changes, changes: Mapping[str, Changes]) -> str:
    """The text of a manifest with new values.

    tomlkit takes seconds for ten thousand entries, so it is given only those that change.

    Args:
        text: A valid manifest.
        paths: The paths of its entries, in order.
        head: Changes to the keys before the first entry.
        changes: Changes to entries, by the paths that they have in the text.
    """
    text = text if text.endswith("\n") else text + "\n"
    if not head and not changes:
        return text
    pieces = _START_OF_ENTRY.split(text)
    if not _is_cut_cleanly(pieces, paths):
        return _edited(text, head, changes)
    tables = [
        _edited(table, {}, changes) if path in changes else table for path, table in zip(paths, pieces[1:], strict=True)
    ]
    return "".join([_edited(pieces[0], head, {}), *tables])
