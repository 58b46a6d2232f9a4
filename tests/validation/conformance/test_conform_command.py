"""The command, its reports, and files of answers."""

import json
import shlex
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

from rahmentafel import validation
from rahmentafel.schemas import InputError

pytestmark = pytest.mark.slow

CHEMICALS = validation.load_model("library:chemicals-if97")
FEW = ("--to", "iapws-if97", "--states", 400)


def test_a_pass_exits_with_0_and_says_what_it_covers(cli):
    outcome = cli("conform", "--model", "library:chemicals", *FEW)
    assert outcome.status == 0
    assert "library:chemicals-if97 conforms to iapws-if97. Of " in outcome.out and "Not tested:" in outcome.out


def test_a_failure_writes_reports_and_a_line_that_reproduces_it(cli, capsys):
    Path("steam.py").write_text(
        "id = '<b>steam</b>'\ndef density(p, T):\n    return p / (461.5 * T)\ndef cp(p, T): 1 / 0\n"
    )
    assert cli("conform", "steam.py", *FEW, "--out", "report").status == 1
    report = json.loads(Path("report/conformance.json").read_text("utf-8"))
    worst = report["findings"][0]
    exec(shlex.split(worst["reproduce"])[2])
    assert float(capsys.readouterr().out) == worst["actual"]
    suite = ElementTree.parse("report/junit.xml").find("testsuite")
    assert int(suite.get("failures")) == 6 and "ZeroDivisionError" in suite.find("testcase/error").text
    summary = Path("report/summary.md").read_text("utf-8")
    assert "<b>" not in summary and summary.rindex("## ") == summary.index("## Not tested")


def test_without_a_formulation_it_identifies(cli):
    outcome = cli("conform", "library:pytough", "--out", "report")
    assert outcome.status == 0 and "follows ifc-1967 on IPTS-48" in outcome.out and "no verdict" in outcome.out
    assert json.loads(Path("report/conformance.json").read_text("utf-8"))["formulation"] == "ifc-1967"


def test_a_record_that_always_raises_is_a_failed_check(cli):
    Path("steam.py").write_text("def state(p, T):\n    raise OSError('no library')\n")
    for options in (FEW, ()):
        outcome = cli("conform", "steam.py", *options, "--out", "report")
        assert outcome.status == 1 and "no library" in outcome.out
        assert "no library" in Path("report/junit.xml").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "Give a model"),
        (("library:xsteam",), "Did you mean pyxsteam"),
        (("absent.csv",), "absent.csv"),
        (("library:iapws", "--to", "iapws-if79"), "Did you mean iapws-if97"),
        (("library:iapws", "--out", "report.json"), "takes a folder"),
        (("--write-states", "states.json"), "Use one of"),
        (("--write-states", "states.csv", "--given", "pv"), "Choose from"),
        (("--write-states", "states.csv", "--to", "mayinger-1962", "--given", "tx"), "no questions"),
    ],
)
def test_bad_input(cli, arguments, message):
    outcome = cli("conform", *arguments)
    assert outcome.status == 2 and message in outcome.err


@pytest.fixture
def answers(cli):
    assert cli("conform", *FEW, "--write-states", "states.csv").status == 0
    table = pd.read_csv("states.csv")
    return table.assign(density=list(map(CHEMICALS.density, table["pressure"], table["temperature"])))


