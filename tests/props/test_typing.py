"""What an editor and a type checker know about a state."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from rahmentafel import props
from rahmentafel.props import State

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
PROGRAM = """
from rahmentafel import props
ifc = props.get("ifc-1967")
number: float = ifc.state(pressure=1e5, temperature=300).enthalpy
number = ifc.saturation(temperature=300).latent_heat
ifc.state(pressure=[1e5], temperature=300).enthalpy.mean()
ifc.state(pressure=1e5, temperature=300).enthalphy
text: str = ifc.state(pressure=1e5, temperature=300).density
"""
SETTINGS = """
[mypy]
strict = True
follow_imports = silent
[mypy-pandas.*,pyarrow.*,pandera.*,scipy.*,CoolProp.*,rahmentafel.archive.*,rahmentafel.validation.*]
follow_imports = skip
follow_imports_for_stubs = True
"""
"""What the program does not touch is skipped, since reading its types takes most of the time."""


def test_every_quantity_of_every_formulation_is_declared():
    assert {name for f in props.FORMULATIONS for name in f.attributes} <= set(vars(State))


@pytest.mark.skipif(not (ROOT / "rahmentafel" / "props").exists(), reason="make has not linked the package's folders")
def test_mypy_catches_a_misspelt_attribute_and_a_wrong_type(tmp_path):
    pytest.importorskip("mypy")
    (settings := tmp_path / "mypy.ini").write_text(SETTINGS)
    command = [sys.executable, "-m", "mypy", f"--config-file={settings}", f"--cache-dir={os.devnull}", "-c", PROGRAM]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout
    errors = [line for line in report.splitlines() if ": error:" in line]
    assert [line.split(":")[1] for line in errors] == ["7", "8"], report
    assert 'has no attribute "enthalphy"' in errors[0]
