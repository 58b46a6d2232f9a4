"""The sources, and the works that their data is attributed to."""

import tomllib
from typing import Any

import pandas as pd

from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.formulation_names import formulation_named

from .loaders import catalog, source_of
from .store import DATA

_BIBTEX_FIELDS = ("author", "title", "journal", "publisher", "year", "volume", "number", "pages", "url", "note")


def _read(name: str) -> dict[str, dict[str, Any]]:
    return tomllib.loads((DATA / f"{name}.toml").read_text(encoding="utf-8"))


def reference(source: dict[str, Any]) -> str:
    """An entry of ``sources.toml`` as one line of a bibliography."""
    year = f"{source['year']}" + ("" if source["year_basis"] == "printed" else f"; year {source['year_basis']}")
    issue = f" no. {source['number']}, {source['pages']}" if "pages" in source else ""
    where = " ".join(filter(None, (source.get("journal"), source.get("volume"), f"({year})")))
    return f"{source['author'].replace(' and ', ', ')}: {source['title']}. {where}{issue}."


def _of_source(frame: pd.DataFrame, column: str, id: str | None) -> pd.DataFrame:
    return frame if id is None else frame[frame[column] == source_of(id)].reset_index(drop=True)


def sources(id: str | None = None) -> pd.DataFrame:
    """List the sources.

    Args:
        id: Only this source, or the source of this dataset.

    Returns:
        One row a source: its reference, SHA-256, temperature scale and reference state (``zero``), and whether each is
        printed or inferred. ``source`` repeats the id. Merge with ``on="source"``: the observations have a scale and a
        reference state of their own, and the catalogue has a title and a note.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> sources("scheffler-1979-skeleton")["year_basis"].item()
        'inferred'
    """
    frame = pd.DataFrame(
        {"id": key, "reference": reference(source)} | source for key, source in _read("sources").items()
    )
    frame["source"] = frame["id"]
    return _of_source(frame, "id", id)


def bibliography(id: str | None = None) -> pd.DataFrame:
    """List the sources, then the works that they credit for their data, each as its source cites it.

    Args:
        id: Only this source, or the source of this dataset.

    Returns:
        One row a work, with its ``reference``. The ``kind`` is ``source`` or ``cited``.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> bibliography("kazavchinskii-1958")["kind"].unique().tolist()
        ['source', 'cited']
    """
    own = sources().assign(kind="source")[["source", "kind", "reference"]]
    cited = pd.read_csv(DATA / "references.csv", dtype={"number": "Int64", "line": "Int64"})
    return _of_source(pd.concat([own, cited.assign(kind="cited")], ignore_index=True), "source", id)


def _bibtex(key: str, work: dict[str, Any]) -> str:
    fields = {name: str(work[name]) for name in _BIBTEX_FIELDS if name in work}
    fields["title"] = f"{{{fields['title']}}}"  # the second pair of braces keeps BibTeX from lowering its capitals
    if "pages" in fields:
        fields["pages"] = fields["pages"].replace("-", "--")
    kind = "article" if "journal" in work else "book" if "publisher" in work else "misc"
    body = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items())
    return f"@{kind}{{{key},\n{body}}}\n"


def cite(id: str) -> str:
    """Cite the source of a dataset, or a formulation.

    Args:
        id: The id of a dataset, a source or a formulation. A usual name of a formulation, such as ``IF97``, works too.
            A transport equation paired with an equation of state, as ``transport+eos``, gives both entries.

    Returns:
        A BibTeX entry in UTF-8. It has no volume, page or DOI that we have not seen in a source.

    Raises:
        InputError: If the id is not known.

    Examples:
        >>> print(cite("scheffler-1979-skeleton").splitlines()[2])
          title = {{Die Wärmeleitfähigkeit von Wasser und Wasserdampf}},
        >>> cite("IFC-67").splitlines()[0]
        '@misc{ifc-1967,'
    """
    if "+" in str(id):
        return "\n".join(dict.fromkeys(map(cite, id.split("+"))))
    sources, formulations = _read("sources"), _read("formulations")
    name = require_known(
        "dataset or formulation", formulation_named(id) or id, [*catalog()["id"], *sources, *formulations]
    )
    if name in formulations and "source" not in formulations[name]:
        return _bibtex(name, formulations[name])
    key = formulations[name]["source"] if name in formulations else source_of(name)
    return _bibtex(key, sources[key])
