import re
from pathlib import Path

import pytest

from rahmentafel import archive

pytestmark = pytest.mark.slow

CATALOG = archive.catalog().set_index("id")


def test_labels_are_short_and_tell_the_datasets_apart():
    assert CATALOG.loc["kazavchinskii-1958-enthalpy", "label"] == "Enthalpy of steam, 1958"
    assert CATALOG["label"].is_unique and CATALOG["label"].str.len().max() <= 36


def test_the_counts_agree_with_the_catalogue_and_with_what_is_scored(result):
    counts, values = archive.counts(), CATALOG.query("kind == 'observations'")
    assert counts.values == values[["ok", "corrected"]].to_numpy().sum()
    assert counts.printed - counts.printed_in_articles == 29 * 3 + 3 * 4 + 3 * 2  # Faraday, Duschek, Michels
    scored = result.residuals.query("outcome == 'scored'")[["source", "line", "field"]].drop_duplicates()
    included = archive.observations().merge(scored, how="left", indicator=True)
    never_scored = included[(included["_merge"] == "left_only") & included["repeats"].isna()]
    assert counts.unscored == len(never_scored) == 13


def test_each_of_reimanns_formulations_is_a_dataset_and_the_table_loads_whole():
    whole = archive.load("reimann-1968-isentropes")
    assert whole.groupby("dataset")["origin"].agg(set).to_dict() == {
        "reimann-1968-isentropes-vdi": {"VDI tables of 1963"},
        "reimann-1968-isentropes-master": {"IFC Master Formulation"},
        "reimann-1968-isentropes-industrial": {"IFC-67"},
    }
    included = archive.observations()
    assert len(included.query("source == 'reimann-1968' and table == '1'")) == len(whole)
    assert not included.duplicated(["source", "line", "field"]).any()


def test_a_formulation_meets_the_isentropes_that_it_computed(result):
    own = result.scores.query("fitted and quantity == 'enthalpy' and dataset.str.startswith('reimann')")
    assert dict(own[["formulation", "n"]].to_numpy()) == {"mayinger-1962": 31, "ifc-1967": 32}
    assert (own["max_absolute"] < 3).all()  # J/kg, against a last printed digit of 1


def test_a_table_of_values_catches_four_in_five_errors_or_the_manual_says_why_not():
    manual = (Path(__file__).parents[2] / "docs" / "archive.md").read_text(encoding="utf-8")
    explained = dict(re.findall(r"^\| `([\w-]+)` \| (\d+) % \| \w", manual, re.MULTILINE))
    below = CATALOG.query("kind != 'records' and id == printed_with and mutants_caught < 0.8 * mutants")
    leading = 100 * below["leading_mutants_caught"] / below["leading_mutants"]
    assert explained == leading.map("{:.0f}".format).to_dict()


def test_bibtex_titles_keep_their_capitals():
    for source in archive.sources().itertuples():
        assert "  title = {{" + source.title + "}},\n" in archive.cite(source.id)


def test_the_gaps_that_the_limits_name_are_real():
    included = archive.observations()
    assert not included["quantity"].isin(["speed_of_sound", "viscosity", "cv", "joule_thomson"]).any()
    water = included.query("fluid == 'water' and temperature < 647.2 and quantity != 'thermal_conductivity'")
    liquid = water.query("quantity != 'vapour_pressure'").query("phase.isna() or phase != 'vapour'", engine="python")
    assert sorted(set((liquid["temperature"] - 273.15).round())) == [366, 370, 372]
