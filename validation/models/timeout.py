"""Makes the calls of a user's model in our own process, and ends one that does not return."""

import _thread
import faulthandler
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np

from rahmentafel.schemas import QUANTITIES, InputError

from .exits import failing_on_exit
from .reasons import Reason, Why
from .tasks import Function, Inputs, Overdue, ProcessEnded, Task

NOTICE_AFTER = 10.0
"""Seconds after which a call is named on standard error."""
_SECONDS_A_POINT = 1e-3
"""What a call on arrays may take in addition."""
_GRACE = 5.0
_SIGNAL = signal.Signals["SIGBREAK" if sys.platform == "win32" else "SIGUSR1"]

Caller = Callable[[Callable[[], Any], Mapping[str, Any]], Any]
"""Takes a call to make, and the inputs that it is made with."""


def state_text(inputs: Mapping[str, Any]) -> str:
    """Inputs in SI with their units. An array is given by its ends.

    Examples:
        >>> state_text({"pressure": 1e5, "quality": np.array([0.0, 1.0]), "phase": None})
        'pressure = 100000 Pa, quality = 0 to 1'
    """
    parts = []
    for name, value in inputs.items():
        if value is not None and not isinstance(value, str):
            ends = (value,) if isinstance(value, float) else dict.fromkeys((np.min(value), np.max(value)))
            unit = f" {QUANTITIES[name].unit}" if name in QUANTITIES else ""
            parts.append(f"{name} = {' to '.join(f'{end:.10g}' for end in ends)}{unit}")
    return ", ".join(parts)


def points_in(inputs: Inputs) -> int:
    """How many states one call is given."""
    return max(map(np.size, inputs.values()))


@dataclass(frozen=True)
class Incident:
    """A call that did not return within ``seconds``, or that ended its process."""

    reason: Reason
    inputs: Inputs
    seconds: float | None = None

    def __str__(self) -> str:
        within = f" in {self.seconds:g} s" if self.seconds else ""
        return f"{self.reason}{within} at {state_text(self.inputs)}"


