"""A whole ThermoML report: its citation, its values, and what was left out."""

import gc
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import pandas as pd

from rahmentafel.schemas import InputError, parse_value
from rahmentafel.schemas.settings import Setting

from ..options import Options
from ..questions import Doubt, OpenQuestion, asking, remedy
from .blocks import Block, Omissions, Row
from .meanings import SkippedError
from .substances import Compounds
from .tree import Node, parse, text, texts

_MOST_LISTED = 10


@dataclass
class Report:
    """What a ThermoML file says of pure water and pure CO2. It may have no rows."""

    title: str = ""
    citation: str = ""
    doi: str = ""
    rows: list[Row] = field(default_factory=list)
    """Observations in SI. ``line`` counts the points of a block, and ``field`` the blocks."""
    notes: list[str] = field(default_factory=list)


@contextmanager
def _cycle_collector_paused() -> Iterator[None]:
    """A tree has no cycles, and searching it for them while it grows would double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _cited(citation: Node) -> Report:
    def plain(tag: str) -> str:
        return " ".join(text(citation, tag).split())

    # NIST adds the given names in brackets: "Kell, G. S.[George S.]".
    authors = "; ".join(re.sub(r"\[[^][]*\]", "", author).strip() for author in texts(citation, "sAuthor"))
    year = f"({plain('yrPubYr')})" if plain("yrPubYr") else ""
    place = " ".join(filter(None, (plain("sPubName"), plain("sVol"), year, plain("sPage"))))
    return Report(plain("sTitle"), ", ".join(filter(None, (authors, place))), plain("sDOI"))


def _block_rows(block: Block, pressure: float | None, skipped: Counter[str], omissions: Omissions) -> list[Row]:
    rows: list[Row] = []
    reasons = []
    for position, described in enumerate(block.element.findall("Property"), 1):
        try:
            found = list(block.rows(described, pressure, omissions))
        except SkippedError as reason:
            reasons.append(str(reason))
            continue
        if not found:
            reasons.append("with no usable value of the pure fluid")
            continue
        table = f"block {block.number}"
        if any(row["quantity"] == found[0]["quantity"] for row in rows):
            table += f", property {position}"
        rows += [row | {"table": table} for row in found]
    if not block.is_mixture:
        skipped.update(reasons)
    elif not rows:
        skipped["of mixtures"] += 1
    return rows


def _identity(row: Row) -> tuple[object, ...]:
    return tuple(row.get(name) for name in ("fluid", "quantity", "value", "temperature", "pressure", "density"))


def _unrepeated(ends: list[Row], pure: list[Row]) -> list[Row]:
    """Authors print one value of the pure solvent at the head of each of their mixtures. It counts once."""
    seen = {_identity(row) for row in pure}
    kept = []
    for row in ends:
        if _identity(row) not in seen:
            seen.add(_identity(row))
            kept.append(row)
    return kept


def _fault_note(faults: list[str], skip_bad_cells: bool) -> str:
    more = f"; and {len(faults) - _MOST_LISTED} more" if len(faults) > _MOST_LISTED else ""
    listed = "; ".join(faults[:_MOST_LISTED]) + more
    if not skip_bad_cells:
        remedies = (remedy(skip_bad_cells=True),)
        raise asking(OpenQuestion(Doubt.BAD_CELLS, f"{listed}.", remedies, "That goes on without these numbers."))
    return f"Skipped the numbers that cannot be read. {listed}."


def _read(root: Node, options: Options) -> Report:
    citation = next(iter(root.findall("Citation")), None)
    report = Report() if citation is None else _cited(citation)
    compounds = Compounds(root)
    pressure = parse_value(options.pressure, "pressure") if options.pressure else None
    skipped = Counter({"of reactions": len(root.findall("ReactionData"))})
    omissions = Omissions()
    pure: list[Row] = []
    ends: list[Row] = []
    for number, element in enumerate(root.findall("PureOrMixtureData"), 1):
        block = Block(element, number, compounds, options.fluid)
        if block.fluids:
            (ends if block.is_mixture else pure).extend(_block_rows(block, pressure, skipped, omissions))
        else:
            skipped["of mixtures" if block.is_mixture else "of other substances"] += 1

    kept = _unrepeated(ends, pure)
    origin = report.doi or (None if citation is None else text(citation, "sAuthor")) or None
    report.rows = [row | {"origin": origin} for row in sorted(pure + kept, key=lambda row: row["field"])]
    left_out = ", ".join(f"{count} {reason}" for reason, count in skipped.items() if count)
    if omissions.faults:
        report.notes.append(_fault_note(omissions.faults, options.skip_bad_cells))
    if omissions.unplaced:
        report.notes.append(
            f"Skipped {omissions.unplaced} points whose state is not fixed, or is the limit of zero pressure. "
            f"{Setting('pressure')} gives a missing pressure."
        )
    if not report.rows:
        wanted = options.fluid or "water or co2"
        report.notes.append(f"It has no usable block of pure {wanted}. Blocks: {left_out or 'none'}.")
    elif left_out:
        report.notes.append(f"Skipped blocks: {left_out}.")
    if kept:
        report.notes.append(f"Took {len(kept)} values from the pure ends of mixtures, and skipped their other points.")
    if len(ends) > len(kept):
        report.notes.append(f"Skipped {len(ends) - len(kept)} pure ends of mixtures that repeat another value.")
    return report


def read_report(content: bytes, options: Options) -> Report:
    """Read a ThermoML document without pandas, whose cost for each table would dominate a large import.

    Args:
        content: The file, as XML or JSON.
        options: Of these, ``fluid``, ``pressure`` and ``skip_bad_cells`` apply.

    Returns:
        The citation, the rows, and notes on what was left out.

    Raises:
        InputError: If it is not ThermoML, or a number that is needed cannot be read.
    """
    with _cycle_collector_paused():
        return _read(parse(content), options)


def from_thermoml(content: bytes, options: Options, notes: list[str]) -> pd.DataFrame:
    """The observations of a ThermoML document. ``line`` counts the points of a block, and ``field`` the blocks.

    Args:
        content: The file, as XML or JSON.
        options: Of these, ``fluid``, ``pressure`` and ``skip_bad_cells`` apply.
        notes: Receives what was left out, and why.

    Raises:
        InputError: If it is not ThermoML, or holds no usable value.
    """
    report = read_report(content, options)
    if not report.rows:
        raise InputError(" ".join(report.notes))
    notes += report.notes
    return pd.DataFrame(report.rows)
