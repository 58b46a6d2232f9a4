"""The same sheet as xlsx, xls and ods: what a person sees in it is what is read."""

import io

import openpyxl
import pytest
import xlwt
from odf import opendocument, style, table, text

from rahmentafel.schemas import InputError


class Percent(float):
    """A number that is shown in per cent."""


def xlsx(sheets, merged, hidden_row):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "old" else "visible"
        for line, row in enumerate(rows, 1):
            for field, value in enumerate(row, 1):
                sheet.cell(line, field, value).number_format = "0.00%" if isinstance(value, Percent) else "General"
    for top, left, bottom, right in merged:
        sheet.merge_cells(start_row=top, start_column=left, end_row=bottom, end_column=right)
    sheet.row_dimensions[hidden_row].hidden = True
    book.active = len(sheets) - 1
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(sheets, merged, hidden_row):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == "old")
        for line, row in enumerate(rows):
            for field, value in ((field, value) for field, value in enumerate(row) if value is not None):
                shown = xlwt.easyxf(num_format_str="0.00%" if isinstance(value, Percent) else "General")
                sheet.write(line, field, value, shown)
    for top, left, bottom, right in merged:
        sheet.merge(top - 1, bottom - 1, left - 1, right - 1)
    sheet.row(hidden_row - 1).hidden = True
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods(sheets, merged, hidden_row):
    book = opendocument.OpenDocumentSpreadsheet()
    hidden = style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hidden)
    spans = {(t, le): {"numberrowsspanned": b - t + 1, "numbercolumnsspanned": r - le + 1} for t, le, b, r in merged}
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name, **({"stylename": hidden} if name == "old" else {})))
        for line, values in enumerate(rows, 1):
            sheet.addElement(row := table.TableRow(visibility="collapse" if line == hidden_row else "visible"))
            for field, value in enumerate(values, 1):
                kind = "percentage" if isinstance(value, Percent) else "float"
                about = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": kind, "value": value}
                row.addElement(
                    cell := table.TableCell(**({} if value is None else about), **spans.get((line, field), {}))
                )
                cell.addElement(text.P(text=str(value or "")))
    book.write(buffer := io.BytesIO())
    return buffer.getvalue()


SHEET = [
    ["Saturated states", None, None, None, None, None],
    ["fluid", "t [°C]", "Liquid", None, "Vapour", None],
    [None, None, "rho [kg/m3]", "u(rho) [%]", "rho [kg/m3]", "h [kJ/kg]"],
    ["water", 100, 958.35, Percent(0.0005), 0.59817, 2675.6],
    [None, 150, 1, Percent(0.0005), 1, 1],
    [None, 200, 864.66, 0.05, 7.861, 2792.0],
    ["ethanol", 100, 713, None, 3.5, 1200],
    [None, 150, 649, None, 13.9, 1250],
]
MERGED = [(1, 1, 1, 6), (2, 1, 3, 1), (2, 2, 3, 2), (2, 3, 2, 4), (2, 5, 2, 6), (4, 1, 6, 1), (7, 1, 8, 1)]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_merged_cells_per_cent_and_hidden_parts(read, scored, write):
    old = [["T_K", "p_bar", "rho_kg_m3"], [300, 1, 900]]
    frame = read(write({"old": old, "notes": [["Measured in May"]], "final": SHEET}, MERGED, 5))
    assert scored(frame) == {"density": 4, "enthalpy": 2} and set(frame["table"]) == {"final"}
    assert frame["tolerance"].dropna().tolist() == pytest.approx([0.0005 * 958.35, 0.0005 * 864.66])
    assert "1 row hidden" in frame.attrs["notes"]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_grid_under_a_merged_axis(read, scored, write):
    rows = [["t [°C]", "p [bar]", None], [None, 1, 10.5], [20, 998.21, 998.64], [60, 983.2, 983.61]]
    assert scored(read(write({"Density in kg per m3": rows}, [(1, 1, 2, 1), (1, 2, 1, 3)], 9))) == {"density": 4}


def test_a_formula_needs_its_result_only_where_it_is_read(read):
    header = ["T_K", "p_bar", "rho_kg_m3", "remark"]
    assert len(read(xlsx({"run": [header, [300, 1, 996.56, "=A2"]]}, [], 9))) == 1
    with pytest.raises(InputError, match=r"row 3.*formula with no stored result"):
        read(xlsx({"run": [header, [300, 1, 996.56], [320, 1, "=C2-7"]]}, [], 9))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_damaged_workbook_is_named(read, write):
    content = write({"final": SHEET}, [], 9)
    with pytest.raises(InputError, match="not a readable"):
        read(content[: len(content) // 3])
