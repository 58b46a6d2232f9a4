"""Names a call of a user's model that does not return, and ends it if there is a time limit."""

import _thread
import faulthandler
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from types import FunctionType
from typing import Any

import numpy as np

from rahmentafel.schemas import QUANTITIES, InputError

from .exits import failing_on_exit

NOTICE_AFTER = 10.0
"""Seconds after which a call is named on standard error."""
_SECONDS_A_POINT = 1e-3
"""What a call on arrays may take in addition."""
_GRACE = 5.0
_SIGNAL = signal.Signals["SIGBREAK" if sys.platform == "win32" else "SIGUSR1"]

Caller = Callable[[Callable[[], Any], Mapping[str, Any]], Any]
"""Takes a call to make, and the inputs that it is made with."""


class Overdue(BaseException):
    """Ends a call that took too long. It is no `Exception`, so that the model does not catch it."""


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


@dataclass
class Watch:
    """Watches the calls of one model. ``hang`` describes the call that ran into the time limit, in seconds."""

    name: str
    time_limit: float | None = None
    hang: str | None = None
    has_returned: bool = False
    """Whether a call has ended. The first may import or compile, and so gets the whole limit even on arrays."""

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < 1e6:
            raise InputError(f"The time limit must be a positive number of seconds, not {self.time_limit:g}.")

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
        self.notice = min(NOTICE_AFTER, self.limit / 3)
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
        while not self.over.wait(self.notice / 10):
            current = self.current
            if self.may_end and (current is None or current is not seen):
                self.put_off_last_resort()
            seen = current
            if current is None:
                continue
            started, inputs = current
            waited, points = time.monotonic() - started, max(map(np.size, inputs.values()))
            patience = self.notice + points * _SECONDS_A_POINT
            if waited > patience and current is not noticed:
                noticed = current
                message = f"{self.watch.name} has not returned for {waited:.0f} s at {state_text(inputs)}."
                print(f"Warning: {message}", file=sys.stderr, flush=True)
            if self.may_end and waited > (
                patience if points > 1 and self.watch.has_returned else max(patience, self.limit)
            ):
                if points == 1:
                    self.watch.hang = f"{self.watch.name} did not return in {self.limit:g} s at {state_text(inputs)}"
                self.overdue = current
                self._interrupt()
