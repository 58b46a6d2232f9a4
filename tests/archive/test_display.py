"""Tables for people show their units, and hold exactly the included values."""

import pytest

from rahmentafel import archive
from rahmentafel.archive.display import clean_table, column_units, row_labels

pytestmark = pytest.mark.slow

CATALOG = archive.catalog()
SKELETON = "scheffler-1979-skeleton"


def numbers(clean):
    cells = clean.text.iloc[:, clean.states :].to_numpy().ravel()
    return sorted(float(text.partition(" ± ")[0]) for text in cells if text)


@pytest.mark.parametrize("id", CATALOG.query("kind != 'records'")["id"])
def test_a_clean_table_has_each_included_value_once(id):
    values = archive.load(id)
    assert numbers(clean_table(id, "si")) == pytest.approx(sorted(values["value"]), rel=1e-7)
    printed = values[["source", "line", "field"]].merge(archive.cells())
    assert numbers(clean_table(id, "printed")) == sorted(printed["value"])


def test_the_clean_skeleton_table_has_tolerances_beside_their_values_and_corrected_pressures():
    printed, si = (clean_table(SKELETON, units).text for units in ("printed", "si"))
    assert printed.set_index("p, bar").loc[["1", "5"], "0 °C"].tolist() == ["563.0 ± 11.3", "563.4"]
    assert printed.set_index("p, bar").loc["50", "250 °C"] == "625.0"
    assert si.set_index("p, Pa").loc["5000000", "523.15 K"] == "0.625"


def test_a_clean_table_keeps_the_origins_apart():
    row = clean_table("kazavchinskii-1958-enthalpy").text.set_index(["t, °C", "p, kg/cm²"]).loc["250", "10"]
    assert row[["skeleton table of 1934", "Egerton and Callendar"]].tolist() == ["702.1", "702.9"]
    faraday = clean_table("faraday-1845-vapour-pressure")
    measured = [letter for letter, note in faraday.notes if "measured" in note]
    assert faraday.marks.iloc[:, 1].isin(measured).sum() == 15


@pytest.mark.parametrize("id", CATALOG.query("kind == 'records'")["id"])
def test_a_table_of_records_leaves_out_its_damaged_cells(id):
    rows = archive.records(id)
    for units in ("printed", "si"):
        text = clean_table(id, units).text
        assert (text == "–").sum(axis=1).tolist() == rows["damaged"].fillna("").str.split().map(len).tolist()


@pytest.mark.parametrize("id", CATALOG["printed_with"].unique())
def test_every_number_of_a_transcript_has_its_unit_in_a_heading_or_in_its_row(id):
    fields = archive.layout(id)
    if "symbol" in archive.records(id):
        assert clean_table(id).text["Unit"].tolist() == archive.records(id)["unit"].tolist()
        return
    shown = fields["heading"] + fields["column"].map(column_units(fields)) + fields["row"].map(row_labels(fields))
    cells = archive.cells(id).dropna(subset="unit").query("unit not in ('1', '10⁻³')")
    placed = cells.merge(fields[["line", "field"]].assign(shown=shown))
    assert [(cell.line, cell.field) for cell in placed.itertuples() if cell.unit not in cell.shown] == []


def test_the_rows_of_tolerances_and_no_others_are_marked():
    marked = archive.layout(SKELETON).dropna(subset="row_label")["line"]
    assert set(marked) == set(archive.cells(SKELETON).query("role == 'tolerance'")["line"]) == {170, 193, 198, 200}


def test_show_prints_units_and_marks_tolerances(cli):
    lines = cli("show", SKELETON).out.splitlines()
    assert lines[2].count("mW/(m K)") == 22
    assert [line.split()[0] for line in lines if "± tolerance" in line] == ["170", "193", "198", "200"]
    assert "0.563 ± 0.0113" in cli("show", SKELETON, "--units", "si").out
    assert "kp/m²" in cli("show", "mayinger-1962-constants").out
    assert cli("show", SKELETON, "--units", "us").status == 2
    assert cli("show", "IF97").out.startswith("iapws-if97")
