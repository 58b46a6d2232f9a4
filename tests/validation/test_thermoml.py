"""ThermoML: phases, identifiers, the pure ends of mixtures, and the JSON form."""

import json
import re
import tarfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel.schemas import InputError
from rahmentafel.validation.measurements import Options
from rahmentafel.validation.measurements.thermoml import from_thermoml, read_report

pytestmark = pytest.mark.slow

ARCHIVE = Path(__file__).parents[3] / "shared" / "outside-data" / "thermoml-43-files" / "thermoml.tgz"
WATER = "<sCommonName>water</sCommonName>"
DENSITY, VAPOUR_PRESSURE = "Mass density, kg/m3", "Vapor or sublimation pressure, kPa"
T, P = "Temperature, K", "Pressure, kPa"


def tag(name, *content):
    return f"<{name}>{''.join(map(str, content))}</{name}>"


def compound(number):
    return tag("RegNum", tag("nOrgNum", number))


def variable(number, label, of=None, phase="Liquid"):
    kind = {T: "eTemperature", P: "ePressure"}.get(label, "eComponentComposition")
    identity = tag("VariableID", tag("VariableType", tag(kind, label)), compound(of) if of else "")
    return tag("Variable", tag("nVarNumber", number), identity, tag("VarPhaseID", tag("eVarPhase", phase)) * bool(of))


def block(points, variables=(T, P), name=DENSITY, phases=("Liquid",), components=(1,), method="", u=""):
    """Each point is its variables, then its value. ``u`` is an uncertainty for all of them."""
    group = tag("Property-MethodID", tag("PropertyGroup", tag("Group", tag("ePropName", name), method)))
    parts = [tag("Component", compound(number)) for number in components]
    parts.append(tag("Property", tag("nPropNumber", 1), group, tag("PropPhaseID", tag("ePropPhase", phases[0]))))
    parts += [tag("PhaseID", tag("ePhase", phase)) for phase in phases]
    parts += [variable(n, *([each] if isinstance(each, str) else each)) for n, each in enumerate(variables, 1)]
    spread = tag("VarUncertainty", tag("nStdUncertValue", u)) if u else ""
    for *state, value in points:
        given = [
            tag("VariableValue", tag("nVarNumber", n), tag("nVarValue", x), spread) for n, x in enumerate(state, 1)
        ]
        entry = tag("PropertyValue", tag("nPropNumber", 1), tag("nPropValue", value), spread.replace("Var", "Prop"))
        parts.append(tag("NumValues", *given, entry))
    return tag("PureOrMixtureData", *parts)


def document(*blocks, first=WATER):
    others = [tag("Compound", compound(n), tag("sCommonName", name)) for n, name in ((2, "ethanol"), (3, "urea"))]
    body = tag("Compound", compound(1), first) + "".join([*others, *blocks])
    return f'<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">{body}</DataReport>'


def read(content, **options):
    return read_report(content.encode() if isinstance(content, str) else content, Options(**options))


def as_json(xml):
    def convert(element):
        if not len(element):
            return element.text
        members = {}
        for child in element:
            members.setdefault(child.tag.rpartition("}")[2], []).append(convert(child))
        return {"tml_elements": list(members)} | {key: v if len(v) > 1 else v[0] for key, v in members.items()}

    # NIST writes numbers bare.
    return re.sub(r'": "((?:0|[1-9]\d*)(?:\.\d+)?)"', r'": \1', json.dumps(convert(ElementTree.fromstring(xml))))


POINT = [(298.15, 100, "997.050")]


@pytest.mark.parametrize(
    ("phases", "phase", "boundary"),
    [
        (["Liquid"], "liquid", None),
        (["Metastable liquid"], "liquid", None),
        (["Gas", "Liquid"], "vapour", "saturation"),
        (["Fluid (supercritical or subcritical phases)"], None, None),
    ],
)
def test_known_phases(phases, phase, boundary):
    (row,) = read(document(block(POINT, phases=phases))).rows
    assert (row["phase"], row["boundary"], row["pressure"], row["printed"]) == (phase, boundary, 1e5, "997.050")


