"""The pages on the steam libraries that were installed when the site was built: a matrix, and one page for each."""

from collections.abc import Iterator, Sequence
from importlib.resources import files

import numpy as np

from rahmentafel.validation.charts.failure_map import failure_map, worst_at_each_state
from rahmentafel.validation.charts.style import formulation_label
from rahmentafel.validation.conformance.result import Finding, size_text
from rahmentafel.validation.conformance.survey import FunctionKind, SurveyCell, SurveyRow, survey_rows
from rahmentafel.validation.models.libraries import LIBRARIES

from .charts import embed
from .markup import Html, Page, bullets, code, folded, heading, joined, note, paragraph, table, tag
from .run import Run

_BANDS = {1e-6: "below 1e-6", 1e-4: "to 0.01 %", 1e-2: "to 1 %", 0.1: "to 10 %", 1.0: "to 100 %", np.inf: "more"}
"""The upper limit of each shade."""
_MEANINGS = {
    FunctionKind.STATE: "ρ, h, s, u, g, f",
    FunctionKind.DERIVATIVES: "cp, cv, w and others",
    FunctionKind.TRANSPORT: "η, λ and their ratios",
    FunctionKind.SATURATION: "ps, Ts, σ, by quality",
    FunctionKind.REGION: "IF97's number",
}
_SHOWN_AT_ONCE = 6
_MOST_ON_A_MAP = 600


def _path(row: SurveyRow, suffix: str) -> str:
    return f"libraries/{row.library.name}.{suffix}"


def _anchor(kind: FunctionKind) -> str:
    return kind.value.lower().replace(" ", "-")


def _size(cell: SurveyCell) -> str:
    """The largest deviation: as a factor if that is beyond ten either way, else as a share."""
    worst = next(x for x in cell.findings if x.is_fault and abs(x.deviation) == cell.largest)
    factor = 1 + worst.deviation
    if factor > 10 or 0 < factor < 0.1:
        return f"× {factor:.2g}"
    return f"{float(f'{100 * cell.largest:.2g}'):g} %" if cell.largest >= 1e-4 else f"{cell.largest:.0e}"


def _counts(cell: SurveyCell) -> list[str]:
    failures = {
        "wrong": cell.count("n_fault"),
        "missing": cell.count("n_no_answer") - cell.n_crashes,
        "crashed": cell.n_crashes,
    }
    return [f"{n:,} {word}" for word, n in failures.items() if n]


def _outcome(cell: SurveyCell) -> tuple[str, str]:
    """The main word or figure of a cell, and its class."""
    if not cell.findings:
        return "✓ exact" if cell.count("n_exact") == cell.count("n") else "✓ permitted", "conforms"
    if np.isnan(cell.largest):
        return "gaps", "gaps"
    if cell.kind is FunctionKind.REGION:  # a wrong number has no size
        return "wrong", "gaps"
    return _size(cell), f"heat{np.searchsorted(list(_BANDS), cell.largest)}"


def _matrix_cell(row: SurveyRow, cell: SurveyCell | None) -> Html:
    if cell is None:
        return tag("td", tag("span", "–", title="Our adapter has no such function"), class_="absent")
    text, shade = _outcome(cell)
    counts = [tag("small", line) for line in (*_counts(cell), f"of {cell.count('n'):,}")]
    link = tag("a", tag("strong", text), *counts, href=f"{_path(row, 'html')}#{_anchor(cell.kind)}")
    return tag("td", link, class_=f"heat {shade}")


def _matrix(rows: Sequence[SurveyRow]) -> Html:
    body = []
    for row in rows:
        library, cells = row.library, row.cells()
        name = tag("a", f"{library.distribution} {library.version}", href=_path(row, "html"))
        label = tag("th", name, tag("small", formulation_label(library.formulation)), scope="row")
        body.append([label, *(_matrix_cell(row, cells.get(kind)) for kind in FunctionKind)])
    headings = [joined([kind.value, tag("small", _MEANINGS.get(kind, ""))]) for kind in FunctionKind]
    return table(["Library", *headings], body, "libraries")