@dataclass(eq=False)
class Watch:
    """Makes the calls of one model, and keeps the first ``hang`` and ``crash``. The time limit is in seconds."""

    name: str
    time_limit: float | None = None
    hang: Incident | None = None
    crash: Incident | None = None
    has_returned: bool = False
    """Whether a call has ended. The first may import or compile, and so gets the whole limit even on arrays."""

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < 1e6:
            raise InputError(f"The time limit must be a positive number of seconds, not {self.time_limit:g}.")

    def patience(self, points: int) -> float:
        """The seconds after which a call is named on standard error."""
        return min(NOTICE_AFTER, (self.time_limit or np.inf) / 3) + points * _SECONDS_A_POINT

    def deadline(self, points: int) -> float:
        """The seconds after which a call is ended. One on arrays is ended early, and repeated point by point."""
        if self.time_limit is None:
            return np.inf
        return (
            self.patience(points) if points > 1 and self.has_returned else max(self.patience(points), self.time_limit)
        )

    def name_slow_call(self, inputs: Inputs, seconds: float) -> None:
        """Tell the user, who may not want to wait."""
        message = f"{self.name} has not returned for {seconds:.0f} s at {state_text(inputs)}."
        print(f"Warning: {message}", file=sys.stderr, flush=True)

    def note_hang(self, inputs: Inputs) -> None:
        """After a hang at a single state, the model is not called again."""
        if points_in(inputs) == 1:
            self.hang = Incident(Reason(Why.HUNG), inputs, self.time_limit)

    def note_crash(self, inputs: Inputs, reason: Reason) -> None:
        """A crash on arrays may only mean that the function is not vectorised."""
        if points_in(inputs) == 1 and self.crash is None:
            self.crash = Incident(reason, inputs)

    def run(self, task: Task, function: Function, attribute: str, calls: Sequence[Inputs]) -> list[Any]:
        """For each call, the result of the task, or the `Reason` why it has none.

        Args:
            task: What is done with the function at each of the ``calls``.
            function: The function, as this process has it.
            attribute: Its name in the model, by which another process finds it.
            calls: The inputs of each call.
        """
        return self.run_here(task, function, calls)

    def run_here(self, task: Task, function: Function, calls: Sequence[Inputs]) -> list[Any]:
        """`run`, in our own process."""
        with (
            redirect_stdout(sys.stderr),
            warnings.catch_warnings(action="ignore"),
            np.errstate(all="ignore"),
            self.calls(points_in(calls[0])) as caller,
        ):
            return [self._outcome(caller, partial(task, function, inputs), inputs) for inputs in calls]

    def _outcome(self, caller: Caller, call: Callable[[], Any], inputs: Inputs) -> Any:
        if self.hang:
            return Reason(Why.NOT_CALLED)
        try:
            return caller(call, inputs)
        except Overdue:
            return Reason(Why.HUNG)
        except ProcessEnded as ending:
            reason = Reason(Why.CRASHED, str(ending))
            self.note_crash(inputs, reason)
            return reason

    @contextmanager
    def calls(self, size: int = 1) -> Iterator[Caller]:
        """Yield a function that makes one call under watch, on at most ``size`` points.

        It raises `Overdue` if the call was ended. On arrays that only means: try the points one by one. On a single
        point it also sets ``hang``.
        """
        shift = _Shift(self, size)
        with ExitStack() as stack:
            if shift.may_end:
                stack.callback(signal.signal, _SIGNAL, signal.signal(_SIGNAL, shift.end_call) or signal.SIG_DFL)
                stack.callback(faulthandler.cancel_dump_traceback_later)
                shift.put_off_last_resort()
            stack.enter_context(failing_on_exit(shift.exit_complaint))
            thread = threading.Thread(target=shift.patrol, daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(shift.over.set)
            yield shift.call


def _through(call: Callable[[], Any]) -> Any:
    return call()


class _Shift:
    """One run of calls, and the thread that looks at them."""

    def __init__(self, watch: Watch, size: int) -> None:
        self.watch, self.size = watch, size
        self.limit = watch.time_limit or np.inf
        self.may_end = watch.time_limit is not None and threading.current_thread() is threading.main_thread()
        self.over = threading.Event()
        self.current: tuple[float, Mapping[str, Any]] | None = None
        self.overdue: object = None

    def call(self, call: Callable[[], Any], inputs: Mapping[str, Any]) -> Any:
        through: Any = _through
        if self.may_end:  # the last resort can print nothing but a traceback, so a frame of it is named for the state
            label = f"{self.watch.name}, which does not return at {state_text(inputs)}"
            through = FunctionType(_through.__code__.replace(co_name=label), {})
        try:
            self.current = (time.monotonic(), inputs)
            return through(call)
        finally:
            self.current, self.watch.has_returned = None, True

    def put_off_last_resort(self) -> None:
        """Compiled code can neither be interrupted nor, while it holds the GIL, be watched. Then the process ends."""
        if sys.__stderr__ is not None:
            seconds = self.limit + self.size * _SECONDS_A_POINT + _GRACE
            faulthandler.dump_traceback_later(seconds, exit=True, file=sys.__stderr__)

    def exit_complaint(self) -> str | None:
        return self.current and f"{self.watch.name} ended the process at {state_text(self.current[1])}."

    def end_call(self, *_: object) -> None:
        if self.current is not None and self.current is self.overdue:
            raise Overdue

    def _interrupt(self) -> None:
        if sys.platform == "win32":
            _thread.interrupt_main(_SIGNAL)
        else:  # a true signal also wakes a call that sleeps or waits
            signal.pthread_kill(threading.main_thread().ident or 0, _SIGNAL)

    def patrol(self) -> None:
        noticed = seen = None
        while not self.over.wait(self.watch.patience(0) / 10):
            current = self.current
            if self.may_end and (current is None or current is not seen):
                self.put_off_last_resort()
            seen = current
            if current is None:
                continue
            started, inputs = current
            waited, points = time.monotonic() - started, points_in(inputs)
            if waited > self.watch.patience(points) and current is not noticed:
                noticed = current
                self.watch.name_slow_call(inputs, waited)
            if self.may_end and waited > self.watch.deadline(points):
                self.watch.note_hang(inputs)
                self.overdue = current
                self._interrupt()
