"""The home page: what this is, four ways in, where the archive has data, and then the matrices."""

from collections.abc import Iterator

from rahmentafel import archive
from rahmentafel.schemas import FLUIDS
from rahmentafel.validation.regression.baseline import scores_json

from . import shading
from .coverage import coverage_pictures
from .maps import trust_table
from .markup import Html, Page, heading, joined, paragraph, tag
from .matrix import leaders, score_matrix
from .run import Run

_WAYS_IN = (
    (
        "Find a table",
        "datasets/index.html",
        "Skeleton tables and measurements as printed, and steam tables old and new.",
    ),
    ("Compare formulations", "compare/index.html", "How IFC-67, IAPWS-IF97 and the others differ, and where."),
    ("Check my code", "your-model.html", "Learn whether your steam code conforms to its standard, in any language."),
    ("Score my data", "your-measurements.html", "Hold your measurements against every formulation, as the file is."),
)


def _first_screen(run: Run) -> list[Html]:
    cards = (tag("li", tag("a", tag("strong", title), text, href=page)) for title, page, text in _WAYS_IN)
    return [
        paragraph(
            "A reference archive and test bench. It holds the tables of five articles from 1958 to 1979, recovered "
            f"from damaged OCR and traced to the printed cell, and scores {len(run.candidates)} formulations, old and "
            "new, against them and against one another. ",
            tag("a", "Install it", href="getting-started.html"),
            " to do the same with your own code and data.",
        ),
        tag("ul", *cards, class_="ways"),
    ]


def _coverage() -> list[Html]:
    counts = archive.counts()
    return [
        heading("Where the archive has data"),
        paragraph(
            f"Of its {counts.values} usable values, {counts.measured} are measured and {counts.evaluated} evaluated. "
            f"These are drawn; the {counts.computed} that are output of equations are not. ",
            tag("strong", "Grey cells hold none,"),
            " so no score says anything there. The line is the saturation line. See also the ",
            tag("a", "limits", href="limits.html"),
            ".",
        ),
        coverage_pictures(),
    ]


def pages(run: Run) -> Iterator[Page]:
    blocks = [
        *_first_screen(run),
        *_coverage(),
        heading("Which formulation to trust where"),
        paragraph(
            "For new work, use today's standards: ",
            joined((run.formulation_link(fluid.standard, "") for fluid in FLUIDS.values()), " and "),
            ". Each cell gives the mean deviation from them on a grid of n states, and the largest found with its "
            "place. At the critical point the isotherm is flat, so a finer grid would find larger ones. A cell leads "
            "to that place on the formulation's map.",
        ),
        paragraph("Shading, here and below, by the mean deviation as a share of the value: ", shading.legend()),
        trust_table(run),
        heading("Closest to the record"),
        paragraph(
            "The formulation nearest to the measured and evaluated values in each region. Those values are old, and a "
            "star marks a formulation that was fitted to them, so closest does not mean truest."
        ),
        leaders(run),
        heading("Score matrix"),
        paragraph(
            "Each cell is the mean absolute deviation, with the number of points behind it. Click a cell for its "
            "charts, then a point for its printed cell. A star marks a formulation that was fitted to the data or "
            "computed it. ",
            tag("a", "How scores are computed", href="scoring.html"),
            "; ",
            tag("a", "scores.json", href="scores.json"),
            ".",
        ),
    ]
    for fluid in FLUIDS:
        blocks += [*score_matrix(run, fluid, transport=False), *score_matrix(run, fluid, transport=True)]
    title = "The classic property data of water, steam and CO₂"
    attachments = {"scores.json": scores_json(run.result.scores)}
    yield Page("index.md", "Home", blocks, title, wide=True, attachments=attachments)
