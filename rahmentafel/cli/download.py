"""The command download."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rahmentafel.schemas import InputError

from .collections import say_reasons
from .output import progress, say

if TYPE_CHECKING:
    from rahmentafel.validation.published import DownloadSummary

app = typer.Typer()


def _print_catalog(catalog: Path | None) -> None:
    from rahmentafel.schemas.text import plain
    from rahmentafel.validation.published.catalog import read_catalog

    for source in read_catalog(catalog).values():
        count = f"{source.values:,} values, " if source.values else ""
        when = ", fetched only when you name it" if source.only_when_named else ""
        facts = {
            "Holds": f"{source.title} ({count}{source.bytes / 1e6:.3g} MB{when})",
            "Citation": source.citation,
            "Licence": source.licence,
            "Address": source.url,
            "SHA-256": source.sha256,
        }
        print(source.name, *(f"  {label:<9} {plain(text)}" for label, text in facts.items()), "", sep="\n")


def _report(summary: DownloadSummary, out: Path) -> None:
    for name, count in summary.read.items():
        print(f"{name}: {count} values.")
    if summary.absent:
        say(f"The folder does not hold the files of {', '.join(summary.absent)}. --list gives their addresses.")
    say_reasons("Could not read the article", summary.unread)
    for name, failure in summary.failed.items():
        say(f"Failed on {name}: {failure}")
    if imported := summary.imported:
        say_reasons("Failed on", imported.failed)
        for note in imported.notes:
            say(note)
        print(f"The collection holds {imported.values} values in {imported.datasets} datasets.")
        say(f"{out / 'manifest.toml'} has the citation, the licence and our remarks for each dataset.")


@app.command()
def download(
    names: Annotated[
        list[str] | None, typer.Argument(help="Names from --list. With none, all but the large ThermoML archive.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The collection: a new or empty folder, or a collection.")] = None,
    from_folder: Annotated[
        Path | None, typer.Option("--from", help="Take the original files from this folder, and use no network.")
    ] = None,
    list_only: Annotated[bool, typer.Option("--list", help="Show what there is, and fetch nothing.")] = False,
    catalog: Annotated[
        Path | None, typer.Option(help="An edited copy of our catalog.toml, if an address has changed.")
    ] = None,
) -> None:
    """Fetch published measurements from their own sources, and make a collection of them.

    Each file is checked against its hash. If one fails, the others are still read, and the exit status is 2. validate
    and site take the collection as --data. It needs the download extra.
    """
    from rahmentafel.validation import published

    if list_only:
        return _print_catalog(catalog)
    if out is None:
        raise InputError("Name the collection's folder, as in --out published. --list shows what there is.")
    with progress("Reading") as report:
        summary = published.download(names or (), out, from_folder=from_folder, catalog=catalog, progress=report)
    _report(summary, out)
    if summary.imported is None:
        raise InputError("No source could be read, and nothing was written.")
    if summary.failed:
        raise InputError(f"The download failed for {', '.join(summary.failed)}. The other sources are in {out}.")
    return None
