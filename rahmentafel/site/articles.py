"""A page for each article, one for all errata, and one for the Wertungsschema."""

from collections.abc import Iterator

import pandas as pd

from rahmentafel import archive, validation
from rahmentafel.archive.display import printed_as

from .claims import BASES, claim_sections, tally
from .figures import FIGURES
from .markup import (
    Html,
    Page,
    bullets,
    code,
    facts,
    filtered,
    folded,
    heading,
    joined,
    link,
    model_labelled,
    paragraph,
    table,
    tag,
)
from .run import Run, article_ids, article_label, article_link, cell_anchor, dataset_link
from .transcripts import status_badge

_REPRODUCED = {"article": "the numbers that it states", "ours": "its statements in words, within limits that we chose"}


def errata_table(errata: pd.DataFrame, kind: str = "") -> Html:
    """One row for each judgement, however many cells it covers."""
    rows = []
    drawn = {
        id: {cell_anchor(*place) for place in archive.layout(id)[["line", "field"]].to_numpy()}
        for id in errata["dataset"].unique()
    }
    for _, group in errata.groupby(["dataset", "evidence", errata["new"].fillna("")], sort=False):
        first, lines = group.iloc[0], group["line"]
        anchor = cell_anchor(first["line"], first["field"])
        place = f"{first['line']}" if lines.nunique() == 1 else f"{lines.min()} to {lines.max()}"
        place += f", field {first['field']}" if len(group) == 1 and first["kind"] == "cell" else ""
        old = ", ".join(group["old"]) if len(group) <= 3 else f"{len(group)} cells"
        what = first["table"] if first["kind"] == "equation" else first["dataset"].removeprefix(f"{first['source']}-")
        place_link = dataset_link(first["dataset"], what, anchor if anchor in drawn[first["dataset"]] else "")
        change = joined([tag("code", old), *([" → ", tag("code", first["new"])] if pd.notna(first["new"]) else [])])
        where = joined([article_label(first["source"]), ": ", place_link])
        rows.append(
            [
                where,
                tag("td", place, class_="id"),
                status_badge(first["status"]),
                tag("td", change, class_="change"),
                first["evidence"],
            ]
        )
    return table(["Where", "Line", "Status", "Reading", "Evidence"], rows, f"errata {kind}")


def _summary(id: str, claims: pd.DataFrame) -> Html:
    """What the archive has of an article, and how much of the article we can reproduce."""
    tables, values = archive.catalog(id), archive.observations()
    included = int((values["source"] == id).sum())
    held = f"The archive holds {tables['printed_with'].nunique()} of its tables and lists of constants"
    tallies = [
        joined([tag("strong", tally(claims, basis)), f" of {what}"])
        for basis, what in _REPRODUCED.items()
        if (claims["basis"] == basis).any()
    ]
    return paragraph(
        held,
        f", with {included} property values. " if included else ". ",
        joined(["We ", link("reproduce", "#claims"), " ", joined(tallies, ", and "), ". "]) if tallies else "",
        "Its transcript has ",
        link(f"{len(archive.errata(id))} errata", "#errata"),
        ".",
    )


def _source(id: str) -> list[Html]:
    source = archive.sources(id).iloc[0]
    cited = archive.bibliography(id).query("kind == 'cited'").to_dict("records")
    works = (
        f"[{work['number']}{'' if work['list'] == 'article' else ', ' + work['list']}] {work['reference']}"
        for work in cited
    )
    about = {
        "Reference": source["reference"],
        "Note": source["note"],
        "SHA-256 of the transcript": tag("code", source["sha256"]),
    }
    credited = folded("The works that it credits, as the transcript spells them", bullets(works))
    return [heading("Source"), facts(about), folded("BibTeX", code(archive.cite(id))), credited]


def _article(run: Run, id: str, claims: pd.DataFrame) -> Page:
    tables = archive.catalog(id).to_dict("records")
    blocks = [
        _summary(id, claims),
        heading("Tables"),
        bullets(joined([dataset_link(row["id"], row["title"]), f" ({printed_as(row['table'])})"]) for row in tables),
        *([heading("Figures, drawn again"), *FIGURES[id](run)] if id in FIGURES else []),
        *claim_sections(id, claims),
        heading("Errata"),
        paragraph("Changes to the transcript, and doubts. All are ", model_labelled(), "."),
        errata_table(archive.errata(id)),
        *_source(id),
    ]
    label = article_label(id)
    return Page(f"articles/{id}.md", label, blocks, f"{label}: {archive.sources(id)['subject'].item()}", id=id)


def _weighting() -> Page:
    id = "scheffler-1979-weighting"
    rows = [
        [
            *(row[name] for name in ("reference", "author", "year", "factor", "critical_factor", "saturation_factor")),
            "no" if row["partial_range"] else "yes",
            tag("span", row["meaning"], class_="key"),
        ]
        for row in archive.load(id).astype(object).to_dict("records")
    ]
    headings = ["Reference", "Author", "Year", "Factor", "Critical region", "Saturation line", "Whole range", "Meaning"]
    blocks = [
        paragraph(archive.describe(id)["note"]),
        paragraph(
            "See ",
            dataset_link(id, "its transcript"),
            ", or ",
            tag("a", "build a skeleton table", href="../methods.html"),
            " with it.",
        ),
        filtered(table(headings, rows, "sortable"), *archive.load(id)["meaning"].unique()),
    ]
    return Page("articles/wertungsschema.md", "The Wertungsschema", blocks)


def pages(run: Run) -> Iterator[Page]:
    claims, sources, errata = validation.reproductions(), archive.sources().set_index("id"), archive.errata()
    rows = [
        [
            article_link(id),
            sources.loc[id, "subject"],
            *(tag("td", tally(claims[claims["source"] == id], basis), class_="number") for basis in BASES),
            (errata["source"] == id).sum(),
        ]
        for id in article_ids()
    ]
    listing = table(["Article", "Subject", "Its own figures reproduced", "Our limits met", "Errata"], rows, "listing")
    yield Page("articles/index.md", "Articles", [listing, heading("Bibliography"), bullets(sources["reference"])])
    yield from (_article(run, id, claims[claims["source"] == id]) for id in article_ids())
    introduction = paragraph(
        "Every change to a transcript, and every doubt. All are ", model_labelled(), ". Click a heading to sort."
    )
    everything = filtered(errata_table(errata, "sortable"), "corrected", "suspect", "lost")
    yield Page("articles/errata.md", "All errata", [introduction, everything])
    yield _weighting()
