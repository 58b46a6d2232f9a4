"""Published data: pooled on few pages, apart from all else, and with no value that its licence withholds."""

import re

import numpy as np
import pandas as pd
import pytest
from iapws import IAPWS95
from playwright.sync_api import expect

from rahmentafel import props, validation
from rahmentafel.site import home, pool_pages, pools, published
from rahmentafel.site.run import Run
from rahmentafel.site.user_datasets import user_verdicts

pytestmark = pytest.mark.slow

CANDIDATES = [validation.as_candidate(id) for id in ("ifc-1967", "keenan-1969", "haar-1984")]


def spellings(value):
    """Its first six digits, rounded or cut, wherever a decimal point may stand among them."""
    for digits in {f"{value:.5e}"[:7].replace(".", ""), f"{value:.9e}"[:7].replace(".", "")}:
        yield r"(?<![\d.])(?:0\.0*)?" + r"\.?".join(digits)


def test_no_file_of_the_site_holds_a_value_that_may_not_be_passed_on(site):
    rows = validation.load_collection(site.parents[1] / "collection").set_index("dataset")
    withheld = re.compile(
        "|".join(text for value in rows.loc[["closed", "boiling"], "value"] for text in spellings(value))
    )
    own = {path for path in site.rglob("*.*") if "closed-water" in path.read_text("utf-8", errors="ignore")}
    own |= set(site.glob("published/*"))
    # The maps of a formulation's page hold so many numbers that any six digits occur in them.
    texts = {path.name: re.sub(r'"cells":"[^"]*"', "", path.read_text("utf-8")) for path in own}
    assert {"index.html", "closed-water.html", "closed-water.scores.csv", "iapws-1995.html"} <= set(texts)
    assert {name: found[0] for name, text in texts.items() if (found := withheld.search(text))} == {}
    assert withheld.search((site.parents[1] / "boiling.csv").read_text())


def test_values_are_offered_only_where_the_licence_allows(site):
    assert pd.read_csv(site / "published" / "open-water.csv")["value"].iloc[0] == pytest.approx(853.7e-6)
    assert not (site / "published" / "closed-water.csv").exists()
    assert not [path.name for path in site.glob("*/*") if re.search(r"(^|--)(closed|boiling|open)(--|\.)", path.name)]


def test_the_pooled_statistics_are_those_of_an_independent_library(site):
    data = pd.read_csv(site.parents[1] / "closed.csv").to_numpy()
    deviations = [100 * (IAPWS95(T=T, P=p / 10).rho / rho - 1) for T, p, rho in data]
    scores = pd.read_csv(site / "published" / "closed-water.scores.csv").set_index(["formulation", "dataset"])
    assert scores.loc[("iapws-1995", "closed"), "aad_percent"] == pytest.approx(np.abs(deviations).mean(), rel=1e-4)
    standard = props.get("iapws-1995").state(temperature=data[:, 0], pressure=1e5 * data[:, 1])
    within = np.abs(standard.density - data[:, 2]) <= standard.uncertainty("density")
    assert within.any() and not within.all()
    shares = pd.read_html(site / "published" / "index.html", match="Within both", encoding="utf-8")[0]
    row = shares.query("Quantity == 'density' and Standard == 'IAPWS-95'").iloc[0]
    assert int(row["Scored"]) == 6 and row["Within its uncertainty"] == f"{np.mean(within):.0%} of 6"


def test_a_cell_of_the_matrix_opens_the_chart_of_its_formulation(visit, drawn):
    page = visit("index.html")
    page.click('a[href="published/closed-water.html?show=ifc-1967#density"]')
    page.wait_for_url("**/closed-water.html*")
    ticked = drawn(page).locator(".deviations").first.locator("fieldset input:checked")
    expect(ticked).to_have_value("ifc-1967")
    expect(page.locator(".chart").first).to_be_in_viewport()


def many_datasets(count, **columns):
    """Two liquid densities each. Those of the last five lie beyond the range of all but Haar's equation."""
    number = np.repeat(np.arange(count), 2)
    states = {"temperature": 300 + np.arange(2 * count) / count, "pressure": np.where(number < count - 5, 1e5, 3e8)}
    names = [f"article-{n}" for n in number]
    return pd.DataFrame(
        {"dataset": names, "fluid": "water", "quantity": "density", "value": 996.0, **states, **columns}
    )


def test_thousands_of_articles_make_one_page_and_a_file_of_all_their_scores():
    marks = {"published_source": "thermoml-2020", "published_group": "ThermoML", "redistribution": "not allowed"}
    run = Run.of(CANDIDATES, [many_datasets(1200, **marks)])
    (pool,) = run.published
    page = pool_pages.pool_page(run, pool)
    assert run.own_ids == [] and not run.scored["dataset"].str.startswith("article").any()
    assert page.markdown.count("<tr>") < 400
    assert page.attachments["published/thermoml-2020-water.scores.csv"].count("haar-1984,article-") == 1200


def test_a_ranking_leaves_out_the_points_that_most_formulations_cannot_reach():
    marks = {"published_source": "deep", "published_group": "Deep", "redistribution": "allowed"}
    (pool,) = Run.of(CANDIDATES, [many_datasets(8, **marks)]).published
    assert dict(pool.scores[["formulation", "n"]].to_numpy()) == {"ifc-1967": 6, "keenan-1969": 6, "haar-1984": 16}
    assert pool.ranking[["outcome", "n"]].to_numpy().tolist() == [["ranked", 6]] * 3


@pytest.mark.parametrize("more", [0, 1])
def test_a_users_own_datasets_are_pooled_when_they_are_very_many(more, monkeypatch):
    monkeypatch.setattr(pools, "MOST_OWN_PAGES", 7)
    run = Run.of(CANDIDATES[:1], [many_datasets(7 + more)])
    assert (len(run.own_ids), len(run.own_pools), run.published) == ((0, 1, []) if more else (7, 0, []))
    assert user_verdicts(run).count("<tr>") == 1 + (1 if more else 7)


@pytest.mark.parametrize("columns", [{"evidence": "computed"}, {"fluid": "co2"}, {"pressure": 5e9}])
def test_a_source_on_which_nothing_can_be_ranked_still_has_its_pages(columns):
    marks = {"published_source": "odd", "published_group": "Odd", "redistribution": "not allowed"}
    run = Run.of(CANDIDATES[:1], [many_datasets(3, **marks).assign(**columns)])
    written = [page.path for module in (home, published) for page in module.pages(run)]
    assert written == ["index.md", "published/index.md", f"published/odd-{run.published[0].fluid}.md"]


def test_without_published_data_its_page_says_how_to_get_it():
    (page,) = published.pages(Run(CANDIDATES, pd.DataFrame(), validation.Result(pd.DataFrame(), pd.DataFrame())))
    assert page.path == "published/index.md" and "rahmentafel download" in page.markdown
