"""The articles' claims: whose figure each is, who is at fault for a miss, and that a claim can fail."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from rahmentafel import archive, validation
from rahmentafel.validation import claims
from rahmentafel.validation.claims import co2_shapes, steam_1958
from rahmentafel.validation.claims.claim import about, at_most, equal, occurs

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
SOURCES = ROOT.parent / "shared" / "sources"
MANUAL = (ROOT / "docs" / "claims.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def found():
    return validation.reproductions()


def test_a_claim_has_a_fault_exactly_when_it_is_missed(found):
    missed = found["verdict"] == "not reproduced"
    assert (found["fault"].notna() == missed).all() and found["note"][missed].notna().all()
    assert np.isfinite(found["recomputed"]).all() and not found.duplicated(["source", "claim"]).any()


def test_the_misses_are_the_known_ones(found):
    missed = found.dropna(subset="fault").query("basis == 'article'")
    assert dict(missed[["printed", "fault"]].to_numpy()) == {
        -0.11: "article",
        34.9329: "article",
        6.9944: "article",
        1.3499e-2: "article or transcript",
        8.16525: "article or transcript",
        6.18995: "article or transcript",
        0.042: "article or transcript",
        50: "article or stand-in",
        0.7: "article or stand-in",
    }


def test_our_limits_are_never_passed_off_as_printed(found):
    assert ((found["basis"] == "ours") == found["test"].str.contains("our reading")).all()


@pytest.mark.skipif(not SOURCES.is_dir(), reason="the transcripts are not beside the checkout")
def test_a_figure_called_the_articles_stands_on_its_line(found):
    for claim in found.query("basis == 'article' and printed != 0.5").itertuples():  # "half" is a word
        line = (SOURCES / f"{claim.source}.txt").read_text(encoding="utf-8").split("\n")[claim.line - 1]
        digits = {re.sub(r"\D", "", number).strip("0") for number in re.findall(r"\d+(?:[.,]\d+)?", line)}
        assert re.sub(r"\D", "", f"{claim.printed:.10f}").strip("0") in digits, claim.claim


@pytest.mark.parametrize(
    ("claim", "holds"),
    [
        (equal("", 1, "1.3499e-2", 1.34995e-2), True),
        (equal("", 1, "1.3499e-2", 1.3501e-2), False),
        (equal("", 1, "114", 113), False),
        (about("", 1, 3800, 3300), False),
        (at_most("", 1, 2, np.nan), False),
        (occurs("", 1, 0), False),
    ],
)
def test_each_kind_of_test_can_fail(claim, holds):
    assert claim.holds is holds


def test_a_wrong_equation_fails_the_claims_that_rest_on_it(monkeypatch):
    right = steam_1958.sigma
    monkeypatch.setattr(steam_1958, "sigma", lambda omega, tau: right(omega, tau) * (1 + 0.005 * omega))
    missed = {claim.line for claim in steam_1958.kazavchinskii() if not claim.holds}
    assert missed >= {299, 315, 429, 431}


def test_saddles_are_told_from_peaks_and_slopes():
    x, y = np.meshgrid(np.linspace(-1, 1, 11), np.linspace(-1, 1, 11))
    assert [co2_shapes._saddles(z) for z in (x**2 - 2 * y**2, x**2 + y**2, x + 0.3 * y)] == [1, 0, 0]


def test_eq_7_is_scored_on_the_measured_densities():
    measured = claims.ancillary_scores().iloc[0]
    constant = archive.load("meyer-pittroff-1973-constants").set_index("symbol")["value"]
    t = 1 - 303.807 / 304.19  # the hottest state of Duschek et al., on IPTS-68
    omega = constant["b7[1]"] * t ** constant["b7[2]"] + sum(constant[f"a7[{i}]"] * t**i for i in range(5))
    assert (measured["n"], measured["max_percent"]) == (3, pytest.approx(100 * (1 - 468 * omega / 382.30), abs=0.01))


def test_the_manual_has_the_current_figures(found):
    for basis, rows in found.groupby("basis"):
        assert re.search(rf"^\| `{basis}` \|.*\| {rows['fault'].isna().sum()} of {len(rows)} \|$", MANUAL, re.M)
    for row in claims.ancillary_scores().itertuples():
        assert f"| {row.n} | {row.aad_percent:.1f} % | {row.max_percent:.1f} % |" in MANUAL


def test_the_command_keeps_our_limits_apart(cli, found, monkeypatch):
    monkeypatch.setattr(claims, "reproductions", lambda: found)
    printed, ours = cli("reproduce").out.split("limits that we chose")
    assert "34.9329" in printed and "our limit" not in printed and "At fault: article." in printed
    assert "our limit" in ours and "eq. (8)" in ours and "cannot be tested" in ours
    assert {row["basis"] for row in json.loads(cli("reproduce", "--format", "json").out)} == {"article", "ours"}
