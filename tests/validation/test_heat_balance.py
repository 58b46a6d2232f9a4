"""Heat balances, in Python and by eval --sections. Expected values come from the iapws package or from identities."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rahmentafel.schemas import InputError
from rahmentafel.validation.sheets import heat_balance

pytestmark = pytest.mark.slow

WORKBOOK = Path(__file__).with_name("heat-balance-1974.xlsx")
TURBINE = [(1, 2, 950), (3, 4, 860), (4, 5, 818), (5, 7, 770), (7, 8, 729), (8, 9, 691), (9, 10, 651)]
BOILER = [(15, 1, 950), (2, 3, 860)]
BOTH = ["ifc-1967", "iapws-if97"]
RANKINE = """point,p [bar],t [°C],x,h [kJ/kg]
inlet,100,500,,
exhaust,0.1,,0.9,
condensate,0.1,,0,
feed,100,,,205
"""


def sections_text(rows, heading="from,to,flow [t/h]"):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)]) + "\n"


def balance_of(rows, states=WORKBOOK, formulations="ifc-1967", heading="from,to,flow [t/h]", units="engineering"):
    source = states.encode() if isinstance(states, str) else states
    return heat_balance(source, formulations, sections=sections_text(rows, heading).encode(), units=units)


@pytest.fixture(scope="module")
def plant():
    return balance_of(TURBINE + BOILER, formulations=BOTH)


def test_the_balance_of_1974_is_reproduced(plant):
    assert plant.totals.loc["net_power", BOTH].tolist() == pytest.approx([341.59, 342.74], abs=0.005)
    assert plant.totals.loc["heat_rate", BOTH].tolist() == pytest.approx([7740.5, 7726.7], abs=0.05)
    efficiency = plant.sections.loc[("1 to 2", "isentropic_efficiency")]
    assert efficiency[BOTH].tolist() == pytest.approx([86.32, 86.80], abs=0.005)
    change = plant.totals.loc["heat_rate", ["iapws-if97 minus ifc-1967", "iapws-if97 minus ifc-1967 [%]"]]
    assert change.tolist() == pytest.approx([-13.8, -0.178], rel=0.005) and set(plant.table["status"]) == {"ok"}


def test_the_sheets_own_enthalpies_give_a_balance_too(plant):
    own = pd.read_excel(WORKBOOK, skiprows=4, header=None, index_col=0, nrows=16, engine="openpyxl")[4]
    kilocalories_an_hour = sum(1e3 * flow * (own[start] - own[end]) for start, end, flow in TURBINE)
    assert plant.totals.loc["net_power", "given"] == pytest.approx(kilocalories_an_hour * 4186.8 / 3600 / 1e6)


def test_a_machine_has_the_uncertainty_of_the_advisory_note(plant):
    high, low = (plant.sections.loc[(name, "power")] for name in ("1 to 2", "9 to 10"))
    shares = [row["iapws-if97 uncertainty"] / row["iapws-if97"] for row in (high, low)]
    assert shares == pytest.approx([0.01, 0.002])  # Fig. 7, above 5 MPa and below 1 MPa
    assert (high["uncertainty_reservations"], low["uncertainty_reservations"]) == ("", "wet")
    verdicts = plant.table.set_index("figure")["iapws-if97 minus ifc-1967 uncertainty_verdict"]
    assert verdicts["net_power"] == "no_figure" and verdicts["power"].iloc[0] == "within"
    assert verdicts["power"].iloc[-2:].tolist() == ["no_figure"] * 2  # their wet states are fixed by the enthalpy


def test_a_whole_cycle_agrees_with_another_if97_and_conserves_energy():
    IAPWS97 = pytest.importorskip("iapws").IAPWS97
    rows = [("inlet", "exhaust", 2), ("exhaust", "condensate", 2), ("condensate", "feed", 2), ("feed", "INLET", 2)]
    balance = balance_of(rows, RANKINE, "iapws-if97", "from,to,m (kg/s)", "si")
    inlet, exhaust, condensate = IAPWS97(P=10, T=773.15), IAPWS97(P=0.01, x=0.9), IAPWS97(P=0.01, x=0)
    totals = balance.totals["iapws-if97"]
    assert totals["net_power"] == pytest.approx(2e3 * (inlet.h - exhaust.h - 205 + condensate.h))
    assert totals["net_power"] == pytest.approx(totals["heat_input"] - totals["heat_rejection"])
    assert totals["heat_rate"] * totals["thermal_efficiency"] / 100 == pytest.approx(3600)
    pump = balance.sections.loc[("condensate to feed", "isentropic_efficiency")]
    ideal = IAPWS97(P=10, s=condensate.s).h - condensate.h
    assert pump["iapws-if97"] == pytest.approx(100 * ideal / (205 - condensate.h), rel=1e-5) and pump["kind"] == "pump"


@settings(max_examples=5)
@given(st.floats(0.01, 100), st.permutations(TURBINE[:2] + BOILER))
def test_the_heat_rate_depends_neither_on_the_size_of_the_plant_nor_on_the_order(scale, rows):
    own = pd.Series({1: 811.7, 2: 725.4, 3: 844.9, 4: 793, 15: 255.1})
    heat, work = (abs(sum(m * (own[b] - own[a]) for a, b, m in part)) for part in (BOILER, TURBINE[:2]))
    totals = balance_of([(a, b, scale * flow) for a, b, flow in rows], units="technical").totals
    assert totals.loc["heat_rate", "unit"] == "kcal/kWh"
    assert totals.loc["heat_rate", "given"] == pytest.approx(3600 / 4.1868 * heat / work)


def test_a_section_whose_kind_is_open_enters_no_total_and_marks_them():
    pipe, feedwater_heater, pump_and_heater = (5, 6, 770), (14, 15, 950), (13, 15, 950)
    balance = balance_of([*TURBINE, *BOILER, pipe, feedwater_heater, pump_and_heater])
    assert balance.table["kind"][-3:].tolist() == ["unclear"] * 3 and set(balance.totals["status"]) == {"unclear"}
    assert balance.totals.loc["heat_rate", "ifc-1967"] == pytest.approx(7740.5, abs=0.05)


def test_a_stated_kind_decides_and_must_fit():
    rows = [(1, 2, 1, "Turbine", "HP"), (14, 15, 1, "economiser", ""), (5, 6, 1, "pipe", ""), (2, 3, 1, "turbine", "")]
    balance = balance_of(rows, heading="from,to,flow [t/h],kind,name")
    sections = balance.table.dropna(subset="section").drop_duplicates("section")
    assert sections["kind"].tolist() == ["turbine", "heat_input", "internal", "turbine"]
    assert sections["status"].tolist() == ["ok", "ok", "ok", "inconsistent"] and sections["section"].iloc[0] == "HP"
    assert balance.totals.loc[["net_power", "heat_input"], "status"].tolist() == ["inconsistent", "ok"]


def test_a_turbine_beyond_the_isentrope_is_not_taken_for_a_cooler():
    states = "point,p [bar],t [°C]\na,160,540\nb,40,290\n"
    assert balance_of([("a", "b", 1)], states).table["kind"].tolist() == ["unclear"]
    stated = balance_of([("a", "b", 1, "turbine")], states, heading="from,to,flow [t/h],kind")
    assert set(stated.table["status"]) == {"inconsistent"}


def test_a_marked_state_marks_its_sections_and_a_missing_one_leaves_no_total():
    states = "point,p [bar],t [°C],h [kJ/kg],x\na,160,540,3450,\nb,40,335,,\nc,0.05,,,0.85\n"
    balance = balance_of([("a", "b", 1), ("b", "c", 1)], states, ["ifc-1967", "mayinger-1962"])
    powers = balance.table.query("figure == 'power'")
    assert powers["status"].tolist() == ["inconsistent", "out_of_range"]
    net = balance.totals.loc["net_power"]
    assert net["ifc-1967"] == pytest.approx(powers["ifc-1967"].sum()) and np.isnan(net["mayinger-1962"])
    assert net["status"] != "ok"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to,flow\n1,2,950\n", "mass flows with its unit"),
        ("a,to,flow [t/h]\n1,2,950\n", "no column 'from'"),
        ("from,to,G [t/h],m [kg/s]\n1,2,950,264\n", "two columns"),
        ("from,to,flow [t/h]\n1,20,950\n", "no state is called so"),
        ("from,to,flow [t/h]\n1,950,950\n", "no state is called so"),
        ("from,to,flow [t/h]\n1,2,950\n3,4,\n", "Row 3 of the sections has no 'flow'"),
        ("from,to,flow [t/h]\n1,2,950\n3,4,86O\n", "'86O'"),
        ("from,to,flow [t/h]\n3,4,860\n1,2,950,5\n", "Row 3"),
        ("from,to,flow [t/h]\n", "no section under"),
        ("from,to,flow [t/h]\n1,2,-950\n", "at least 0"),
        ("from,to,flow [t/h]\n1,Main steam,950\n", "same state"),
        ("from,to,flow [t/h],kind\n14,15,950,heater\n", "feedwater heater"),
    ],
)
def test_a_section_that_cannot_be_used_is_never_skipped(text, cause):
    with pytest.raises(InputError, match=cause):
        heat_balance(WORKBOOK, "ifc-1967", sections=text.encode())


@pytest.mark.parametrize(
    ("states", "cause"),
    [
        ("p [bar],t [°C]\n160,540\n40,335\n", "no numbers or names"),
        ("no,p [bar],t [°C]\n1,160,540\n2,40,335\n2,1,150\n", "rows 3 and 4"),
        ("no,p [bar],t [°C]\n1,160,540\n2,40,\n", "Row 3 of the states"),
    ],
)
def test_the_states_must_be_named_once_and_have_a_result(states, cause):
    with pytest.raises(InputError, match=cause):
        balance_of([(1, 2, 950)], states)


def test_the_command_opens_with_the_totals_and_writes_them(cli):
    Path("sections.csv").write_text(sections_text(TURBINE + BOILER).replace(",", ";"), encoding="utf-8")
    command = ("eval", *BOTH, "--states", WORKBOOK, "--sections", "sections.csv")
    status, out, _ = cli(*command)
    assert status == 0 and out.index("341.59") < out.index("7726.7") < out.index("86.3") < out.index("Main steam")
    watts = pd.read_csv(io.StringIO(cli(*command, "--format", "csv").out)).set_index("figure").loc["net_power"]
    assert (watts["unit"], watts["ifc-1967"]) == ("W", pytest.approx(341.59e6, abs=5e3))
    assert cli(*command, "--out", "balance.xlsx").status == 0
    assert openpyxl.load_workbook("balance.xlsx").sheetnames == ["data", "states", "summary", "notes"]
    assert cli(*command, "--out", "sections.csv").status == 2


def test_states_and_sections_may_share_a_workbook(cli):
    book = openpyxl.load_workbook(WORKBOOK)
    flows = book.create_sheet("Flows")
    for row in [("From", "To", "G"), (None, None, "t/h"), ("Main steam", 2, 950)]:
        flows.append(row)
    book.save("plant.xlsx")
    files = ("--states", "plant.xlsx", "--sections", "plant.xlsx", "--sections-sheet", "Flows")
    status, out, err = cli("eval", "ifc-1967", *files)
    assert status == 0 and "95.346" in out, err
