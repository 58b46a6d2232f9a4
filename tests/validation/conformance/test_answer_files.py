"""Files of answers as other programs leave them."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from openpyxl import load_workbook

from rahmentafel import validation

pytestmark = pytest.mark.slow

FILLED = ["state", "pressure", "temperature", "enthalpy"]


def answered(path):
    table = validation.write_states(path, "iapws-if97", states=200)
    p, T = table["pressure"].to_numpy(), table["temperature"].to_numpy()
    return table.assign(enthalpy=PropsSI("H", "P", p, "T", T, "IF97::Water"))


WRITERS = {
    "r.csv": lambda table, path: table.to_csv(path, na_rep="NA", quoting=2),
    "pandas.csv": lambda table, path: table.to_csv(path),
    "numpy.dat": lambda table, path: np.savetxt(path, table[FILLED], header=" ".join(FILLED)),
    "excel.csv": lambda table, path: path.write_text("sep=;\n" + table.to_csv(index=False, sep=";", decimal=",")),
    "unit.csv": lambda table, path: (
        table[FILLED[:3]].assign(**{"Enthalpy (kJ/kg)": table["enthalpy"] / 1e3}).to_csv(path, index=False)
    ),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("factor", [1, 1.0001])
def test_the_habits_of_other_programs_change_no_verdict(tmp_path, name, factor):
    table = answered(tmp_path / "questions.csv")
    WRITERS[name](table.assign(enthalpy=factor * table["enthalpy"]), tmp_path / name)
    result = validation.conform(tmp_path / name, states=200)
    assert result.passed == (factor == 1) and set(result.checks["quantity"]) == {"enthalpy"}


def test_a_note_may_stand_beside_the_table_of_a_workbook(tmp_path):
    path = tmp_path / "answers.xlsx"
    table, book = answered(path), load_workbook(path)
    for row, value in enumerate(table["enthalpy"], 2):
        book["data"].cell(row, list(table).index("enthalpy") + 1, value)
    book["data"]["Z3"] = "from version 2.6"
    book.save(path)
    assert validation.conform(path, states=200).passed


def test_a_column_of_nan_fails(tmp_path):
    answered(tmp_path / "questions.csv")[[*FILLED, "cp"]].to_csv(tmp_path / "answers.csv", index=False, na_rep="NaN")
    findings = validation.conform(tmp_path / "answers.csv", states=200).findings
    assert findings and {(finding.quantity, finding.kind) for finding in findings} == {("cp", "no answer")}
