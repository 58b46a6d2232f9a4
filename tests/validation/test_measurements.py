import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel import archive, validation
from rahmentafel.schemas import InputError
from rahmentafel.validation.measurements import Options, read_with_notes, sources
from rahmentafel.validation.measurements.options import MAX_FILE_BYTES

pytestmark = pytest.mark.slow

OUTSIDE = Path(__file__).parents[3] / "shared" / "outside-data"
CLEAN = "t [°C],p (bar),rho / kg/m³\n20.5,1.013,998.1\n5.25,1000,1044.3\n"
EXPECTED = [[293.65, 1.013e5, 998.1], [278.4, 1e8, 1044.3]]


@pytest.fixture
def read(tmp_path):
    def run(content, name="data.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        frame, notes = read_with_notes(tmp_path / name, Options(**{"fluid": "water"} | options))
        frame.attrs["notes"] = " ".join(notes)
        return frame

    return run


def numbers(frame):
    return frame[["temperature", "pressure", "value"]].to_numpy()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


GERMAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850")},
    "tabs and CRLF": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "thousands": GERMAN.replace("1044,3", "1.044,3"),
    "quoted": '"t [°C]","p (bar)","rho [kg/m3]"\n"20,5","1,013","998,1"\n"5,25","1 000","1044,3"\n',
    "title and empty rows": "Run at constant temperature, 3 May\n\n" + CLEAN.replace("\n5", "\n\n,,\n# a remark\n5"),
    "units on their own row": "t,p,Density\n°C,bar,kg/m3\n" + CLEAN.split("\n", 1)[1],
    "repeated header": CLEAN.replace("\n5", "\n" + CLEAN.split("\n")[0] + "\n5"),
    "summary row": CLEAN + "Mean,500,1021\n",
    "spaces": "t_C p_bar rho_g_cm3\n20.5  1.013 0.9981\n5.25 1000  1.0443\n",
    "xlsx": workbook([["Title"], [], ["t_C", "p_bar", "rho_kg_m3"], [20.5, 1.013, "998,1"], [], [5.25, 1000, 1044.3]]),
    "parquet": pd.read_csv(io.StringIO(CLEAN)).to_parquet(),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_every_way_of_saving_gives_the_same_observations(read, name):
    assert numbers(read(VARIANTS[name])) == pytest.approx(np.array(EXPECTED))


@given(
    st.lists(st.tuples(*[st.decimals("0.01", 9000, places=2)] * 3), min_size=1, max_size=6),
    st.sampled_from(",;\t|"),
    st.booleans(),
)
def test_any_table_reads_back(tmp_path_factory, rows, separator, comma):
    mark = "," if comma and separator != "," else "."
    lines = [separator.join(f"{x:f}".replace(".", mark) for x in row) for row in rows]
    (path := tmp_path_factory.mktemp("table") / "data.csv").write_text(
        "\n".join([separator.join(["T_K", "p_Pa", "w_m_s"]), *lines])
    )
    assert numbers(validation.read_measurements(path, "water")).tolist() == np.array(rows, dtype=float).tolist()


@given(st.binary(max_size=80), st.sampled_from([b"", b"T_K,p_Pa\n", b"<", b"PK\x03\x04", b"PAR1", b'T_K;p_Pa\n1;"']))
def test_no_content_gives_a_traceback(tmp_path_factory, noise, start):
    (path := tmp_path_factory.mktemp("noise") / "data").write_bytes(start + noise + b"\nx,y,z")
    with pytest.raises(InputError, match=r"^data: "):
        read_with_notes(path, Options(fluid="water"))


@pytest.mark.parametrize(
    ("header", "quantity", "factor"),
    [
        ("rho_g_cm3", "density", 1e3),
        ("Density, ρ (kg m-3)", "density", 1),
        ("rho_exp/(mol/L)", "density", 18.015268),
        ("eta_mPas", "viscosity", 1e-3),
        ("η/µPa·s", "viscosity", 1e-6),
        ("Thermal conductivity in mW/(m K)", "thermal_conductivity", 1e-3),
        ("c_p [kJ/kg/K]", "cp", 1e3),
        ("u_kJ_kg", "internal_energy", 1e3),
        ("B_cm3_mol", "second_virial", 1e-3 / 18.015268),
        ("Z", "compressibility_factor", 1),
    ],
)
def test_headers(read, header, quantity, factor):
    row = read(f"T_K\tP_MPa\t{header}\n300\t1\t2\n").iloc[0]
    assert (row["quantity"], row["value"]) == (quantity, pytest.approx(2 * factor))


@pytest.mark.parametrize(
    ("header", "tolerance"),
    [("u_kg_m3", 2), ("U_expanded", 2000), ("u(rho) [%]", 20), ("rho_err_g_cm3", 2000), ("± kg/m3", 2)],
)
def test_uncertainties_become_tolerances(read, header, tolerance):
    frame = read(f"T_K,u(T),p_bar,rho_g_cm3,{header},remark\n300,0.1,1,1,2,fine\n")
    assert frame["tolerance"].item() == pytest.approx(tolerance)
    assert frame[["temperature_uncertainty", "remark"]].to_numpy().tolist() == [[0.1, "fine"]]
    assert "Unused columns: 'remark'" in frame.attrs["notes"]


def test_temperature_and_pressure_alone_mean_vapour_pressure(read):
    frame = read("t_F,p_inHg\n212,29.92\n")
    assert (frame["quantity"].item(), frame["value"].item()) == ("vapour_pressure", pytest.approx(101325, rel=1e-4))
    assert "vapour pressure" in frame.attrs["notes"]


def test_both_phases_mean_saturation(read):
    frame = read("T_K,p_kPa,rho_liq_kg_m3,rho_vap_kg_m3\n300,3.5368,996.513,0.0255897\n")
    assert validation.score("iapws-1995", frame).scores["max_percent"].max() < 1e-3 and len(frame) == 3


def test_options_override(read):
    frame = read("a,b,rho\n20,x,0.998\n", columns={"a": "temperature [°C]", "rho": "g/cm3"}, pressure="1 atm")
    assert numbers(frame) == pytest.approx(np.array([[293.15, 101325, 998]]))
    assert read("T_K;p_bar\n300;1,234\n", decimal=",")["value"].item() == pytest.approx(1.234e5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("T_K,p_bar\n", "no measurement"),
        ("a,b\n1,2\n", "No header"),
        ("T,p_bar\n300,1\n", "'T' looks like temperature, but it has no unit.*columns="),
        ("T_K,p_bar,density\n300,1,996\n", "'density'.*no unit"),
        ("T_K,p_psig,rho_kg_m3\n300,1,996\n", "gauge"),
        ("T_K,p_bar,result (kg/m3)\n300,1,996\n", "no known quantity"),
        ("T_K,t_C,p_bar\n300,27,1\n", "both give temperature"),
        ("T_K,rho_kg_m3\n300,996\n", "needs a pressure"),
        ("T_K,p_bar,h_kJ_kg,u_kJ_kg\n300,1,112,1\n", "internal energy or an uncertainty"),
        ("T_K,p_bar,rho_kg_m3,w_m_s,U\n300,1,996,1500,1\n", "of which column"),
        ("T_K;p_bar\n300;1,234\n", "Row 2.*decimals or thousands"),
        ("T_K,p_bar\n300,1\n\n301,l.5\n", "row 4, column 'p_bar': 'l.5'"),
        ("T_K,p_bar\n-5,1\n", "row 2.*not a physical temperature"),
        ("T_K,p_bar\n300,5,1,2\n", "Row 2 has 4 cells"),
        ('T_K,p_bar,remark\n300,1,"oops\n301,2,x\n302,3,y\n', "Row 2.*not closed"),
        ("<svg/>", "not ThermoML"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><DataReport>&a;</DataReport>', "entities"),
        (b"PK\x03\x04 broken", "xlsx"),
    ],
)
def test_refusals_name_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_bad_cells_can_be_skipped_but_never_silently(read):
    frame = read("T_K,p_bar\n300,1\n301,?\n302,\n", skip_bad_cells=True)
    assert frame["line"].tolist() == [2] and "row 3" in frame.attrs["notes"] and "row 4" in frame.attrs["notes"]


def test_size_limits(read, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit is 250 MB"):
        validation.read_measurements(tmp_path / "huge.csv", "water")
    monkeypatch.setattr(sources, "MAX_UNPACKED_BYTES", 1e6)
    with zipfile.ZipFile(buffer := io.BytesIO(VARIANTS["xlsx"]), "a", zipfile.ZIP_DEFLATED) as package:
        package.writestr("padding.xml", " " * 2_000_000)
    with pytest.raises(InputError, match="unpacks to 2 MB"):
        read(buffer.getvalue())


def test_thermoml_reads_pure_blocks_and_says_what_it_skipped(read):
    def block(components, name):
        members = "".join(f"<Component><RegNum><nOrgNum>{n}</nOrgNum></RegNum></Component>" for n in components)
        return f"""<PureOrMixtureData>{members}
        <Property><nPropNumber>1</nPropNumber><Group><ePropName>{name}</ePropName></Group></Property>
        <Constraint><ConstraintID><ConstraintType><ePressure>Pressure, kPa</ePressure></ConstraintType></ConstraintID>
          <nConstraintValue>101</nConstraintValue></Constraint>
        <Variable><nVarNumber>1</nVarNumber>
          <VariableID><VariableType><eTemperature>Temperature, K</eTemperature></VariableType></VariableID></Variable>
        <NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>300</nVarValue></VariableValue>
          <PropertyValue><nPropNumber>1</nPropNumber><nPropValue>.00085</nPropValue>
          <CombinedUncertainty><nCombExpandUncertValue>1e-5</nCombExpandUncertValue></CombinedUncertainty>
        </PropertyValue></NumValues></PureOrMixtureData>"""

    compounds = "".join(
        f"<Compound><RegNum><nOrgNum>{n}</nOrgNum></RegNum><sStandardInChI>InChI=1S/H2O/h1H2{isotope}</sStandardInChI></Compound>"
        for n, isotope in ((1, ""), (2, "/i/hD2"))
    )
    blocks = [
        block([1], "Viscosity, Pa*s"),
        block([1, 2], "Viscosity, Pa*s"),
        block([2], "Viscosity, Pa*s"),
        block([1], "Colour"),
    ]
    frame = read(f'<DataReport xmlns="urn:thermoml">{compounds}{"".join(blocks)}</DataReport>')
    assert frame[["temperature", "pressure", "value", "tolerance"]].to_numpy().tolist() == [[300, 101e3, 85e-5, 1e-5]]
    assert "1 of mixtures, 1 of other substances, 1 with 'Colour'" in frame.attrs["notes"]


@pytest.mark.parametrize("format", ["csv", "xlsx", "parquet"])
def test_our_own_exports_score_as_the_archive_does(tmp_path, format):
    id = "kazavchinskii-1958-enthalpy"
    frame, _ = read_with_notes(archive.export(id, tmp_path, format, all_rows=True), Options())
    pd.testing.assert_frame_equal(*(validation.score("ifc-1967", data).scores for data in (frame, archive.load(id))))


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ("0.9965 0.9937 0.9894", "wrong unit"),
        ("996.5 9937 989.4", "lost decimal point: rows 3"),
        ("996.5 993.7 989.4", None),
    ],
)
def test_slips_are_warned_of(read, values, warning):
    rows = "".join(f"{T},1,{value}\n" for T, value in zip((300, 310, 320), values.split(), strict=True))
    warnings = validation.score("ifc-1967", read(f"T_K,p_bar,rho_kg_m3\n{rows}")).warnings
    assert [warning in text for text in warnings] == ([True] if warning else [])


