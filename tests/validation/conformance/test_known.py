"""Known deviations and declared lacks, in the command, in `conform` and in the pytest helper."""

import json
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest

from rahmentafel import props, validation
from rahmentafel.schemas import InputError
from rahmentafel.validation.conformance.remarks import Topic

pytestmark = pytest.mark.slow

IF97 = props.get("iapws-if97")
FEW = ("--to", "iapws-if97", "--states", 100)
STORED = Path(__file__).parents[2] / "released" / "known-1.toml"


def exact(quantity, **inputs):
    return np.array(getattr(IF97.state(**{name: np.atleast_1d(x) for name, x in inputs.items()}), quantity))


def steam(error=1e-3, below=400.0, noise=0.0):
    """Its cold water is too dense, it refuses hot steam, and it has no region 3."""

    def density(pressure, temperature):
        values = exact("density", pressure=pressure, temperature=temperature) * (1 + error * (temperature < below))
        values *= 1 + noise * np.sin(1e3 * temperature)
        return np.where(temperature > 2000, np.nan, values)

    return SimpleNamespace(id="steam", density=density)


def conform(model, **options):
    return validation.conform(model, IF97, states=100, single_calls=False, **options)


@pytest.fixture
def known(tmp_path):
    assert conform(steam(), write_known=tmp_path / "known.toml").passed
    return tmp_path / "known.toml"


def test_what_was_recorded_passes_and_is_counted(known):
    before, after = conform(steam()), conform(steam(noise=2e-10), known=known)
    assert after.passed and after.n_known == len(before.findings) and not after.about(Topic.NO_LONGER_OCCURS)
    assert after.checks["n_known"].sum() == sum(finding.n for finding in before.findings)
    assert f"conforms, except for {after.n_known} known deviations" in after.verdict
    assert validation.assert_conforms(steam(), IF97, states=100, known=known).passed


@pytest.mark.parametrize("worse", [steam(error=1.02e-3), steam(below=450), steam(noise=3e-8)])
def test_a_larger_error_or_a_new_state_fails(known, worse):
    assert not conform(worse, known=known).passed
    with pytest.raises(AssertionError):
        validation.assert_conforms(worse, IF97, states=100, known=known)


def test_an_entry_that_no_longer_occurs_is_reported_and_then_dropped(known):
    known.write_text(known.read_text("utf-8").replace('reason = ""', 'reason = "as designed"'), "utf-8")
    fixed = conform(steam(error=0), known=known)
    assert fixed.passed and fixed.about(Topic.NO_LONGER_OCCURS)
    again = conform(steam(error=0), write_known=known)
    assert [(item.entry.kind.label, item.entry.reason) for item in again.known] == [("no answer", "as designed")]


def test_a_function_that_is_gone_fails(known):
    other = SimpleNamespace(cp=lambda p, T: exact("cp", pressure=p, temperature=T))
    assert {(x.quantity, x.kind) for x in conform(other, known=known).findings} == {("density", "no answer")}
    assert conform(other, known=known, quantities="cp").passed


def test_entries_for_other_states_are_refused(known):
    with pytest.raises(InputError, match="seed=0"):
        conform(steam(), known=known, seed=1)


def test_the_stored_file_of_format_1_still_excuses_its_states():
    assert conform(steam(), known=STORED).passed and not conform(steam(below=450), known=STORED).passed


@pytest.mark.parametrize(
    ("lack", "passes"),
    [
        ("region = 5", True), ("temperature = [2000, inf]", True), ('function = "density"\nregion = [2, 5]', True),
        ("region = 2", False), ('function = "cp"\nregion = 5', False), ("region = 5\npressure = [0, 1e6]", False),
    ],
)  # fmt: skip
def test_a_declared_lack(tmp_path, lack, passes):
    (tmp_path / "known.toml").write_text(f"[[lacks]]\n{lack}\n")
    result = conform(steam(error=0), known=tmp_path / "known.toml")
    assert result.passed == passes and result.restricted == bool(result.n_known) != bool(
        result.about(Topic.UNUSED_LACK)
    )


