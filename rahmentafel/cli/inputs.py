"""Options that several commands share, and the reading of users' files behind them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rahmentafel.schemas import InputError

from .output import say

if TYPE_CHECKING:
    import pandas as pd

    from rahmentafel.validation.measurements import Options

Models = Annotated[
    list[str] | None,
    typer.Option(
        help="Your model: module:object, file.py:object, coolprop:BACKEND or a fitted .json. May be repeated."
    ),
]
Data = Annotated[
    list[Path] | None, typer.Option(help="Your measurements: a file, a folder or a collection. May be repeated.")
]
Fluid = Annotated[str | None, typer.Option(help="water or co2, for files and models that do not say.")]
Formulations = Annotated[list[str] | None, typer.Option(help="Only this formulation. May be repeated.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADER=MEANING", help="Such as 'y=density [g/cm3]', '2=bar' or 'y=ignore'. May be repeated."),
]
Scale = Annotated[
    str | None,
    typer.Option(help="The scale of the file's temperatures: IPTS-48, IPTS-68 or ITS-90 (the default)."),
]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark, '.' or ',', where the file leaves it open.")]
Ambient = Annotated[str | None, typer.Option(help="The pressure to add to gauge pressures, such as '1.013 bar'.")]
Encoding = Annotated[str | None, typer.Option(help="Such as cp1252.")]
Sheet = Annotated[str | None, typer.Option(help="The sheet of a workbook, or all.")]
Spec = Annotated[Path | None, typer.Option(help="How to read the file: a spec from 'describe --out'.")]
Separator = Annotated[str | None, typer.Option(help="Between the cells of a text file: one character, tab or space.")]
HeaderRow = Annotated[int | None, typer.Option(min=0, help="The row with the names of the columns; 0 for none.")]


def assignments(option: str, pairs: Sequence[str] | None) -> dict[str, str]:
    """Split the values of an option of the form NAME=VALUE."""
    for pair in pairs or ():
        if "=" not in pair:
            raise InputError(f"{option} takes NAME=VALUE, not {pair!r}.")
    return {name.strip(): value.strip() for pair in pairs or () for name, _, value in [pair.rpartition("=")]}


def _read_collection(path: Path, has_options: bool) -> pd.DataFrame:
    from rahmentafel.validation.collections import load_with_notes

    if has_options:
        raise InputError(f"{path} is a collection, whose reading options are set by its manifest and by import.")
    rows, notes = load_with_notes(path)
    if rows.empty:
        raise InputError(" ".join([f"The collection {path} holds no usable value.", *notes]))
    say(f"{path}: Loaded {len(rows)} values in {rows['dataset'].nunique()} datasets.")
    for note in notes:
        say(note)
    return rows


def _read_file(file: Path, options: Options) -> pd.DataFrame:
    from rahmentafel.validation.measurements import read_with_notes

    frame, notes = read_with_notes(file, options)
    read = frame.groupby(["quantity", "printed_unit"], sort=False, dropna=False).size().reset_index().to_numpy()
    counts = ", ".join(f"{n} values of {name} in {unit}" for name, unit, n in read)
    say(f"{frame['source'].iloc[0]}: Read {counts}.")
    for note in notes:
        say(note)
    return frame


def _read_folder(folder: Path, options: Options) -> list[pd.DataFrame]:
    """Read the files that ``import`` would read. Notes and results, which hold no table of ours, are passed over."""
    from rahmentafel.validation.measurements import Doubt, NoTableError, OpenQuestionError
    from rahmentafel.validation.measurements.options import SUFFIXES

    frames = []
    for file in sorted(file for file in folder.iterdir() if file.suffix.lower() in SUFFIXES and file.is_file()):
        try:
            frames.append(_read_file(file, options))
        except NoTableError as error:
            say(f"Skipped {error}")
        except OpenQuestionError as error:
            if Doubt.HEADER not in (question.kind for question in error.questions):
                raise
            say(f"Skipped {error}")
    if not frames:
        raise InputError(f"The folder {folder} holds no file of measurements ({', '.join(SUFFIXES)}).")
    return frames


def read_files(
    paths: Sequence[Path] | None, columns: Sequence[str] | None = None, **options: Any
) -> list[pd.DataFrame]:
    """Read files and folders of measurements, and say how each was read."""
    from rahmentafel.validation.collections import is_collection
    from rahmentafel.validation.measurements import Options

    settings, frames = Options(columns=assignments("--column", columns), **options), []
    for path in paths or ():
        if is_collection(path):
            frames.append(_read_collection(path, has_options=settings != Options(fluid=settings.fluid)))
        else:
            frames += _read_folder(path, settings) if path.is_dir() else [_read_file(path, settings)]
    return frames
