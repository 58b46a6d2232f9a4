"""A catalog and a collection of published data as release 0.3 stored them. They must never be regenerated."""

import shutil
from pathlib import Path

import pytest

from rahmentafel.validation import load_collection
from rahmentafel.validation.collections import may_redistribute
from rahmentafel.validation.published import download

STORED = Path(__file__).parents[2] / "released" / "collection-2"


def test_the_collection_opens_whole_and_is_updated_by_its_catalog(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "stored")
    stored = load_collection(folder / "published", all_rows=True)
    summary = download(out=folder / "published", from_folder=folder / "originals", catalog=folder / "catalog.toml")
    assert summary.read == {"made-up": 3}
    for rows in (stored, load_collection(folder / "published", all_rows=True)):
        assert rows["value"].tolist() == pytest.approx([0.0727, 0.00679, 0.0143])
        assert rows["status"].tolist() == ["ok", "suspect", "ok"] and not may_redistribute(rows).any()
        labels = rows[["dataset", "published_group", "temperature_scale"]].drop_duplicates()
        assert labels.to_numpy().tolist() == [["sigma", "Made up", "IPTS-68"]]
