from functools import partial

import pandas as pd
import pytest

from rahmentafel import archive

ID = "scheffler-1979-skeleton"
READERS = {
    "csv": pd.read_csv,
    "tsv": partial(pd.read_csv, sep="\t"),
    "XLSX": partial(pd.read_excel, engine="openpyxl"),
    "parquet": archive.read_parquet,
    "json": pd.read_json,
}


@pytest.mark.parametrize("suffix", READERS)
def test_export_writes_the_format_that_its_suffix_names(cli, tmp_path, suffix):
    assert cli("export", ID, "--out", f"table.{suffix}").status == 0
    assert [path.name for path in tmp_path.iterdir()] == [f"table.{suffix}"]
    assert READERS[suffix](f"table.{suffix}")["value"].tolist() == pytest.approx(archive.load(ID)["value"].tolist())


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ([ID, "--out", "table.xlsx", "--format", "csv"], "contradicts"),
        ([ID, "--out", "table.ods"], ".xlsx"),
        (["all", "--out", "table.csv"], "a folder"),
    ],
)
def test_export_refuses_a_file_that_it_cannot_honour(cli, tmp_path, arguments, named):
    outcome = cli("export", *arguments)
    assert outcome.status == 2 and named in outcome.err and not list(tmp_path.iterdir())


def test_a_folder_may_have_a_dot_in_its_name(tmp_path):
    assert archive.export(ID, tmp_path / "data.v2") == tmp_path / "data.v2" / f"{ID}.csv"


def test_the_list_fits_100_columns_with_every_id_whole(cli):
    lines = cli("list").out.splitlines()
    assert max(map(len, lines)) <= 100
    assert set(archive.catalog()["id"]) <= {line.split(" ")[0] for line in lines}


def test_the_transcript_of_equations_is_not_called_a_table(cli):
    id = archive.catalog().query("table == 'eqs. 6-8'")["id"].iloc[0]
    shown = " ".join(cli("show", id).out.split())
    assert ", eqs. 6-8)" in shown and "table eqs" not in shown