def _matrix_blocks(rows: Sequence[SurveyRow]) -> list[Html]:
    keys = (tag("span", text, class_=f"key heat{number}") for number, text in enumerate(_BANDS.values()))
    conforming = sum(row.result.passed for row in rows)
    return [
        paragraph(
            f"{conforming} of the {len(rows)} implementations below pass the ",
            tag("a", "conformance test", href="conformance.html"),
            " in every function that our adapter calls. A cell shows the largest deviation of a wrong value, and how "
            "many values are wrong or missing. Click it for the findings and their map.",
        ),
        _matrix(rows),
        note("Largest deviation: ", joined(keys, " ")),
        note(
            "A dash means that our adapter has no such function, though the library may have one. A deviation is a "
            "measurement of this version, not a judgement of the library: many are deliberate shortcuts, or lie where "
            "its users never go."
        ),
    ]


def _finding_row(finding: Finding) -> list[object]:
    size = size_text(finding.quantity, finding.deviation) if finding.is_fault else "no answer"
    values = f"{finding.actual:.7g}, not {finding.expected:.7g}" if finding.is_fault else ""
    remarks = [tag("small", text) for text in (values, finding.detail, finding.cause) if text]
    return [
        tag("th", finding.quantity, tag("small", f"of {', '.join(finding.inputs)}"), scope="row"),
        finding.region,
        f"{finding.n:,} of {finding.n_tested:,}",
        size,
        joined([finding.place, *remarks]),
    ]


def _findings_table(findings: Sequence[Finding]) -> Html:
    headings = ["Function", "Region", "States", "Largest", "Worst state, with its values in SI"]
    return table(headings, map(_finding_row, findings), "library-findings")


def _map(row: SurveyRow, cell: SurveyCell) -> Html:
    """Of many failing states it shows an even sample, from the worst down."""
    worst = cell.points.loc[worst_at_each_state(cell.points).index[::-1]]
    shown = worst.iloc[:: -(-len(worst) // _MOST_ON_A_MAP)]
    chart = failure_map(row.result, shown).to_dict(validate=False)
    for key in ("title", "background", "padding"):
        chart.pop(key, None)
    sample = f"{len(shown):,} of the " if len(shown) < len(worst) else "The "
    return embed(chart, f"{sample}{len(worst):,} failing states. Grey lines are the boundaries between regions.")


def _kind_section(row: SurveyRow, cell: SurveyCell) -> Iterator[Html]:
    yield heading(cell.kind.value)
    counts = ", ".join(_counts(cell)) or "none is wrong or missing"
    yield paragraph(f"Of {cell.count('n'):,} values, {counts}.")
    yield note(f"Tested: {', '.join(dict.fromkeys(cell.checks['function']))}.")
    if cell.findings:
        largest, others = cell.findings[:_SHOWN_AT_ONCE], cell.findings[_SHOWN_AT_ONCE:]
        yield _findings_table(largest)
        if others:
            yield folded(f"{len(others)} more", _findings_table(others))
        yield _map(row, cell)


def _library_page(row: SurveyRow) -> Page:
    library = row.library
    blocks = [
        paragraph(row.result.verdict),
        paragraph(f"Our adapter calls {library.part}. This command repeats the test:"),
        code(row.command),
        *(block for cell in row.cells().values() for block in _kind_section(row, cell)),
        heading("What our adapter leaves out"),
        paragraph("The library offers these too. We do not call them, so this page says nothing about them."),
        bullets(library.left_out),
    ]
    title = f"{library.distribution}: {formulation_label(library.formulation)}"
    full_title = f"{library.distribution} {library.version} compared with {formulation_label(library.formulation)}"
    return Page(_path(row, "md"), title, blocks, full_title, group=("Each library",), contents=True)


def _manual() -> Html:
    """The page of the manual, without its title. It stands below the matrix."""
    text = files("rahmentafel.manual").joinpath("libraries.md").read_text(encoding="utf-8")
    return Html(text[text.index("\n## ") :])


def pages(run: Run, libraries: Sequence[str] | None = None) -> Iterator[Page]:
    """The matrix, and then a page for each row. ``libraries`` are the names of adapters; by default all."""
    rows = list(survey_rows(names=libraries))
    blocks = _matrix_blocks(rows) if rows else []
    if missing := dict.fromkeys(library.distribution for library in LIBRARIES if not library.installed):
        blocks.append(paragraph(f"Not installed when this site was built, and so not tested: {', '.join(missing)}."))
        blocks.append(code('pip install ".[site,libraries]"\nrahmentafel site'))
    yield Page("libraries.md", "Steam libraries", [*blocks, _manual()], "How the steam libraries conform")
    yield from map(_library_page, rows)
