"""The command import."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rahmentafel.schemas import CheckError, InputError

from .inputs import Ambient, Columns, Decimal, Encoding, HeaderRow, Separator, Sheet, Spec, assignments
from .output import progress, say

if TYPE_CHECKING:
    from rahmentafel.validation import ImportSummary

app = typer.Typer()

_MOST_LISTED = 20


def say_reasons(outcome: str, reasons: dict[str, str]) -> None:
    """Say what became of files, and why. Only the first ones of a long list are named."""
    for path, reason in list(reasons.items())[:_MOST_LISTED]:
        say(f"{outcome} {path}: {reason}")
    if len(reasons) > _MOST_LISTED:
        say(f"{outcome} {len(reasons) - _MOST_LISTED} more files.")


def _report(summary: ImportSummary, out: Path) -> None:
    say_reasons("Skipped", summary.skipped)
    say_reasons("Failed on", summary.failed)
    if summary.failed:
        say("To give one file an option, import it alone into the same collection, or edit the manifest.")
    for note in summary.notes:
        say(note)
    print(
        f"Files: {len(summary.read)} read, {len(summary.unchanged)} unchanged, {len(summary.skipped)} skipped, "
        f"{len(summary.failed)} failed.\nThe collection holds {summary.values} values in {summary.datasets} datasets."
    )
    say(f"{out / 'manifest.toml'} says how each file was read. Edit it, and import again.")


@app.command("import")
def import_files(
    out: Annotated[Path, typer.Option(help="The collection: a new or empty folder, or one that this command made.")],
    inputs: Annotated[
        list[Path] | None,
        typer.Argument(help="Files, folders, and .tgz or .zip archives. With none, those of the manifest."),
    ] = None,
    fluid: Annotated[str | None, typer.Option(help="water or co2, for files whose paths do not say.")] = None,
    column: Columns = None,
    pressure: Annotated[str | None, typer.Option(help="A pressure for all rows, such as '1 atm'.")] = None,
    ambient: Ambient = None,
    phase: Annotated[str | None, typer.Option(help="liquid or vapour, for all rows.")] = None,
    saturated: Annotated[bool, typer.Option("--saturated", help="The rows are saturated states.")] = False,
    temperature_scale: Annotated[str | None, typer.Option(help="IPTS-48, IPTS-68, or the default ITS-90.")] = None,
    zero: Annotated[str | None, typer.Option(help="The reference state of enthalpy and entropy, as for score.")] = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    spec: Spec = None,
    separator: Separator = None,
    header_row: HeaderRow = None,
    skip_bad_cells: Annotated[bool, typer.Option("--skip-bad-cells", help="Report bad cells and go on.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 if any file could not be read.")] = False,
) -> None:
    """Gather your files into a collection, or update one.

    It writes observations.parquet, and manifest.toml for you to edit. A file that cannot be read is recorded there,
    and the other files are still read. validate and site take the collection as --data.
    """
    from rahmentafel.validation.collections import import_collection

    try:
        with progress("Importing") as report:
            summary = import_collection(
                inputs or [],
                out,
                progress=report,
                fluid=fluid,
                columns=assignments("--column", column),
                pressure=pressure,
                ambient=ambient,
                phase=phase,
                saturated=saturated,
                temperature_scale=temperature_scale,
                zero=zero,
                decimal=decimal,
                encoding=encoding,
                sheet=sheet,
                spec=spec,
                separator=separator,
                header_row=header_row,
                skip_bad_cells=skip_bad_cells,
            )
    except KeyboardInterrupt:
        say("Interrupted. What was read is saved, and the same command goes on from there.")
        raise
    _report(summary, out)
    gave_values = summary.read or summary.unchanged
    if not summary.values or (summary.failed and not gave_values):
        raise InputError("None of these files gave a value.")
    if strict and summary.failed:
        raise CheckError(f"{len(summary.failed)} files could not be read.")
