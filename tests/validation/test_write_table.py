"""A table is written in the format that its suffix names, whole or not at all, and text stays text."""

import csv
import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel.schemas import InputError
from rahmentafel.schemas.csv_text import csv_text
from rahmentafel.schemas.tables import table_format, write_table

pytestmark = pytest.mark.slow

FRAME = pd.DataFrame({"tag": ["a,b", 'say "ü"', None], "p": [1.0, np.nan, 1e-7], "n": [1, 2, 3], "ok": [True] * 3})
READERS = {
    ".csv": pd.read_csv,
    ".TSV": lambda path: pd.read_csv(path, sep="\t"),
    ".xlsx": lambda path: pd.read_excel(path, engine="openpyxl"),
    ".parquet": pd.read_parquet,
    ".json": lambda path: pd.DataFrame(json.loads(path.read_text("utf-8"))),
    "": pd.read_csv,
}


@pytest.mark.parametrize("suffix", READERS)
def test_pandas_reads_each_format_back(tmp_path, suffix):
    path = tmp_path / "made" / f"table{suffix}"
    write_table(FRAME, path)
    read = READERS[suffix](path)
    pd.testing.assert_frame_equal(read.fillna({"tag": ""}), FRAME.fillna({"tag": ""}), check_dtype=False)
    assert [file.name for file in path.parent.iterdir()] == [path.name]


@given(st.lists(st.tuples(st.text(st.characters(codec="utf-8", exclude_characters="\0")), st.floats(allow_nan=False))))
def test_csv_keeps_every_text_and_every_digit(rows):
    frame = pd.DataFrame(rows, columns=["text", "number"]).astype({"number": float})
    read = list(csv.reader(io.StringIO(csv_text(frame), newline="")))[1:]
    assert [float(number) for _, number in read] == [number for _, number in rows]
    assert all(cell in (text, f"'{text}") for (cell, _), (text, _) in zip(read, rows, strict=True))
    assert not any(cell.startswith(("=", "@")) for cell, _ in read)


def test_formulas_stay_text_in_cells_and_headings_and_signed_numbers_stay_numbers(tmp_path):
    frame = pd.DataFrame({"=h": ["=1+1", "-2+3", "-0.5", "#N/A", -4, "bell\a"]})
    assert csv_text(frame).split("\n")[:6] == ["'=h", "'=1+1", "'-2+3", "-0.5", "#N/A", "-4"]
    write_table(frame, tmp_path / "t.xlsx", notes=["=note"])
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert [cell.value for cell in book["data"]["A"]] == ["=h", "=1+1", "-2+3", "-0.5", "#N/A", -4, "bell "]
    assert [cell.data_type for sheet in book for cell in sheet["A"]] == list("sssssnss")
    write_table(frame, tmp_path / "t.parquet")
    assert pd.read_parquet(tmp_path / "t.parquet")["=h"][4] == "-4"


def test_a_bad_target_is_refused_and_a_failed_write_keeps_the_old_file(tmp_path):
    old = tmp_path / "old.xlsx"
    old.write_text("old")
    (tmp_path / "link.csv").symlink_to(old)
    for path, cause in (("t.xls", "names no format"), (".", "a folder"), ("old.xlsx/t.csv", "not a folder")):
        with pytest.raises(InputError, match=cause):
            table_format(tmp_path / path)
    with pytest.raises(InputError, match="overwrite"):
        table_format(old, inputs=[tmp_path / "link.csv"])
    with pytest.raises(InputError, match="do not fit"):
        write_table(pd.DataFrame({"x": np.zeros(2**20)}), old)
    with pytest.raises(InputError, match="characters"):
        write_table(pd.DataFrame({"x": ["x" * 40_000]}), old)
    assert old.read_text() == "old" and len(list(tmp_path.iterdir())) == 2


def test_a_workbook_takes_further_sheets(tmp_path):
    more = pd.DataFrame({"power": [1.5]})
    write_table(pd.DataFrame({"a": [1]}), tmp_path / "book.xlsx", notes=["A note."], sheets={"sections": more})
    book = pd.read_excel(tmp_path / "book.xlsx", sheet_name=None, engine="openpyxl")
    assert list(book) == ["data", "sections", "notes"] and book["sections"].equals(more)
