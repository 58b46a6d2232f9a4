"""The archive's tables fit together in pandas."""

import pytest

from rahmentafel import archive, props
from rahmentafel.schemas import QUANTITIES

pytestmark = pytest.mark.slow

CATALOG = archive.catalog()


def test_a_plain_merge_with_the_catalogue_keeps_every_row():
    for frame in (archive.observations(all_rows=True), archive.cells()):
        assert len(frame.merge(CATALOG)) == len(frame)
    for id in CATALOG["id"]:
        assert len(archive.load(id).merge(CATALOG)) == len(archive.load(id))


def test_the_catalogue_credits_each_value_as_the_sources_do():
    values = archive.observations()
    by_catalogue, by_source = values.merge(CATALOG, on="dataset"), values.merge(archive.sources(), on="source")
    assert by_catalogue["citation"].tolist() == by_source["reference"].tolist()
    assert by_catalogue["source_year"].tolist() == by_source["year"].tolist()
    assert len(by_source) == len(values)


def test_each_value_names_its_si_unit():
    values = archive.observations(all_rows=True)
    assert values["unit"].tolist() == [QUANTITIES[name].unit for name in values["quantity"]]
    assert set(archive.load("scheffler-1979-saturation")["unit"]) == {"Pa", "W/(m K)"}


@pytest.mark.parametrize("id", CATALOG.query("kind != 'records' and id == printed_with")["id"])
def test_records_and_observations_agree_on_lines(id):
    assert set(archive.load(id, all_rows=True)["line"]) <= set(archive.records(id)["line"])


def test_a_record_of_the_skeleton_table_stands_at_the_cell_of_its_value():
    both = archive.load("scheffler-1979-skeleton").merge(
        archive.records("scheffler-1979-skeleton"), on=["line", "field"]
    )
    assert len(both) == 311 and both["conductivity"].tolist() == pytest.approx((1e3 * both["value"]).tolist())


def test_the_history_of_a_damaged_value_has_the_erratum_that_gives_its_status():
    damaged = archive.observations(all_rows=True).query("status != 'ok'").drop_duplicates(["dataset", "status"])
    for row in damaged.itertuples():
        errata = archive.history(row.dataset, row.line, row.field)["errata"]
        assert set(errata.loc[errata["status"] == row.status, "evidence"].map(row.reason.__contains__)) >= {True}


@pytest.mark.parametrize("formulation", props.FORMULATIONS, ids=lambda formulation: formulation.id)
def test_every_formulation_can_be_cited(formulation):
    entry = archive.cite(formulation.id)
    assert entry.startswith("@") and all(f"  {name} = {{" in entry for name in ("author", "title", "year"))


def test_a_formulation_is_cited_by_its_usual_name_and_with_its_partner():
    assert archive.cite("IF97") == archive.cite("iapws-if97")
    assert archive.cite("iaps-1975-viscosity+IFC-67").count("@") == 2