@pytest.mark.skipif(not OUTSIDE.is_dir(), reason="the outside data is not beside the checkout")
@pytest.mark.parametrize(
    ("file", "fluid", "n", "mean"),
    [
        ("co2-thermoml-liquid-density/density.csv", "co2", 64, -0.000954),
        ("co2-faraday-1845-vapour-pressure/vapour_pressure.csv", "co2", 19, 10.4),
        ("water-kell-whalley-1975-density/density.csv", "water", 481, -6.18e-4),
        ("water-thermoml-vapour-pressure/vapour_pressure.csv", "water", 411, -0.226),
        ("thermoml-xml-samples/s10765-014-1598-0.xml", "water", 23, 0.0545),
        ("thermoml-xml-samples/j.tca.2005.08.036.xml", "water", 16, -0.0484),
    ],
)
def test_real_files_give_the_deviations_that_their_compilers_state(file, fluid, n, mean):
    frame, _ = read_with_notes(OUTSIDE / file, Options(fluid=fluid))
    residuals = validation.score("iapws-1995" if fluid == "water" else "span-wagner-1996", frame).residuals.dropna(
        subset="computed"
    )
    assert len(residuals) == n and 100 * (residuals["value"] / residuals["computed"] - 1).mean() == pytest.approx(
        mean, rel=0.01
    )
