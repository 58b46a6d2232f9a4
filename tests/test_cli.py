import gc
import io
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

pytestmark = pytest.mark.slow

GOOD = "T_K,p_MPa,rho_kg_m3\n300,0.1,996.556\n350,10,978.08\n500,0.1,0.43514\n"
MODEL = """
from rahmentafel import props
def thermal_conductivity(pressure, temperature):
    print("chatter")
    state = props.get("iaps-1977-industrial").state(pressure=pressure, temperature=temperature)
    return {factor} * state.thermal_conductivity
"""


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["show", "scheffler-1979-skelton"], "scheffler-1979-skeleton"),
        (["show", "scheffler-1979-skeleton", "--cell", "9:9"], "Its lines are 168 to 200"),
        (["show", "scheffler-1979-skeleton", "--cell", "x"], "LINE:FIELD"),
        (["export", "scheffler-1979-skeleton", "--format", "doc"], "parquet"),
        (["export", "scheffler-1979-skeleton", "--out", "good.csv/x"], "Cannot write"),
        (["audit", "."], "none of the transcripts"),
        (["eval", "ifc-1968", "--pressure", "1 bar", "--temperature", "300 K"], "not available"),
        (["eval", "ifc-1967", "--pressure", "250", "--temperature", "300 K"], "has no unit"),
        (["eval", "ifc-1967", "--pressure", "2 barg", "--temperature", "300 K"], "gauge"),
        (["eval", "ifc-1967", "--pressure", "1 bar", "--temperature", "5000 K"], "1073.15"),
        (["eval", "ifc-1967", "--pressure", "1 bar"], "Give one of"),
        (["compare", "ifc-1967", "span-wagner-1996"], "describes co2"),
        (["score", "missing.csv", "--fluid", "water"], "no such file"),
        (["score", "good.csv"], "--fluid"),
        (["score", "good.csv", "--fluid", "air"], "Unknown fluid"),
        (["score", "good.csv", "--fluid", "water", "--residuals", "good.csv"], "overwrite"),
        (["validate", "--model", "nowhere:density"], "No module named"),
        (["validate", "--model", "math:pi"], "is not a model"),
        (["validate", "--model", "coolprop:NONSENSE"], "NONSENSE"),
        (["validate", "--baseline", "good.csv"], "not JSON"),
        (["drop", "--pressure", "25 bar", "--temperature", "550 C", "--end-pressure", "30 bar"], "above the starting"),
        (["fit", "good.csv", "--fluid", "water", "--out", "a.json"], "too few"),
        (
            ["skeleton", "good.csv", "--auxiliary", "ifc-1967", "--temperatures", "300 K", "--pressures", "1 bar"],
            "no rating",
        ),
        (["site", "--out", "."], "is not empty"),
    ],
)
def test_bad_input_is_named_and_exits_with_2(cli, arguments, cause):
    Path("good.csv").write_text(GOOD)
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert cause in err
    assert Path("good.csv").read_text() == GOOD


def test_show_marks_damaged_cells_and_tells_a_history(cli):
    table = cli("show", "scheffler-1979-skeleton").out
    assert "50 [c]" in table and "56.1 [x]" in table
    history = cli("show", "scheffler-1979-skeleton", "--cell", "174:9").out
    assert "75 → 50" in history and "0.625 W/(m K) at 523.15 K, 5000000 Pa" in history


@pytest.mark.parametrize(("units", "enthalpy"), [("si", "3337030"), ("technical", "797.03"), ("us", "1434.6")])
def test_eval_prints_the_published_enthalpy_in_each_system(cli, units, enthalpy):
    state = ("--pressure", "250 bar", "--temperature", "1022 °F")
    assert enthalpy in cli("eval", "ifc-1967", *state, "--units", units).out


def test_eval_side_by_side_keeps_the_formulations_that_answer(cli):
    status, out, err = cli(
        "eval", "mayinger-1962", "ifc-1967", "--pressure", "1 at", "--temperature", "20 C", "--format", "json"
    )
    assert status == 0 and "range of mayinger-1962" in err
    assert [row["density"] and round(row["density"]) for row in json.loads(out)] == [None, 998]


def test_score_prints_a_list_of_rows_and_keeps_formulas_out_of_csv(cli):
    Path("=cmd.csv").write_text(GOOD)
    rows = json.loads(cli("score", "=cmd.csv", "--fluid", "water", "--format", "json").out)
    (standard,) = (row for row in rows if row["formulation"] == "iapws-1995")
    assert len(rows) == 15 and standard["n"] == 3 and standard["max_percent"] < 0.01
    table = pd.read_csv(io.StringIO(cli("score", "=cmd.csv", "--fluid", "water", "--format", "csv").out))
    assert set(table["dataset"]) == {"'=cmd"}


