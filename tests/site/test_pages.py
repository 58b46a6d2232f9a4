"""What the pages say."""

import hashlib
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from rahmentafel import archive, validation

pytestmark = pytest.mark.slow


def test_the_home_page_opens_on_the_users_data_and_keeps_the_three_origins_apart(visit):
    page = visit("index.html")
    expect(page.locator('.answers a[href="datasets/lab.html"]')).to_be_in_viewport()
    expect(page.locator(".ways a")).to_have_count(4)
    rows = page.locator("h2, .matrix:not(.regions) tbody th a").evaluate_all(
        "all => all.map(one => one.id || one.pathname)"
    )
    sections = {}
    for row in rows:
        if row.startswith("/"):
            list(sections.values())[-1].add(row.rpartition("/")[2].removesuffix(".html"))
        else:
            sections[row] = set()
    assert "lab" in sections["your-data"] and len(sections["your-data"]) == 2
    assert sections["the-archive"] == set(archive.observations()["dataset"])
    assert sections["published-data"] == {"closed-water", "open-water"}


@pytest.mark.parametrize(
    ("path", "answer"),
    [
        ("datasets/scheffler-1979-skeleton.html", "table.values, .downloads"),
        ("datasets/lab.html", ".chart"),
        ("formulations/ifc-1967.html", "table.regions"),
        ("articles/reimann-1968.html", 'p a[href="#claims"]'),
    ],
)
def test_a_page_opens_on_its_answer(visit, path, answer):
    page = visit(path)
    for selector in answer.split(", "):
        expect(page.locator(selector).first).to_be_in_viewport()
    expect(page.locator(".facts").first).not_to_be_in_viewport()


def test_a_transcript_shows_its_unit_and_marks_its_tolerances(site):
    (table,) = pd.read_html(site / "datasets" / "scheffler-1979-skeleton.html", match="^Line$", encoding="utf-8")
    assert table.loc[table["Row"].notna(), "Line"].tolist() == [170, 193, 198, 200]
    assert all(heading.endswith("mW/(m K)") for heading in table.columns[3:])


def test_the_list_of_formulations_has_no_blank_stretches_on_a_phone(visit):
    row = visit("formulations/index.html", 390).locator(".listing tbody tr").first
    assert all(cell.bounding_box()["x"] + cell.bounding_box()["width"] <= 390 for cell in row.locator("td").all())


def test_computed_values_are_folded_away_from_the_data(visit):
    page = visit("index.html")
    expect(page.locator('.matrix a[href="datasets/kazavchinskii-1958-enthalpy.html"]')).to_be_visible()
    for id in ("kazavchinskii-1958-enthalpy-computed", "reimann-1968-isentropes-vdi"):
        expect(page.locator(f'.matrix a[href="datasets/{id}.html"]')).to_be_hidden()


def test_the_coverage_picture_counts_no_computed_value(site):
    counts = re.findall(r"<figcaption>(\d+) values", (site / "index.html").read_text("utf-8"))
    in_the_archive = (archive.observations()["evidence"] != "computed").sum()
    assert (sum(map(int, counts[:3])), counts[3:]) == (in_the_archive, ["11", "5"])


def test_a_cell_of_the_trust_table_leads_to_its_place(visit, drawn):
    page = visit("index.html")
    cell = page.locator('a[href="formulations/keenan-1969.html#density-near-critical"]')
    largest, place = re.search(r"largest found (\S+), n = \d+\s*at (.*)", cell.inner_text()).groups()
    assert float(largest) > 16
    cell.click()
    page.wait_for_url("**/keenan-1969.html*")
    expect(page.locator("tr:has(:target)")).to_contain_text(place)
    expect(drawn(page).locator("#map-density select").last).to_have_value("near the critical point")
    expect(page.locator("#map-density canvas").first).to_be_in_viewport()


def test_things_have_their_names_with_the_id_beside_them(visit):
    page = visit("datasets/kazavchinskii-1958-enthalpy.html")
    expect(page.locator("h1")).to_contain_text("Enthalpy of steam, 1958")
    expect(page.locator(".page-id")).to_have_text("kazavchinskii-1958-enthalpy")
    expect(page.locator(".md-sidebar--primary")).to_contain_text(
        re.compile("Kazavchinskii and Katkhe, 1958.*Measured and evaluated values.*Enthalpy of steam", re.S)
    )


def test_the_criteria_are_a_table_of_single_figures(visit):
    nine = visit("formulations/ifc-1967.html").locator("table.criteria").first
    assert "".join(nine.locator("tbody td:first-child").all_inner_texts()) == "123456789"
    assert "compressibility_factor" not in nine.inner_text()


def test_an_article_keeps_its_own_figures_apart_from_our_limits(visit):
    tables = visit("articles/meyer-pittroff-1973.html").locator("table.claims")
    assert tables.locator("th:nth-child(3)").all_inner_texts() == ["Printed", "Our limit"]
    expect(tables.first).to_contain_text("At fault: article")


def test_a_dataset_of_a_collection_shows_where_it_came_from(site, visit):
    facts = visit("datasets/lab.html").locator(".facts")
    expect(facts).to_contain_text(hashlib.sha256((site.parents[1] / "lab.csv").read_bytes()).hexdigest())
    expect(facts).to_contain_text("<img src=x")


def test_the_reference_shows_types_units_and_examples(visit):
    entry = visit("api/props.html").locator('.doc-function:has([id$="Formulation.state"])')
    expect(entry).to_contain_text(re.compile(r"pressure\s*\(.*\).*Pa.*>>>", re.S))


def test_the_page_of_a_pair_opens_on_its_deviation_in_words(site):
    (score,) = validation.score("iaps-1977-industrial", "scheffler-1979-skeleton").scores["aad_percent"]
    page = site / "pairs" / "iaps-1977-industrial--scheffler-1979-skeleton--thermal_conductivity.html"
    above_the_table = page.read_text("utf-8").partition("<table")[0]
    assert re.search(rf"deviates from the 311 values by <strong>{score:.3f}\s%", above_the_table)


def test_only_a_table_is_called_a_table(site):
    pages = [path.read_text("utf-8") for path in site.glob("datasets/*.html")]
    places = {place for page in pages for place in re.findall(r" From (.{1,12}?) of ", page)}
    assert {"table 3", "eqs. 6-8", "an extract"} <= places and not any(re.match(r"table \D", x) for x in places)
