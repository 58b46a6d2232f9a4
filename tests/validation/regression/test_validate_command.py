"""What ``validate`` prints and writes for the user's data and for published data."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from rahmentafel import validation
from rahmentafel.validation.reports.summary_tables import matrices, model_tables

pytestmark = pytest.mark.slow

MODEL = "def density(p, T):\n    return p / (461.5 * T)\n"


def test_the_users_data_comes_first(cli):
    Path("run.csv").write_text("T [K],p [MPa],rho [kg/m3]\n600,0.1,0.3618\n700,0.1,0.3098\n")
    Path("mine.py").write_text(MODEL)
    command = ("validate", "--data", "run.csv", "--fluid", "water")
    assert cli(*command, "--formulation", "ifc-1967", "--formulation", "haar-1984").out.split()[:2] == ["Your", "data"]
    assert cli(*command, "--formulation", "ifc-1967", "--details").out.split()[:2] == ["run:", "density"]
    assert cli(*command, "--model", "mine.py", "--only-models").out.split()[:4] == ["mine.py", "on", "your", "data"]


def test_options_for_reading_need_data(cli):
    assert cli("validate", "--spec", "run.toml").status == 2


def ideal(factor):
    def density(p, T):
        return factor * p / (461.5 * T)

    return density


@pytest.fixture(scope="module")
def data():
    """A thousand published datasets in one group, one in another, and one of the user's."""
    names = [*(f"article-{number}" for number in range(1000)), "table", "own"]
    groups = [*["Many articles"] * 1000, "One table", None]
    states = {"fluid": "water", "quantity": "density", "pressure": 1e5, "temperature": 600.0, "value": 0.3618}
    sources = [group and "kennedy-1954" for group in groups]
    return pd.DataFrame(states | {"dataset": names, "published_group": groups, "published_source": sources})


@pytest.fixture(scope="module")
def accepted(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("accepted")
    verdict = validation.validate([ideal(1)], [data], formulations=["ifc-1967"])
    validation.write_reports(verdict, folder)
    return verdict, folder


def test_published_data_is_pooled_and_kept_apart(accepted):
    verdict, folder = accepted
    own, published, archived = model_tables(verdict, "density")[0].values()
    assert own["Dataset"].tolist() == ["own"] and "own" not in archived["Dataset"].tolist()
    assert published["n"].tolist() == ["1000", "1"]
    assert published["Standard"].tolist() == 2 * own["Standard"].tolist() != ["–", "–"]
    counts = [re.search(r"\((\d+)\)", table.iloc[0, 1])[1] for table in matrices(verdict.result).values()]
    assert counts[:3] == ["1", "1000", "1"] and len(counts) == 4
    assert "article-7" not in (folder / "summary.md").read_text(encoding="utf-8")
    assert len(ElementTree.parse(folder / "junit.xml").findall(".//testcase[@name='article-7 density']")) == 2


def test_a_pooled_row_has_the_worst_status_of_its_datasets(accepted, data):
    verdict = validation.validate(
        [ideal(0.99)], [data], formulations=["ifc-1967"], baseline=accepted[1] / "scores.json"
    )
    _, published, _ = model_tables(verdict, "density", details=False)[0].values()
    assert published["Baseline"].tolist() == ["worse", "worse"]


def test_the_other_standards_saturation_line_does_not_swamp_the_table():
    def cv(p, T):
        return PropsSI("O", "P", p, "T", T, "IF97::Water")

    (table,) = model_tables(validation.validate([cv], formulations=[]), "cv")[0].values()
    assert float(table.set_index("Dataset").loc["grid: liquid", "Max"]) < 10  # the vapour has half the liquid's cv


def test_a_spec_says_how_to_read_the_data(cli):
    Path("run.csv").write_text("T [K],p [MPa],y\n600,0.1,0.3618\n700,0.1,0.3098\n")
    assert (
        cli("describe", "run.csv", "--fluid", "water", "--column", "y=density [kg/m3]", "--out", "run.toml").status == 0
    )
    status, _, err = cli(
        "validate", "--data", "run.csv", "--spec", "run.toml", "--formulation", "ifc-1967", "--out", "report"
    )
    assert status == 0, err
    (score,) = validation.read_scores("report/scores.json").query("dataset == 'run'").itertuples()
    assert (score.quantity, score.n) == ("density", 2) and score.aad_percent < 0.2