@pytest.mark.parametrize(
    ("phases", "reason"),
    [
        (["Ideal gas"], "ideal gas"),
        (["Glass"], "glass"),
        (["Liquid", "Solution 1"], "solution 1"),
        (["Liquid", "Crystal"], "solid"),
        (["Gas", "Air at 1 atmosphere"], "in air"),
    ],
)
def test_other_phases_are_skipped_with_the_reason(phases, reason):
    with pytest.raises(InputError, match=reason):
        from_thermoml(document(block(POINT, phases=phases)).encode(), Options(), [])


def test_air_or_an_option_gives_a_missing_pressure():
    bare = {"points": [(298.15, 997.05)], "variables": [T]}
    assert read(document(block(**bare, phases=["Liquid", "Air at 1 atmosphere"]))).rows[0]["pressure"] == 101325
    assert read(document(block(**bare)), pressure="2 bar").rows[0]["pressure"] == 2e5
    assert "pressure=" in read(document(block(**bare))).notes[0]


@pytest.mark.parametrize(
    ("method", "evidence"),
    [
        (tag("eMethodName", "Pycnometric method"), "measured"),
        (tag("Prediction", tag("ePredictionType", "Molecular dynamics")), "computed"),
        (tag("CriticalEvaluation", tag("SingleProp", "")), "evaluated"),
    ],
)
def test_evidence(method, evidence):
    xml = document(block(POINT, method=method))
    assert read(xml).rows[0]["evidence"] == read(as_json(xml)).rows[0]["evidence"] == evidence


@pytest.mark.parametrize(
    ("identity", "fluid"),
    [
        (tag("sStandardInChIKey", "CURLTUGMZLYLDI-UHFFFAOYSA-N"), "co2"),
        (tag("RegNum", tag("nCASRNum", 7732185)), "water"),
        (tag("sIUPACName", "oxidane"), "water"),
        (tag("sSmiles", "O=C=O"), "co2"),
        (tag("sFormulaMolec", "CO2"), "co2"),
        (tag("sCommonName", "carbonic anhydride") + tag("sCommonName", "R-744"), "co2"),
        (WATER + tag("sStandardInChI", "InChI=1S/H2O/h1H2/i/hD2"), None),
        (WATER + tag("RegNum", tag("nCASRNum", 7789200)), None),
        (WATER + tag("sFormulaMolec", "D2O"), None),
        (tag("sCommonName", "heavy water") + tag("sFormulaMolec", "H2O"), None),
    ],
)
def test_identifiers(identity, fluid):
    assert [row["fluid"] for row in read(document(block(POINT), first=identity)).rows] == [fluid] * bool(fluid)


@pytest.mark.parametrize(
    ("composition", "points", "pure"),
    [
        ([("Mole fraction", 1)], [[0], [0.5], ["1.000"], [0.9999]], [3]),
        ([("Mass fraction", 2)], [["0E0"], [1], [0.5]], [1]),
        ([("Molality, mol/kg", 2), ("Mass fraction", 3)], [[0, 0.1], [".0", 0], [1, 0]], [2]),
        ([("Mole fraction", 2, "Gas")], [[0], [0.5]], []),
    ],
)
def test_only_the_pure_end_of_a_mixture_is_taken(composition, points, pure):
    points = [(300, *x, 3.5 + n) for n, x in enumerate(points)]
    components = range(1, len(composition) + 2)
    xml = document(block(points, [T, *composition], VAPOUR_PRESSURE, ["Liquid", "Gas"], components))
    assert [row["line"] for row in read(xml).rows] == pure
    assert read(as_json(xml)) == read(xml)


def test_one_absent_solute_does_not_make_a_ternary_pure():
    assert not read(document(block([(300, 100, 0, 990)], [T, P, ("Mole fraction", 2)], components=(1, 2, 3)))).rows


def test_a_pure_end_that_repeats_the_pure_block_counts_once():
    mixture = block([(298.15, 100, 0, "997.05")], [T, P, ("Mole fraction", 2)], components=(1, 2))
    report = read(document(mixture, block(POINT)))
    assert [row["table"] for row in report.rows] == ["block 2"] and "repeat" in report.notes[-1]


