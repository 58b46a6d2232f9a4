"""No command writes over a file that it reads, or over a read-only file."""

import os
import shlex
from pathlib import Path

import pytest
import typer

from rahmentafel import validation
from rahmentafel.cli import app

pytestmark = pytest.mark.slow

MODEL = """
from pathlib import Path

GAS_CONSTANT = float(Path("constants.csv").read_text())


def density(pressure, temperature):
    return pressure / (GAS_CONSTANT * temperature)
"""
SCORE = "score water.csv --formulation ifc-1967"
COLLECTION = "score mine --formulation ifc-1967"
CONFORM = "conform ideal.py:density --to ifc-1967 --states 100"
VALIDATE = "validate --formulation ifc-1967"
SKELETON = "skeleton lambda.csv --auxiliary iaps-1977-industrial --temperatures 323.15K --pressures 1bar"
DROP = "drop --pressure 100bar --temperature 800K --end-pressure 50bar --efficiency 0.9"

WRITERS = [
    # The command, the file that it writes, and the files that it reads.
    (f"{SCORE} --residuals out.csv", "out.csv", ["water.csv"]),
    (f"{SCORE} --model ideal.py:density --residuals out.csv", "out.csv", ["ideal.py", "constants.csv"]),
    (f"{SCORE} --plot out.svg", "out.svg", ["water.csv"]),
    (f"{COLLECTION} --residuals out.csv", "out.csv", ["water.csv", "mine/manifest.toml", "mine/observations.parquet"]),
    ("score lab --formulation ifc-1967 --residuals out.csv", "out.csv", ["lab/water-2.csv"]),
    (f"{VALIDATE} --data water.csv --out report", "report/summary.md", ["water.csv"]),
    (f"{VALIDATE} --data mine --out report", "report/residuals.parquet", ["water.csv", "mine/observations.parquet"]),
    (
        f"{CONFORM} --out report",
        "report/junit.xml",
        ["ideal.py", "constants.csv"],
    ),
    ("conform --to ifc-1967 --states 100 --write-states out.csv", "out.csv", []),
    (f"{CONFORM} --write-known out.toml", "out.toml", ["ideal.py", "constants.csv"]),
    (f"{CONFORM} --plot out.svg", "out.svg", ["ideal.py", "constants.csv"]),
    ("conform --write-driver out.c", "out.c", []),
    ("eval ifc-1967 --states water.csv --out out.csv", "out.csv", ["water.csv"]),
    ("diagram ifc-1967 --states water.csv --out out.svg", "out.svg", ["water.csv"]),
    ("eval ifc-1967 --states water.csv --sections flows.csv --out out.csv", "out.csv", ["flows.csv"]),
    ("describe water.csv --out out.toml", "out.toml", ["water.csv"]),
    ("table ifc-1967 --out out.csv", "out.csv", []),
    (f"{DROP} --out out.csv", "out.csv", []),
    (f"{SKELETON} --contributions out.csv", "out.csv", ["lambda.csv"]),
    ("fit water.csv --fluid water --out out.json", "out.json", ["water.csv"]),
    ("export michels-1942-melting --out out.csv", "out.csv", []),
    ("export michels-1942-melting --out data", "data/michels-1942-melting.csv", []),
    ("import lab --out mine", "mine/observations.parquet", []),
]
TESTED_ELSEWHERE = {"site", "build", "download"}


@pytest.fixture
def files(cli):
    Path("lab").mkdir()
    Path("water.csv").write_text("T [K],p [bar],rho [kg/m3]\n500,1,0.4351\n600,1,0.3619\n")
    Path("lab/water-2.csv").write_text("T [K],p [bar],rho [kg/m3]\n700,1,0.3099\n")
    Path("lambda.csv").write_text("series,t_C,p_bar,lambda_mW_m_K\n1170,46.0,1.0,637.0\n1170,55.0,1.0,646.5\n")
    Path("flows.csv").write_text("from,to,flow [t/h]\n2,3,100\n")
    Path("ideal.py").write_text(MODEL)
    Path("constants.csv").write_text("461.5")
    validation.import_collection(["water.csv"], "mine")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file() and path.suffix != ".pyc"}


@pytest.mark.parametrize(
    ("command", "output", "source"), [(command, output, x) for command, output, sources in WRITERS for x in sources]
)
def test_an_output_that_is_an_input_under_another_name_is_refused(cli, files, command, output, source):
    Path(output).parent.mkdir(exist_ok=True)
    os.link(source, output)
    before = contents()
    outcome = cli(*shlex.split(command))
    assert outcome.status == 2 and Path(output).name in outcome.err
    assert contents() == before


@pytest.mark.parametrize(("command", "output"), [writer[:2] for writer in WRITERS])
def test_a_read_only_output_is_refused(cli, files, command, output):
    target = Path(output)
    target.parent.mkdir(exist_ok=True)
    if not target.exists():
        target.write_text("kept")
    target.chmod(0o444)
    before = target.read_bytes()
    outcome = cli(*shlex.split(command))
    assert outcome.status == 2 and target.name in outcome.err
    assert target.read_bytes() == before


@pytest.mark.parametrize("target", ["water.csv", "mine/observations.parquet"])
def test_the_residuals_of_a_collection_replace_none_of_its_files(cli, files, target):
    before = contents()
    assert cli(*COLLECTION.split(), "--residuals", target).status == 2
    assert contents() == before


@pytest.mark.parametrize("command", [VALIDATE, "site", "conform ideal.py:density --to ifc-1967"])
def test_a_folder_that_cannot_be_written_is_refused_before_the_work(cli, files, command, monkeypatch):
    monkeypatch.setattr("rahmentafel.validation.models.base.Candidate.evaluate", None)
    Path("locked").mkdir(mode=0o555)
    outcome = cli(*command.split(), "--out", "locked/new")
    assert outcome.status == 2 and "locked" in outcome.err


def test_every_command_with_an_output_is_tested():
    commands = typer.main.get_command(app).commands
    writing = {name for name, command in commands.items() if any("--out" in x.opts for x in command.params)}
    assert writing - TESTED_ELSEWHERE <= {command.split()[0] for command, _, _ in WRITERS}
