"""JSON, HTML, LaTeX, all sheets of a workbook, folders, plain tables and files of answers."""

import io

import pandas as pd
import pytest

from rahmentafel.cli.inputs import read_files
from rahmentafel.schemas import InputError
from rahmentafel.validation.measurements import NoTableError, read_columns
from rahmentafel.validation.measurements.answers import UnansweredError, read_answers

TABLE = pd.DataFrame({"T [K]": [300, 350], "p [MPa]": [5, 10], "rho [kg/m3]": [998.745, 978.089]})
HTML = """<!DOCTYPE html><html><body><table><tr><td>Home<td>About</table>
<table><caption>Saturated states</caption>
<tr><th rowspan=2>t (&deg;C)<th colspan=2>Density<br>(kg/m<sup>3</sup>)
<tr><th>Liquid<th>Vapour
<tr><td>100<td>958.35<sup>a</sup><td>5.9817&times;10<sup>&minus;1</sup></table></body></html>"""
LATEX = r"""\begin{table}\caption{Run 4}\begin{tabular}{l|S[table-format=3.2]c}\hline
 & \multicolumn{2}{c}{$\rho$ / \si{\kilo\gram\per\cubic\metre}} \\ \cmidrule(lr){2-3}
$t$ ($^\circ$C) & Liquid & \textbf{Vapour} \\[2pt] % a comment & more
100 & $958.35 \pm 0.02$ & \num{0.59817} \\ \hline
\end{tabular}\end{table}"""


@pytest.mark.parametrize("orient", ["columns", "records", "index", "split", "table"])
def test_json_as_pandas_writes_it(read, orient):
    assert read(TABLE.to_json(orient=orient))["value"].tolist() == [998.745, 978.089]


def test_json_with_a_row_on_each_line(read):
    assert len(read(TABLE.to_json(orient="records", lines=True))) == 2


@pytest.mark.parametrize("content", [HTML, LATEX], ids=["html", "latex"])
def test_tables_in_documents(read, scored, content):
    frame = read(content)
    assert scored(frame) == {"density": 2} and frame["phase"].tolist() == ["liquid", "vapour"]


@pytest.mark.parametrize(
    "content",
    [
        '{"gain": 2}',
        "<html><p>Notes</p></html>",
        "Measured in May.\nSee runs 2 and 3.\n",
        "1 2 3 4\n5 6\n7 8 9\n1 2 3\n",
    ],
)
@pytest.mark.parametrize("columns", [{}, {"1": "pressure [Pa]"}])
def test_what_is_no_table_gets_no_advice_on_columns(read, content, columns):
    with pytest.raises(NoTableError):
        read(content, columns=columns)


def test_all_sheets_in_one_run(read, scored):
    with pd.ExcelWriter(book := io.BytesIO(), engine="openpyxl") as writer:
        pd.DataFrame({"Notes": ["none"]}).to_excel(writer, sheet_name="About", index=False)
        for name, row in (("5 MPa", 0), ("10 MPa", 1)):
            TABLE.iloc[[row], [0, 2]].to_excel(writer, sheet_name=name, index=False)
    frame = read(book.getvalue(), sheet="all")
    assert scored(frame, 1e-3) == {"density": 2} and frame["table"].tolist() == ["5 MPa", "10 MPa"]


def test_a_folder_gives_each_of_its_tables_and_names_the_rest(tmp_path, capsys):
    for name in ("a.csv", "b.dat", "c.txt"):
        TABLE.to_csv(tmp_path / name, index=False)
    (tmp_path / "notes.txt").write_text("Measured in May.")
    assert len(read_files([tmp_path], fluid="water")) == 3 and "notes.txt" in capsys.readouterr().err


def test_a_plain_table_joins_its_units():
    table = read_columns(b"Sections\nfrom;to;flow\n;;t/h\nHP in;HP out;950,5\n\nx;y;?\n")
    numbers, empty = table.numbers("flow [t/h]")
    assert (table.lines.tolist(), numbers[0], empty.tolist()) == ([4, 6], 950.5, [False, False])


def answers(tmp_path, content, **options):
    (tmp_path / "answers.csv").write_text(content)
    return read_answers(tmp_path / "answers.csv", **options)


def test_numbers_in_answers_are_read_as_in_measurements(tmp_path):
    start = "state;pressure;temperature;enthalpy [kJ/kg]\n1;1e5;700.5;"
    assert answers(tmp_path, f"{start}3,334.3\n").values["enthalpy"].values[0] == 3334.3e3
    with pytest.raises(InputError, match="decimals or thousands"):
        answers(tmp_path, f"{start}3,334\n")


@pytest.mark.parametrize("separator", [",", " "])
def test_stray_lines_short_rows_and_empty_columns_of_answers(tmp_path, separator):
    lines = ["Starting", "state pressure temperature region cp cv", "1 1e5 300 1 NaN", "warning: x", "2 1e5 400 2"]
    found = answers(tmp_path, "\n".join(line.replace(" ", separator) for line in lines))
    assert (found.numbers.tolist(), list(found.values), found.empty) == ([1, 2], ["region", "cp"], ("cv",))
    assert [line for line, _ in found.stray] == [1, 4]


def test_a_file_without_answers(tmp_path):
    assert answers(tmp_path, "state,pressure,temperature,cp\n", allow_empty=True).values == {}
    for content in ("", "state,pressure,temperature,cp\n1,1e5,300,\n"):
        with pytest.raises(UnansweredError):
            answers(tmp_path, content)
