import json
import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from rahmentafel.schemas import InputError
from rahmentafel.site import folder

pytestmark = pytest.mark.slow

PAIR = "pairs/iaps-1977-industrial--scheffler-1979-skeleton--thermal_conductivity.html"
CHARTS = {
    "index.html": 5,
    PAIR: 2,
    "compare/index.html": 2,
    "datasets/index.html": 0,
    "datasets/scheffler-1979-saturation.html": 5,
    "datasets/meyer-pittroff-1973-cv-series.html": 0,
    "datasets/lab.html": 2,
    "published/index.html": 0,
    "published/closed-water.html": 3,
    "formulations/index.html": 0,
    "formulations/ifc-1967.html": 4,
    "formulations/span-wagner-1996.html": 1,
    "articles/index.html": 0,
    "articles/reimann-1968.html": 2,
    "articles/wertungsschema.html": 0,
    "steam-tables/ifc-1967.html": 1,
    "libraries.html": 0,
    "your-model.html": 0,
    "api/archive.html": 0,
}
"""One page of each kind, and the number of its charts."""
WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"]


CONTENTS_OF_CHARTS = """() => [...document.querySelectorAll(".chart")].map(chart => {
    const canvas = chart.querySelector("canvas");
    const count = selector => chart.querySelectorAll(selector).length;
    if (!canvas) return { marks: count(".role-mark path"), titles: count(".role-axis-title") };
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return { colours: new Set(new Uint32Array(data.buffer)).size };
})"""


