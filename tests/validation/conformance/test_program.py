"""Programs that read the questions and print the answers, and the drivers that we ship."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from rahmentafel import validation
from rahmentafel.schemas import InputError
from rahmentafel.validation.conformance import program
from rahmentafel.validation.conformance.remarks import Topic
from rahmentafel.validation.models.reasons import Why

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name == "nt" or not shutil.which("awk"), reason="these programs need a POSIX shell"),
]

HEADING = 'NR == 1 { print "state,pressure,temperature,region"; next }'
ANSWER = '{ print $1 "," $2 "," $3 ",5" }'
"""In region 5, which is all that these tests choose, this is right."""


def awk(*rules):
    return f"awk -F, '{' '.join([HEADING, *rules, ANSWER])}'"


def conform(command, **options):
    return validation.conform(run=command, to="iapws-if97", **{"states": 100, "regions": 5} | options)


@pytest.fixture(scope="module")
def hottest():
    """How many states lie above 2200 K."""
    return int(conform(awk("$3 > 2200 { next }")).checks["n_no_answer"].sum())


def test_stray_lines_are_shown_and_passed_over():
    result = conform("echo Licensed to us; " + awk('NR % 9 == 0 { print $1 " 12 iterations failed"; print "warning" }'))
    (remark,) = result.about(Topic.STRAY_LINES)
    assert result.passed and "Licensed to us" in remark.text and remark.n > 3


def test_a_row_that_is_left_out_is_missing_and_no_crash(hottest):
    assert hottest > 2 and {x.why for x in conform(awk("$3 > 2200 { next }")).findings} == {Why.MISSING_ROW}


@pytest.mark.parametrize(
    "ending", ["exit 0", "exit 3", 'system("kill -9 $PPID")', 'printf "%s,%s,%s,3", $1, $2, $3; exit 1']
)
def test_each_state_that_ends_the_program_is_found_and_the_run_goes_on(tmp_path, hottest, ending):
    command = awk(f"$3 > 2200 {{ {ending} }}")
    result = conform(command)
    assert {finding.why for finding in result.findings} == {Why.CRASHED}
    assert len(result.points) == hottest and (result.points["temperature"] > 2200).all()
    if ending == "exit 3":
        assert (
            subprocess.run(result.findings[0].reproduce, shell=True, capture_output=True, check=False).returncode == 3
        )
        assert conform(command, write_known=tmp_path / "known.toml").passed
        assert conform(command, known=tmp_path / "known.toml").passed


def test_a_program_that_ends_at_every_state_fails(monkeypatch):
    monkeypatch.setattr(program, "MOST_SILENT_RUNS", 12)
    result = conform(awk("{ exit 0 }"))
    assert {finding.why for finding in result.findings} == {Why.CRASHED} and result.about(Topic.NOT_CALLED)


def test_a_state_that_the_code_lacks_is_not_sent(tmp_path):
    (tmp_path / "known.toml").write_text("[[lacks]]\ntemperature = [2200, inf]\n")
    command = awk(f'$3 > 2200 {{ system("touch {tmp_path}/sent") }}')
    assert conform(command, known=tmp_path / "known.toml").passed and not (tmp_path / "sent").exists()


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True, check=False).stdout
    return bool(state.strip()) and not state.strip().startswith("Z")


@pytest.mark.skipif(not shutil.which("ps"), reason="ps is not installed")
@pytest.mark.parametrize(("ending", "status"), [("wait", None), ("exit 0", 0)])
def test_no_process_is_left_behind(ending, status):
    output = program.run_once(f"sleep 60 & echo $!; {ending}", "", time_limit=1 if status is None else None)
    deadline = time.monotonic() + 20
    while is_running(output.lines[0]) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert output.status == status and not is_running(output.lines[0])


def test_after_a_few_hangs_the_other_states_are_not_tested(monkeypatch):
    def run_once(command, questions, time_limit):
        rows = questions.splitlines()[1:]
        answered = rows[: next((place for place, row in enumerate(rows) if row.endswith("hangs")), len(rows))]
        return program.Output(["state,pressure,temperature", *answered], "", 0 if answered == rows else None)

    monkeypatch.setattr(program, "run_once", run_once)
    dialogue = program.Dialogue("", "", {n: f"{n},1,{'hangs' if n % 2 else 2}" for n in range(9)})
    dialogue.hold()
    kinds = {number: reason.kind for number, reason in dialogue.failures.items()}
    assert kinds == dict.fromkeys((1, 3, 5), Why.HUNG) | dict.fromkeys((6, 7, 8), Why.NOT_CALLED)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("./absent", "exit status 127"),
        ("echo no licence >&2; exit 4", "no licence"),
        ("echo hello", "hello"),
        (awk("{ $2 /= 1e6 }"), "must repeat"),
    ],
)
def test_a_program_that_answers_nothing_is_bad_input(command, message):
    with pytest.raises(InputError, match=message):
        conform(command)


@pytest.mark.parametrize(
    "arguments", [("--run", "true"), ("m.py", "--run", "true", "--to", "iapws-if97"), ("--write-driver", "d.rs")]
)
def test_bad_options(cli, arguments):
    assert cli("conform", *arguments).status == 2


IDEAL = {
    "c": ("gcc", "steam.c", "gcc driver.c steam.c -o driver", "./driver", """
double density_pt(double p, double T) { return p / (461.5 * T); }
double enthalpy_pt(double p, double T) { return 2000 * T; }
double temperature_ph(double p, double h) { return h / 2000; }
"""),
    "f90": ("gfortran", "steam.f90", "gfortran steam.f90 driver.f90 -o driver", "./driver", """
module steam
implicit double precision (a-z)
contains
function density_pt(p, T); print *, 'a warning'; density_pt = p / (461.5d0 * T); end function
function enthalpy_pt(p, T); enthalpy_pt = 2000 * T; end function
function temperature_ph(p, h); temperature_ph = h / 2000; end function
end module
"""),
    "js": ("node", "steam.js", "true", "node driver.js", """
exports.density_pt = (p, T) => p / (461.5 * T);
exports.enthalpy_pt = (p, T) => 2000 * T;
exports.temperature_ph = (p, h) => h / 2000;
"""),
}  # fmt: skip


@pytest.mark.parametrize("language", IDEAL)
def test_a_driver_carries_every_digit_both_ways(cli, language):
    compiler, name, build, command, source = IDEAL[language]
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    Path(name).write_text(source)
    assert cli("conform", "--write-driver", f"driver.{language}").status == 0
    assert cli("conform", "--write-driver", f"driver.{language}").status == 2
    subprocess.run(build, shell=True, check=True)
    result = conform(command, given=["pt", "ph", "hs"], regions=2)
    formulas = {
        "density": lambda p, T: p / (461.5 * T),
        "enthalpy": lambda p, T: 2000 * T,
        "temperature": lambda p, h: h / 2000,
    }
    assert {finding.quantity for finding in result.findings} == set(formulas) and result.checks[
        "n_no_answer"
    ].sum() == 0
    for finding in result.findings:
        assert finding.actual == pytest.approx(formulas[finding.quantity](*finding.inputs.values()), rel=1e-15)
    assert len(result.about(Topic.EMPTY)) == 1


def test_the_command_runs_a_program_and_draws_its_failures(cli):
    options = ("--run", awk(), "--to", "iapws-if97", "--states", 100)
    assert cli("conform", *options, "--region", 5).status == 0
    assert cli("conform", *options, "--plot", "map.svg").status == 1 and "<svg" in Path("map.svg").read_text("utf-8")
