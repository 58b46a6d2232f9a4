import json

import frictionless
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from rahmentafel import archive, props
from rahmentafel.schemas import InputError

pytestmark = pytest.mark.slow

CATALOG = archive.catalog()


def test_a_skeleton_value_leads_to_its_cell_and_its_erratum():
    skeleton = archive.observations().query("source == 'scheffler-1979' and table == '2'")
    (row,) = skeleton[(skeleton["pressure"] == 50e5) & np.isclose(skeleton["temperature"], 523.15)].itertuples()
    assert (row.value, row.printed, row.line, row.field, row.status) == (0.625, "625.0", 174, 9, "corrected")
    (erratum,) = archive.history(row.dataset, 174, 9)["errata"].itertuples()
    assert (erratum.old, erratum.new, erratum.evidence) == ("75", "50", row.reason)


def test_the_wertungsschema_has_its_qualifiers_in_columns():
    ratings = archive.load("scheffler-1979-weighting").set_index("reference")
    assert len(ratings) == 51 and ratings.loc[[1250, 1260], "author"].tolist() == ["Geier", "Venart"]
    assert ratings.loc[1330, ["factor", "critical_factor"]].tolist() == [4, 10]
    assert ratings.loc[1430, "saturation_factor"] == 3
    assert ratings.index[ratings["partial_range"]].tolist() == [1140, 1290, 1340]
    assert (ratings["rejected"].sum(), ratings["added_after_rating"].sum()) == (5, 6)


def test_split_tables_are_reunited_with_pressure_and_origin():
    enthalpy = archive.load("kazavchinskii-1958-enthalpy").set_index(["line", "field"])
    for place, at, celsius, origin, kcal in (
        ((339, 7), 75, 300, "Egerton and Callendar", 673.0),
        ((340, 9), 100, 350, "skeleton table of 1934", 699.5),
        ((410, 4), 300, 500, "skeleton table of 1934", 739.7),
        ((413, 4), 400, 500, "Havlíček and Miškovský", 698.6),
    ):
        row = enthalpy.loc[place]
        assert row["origin"] == origin
        assert row[["pressure", "temperature", "value"]].tolist() == pytest.approx(
            [at * 98066.5, celsius + 273.15, kcal * 4186.8]
        )
    assert archive.load("kazavchinskii-1958-sigma-saturation", True)["phase"].value_counts()["liquid"] == 4
    assert archive.table("kazavchinskii-1958-sigma-saturation").shape == (3, 25)


def test_sigma_gives_the_critical_pressure_of_its_time():
    row = archive.load("kazavchinskii-1958-sigma-supercritical").query("line == 288 and field == 4").iloc[0]
    assert row["value"] == pytest.approx(2.2565e6 * 9.80665, rel=5e-4)  # as mayinger-1962 prints it


def test_inventories_have_numeric_ranges():
    row = archive.load("meyer-pittroff-1973-pressure-series").set_index("reference").loc[16]
    assert row[["t_max", "p_min", "p_measured_max", "points", "liquid", "gas"]].tolist() == [
        423.15,
        16e5,
        3000e5,
        329,
        True,
        True,
    ]


def test_a_suspect_pressure_does_not_take_the_conductivities_with_it():
    rows = archive.load("scheffler-1979-saturation").query("line == 207")
    assert rows["value"].tolist() == pytest.approx([0.584, 0.0174]) and rows["pressure"].isna().all()


@pytest.mark.parametrize("about", list(CATALOG.itertuples()), ids=CATALOG["id"])
def test_every_dataset_loads_in_every_form(about):
    everything = archive.load(about.id, all_rows=True)
    assert len(everything) == about.rows == pq.read_metadata(archive.path(about.id)).num_rows
    assert len(archive.load(about.id)) == about.ok + about.corrected
    assert archive.table(about.id).columns.is_unique and len(archive.records(about.id))
    assert archive.cite(about.id).split("\n")[0].endswith(f"{{{about.source},")
    if about.kind == "observations":
        traced = everything.merge(archive.cells(), on=["source", "table", "line", "field", "printed"])
        assert len(traced) == about.rows
        assert (everything.groupby("quantity")["evidence"].agg(lambda e: (e == "computed").nunique()) == 1).all()


def test_damaged_cells_are_hidden_from_tables_and_records():
    id = "kazavchinskii-1958-enthalpy-measurements"
    assert np.isnan(archive.table(id).loc[211, "Vukalovich"]) and np.isnan(archive.records(id)["vukalovich"].iloc[-1])
    assert archive.table(id, all_rows=True).loc[211, "Vukalovich"] == 693.7


def test_callers_get_their_own_copy():
    mine = archive.load("scheffler-1979-saturation", all_rows=True)
    mine.loc[:, "value"] = 0.0
    assert (archive.load("scheffler-1979-saturation")["value"] > 0).all()


def test_no_volume_page_or_doi_is_invented():
    entry = archive.cite("reimann-1968-isentropes")
    assert "inferred" in entry and not any(f"{name} =" in entry for name in ("volume", "pages", "doi"))
    assert archive.bibliography()["reference"].str.contains("Callendar").any()


@pytest.mark.parametrize("id", [id for id in CATALOG["id"] if "constants" in id or "coefficients" in id])
def test_the_formulations_use_the_articles_constants(id):
    readings = dict(archive.cells().query("dataset == @id")[["value", "reading"]].to_numpy())
    for row in archive.load(id, all_rows=True).itertuples():
        used = props.get(row.formulation).constants.get(row.symbol, 0) / (
            1e5 if row.unit == "bar" and "bar" not in row.symbol else 1
        )
        if row.formulation == "mayinger-1962" and used != row.value:  # a few carry one more digit than the article
            count = len(readings[row.value].split()[0].replace(",", ""))
            used = float(f"{used:.{count - 1}e}")
        assert used == pytest.approx(row.value, rel=1e-15), row.symbol


@pytest.mark.parametrize("format", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize("units", ["si", "printed"])
def test_exports_read_back(tmp_path, format, units):
    path = archive.export("scheffler-1979-saturation", tmp_path, format, units)
    frame = {"csv": pd.read_csv, "xlsx": pd.read_excel, "parquet": archive.read_parquet}[format](path)
    name, unit, first = ("value", "W/(m K)", 610.8) if units == "si" else ("vapour", "mW/(m K)", 16.7)
    assert frame[name].iloc[0] == pytest.approx(first)
    (resource,) = json.loads((tmp_path / "datapackage.json").read_text("utf-8"))["resources"]
    assert unit in next(field["unit"] for field in resource["schema"]["fields"] if field["name"] == name)
    assert "Scheffler" in resource["sources"][0]["title"]


def test_the_data_package_is_valid_and_grows(tmp_path):
    for id in ("scheffler-1979-weighting", "reimann-1968-isentropes", "scheffler-1979-weighting"):
        archive.export(id, tmp_path)
    report = frictionless.validate(tmp_path / "datapackage.json")
    assert report.valid and len(report.tasks) == 2


def test_another_tools_package_is_not_overwritten(tmp_path):
    (tmp_path / "datapackage.json").write_text("{}")
    with pytest.raises(InputError, match="another folder"):
        archive.export("scheffler-1979-weighting", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["{}"]


def test_a_newer_format_is_refused(tmp_path):
    table = pq.read_table(archive.path("scheffler-1979-weighting"))
    pq.write_table(table.replace_schema_metadata({"rahmentafel.format_version": "99"}), tmp_path / "new.parquet")
    with pytest.raises(InputError, match="format version 99"):
        archive.read_parquet(tmp_path / "new.parquet")
