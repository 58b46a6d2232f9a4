"""The findings on published data: who is closest, and how much of it lies within the standards' uncertainty."""

from collections.abc import Iterator, Sequence

from rahmentafel.schemas import FLUIDS
from rahmentafel.validation.charts.style import quantity_name
from rahmentafel.validation.scoring.statistics import figure_text

from .markup import Html, Page, code, group_heading, heading, joined, link, note, paragraph, table, tag, when
from .pool_pages import SHARE_HEADINGS, SHARE_NOTE, pool_page, source_facts, uncertainty_shares
from .pools import Pool
from .run import Run, pool_link


def how_to_include(root: str = "../") -> list[Html]:
    """What a site that was built without the published data says of it."""
    return [
        paragraph(
            "This site was built without it. Published measurements cover liquid water, the speed of sound, viscosity, "
            "surface tension and CO₂, where the five articles have little or nothing. We may not ship them, but you "
            "can ",
            link("download them from their sources", f"{root}published-data.html"),
            ":",
        ),
        code("rahmentafel download --out published\nrahmentafel site --data published"),
    ]


def _rankings(run: Run, pools: Sequence[Pool]) -> Html:
    rows: list[list[object]] = []
    for name, fluid in FLUIDS.items():
        ranked = [(pool, pool.ranking.query("outcome == 'ranked'")) for pool in pools if pool.fluid == name]
        if any(len(ranking) for _, ranking in ranked):
            rows.append([group_heading(fluid.label, 3)])
        for pool, ranking in ranked:
            for quantity, members in ranking.groupby("quantity", sort=False):
                order = [
                    tag(
                        "li",
                        run.formulation_link(row["formulation"], with_its_id=False),
                        f" {figure_text(row['aad'])}\N{NO-BREAK SPACE}{row['unit']}{when(row['fitted'], '*')}",
                        when(row["tied_with_best"] and row["rank"] > 1, " (tied)"),
                        value=row["rank"],
                    )
                    for row in members.to_dict("records")
                ]
                title = pool_link(pool, quantity_name(str(quantity)).capitalize(), str(quantity))
                data = joined([title, tag("small", pool.name)])
                rows.append([data, members["n"].iloc[0], tag("ol", *order, class_="order")])
    return table(["Data", "Common points", "Mean absolute deviation, closest first"], rows, "listing")


def shares_table(run: Run, pools: Sequence[Pool], only: str | None = None) -> Html:
    """For each source, quantity and standard, or ``only`` one standard, the share within its uncertainty."""
    rows: list[list[object]] = []
    for pool in pools:
        if shares := uncertainty_shares(run, pool, only=only):
            rows.append([group_heading(pool.name, len(SHARE_HEADINGS) + 1)])
        rows += [[pool_link(pool, quantity_name(quantity), quantity), *cells] for quantity, cells in shares]
    return joined([table(["Quantity", *SHARE_HEADINGS], rows), note(SHARE_NOTE)], "\n") if rows else Html("")


def _sources(run: Run, pools: Sequence[Pool]) -> Html:
    rows = []
    for pool in pools:
        about = source_facts(run, pool)
        counts = [pool.observations["dataset"].nunique(), len(pool.observations)]
        rows.append([pool_link(pool), about.licence, *counts, "yes" if about.offers_values else "no"])
    return table(["Source", "Licence", "Datasets", "Values", "Values offered here"], rows, "listing")


def _findings(run: Run, pools: Sequence[Pool]) -> list[Html]:
    return [
        paragraph(
            f"{sum(len(pool.observations) for pool in pools):,} values that others have published, ",
            link("downloaded from their sources", "../published-data.html"),
            ". They are not part of the archive. Today's standards may have been fitted to the older ones, so "
            "their agreement is not always an independent test.",
        ),
        heading("Which formulation is closest"),
        _rankings(run, pools),
        note(
            "Each row compares the formulations on the same points: those inside the range of all that are listed. "
            "Tied: these points cannot tell it from the best. * Known to be fitted to this data."
        ),
        heading("Within the standards' uncertainty"),
        shares_table(run, pools) or paragraph("No standard states an uncertainty for these values."),
        heading("Sources and licences"),
        _sources(run, pools),
        paragraph(
            "The ",
            link("home page", "../index.html#published-data"),
            " has the coverage and the score matrix. ",
            link("Further findings", "../findings.html"),
            " rest on files that cannot be downloaded.",
        ),
    ]


def pages(run: Run) -> Iterator[Page]:
    blocks = _findings(run, run.published) if run.published else how_to_include()
    yield Page("published/index.md", "Findings", blocks, "Findings on published data")
    yield from (pool_page(run, pool) for pool in run.published)
