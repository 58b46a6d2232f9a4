"""Text whose columns are set apart by spaces, where a header or a label may hold spaces too."""

import re
from collections.abc import Iterator, Sequence

from ..cells import GROUPED_DECIMALS, is_number
from ..conditions import bare_condition
from ..header_cleanup import plain, take_power
from ..headers import parse_header
from ..multirow_header import is_unit, tags_of
from ..raw_rows import ROWS_SEARCHED, NumberedRow, Ragged

_GROUP = r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]"
_WIDE = re.compile(r"\S+(?:(?: |\s*(?:±|\+/-)\s*(?=\d))\S+)*")
_WORDS = re.compile(r'"[^"]*"|\S+(?:(?<=\d)\s*(?:±|\+/-)\s*\d\S*)?')
_BRACKETED = re.compile(rf"(?:{_GROUP}|\S)+")
_WITH_UNITS = re.compile(rf"(?:{_GROUP}|\S)+(?: (?:{_GROUP}|/ ?\S+|(?<=\d )[^\W\d]\S*|(?<=\d )°\S+))*")
_NOT_PLAIN = re.compile(r'[±"=#%!]|\+/-')
_COMMENT_MARK = re.compile(r"\s*(?:[%!]+|(?:#+\s+)*#+(?=\s|[^\W\d]))")
_NUMBERED_LABEL = re.compile(r"\s*#\w")
Tokens = list[re.Match[str]]


def _cells(tokens: Tokens) -> list[str]:
    return [re.sub(r'^"(.*)"$', r"\1", token[0]) for token in tokens]


def _is_data(line: str) -> bool:
    """Whether numbers outweigh the words of a line, counted by its gaps or by its spaces."""
    is_top_of_grid = sum(map(bool, map(bare_condition, _WITH_UNITS.findall(line)[1:]))) > 1
    is_section = "=" in line and all(map(bare_condition, _WIDE.findall(line)))
    splits = (_WORDS.findall(line), _WIDE.findall(line))
    counts = [(sum(map(is_number, cells)), len(cells)) for cells in splits]
    return not (is_top_of_grid or is_section) and any(numbers >= 2 and 2 * numbers >= size for numbers, size in counts)


def _data_tokens(line: str) -> Tokens:
    """Single spaces part numbers, but not the words of a label that stands between wider gaps."""
    wide = list(_WIDE.finditer(line))
    texts = (token[0] for token in wide if not re.fullmatch(GROUPED_DECIMALS, token[0]))
    phrases = [words for text in texts if len(words := _WORDS.findall(text)) > 1]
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
    return re.sub(f"^{_COMMENT_MARK.pattern}", lambda mark: " " * mark.end(), line)


def _widened(widest: Tokens, header_line: str) -> Tokens:
    """The widest of the first rows, or the header if it is wider, as the last columns may be empty in all of them."""
    splits = (list(pattern.finditer(header_line)) for pattern in (_WIDE, _WITH_UNITS))
    header = next((tokens for tokens in splits if len(tokens) >= len(widest)), [])
    known = sum(bool(parse_header(token[0])) for token in header)
    is_wider = len(header) > len(widest) and known >= len(widest) > 0 and not any(map(is_unit, _cells(header)))
    return header if is_wider else widest


class Splitter:
    """Splits the lines of one file. A line with fewer cells than the others is compared with the last full one."""

    def __init__(self, lines: Sequence[str], start: int = 0) -> None:
        head = [_shown(line) for line in lines[: start + ROWS_SEARCHED]]
        numeric = [at for at, line in enumerate(head) if at >= start - 1 and _is_data(line)]
        data = [at for at in numeric if not _COMMENT_MARK.match(head[at])]
        data = data or [at for at in numeric if _NUMBERED_LABEL.match(head[at])]
        while len(data) > 1 and data[1] > data[0] + 1 and len(head[data[0]].split()) != len(head[data[1]].split()):
            data.pop(0)  # a title with numbers in it
        self.lines = lines
        self.first_data = next(iter(data), len(head))
        widest = max((_data_tokens(head[at]) for at in data), key=len, default=[])
        self.full = _widened(widest, _uncommented(["", *head][self.first_data]))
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

    def _short(self, tokens: Tokens) -> list[str]:
        """A row of numbers with empty cells."""
        if "  " in self.full[0].string.strip() and (cells := self._by_position(tokens)):
            return cells
        if any(is_number(token[0]) for token in self.full[len(tokens) :]):
            return Ragged(_cells(tokens))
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
            cells = _cells(_data_tokens(line))
            may_be_row = _NUMBERED_LABEL.match(line) and len(cells) == self.width and _is_data(line)
            return cells if may_be_row else [f"# {bare.strip()}"]
        if at < self.first_data or not (_is_data(line) or is_number(next(iter(line.split()), ""))):
            return self._words(bare)
        for tokens in (_data_tokens(line), list(_WORDS.finditer(line)), list(_WIDE.finditer(line))):
            if len(tokens) == self.width:
                self.full = tokens
                return _cells(tokens)
        tokens = _data_tokens(line)
        return _cells(tokens) if len(tokens) > self.width else self._short(tokens)
