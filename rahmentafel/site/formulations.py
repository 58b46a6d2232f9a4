"""A page for each formulation."""

from collections.abc import Iterator
from functools import cache

from latex2mathml.converter import convert

from rahmentafel import archive, props, validation
from rahmentafel.schemas import FLUIDS, QUANTITIES, ZEROS
from rahmentafel.validation.charts.style import formulation_label, quantity_name
from rahmentafel.validation.checks.criteria import evidence_rows, readable_evidence
from rahmentafel.validation.models.base import Candidate
from rahmentafel.validation.models.formulation import FormulationCandidate
from rahmentafel.validation.scoring.provenance import is_built_in
from rahmentafel.validation.scoring.statistics import figure_text

from . import charts
from .articles import errata_table
from .maps import deviation_maps, trust_rows, uncertainty_map
from .markup import (
    Html,
    Page,
    bullets,
    code,
    facts,
    folded,
    frame_table,
    heading,
    link,
    model_labelled,
    note,
    paragraph,
    table,
    tag,
)
from .pool_pages import pooled_scores
from .published import shares_table
from .run import Run, article_label, slug
from .steam_tables import equations_of_state

_VERDICTS = {"met": "✓ met", "not met": "✕ not met"}
_UNCERTAINTY_MAPS = ("density", "enthalpy", "viscosity", "thermal_conductivity")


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
        "Reference state": not base and f"{ZEROS[formulation.zero]} ({formulation.zero_basis})",
    }
    notes = [bullets(formulation.notes)] if formulation.notes else []
    bibtex = [folded("BibTeX", code(archive.cite(formulation.id)))] if formulation in props.FORMULATIONS else []
    return [heading("Source, range and conventions"), facts(about), *notes, *bibtex]


@cache
def _tables_of_constants() -> dict[str, set[str]]:
    """For each table without property values, the formulations whose constants it prints."""
    return {
        id: set(archive.load(id).get("formulation", ())) for id in archive.catalog().query("kind == 'records'")["id"]
    }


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
    own = [id for id, used_by in _tables_of_constants().items() if formulation.id in used_by]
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
    if not is_built_in(candidate.id):
        return "Your models"
    if "density" in candidate.quantities:
        return f"{FLUIDS[candidate.fluid].label}: equations of state"
    return f"{FLUIDS[candidate.fluid].label}: {quantity_name(candidate.quantities[0])}"


def _opening(run: Run, candidate: Candidate, formulation: props.Formulation | None) -> list[Html]:
    """What it is, and how far it lies from today's standard."""
    fluid = FLUIDS[candidate.fluid]
    gives = ", ".join(map(quantity_name, candidate.quantities))
    text: list[object] = [f"Your model of {fluid.label}. It gives: {gives}."]
    if formulation:
        text = [f"{formulation.name}. It covers {formulation.range}."]
    if formulation in equations_of_state(run):
        text += [
            " Browse its ",
            link("steam tables and h-s diagram", f"../steam-tables/{slug(candidate.id)}.html"),
            ".",
        ]
    if not (rows := trust_rows(run, candidate)):
        return [paragraph(*text)]
    standard = run.formulation_link(fluid.standard, with_its_id=False)
    meaning = paragraph(
        "Its mean deviation from today's standard, ",
        standard,
        ", and the share of each region in which that lies within the ",
        link("standard's uncertainty", "../uncertainty.html"),
        ":",
    )
    return [paragraph(*text), meaning, rows]


def _stated_uncertainty(candidate: Candidate, formulation: props.Formulation) -> list[Html]:
    """What its releases say of its uncertainty: as maps if it is the fluid's standard, and in words."""
    statements = {name: formulation.uncertainty_statement(name) for name in formulation.quantities}
    rows = [[QUANTITIES[name].label, str(statement)] for name, statement in statements.items() if statement]
    if not rows:
        return []
    mapped = [
        name for name in _UNCERTAINTY_MAPS if statements.get(name) and candidate.id == FLUIDS[candidate.fluid].standard
    ]
    return [
        heading("Its stated uncertainty"),
        paragraph(
            "Our readings of the releases' figures are ",
            model_labelled(),
            ". See ",
            link("uncertainty", "../uncertainty.html"),
            ".",
        ),
        charts.side_by_side(*(uncertainty_map(candidate, name) for name in mapped)),
        folded("What each figure means", table(["Quantity", "Statement"], rows, "listing")),
    ]


def _scores(run: Run, candidate: Candidate) -> list[Html]:
    scores = run.scored[run.scored["formulation"] == candidate.id]
    is_own = scores["dataset"].isin(run.own_ids)
    blocks = [heading("Scores on your data"), run.score_table(scores[is_own], "dataset")] if is_own.any() else []
    nothing = paragraph("The archive holds no value that it could be scored on.")
    blocks += [
        heading("Scores on the archive"),
        nothing if is_own.all() else run.score_table(scores[~is_own], "dataset"),
    ]
    for title, pools in (
        ("Scores on your datasets together", run.own_pools),
        ("Scores on published data", run.published),
    ):
        if listing := pooled_scores(pools, candidate.id):
            blocks += [heading(title), listing]
    if shares := shares_table(run, run.published, only=candidate.id):
        blocks += [heading("Published data within its uncertainty", 3), shares]
    return blocks


def _page(run: Run, candidate: Candidate) -> Page:
    formulation = candidate.formulation if isinstance(candidate, FormulationCandidate) else None
    blocks = _opening(run, candidate, formulation)
    if maps := deviation_maps(run, candidate):
        blocks += [heading("Deviation from today's standard"), *maps]
    blocks += _stated_uncertainty(candidate, formulation) if formulation else []
    blocks += [*_scores(run, candidate), *_judgement(run, candidate)]
    blocks += [*_identity(run, formulation), *_definition(formulation)] if formulation else []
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
