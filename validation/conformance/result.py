"""What a test of conformance found."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.text import plain

from ..statespace.formulation_regions import CHECK_VALUES, CRITICAL, SATURATED, WET
from .grading import function_name


def unit_text(quantity: str) -> str:
    """The SI unit with a space before it; nothing for a pure number."""
    unit = QUANTITIES[quantity].unit if quantity in QUANTITIES else "1"
    return "" if unit == "1" else f" {unit}"


def share_text(deviation: float) -> str:
    """A relative deviation: in per cent where it is large, else as a power of ten."""
    if abs(deviation) >= 9:
        return f"a factor of {deviation + 1:,.5g}"
    return f"{100 * deviation:+.3g} %" if abs(deviation) >= 1e-4 else f"{deviation:+.1e}"


def counted(number: int, noun: str) -> str:
    """Such as ``1 state`` and ``4,000 states``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@dataclass(frozen=True)
class Finding:
    """Wrong or missing answers of one function in one region.

    Attributes:
        kind: ``fault`` or ``no answer``.
        region: Such as ``region 3``, ``saturation line`` or ``check values``.
        quantity: What was asked for.
        inputs: The worst state, in SI, as the function was given it.
        pressure: Of that state, in Pa.
        temperature: Of that state, in K.
        n: The states that fail in this way.
        n_tested: The states of this region at which the function was asked.
        expected: The standard's value at the worst state, in SI.
        actual: The model's value there; NaN if it gave none.
        deviation: Model minus standard, relative.
        detail: The table of a check value, and why there was no answer.
        cause: The likely cause, if one is recognised.
        reproduce: A line that shows the model's answer at the worst state.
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

    @property
    def function(self) -> str:
        """Such as ``temperature(pressure, enthalpy)``."""
        return function_name(self.quantity, tuple(self.inputs))

    @property
    def place(self) -> str:
        """The worst state, for people."""
        return f"{self.pressure / 1e6:.9g} MPa and {self.temperature:.9g} K"

    def lines(self) -> list[str]:
        """The finding in sentences, the first of which can stand alone."""
        unit, count = unit_text(self.quantity), f"{self.n:,} of {counted(self.n_tested, 'state')}"
        if self.kind == "fault":
            first = f"{self.region}: {self.function} is off at {count}, by up to {share_text(self.deviation)}."
            second = f"Worst at {self.place}: {self.actual:.10g}, not {self.expected:.10g}{unit}"
        else:
            first = f"{self.region}: {self.function} gives no answer at {count} in range."
            second = f"For one, at {self.place} it should give {self.expected:.10g}{unit}"
        second += f" ({self.detail})." if self.detail else "."
        return [first, second, *([f"Likely cause: {self.cause}"] if self.cause else []), f"Reproduce: {self.reproduce}"]

    def __str__(self) -> str:
        return "\n  ".join(self.lines())


@dataclass(frozen=True, eq=False)
class Conformance:
    """The result of `conform`. ``print()`` gives the report.

    Attributes:
        model: The name of the model or file.
        formulation: The id of the formulation that it was held against.
        tolerance: The relative deviation that counts as exact.
        n_states: The states at which at least one function was asked.
        checks: A row for each function and region: ``function``, ``quantity``, ``region``, ``verdict`` (``exact``,
            ``permitted``, ``no answer`` or ``fault``), ``n``, ``n_exact``, ``n_permitted``, ``n_no_answer``,
            ``n_fault``, ``largest`` (relative deviation) and ``shortcut``.
        findings: Faults first, the largest first.
        notes: Conversions that were applied, and shortcuts that the model takes.
        not_tested: What the verdict does not cover.
        restricted: Whether a choice of regions, or the model's stated range, left part of the range out.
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

    @property
    def passed(self) -> bool:
        """Whether every answer was exact or a permitted shortcut."""
        return not self.findings

    def __bool__(self) -> bool:
        return self.passed

    @property
    def verdict(self) -> str:
        """One sentence, with what it rests on."""
        total = self.checks[["n", "n_exact", "n_permitted", "n_no_answer", "n_fault"]].sum()
        words = {
            "n_exact": f"exact to {self.tolerance:g}",
            "n_permitted": "by a permitted shortcut",
            "n_fault": "wrong",
            "n_no_answer": "missing",
        }
        shares = ", ".join(f"{total[column]:,} {text}" for column, text in words.items() if total[column])
        functions = counted(self.checks["function"].nunique(), "function")
        basis = f"Of {counted(total['n'], 'value')} ({functions}, {counted(self.n_states, 'state')}): {shares}."
        scope = " in the part of its range that was tested" if self.restricted and self.passed else ""
        return f"{self.model} {'conforms' if self.passed else 'does not conform'} to {self.formulation}{scope}. {basis}"

    def __repr__(self) -> str:
        return f"<Conformance: {self.verdict}>"

    def __str__(self) -> str:
        return text(self)


