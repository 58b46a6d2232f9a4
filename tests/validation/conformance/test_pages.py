"""The parts of the manual that need a shell: the workflow, the compiled example, and the finding that is shown."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parents[3] / "docs"


def block(page, opening):
    return re.search(rf"^```{re.escape(opening)}\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.M | re.S)[1]


def run(line, cli):
    """rahmentafel runs in this process, which saves loading it again."""
    if line.startswith("rahmentafel "):
        return cli(*shlex.split(line)[1:]).status
    return subprocess.run(line, shell=True, check=False).returncode


def test_the_workflow_runs_on_the_layout_of_its_page(cli, monkeypatch):
    Path("my_steam.py").write_text(block("your-model.md", 'python title="my_steam.py"'))
    workflow = yaml.safe_load(block("your-model.md", 'yaml title=".github/workflows/conformance.yml"'))
    install, *lines = [step["run"] for step in workflow["jobs"]["conform"]["steps"] if "run" in step]
    assert shlex.split(install) == ["pip", "install", "${{ vars.RAHMENTAFEL_URL }}"]  # the layout is no package
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "step.md")
    assert [run(line, cli) for line in lines] == [0, 0]
    assert "conforms to iapws-if97" in Path("step.md").read_text("utf-8")


def test_the_finding_shown_is_that_of_the_typo(cli):
    Path("my_steam.py").write_text(block("your-model.md", 'python title="my_steam.py"').replace("0.37919", "0.37929"))
    assert block("your-model.md", "text") in cli("conform", "my_steam.py", "--to", "iapws-if97").out


def test_the_known_deviations_shown_are_those_that_are_written(cli):
    for name, kind in (("old_steam.py", "python"), ("known.toml", "toml")):
        Path(name).write_text(block("your-model.md", f'{kind} title="{name}"'))
    outcome = cli("conform", "old_steam.py", "--to", "iapws-if97", "--write-known", "known.toml")
    assert block("your-model.md", "toml") in Path("known.toml").read_text("utf-8")
    assert re.search(r"conforms, except for \d+ known", outcome.out)[0] in (DOCS / "your-model.md").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
@pytest.mark.parametrize(("digits", "status"), [("0.15736404", 0), ("0.15736504", 1)])
def test_the_compiled_example(cli, digits, status):
    Path("steam.c").write_text(block("your-model.md", 'c title="steam.c"').replace("0.15736404", digits))
    lines = [line.removeprefix("$ ") for line in block("your-model.md", "console").splitlines()]
    assert [run(line, cli) for line in lines] == [0, 0, status]