def test_uncertainties_of_the_state_follow_a_boiling_point_as_it_is_turned():
    (row,) = read(document(block(POINT, u=0.02))).rows
    assert (row["temperature_uncertainty"], row["pressure_uncertainty"], row["tolerance"]) == (0.02, 20, 0.02)
    boiling = block([(100, 372.76)], [P], "Boiling temperature at pressure P, K", ["Liquid", "Gas"], u=0.02)
    (row,) = read(document(boiling)).rows
    assert (row["value"], row["tolerance"], row["temperature"]) == (1e5, 20, 372.76)
    assert row["temperature_uncertainty"] == 0.02 and "pressure" not in row


@pytest.mark.parametrize(
    ("name", "number", "factor"),
    [("nCombUncertLevOfConfid", 95, 2), ("nCombUncertLevOfConfid", 99, 2.576), ("nCombCoverageFactor", 3, 3)],
)
def test_an_uncertainty_keeps_its_size_and_gets_its_coverage_factor(name, number, factor):
    assessment = tag("nCombUncertAssessNum", 1)
    level = tag("CombinedUncertainty", assessment, tag(name, number))
    size = tag("CombinedUncertainty", assessment, tag("nCombExpandUncertValue", 0.5))
    xml = document(block(POINT, u=0.02)).replace("</Property>", level + "</Property>")
    (row,) = read(xml.replace("</PropertyValue>", size + "</PropertyValue>")).rows
    assert (row["tolerance"], row["coverage_factor"], row["temperature_coverage_factor"]) == (0.5, factor, 1)


def test_a_bad_uncertainty_does_not_cost_its_value():
    (row,) = read(document(block(POINT, u="NG")), skip_bad_cells=True).rows
    assert row["tolerance"] is None and row["value"] == read(document(block(POINT))).rows[0]["value"]


def test_surface_tension_against_air_is_of_the_temperature_alone():
    phases = ["Liquid", "Air at 1 atmosphere"]
    (row,) = read(document(block([(298.15, 101, 0.072)], name="Surface tension liquid-gas, N/m", phases=phases))).rows
    assert (row["quantity"], row["value"], "pressure" in row) == ("surface_tension", 0.072, False)


def test_latent_heat_is_per_kilogram():
    name = "Molar enthalpy of vaporization or sublimation, kJ/mol"
    (row,) = read(document(block([(373.12, 40.65)], [T], name, ["Liquid", "Gas"]))).rows
    assert row["quantity"] == "latent_heat" and row["value"] == pytest.approx(2256.4e3, rel=1e-4)


def test_a_bad_number_stops_the_file_unless_it_may_be_skipped():
    xml = document(block([*POINT, (300, 100, "n/a")]))
    with pytest.raises(InputError, match=r"Block 1, point 2.*'n/a'"):
        read(xml)
    assert len(read(xml, skip_bad_cells=True).rows) == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "shift_jis"])
def test_encodings_and_prefixes(encoding):
    xml = re.sub(r"<(/?)", r"<\1t:", document(block(POINT))).replace("xmlns=", "xmlns:t=")
    assert read(f'<?xml version="1.0" encoding="{encoding}"?>{xml}'.encode(encoding)) == read(document(block(POINT)))


@given(st.booleans(), st.integers(0, 1500), st.integers(0, 40), st.text('<>/"{}[]:,0-e&\0', max_size=3))
def test_a_damaged_document_is_read_or_refused(is_json, start, length, insert):
    whole = as_json(document(block(POINT))) if is_json else document(block(POINT))
    try:
        assert len(read(whole[:start] + insert + whole[start + length :]).rows) <= 1
    except InputError as error:
        assert str(error)


@pytest.mark.skipif(not ARCHIVE.exists(), reason="needs the outside data")
def test_real_files_give_the_pure_points_that_their_compiler_counts():
    counts = Counter()
    with tarfile.open(ARCHIVE) as archive:
        for content in (archive.extractfile(member).read() for member in archive if member.isfile()):
            report = read(content)
            assert read(as_json(content)) == report
            blocks = ElementTree.fromstring(content).findall("{*}PureOrMixtureData")
            pure = [row for row in report.rows if len(blocks[row["field"] - 1].findall("{*}Component")) == 1]
            counts.update(row["quantity"] for row in pure)
    stated = {"vapour_pressure": 102, "speed_of_sound": 76, "viscosity": 54, "thermal_conductivity": 33, "cp": 18}
    assert {name: counts[name] for name in [*stated, "density"]} == stated | {"density": 177 + 15}
