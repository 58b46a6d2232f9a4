"""One state by the command eval."""

import json
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


def state(cli, *arguments):
    status, out, err = cli("eval", *arguments, "--format", "json")
    assert status == 0, err
    return json.loads(out)[0]


def test_a_classic_state_loads_no_heavy_library():
    script = """
import sys
from rahmentafel.cli import main
try:
    main(["eval", "ifc-1967", "--pressure", "250 bar", "--temperature", "550 C", "--units", "engineering"])
finally:
    print(*sys.modules, file=sys.stderr)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True)
    loaded = set(run.stderr.split())
    assert "3337.03" in run.stdout and "numpy" in loaded
    heavy = {"pandas", "pyarrow", "scipy", "CoolProp", "pandera", "altair", "openpyxl"}
    assert loaded & {*heavy, "rahmentafel.archive", "rahmentafel.validation.measurements"} == set()


def test_the_quality_can_be_chosen(cli):
    wet = state(cli, "ifc-1967", "--pressure", "1 atm", "--enthalpy", "1547.5 kJ/kg", "--quantity", "quality")
    assert wet["quality"] == pytest.approx((1547.5 - 419.06) / 2256.9, abs=1e-4) and "density" not in wet


def test_the_surface_tension_needs_only_the_temperature(cli):
    row = state(cli, "iapws-if97", "--temperature", "25 °C", "--quantity", "surface_tension")
    assert row["surface_tension"] == pytest.approx(71.97e-3, abs=1e-5)  # Table 1 of the release


def test_new_quantities_follow_the_released_columns(cli):
    names = list(state(cli, "ifc-1967", "--pressure", "1 bar", "--temperature", "300 K"))
    end = names.index("zero") + 1
    assert names[:4] == ["formulation", "temperature", "pressure", "density"] and "gibbs_energy" in names[end:]
    assert names[end - 6 : end] == ["vapour_pressure", "quality", "phase", "status", "temperature_scale", "zero"]


def test_an_extrapolated_state_says_so_and_warns_of_the_solid(cli):
    cold = ("meyer-pittroff-1973", "--pressure", "1 bar", "--extrapolate", "--temperature")
    assert [state(cli, *cold, T)["status"] for T in ("188.9 K", "300 K", "1400 K")] == [
        "solid_is_stable",
        "ok",
        "ok",
    ]
    assert "extrapolated" in cli("eval", *cold, "1400 K").err
    assert "solid" in cli("eval", *cold, "188.9 K").err


@pytest.mark.parametrize("option", [("--header-row", "0"), ("--sections", "flows.csv"), ("--column", "p=bar")])
def test_an_option_for_files_is_not_ignored(cli, option):
    status, _, err = cli("eval", "ifc-1967", "--pressure", "1 bar", "--temperature", "300 K", *option)
    assert status == 2 and option[0] in err