_LAST = (CRITICAL, SATURATED, WET)


def region_order(region: str) -> tuple[int, str]:
    """Check values, then the single-phase regions, then the rest."""
    return (-1 if region == CHECK_VALUES else _LAST.index(region) + 1 if region in _LAST else 0), region


_SHOWN = 12
"""Groups of findings in the text. The files have them all."""
_CELLS = {"exact": "exact", "permitted": "permitted", "no answer": "MISSING", "fault": "FAULT"}
_SHORT = {
    "pressure": "p", "temperature": "T", "density": "ρ", "enthalpy": "h", "entropy": "s", "quality": "x",
    CHECK_VALUES: "published", CRITICAL: "critical", SATURATED: "saturated",
}  # fmt: skip


def overview(result: Conformance) -> pd.DataFrame:
    """A row for each function and a column for each region."""
    cells: dict[str, dict[str, str]] = defaultdict(dict)
    for row in result.checks.to_dict("records"):
        inputs = row["function"].partition("(")[2].rstrip(")").split(", ")
        cells[f"{row['quantity']}({', '.join(map(_SHORT.__getitem__, inputs))})"][row["region"]] = _CELLS[
            row["verdict"]
        ]
    regions = sorted(set(result.checks["region"]), key=region_order)
    rows = [[name, *(row.get(region, "-") for region in regions)] for name, row in cells.items()]
    return pd.DataFrame(rows, columns=["function", *(_SHORT.get(region, region) for region in regions)])


def _aligned(table: pd.DataFrame) -> str:
    rows = [list(table.columns), *table.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def grouped(findings: Sequence[Finding]) -> list[list[Finding]]:
    """Findings that seem to be one matter: of one kind and cause, or without a cause in one region. The worst leads."""
    groups: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        cause = finding.cause and "".join(letter for letter in finding.cause if not letter.isdigit())
        groups[finding.kind, cause or finding.region].append(finding)
    return list(groups.values())


def _group_lines(group: list[Finding]) -> list[str]:
    first, *others = group
    if not others:
        return first.lines()
    quantities, regions = (", ".join(dict.fromkeys(getattr(x, name) for x in group)) for name in ("quantity", "region"))
    return [*first.lines(), f"Likewise {len(others)} more, in all: {quantities}; in {regions}."]


def text(result: Conformance) -> str:
    """The report for a terminal. It ends with what was not tested."""
    parts = [_aligned(overview(result))]
    groups = grouped(result.findings)
    for number, group in enumerate(groups[:_SHOWN], 1):
        parts.append(f"{number}. " + "\n   ".join(map(plain, _group_lines(group))))
    if hidden := sum(map(len, groups[_SHOWN:])):
        parts.append(f"And {counted(hidden, 'more finding')}. --out DIR writes them all.")
    parts.append("\n".join(map(plain, (result.verdict, *result.notes))))
    parts.append("\n- ".join(["Not tested:", *map(plain, result.not_tested)]))
    return "\n\n".join(parts)
