"""Builds the Parquet files from the data files, or fails and writes nothing."""

import json
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from rahmentafel.schemas import CheckError, InputError, models
from rahmentafel.schemas.errors import require_known
from rahmentafel.schemas.parquet import write_parquet
from rahmentafel.schemas.protection import allow_update
from rahmentafel.schemas.vocabulary import STATUSES

from .. import store
from ..citations import reference
from . import checks, frames
from .dataset import Dataset, Spec, read_datasets, read_toml, spec_paths
from .mutation import Tally, tallies
from .transcription import differences, extract, read_transcript, read_transcription, write_transcription


def _reconcile(datasets: dict[str, Dataset]) -> tuple[pd.DataFrame, dict[str, Tally]]:
    """Run every check. Returns their summary, and the counts of the mutation test."""
    instances = checks.all_instances(datasets)
    everything = [instance for found in instances.values() for instance in found]
    if failures := checks.unexplained(everything):
        listed = "\n".join(f"  {failure}" for failure in failures)
        raise CheckError(f"{len(failures)} checks fail with no erratum to explain them:\n{listed}")
    summary = pd.DataFrame(
        {"dataset": id, "name": check["name"], "holds": " ".join(check["holds"].split())}
        | {"slack": str(check.get("slack", 0)), "why_slack": check.get("why")}
        | {"instances": len(found), "with_damaged_cell": sum(instance.is_explained for instance in found)}
        for (id, number), found in instances.items()
        for check in [checks.described(datasets[id])[number]]
    )
    return summary, tallies(everything, datasets)


def _parts(dataset: Dataset, observations: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The id, kind and rows of each dataset that a table of property values gives."""
    ids = list(dict.fromkeys(map(dataset.part_id, dataset.spec["observe"])))
    if dataset.id not in ids:
        yield dataset.id, "combined", observations[observations["dataset"].isin(ids)]
    for id in sorted(ids, key=lambda id: id != dataset.id):
        yield id, "observations", observations[observations["dataset"] == id]


def _catalog_row(dataset: Dataset, id: str, kind: str, loaded: pd.DataFrame, mutants: Tally) -> Spec:
    """Users read columns by position too, so a further one goes last."""
    counts, names = loaded["status"].value_counts(), dataset.names(id)
    return {
        "id": id,
        "title": names["title"],
        "fluid": dataset.spec["fluid"],
        "source": dataset.source_id,
        "table": dataset.table,
        "kind": kind,
        "rows": len(loaded),
        **{status: int(counts.get(status, 0)) for status in STATUSES},
        "printed_with": dataset.id,
        "ranked": dataset.spec.get("ranked", True),
        "mutants": mutants.mutants,
        "mutants_caught": mutants.mutants_caught,
        "note": " ".join(dataset.spec["note"].split()),
        "units": json.dumps(dataset.spec.get("units", {}), ensure_ascii=False),
        "label": names["label"],
        "leading_mutants": mutants.leading_mutants,
        "leading_mutants_caught": mutants.leading_mutants_caught,
        "dataset": id,
        "citation": reference(dataset.source),
        "source_year": dataset.source["year"],
    }


def build_tables(data: Path = store.DATA) -> dict[str, pd.DataFrame]:
    """Every table of the archive by file name, reconciled and checked against its schema."""
    datasets = read_datasets(data)
    summary, mutants = _reconcile(datasets)
    with_values = [dataset for dataset in datasets.values() if "observe" in dataset.spec]
    observed = [frames.observations(dataset, datasets) for dataset in with_values]
    observations = models.check(models.OBSERVATIONS, frames.mark_repeats(pd.concat(observed, ignore_index=True)))
    tables: dict[str, pd.DataFrame] = {}
    catalog = []
    for id, dataset in datasets.items():
        if "observe" in dataset.spec:
            parts = list(_parts(dataset, observations))
        else:
            parts = [(id, "records", models.check(models.RECORDS, frames.records(dataset, datasets, si=True)))]
        for part, kind, rows in parts:
            tables[part] = rows.reset_index(drop=True)
            catalog.append(_catalog_row(dataset, part, kind, rows, mutants[id]))
        tables[f"{id}.printed"] = models.check(models.RECORDS, frames.records(dataset, datasets, si=False))
    errata = pd.DataFrame(erratum for dataset in datasets.values() for erratum in dataset.errata)
    order = ["dataset", "source", "table", "line", "field", "part", "kind", "status", "printed", "old", "new"]
    return tables | {
        "catalog": pd.DataFrame(catalog),
        "cells": models.check(models.CELLS, pd.concat(map(frames.cells, datasets.values()), ignore_index=True)),
        "errata": models.check(models.ERRATA, errata[[*order, "evidence", "labelled_by"]]),
        "layout": pd.concat(map(frames.layout, datasets.values()), ignore_index=True),
        "lineage": pd.concat([frames.lineage(dataset, datasets) for dataset in with_values], ignore_index=True),
        "checks": summary,
    }


def build(out: Path = store.PARQUET, data: Path = store.DATA) -> list[Path]:
    """Rebuild the archive in ``out``. A file whose content has not changed is left as it is."""
    written = []
    for name, frame in build_tables(data).items():
        target = out / f"{name}.parquet"
        if not store.holds_same(target, frame):
            allow_update(target)
            write_parquet(frame, target)
            written.append(target)
    return written


def transcribe(id: str, transcript: Path, data: Path = store.DATA) -> Path:
    """Cut a dataset's fields out of its transcript, and write its transcription."""
    paths = spec_paths(data)
    path = paths[require_known("dataset", id, paths)]
    spec = read_toml(path)
    lines, _ = read_transcript(transcript)
    write_transcription(path.with_suffix(".tsv"), extract(lines, spec["lines"], spec.get("separator", "\t")))
    return path.with_suffix(".tsv")


def audit(folder: Path, data: Path = store.DATA) -> tuple[int, list[str]]:
    """Compare the transcriptions with a folder of transcripts. Returns the number of fields, and the faults."""
    sources = {id: source for id, source in read_toml(data / "sources.toml").items() if "sha256" in source}
    if not any((folder / f"{id}.txt").is_file() for id in sources):
        raise InputError(f"{folder} holds none of the transcripts: {', '.join(f'{id}.txt' for id in sources)}.")
    compared, faults = 0, []
    for id, source in sources.items():
        if not (folder / f"{id}.txt").is_file():
            faults.append(f"{id}.txt is missing")
            continue
        lines, digest = read_transcript(folder / f"{id}.txt")
        if digest != source["sha256"]:
            faults.append(f"{id}.txt has the SHA-256 {digest}, not {source['sha256']}")
        for path in (path for path in spec_paths(data).values() if path.parent.name == id):
            ours = read_transcription(path.with_suffix(".tsv"))
            compared += len(ours)
            faults += [f"{id}.txt, {fault}" for fault in differences(ours, extract(lines, read_toml(path)["lines"]))]
            errata = path.with_suffix(".errata.toml")
            for entry in read_toml(errata).get("equation", []) if errata.exists() else []:
                if entry["old"] not in "".join(lines[entry["line"] - 1 : entry["line"]]):
                    faults.append(
                        f"{id}.txt, line {entry['line']}: an erratum quotes {entry['old']!r}, which is not there"
                    )
    return compared, faults