class Links(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.links, self.ids = set(re.findall(r'"link":"([^"]+)"', text)), {""}
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.ids.add(named.get("id"))
        self.links |= {named[key] for key in ("href", "src") if named.get(key)}


def test_no_link_is_broken_not_even_from_a_point_to_its_cell(site):
    pages = {path: Links(path.read_text("utf-8")) for path in site.rglob("*.html") if path.name != "404.html"}
    broken = []
    for path, page in pages.items():
        for link in (link for link in page.links if not link.startswith("https://")):
            file, anchor = (unquote(part) for part in (urlsplit(link).path, urlsplit(link).fragment))
            target = (path.parent / file).resolve() if file else path
            if not target.is_file() or (anchor and anchor not in pages[target].ids):
                broken.append((path.name, link))
    assert len(pages) > 180 and broken == []


def test_the_matrix_links_every_scored_pair(site):
    scored = [
        row for row in json.loads((site / "scores.json").read_text("utf-8"))["scores"] if row["outcome"] == "scored"
    ]
    home = (site / "index.html").read_text("utf-8")
    assert len(set(re.findall(r'href="(pairs/[^"]+)"', home))) == len(scored)
    assert "Not scored: needs the solid phase" in home


def violations(page):
    page.evaluate(Axe().axe_script)
    return page.evaluate(Path(__file__).with_name("accessibility.js").read_text("utf-8"), WCAG)


def check_charts(page):
    charts = page.evaluate(CONTENTS_OF_CHARTS)
    for chart in charts:
        assert chart["colours"] > 50 if "colours" in chart else chart["marks"] > 1 and chart["titles"] == 2
    return len(charts)


@pytest.mark.parametrize("path", CHARTS)
@pytest.mark.parametrize(("width", "scheme"), [(1300, "light"), (375, "dark")])
def test_pages_draw_and_fit_and_are_accessible(visit, path, width, scheme):
    page = visit(path, width, scheme)
    assert page.evaluate("document.body.dataset.mdColorScheme") == {"light": "default", "dark": "slate"}[scheme]
    assert check_charts(page) == CHARTS[path]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert violations(page) == []


@pytest.mark.parametrize("style", ["color: #ddd", "background: #333", "opacity: 0.2"])
def test_one_pale_cell_at_the_end_of_a_long_table_is_a_violation(visit, style):
    page = visit("datasets/index.html")
    cell = page.locator("tbody td", has_not=page.locator("*"), has_text=re.compile(r"\w\w")).last
    cell.evaluate("(cell, style) => cell.setAttribute('style', style)", style)
    assert [(rule, count) for rule, _, count in violations(page)] == [("color-contrast", 1)]


def test_the_other_pages_draw_without_a_script_error(site, visit, drawn):
    """All that are written one by one: the manual, the lists and the articles. Then each further form of a page."""
    paths = [
        *site.glob("*.html"),
        *site.glob("*/index.html"),
        *site.glob("articles/*.html"),
        *site.glob("libraries/*.html"),
    ]
    paths += [
        site / "datasets" / f"{id}.html" for id in ("kazavchinskii-1958-sigma-subcritical", "reimann-1968-isentropes")
    ]
    paths += [site / "steam-tables" / "span-wagner-1996.html", *site.glob("formulations/img-*.html")]
    page = visit("api.html", 375)
    root = page.url.removesuffix("api.html")
    for path in sorted({path.relative_to(site).as_posix() for path in paths} - {*CHARTS, "404.html"}):
        page.goto(root + path)
        check_charts(drawn(page))
        assert page.evaluate("document.documentElement.scrollWidth") <= 375, path


def test_two_clicks_lead_from_the_matrix_to_a_printed_cell(visit):
    page = visit("index.html")
    page.click(f'a[href="{PAIR}"]')
    point = page.locator('.mark-symbol path[aria-label*="line 174, field 9"]').first
    point.dispatch_event("pointermove")
    expect(page.locator("#vg-tooltip-element")).to_contain_text(
        re.compile(r"625\.0 mW.*skeleton table.*line 174", re.S)
    )
    point.dispatch_event("click")
    expect(page.locator("td:target")).to_have_text("625.0")


def test_errata_filter_and_sort(visit):
    page = visit("articles/errata.html")
    rows = page.locator("tbody tr:visible")
    page.fill(".filtered input", "3132.739")
    expect(rows).to_have_count(1)
    page.fill(".filtered input", "")
    page.select_option(".filtered select", "lost")
    assert 0 < rows.count() == rows.filter(has_text="✕ lost").count()
    page.click('thead button:text("Line")')
    lines = [int(re.match(r"\d+", text)[0]) for text in rows.locator("td:nth-child(2)").all_inner_texts()]
    assert lines == sorted(lines)


def test_charts_follow_the_colour_scheme(visit):
    page = visit(PAIR)
    title = page.locator(".role-axis-title text").first
    light = title.get_attribute("fill")
    page.click('label[title="Switch to dark"]')
    expect(title).not_to_have_attribute("fill", light)


def test_users_text_stays_text(site, visit):
    assert not [path.name for path in site.rglob("*.html") if "<img src=x" in path.read_text("utf-8")]
    (pair,) = site.glob("pairs/img-*--img-*.html")
    page = visit(f"pairs/{pair.name}", search=True)
    page.locator(".role-mark.mark-symbol path").first.dispatch_event("pointermove")
    expect(page.locator("#vg-tooltip-element")).to_contain_text("<img src=x")
    expect(page.locator("h1")).to_contain_text("</script>[a](b)")
    page.locator(".md-search__input").press_sequentially("onerror")
    expect(page.locator(".md-search-result__item").first).to_be_visible()
    assert page.evaluate("window.hacked") is None


def test_a_rebuild_removes_its_own_files_only(tmp_path):
    out = tmp_path / "out"
    for name in ("old.html", "new.html"):
        (built := tmp_path / f"built-{name}").mkdir()
        (built / name).write_text(name)
        folder.publish(built, out)
        (out / "CNAME").write_text("mine")
    assert {path.name for path in out.iterdir()} == {folder.MANIFEST, "CNAME", "new.html"}
    with pytest.raises(InputError, match="not empty"):
        folder.publish(built, tmp_path)
