"""Writes the pages that depend on no score in a second process, while the first writes the others.

It is a plain subprocess: `multiprocessing` would run the script of a user who calls `build_site` a second time.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from rahmentafel import props, validation
from rahmentafel.schemas import CheckError

from . import articles, libraries, steam_tables
from .markup import Page
from .run import Run

SECTIONS = {"Steam tables": steam_tables, "Articles": articles, "Libraries": libraries}


@contextmanager
def pages_meanwhile(run: Run) -> Iterator[Callable[[], dict[str, list[Page]]]]:
    """Start the process, and yield a function that waits for the pages of each section."""
    ids = {candidate.id for candidate in run.candidates}
    built_in = [formulation.id for formulation in props.FORMULATIONS if formulation.id in ids]
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile("w+", errors="replace") as log:
        target = Path(scratch) / "pages.pickle"
        command = [sys.executable, "-P", "-m", __name__, str(target), *built_in]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log)

        def wait() -> dict[str, list[Page]]:
            if process.wait():
                log.seek(0)
                cause = (log.read().strip().splitlines() or [f"exit status {process.returncode}"])[-1]
                raise CheckError(f"The pages of steam tables, articles and libraries could not be written: {cause}")
            sections: dict[str, list[Page]] = pickle.loads(target.read_bytes())
            return sections

        try:
            yield wait
        finally:
            process.kill()
            process.communicate()


def _end_with_the_parent() -> None:
    """Our standard input closes when the parent ends, even if that is killed."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _write(target: str, *ids: str) -> None:
    nothing = pd.DataFrame()
    run = Run([validation.as_candidate(id) for id in ids], nothing, validation.Result(nothing, nothing))
    Path(target).write_bytes(pickle.dumps({name: list(module.pages(run)) for name, module in SECTIONS.items()}))


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    _write(*sys.argv[1:])
