"""Text whose columns are set apart by spaces, where a header or a label may hold spaces too."""

import re
from collections.abc import Iterator, Sequence

from rahmentafel.schemas import InputError

from ..cells import is_number
from ..conditions import bare_condition
from ..guessing.heading import ROWS_SEARCHED, NumberedRow
from ..header_cleanup import plain, take_power
from ..headers import parse_header
from ..multirow_header import is_unit, tags_of

_GROUP = r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]"
_WIDE = re.compile(r"\S+(?:(?: |\s*(?:±|\+/-)\s*(?=\d))\S+)*")
_WORDS = re.compile(r'"[^"]*"|\S+(?:(?<=\d)\s*(?:±|\+/-)\s*\d\S*)?')
_BRACKETED = re.compile(rf"(?:{_GROUP}|\S)+")
_WITH_UNITS = re.compile(rf"(?:{_GROUP}|\S)+(?: (?:{_GROUP}|/ ?\S+|(?<=\d )[^\W\d]\S*|(?<=\d )°\S+))*")
_NOT_PLAIN = re.compile(r'[±"=#%!]|\+/-')
_COMMENT_MARK = re.compile(r"\s*(?:[%!]+|#+(?=\s|[^\W\d]))")
Tokens = list[re.Match[str]]


def _cells(tokens: Tokens) -> list[str]:
    return [token[0][1:-1] if re.fullmatch('".*"', token[0]) else token[0] for token in tokens]


def _is_data(line: str) -> bool:
    """Whether numbers outweigh the words of a line, counted by its gaps or by its spaces."""
    if sum(map(bool, map(bare_condition, _WITH_UNITS.findall(line)[1:]))) > 1:  # the top of a grid
        return False
    if "=" in line and all(map(bare_condition, _WIDE.findall(line))):
        return False
    splits = (_WORDS.findall(line), _WIDE.findall(line))
    counts = [(sum(map(is_number, cells)), len(cells)) for cells in splits]
    return any(numbers >= 2 and 2 * numbers >= size for numbers, size in counts)


def _data_tokens(line: str) -> Tokens:
    """Single spaces part numbers, but not the words of a label that stands between wider gaps."""
    wide = list(_WIDE.finditer(line))
    phrases = [words for token in wide if len(words := _WORDS.findall(token[0])) > 1]
    parted = not any(is_number(word) for words in phrases for word in words)
    return wide if parted and len(wide) > 1 else list(_WORDS.finditer(line))


def split_header(line: str, width: int) -> list[str] | None:
    """A line of words as ``width`` headers, if there is a way."""
    for pattern in (_WIDE, _WITH_UNITS, _BRACKETED, _WORDS):
        cells = _cells(list(pattern.finditer(line)))
        if len(cells) != width:
            continue
        known = sum(
            bool(parse_header(cell) or is_unit(cell) or tags_of(cell) or bare_condition(cell)) for cell in cells
        )
        strands_power = any(not take_power(plain(cell))[0] for cell in cells)
        if pattern is _WIDE or (known != 1 and not strands_power):
            return cells
    return None


def _overlap(token: re.Match[str], column: re.Match[str]) -> int:
    return min(token.end(), column.end()) - max(token.start(), column.start())


def _is_plain(line: str, words: Sequence[str]) -> bool:
    """Whether a line is surely a row of data with one word to a cell."""
    return words[-1][-1].isdigit() and not _NOT_PLAIN.search(line)


def _shown(line: str) -> str:
    """A line with its tabs as spaces, and without a comment after its last number."""
    return re.sub(r"(?<=\d)\s+# .*", "", line[:20_000].expandtabs())


def _uncommented(line: str) -> str:
    mark = _COMMENT_MARK.match(line)
    return " " * mark.end() + line[mark.end() :] if mark else line


