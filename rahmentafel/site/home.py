"""The home page. It opens on the user's own data and models if there are any; the archive and published data follow."""

from collections.abc import Iterator

import pandas as pd

from rahmentafel import archive
from rahmentafel.schemas import FLUIDS
from rahmentafel.validation.regression.baseline import scores_json
from rahmentafel.validation.scoring.provenance import is_built_in

from . import shading
from .coverage import coverage_pictures
from .maps import trust_table
from .markup import Html, Page, heading, joined, link, note, paragraph, tag
from .matrix import dataset_matrices, leaders, pool_matrices
from .published import how_to_include
from .run import Run
from .user_datasets import user_verdicts

_WAYS_IN = (
    ("Find a table", "datasets/index.html", "Skeleton tables and measurements, and steam tables old and new."),
    ("Compare formulations", "compare/index.html", "How IFC-67, IAPWS-IF97 and the others differ, and where."),
    ("Check my code", "your-model.html", "Learn whether your steam code conforms to its standard, in any language."),
    ("Score my data", "your-measurements.html", "Compare your measurements with every formulation, as the file is."),
)
_PARTS = {
    "which-formulation-to-trust-where": "Which formulation to trust where",
    "the-archive": "The archive: coverage and scores",
    "published-data": "Published data: coverage and scores",
}
_MATRIX_KEY = (
    "Each cell is the mean absolute deviation, with the number of points behind it, and leads to its charts. A star "
    "marks a formulation that was fitted to the data or computed it. A formulation that gives none of a table's "
    "quantities has no column."
)


def _shading() -> Html:
    return note("Shading, by the mean deviation as a share of the value: ", shading.legend())


def _your_data(run: Run) -> list[Html]:
    if not (run.own_ids or run.own_pools):
        return []
    matrices = [*dataset_matrices(run, run.own_ids), *pool_matrices(run, run.own_pools)]
    return [heading("Your data"), user_verdicts(run), *matrices, note(_MATRIX_KEY), _shading()]


def _your_models(run: Run) -> list[Html]:
    own = [candidate for candidate in run.candidates if not is_built_in(candidate.id)]
    if not own:
        return []
    names = joined((run.formulation_link(candidate.id, "") for candidate in own), ", ")
    return [
        heading("Your models"),
        paragraph("The mean deviation of ", names, " from today's standard. Each score matrix has their columns too."),
        trust_table(run, own),
    ]


def _introduction(run: Run) -> list[Html]:
    cards = (tag("li", tag("a", tag("strong", title), text, href=page)) for title, page, text in _WAYS_IN)
    return [
        paragraph(
            "A reference archive and test bench. It holds the tables of five articles from 1958 to 1979, recovered "
            f"from damaged OCR transcripts. It compares {len(run.candidates)} formulations, old and new, with them, "
            "with published measurements and with one another. ",
            link("Install it", "getting-started.html"),
            " to do the same with your own code and data.",
        ),
        tag("ul", *cards, class_="ways"),
        note("On this page: ", joined((link(title, f"#{anchor}") for anchor, title in _PARTS.items()), " · ")),
    ]


def _trust(run: Run) -> list[Html]:
    return [
        heading("Which formulation to trust where"),
        paragraph(
            "For new work, use today's standards: ",
            joined((run.formulation_link(fluid.standard, "", with_its_id=False) for fluid in FLUIDS.values()), " and "),
            ". Each cell gives the mean deviation from them, and the share of the region in which the deviation lies "
            "within the ",
            link("standard's own uncertainty", "uncertainty.html"),
            ". A cell leads to the formulation's maps, which show where.",
        ),
        trust_table(run, [candidate for candidate in run.candidates if is_built_in(candidate.id)]),
        _shading(),
        note(
            "n counts the states of the grid. A share is one of area in the plane of ln p and ln T, and leaves out the "
            "states at which the release gives no figure. At the critical point the isotherm is flat, so a finer grid "
            "would find larger deviations."
        ),
    ]


def _archive(run: Run) -> list[Html]:
    counts, ids = archive.counts(), archive.catalog()["id"].tolist()
    return [
        heading("The archive"),
        paragraph(
            f"Of its {counts.values:,} included values, {counts.measured} are measured and {counts.evaluated} "
            f"evaluated. These are drawn; the {counts.computed} that are output of equations are not. ",
            tag("strong", "Grey cells hold none,"),
            " so no score says anything there. The line is the saturation line. See also the ",
            link("limits", "limits.html"),
            ".",
        ),
        coverage_pictures(archive.observations()),
        heading("Closest to the archive", 3),
        paragraph(
            "The formulation nearest to the measured and evaluated values in each region. Those values are old, and a "
            "star marks a formulation that was fitted to them, so the closest is not always the truest."
        ),
        leaders(run, run.result.residuals[run.result.residuals["dataset"].isin(ids)]),
        *dataset_matrices(run, ids),
        note(
            _MATRIX_KEY, " ", link("How scores are computed", "scoring.html"), "; ", link("scores.json", "scores.json")
        ),
    ]


def _published(run: Run) -> list[Html]:
    title = heading("Published data")
    if not run.published:
        return [title, *how_to_include("")]
    observations = pd.concat([pool.observations for pool in run.published])
    return [
        title,
        paragraph(
            tag("span", "Not part of the archive", class_="key published"),
            f" {len(observations):,} values that others have published. They were downloaded from their sources, and "
            "enter none of the figures above. The ",
            link("findings", "published/index.html"),
            " rank the formulations on them, and give the share that lies within the standards' uncertainty.",
        ),
        coverage_pictures(observations, run.published),
        heading("Closest to the published data", 3),
        leaders(run, pd.concat([pool.shared for pool in run.published])),
        *pool_matrices(run, run.published),
        note(_MATRIX_KEY, " Compare only cells with the same number of points."),
    ]


def pages(run: Run) -> Iterator[Page]:
    yours = [*_your_data(run), *_your_models(run)]
    blocks = [*yours, *([heading("About rahmentafel")] if yours else []), *_introduction(run)]
    blocks += [*_trust(run), *_archive(run), *_published(run)]
    title = "The classic property data of water, steam and CO₂"
    attachments = {"scores.json": scores_json(run.result.scores)}
    yield Page("index.md", "Home", blocks, title, wide=True, attachments=attachments)
