"""The TOML file of known deviations. Writing it again keeps the maintainer's reasons, comments and declarations."""

import os
import re
import textwrap
import tomllib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.files import write_text
from rahmentafel.schemas.protection import allow_update, protect
from rahmentafel.schemas.vocabulary import INPUTS

from ..models.base import Signature
from ..statespace.state_set import REGION
from .grading import Grade, function_name
from .known import CRASHED, REFUSED, FunctionPattern, KnownDeviation, KnownDeviations, Lack, Numbering

FORMAT_VERSION = 1
_KINDS = {kind.label: kind for kind in (Grade.FAULT, Grade.NO_ANSWER)}
_MISSING = {"none": REFUSED, "crash": CRASHED}
_LETTERS = {
    "p": "pressure", "T": "temperature", "rho": "density", "ρ": "density", "h": "enthalpy", "s": "entropy",
    "u": "internal_energy", "x": "quality", "saturation_temperature": "temperature",
}  # fmt: skip
_FUNCTION = re.compile(r"\s*(?P<quantity>\w*)\s*(?:\((?P<inputs>[^()]*)\))?\s*")
_RUN = re.compile(r"(?P<first>\d{1,7})(?:-(?P<last>\d{1,7}))?")
_RECORDED, _ANSWERED = "recorded", "answered"
_HEAD = """\
# Known deviations, for rahmentafel conform. Fill in each reason, and delete an entry to make it fail again.
# Writing this file again keeps your reasons, your comments and your [[lacks]].
#
# Declare what the code does not have like this. One of the first three keys is enough.
#   [[lacks]]
#   function = "temperature(pressure, enthalpy)"   # or "viscosity", or "(enthalpy, entropy)"
#   region = ["3", "two-phase"]
#   pressure = [100e6, inf]                        # in Pa; also temperature, in K
#   reason = "Not written yet."

"""


def _pattern(text: str) -> FunctionPattern:
    parts = _FUNCTION.fullmatch(text)
    if not parts or not (parts["quantity"] or parts["inputs"]):
        raise InputError(f"{text!r} is no function. Write it as in temperature(pressure, enthalpy).")
    quantity = _LETTERS.get(parts["quantity"], parts["quantity"])
    if quantity:
        require_known("quantity", quantity, (*QUANTITIES, "quality", REGION))
    if parts["inputs"] is None:
        return FunctionPattern(quantity, None)
    words = [word.strip() for word in parts["inputs"].split(",")]
    names = {require_known("input", _LETTERS.get(word, word), INPUTS) for word in words}
    return FunctionPattern(quantity or None, tuple(name for name in INPUTS if name in names))


def _signature(text: str) -> Signature:
    quantity, inputs = _pattern(text)
    if quantity is None or inputs is None:
        raise InputError(f"{text!r} needs its quantity and its inputs, as in temperature(pressure, enthalpy).")
    return quantity, inputs


def _get(table: Mapping[str, Any], key: str, kind: type, default: Any = None) -> Any:
    value = table.get(key, default)
    if value is None:
        raise InputError(f"The key {key} is missing.")
    if type(value) is not kind:
        names = {str: "a text", int: "a whole number", list: "a list", dict: "a table"}
        raise InputError(f"The key {key} must be {names[kind]}, not {value!r:.40}.")
    return value


def _require_keys(table: Mapping[str, Any], keys: Collection[str]) -> None:
    for key in table:
        require_known("key", key, keys)


def _tables(content: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    tables = content.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"Begin each entry of {key} with [[{key}]].")
    return tables


def _words(table: Mapping[str, Any], key: str) -> tuple[str, ...]:
    """One value or a list of them. An empty list would silently mean all."""
    value = table.get(key, ())
    if value == []:
        raise InputError(f"The list {key} is empty. Fill it in, or leave it out.")
    return tuple(map(str, value if isinstance(value, list | tuple) else [value]))


def _range(name: str, value: Any) -> tuple[float, float]:
    is_pair = isinstance(value, list) and len(value) == 2 and all(type(end) in (int, float) for end in value)
    if not is_pair or not value[0] <= value[1]:
        raise InputError(f"The {name} must be two numbers in SI, the lowest and the highest, not {value!r:.40}.")
    return float(value[0]), float(value[1])


