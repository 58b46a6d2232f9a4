"""Exports a dataset as Parquet, CSV or xlsx, described by a Frictionless ``datapackage.json``."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.files import atomic_path, write_text

from . import citations, loaders
from .store import FORMAT_VERSION, write_parquet

FORMATS = ("parquet", "csv", "xlsx")
UNITS = ("si", "printed")
_FIELD_TYPES = {"f": "number", "i": "integer", "b": "boolean"}


def _write_workbook(frame: pd.DataFrame, target: Path) -> None:
    with atomic_path(target) as scratch, pd.ExcelWriter(scratch, engine="openpyxl") as writer:
        frame.to_excel(writer, sheet_name="data", index=False, freeze_panes=(1, 0))
        for row in writer.sheets["data"].iter_rows():
            for cell in row:
                if cell.data_type == "f":  # text that starts with "=" stays text
                    cell.data_type = "s"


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
    } | ({"encoding": "utf-8"} if target.suffix == ".csv" else {})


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


def export(
    id: str, folder: str | os.PathLike[str] = ".", format: str = "csv", units: str = "si", all_rows: bool = False
) -> Path:
    """Write a dataset into a folder, add it to that folder's ``datapackage.json``, and return the file's path.

    ``units="si"`` writes what `load` gives, and ``"printed"`` what `records` gives.
    """
    about = loaders.describe(id)
    require_known("format", format, FORMATS)
    printed = require_known("choice of units", units, UNITS) == "printed"
    frame = loaders.records(id, all_rows) if printed else loaders.load(id, all_rows)
    target = Path(folder) / f"{id}{'.printed' if printed else ''}.{format}"
    descriptor = target.with_name("datapackage.json")
    package = _existing_package(descriptor)
    if format == "parquet":
        write_parquet(frame, target)
    elif format == "csv":
        write_text(target, frame.to_csv(index=False, lineterminator="\n", float_format="%.15g"))
    else:
        _write_workbook(frame, target)
    others = [resource for resource in package["resources"] if resource["path"] != target.name]
    package["resources"] = [*others, _resource(about, frame, target, units)]
    write_text(descriptor, json.dumps(package, indent=2, ensure_ascii=False) + "\n")
    return target