class TestAnswers:
    def test_they_are_judged_against_what_they_were_written_for(self, cli, answers):
        answers.sample(frac=1, random_state=0).to_csv("answers.csv", index=False)
        outcome = cli("conform", "answers.csv", "--states", 400)
        assert outcome.status == 0 and "answers.csv conforms to iapws-if97" in outcome.out

    def test_a_german_excel_with_units(self, cli, answers):
        table = answers.assign(density=answers["density"] / 1e3).rename(columns={"density": "Density [g/cm3]"})
        table.assign(Notiz="x").to_csv("answers.csv", index=False, sep=";", decimal=",", encoding="utf-8-sig")
        outcome = cli("conform", "answers.csv", *FEW)
        assert outcome.status == 0 and "'Notiz'" in outcome.out.partition("Not tested")[2]

    def test_fortran_output_with_short_inputs(self, cli, answers):
        lines = [
            f"{x.state:6d} {x.pressure:14.5E} {x.temperature:14.5E} {x.density:24.15E}" for x in answers.itertuples()
        ]
        Path("answers.txt").write_text("state pressure temperature density\n" + "\n".join(lines).replace("E", "D"))
        assert cli("conform", "answers.txt", *FEW).status == 0

    def test_gaps_are_findings_with_their_line(self, cli, answers):
        table = answers.astype({"density": object}).drop(index=answers.index[-1])
        table.loc[100, "density"] = "#VALUE!"
        table.to_csv("answers.csv", index=False)
        result = validation.conform("answers.csv", "iapws-if97", states=400)
        assert result.checks["n_no_answer"].sum() == 2
        assert "the cell holds '#VALUE!'" in str(result.findings) and "answers.csv, line 102," in str(result.findings)

    def test_a_workbook(self, cli):
        assert cli("conform", *FEW, "--write-states", "line.xlsx", "--given", "p").status == 0
        book = openpyxl.load_workbook("line.xlsx")
        rows = list(book["data"].iter_rows(min_row=2, max_col=3))
        for _, pressure, answer in rows:
            answer.value = f"=TSAT({pressure.coordinate})"
        book.save("line.xlsx")
        assert "no stored results" in cli("conform", "line.xlsx", *FEW).err
        for _, pressure, answer in rows:
            answer.value = CHEMICALS.saturation_temperature(pressure.value)
        book.save("line.xlsx")
        assert cli("conform", "line.xlsx", "--states", 400).status == 0

    def test_several_files(self, cli, answers):
        answers.to_csv("answers.csv", index=False)
        backward = validation.write_states("ph.csv", "iapws-if97", given="pressure, enthalpy", states=400)
        solve = validation.load_model("library:seuif97").temperature_ph
        backward["temperature"] = list(map(solve, backward["pressure"], backward["enthalpy"]))
        backward.to_csv("ph.csv", index=False)
        result = validation.conform(["answers.csv", "ph.csv"], states=400)
        assert result.passed and result.checks["function"].nunique() == 2

    def test_questions_for_no_formulation_identify(self, cli):
        table = validation.write_states("states.csv")
        table["density"] = list(map(CHEMICALS.density, table["pressure"], table["temperature"]))
        table.to_csv("states.csv", index=False)
        assert "follows iapws-if97" in cli("conform", "states.csv").out

    def test_they_are_never_overwritten(self, cli, answers):
        assert cli("conform", *FEW, "--write-states", "states.csv").status == 0
        answers.to_csv("states.csv", index=False)
        assert "may hold answers" in cli("conform", *FEW, "--write-states", "states.csv").err

    @pytest.mark.parametrize(
        ("spoil", "message"),
        [
            (lambda table: table.assign(density=None), "no answer yet"),
            (lambda table: table.drop(columns="state"), "must keep the headings"),
            (lambda table: table.assign(pressure=table["pressure"] / 1e5), "not the inputs of state"),
            (lambda table: table.assign(temperature="hot"), "stray lines"),
            (lambda table: pd.concat([table, table[:1]]), "more than once"),
            (lambda table: table.assign(Density=1.0), "two columns for density"),
        ],
    )
    def test_a_spoilt_file_is_refused(self, answers, spoil, message):
        spoil(answers).to_csv("answers.csv", index=False)
        with pytest.raises(InputError, match=message):
            validation.conform("answers.csv", "iapws-if97", states=400)

    def test_another_formulation_is_refused(self, cli, answers):
        answers.to_csv("answers.csv", index=False)
        assert "written for iapws-if97" in cli("conform", "answers.csv", "--to", "ifc-1967", "--states", 400).err