def _lack(table: Mapping[str, Any]) -> Lack:
    _require_keys(table, ("function", "region", "pressure", "temperature", "reason"))
    if not table.keys() - {"reason"}:
        raise InputError("An entry of [[lacks]] needs a function, a region, a pressure or a temperature.")
    return Lack(
        functions=tuple(map(_pattern, _words(table, "function"))),
        regions=_words(table, "region"),
        ranges={name: _range(name, table[name]) for name in ("pressure", "temperature") if name in table},
        reason=_get(table, "reason", str, ""),
    )


def _parse_numbers(runs: str) -> list[int]:
    """The numbers of states, from text such as ``3,7-9``."""
    numbers: list[int] = []
    for text in runs.split(","):
        if not (run := _RUN.fullmatch(text)):
            raise InputError(f"Cannot read the recorded states {runs!r:.40}.")
        numbers += range(int(run["first"]), int(run["last"] or run["first"]) + 1)
    return numbers


def parse_sizes(text: str) -> dict[int, float]:
    """The size at each state, from words such as ``3,7-9:1.5e-06``."""
    sizes: dict[int, float] = {}
    for word in text.split():
        runs, _, size = word.partition(":")
        if not re.fullmatch(r"none|crash|inf|\d+\.?\d*(e[-+]?\d+)?", size):
            raise InputError(f"Cannot read the recorded states {word!r:.40}.")
        sizes |= dict.fromkeys(_parse_numbers(runs), _MISSING[size] if size in _MISSING else float(size))
    return sizes


def _runs(numbers: list[int]) -> list[str]:
    consecutive = groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in group] for _, group in consecutive]
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def sizes_text(entry: KnownDeviation) -> str:
    """The inverse of `parse_sizes`, with the largest size first."""
    by_size = defaultdict(list)
    for number, size in sorted(entry.sizes.items()):
        by_size[size].append(number)
    names = {size: name for name, size in _MISSING.items()} if entry.kind == Grade.NO_ANSWER else {}
    words = []
    for size in sorted(by_size, reverse=True):
        runs = _runs(by_size[size])
        text = names.get(size) or f"{size:.3g}".replace("e-0", "e-")
        words += [f"{','.join(runs[start : start + 10])}:{text}" for start in range(0, len(runs), 10)]
    return textwrap.fill(" ".join(words), 120, break_on_hyphens=False, break_long_words=False)


def _deviation(table: Mapping[str, Any]) -> KnownDeviation:
    """An entry without its states."""
    _require_keys(table, ("function", "region", "kind", "found", "reason"))
    kind = _KINDS[require_known("kind", _get(table, "kind", str), _KINDS)]
    signature, region = _signature(_get(table, "function", str)), _get(table, "region", str)
    return KnownDeviation(signature, region, kind, {}, _get(table, "reason", str, ""), _get(table, "found", str, ""))


def _answered(table: Mapping[str, Any]) -> dict[Signature, frozenset[int]]:
    return {
        _signature(name): frozenset(
            number for runs in _get(table, name, str).split() for number in _parse_numbers(runs)
        )
        for name in table
    }


