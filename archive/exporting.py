"""Exports a dataset as a file, described by a Frictionless ``datapackage.json``."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.files import check_target, write_text
from rahmentafel.schemas.parquet import FORMAT_VERSION
from rahmentafel.schemas.protection import allow_update
from rahmentafel.schemas.tables import write_table

from . import citations, loaders

FORMATS = ("parquet", "csv", "xlsx", "tsv", "json")
UNITS = ("si", "printed")
_OTHER_TABLE_SUFFIXES = ("xls", "xlsm", "ods", "txt", "dat", "md", "html", "xml", "feather", "pq", "h5", "zip", "gz")
"""A name that ends so is meant as a file, not as a folder."""
_FIELD_TYPES = {"f": "number", "i": "integer", "b": "boolean"}


def _column_units(about: dict[str, Any], frame: pd.DataFrame, units: str) -> dict[str, str]:
    if units == "printed":
        return {column: unit["unit"] for column, unit in about["units"].items()}
    if about["kind"] == "records":
        return {column: unit.get("si") or QUANTITIES[unit["quantity"]].unit for column, unit in about["units"].items()}
    of_value = "; ".join(f"{name}: {QUANTITIES[name].unit}" for name in frame["quantity"].unique())
    return {name: quantity.unit for name, quantity in QUANTITIES.items()} | {"value": of_value, "tolerance": of_value}


def _resource(about: dict[str, Any], frame: pd.DataFrame, target: Path, units: str) -> dict[str, Any]:
    unit_of = _column_units(about, frame, units)
    source = citations.sources().set_index("id").loc[about["source"]]
    fields = [
        {"name": name, "type": _FIELD_TYPES.get(frame[name].dtype.kind, "string")}
        | ({"unit": unit_of[name]} if name in unit_of else {})
        for name in frame.columns
    ]
    return {
        "name": f"{about['id']}-{units}-{target.suffix[1:]}",
        "title": about["title"],
        "description": about["note"],
        "path": target.name,
        "format": target.suffix[1:],
        "schema": {"fields": fields},
        "sources": [{"title": source["reference"]}],
        "bibtex": citations.cite(about["id"]),
    } | ({"encoding": "utf-8"} if target.suffix in (".csv", ".tsv") else {})


def _existing_package(path: Path) -> dict[str, Any]:
    """The package that earlier exports left in the folder. Someone else's is never overwritten."""
    if not path.exists():
        return {"name": "rahmentafel", "rahmentafel_format_version": FORMAT_VERSION, "resources": []}
    try:
        package: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
        if "rahmentafel_format_version" in package and all("path" in item for item in package["resources"]):
            return package
    except (OSError, ValueError, TypeError, KeyError):
        pass
    raise InputError(f"{path} was not written by rahmentafel. Export to another folder.")


def _write(frame: pd.DataFrame, target: Path, format: str) -> None:
    """Text is rounded to 15 digits, so that a printed 0.3 is not spelt 0.30000000000000004 in SI."""
    if format in ("csv", "tsv"):
        numbers = frame.select_dtypes("float").map(lambda value: float(f"{value:.15g}"))
        frame = frame.assign(**{str(name): column for name, column in numbers.items()})
    write_table(frame, target, format=format)


def format_named_by(path: str | os.PathLike[str]) -> str | None:
    """The format that a file's suffix names, or None if the path is meant as a folder."""
    suffix = Path(path).suffix[1:].lower()
    if Path(path).is_dir() or suffix not in (*FORMATS, *_OTHER_TABLE_SUFFIXES):
        return None
    if suffix not in FORMATS:
        raise InputError(f"Cannot write {path}: an export has one of the suffixes .{', .'.join(FORMATS)}.")
    return suffix


def export(
    id: str,
    folder: str | os.PathLike[str] = ".",
    format: str | None = None,
    units: str = "si",
    all_rows: bool = False,
    *,
    as_folder: bool = False,
) -> Path:
    """Write a dataset to a file.

    Args:
        id: A dataset id.
        folder: A folder, whose ``datapackage.json`` then gets the file's units and citation. Or a file's name with the
            suffix of a format, such as ``skeleton.xlsx``; then only that file is written.
        format: ``csv``, ``tsv``, ``xlsx``, ``parquet`` or ``json``. By default the suffix's, or else ``csv``.
        units: ``si`` writes what `load` gives, and ``printed`` what `records` gives.
        all_rows: Whether to add the suspect and lost values.
        as_folder: Whether ``folder`` is a folder whatever its suffix, as ``archive.parquet`` may be.

    Returns:
        The file's path.

    Raises:
        InputError: If a name is not known, the format contradicts the suffix, the file cannot be written, or the
            folder has another program's ``datapackage.json``.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     export("michels-1942-melting", folder).name
        'michels-1942-melting.csv'
    """
    about = loaders.describe(id)
    by_suffix = None if as_folder else format_named_by(folder)
    chosen = require_known("format", (format or by_suffix or "csv").lower(), FORMATS)
    printed = require_known("choice of units", units, UNITS) == "printed"
    frame = loaders.records(id, all_rows) if printed else loaders.load(id, all_rows)
    if by_suffix:
        if chosen != by_suffix:
            raise InputError(f"The format {chosen} contradicts the name {folder}. Leave out one of them.")
        _write(frame, Path(folder), chosen)
        return Path(folder)

    target = Path(folder) / f"{id}{'.printed' if printed else ''}.{chosen}"
    descriptor = target.with_name("datapackage.json")
    package = _existing_package(descriptor)
    allow_update(descriptor)
    check_target(descriptor)
    _write(frame, target, chosen)
    others = [resource for resource in package["resources"] if resource["path"] != target.name]
    package["resources"] = [*others, _resource(about, frame, target, units)]
    write_text(descriptor, json.dumps(package, indent=2, ensure_ascii=False) + "\n")
    return target