class Splitter:
    """Splits the lines of one file. A line with fewer cells than the others is held against the last full one."""

    def __init__(self, lines: Sequence[str]) -> None:
        head = [_shown(line) for line in lines[:ROWS_SEARCHED]]
        data = [at for at, line in enumerate(head) if not _COMMENT_MARK.match(line) and _is_data(line)]
        while len(data) > 1 and data[1] > data[0] + 1 and len(head[data[0]].split()) != len(head[data[1]].split()):
            data.pop(0)  # a title with numbers in it
        self.lines = lines
        self.first_data = data[0] if data else len(head)
        self.full = max((_data_tokens(head[at]) for at in data), key=len, default=[])
        if self.first_data:  # the last columns may be empty in all of these rows
            for pattern in (_WIDE, _WITH_UNITS):
                header = list(pattern.finditer(_uncommented(head[self.first_data - 1])))
                known = sum(bool(parse_header(token[0])) for token in header)
                if (
                    len(header) > len(self.full)
                    and known >= len(self.full) > 0
                    and not any(map(is_unit, _cells(header)))
                ):
                    self.full = header
                if len(header) >= len(self.full):
                    break
        self.width = max(len(self.full), 1)

    def _by_position(self, tokens: Tokens) -> list[str] | None:
        """The cells of a line, if each of its tokens stands in a column of its own."""
        places = [[at for at, column in enumerate(self.full) if _overlap(token, column) > 0] for token in tokens]
        if not all(len(place) == 1 for place in places) or len({place[0] for place in places}) < len(tokens):
            return None
        found = {at: cell for (at,), cell in zip(places, _cells(tokens), strict=True)}
        return [found.get(at, "") for at in range(self.width)]

    def _words(self, line: str) -> list[str]:
        """A title, a row of the header or the label of a section."""
        tokens = list(_WIDE.finditer(line))
        if 1 < len(tokens) != self.width and (cells := self._by_position(tokens)):
            return cells
        if not all(map(bare_condition, _cells(tokens))) and (cells := split_header(line, self.width)):
            return cells
        cells = [""] * self.width
        if len(tokens) == 1 and (self.width < 2 or tokens[0].start() < self.full[0].end()):
            return [tokens[0][0], *cells[1:]]
        words = list(_BRACKETED.finditer(line))
        are_units = all(map(is_unit, _cells(words))) and len(tokens) > 1
        for token in (words if are_units else tokens) if self.full else ():
            overlaps = [_overlap(token, column) for column in self.full]
            at = next((at for at, size in enumerate(overlaps) if size > 0), overlaps.index(max(overlaps)))
            at = max(at, 1) if bare_condition(token[0]) else at
            cells[at] = f"{cells[at]} {token[0]}".strip()
        return cells if self.full else _cells(tokens)

    def _short(self, number: int, tokens: Tokens) -> list[str]:
        """A row of numbers with empty cells."""
        if "  " in self.full[0].string.strip() and (cells := self._by_position(tokens)):
            return cells
        if any(is_number(token[0]) for token in self.full[len(tokens) :]):
            raise InputError(
                f"Row {number} has {len(tokens)} cells where others have {self.width}, and its spaces do not show "
                "which are empty. Write - in the empty cells."
            )
        return [*_cells(tokens), *[""] * (self.width - len(tokens))]

    def rows(self) -> Iterator[NumberedRow]:
        last_full = ""
        for at, raw in enumerate(self.lines):
            cells = raw.split()
            if len(cells) == self.width and at >= self.first_data and _is_plain(raw, cells):
                last_full = raw
                yield at + 1, cells
                continue
            if last_full:
                self.full, last_full = list(re.finditer(r"\S+", last_full.expandtabs())), ""
            yield at + 1, self._split(at, _shown(raw))

    def _split(self, at: int, line: str) -> list[str]:
        bare = _uncommented(line)
        if bare != line and (at >= self.first_data or _is_data(bare)):
            return [f"# {bare.strip()}"]
        if at < self.first_data or not (_is_data(line) or is_number(next(iter(line.split()), ""))):
            return self._words(bare)
        for tokens in (_data_tokens(line), list(_WORDS.finditer(line)), list(_WIDE.finditer(line))):
            if len(tokens) == self.width:
                self.full = tokens
                return _cells(tokens)
        tokens = _data_tokens(line)
        return _cells(tokens) if len(tokens) > self.width else self._short(at + 1, tokens)
