"""The survey of libraries and its pages, on a made-up library whose faults are planted."""

import os
import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from rahmentafel import validation
from rahmentafel.site import libraries as site
from rahmentafel.validation.conformance import survey
from rahmentafel.validation.conformance.survey import FunctionKind, function_kind
from rahmentafel.validation.models import libraries, processes
from rahmentafel.validation.models.libraries import LIBRARIES, Library

pytestmark = pytest.mark.slow


def planted():
    def if97(key, p, T):
        return PropsSI(key, "P", p, "T", T, "IF97::Water")

    return {
        "density": lambda p, T: if97("D", p, T),
        "cp": lambda p, T: if97("C", p, T) * np.where(T > 1500, 1.05, 1),
        "vapour_pressure": lambda T: os._exit(0) if T < 300 else PropsSI("P", "T", T, "Q", 0, "IF97::Water"),
    }


MADE_UP = Library("made-up", "numpy", "iapws-if97", "<three functions>", planted, ("the rest",))
ABSENT = [Library(name, "no-such-package", "ifc-1967", "", dict) for name in ("absent", "absent-too")]


@pytest.fixture(scope="module")
def rows():
    if not processes.can_fork():
        pytest.skip("a new Python would not know the made-up library")
    with pytest.MonkeyPatch.context() as patch:
        for module in (libraries, survey, site):
            patch.setattr(module, "LIBRARIES", [MADE_UP, *ABSENT])
        patch.setattr(survey, "STATES", 300)
        yield list(survey.survey_rows())


def test_each_kind_of_function_has_its_own_outcome(rows):
    (row,) = rows
    state, derivatives, saturation = row.cells().values()
    assert list(row.cells()) == [FunctionKind.STATE, FunctionKind.DERIVATIVES, FunctionKind.SATURATION]
    assert not state.findings and state.count("n") > 300
    assert derivatives.largest == pytest.approx(0.05, rel=1e-6) and (derivatives.points["temperature"] > 1500).all()
    assert saturation.n_crashes == len(saturation.points) > 0 and np.isnan(saturation.largest)


def test_the_table_has_a_command_that_repeats_the_test(rows, cli):
    (row,) = validation.library_survey().itertuples()
    assert (row.library, row.conforms, row.left_out) == ("numpy", False, ["the rest"])
    assert row.largest == pytest.approx(0.05, rel=1e-6) and row.departures
    outcome = cli(*row.command.split()[1:])
    assert outcome.status == 1 and row.verdict in outcome.out


def test_each_cell_of_the_matrix_leads_to_its_findings_and_map(rows):
    matrix, details = site.pages(None)
    cells = re.findall(r'<td class="heat (\w+)"><a href="libraries/made-up.html#([\w-]+)">', matrix.markdown)
    assert cells == [("conforms", "state"), ("heat3", "derivatives"), ("gaps", "saturation")]
    assert matrix.markdown.count('class="absent"') == len(FunctionKind) - 3
    assert matrix.markdown.count("no-such-package") == 1
    assert details.path == "libraries/made-up.md" and details.markdown.count("<figure>") == 2
    assert all(f"## {anchor.capitalize()}" in details.markdown for _, anchor in cells)
    assert "<li>the rest</li>" in details.markdown and "<three" not in details.markdown


def test_without_libraries_there_is_no_matrix(rows):
    (page,) = site.pages(None, ["absent"])
    assert "<table" not in page.markdown and page.markdown.count("no-such-package") == 1


def test_no_library_has_two_rows_for_one_formulation():
    assert len({(library.distribution, library.formulation) for library in LIBRARIES}) == len(LIBRARIES)


@pytest.mark.parametrize(
    ("quantity", "inputs", "kind"),
    [
        ("gibbs_energy", "pressure temperature", "STATE"),
        ("pressure", "temperature density", "STATE"),
        ("viscosity", "temperature density", "TRANSPORT"),
        ("temperature", "pressure", "SATURATION"),
        ("enthalpy", "pressure quality", "SATURATION"),
        ("quality", "pressure enthalpy", "PH"),
        ("pressure", "enthalpy entropy", "HS"),
        ("region", "pressure temperature", "REGION"),
    ],
)
def test_the_kind_of_a_function(quantity, inputs, kind):
    assert function_kind(quantity, inputs.split()) is FunctionKind[kind]
