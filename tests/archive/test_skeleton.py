"""The skeleton table of 1977: what is recovered, on which evidence, and what its second printing says."""

import itertools
from pathlib import Path

import numpy as np
import pytest

from rahmentafel import archive
from rahmentafel.archive.curation.witness import second_printing

ID = "scheffler-1979-skeleton"
RELEASE = Path(__file__).parents[3] / "shared" / "outside-data" / "iaps-conductivity-skeleton-1985"
ISOBARS = [1, 5, 10, 25, 50, 75, *range(100, 300, 25), *range(300, 1001, 50)]


def test_every_isobar_but_two_is_included():
    skeleton = archive.load(ID)
    assert len(ISOBARS) == 29 and set(skeleton["pressure"] / 1e5) == set(ISOBARS) - {100, 1000}
    recovered = skeleton.query("line > 175")
    assert (len(recovered), recovered["tolerance"].count()) == (181, 19)
    assert (recovered["phase"] == "liquid").all()
    assert archive.load(ID, all_rows=True).query("status == 'lost'")["value"].isna().all()


def test_of_all_ways_to_place_the_rows_ours_is_the_smoothest():
    """A quadratic in p through each liquid column, with no equation of state or of conductivity."""
    table = archive.records(ID, all_rows=True).query("t <= 250 and p < 1000").pivot(index="p", columns="t")
    columns = table["conductivity"].to_numpy().T

    def squares(absent):
        p = np.array([bar for bar in ISOBARS if bar not in absent])
        return sum(np.polyfit(p[column > 300], column[column > 300], 2, full=True)[1][0] for column in columns)

    assert min(itertools.combinations(ISOBARS, 2), key=squares) == (100, 1000)


@pytest.mark.skipif(not RELEASE.is_dir(), reason="the second printing is not beside the checkout")
def test_the_second_printing_confirms_every_included_value():
    compared = second_printing(RELEASE)
    usable = compared[compared["status"] != "suspect"]
    counts = usable.groupby(["dataset", "kind"])["agrees"].agg(["sum", "size"])
    assert counts.loc[ID, "value"].tolist() == [len(archive.load(ID))] * 2 == [311, 311]
    manual = (Path(__file__).parents[2] / "docs" / "archive.md").read_text(encoding="utf-8")
    for dataset in (ID, "scheffler-1979-saturation"):
        cells = [f"{confirmed} of {size}" for confirmed, size in counts.loc[dataset].loc[["value", "tolerance"]].values]
        assert f"| `{dataset}` | {' | '.join(cells)} |" in manual
    contradicted = compared.query("kind == 'value' and not agrees")
    assert contradicted[["line", "field"]].to_numpy().tolist() == [[172, 7], [174, 20]]


@pytest.mark.parametrize(("reading", "status"), [("610", 0), ("611", 1)])
def test_the_command_fails_on_a_contradicted_value(cli, tmp_path, reading, status):
    (tmp_path / "table_A1_grid.csv").write_text(f"p_MPa,t_C,lambda_mW_mK,tolerance_mW_mK\n0.1,25,{reading},\n")
    assert "table_A2_saturation.csv" in cli("witness", tmp_path).err
    (tmp_path / "table_A2_saturation.csv").write_text("t_C,lambda_liq_mW_mK,tol_liq,lambda_vap_mW_mK,tol_vap\n")
    assert cli("witness", tmp_path).status == status


def test_every_table_of_property_values_is_checked_for_copied_cells():
    checked = archive.checks().query("holds == 'value != above'")["dataset"]
    assert set(archive.catalog().query("kind == 'observations'")["printed_with"]) <= set(checked)
