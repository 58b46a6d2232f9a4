"""A page for each formulation."""

from collections.abc import Iterator

from latex2mathml.converter import convert

from rahmentafel import archive, props, validation
from rahmentafel.schemas import FLUIDS, ZEROS
from rahmentafel.validation.charts.style import formulation_label, quantity_name
from rahmentafel.validation.checks.criteria import evidence_rows, readable_evidence
from rahmentafel.validation.models.base import Candidate
from rahmentafel.validation.models.formulation import FormulationCandidate
from rahmentafel.validation.scoring.statistics import figure_text

from .articles import errata_table
from .maps import deviation_maps
from .markup import Html, Page, bullets, facts, folded, frame_table, heading, note, paragraph, table, tag
from .run import Run, article_label, slug
from .steam_tables import equations_of_state

_VERDICTS = {"met": "✓ met", "not met": "✕ not met"}


def _identity(run: Run, formulation: props.Formulation) -> list[Html]:
    base = formulation.equation_of_state
    T, p, rho = formulation.critical_point
    about = {
        "Name": formulation.name,
        "Source": formulation.citation,
        "Fluid": FLUIDS[formulation.fluid].label,
        "Gives": ", ".join(map(quantity_name, formulation.quantities)),
        "Densities from": base and run.formulation_link(base.id),
        "Range": str(formulation.range),
        "Critical point": not base and f"{T:g} K, {p / 1e6:g} MPa, {rho:.4g} kg/m³",
        "Temperature scale": f"{formulation.temperature_scale} ({formulation.scale_basis})",
        "Zero": not base and f"{ZEROS[formulation.zero]} ({formulation.zero_basis})",
    }
    return [facts(about), *([bullets(formulation.notes)] if formulation.notes else [])]


def _definition(formulation: props.Formulation) -> list[Html]:
    blocks = []
    if formulation.equations:
        lines = (
            tag("div", Html(convert(latex, display="block")), class_="equation") for latex in formulation.equations
        )
        blocks += [heading("Equations"), tag("div", *lines, class_="equations", tabindex=0)]
    if formulation.constants:
        items = (tag("li", tag("code", f"{name} = {value:.16g}")) for name, value in formulation.constants.items())
        blocks.append(folded(f"The {len(formulation.constants)} constants", tag("ul", *items, class_="constants")))
    printed = [id for id in archive.catalog()["id"] if "-constants" in id or id.endswith("-coefficients")]
    own = [id for id in printed if archive.load(id)["formulation"].eq(formulation.id).any()]
    if len(errata := archive.errata()[archive.errata()["dataset"].isin(own)]):
        blocks += [heading("Errata"), errata_table(errata)]
    return blocks


def _judgement(run: Run, candidate: Candidate) -> list[Html]:
    checks = validation.physical_checks(candidate)
    rows = [
        [
            row["check"],
            tag("td", _VERDICTS.get(row["verdict"], row["verdict"]), class_="id"),
            tag("td", f"{figure_text(row['value'])} {row['unit']}", class_="id"),
            row["limit"],
            row["detail"],
        ]
        for row in checks.to_dict("records")
    ]
    blocks = [heading("Physical checks"), table(["Check", "Verdict", "Found", "Our limit", "What is measured"], rows)]
    for source, evidence in evidence_rows(candidate, run.result.residuals, checks).groupby("source", sort=False):
        title = f"The {evidence['number'].nunique()} criteria of {article_label(str(source))}"
        blocks += [heading(title, 3), frame_table(readable_evidence(evidence), "criteria")]
    return [*blocks, note("† The evidence cannot settle this criterion without a person's judgement.")]


def _kind(candidate: Candidate) -> str:
    if formulation_label(candidate.id) == candidate.id:
        return "Your models"
    if "density" in candidate.quantities:
        return f"{FLUIDS[candidate.fluid].label}: equations of state"
    return f"{FLUIDS[candidate.fluid].label}: {quantity_name(candidate.quantities[0])}"


def _page(run: Run, candidate: Candidate) -> Page:
    formulation = candidate.formulation if isinstance(candidate, FormulationCandidate) else None
    gives = ", ".join(map(quantity_name, candidate.quantities))
    blocks = (
        _identity(run, formulation)
        if formulation
        else [paragraph(f"Your model of {candidate.fluid}. It gives: {gives}.")]
    )
    if formulation in equations_of_state(run):
        tables = tag("a", "steam tables and h-s diagram", href=f"../steam-tables/{slug(candidate.id)}.html")
        blocks.append(paragraph("Browse its ", tables, "."))
    if maps := deviation_maps(run, candidate):
        blocks += [heading("Deviation from today's standard"), *maps]
    scores = run.scored[run.scored["formulation"] == candidate.id]
    nothing = paragraph("No dataset here holds a value that it could be scored on.")
    blocks += [heading("Scores"), run.score_table(scores, "dataset") if len(scores) else nothing]
    blocks += [*_judgement(run, candidate), *(_definition(formulation) if formulation else [])]
    path, label = f"formulations/{slug(candidate.id)}.md", formulation_label(candidate.id)
    return Page(path, label, blocks, group=(_kind(candidate),), id=candidate.id if label != candidate.id else None)


def pages(run: Run) -> Iterator[Page]:
    ordered = sorted(run.candidates, key=lambda c: (c.fluid != "water", "density" not in c.quantities))
    kinds: dict[str, list[Candidate]] = {}
    for candidate in ordered:
        kinds.setdefault(_kind(candidate), []).append(candidate)
    blocks = []
    for kind, candidates in kinds.items():
        rows = []
        for candidate in candidates:
            formulation = candidate.formulation if isinstance(candidate, FormulationCandidate) else None
            described = (formulation.name, str(formulation.range)) if formulation else ("Your model", "")
            rows.append([run.formulation_link(candidate.id), *described])
        blocks += [heading(kind), table(["Formulation", "What it is", "Range"], rows, "listing")]
    blocks += [heading("Named in the articles, but not available"), bullets(props.unavailable()["reason"])]
    yield Page("formulations/index.md", "Formulations", blocks)
    yield from (_page(run, candidate) for candidates in kinds.values() for candidate in candidates)