def test_a_worse_model_fails_the_baseline_and_does_not_replace_it(cli):
    Path("mine.py").write_text(MODEL.format(factor=1))
    options = ("validate", "--model", "mine.py:thermal_conductivity", "--only-models")
    first = cli(*options, "--out", "before")
    assert first.status == 0 and "chatter" not in first.out
    stored = Path("before/scores.json").read_text()
    assert cli(*options, "--baseline", "before/scores.json", "--out", "same").status == 0
    assert Path("same/scores.json").read_text() == stored

    Path("mine.py").write_text(MODEL.format(factor=1.05))
    status, out, _ = cli(*options, "--baseline", "before/scores.json", "--out", "after")
    assert status == 1 and "mine.py:thermal_conductivity on scheffler-1979-skeleton" in out
    assert ElementTree.parse("after/junit.xml").find("testsuite").get("failures") == "2"
    assert "aad_percent rose" in Path("after/summary.md").read_text()
    assert cli(*options, "--baseline", "before/scores.json", "--out", "before").status == 1
    assert Path("before/scores.json").read_text() == stored


def test_two_files_of_one_name_stay_apart(cli):
    for folder in ("a", "b"):
        Path(folder).mkdir()
        Path(folder, "water.csv").write_text(GOOD)
    assert (
        cli("validate", "--formulation", "ifc-1967", "--data", "a", "--data", "b/water.csv", "--out", "r").status == 0
    )
    assert pd.read_parquet("r/scores.parquet")["dataset"].tolist()[-2:] == ["water", "water-2"]


def test_skeleton_honours_the_suffix_and_keeps_its_input(cli):
    Path("good.csv").write_text(GOOD)
    grid = ("--temperatures", "300 K", "--pressures", "1 bar")
    case = ("skeleton", "good.csv", "--auxiliary", "ifc-1967", *grid, "--rating", "good=1")
    assert cli(*case, "--contributions", "points.parquet").status == 0
    assert pd.read_parquet("points.parquet")["value"].tolist() == [996.556]
    assert "overwrite" in cli(*case, "--contributions", "good.csv").err
    assert Path("good.csv").read_text() == GOOD


@pytest.mark.parametrize(
    "inputs",
    [
        ["--enthalpy", "3337.03 kJ/kg", "--entropy", "{entropy} J/(kg K)"],
        ["--pressure", "249 barg", "--ambient", "1 bar", "--specific-volume", "{specific_volume} m3/kg"],
        ["--density", "{density} kg/m3", "--internal-energy", "{internal_energy} J/kg"],
    ],
)
def test_eval_takes_the_other_pairs(cli, inputs):
    known = cli("eval", "ifc-1967", "--pressure", "250 bar", "--temperature", "550 C", "--format", "json")
    (state,) = json.loads(known.out)
    assert (
        cli("eval", "ifc-1967", *(word.format(**state) for word in inputs), "--units", "us", "--out", "a.csv").status
        == 0
    )
    found = pd.read_csv("a.csv").iloc[0]
    assert found["temperature [degF]"] == pytest.approx(1022, abs=0.01) and found["temperature_scale"] == "IPTS-48"


def test_eval_states_its_scale_and_zero_and_offers_the_others(cli):
    boiling = ("eval", "meyer-pittroff-1973", "span-wagner-1996", "--temperature", "0 C", "--quality", "0")
    own = cli(*boiling, "--units", "us", "--format", "json")
    assert "not converted" in own.err and "not aligned" in own.err and "in SI" in own.err
    assert [round(row["enthalpy"], -4) for row in json.loads(own.out)] == [500e3, 200e3]
    aligned = cli(*boiling, "--zero", "iir", "--temperature-scale", "ITS-90", "--format", "json")
    assert "converted to IPTS-68" in aligned.err
    assert [row["enthalpy"] for row in json.loads(aligned.out)] == pytest.approx([200e3, 200e3], abs=1)


@pytest.mark.parametrize("scale", ["own", "ITS-90"])
def test_eval_and_compare_agree_on_the_same_scale(cli, scale):
    pair = ("ifc-1967", "iapws-if97", "--temperature-scale", scale, "--quantity", "enthalpy", "--format", "csv")
    compared = cli("compare", *pair)
    grid = pd.read_csv(io.StringIO(compared.out))
    worst = grid.loc[grid["deviation"].abs().idxmax()]
    evaluated = cli("eval", *pair, "--pressure", f"{worst.pressure} Pa", "--temperature", f"{worst.temperature} K")
    old, new = pd.read_csv(io.StringIO(evaluated.out))["enthalpy"]
    assert old - new == pytest.approx(worst["deviation"])
    assert evaluated.err.splitlines()[0] in compared.out + compared.err


def test_only_a_process_of_our_own_has_its_garbage_collection_changed(cli):
    before = gc.get_threshold()
    assert cli("--version").status == 0 and gc.get_threshold() == before
    script = (
        "import atexit, gc; from rahmentafel.cli import main; atexit.register(lambda: print(gc.get_freeze_count()))"
    )
    ended = subprocess.run([sys.executable, "-c", f"{script}; main()", "--version"], capture_output=True, text=True)
    assert int(ended.stdout.split()[-1]) > 10_000
