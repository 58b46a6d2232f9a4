"""Writes the pages that depend on no score in further processes, while the first writes the others.

They are plain subprocesses: `multiprocessing` would run the script of a user who calls `build_site` a second time.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd

from rahmentafel import props, validation
from rahmentafel.schemas import CheckError

from . import articles, charts, libraries, steam_tables
from .markup import Page
from .run import Run

SECTIONS = {"Steam tables": steam_tables, "Articles": articles, "Libraries": libraries}
_SHARES = (("Libraries",), ("Steam tables", "Articles"))
"""The sections of each process. The libraries alone take about as long as the pages of the first process."""


@contextmanager
def _process(sections: tuple[str, ...], ids: list[str]) -> Iterator[Callable[[], dict[str, list[Page]]]]:
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile("w+", errors="replace") as log:
        target = Path(scratch) / "pages.pickle"
        command = [sys.executable, "-P", "-m", __name__, str(target), *sections, *ids]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log)

        def wait() -> dict[str, list[Page]]:
            if process.wait():
                log.seek(0)
                cause = (log.read().strip().splitlines() or [f"exit status {process.returncode}"])[-1]
                raise CheckError(f"The pages of {' and '.join(sections).lower()} could not be written: {cause}")
            pages: dict[str, list[Page]] = pickle.loads(target.read_bytes())
            return pages

        try:
            yield wait
        finally:
            process.kill()
            process.communicate()


@contextmanager
def pages_meanwhile(run: Run) -> Iterator[Callable[[], dict[str, list[Page]]]]:
    """Start the processes, and yield a function that waits for the pages of each section."""
    ids = {candidate.id for candidate in run.candidates}
    built_in = [formulation.id for formulation in props.FORMULATIONS if formulation.id in ids]
    with ExitStack() as stack:
        waits = [stack.enter_context(_process(sections, built_in)) for sections in _SHARES]
        yield lambda: {section: pages for wait in waits for section, pages in wait().items()}


def _end_with_the_parent() -> None:
    """Our standard input closes when the parent ends, even if that is killed."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _write(target: str, *names: str) -> None:
    """The names are those of formulations, and of the sections to write. Without any section, all are written."""
    sections = [name for name in SECTIONS if name in names] or list(SECTIONS)
    nothing = pd.DataFrame()
    candidates = [validation.as_candidate(name) for name in names if name not in SECTIONS]
    run = Run(candidates, nothing, validation.Result(nothing, nothing))
    with charts.unchecked():
        pages = {name: list(SECTIONS[name].pages(run)) for name in sections}
    Path(target).write_bytes(pickle.dumps(pages))


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    _write(*sys.argv[1:])
