"""From bytes to text."""

import codecs

from charset_normalizer import from_bytes

from rahmentafel.schemas import InputError
from rahmentafel.schemas.settings import Setting

from ..questions import Doubt, Hint, NoTableError, OpenQuestion, asking, remedy

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNS_IN_UNITS = ("°C", "°F", "m³", "m²", "µP", "±", "·")
_SAMPLE = 100_000


def detect_encoding(content: bytes) -> str:
    """The encoding that a text file seems to have."""
    if marked := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return marked
    sample = content[:_SAMPLE]
    if sample.count(0) > len(sample) / 4:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # A table of numbers has too few letters for statistics alone, so prefer the code page that spells its units.
        guess = from_bytes(sample).best()
        has_enough_letters = sum(byte > 127 for byte in sample) > 50
        pages = [guess.encoding] if guess and has_enough_letters else []
        pages += ["cp1252", "cp850", "mac_roman", "shift_jis", "gb18030", "cp949"]
        return max(pages, key=lambda page: sum(map(sample.decode(page, "replace").count, _SIGNS_IN_UNITS)))
    return "utf-8"


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode a text file. A guessed code page is noted."""
    chosen = encoding or detect_encoding(content)
    try:
        text = content.decode(chosen)
    except (LookupError, TypeError):
        raise InputError(f"Unknown encoding {chosen!r}.") from None
    except UnicodeError as error:
        remedies = (remedy(encoding="ENCODING"),)
        question = OpenQuestion(Doubt.ENCODING, f"It is not text in {chosen} ({error}).", remedies, "Try cp1252.")
        raise asking(question) from error
    if "\0" in text.rstrip("\0"):
        raise NoTableError("It is not a text file. Text tables, workbooks, Parquet and ThermoML can be read.")
    if encoding is None and not chosen.startswith("utf"):
        notes.append(Hint(f"It is not UTF-8, and was read as {chosen}; {Setting('encoding')} overrides that."))
    return text.lstrip("\ufeff").rstrip("\0\x1a")
