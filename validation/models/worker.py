"""Runs a user's model in another process, so that a crash or a hang costs one state and not the run."""

import importlib.util
import itertools
import os
import pickle
import signal
import sys
import threading
import time
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.errors import require_known

from .processes import ForkedProcess, ModelProcess, Notice, SpawnedProcess, can_fork
from .reasons import Reason, Why
from .tasks import Function, Inputs, Task
from .timeout import Watch, points_in

SETTING = "RAHMENTAFEL_WORKER"
MOST_CRASHES = {"fork": 3000, "spawn": 40}
"""For one model. A fork takes about 20 ms and a new Python 1 to 3 s, so either costs about a minute."""
_FEWEST_CRASHES = 3
"""Each function may use half of the crashes that are left, but at least so many."""
IDLE_SECONDS = 3.0
"""A fork holds copies of our pipes and locks, and others may wait for these to close. So an idle one is ended."""
_POLL = 0.1
_LONGEST_DETAIL = 200


def start_method() -> str:
    """``fork``, ``spawn`` or ``none``: what the environment asks for, or else the best that works here."""
    wanted = require_known(f"value of {SETTING}", os.environ.get(SETTING) or "fork", ("fork", "spawn", "none"))
    return "spawn" if wanted == "fork" and not can_fork() else wanted


def _module(name: str, file: str) -> ModuleType:
    """The module of this file, by its name if that leads to it. A script is never run a second time."""
    if name == "__main__":
        raise ImportError("a script cannot be loaded again")
    with suppress(ImportError):
        if (module := importlib.import_module(name)).__file__ == file:
            return module
    return module_from_file(name, file)


