"""What conform finds in other people's libraries, each confirmed by calling the library and iapws directly."""

import re

import numpy as np
import pyromat
import pytest
import seuif97
from iapws import IAPWS95, IAPWS97, _iapws, iapws97
from pyXSteam.XSteam import XSteam

from rahmentafel import validation
from rahmentafel.validation.conformance import survey
from rahmentafel.validation.models.libraries import LIBRARIES, Library

XSTEAM = XSteam(XSteam.UNIT_SYSTEM_BARE)


def finding(result, function, region, kind="fault"):
    return next(x for x in result.findings if (x.function, x.region, x.kind) == (function, region, kind))


def confirmed(found, theirs, standard):
    """Both take MPa and K."""
    state = (found.pressure / 1e6, found.temperature)
    assert theirs(*state) / standard(*state) - 1 == pytest.approx(found.deviation, rel=1e-4)
    return found


def if97(attribute):
    return lambda p, T: getattr(IAPWS97(P=p, T=T), attribute)


def test_iapws_given_an_entropy():
    result = validation.conform("library:iapws-entropy", "iapws-if97", quantities=["density", "pressure"], states=1000)
    found = next(x for x in result.findings if x.function == "density(pressure, entropy)")
    state = IAPWS97(P=found.pressure / 1e6, T=found.temperature)
    again = IAPWS97(P=state.P, s=state.s)
    assert (state.region, again.region) == (3, 4) and again.x > 1
    wet = finding(result, "pressure(enthalpy, entropy)", "two-phase")
    assert pytest.approx(wet.actual) == IAPWS97(h=wet.inputs["enthalpy"] / 1e3, s=wet.inputs["entropy"] / 1e3).P * 1e6
    assert iapws97._PSat_T(wet.temperature) * 1e6 == pytest.approx(wet.expected)


def test_pyxsteam():
    result = validation.conform("library:pyxsteam", "iapws-if97", states=400)
    hot = confirmed(finding(result, "density(pressure, temperature)", "region 5"), XSTEAM.rho_pt, if97("rho"))
    assert "edition of 1997" in hot.cause
    dense = confirmed(finding(result, "cp(pressure, temperature)", "critical region"), XSTEAM.Cp_pt, if97("cp"))
    assert "backward equations" in dense.cause
    for quantity, theirs, attribute in (("viscosity", XSTEAM.my_pt, "mu"), ("thermal_conductivity", XSTEAM.tc_pt, "k")):
        old = confirmed(finding(result, f"{quantity}(pressure, temperature)", "region 2"), theirs, if97(attribute))
        assert "a superseded edition" in old.cause
    refused = [x for x in result.findings if (x.function, x.kind) == ("density(pressure, temperature)", "no answer")]
    assert refused and all(np.isnan(XSTEAM.rho_pt(x.pressure / 1e6, x.temperature)) for x in refused)


def test_seuif97():
    def theirs(number):
        return lambda p, T: seuif97.pt(p, T - 273.15, number)

    result = validation.conform("library:seuif97", "iapws-if97", states=1000)
    weak = confirmed(
        finding(result, "thermal_conductivity(pressure, temperature)", "critical region"), theirs(26), if97("k")
    )
    p, T = weak.pressure / 1e6, weak.temperature
    assert "critical enhancement" in weak.cause
    assert theirs(26)(p, T) == pytest.approx(_iapws._ThCond(theirs(2)(p, T), T), rel=1e-6)  # which has none
    confirmed(finding(result, "cv(pressure, temperature)", "region 5"), theirs(9), if97("cv"))
    dense = confirmed(finding(result, "density(pressure, temperature)", "critical region"), theirs(2), if97("rho"))
    assert abs(dense.actual * iapws97._Backward3_v_PT(dense.pressure / 1e6, dense.temperature) - 1) > 1e-5
    refused = finding(result, "temperature(pressure, entropy)", "region 5", "no answer")
    assert seuif97.ps(refused.pressure / 1e6, refused.inputs["entropy"] / 1e3, 1) < -1000


def test_pyromat():
    water = pyromat.get("mp.H2O")
    result = validation.conform("library:pyromat", "iapws-1995", quantities="cp", states=400)
    found = finding(result, "cp(pressure, temperature)", "critical region")
    confirmed(found, lambda p, T: water.cp(p=10 * p, T=T)[0], lambda p, T: IAPWS95(P=p, T=T).cp)
    factor = float(re.search(r"are ([\d.]+) times", found.cause)[1])
    assert water.R() / 0.46151805 == pytest.approx(factor, abs=2e-6)


def test_the_survey_has_a_row_for_each_installed_library(monkeypatch, cli):
    quick = [library for library in LIBRARIES if library.name in ("seuif97", "pytough")]
    monkeypatch.setattr(survey, "LIBRARIES", [*quick, Library("absent", "no-such-package", "ifc-1967", "", dict)])
    seuif, tough = validation.library_survey().itertuples()
    assert (tough.library, tough.conforms, tough.departures) == ("PyTOUGH", True, [])
    assert tough.implements.startswith("t2thermo: ifc-1967 for density")
    assert not seuif.conforms and any("critical enhancement" in text for text in seuif.departures)
    outcome = cli(*seuif.command.split()[1:])
    assert outcome.status == 1 and seuif.verdict in outcome.out
