"""Free text never drops or relabels a row, and each row with numbers that is left out is counted."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rahmentafel.validation.measurements import Doubt, OpenQuestionError, Options, describe, read_states
from rahmentafel.validation.measurements.omissions import Omission

pytestmark = pytest.mark.slow

HEADER = ["t [°C]", "p [bar]", "rho [kg/m3]"]
ROWS = [["20", "1", "998.21"], ["60", "10", "983.59"], ["200", "100", "870.94"], ["300", "10", "3.876"]]
VALUES = [float(row[2]) for row in ROWS]
TRAPS = ["air", "air bubble removed", "water bath refilled", "ethanol", "CO2", "R101", "min", "Max", "mean", "total"]
TRAPS += ["#A3", "#b4", "# 2", "#1", "", "p = 10 bar", "at 20 °C", "Sat.", "1,5", "T [K]"]
LABELS = st.sampled_from(TRAPS) | st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), max_size=12)
NAMES = st.sampled_from(["remark", "run", "stream", "case", "operator", "cooling", "sample", "series", ""])
COLUMNS = st.lists(
    st.tuples(st.integers(0, 3), NAMES, st.lists(LABELS, min_size=4, max_size=4)), min_size=1, max_size=2
)


def written(columns, separator=","):
    rows = [list(row) for row in (HEADER, *ROWS)]
    for position, name, labels in columns:
        for row, cell in zip(rows, [name, *labels], strict=True):
            row.insert(position, cell)
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue()


@settings(max_examples=30)
@given(COLUMNS, st.sampled_from(",;\t"))
def test_labels_and_remarks_never_change_the_values(read, columns, separator):
    content = written(columns, separator)
    assert read(content)["value"].tolist() == VALUES
    sheet = read_states(content.encode(), Options(fluid="water"))
    assert sheet.values["density"].tolist() == VALUES and sheet.faults.isna().all()


@pytest.mark.parametrize("remark", ["Air bubble removed", "water bath refilled", "# new CO2 bottle", "Air"])
def test_a_remark_between_the_rows_drops_none(read, remark):
    lines = written([]).splitlines()
    assert read("\n".join([*lines[:2], remark, *lines[2:]]))["value"].tolist() == VALUES


def test_runs_that_start_with_a_hash_are_read_in_aligned_text(read):
    rows = [["run", "t_C", "p_bar", "rho_kg_m3"], *([f"#A{n}", *row] for n, row in enumerate(ROWS))]
    assert read("\n".join(map("  ".join, rows)))["value"].tolist() == VALUES


@pytest.mark.parametrize(
    ("content", "reason", "lines"),
    [
        ("t_C,p_bar,rho_kg_m3\n20,1,998.21\n#60,1,983.2\n# 70,1,977.8\n", Omission.COMMENT, (3, 4)),
        ("t_C p_bar rho_kg_m3\n20 1 998.21\n# 60 1 983.2\n", Omission.COMMENT, (3,)),
        ("1,2,3\nt_C,p_bar,rho_kg_m3\n20,1,998.21\n", Omission.ABOVE_HEADER, (1,)),
        ("t_C,p_bar,rho_kg_m3\n20,1,998.21\n60,1,\n", Omission.NO_VALUE, (3,)),
        ("t_C,p_bar,rho_kg_m3\n20,1,998.21\n60,?,983.2\n", Omission.UNUSABLE, (3,)),
        ("run,t_C,p_bar,rho_kg_m3\na,20,1,998.21\nb,60,1,983.2\nMean,40,1,990.7\n", Omission.SUMMARY, (4,)),
        (
            "Sample,t_C,p_bar,rho_kg_m3\nwater,20,1,998.21\nsea water,20,1,1025\n,30,1,1022\n",
            Omission.OTHER_SUBSTANCE,
            (3, 4),
        ),
    ],
)
def test_each_row_that_is_left_out_is_counted(read, content, reason, lines):
    (rows,) = describe(content.encode(), "water", skip_bad_cells=True).left_out
    assert (rows.reason, rows.lines) == (reason, lines)
    assert str(rows) in read(content, skip_bad_cells=True).attrs["notes"]


@pytest.mark.parametrize(
    ("header", "water", "other"),
    [
        ("Component 1", "O", "CCO"),
        ("Compounds", "Water", "1-butanol"),
        ("components", "H2O", "1,2-dimethylbenzene"),
        ("CAS number", "7732-18-5", "64-17-5"),
        ("InChI", "InChI=1S/H2O/h1H2", "InChI=1S/H2O/h1H2/i/hD2"),
        ("Substance name", "XLYOFNOQVPJJNP-UHFFFAOYSA-N", "O=C=O"),
    ],
)
def test_a_column_headed_as_the_substance_decides_whatever_the_values(read, header, water, other):
    assert read(written([(0, header, [water, "", other, ""])]))["value"].tolist() == VALUES[:2]


def test_a_second_component_makes_a_mixture(read):
    columns = [(0, "Component 2", ["", "CCO", "", ""]), (0, "Component 1", ["O"] * 4)]
    assert len(read(written(columns))) == 3


def test_the_components_of_a_plant_are_no_substances():
    content = written([(0, "Component", ["boiler", "air preheater", "turbine", "pump"])])
    assert read_states(content.encode(), Options(fluid="water")).faults.isna().all()


def test_labels_under_which_the_values_are_far_off_raise_a_question(read):
    content = "name,t_C,p_bar,rho_kg_m3\nA,20,1,998.21\nA,60,1,983.2\nB,20,1,866.9\nB,60,1,829.3\n"
    with pytest.raises(OpenQuestionError, match="'name'") as error:
        read(content)
    assert error.value.questions[0].kind is Doubt.SUBSTANCE
    assert len(read(content, columns={"name": "ignore"})) == 4


def test_one_outlier_with_a_remark_is_scored(read):
    assert len(read("t_C,p_bar,rho_kg_m3,remark\n20,1,998.21,good\n60,1,483.2,leak\n")) == 2


def test_a_sheet_of_states_knows_its_fluid_as_measurements_do():
    assert read_states(b"p_bar,t_C,W (lb/hr)\n10,20,5\n", Options(), "co2.csv").fluid == "co2"
    with pytest.raises(OpenQuestionError, match="ethanol"):
        read_states(b"p_bar,t_C\n10,20\n", Options(fluid="water"), "ethanol.csv")


@pytest.mark.parametrize(("water", "other"), [("water", "aniline"), ("O", "Nc1ccccc1")])
def test_beside_the_name_of_the_fluid_a_small_difference_raises_the_question(read, water, other):
    content = f"mol,t_C,p_bar,rho_kg_m3\n{water},20,1,998.21\n{other},20,1,1021.7\n"
    with pytest.raises(OpenQuestionError, match="'mol'"):
        read(content)
    assert len(read(content, columns={"mol": "fluid"})) == 1


def test_the_title_over_a_table_beside_another_is_its_label(read):
    header = ",".join(HEADER * 2)
    assert read(f"H2O,,,D2O,,\n{header}\n20,1,998.21,20,1,1105\n")["value"].tolist() == [998.21]


def test_a_row_of_totals_is_not_blamed_on_the_label_above_it(read):
    content = "run,t_C,p_bar,rho_kg_m3,by\na,20,1,998.21,Ann\nb,60,1,983.2,Bo\nTotal,80,2,1981.41,\n"
    assert len(read(content)) == 2
