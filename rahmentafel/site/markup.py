"""Small builders for pages. Plain strings are escaped wherever they go; only `Html` passes as it is."""

import html
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rahmentafel.schemas.text import plain
from rahmentafel.validation.charts.saving import script_json
from rahmentafel.validation.output.text import markdown_text
from rahmentafel.validation.scoring.statistics import figure_text


class Html(str):
    """Markup that is safe already."""


def escape(text: object) -> Html:
    return text if isinstance(text, Html) else Html(html.escape(plain(text)))


def tag(name: str, /, *children: object, **attributes: object) -> Html:
    """An element. In attribute names, write ``class_`` for class and ``data_x`` for data-x; None leaves one out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(plain(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    closing = "" if name == "input" else f"{''.join(map(escape, children))}</{name}>"
    return Html(f"<{name}{written}>{closing}")


def joined(parts: Iterable[object], separator: str = "") -> Html:
    return Html(separator.join(map(escape, parts)))


def when(condition: object, text: str) -> str:
    return text if condition else ""


def with_id(label: str, id: str) -> Html:
    """A name as people use it, with the id for programs beside it."""
    return escape(id) if label == id else joined([label, " ", tag("small", id, class_="beside")])


def link(text: object, href: str) -> Html:
    return tag("a", text, href=href)


def model_labelled() -> Html:
    """The term, with a link to its explanation."""
    return link("model-labelled", "../glossary.html#model-labelled")


def downloads(labels: Mapping[str, str]) -> Html:
    """A row of links to files, which are given by their path from the root of the site."""
    links = (tag("a", label, href=f"../{path}", download="") for path, label in labels.items())
    return tag("p", "Download: ", joined(links, " "), class_="downloads")


def note(*children: object) -> Html:
    return tag("p", *children, class_="note")


def select(label: str, name: str, options: Mapping[str, str] | None = None) -> Html:
    """A labelled choice. ``options`` are the labels by value; the page's script can fill them in instead."""
    choices = (tag("option", text, value=value) for value, text in (options or {}).items())
    return tag("label", label, tag("select", *choices, name=name))


def paragraph(*children: object) -> Html:
    return tag("p", *children)


def bullets(items: Iterable[object]) -> Html:
    return tag("ul", *(tag("li", item) for item in items))


def heading(text: str, level: int = 2) -> Html:
    """In Markdown, so that it enters the table of contents."""
    return Html(f"{'#' * level} {markdown_text(text)}")


def code(text: str) -> Html:
    return Html(f'<div class="highlight"><pre><code>{html.escape(text.strip())}</code></pre></div>')


def folded(summary: str, *children: object) -> Html:
    return tag("details", tag("summary", summary), *children)


def json_block(content: object, **attributes: object) -> Html:
    """Data for the page's script."""
    return tag("script", Html(script_json(content)), type="application/json", **attributes)


def _cell(value: Any) -> Html:
    if isinstance(value, Html) and value.startswith(("<td", "<th")):
        return value
    if isinstance(value, float):
        return tag("td", figure_text(value), class_="number")
    if value is None or value is pd.NA:
        return tag("td")
    numeric = str(value).lstrip("+-–").replace(".", "").replace("e-", "").rstrip("%").isdigit() or value == "–"
    return tag("td", value, class_="number" if numeric else None)


def _labelled(cell: Html, heading: object) -> Html:
    """A number with its heading as an attribute, which a narrow screen shows in place of the table's head."""
    start = '<td class="number"'
    return Html(f'{start} data-label="{escape(heading)}"{cell[len(start) :]}') if cell.startswith(start) else cell


def table(headings: Sequence[object], rows: Iterable[Sequence[object]], kind: str = "", *, tall: bool = False) -> Html:
    """A table that scrolls sideways where it is too wide, and if ``tall`` also downwards, under a fixed head.

    On a narrow screen, the rows of the kind ``listing`` become blocks.
    """
    cells = [list(map(_cell, row)) for row in rows]
    first = next((row for row in cells if len(row) == len(headings)), [])
    numeric = {number for number, cell in enumerate(first) if cell.startswith('<td class="number"')}
    if "listing" in kind.split():
        cells = [list(map(_labelled, row, headings)) for row in cells]
    head = (tag("th", text, scope="col", class_="number" if i in numeric else None) for i, text in enumerate(headings))
    parts = tag("thead", tag("tr", *head)), tag("tbody", *(tag("tr", *row) for row in cells))
    whole = tag("table", *parts, class_=f"data {kind}".strip())
    return tag("div", whole, class_="scroll tall" if tall else "scroll", tabindex=0)


def filtered(listing: Html, *choices: str) -> Html:
    """A table with a search box, and a choice among the texts of its elements of the class ``key``."""
    options = (tag("option", choice or "any", value=choice) for choice in ("", *choices))
    controls = [tag("label", "Filter", tag("input", type="search")), tag("label", "Show", tag("select", *options))]
    return tag("div", tag("form", *controls, tag("output"), class_="controls"), listing, class_="filtered")


def group_heading(title: str, columns: int) -> Html:
    """The one cell of a row that heads a group of rows."""
    return tag("th", tag("span", title), colspan=columns, class_="group", scope="colgroup")


def frame_table(frame: pd.DataFrame, kind: str = "") -> Html:
    return table(list(frame.columns), frame.astype(object).to_numpy().tolist(), kind)


def facts(entries: Mapping[str, object]) -> Html:
    """Labelled values; empty ones are left out."""
    items = (joined([tag("dt", label), tag("dd", value)]) for label, value in entries.items() if value)
    return tag("dl", *items, class_="facts")


@dataclass
class Page:
    """A generated page, and the files that it links to."""

    path: str
    title: str
    blocks: Sequence[Html]
    heading: str | None = None
    wide: bool = False
    attachments: Mapping[str, str | bytes] = field(default_factory=dict)
    group: tuple[str, ...] = ()
    """The headings under which the navigation lists it."""
    id: str | None = None
    """What programs call its subject, which is shown under the heading."""
    contents: bool = False
    """Whether it has a table of contents."""

    @property
    def markdown(self) -> str:
        settings: dict[str, object] = {"title": str(escape(self.title))}
        hidden = {"navigation": self.wide, "toc": not self.contents}
        settings["hide"] = [part for part, is_hidden in hidden.items() if is_hidden]
        settings |= {"search": {"exclude": True}} if self.path.startswith("pairs/") else {}
        parts = [f"---\n{json.dumps(settings, ensure_ascii=False)}\n---", heading(self.heading or self.title, 1)]
        parts += [tag("p", tag("code", self.id), class_="page-id")] if self.id and self.id != self.title else []
        return "\n\n".join([*parts, *self.blocks]) + "\n"
