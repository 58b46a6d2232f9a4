"""Runs the examples of the README and the manual, page by page.

A block with a title is a file. In Python, ``# prints text`` gives a line of the output. In a shell block, each line
that starts with ``rahmentafel`` must succeed.
"""

import re
import shlex
from pathlib import Path

import pytest

from rahmentafel import archive

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
RUN_ELSEWHERE = ("site", "build", "audit", "transcribe")


def commands(text):
    lines = [shlex.split(line, comments=True) for line in text.replace("\\\n", " ").splitlines()]
    return [words[1:] for words in lines if words[:1] == ["rahmentafel"] and words[1] not in RUN_ELSEWHERE]


def examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return blocks if any(kind == "python" or (kind == "sh" and commands(text)) for kind, _, text in blocks) else []


PAGES = [page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if examples(page)]


@pytest.mark.filterwarnings("ignore::rahmentafel.validation.MeasurementNote")
@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_examples(page, cli, capsys):
    namespace = {}
    for kind, title, text in examples(page):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(text, encoding="utf-8")
        if kind == "python":
            exec(text, namespace)
            assert capsys.readouterr().out.splitlines() == re.findall(r"# prints (.*)", text)
            for name in re.findall(r"^def (test_\w+)", text, re.MULTILINE):
                namespace[name]()
        for arguments in commands(text) if kind == "sh" else []:
            outcome = cli(*arguments)
            assert outcome.status == 0, outcome.err


def test_the_published_mutation_figures_are_those_of_the_build():
    published = dict(
        re.findall(r"^\| `([\w-]+)` \| \d+ \| (\d+) % \|$", (ROOT / "docs/archive.md").read_text("utf-8"), re.M)
    )
    tables = archive.catalog().query("id == printed_with")
    assert published == {row.id: f"{100 * row.mutants_caught / row.mutants:.0f}" for row in tables.itertuples()}