def test_the_headings_of_the_table_can_be_chosen_and_left_out(tmp_path):
    model = SimpleNamespace(
        enthalpy=lambda T, x: exact("enthalpy", temperature=T, quality=x) + 1e3 * x * (1 - x),
        vapour_pressure=lambda T: exact("pressure", temperature=T, quality=0 * T),
    )
    assert conform(model, regions="saturated").passed and not conform(model, regions="two-phase").passed
    (tmp_path / "known.toml").write_text('[[lacks]]\nregion = ["wet steam", 3]\n')
    result = conform(model, known=tmp_path / "known.toml")
    whole_line = conform(model, quantities="vapour_pressure").checks["n"].sum()
    assert result.passed and result.checks.query("quantity == 'vapour_pressure'")["n"].sum() == whole_line


def answer(name, given, **changes):
    table = validation.write_states(name, IF97, given=given, states=100)
    for quantity, change in changes.items():
        table[quantity] = change(exact(quantity, **{key: table[key].to_numpy() for key in table.columns[1:3]}))
    table.to_csv(name, index=False)
    return table


def test_the_command_with_several_files_of_bad_answers(cli):
    def spoilt(values):
        return np.select([np.arange(values.size) % 9 == k for k in range(4)], [np.nan, np.inf, -1, 1e308], values)

    table = answer("pt.csv", "pt", density=spoilt, isothermal_throttling=spoilt, cp=lambda x: x)
    table[:-20].to_csv("pt.csv", index=False)
    answer("ph.csv", "ph", temperature=lambda x: x + 1)
    assert cli("conform", "pt.csv", "ph.csv", *FEW, "--out", "red").status == 1
    assert cli("conform", "pt.csv", "ph.csv", *FEW, "--write-known", "known.toml").status == 0
    assert cli("conform", "pt.csv", "ph.csv", *FEW, "--known", "known.toml", "--out", "green").status == 0
    suite = ElementTree.parse("green/junit.xml").find("testsuite")
    skipped = [case for case in suite if case.find("skipped") is not None and case.get("name").startswith("density(")]
    assert suite.get("failures") == suite.get("errors") == "0" and len(skipped) >= 5
    assert json.loads(Path("green/conformance.json").read_text("utf-8"))["n_known"] > 10

    text = Path("known.toml").read_text("utf-8")
    assert cli("conform", "ph.csv", *FEW, "--write-known", "known.toml").status == 0
    assert Path("known.toml").read_text("utf-8") == text
    assert cli("conform", "ph.csv", *FEW, "--known", "known.toml").status == 0

    table[:-20].assign(cp=np.nan).to_csv("pt.csv", index=False)
    assert cli("conform", "pt.csv", *FEW, "--known", "known.toml").status == 1


def test_an_empty_column_and_an_empty_file_are_named_in_the_verdict(cli):
    answer("pt.csv", "pt", density=lambda x: x)[["state", "pressure", "temperature", "density", "cp"]].to_csv(
        "pt.csv", index=False
    )
    Path("none.csv").write_text("")
    result = validation.conform(["none.csv", "pt.csv"], states=100)
    assert result.passed and [remark.names for remark in result.about(Topic.EMPTY)] == [
        ("cp of (pressure, temperature)",),
        ("none.csv",),
    ]
    assert "cp of (pressure, temperature), none.csv" in result.verdict


def test_another_file_is_never_replaced(cli):
    Path("pyproject.toml").write_text('[project]\nname = "steam"\n')
    assert cli("conform", "library:chemicals", *FEW, "--write-known", "pyproject.toml").status == 2
    assert Path("pyproject.toml").read_text() == '[project]\nname = "steam"\n'


def test_an_optional_value_that_was_once_given_is_demanded(tmp_path):
    """IF97 has no T(p, h) in region 5."""

    def solver(hottest):
        def temperature(pressure, enthalpy):
            found = exact("temperature", pressure=pressure, enthalpy=enthalpy)
            return np.where(found > hottest, np.nan, found)

        return SimpleNamespace(id="solver", temperature=temperature)

    known = tmp_path / "known.toml"
    assert conform(solver(np.inf), write_known=known).passed and conform(solver(np.inf), known=known).passed
    with pytest.raises(InputError, match="seed=0"):
        conform(solver(1100), known=known, seed=1)
    lost = conform(solver(1100), known=known)
    assert not lost.passed and {(x.region, x.is_fault) for x in lost.findings} == {("region 5", False)}
    assert conform(solver(1100), write_known=known).passed and conform(solver(1100), known=known).passed
