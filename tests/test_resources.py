"""A lack of memory or disk gives a message, and no process is left behind."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

SMALL_DISK = """
import resource, sys
from rahmentafel.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
main(sys.argv[1:])
"""


def test_a_lack_of_memory_is_a_message(cli, monkeypatch):
    def exhausted():
        raise MemoryError

    monkeypatch.setattr("rahmentafel.archive.catalog", exhausted)
    outcome = cli("list")
    assert outcome.status == 2 and "memory" in outcome.err


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
@pytest.mark.parametrize(
    ("dataset", "name"),
    [
        ("michels-1942-melting", "out.xlsx"),
        *(("scheffler-1979-skeleton", f"out.{x}") for x in ("xlsx", "csv", "parquet")),
    ],
)
def test_a_full_disk_is_one_line_and_leaves_nothing(dataset, name, tmp_path):
    command = [sys.executable, "-B", "-c", SMALL_DISK, "export", dataset, "--out", name]
    ended = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, env=os.environ | {"TMPDIR": str(tmp_path)}
    )
    assert ended.returncode == 2 and len(ended.stderr.splitlines()) == 1 and name in ended.stderr
    assert list(tmp_path.iterdir()) == []


def test_the_worker_of_the_site_ends_when_its_parent_is_gone(tmp_path):
    pytest.importorskip("mkdocs")
    command = [sys.executable, "-P", "-m", "rahmentafel.site.parallel_pages", tmp_path / "pages", "ifc-1967"]
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    assert (ended.returncode, ended.stderr) == (1, b"") and not (tmp_path / "pages").exists()
