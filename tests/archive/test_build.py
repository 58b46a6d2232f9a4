import hashlib
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel import archive
from rahmentafel.archive import store
from rahmentafel.archive.curation import build
from rahmentafel.archive.curation.dataset import read_datasets
from rahmentafel.archive.curation.numbers import find_numbers
from rahmentafel.schemas import CheckError

pytestmark = pytest.mark.slow

SOURCES = Path(__file__).parents[3] / "shared" / "sources"


@pytest.fixture
def data(tmp_path):
    return Path(shutil.copytree(store.DATA, tmp_path / "data"))


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def keep_only(data, source):
    """Drop the other sources, for speed. Those of 1958 read the vapour pressures of 1979."""
    needed = {source, "scheffler-1979"} if source == "kazavchinskii-1958" else {source}
    for folder in data.iterdir():
        if folder.is_dir() and folder.name not in needed:
            shutil.rmtree(folder)


def test_the_shipped_parquet_is_what_the_data_files_give(cli):
    status, out, _ = cli("build", "--out", "fresh")
    assert status == 0 and "checks hold" in out
    assert len(pd.read_parquet("fresh/scheffler-1979-weighting.parquet")) == 51
    tables = {path.stem: store.read_parquet(path) for path in Path("fresh").glob("*.parquet")}
    assert {path.stem for path in store.PARQUET.glob("*.parquet")} == set(tables)
    for name, frame in tables.items():
        pd.testing.assert_frame_equal(store.shipped(name), frame, obj=name)


@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        ("kazavchinskii-1958/sigma-supercritical.tsv", "0,6291", "0,6281", "printed δ"),
        ("reimann-1968/isentropes.tsv", "3276.238", "3276.288", "y = h₁ − h"),
        ("reimann-1968/uncertainty-inputs.tsv", "0.211", "0.217", "δh"),
        ("scheffler-1979/skeleton.tsv", "\t34.1", "\t634.1", "Liquid exactly above"),
        ("scheffler-1979/skeleton.tsv", "176\t1\t125", "176\t1\t100", "mean step of the liquid"),
        ("scheffler-1979/skeleton.tsv", "\t95.7", "\t95.3", "copy of the one above"),
        ("scheffler-1979/saturation.tsv", "220\t3\t686", "220\t3\t687", "declared as a repeat"),
        ("scheffler-1979/skeleton.errata.toml", 'new = "950"', 'new = "1000"', "Pressures rise"),
        ("scheffler-1979/skeleton.errata.toml", 'old = "75"', 'old = "76"', "An erratum expects"),
    ],
)
def test_an_unexplained_change_fails_the_build_and_writes_nothing(data, tmp_path, file, old, new, named):
    edit(data / file, old, new)
    keep_only(data, Path(file).parent.name)
    with pytest.raises(CheckError, match=named):
        build.build(tmp_path / "out", data)
    assert not (tmp_path / "out").exists()


def test_the_checks_expose_the_damage_without_the_errata(data):
    (data / "reimann-1968" / "isentropes.errata.toml").unlink()
    keep_only(data, "reimann-1968")
    with pytest.raises(CheckError, match=r"(?s)entropy is higher.*3132\.739"):
        build.build_tables(data)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("-3,97070·10 ⁻¹", [-0.39707]),
        ("+1,329 304 6", [1.3293046]),
        (r"$A_{12,7} = +5.6 \cdot 10^{+01}$", [56]),
        (r"$a_{13} = 1,76187 \cdot 10$", [17.6187]),
        (r"1,3\omega^2 - 7,3\omega^3", [1.3, -7.3]),
        ("51 <sup>1)</sup>", [51]),
        ("2 (6)", [2, 6]),
        ("—", []),
    ],
)
def test_spellings_of_numbers(text, values):
    assert [number.value for number in find_numbers(text)] == values


@given(st.decimals(-9999, 9999, places=4), st.sampled_from(".,"), st.sampled_from(["", "*", "***"]))
def test_any_table_cell_reads_back(value, mark, stars):
    (number,) = find_numbers(f"{value:f}".replace(".", mark) + stars)
    assert (number.value, number.stars) == (float(value), stars)


class TestAudit:
    @pytest.fixture
    def transcripts(self, data, tmp_path):
        """Stand-ins made from the transcription itself, so that the test needs no article."""
        for source in archive.sources().dropna(subset="sha256").itertuples():
            lines = [[""] * 40 for _ in range(520)]
            for dataset in (d for d in read_datasets(data).values() if d.source_id == source.id):
                for (line, field), text in dataset.fields.items():
                    lines[line - 1][field - 1] = text
                for erratum in (e for e in dataset.errata if e["kind"] == "equation"):
                    lines[erratum["line"] - 1][0] += erratum["old"]
            content = "\n".join(map("\t".join, lines)).encode()
            (tmp_path / f"{source.id}.txt").write_bytes(content)
            edit(data / "sources.toml", source.sha256, hashlib.sha256(content).hexdigest())
        return tmp_path

    def test_each_kind_of_fault_is_named(self, data, transcripts):
        assert build.audit(transcripts, data)[1] == []
        edit(transcripts / "scheffler-1979.txt", "625.0", "626.0")
        edit(data / "reimann-1968" / "isentropes.tsv", "108\t3\t3276.238\n", "")
        (transcripts / "mayinger-1962.txt").unlink()
        faults = "\n".join(build.audit(transcripts, data)[1])
        for expected in (
            "SHA-256",
            "line 174, field 9: transcribed as '625.0'",
            "'3276.238' was left out",
            "is missing",
        ):
            assert expected in faults

    @pytest.mark.skipif(not SOURCES.is_dir(), reason="the transcripts are not beside the checkout")
    def test_every_number_of_the_articles_tables_is_a_cell(self):
        tables = {
            "scheffler-1979": [(101, 126), (168, 200), (205, 248), (253, 259), (296, 301)],
            "kazavchinskii-1958": [(200, 211), (276, 299), (304, 315), (320, 356), (378, 413), (446, 469)],
            "reimann-1968": [(107, 138), (145, 176), (234, 265), (288, 319)],
            "meyer-pittroff-1973": [(227, 233), (238, 240), (245, 257), (262, 266), (275, 278), (300, 341)],
        }
        cells = set(archive.cells()[["source", "line", "field", "printed"]].itertuples(index=False, name=None))
        for source, spans in tables.items():
            lines = (SOURCES / f"{source}.txt").read_text(encoding="utf-8").split("\n")
            for line in (line for first, last in spans for line in range(first, last + 1) if "\t" in lines[line - 1]):
                for field, text in enumerate(lines[line - 1].split("\t"), 1):
                    assert not re.search(r"(?<!<sup>)[0-9]", text) or (source, line, field, text) in cells
