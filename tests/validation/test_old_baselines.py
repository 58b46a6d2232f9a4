"""Baselines that releases wrote. Neither they nor the models behind them may ever be regenerated."""

import json
from pathlib import Path

import pytest

from rahmentafel import validation
from rahmentafel.validation.regression.findings import Movement

pytestmark = pytest.mark.slow

RELEASED = Path(__file__).parents[1] / "released"
BASELINE = RELEASED / "scores-1-models.json"
COMMAND = (
    *("validate", "--fluid", "water", "--data", RELEASED / "measurements-1.csv"),
    *(word for id in ("ifc-1967", "keenan-1969", "iapws-1995") for word in ("--formulation", id)),
    *(word for name in ("Steam", "density") for word in ("--model", f"{RELEASED / 'models_1.py'}:{name}")),
)


def test_unchanged_models_pass_and_a_new_baseline_is_asked_for(cli):
    status, out, _ = cli(*COMMAND, "--baseline", BASELINE, "--out", "fresh")
    assert status == 0 and "Worse:" not in out and "Changed:" not in out and "new baseline" in out
    for reason in ("data has been corrected", "scale of keenan-1969", "IPTS-48 above 630", "its own range", "this id"):
        assert reason in out
    status, out, _ = cli(*COMMAND, "--baseline", "fresh/scores.json", "--strict")
    assert status == 0 and "new baseline" not in out


def test_a_regression_is_caught_on_the_pairs_that_did_not_change(cli, monkeypatch):
    monkeypatch.setenv("PLANTED_FAULT", "1.001")
    status, out, _ = cli(*COMMAND, "--baseline", BASELINE)
    worse = [line for line in out.splitlines() if line.startswith("Worse:")]
    assert status == 1 and worse and all("Steam on" in line and "(cp)" in line for line in worse)


@pytest.mark.parametrize(
    ("dataset", "caught"), [("kazavchinskii-1958-sigma-subcritical", 1), ("kazavchinskii-1958-sigma-supercritical", 0)]
)
def test_a_built_in_formulation_is_held_only_where_its_data_stands(result, dataset, caught):
    earlier = validation.read_scores(BASELINE).query("formulation == 'ifc-1967' and dataset == @dataset")
    assert validation.regressions(result.scores, earlier) == []
    assert len(validation.regressions(result.scores, earlier.assign(aad_percent=0.01))) == caught


def test_every_stored_figure_is_read():
    stored = json.loads(BASELINE.read_text(encoding="utf-8"))["scores"]
    read = validation.read_scores(BASELINE)
    assert read[list(stored[0])].astype(object).where(read.notna(), None).to_dict("records") == stored


@pytest.mark.filterwarnings("ignore::rahmentafel.validation.MeasurementNote")
@pytest.mark.parametrize(("fault", "worse"), [("1", set()), ("1.02", {"enthalpy(temperature, quality)"})])
def test_a_baseline_of_version_3(fault, worse, monkeypatch):
    monkeypatch.setenv("PLANTED_FAULT", fault)
    model, data = f"{RELEASED / 'models_3.py'}:Steam", RELEASED / "measurements-1.csv"
    verdict = validation.validate(
        model, data, formulations=[], fluid="water", baseline=RELEASED / "scores-3-models.json"
    )
    assert {finding.quantity for finding in verdict.having("worse", "changed")} == worse
    assert all(Movement.NO_LONGER_MEETS in finding.kinds for finding in verdict.having("worse"))
    assert sum(finding.n for finding in verdict.findings if finding.on_grid) > 4000
