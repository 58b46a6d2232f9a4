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


def table(headings: Sequence[object], rows: Iterable[Sequence[object]], kind: str = "") -> Html:
    """A table that scrolls sideways where it is too wide."""
    cells = [list(map(_cell, row)) for row in rows]
    first = dict(enumerate(cells[0])) if cells else {}
    kinds = ("number" if first.get(i, "").startswith('<td class="number"') else None for i in range(len(headings)))
    head = tag(
        "thead", tag("tr", *(tag("th", text, scope="col", class_=k) for text, k in zip(headings, kinds, strict=True)))
    )
    body = tag("tbody", *(tag("tr", *row) for row in cells))
    return tag("div", tag("table", head, body, class_=f"data {kind}".strip()), class_="scroll", tabindex=0)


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
        parts += [tag("p", tag("code", self.id), class_="page-id")] if self.id else []
        return "\n\n".join([*parts, *self.blocks]) + "\n"
