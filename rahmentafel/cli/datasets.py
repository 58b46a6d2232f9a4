"""Commands for the archive: list, show, export, build, audit, witness, transcribe."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

from rahmentafel.schemas import QUANTITIES, CheckError, InputError
from rahmentafel.schemas.formulation_names import formulation_named

from .output import print_table, say

app = typer.Typer()
DatasetId = Annotated[str, typer.Argument(help="A dataset id, as 'rahmentafel list' prints it.")]
_WIDTH = 100
_MARKS = {"ok": "", "corrected": " [c]", "suspect": " [?]", "lost": " [x]"}


@app.command("list")
def list_all() -> None:
    """List the datasets and the formulations."""
    from rahmentafel import archive, props

    datasets = archive.catalog()
    datasets["included"] = datasets["ok"] + datasets["corrected"]
    print_table(datasets[["id", "included", "rows", "label"]], "Datasets")
    print_table(props.catalog()[["id", "fluid", "name"]], "Formulations")
    print("Named in the articles, but not available")
    for row in props.unavailable().to_numpy():
        print(textwrap.fill(": ".join(row), _WIDTH, subsequent_indent="  "))


def _show_history(id: str, address: str) -> None:
    from rahmentafel import archive
    from rahmentafel.archive.display import printed_as

    line, _, field = address.replace(",", ":").partition(":")
    if not (line.isdecimal() and field.isdecimal()):
        raise InputError(f"Give the cell as LINE:FIELD, such as 174:9, not {address!r}.")
    history = archive.history(id, int(line), int(field))
    for cell in history["cells"].fillna({"unit": "", "reading": "nothing"}).to_dict("records"):
        place = f"{cell['source']}, {printed_as(cell['table'])}, line {line}, field {field}"
        print(f"Transcript: {place}: {cell['printed']!r}")
        print(f"Read as:    {cell['reading']} {cell['unit']} ({cell['role']}; {cell['status']})")
    for erratum in history["errata"].fillna({"new": "no new reading"}).to_dict("records"):
        print(f"Erratum:    line {erratum['line']}, field {erratum['field']}: {erratum['old']} → {erratum['new']}")
        print(f"Evidence:   {erratum['evidence']} (model-labelled)")
    for row in history["served"].to_dict("records") if "quantity" in history["served"] else []:
        names = [name for name in ("temperature", "pressure", "density") if row[name] > 0]
        state = ", ".join(f"{row[name]:.8g} {QUANTITIES[name].unit}" for name in names)
        value = "null" if row["status"] == "lost" else f"{row['value']:.8g} {QUANTITIES[row['quantity']].unit}"
        print(
            f"In SI:      {row['quantity']} = {value} at {state} ({row['status']}; {row['evidence']}; {row['origin']})"
        )


def _show_values(id: str, units: str) -> None:
    from rahmentafel.archive.display import clean_table

    clean = clean_table(id, units)
    print_table(clean.text + clean.marks.map(lambda mark: mark and f" {mark}"), clean.caption, wide=True)
    for mark, note in clean.notes:
        print(f"{mark}: {note}" if mark else note)


def _show_transcript(id: str) -> None:
    from rahmentafel import archive
    from rahmentafel.archive.display import column_units, printed_as, row_labels

    about, fields = archive.describe(id), archive.layout(id)
    marked = fields.assign(marked=fields["text"] + fields["status"].map(_MARKS))
    grid = marked.pivot(index="row", columns="column", values="marked")
    columns = fields.groupby("column").first().assign(unit=column_units(fields))
    headings = [(column["heading"], column["unit"], f"({column['field']})") for column in columns.to_dict("records")]
    grid = grid.set_axis(["\n".join(filter(None, lines)) for lines in headings], axis=1)
    if any(labels := row_labels(fields)):
        grid.insert(0, "row", labels)
    grid.insert(0, "line\n(field)", fields.groupby("row")["line"].agg(lambda lines: "/".join(map(str, lines.unique()))))
    print_table(grid, f"{about['title']} ({about['source']}, {printed_as(about['table'])})", wide=True)
    print(textwrap.fill(about["note"], _WIDTH))
    print(f"[c] corrected, [?] suspect, [x] lost. For the reason: rahmentafel show {id} --cell LINE:FIELD")
    if "symbol" in archive.records(id):  # each constant has a unit of its own
        print()
        _show_values(id, "printed")


@app.command()
def show(
    id: Annotated[str, typer.Argument(help="The id of a dataset or a formulation, as 'rahmentafel list' prints it.")],
    cell: Annotated[str | None, typer.Option(metavar="LINE:FIELD", help="Show one cell's whole history.")] = None,
    units: Annotated[
        str | None, typer.Option(help="printed or si. Show only the included values, in these units, without marks.")
    ] = None,
) -> None:
    """Show a table as the transcript has it, with its units, and with its damaged cells marked."""
    from rahmentafel import archive, props

    if cell is not None and units is not None:
        raise InputError("--cell shows a value in both the printed unit and SI. Leave --units out.")
    if cell is not None:
        _show_history(id, cell)
    elif formulation := formulation_named(id):
        print(props.get(formulation))
        if siblings := archive.catalog().query("source == @formulation")["id"].tolist():
            print(f"Datasets of its article: {', '.join(siblings)}")
    elif units is not None:
        _show_values(id, units.lower())
    else:
        _show_transcript(id)


@app.command()
def export(
    id: Annotated[str, typer.Argument(help="A dataset id, or 'all'.")],
    out: Annotated[Path, typer.Option(help="A folder, or a file such as skeleton.xlsx.")] = Path(),
    format: Annotated[
        str | None, typer.Option(help="csv, tsv, xlsx, parquet or json. Default: by suffix, or csv.")
    ] = None,
    units: Annotated[str, typer.Option(help="si, or printed.")] = "si",
    all_rows: Annotated[bool, typer.Option("--all-rows", help="Include suspect and lost values.")] = False,
) -> None:
    """Write a dataset to a file.

    A folder also gets a Frictionless datapackage.json, with the units and the citation.
    """
    from rahmentafel import archive
    from rahmentafel.archive.exporting import format_named_by

    if id == "all" and not format and format_named_by(out):
        raise InputError(f"All datasets do not fit the one file {out}. Give --out a folder, and choose a --format.")
    for name in archive.catalog()["id"] if id == "all" else [id]:
        print(archive.export(name, out, format, units.lower(), all_rows, as_folder=id == "all"))


@app.command()
def build(
    out: Annotated[Path | None, typer.Option(help="Write to this folder, not into the package.")] = None,
) -> None:
    """Reconcile the transcriptions and errata, and rebuild the Parquet files."""
    from rahmentafel.archive import store
    from rahmentafel.archive.curation import build as curation

    written = curation.build(out or store.PARQUET)
    checks = store.read_parquet((out or store.PARQUET) / "checks.parquet")
    print(f"{len(checks)} checks hold at {checks['instances'].sum()} places. {len(written)} files changed.")


@app.command()
def audit(folder: Annotated[Path, typer.Argument(help="The folder with the articles' transcripts.")]) -> None:
    """Check the transcription against the transcripts: their SHA-256, each field, and that none was left out."""
    from rahmentafel.archive.curation import build as curation

    compared, faults = curation.audit(folder)
    if faults:
        print("\n".join(faults))
        raise CheckError(f"The audit found {len(faults)} faults.")
    print(f"All {compared} fields agree with the transcripts, and none was left out.")


@app.command()
def witness(folder: Annotated[Path, typer.Argument(help="The folder with the IAPWS release's tables as CSV.")]) -> None:
    """Compare the conductivity tables with their second printing."""
    from rahmentafel.archive.curation.witness import second_printing
    from rahmentafel.schemas.vocabulary import USABLE_STATUSES

    compared = second_printing(folder)
    usable = compared[compared["status"].isin(USABLE_STATUSES)]
    summary = usable.groupby(["dataset", "kind"], sort=False)["agrees"].agg(compared="size", confirmed="sum")
    print_table(summary.reset_index(), "Included cells that the second printing has too")
    differing = compared[~compared["agrees"]].drop(columns="agrees")
    print_table(differing, "Cells that differ beyond rounding")
    contradicted = usable[(usable["kind"] == "value") & ~usable["agrees"]]
    if len(contradicted):
        raise CheckError(f"The second printing contradicts {len(contradicted)} included values.")


@app.command()
def transcribe(
    id: DatasetId, transcript: Annotated[Path, typer.Argument(help="The transcript to cut it from.")]
) -> None:
    """For maintainers: cut a new table's fields out of its transcript."""
    from rahmentafel.archive.curation import build as curation

    print(curation.transcribe(id, transcript))
    say("Now run: rahmentafel build")
