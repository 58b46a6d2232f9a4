"""`describe` guesses a spec, and reading with that spec guesses nothing."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rahmentafel.cli import main
from rahmentafel.schemas import InputError
from rahmentafel.validation import measurements
from rahmentafel.validation.measurements import Doubt, OpenQuestionError, Options, Role, describe, read_spec
from rahmentafel.validation.measurements.guessing import table as guessing
from rahmentafel.validation.measurements.layouts import LAYOUTS, TableLayout
from rahmentafel.validation.measurements.omissions import Omission
from rahmentafel.validation.measurements.spec_file import parse_spec, spec_text
from rahmentafel.validation.measurements.state_rules import decision_table

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[3]
RUN = "Run 4\nseries;t;p;rho;u(rho) (k=2) [%]\nA;20,0;1,013;998,21;0,01\nB;300,0;10,0;3,876;0,1\n"
FILES = {
    "uncertainties": "t [°C],u(T)/mK,p [barg],10^3 v [m3/kg],U (95 %) [%]\n20,10,9,1.00138,0.01\n",
    "two header rows": ",Liquid,Vapour\nt [°C],h [kJ/kg],h [kJ/kg]\n100,419.17,2675.6\n",
    "grid": "Density [kg/m3]\nt [°C] \\ p [MPa],0.1,1\n20,998.21,998.62\n",
    "sections": "t [°C]  rho [kg/m3]\np = 1 bar\n20  998.21\np = 1 MPa\n20  998.62\n",
    "side by side": "t [°C],p [bar],rho [kg/m3],t [°C],p [bar],rho [kg/m3]\n20,1,998.21,20,10,998.62\n",
    "property column": "t [°C],p [bar],property,value,unit\n300,10,rho,3.876,kg/m3\n300,10,h,3051.6,kJ/kg\n",
    "units in a column": "t [°C],p,unit,rho [kg/m3]\n20,1,bar,998.21\n20,1,MPa,998.62\n",
    "density as coordinate": "T [K],rho [kg/m3],w [m/s]\n500,0.435,548.3\n",
    "substances": "sample,t [°C],p [bar],rho [kg/m3]\nwater,20,1,998.21\nethanol,20,1,789.4\n",
    "json": '{"T [K]": [300], "p [MPa]": [5], "rho [kg/m3]": [998.745]}',
}


def stored(content, **options):
    return spec_text(describe(content.encode(), "water", **options))


@pytest.mark.parametrize("name", FILES)
def test_a_stored_spec_reads_the_same_and_guesses_nothing(read, monkeypatch, name):
    options = {"ambient": "1 bar"} if "barg" in FILES[name] else {}
    guessed, spec = read(FILES[name], **options), parse_spec(stored(FILES[name], **options))
    for guess in ("guess_header", "first_reading", "guess_roles", "guess_fluid", "decimal_mark"):
        monkeypatch.delattr(guessing, guess)
    monkeypatch.setattr(guessing, "LAYOUTS", [])
    pd.testing.assert_frame_equal(read(FILES[name], fluid=None, spec=spec), guessed)


def test_describe_says_how_a_file_is_read():
    spec = describe(f"{RUN}Mean;160;5,51;501,04;\n".encode(), "water", columns={"t": "°C", "p": "bar", "rho": "kg/m3"})
    assert (spec.format, spec.separator, spec.decimal, spec.header_rows) == ("text", ";", ",", (2,))
    assert [column.role for column in spec.columns] == ["origin", "coordinate", "coordinate", "value", "uncertainty"]
    assert [(rows.reason, rows.lines) for rows in spec.left_out] == [(Omission.SUMMARY, (5,))]
    assert (spec.states, spec.questions) == ({"by_pressure": 2}, ())
    assert spec.preview.to_numpy()[0].tolist() == pytest.approx([3, 293.15, 101300, 998.21])


def test_missing_units_are_one_edit_and_serve_a_sibling(read, scored):
    text = stored(RUN)
    with pytest.raises(OpenQuestionError) as error:
        read(RUN, spec=parse_spec(text))
    assert [question.kind for question in error.value.questions] == [Doubt.UNIT] * 3
    for unit in ("°C", "bar", "kg/m3"):
        text = text.replace('unit = "?"', f'unit = "{unit}"', 1)
    sibling = "Run 5\nrho;note;u(rho) (k=2) [%];p;t;series\n992,29;x;0,02;100,0;50,0;C\n"
    frame = read(sibling, spec=parse_spec(text))
    assert scored(frame) == {"density": 1} and frame["note"].item() == "x"
    assert frame[["tolerance", "coverage_factor"]].iloc[0].tolist() == pytest.approx([0.198458, 2])


@pytest.mark.parametrize(
    ("name", "old", "new"), [("sections", "t [°C]", "t [°F]"), ("grid", "Density [kg/m3]", "Enthalpy [kJ/kg]")]
)
def test_a_spec_is_refused_for_a_file_with_other_headers(read, name, old, new):
    with pytest.raises(OpenQuestionError) as error:
        read(FILES[name].replace(old, new), spec=parse_spec(stored(FILES[name])))
    assert error.value.questions[0].kind is Doubt.SPEC


def test_a_spec_never_lets_a_new_substance_pass(read):
    with pytest.raises(OpenQuestionError) as error:
        read(FILES["substances"] + "methanol,20,1,791\n", spec=parse_spec(stored(FILES["substances"])))
    assert error.value.questions[0].kind is Doubt.SUBSTANCE


def test_options_override_a_spec(read):
    content = "t [°C],p [bar],rho [kg/m3]\n20,1,998.21\n"
    spec = replace(describe(content.encode(), "water"), temperature_scale="IPTS-68")
    frame = read(content, spec=spec, columns={"p [bar]": "MPa"}, temperature_scale="IPTS-48")
    assert frame[["pressure", "temperature_scale"]].iloc[0].tolist() == [1e6, "IPTS-48"]


@pytest.mark.parametrize("preamble", [2, 300])
def test_the_separator_and_the_header_row_can_be_named(read, scored, preamble):
    content = "T [K]~p [Pa]~w [m/s]\n" * preamble + "t [°C]~p [bar]~rho\n~~kg/m3\n20~1~998.21\n"
    assert scored(read(content, separator="~", header_row=preamble + 1)) == {"density": 1}


def test_a_new_layout_is_one_class_and_one_entry(read, monkeypatch):
    @dataclass(frozen=True)
    class EverySecondRow(TableLayout):
        name = "every_second_row"
        offset: int = 0

        @classmethod
        def detect(cls, grid, options):
            return cls(1)

        def to_long(self, grid, notes):
            return grid.take(grid.lines % 2 == self.offset)

    content = "t [°C],p [bar],rho [kg/m3]\n0,0,0\n20,1,998.21\n"
    LAYOUTS.append(EverySecondRow)
    try:
        assert read(content, spec=parse_spec(stored(content)))["value"].tolist() == [998.21]
    finally:
        LAYOUTS.remove(EverySecondRow)


def test_a_spec_of_release_0_3_is_still_read(read, scored):
    spec = read_spec(ROOT / "tests" / "released" / "table-spec-0.3.toml")
    assert scored(read(RUN, fluid=None, spec=spec)) == {"density": 2} and spec.columns[4].role is Role.UNCERTAINTY


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format_version = 1", "format_version = 2", "format_version is 2"),
        ("separator =", "seperator =", "Did you mean separator"),
        ('"kg/m3"', '"furlongs"', "not a unit of density"),
        ("number = 2", "number = 1", "same number"),
        ("header_rows = [1]", "header_rows = 1", "must be a list"),
    ],
)
def test_a_slip_in_a_spec_is_named(old, new, cause):
    with pytest.raises(InputError, match=cause):
        parse_spec(stored(FILES["substances"]).replace(old, new))


VALUES = ["0", "-1", "7", "1e400", "nan", "true", '""', '"?"', "[]", "[0]", '["x"]', "{}", "1979-05-27", '"\\n"']
VALUES += ['"units"', '"uncertainty"', '"value"', '"fluid"', '"quality"', '"grid"', '"side_by_side"', '"%"']
SPECS = {}


@settings(max_examples=80)
@given(st.sampled_from(list(FILES)), st.integers(0, 99), st.sampled_from([*VALUES, None]) | st.text(max_size=4))
def test_a_damaged_spec_is_applied_or_refused(read, name, position, value):
    if name not in SPECS:
        SPECS[name] = stored(FILES[name], ambient="1 bar" if "barg" in FILES[name] else None)
    lines = [line for line in SPECS[name].splitlines() if line and not line.startswith("# ")]
    key = lines[position % len(lines)].partition("=")[0]
    lines[position % len(lines)] = "" if value is None else f"{key}= {value}"
    try:
        assert (read(FILES[name], spec=parse_spec("\n".join(lines)))["temperature"] > 0).all()
    except InputError as error:
        assert str(error)


def test_the_manual_prints_the_decision_table():
    assert decision_table() in (ROOT / "docs" / "table-spec.md").read_text(encoding="utf-8")


def run(*arguments):
    with pytest.raises(SystemExit) as exit:
        main(list(map(str, arguments)))
    return exit.value.code


def test_the_command_writes_a_spec_while_questions_are_open(tmp_path, capsys):
    (file := tmp_path / "run.csv").write_text(RUN, encoding="utf-8")
    assert run("describe", file, "--out", tmp_path / "run.toml") == 0
    assert '--column "rho=UNIT"' in capsys.readouterr().out
    assert [bool(column.question) for column in read_spec(tmp_path / "run.toml").columns] == [0, 1, 1, 1, 0]
    assert run("describe", file, "--out", file) == 2 and file.read_text(encoding="utf-8") == RUN


def test_a_spec_serves_a_sheet_of_states():
    content = b"tag,Druck,Temp\nR101,10,300\n"
    text = spec_text(describe(content, "water", states=True)).replace('"?"\n', '"bar"\n', 1).replace('"?"\n', '"C"\n')
    sheet = measurements.read_states(content, Options(spec=parse_spec(text)))
    assert sheet.values[["pressure", "temperature"]].iloc[0].tolist() == [1e6, 573.15]


def test_the_spec_of_a_file_without_a_header_is_filled_in(read, scored):
    content = "20 1 998.21\n60 1 983.2\n"
    text = stored(content)
    for answer in ("temperature", "°C", "pressure", "bar", "density", "kg/m3"):
        text = text.replace('= "?"', f'= "{answer}"', 1)
    assert scored(read(content, spec=parse_spec(text))) == {"density": 2}
