"""Changes the keys of a TOML array's tables, and leaves every other line as its author wrote it.

tomlkit does this too, but needs minutes for a manifest of ten thousand files.
"""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

_WIDTH = 120


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else literal(name)


def literal(value: Any) -> str:
    """A string, number, truth value, list or mapping as TOML, on one line."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key(str(name))} = {literal(item)}" for name, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    # JSON's escapes are TOML's, but TOML also forbids DEL and lone surrogates.
    text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return text.encode(errors="replace").decode()


def assignment(name: str, value: Any) -> str:
    """``name = value``, with a long list on a line for each item."""
    line = f"{name} = {literal(value)}\n"
    if isinstance(value, list) and len(line) > _WIDTH:
        return f"{name} = [\n" + "".join(f"    {literal(item)},\n" for item in value) + "]\n"
    return line


def _parsed_runs(pieces: list[str]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Join consecutive pieces until they parse, as a string or a list may run over several."""
    run = ""
    for piece in pieces:
        run += piece
        try:
            content = tomllib.loads(run)
        except tomllib.TOMLDecodeError:
            continue
        yield run, content
        run = ""
    if run:
        tomllib.loads(run)


def split_tables(document: str, array: str) -> list[tuple[str, dict[str, Any]]]:
    """The text and content of what precedes the first ``[[array]]``, and then of each of its tables.

    Raises:
        tomllib.TOMLDecodeError: If the document is not TOML.
    """
    # Parsing it whole gives an error its true line, and spares the search for where a broken table ends.
    content = tomllib.loads(document)
    pieces = re.split(rf"(?m)^(?=[ \t]*\[\[[ \t]*[\"']?{array}[\"']?[ \t]*\]\])", document)
    tables = content.get(array, [])
    if not isinstance(tables, list) or len(tables) != len(pieces) - 1:
        pieces = [text for text, _ in _parsed_runs(pieces)]
    if len(pieces) == 1:
        return [(document, content)]
    head = {name: value for name, value in content.items() if name != array}
    return list(zip(pieces, [head, *tables], strict=True))


def with_keys(table: str, array: str, changes: Mapping[str, Any]) -> str:
    """The text of one ``[[array]]`` table with these keys set. Comments and other keys stay where they are."""
    lines = re.findall(r"[^\n]*\n", table if table.endswith("\n") else table + "\n")
    header, *statements = _parsed_runs(lines)
    pending = dict(changes)
    written = [header[0]]
    end_of_own_keys = 1
    subtable: str | None = None
    for text, content in statements:
        name = next(iter(content), None)
        if text.lstrip().startswith("["):
            subtable = next(iter(content[array])) if name == array else ""
        if name is None or (name if subtable is None else subtable) not in changes:
            written.append(text)
        elif subtable is None and name in pending:
            written.append(assignment(name, pending.pop(name))[:-1] + _comment(text, content) + "\n")
        if name is not None and subtable is None:
            end_of_own_keys = len(written)
    written[end_of_own_keys:end_of_own_keys] = [assignment(name, value) for name, value in pending.items()]
    return "".join(written)


def _comment(statement: str, content: dict[str, Any]) -> str:
    """The comment that ends a statement, with the spaces before it."""
    last_line = statement.rfind("\n", 0, -1) + 1
    for mark in re.compile(r"[ \t]?[ \t]?#").finditer(statement, last_line):
        try:
            if tomllib.loads(statement[: mark.start()]) == content:
                return statement[mark.start() :].rstrip()
        except tomllib.TOMLDecodeError:
            continue  # the mark is inside a string
    return ""
