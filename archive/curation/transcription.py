"""Transcriptions: each non-empty tab field of a table's lines, exactly as the transcript has it."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from rahmentafel.schemas import CheckError, InputError
from rahmentafel.schemas.files import write_text
from rahmentafel.schemas.protection import allow_update

Fields = dict[tuple[int, int], str]
"""Text by line and field, both counted from 1."""


def inclusive(span: Sequence[int]) -> range:
    """The lines or fields of ``[first, last]``, or of ``[only]``."""
    return range(span[0], span[-1] + 1)


def read_transcript(path: Path) -> tuple[list[str], str]:
    """A transcript's lines and its SHA-256."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    return content.decode("utf-8", errors="replace").split("\n"), hashlib.sha256(content).hexdigest()


def extract(lines: list[str], spans: Sequence[Sequence[int]], separator: str = "\t") -> Fields:
    """Cut a table's fields out of a transcript."""
    return {
        (line, field): text
        for span in spans
        for line in inclusive(span)
        for field, text in enumerate(lines[line - 1].split(separator) if line <= len(lines) else [], 1)
        if text.strip()
    }


def write_transcription(path: Path, fields: Fields) -> None:
    allow_update(path)
    write_text(path, "line\tfield\tprinted\n" + "".join(f"{a}\t{b}\t{text}\n" for (a, b), text in fields.items()))


def read_transcription(path: Path) -> Fields:
    if not path.is_file():
        raise CheckError(f"{path.name} is missing. Make it with: rahmentafel transcribe DATASET TRANSCRIPT")
    fields: Fields = {}
    for number, row in enumerate(path.read_text(encoding="utf-8").split("\n")[1:-1], 2):
        parts = row.split("\t")
        if len(parts) != 3 or not (parts[0] + parts[1]).isdigit() or (int(parts[0]), int(parts[1])) in fields:
            raise CheckError(f"{path.name}, row {number}: expected a new line and field, and their text.")
        fields[int(parts[0]), int(parts[1])] = parts[2]
    return fields


def differences(ours: Fields, theirs: Fields) -> Iterator[str]:
    """Where a transcription departs from the transcript's fields."""
    for line, field in sorted(ours.keys() | theirs.keys()):
        transcribed, original = ours.get((line, field)), theirs.get((line, field))
        if transcribed is None:
            yield f"line {line}, field {field}: {original!r} was left out"
        elif transcribed != original:
            yield f"line {line}, field {field}: transcribed as {transcribed!r}, but the transcript has {original!r}"
