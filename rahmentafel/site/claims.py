"""The claims of an article: its own figures, apart from the limits that we chose."""

from typing import Any

import pandas as pd

from rahmentafel.validation import claims as recomputing

from .markup import Html, frame_table, heading, joined, paragraph, table, tag

BASES = {"article": "The article's own figures", "ours": "Its statements in words, tested with limits that we chose"}
_SCORES = {
    "n": "n",
    "bias_percent": "Bias, %",
    "aad_percent": "AAD, %",
    "max_percent": "Max, %",
    "temperature_of_max": "At, K",
}
_EXPECTED = {"article": "Printed", "ours": "Our limit"}


def tally(claims: pd.DataFrame, basis: str) -> str:
    """How many of the claims of one basis are reproduced."""
    verdicts = claims.loc[claims["basis"] == basis, "verdict"]
    return f"{(verdicts == 'reproduced').sum()} of {len(verdicts)}" if len(verdicts) else "–"


def _row(claim: Any) -> list[object]:
    held = claim["verdict"] == "reproduced"
    fault = "" if held else tag("small", f"At fault: {claim['fault']}")
    return [
        joined([claim["claim"], tag("small", claim["note"]) if pd.notna(claim["note"]) else ""]),
        claim["line"],
        tag("td", f"{claim['printed']:.7g} {claim['unit']}", class_="id"),
        tag("td", f"{claim['recomputed']:.6g} {claim['unit']}", class_="id"),
        claim["test"],
        joined([tag("span", f"{'✓' if held else '✕'} {claim['verdict']}", class_="id"), fault]),
    ]


def claim_sections(source: str, claims: pd.DataFrame) -> list[Html]:
    """A table for each basis, and what cannot be tested."""
    blocks = [heading("Claims"), paragraph(tag("a", "How claims are tested", href="../claims.html"))]
    for basis, title in BASES.items():
        rows = [_row(claim) for claim in claims[claims["basis"] == basis].to_dict("records")]
        if rows:
            headings = ["Claim", "Line", _EXPECTED[basis], "Recomputed", "Test", "Verdict"]
            blocks += [heading(title, 3), paragraph(f"{tally(claims, basis)} are reproduced.")]
            blocks.append(table(headings, rows, "claims"))
    if source == "meyer-pittroff-1973":
        scores = recomputing.ancillary_scores().rename(columns=lambda name: _SCORES.get(name, name.capitalize()))
        blocks += [heading("Its density functions, eqs. (7) and (8)", 3), frame_table(scores)]
    untested = recomputing.untestable().query("source == @source").drop(columns="source")
    if len(untested):
        blocks += [heading("Claims that cannot be tested", 3), frame_table(untested.rename(columns=str.capitalize))]
    return blocks
