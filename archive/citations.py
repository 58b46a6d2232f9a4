"""The sources, and the works that their data is attributed to."""

import tomllib
from typing import Any

import pandas as pd

from rahmentafel.schemas.errors import require_known

from .loaders import catalog
from .store import DATA

_BIBTEX_FIELDS = ("author", "title", "journal", "year", "volume", "number", "pages", "url", "note")


def _sources() -> dict[str, dict[str, Any]]:
    return tomllib.loads((DATA / "sources.toml").read_text(encoding="utf-8"))


def _reference(source: dict[str, Any]) -> str:
    year = f"{source['year']}" + ("" if source["year_basis"] == "printed" else f"; year {source['year_basis']}")
    issue = f" no. {source['number']}, {source['pages']}" if "pages" in source else ""
    where = " ".join(filter(None, (source.get("journal"), source.get("volume"), f"({year})")))
    return f"{source['author'].replace(' and ', ', ')}: {source['title']}. {where}{issue}."


def sources() -> pd.DataFrame:
    """One row a source: its reference, SHA-256, temperature scale and zero, and whether each is printed or inferred."""
    return pd.DataFrame({"id": id, "reference": _reference(source)} | source for id, source in _sources().items())


def bibliography() -> pd.DataFrame:
    """The sources, then the works that they credit for their data, each as its source cites it."""
    own = sources().assign(source=lambda frame: frame["id"], kind="source")[["source", "kind", "reference"]]
    cited = pd.read_csv(DATA / "references.csv", dtype={"number": "Int64", "line": "Int64"})
    return pd.concat([own, cited.assign(kind="cited")], ignore_index=True)


def cite(id: str) -> str:
    """BibTeX for the source of a dataset, or for a source itself."""
    known = _sources()
    datasets = catalog().set_index("id")["source"]
    key = id if id in known else datasets[require_known("dataset", id, [*datasets.index, *known])]
    source = known[key]
    fields = {name: str(source[name]) for name in _BIBTEX_FIELDS if name in source}
    if "pages" in fields:
        fields["pages"] = fields["pages"].replace("-", "--")
    body = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items())
    return f"@{'article' if 'journal' in source else 'misc'}{{{key},\n{body}}}\n"
