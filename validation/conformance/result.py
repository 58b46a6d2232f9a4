"""What a test of conformance found."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.text import plain

from ..models.reasons import Why
from ..statespace.formulation_regions import CHECK_VALUES, CRITICAL, SATURATED, WET
from .boundaries import DEFAULT_BOUNDARY_BAND
from .causes import Cause
from .grading import Grade, function_name
from .known import Recurrence
from .remarks import Remark, Topic, counted, share_text

__all__ = ["Conformance", "Finding", "counted", "grouped", "overview", "region_order", "share_text", "unit_text"]


def unit_text(quantity: str) -> str:
    """The SI unit with a space before it; nothing for a pure number."""
    unit = QUANTITIES[quantity].unit if quantity in QUANTITIES else "1"
    return "" if unit == "1" else f" {unit}"


@dataclass(frozen=True)
class Finding:
    """Wrong or missing answers of one function in one region, which have one cause or none.

    Attributes:
        kind: ``fault`` or ``no answer``.
        region: Such as ``region 3``, ``saturation line`` or ``check values``.
        quantity: What the function gives.
        inputs: The worst state, in SI, as the function was given it.
        pressure: Of that state, in Pa.
        temperature: Of that state, in K.
        n: The states that fail in this way.
        n_tested: The states of this region at which the function was called.
        expected: The standard's value at the worst state, in SI.
        actual: The model's value there; NaN if it gave none.
        deviation: Model minus standard, relative.
        detail: The table of a check value, and why there was no answer.
        cause: The cause in words, if a test has confirmed one.
        reproduce: A line that shows the model's answer at the worst state.
        diagnosis: That cause as a record, with its ``kind``.
        why: The kind of reason for which there was no answer, such as ``crashed``.
    """

    kind: str
    region: str
    quantity: str
    inputs: dict[str, float]
    pressure: float
    temperature: float
    n: int
    n_tested: int
    expected: float
    actual: float
    deviation: float
    detail: str | None
    cause: str | None
    reproduce: str
    diagnosis: Cause | None = None
    why: Why | None = None

    @property
    def function(self) -> str:
        """Such as ``temperature(pressure, enthalpy)``."""
        return function_name(self.quantity, tuple(self.inputs))

    @property
    def place(self) -> str:
        """The worst state, for people."""
        return f"{self.pressure / 1e6:.9g} MPa and {self.temperature:.9g} K"

    @property
    def is_fault(self) -> bool:
        """Whether the answers are wrong, and not missing."""
        return self.kind == Grade.FAULT.label

    def lines(self) -> list[str]:
        """The finding in sentences, the first of which can stand alone."""
        unit, count = unit_text(self.quantity), f"{self.n:,} of {counted(self.n_tested, 'state')}"
        if self.is_fault:
            size = f", by up to {size_text(self.quantity, self.deviation)}" * (self.quantity != "region")
            first = f"{self.region}: {self.function} is off at {count}{size}."
            second = f"Worst at {self.place}: {self.actual:.10g}, not {self.expected:.10g}{unit}"
        else:
            what = self.why.words if self.why in (Why.CRASHED, Why.HUNG) else "gives no answer"
            first = f"{self.region}: {self.function} {what} at {count} in range."
            second = f"For one, at {self.place} it should give {self.expected:.10g}{unit}"
        second += f" ({self.detail})." if self.detail else "."
        return [first, second, *([f"Cause: {self.cause}"] if self.cause else []), f"Reproduce: {self.reproduce}"]

    def __str__(self) -> str:
        return "\n  ".join(self.lines())


def size_text(quantity: str, deviation: float) -> str:
    """A deviation for people. That of a quality is a difference, and no share of the value."""
    return f"{deviation:+.3g}" if quantity in ("quality", "region") else share_text(deviation)


@dataclass(frozen=True, eq=False)
class Conformance:
    """The result of `conform`. ``print()`` gives the report.

    Attributes:
        model: The name of the model, file or program.
        formulation: The id of the formulation that it was compared with.
        tolerance: The relative deviation that counts as exact.
        n_states: The states at which at least one function was called.
        checks: A row for each function and region: ``function``, ``quantity``, ``region``, ``verdict`` (the worst of
            ``exact``, ``permitted``, ``boundary``, ``known``, ``no answer`` and ``fault``), ``n`` (values tested),
            ``n_exact``, ``n_permitted``, ``n_no_answer``, ``n_fault``, ``largest`` (relative deviation),
            ``shortcut``, ``n_boundary``, ``n_known``, ``largest_fault``, ``tolerance`` (as applied) and ``inputs``.
        findings: What fails: the faults first, the largest first. Known deviations are not among them.
        notes: Conversions that were applied, shortcuts that the model takes, and entries that no longer occur.
        not_tested: What the verdict does not cover.
        restricted: Whether part of the range was left out, by choice, by declaration or after a call that hung.
        remarks: The notes and what was not tested, as records with a ``topic``.
        known: The entries of the known deviations whose function was tested, with how often each still occurs.
        points: A row for each wrong, missing or known value: ``function``, ``region``, ``state``, ``pressure``,
            ``temperature``, ``kind`` and ``deviation``.
        boundaries: The lines between the regions: ``boundary``, ``pressure`` and ``temperature``.
        boundary_band: The relative distance from a boundary within which the other side's value is accepted.
    """

    model: str
    formulation: str
    tolerance: float
    n_states: int
    checks: pd.DataFrame
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    not_tested: tuple[str, ...]
    restricted: bool = False
    remarks: tuple[Remark, ...] = ()
    known: tuple[Recurrence, ...] = ()
    points: pd.DataFrame = field(default_factory=pd.DataFrame)
    boundaries: pd.DataFrame = field(default_factory=pd.DataFrame)
    boundary_band: float = DEFAULT_BOUNDARY_BAND

    @property
    def passed(self) -> bool:
        """Whether no answer was wrong or missing, other than the known deviations."""
        return not self.findings

    def __bool__(self) -> bool:
        return self.passed

    def about(self, topic: Topic) -> list[Remark]:
        """The remarks on one topic."""
        return [remark for remark in self.remarks if remark.topic is topic]

    @property
    def n_known(self) -> int:
        """The known deviations that occurred: recorded entries, and declared lacks."""
        return sum(item.n_occurring > 0 for item in self.known) + len(self.about(Topic.LACKING))

    def _counts(self) -> str:
        checks = self.checks
        exact = checks.groupby("tolerance")["n_exact"].sum()
        counts = {f"exact to {tolerance:g}": n for tolerance, n in exact.items()}
        counts |= {
            "by a permitted shortcut": checks["n_permitted"].sum(),
            f"from the other side of a boundary, within {self.boundary_band:g} of it": checks["n_boundary"].sum(),
            "known to deviate": checks["n_known"].sum(),
            "wrong": checks["n_fault"].sum(),
            "missing": checks["n_no_answer"].sum(),
        }
        return ", ".join(f"{n:,} {words}" for words, n in counts.items() if n)

    @property
    def verdict(self) -> str:
        """One sentence, with what it rests on."""
        scope = " in the part of its range that was tested" if self.restricted else ""
        if not self.passed:
            outcome = f"{self.model} does not conform to {self.formulation}."
        elif self.n_known:
            exceptions = counted(self.n_known, "known deviation")
            outcome = f"Compared with {self.formulation}{scope}, {self.model} conforms, except for {exceptions}."
        else:
            outcome = f"{self.model} conforms to {self.formulation}{scope}."
        values, functions = counted(self.checks["n"].sum(), "value"), self.checks["function"].nunique()
        basis = f"Of {values} ({counted(functions, 'function')}, {counted(self.n_states, 'state')}): {self._counts()}."
        empty = ", ".join(name for remark in self.about(Topic.EMPTY) for name in remark.names)
        return f"{outcome} {basis}" + (f" Empty, and so not tested: {empty}." if empty else "")

    def __repr__(self) -> str:
        return f"<Conformance: {self.verdict}>"

    def __str__(self) -> str:
        return text(self)


_LAST = (CRITICAL, SATURATED, WET)


def region_order(region: str) -> tuple[int, str]:
    """Check values, then the single-phase regions, then the rest."""
    return (-1 if region == CHECK_VALUES else _LAST.index(region) + 1 if region in _LAST else 0), region


_IN_FULL, _IN_A_LINE = 12, 60
"""How many findings the text tells in full, and how many more in one line. The files have them all."""
SYMBOLS = {
    "pressure": "p", "temperature": "T", "density": "ρ", "enthalpy": "h", "entropy": "s", "internal_energy": "u",
    "quality": "x",
}  # fmt: skip
_HEADINGS = {CHECK_VALUES: "published", CRITICAL: "critical", SATURATED: "saturated"}


def _cell(row: dict[str, object]) -> str:
    largest = row["largest_fault"]
    if row["n_fault"] and isinstance(largest, float):
        if row["quantity"] == "region":
            return "FAULT"
        is_percent = 1e-4 <= largest < 9 and row["quantity"] != "quality"
        return f"FAULT {100 * largest:.3g}%" if is_percent else f"FAULT {largest:.2g}"
    return f"MISSING {row['n_no_answer']}" if row["n_no_answer"] else str(row["verdict"])


def overview(result: Conformance) -> pd.DataFrame:
    """A row for each function and a column for each region. A fault shows its largest relative deviation."""
    cells: dict[str, dict[str, str]] = defaultdict(dict)
    for row in result.checks.to_dict("records"):
        name = function_name(row["quantity"], tuple(SYMBOLS[name] for name in row["inputs"]))
        cells[name][row["region"]] = _cell({str(key): value for key, value in row.items()})
    regions = sorted(set(result.checks["region"]), key=region_order)
    rows = [[name, *(row.get(region, "-") for region in regions)] for name, row in cells.items()]
    return pd.DataFrame(rows, columns=["function", *(_HEADINGS.get(region, region) for region in regions)])


def _aligned(table: pd.DataFrame) -> str:
    rows = [list(table.columns), *table.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def grouped(findings: Sequence[Finding]) -> list[list[Finding]]:
    """Findings with one and the same confirmed cause together, the worst first. Any other stands alone."""
    groups: dict[object, list[Finding]] = defaultdict(list)
    for place, finding in enumerate(findings):
        groups[(finding.kind, finding.diagnosis) if finding.diagnosis else place].append(finding)
    return list(groups.values())


def _finding_paragraphs(findings: Sequence[Finding]) -> list[str]:
    groups = grouped(findings)
    paragraphs = []
    for number, (first, *others) in enumerate(groups[:_IN_FULL], 1):
        lines = [*first.lines(), *(f"Same cause in {other.lines()[0]}" for other in others)]
        paragraphs.append(f"{number}. " + "\n   ".join(map(plain, lines)))
    rest = [finding for group in groups[_IN_FULL:] for finding in group]
    lines = [finding.lines()[0] for finding in rest[:_IN_A_LINE]]
    if rest:
        hidden = f", the largest {_IN_A_LINE}" * (len(rest) > _IN_A_LINE)
        heading = f"{counted(len(rest), 'more finding')}{hidden}. The files of {Setting('out')} have all, in full."
        paragraphs.append("\n- ".join([heading, *lines]))
    return paragraphs


def known_lines(result: Conformance) -> list[str]:
    """A sentence for each recorded deviation that occurred."""
    return [f"{entry.name}: {counted(n, 'state')}. {entry.reason}".strip() for entry, _, n in result.known if n]


def text(result: Conformance) -> str:
    """The report for a terminal. It ends with what was not tested."""
    parts = [_aligned(overview(result)), *_finding_paragraphs(result.findings)]
    if known := known_lines(result):
        parts.append("\n- ".join(["Known deviations:", *map(plain, known)]))
    parts.append("\n".join(map(plain, (result.verdict, *result.notes))))
    parts.append("\n- ".join(["Not tested:", *map(plain, result.not_tested)]))
    return "\n\n".join(parts)
