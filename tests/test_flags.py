import shlex

from hypothesis import given
from hypothesis import strategies as st

from rahmentafel.cli.flags import as_flag
from rahmentafel.schemas.settings import Setting, settings_spelt_by


def test_advice_is_an_argument_in_python_and_a_flag_in_a_command():
    advice = Setting("columns", {"2": "density [g/cm3]", "y": "ignore"})
    with settings_spelt_by(as_flag):
        assert str(advice) == '--column "2=density [g/cm3]" --column "y=ignore"'
        assert str(Setting("skip_bad_cells", True)) == "--skip-bad-cells"
    assert str(advice) == "columns={'2': 'density [g/cm3]', 'y': 'ignore'}"


@given(st.text())
def test_a_shell_reads_any_value_back(value):
    assert shlex.split(as_flag(Setting("sheet", value))) == ["--sheet", value]
