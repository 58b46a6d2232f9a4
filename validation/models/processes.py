"""The process in which a user's model runs, and the two ways to start it.

On Linux it is a fork of ours, which starts in milliseconds. Anywhere else it is a new Python that loads the model
again. Either reads pickled jobs from its standard input, and writes one pickled result for each call.
"""

import ctypes
import faulthandler
import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path
from typing import IO, Any, NoReturn

import numpy as np

from .exits import glibc

_BROKEN_BY_FORK = ("libgomp", "libjvm", "libcoreclr", "libmono", "libjulia", "libtbb", "jaxlib")
"""Runtimes that wait for threads of their own, which a fork does not have."""
_PR_SET_PDEATHSIG, _PR_SET_DUMPABLE = 1, 4
"""From linux/prctl.h."""
_NO_ERROR_DIALOGS = 0x0001 | 0x0002
"""SEM_FAILCRITICALERRORS and SEM_NOGPFAULTERRORBOX of Windows."""
_GUARD = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
os.read(0, 1)
os.kill(int(sys.argv[1]), 9)
"""
"""Kills the worker when our end of a pipe closes. No thread of the worker could, while compiled code holds the GIL."""


class Notice(Enum):
    """What a worker can report in place of a result."""

    READY = auto()
    CANNOT_LOAD = auto()
    INTERRUPTED = auto()
    ENDED = auto()
    SILENT = auto()


def can_fork() -> bool:
    """Whether a fork of this process would work."""
    if glibc() is None or not hasattr(os, "fork"):
        return False
    try:
        loaded = Path("/proc/self/maps").read_text(encoding="utf-8", errors="replace")
    except OSError:
        return False
    return not any(name in loaded for name in _BROKEN_BY_FORK)


def _crash_quietly() -> None:
    """A crash leaves no core file and opens no dialog, as there may be thousands."""
    faulthandler.disable()
    os.environ["RUST_BACKTRACE"] = "0"  # it would take longer than the restart
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetErrorMode(_NO_ERROR_DIALOGS)
    else:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if library := glibc():
        library.prctl(_PR_SET_DUMPABLE, 0, 0, 0, 0)
        library.on_exit(library["_exit"], None)  # the other exit handlers may wait for threads that a fork lacks


def _serve(load: Callable[[IO[bytes]], Any]) -> NoReturn:
    """Run jobs until the input ends. Whatever the model prints goes to standard error."""
    jobs, results = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr = os.fdopen(2, "w", buffering=1, encoding="utf-8", errors="replace", closefd=False)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _crash_quietly()

    def report(result: object) -> None:
        results.write(pickle.dumps(result))
        results.flush()

    try:
        model = load(jobs)
    except Exception:
        report(Notice.CANNOT_LOAD)
        os._exit(1)
    report(Notice.READY)
    warnings.simplefilter("ignore")
    np.seterr(all="ignore")
    while jobs.peek(1):
        task, attribute, calls = pickle.load(jobs)
        function = getattr(model, attribute) if attribute else model
        try:
            for inputs in calls:
                report(task(function, inputs))
        except KeyboardInterrupt:
            report(Notice.INTERRUPTED)
    os._exit(0)


def serve_new() -> NoReturn:
    """What a new Python runs. Its first job is a function that loads the model."""
    _serve(lambda jobs: pickle.loads(pickle.load(jobs))())


class ModelProcess:
    """Our end of a worker. A kind of process supplies how to start, to watch and to kill it."""

    def __init__(self) -> None:
        self._owner = os.getpid()
        self._output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._results: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def _connect(self, jobs: IO[bytes], results: IO[bytes]) -> None:
        self._jobs = jobs
        threading.Thread(target=self._read, args=(results,), daemon=True).start()

    def _read(self, results: IO[bytes]) -> None:
        """In a thread, as Windows cannot wait for a pipe with a time limit."""
        with results, suppress(Exception):  # a crash may cut a result off anywhere
            while True:
                self._results.put(pickle.load(results))
        self._results.put(Notice.ENDED)

    def status(self) -> int | None:
        """Its exit status, or minus the signal that ended it; None while it runs."""
        raise NotImplementedError

    def _kill(self) -> None:
        raise NotImplementedError

    @property
    def is_usable(self) -> bool:
        """Whether it runs, and belongs to this process and not to one that this was forked from."""
        return self._owner == os.getpid() and self.status() is None

    def send(self, job: object) -> None:
        """If the worker has ended, `receive` tells."""
        with suppress(OSError):
            pickle.dump(job, self._jobs)
            self._jobs.flush()

    def receive(self, seconds: float) -> Any:
        """The next result, or a `Notice`."""
        has_ended = self._results.empty() and self.status() is not None
        try:
            return self._results.get(timeout=seconds)
        except queue.Empty:
            return Notice.ENDED if has_ended else Notice.SILENT  # a child of the model may keep the pipe open

    def printed(self) -> str:
        """What the model has printed since this was last called."""
        if not os.fstat(self._output.fileno()).st_size:
            return ""
        self._output.seek(0)
        text = self._output.read().decode(errors="replace")
        self._output.seek(0)
        self._output.truncate()
        return text

    def stop(self) -> str:
        """End it, and return the last that it printed."""
        if self._owner != os.getpid() or self._output.closed:
            return ""
        self._kill()
        with self._output, suppress(OSError), self._jobs:
            text = self.printed()
        return text


class ForkedProcess(ModelProcess):
    """A copy of this process, with the model as it is now. Linux kills it when its parent ends."""

    def __init__(self, model: Any) -> None:
        super().__init__()
        self._status: int | None = None
        (job_reader, job_writer), (result_reader, result_writer) = os.pipe(), os.pipe()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about threads: see `can_fork`
            self._pid = os.fork()
        if self._pid == 0:
            self._become_worker(model, (job_reader, result_writer, self._output.fileno()))
        os.close(job_reader)
        os.close(result_writer)
        self._connect(os.fdopen(job_writer, "wb"), os.fdopen(result_reader, "rb"))

    def _become_worker(self, model: Any, streams: tuple[int, int, int]) -> NoReturn:
        try:
            gc.freeze()  # the parent's garbage is not ours to finalise
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL.value, 0, 0, 0)
            if os.getppid() == self._owner:
                for number, stream in enumerate(streams):
                    os.dup2(stream, number)
                _serve(lambda _: model)
        finally:
            os._exit(1)

    def _wait(self, options: int) -> None:
        try:
            pid, status = os.waitpid(self._pid, options)
        except ChildProcessError:  # the user's program ignores SIGCHLD, so no status is kept
            pid, status = self._pid, 0
        if pid:
            self._status = os.waitstatus_to_exitcode(status)

    def status(self) -> int | None:
        if self._status is None:
            self._wait(os.WNOHANG)
        return self._status

    def _kill(self) -> None:
        if self.status() is None:
            os.kill(self._pid, signal.SIGKILL)
            self._wait(0)


class SpawnedProcess(ModelProcess):
    """A new Python. ``recipe`` is a pickled function that loads the model, starting in ``folder``."""

    def __init__(self, recipe: bytes, folder: Path) -> None:
        super().__init__()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve_new; serve_new()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            cwd=folder,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path)},
        )
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD, str(self._process.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        assert self._process.stdin and self._process.stdout
        self._connect(self._process.stdin, self._process.stdout)
        self.send(recipe)

    def status(self) -> int | None:
        return self._process.poll()

    def _kill(self) -> None:
        with self._guard:
            self._guard.kill()
        self._process.kill()
        self._process.wait()
