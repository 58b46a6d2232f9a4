"""The layout's rules, what the wheel holds, and what earlier releases stored."""

import ast
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import rahmentafel
from rahmentafel import archive, validation
from rahmentafel.schemas.text import TEXT

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "schemas": set(),
    "archive": {"schemas"},
    "props": {"schemas"},
    "validation": {"schemas", "archive", "props"},
}
INSTALLED_AS = {name: f"rahmentafel/{name}" for name in MAY_IMPORT} | {
    "rahmentafel": "rahmentafel",
    "docs": "rahmentafel/manual",
}


def imported_parts(path):
    package = ["rahmentafel", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            names = [".".join([*base, *filter(None, [node.module]), alias.name]) for alias in node.names]
        for first, *rest in (name.split(".") for name in names):
            if first in MAY_IMPORT or (first == "rahmentafel" and rest):
                yield rest[0] if first == "rahmentafel" else f"{first}, without the package's name"


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_imports_run_one_way(part):
    used = {name for path in (ROOT / part).rglob("*.py") for name in imported_parts(path)}
    assert used - {part, "__version__", "_moved"} == MAY_IMPORT[part]


def test_loading_and_the_old_formulations_need_no_heavy_package_and_no_network():
    script = """
import socket, sys
socket.socket.connect = None
from rahmentafel import archive, props
archive.observations(), archive.cells(), archive.errata(), archive.table("scheffler-1979-skeleton"), props.catalog()
archive.cite("scheffler-1979-skeleton"), props.get("ifc-1967").state(pressure=1e5, temperature=300).enthalpy
print([name for name in ("pandera", "CoolProp", "altair") if name in sys.modules])
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_the_wheel_holds_every_file(tmp_path):
    source = tmp_path / "source"
    for folder in INSTALLED_AS:
        links = [path.name for path in (ROOT / folder).iterdir() if path.is_symlink()]
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__", ".*", *links))
    expected = {
        f"{target}/{path.relative_to(source / folder).as_posix()}"
        for folder, target in INSTALLED_AS.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=source, check=True, capture_output=True
    )
    (wheel,) = (source / "dist").glob("*.whl")
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == expected


class TestFilesOfFormatVersion1:
    """These files must never be regenerated: they stand for what users have stored."""

    FOLDER = ROOT / "tests" / "released"

    def test_an_export_opens_whole(self):
        path = self.FOLDER / "export-1.parquet"
        stored = pd.read_parquet(path)
        objects = [name for name, dtype in stored.dtypes.items() if pd.api.types.is_object_dtype(dtype)]  # pandas 2
        pd.testing.assert_frame_equal(archive.read_parquet(path), stored.astype(dict.fromkeys(objects, TEXT)))
        with pytest.warns(validation.MeasurementNote):
            assert validation.read_measurements(path)["value"].tolist() == pd.read_parquet(path)["value"].tolist()

    def test_a_baseline_opens_and_gates(self):
        baseline = validation.read_scores(self.FOLDER / "scores-1.json")
        assert baseline["n"].tolist() == [3, 6]
        assert len(validation.regressions(baseline.assign(n=2), baseline)) == 2

    def test_a_fitted_equation_opens(self):
        equation = validation.methods.load_equation(self.FOLDER / "equation-1.json")
        assert equation.state(temperature=304.19 + 1e-9, density=468).pressure == pytest.approx(7.381e6)


def test_the_version_is_the_same_everywhere():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert rahmentafel.__version__ == version
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert (ROOT / "CHANGELOG.md").read_text("utf-8").startswith(f"# Changelog\n\n## {version}\n")


def test_python_started_in_a_checkout_without_links_finds_every_part(tmp_path):
    for folder in INSTALLED_AS:
        links = [path.name for path in (ROOT / folder).iterdir() if path.is_symlink()]
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns(*links))
    script = """
from rahmentafel import archive, manual, props, schemas, validation
import rahmentafel.props.nested
assert len(archive.load("scheffler-1979-skeleton")) == 311
print(*(part.__file__ for part in (archive, manual, props, schemas, validation)), sep="\\n")
"""
    ended = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert [Path(line).parents[1] for line in ended.stdout.splitlines()] == [tmp_path] * 5