def _known(content: Mapping[str, Any]) -> KnownDeviations:
    version = _get(content, "format_version", int, FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(f"It has format version {version}, which this rahmentafel does not know. Upgrade it.")
    _require_keys(
        content, ("format_version", *Numbering._fields, "functions", "lacks", "deviation", _RECORDED, _ANSWERED)
    )
    recorded = _get(content, _RECORDED, dict, {})
    deviations: list[KnownDeviation] = []
    for entry in map(_deviation, _tables(content, "deviation")):
        if entry.name not in recorded:
            raise InputError(f"No states are recorded for {entry.name}. To declare a gap by hand, use [[lacks]].")
        if any(other.name == entry.name for other in deviations):
            raise InputError(f"There are two entries for {entry.name}. Keep one.")
        deviations.append(replace(entry, sizes=parse_sizes(_get(recorded, entry.name, str))))
    numbering = None
    if deviations or "states" in content:
        numbers = [_get(content, key, int) for key in Numbering._fields[1:]]
        numbering = Numbering(_get(content, "formulation", str), *numbers)
    functions = tuple(_signature(str(text)) for text in _get(content, "functions", list, []))
    lacks = tuple(map(_lack, _tables(content, "lacks")))
    return KnownDeviations(
        numbering, functions, tuple(deviations), lacks, _answered(_get(content, _ANSWERED, dict, {}))
    )


def _text_of(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not a file of known deviations: it is no text in UTF-8.") from error


def read_known(file: str | os.PathLike[str]) -> KnownDeviations:
    """Read a file of known deviations.

    Raises:
        InputError: It cannot be read, or has a key or a value that means nothing.
    """
    path = Path(file)
    text = _text_of(path)
    protect(path)
    try:
        return _known(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, InputError) as error:
        raise InputError(f"{path} cannot be read as known deviations. {error}") from error


def _entry_texts(old_tables: list[Any], deviations: tuple[KnownDeviation, ...]) -> Iterator[str]:
    """The entries keep their order and their comments, and new ones follow."""
    import tomlkit

    old = {_deviation(table.unwrap()).name: table for table in old_tables}
    places = {name: place for place, name in enumerate(old)}
    for entry in sorted(deviations, key=lambda entry: places.get(entry.name, len(places))):
        table = old.get(entry.name) or tomlkit.table()
        names = {"function": entry.function, "region": entry.region, "kind": entry.kind.label}
        for key, value in (names | {"found": entry.summary, "reason": entry.reason}).items():
            if table.get(key) != value:
                table[key] = value
        entries = tomlkit.aot()
        entries.append(table)
        yield tomlkit.dumps(tomlkit.document().add("deviation", entries))


def _recorded_text(deviations: tuple[KnownDeviation, ...]) -> str:
    import tomlkit

    lines = [f"[{_RECORDED}]", "# The states of each entry, by number, and the relative deviation that each may have."]
    for entry in sorted(deviations, key=lambda entry: entry.name):
        lines.append(f"{tomlkit.key(entry.name).as_string()} = '''\n{sizes_text(entry)}'''")
    return "\n".join(lines)


def _answered_text(answered: Mapping[Signature, frozenset[int]]) -> str:
    lines = [f"[{_ANSWERED}]", "# The states at which a value was given, though none is demanded. To lose one fails."]
    for signature, numbers in sorted(answered.items()):
        runs = textwrap.fill(" ".join(_runs(sorted(numbers))), 120, break_on_hyphens=False)
        lines.append(f"\"{function_name(*signature)}\" = '''\n{runs}'''")
    return "\n".join(lines)


def write_known(file: str | os.PathLike[str], known: KnownDeviations) -> None:
    """Write the numbering, the functions and the deviations. The ``[[lacks]]`` of an existing file stay as they are."""
    import tomlkit

    path = Path(file)
    document = tomlkit.parse((_text_of(path) if path.exists() else "").strip("\n") + "\n")
    is_new = "functions" not in document
    old_tables = list(document.pop("deviation", []))
    document.pop(_RECORDED, None)
    document.pop(_ANSWERED, None)
    assert known.numbering is not None
    for key, value in {"format_version": FORMAT_VERSION, **known.numbering._asdict()}.items():
        if document.get(key) != value:
            document[key] = value
    functions = tomlkit.array()
    functions.extend(function_name(*signature) for signature in known.functions)
    document["functions"] = functions.multiline(True)

    parts = [tomlkit.dumps(document), *_entry_texts(old_tables, known.deviations)]
    if known.deviations:  # the long lists of states go last, so that the entries above them stay easy to read
        parts.append(_recorded_text(known.deviations))
    if known.answered:
        parts.append(_answered_text(known.answered))
    allow_update(path)
    write_text(path, (_HEAD if is_new else "") + "\n\n".join(part.strip("\n") for part in parts) + "\n")