def module_from_file(name: str, file: str) -> ModuleType:
    """Run a Python file as a module of this name."""
    spec = importlib.util.spec_from_file_location(name, file)
    if spec is None or spec.loader is None:
        raise ImportError("not a Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def recipe_for(model: Any) -> bytes | None:
    """A pickled function that gives this object in another process; None if it cannot be sent."""
    try:
        if isinstance(model, ModuleType):
            return pickle.dumps(partial(_module, model.__name__, str(model.__file__)))
        return pickle.dumps(partial(pickle.loads, pickle.dumps(model)))
    except Exception:  # pickle raises whatever the object raises
        return None


def _ending(status: int | None, printed: str) -> Reason:
    """How a process ended, with the last two lines that it printed. Rust and Fortran add a backtrace to those."""
    how = f"exit status {status}"
    if status is not None and status < 0:
        with suppress(ValueError):
            how = signal.Signals(-status).name
    before_backtrace = itertools.takewhile(lambda line: "backtrace" not in line.lower(), printed.splitlines())
    lines = [line.strip() for line in before_backtrace if line.strip()]
    return Reason(Why.CRASHED, ": ".join(filter(None, (how, " ".join(lines[-2:])[-_LONGEST_DETAIL:]))))


def _ranks(calls: Sequence[Inputs]) -> Floats:
    """A row for each call, with the rank of each input among all calls. It serves to measure distances."""
    return pd.DataFrame(calls).select_dtypes("number").rank().fillna(0.0).to_numpy()


def _stop_when_idle(reference: "weakref.ref[Worker]", process: ModelProcess) -> None:
    """Runs in a thread for as long as this process serves the worker. It does not keep the worker alive."""
    while (worker := reference()) is not None and not worker.stop_if_idle(process):
        del worker
        time.sleep(IDLE_SECONDS / 3)


class Worker(Watch):
    """Makes the calls of one model in another process, and starts a new one after each crash.

    ``model`` is the model as this process has it. A fork inherits it, and a new Python gets it from ``recipe``.
    """

    def __init__(self, name: str, time_limit: float | None, recipe: bytes) -> None:
        super().__init__(name, time_limit)
        self.model: Any = None
        self._recipe, self._folder = recipe, Path.cwd()
        self._method = ""
        self._restarts = 0
        self._last_used = 0.0
        self._crashes_left: dict[str, int] = {}
        self._forget_process()

    def _forget_process(self) -> None:
        self._process: ModelProcess | None = None
        self._finalizer: Callable[[], str | None] = str
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_process", "_finalizer", "_lock")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _method="")
        self._forget_process()

    def stop(self) -> str:
        """End the process, and return the last that it printed. The next call starts a new one."""
        self._process = None
        return self._finalizer() or ""

    def stop_if_idle(self, process: ModelProcess) -> bool:
        """End this process if it has not been used for a while. Return whether it is gone."""
        if self._process is process and self._lock.acquire(blocking=False):
            try:
                if self._process is process and time.monotonic() - self._last_used > IDLE_SECONDS:
                    self.stop()
            finally:
                self._lock.release()
        return self._process is not process

    def start(self, method: str | None = None) -> ModelProcess | None:
        """The running process; None if a new Python cannot load the model, which then runs in our own process.

        Raises:
            InputError: Loading the model ends its process.
        """
        if self._process and self._process.is_usable:
            return self._process
        self.stop()
        self._method = self._method or method or start_method()
        if self._method == "none":
            return None
        process = ForkedProcess(self.model) if self._method == "fork" else SpawnedProcess(self._recipe, self._folder)
        self._process, self._finalizer = process, weakref.finalize(self, process.stop)
        while (notice := process.receive(_POLL)) is Notice.SILENT:
            pass
        if notice is Notice.READY:
            process.printed()  # we show what the model prints when we load it ourselves
            if self._method == "fork":
                self._last_used = time.monotonic()
                threading.Thread(target=_stop_when_idle, args=(weakref.ref(self), process), daemon=True).start()
            return process
        printed = self.stop()
        if notice is Notice.ENDED:
            raise InputError(f"Cannot load the model {self.name}: it {_ending(process.status(), printed)}.")
        self._method = "none"
        return None

    def run(self, task: Task, function: Function, attribute: str, calls: Sequence[Inputs]) -> list[Any]:
        with self._lock:
            try:
                if self.hang is None and self.start() is None:
                    return self.run_here(task, function, calls)
                return self._run_around_crashes(task, attribute, calls)
            except BaseException:
                self.stop()
                raise
            finally:
                self._last_used = time.monotonic()

    def _run_around_crashes(self, task: Task, attribute: str, calls: Sequence[Inputs]) -> list[Any]:
        """After a crash, the states farthest from all crashes come first. Few good ones are left if we must give up."""
        results: dict[int, Any] = {}
        pending, batch_size = np.arange(len(calls)), len(calls)
        ranks, clearance = None, np.full(len(calls), np.inf)
        while pending.size and self.hang is None and self._crashes_left.get(attribute) != 0:
            batch = pending[:batch_size].tolist()
            outcomes = self._run_batch(task, attribute, [calls[index] for index in batch])
            results.update(zip(batch, outcomes, strict=False))
            pending, batch_size = pending[len(outcomes) :], 2 * batch_size
            if isinstance(outcomes[-1], Reason) and outcomes[-1].kind is Why.CRASHED:
                crashed = batch[len(outcomes) - 1]
                self._count_crash(attribute, calls[crashed], outcomes[-1])
                ranks = _ranks(calls) if ranks is None else ranks
                clearance = np.minimum(clearance, np.square(ranks - ranks[crashed]).sum(axis=1))
                pending, batch_size = pending[np.argsort(-clearance[pending], kind="stable")], 16
        skipped = Reason(Why.NOT_CALLED, "" if self.hang else "it ended its process at too many other states")
        return [results.get(index, skipped) for index in range(len(calls))]

    def _count_crash(self, attribute: str, inputs: Inputs, reason: Reason) -> None:
        share = max((MOST_CRASHES[self._method] - self._restarts) // 2, _FEWEST_CRASHES)
        self._crashes_left[attribute] = self._crashes_left.get(attribute, share) - 1
        self._restarts += 1
        self.note_crash(inputs, reason)

    def _run_batch(self, task: Task, attribute: str, calls: Sequence[Inputs]) -> list[Any]:
        """The outcomes of the calls, up to and including the first that ends the process or does not return."""
        process = self.start()
        if process is None:
            raise InputError(f"Cannot load the model {self.name} again after it ended its process.")
        process.send((task, attribute, calls))
        outcomes: list[Any] = []
        for inputs in calls:
            outcome = self._wait(process, inputs)
            self.has_returned = True
            if outcome is Notice.INTERRUPTED:
                raise KeyboardInterrupt
            if outcome is Notice.ENDED:
                printed = self.stop()
                return [*outcomes, _ending(process.status(), printed)]
            if outcome is Notice.SILENT:
                sys.stderr.write(self.stop())
                self.note_hang(inputs)
                return [*outcomes, Reason(Why.HUNG)]
            outcomes.append(outcome)
        sys.stderr.write(process.printed())
        return outcomes

    def _wait(self, process: ModelProcess, inputs: Inputs) -> Any:
        """The result of one call, or the `Notice` that came in its place."""
        started, was_named = time.monotonic(), False
        while (outcome := process.receive(_POLL)) is Notice.SILENT:
            waited, points = time.monotonic() - started, points_in(inputs)
            if waited > self.patience(points) and not was_named:
                self.name_slow_call(inputs, waited)
                was_named = True
            if waited > self.deadline(points):
                break
        return outcome
