"""Files that users stored with release 0.2. They must never be regenerated."""

import json
import shutil
from pathlib import Path

import pytest

from rahmentafel import validation

pytestmark = pytest.mark.slow

RELEASED = Path(__file__).parent / "released"
BASELINE = RELEASED / "scores-2-models.json"


def against_the_baseline():
    return validation.validate(
        [f"{RELEASED / 'models_2.py'}:Steam"],
        formulations=[],
        data=[RELEASED / "measurements-1.csv"],
        fluid="water",
        baseline=BASELINE,
    )


@pytest.mark.filterwarnings("ignore::rahmentafel.validation.MeasurementNote")
class TestABaselineWithAGrid:
    def test_every_stored_score_is_read(self):
        stored = json.loads(BASELINE.read_text(encoding="utf-8"))["scores"]
        read = validation.read_scores(BASELINE)
        assert read[list(stored[0])].astype(object).where(read.notna(), None).to_dict("records") == stored

    def test_the_unchanged_model_passes_and_its_grid_is_compared(self):
        verdict = against_the_baseline()
        assert verdict.passed and not verdict.having("changed")
        assert sum(finding.n for finding in verdict.having("same") if finding.on_grid) > 2500

    def test_a_fault_that_only_the_grid_sees_fails(self, monkeypatch):
        monkeypatch.setenv("PLANTED_FAULT", "1.0001")
        worse = against_the_baseline().having("worse")
        assert worse and all(finding.on_grid and "speed_of_sound" in finding.quantity for finding in worse)


def test_a_collection_opens_whole_and_takes_a_new_file(tmp_path):
    folder = shutil.copytree(RELEASED / "collection-1", tmp_path / "stored")
    values = [1.785e6, 4.161e6, 998.21, 992.31, 976.2]
    stored = validation.load_collection(folder / "mine")
    assert stored["value"].tolist() == pytest.approx(values)
    assert stored["operator"].dropna().tolist() == ["A", "B", "B"]

    (folder / "lab" / "water-more.csv").write_text("T [K],p [MPa],rho [kg/m3]\n300,1,996.96\n")
    assert not validation.import_collection([folder / "lab"], folder / "mine").failed
    assert sorted(validation.load_collection(folder / "mine")["value"]) == pytest.approx(sorted([*values, 996.96]))
    assert "# the new cell" in (folder / "mine" / "manifest.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("path", sorted((RELEASED / "answers-0.2").iterdir()), ids=lambda path: path.stem)
def test_answers_to_the_questions_are_judged(path, tmp_path):
    """Each file is named for the formulation, the inputs, the number of states and the seed of its questions."""
    id, _, states, seed = path.stem.split("_")
    assert validation.conform(path, id, states=int(states), seed=int(seed)).passed

    headings, *rows = path.read_text(encoding="utf-8").splitlines()
    question, _, answer = rows[-1].rpartition(",")
    wrong = tmp_path / path.name
    wrong.write_text("\n".join([headings, *rows[:-1], f"{question},{1.05 * float(answer)}"]))
    assert not validation.conform(wrong, id, states=int(states), seed=int(seed)).passed
