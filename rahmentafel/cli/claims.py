"""The command reproduce."""

from __future__ import annotations

from typing import TYPE_CHECKING

import typer

from .output import Format, print_data, print_table

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer()
_KINDS = {
    "article": ("The articles' own figures", "printed"),
    "ours": ("Statements in words, compared with limits that we chose", "our limit"),
}


def _print_claims(claims: pd.DataFrame, title: str, heading: str) -> None:
    """One table for each article, then the reason for each miss."""
    from rich.console import Console

    reproduced = claims["verdict"] == "reproduced"
    print(f"{title}: {reproduced.sum()} of {len(claims)} reproduced\n")
    for source, rows in claims.groupby("source", sort=False):
        shown = rows[["line", "claim", "printed", "recomputed", "unit", "rule", "verdict"]].copy()
        for column in ("printed", "recomputed"):
            shown[column] = shown[column].map("{:.7g}".format)
        print_table(shown.rename(columns={"printed": heading, "rule": "test"}), str(source))
    console = Console(markup=False, highlight=False)
    for miss in claims[~reproduced].to_dict("records"):
        console.print(f"{miss['source']}, line {miss['line']}: {miss['claim']}.")
        console.print(f"At fault: {miss['fault']}. {miss['note']}\n")


@app.command()
def reproduce(format: Format = Format.table) -> None:
    """Recompute the claims of the five articles.

    The articles' own figures are kept apart from limits that we chose. With --format csv or json, the column basis
    tells them apart, and each claim has its note.
    """
    from rahmentafel.validation import claims

    recomputed = claims.reproductions()
    if format is not Format.table:
        print_data(recomputed, format)
        return
    for basis, (title, heading) in _KINDS.items():
        _print_claims(recomputed[recomputed["basis"] == basis], title, heading)
    print_table(claims.ancillary_scores().round(2), "The density functions of meyer-pittroff-1973")
    print_table(claims.untestable(), "Claims that cannot be tested")
