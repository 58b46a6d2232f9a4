"""Keeps a model that runs in our own process from ending it with a status of 0, as Fortran's STOP would."""

import ctypes
import os
import platform
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import NoReturn

from .tasks import ProcessEnded

_Handler = ctypes.CFUNCTYPE(None, ctypes.c_void_p)
_exit = os._exit


@cache
def glibc() -> ctypes.CDLL | None:
    """The C library, if it is GNU's. Others cannot take an exit handler off again."""
    return ctypes.CDLL(None) if sys.platform == "linux" and platform.libc_ver()[0] == "glibc" else None


@contextmanager
def _raising_on_python_exit() -> Iterator[None]:
    """Within the block, ``os._exit`` raises `ProcessEnded`. Processes that the model forks can still end."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pid, before = os.getpid(), os._exit

    def instead(status: int) -> NoReturn:
        if os.getpid() == pid and threading.current_thread() is threading.main_thread():
            raise ProcessEnded(f"exit status {status}")
        before(status)

    os._exit = instead
    try:
        yield
    finally:
        os._exit = before


@contextmanager
def _failing_on_c_exit(complaint: Callable[[], str | None]) -> Iterator[None]:
    library = glibc()
    if library is None:
        yield
        return
    is_over = False

    def on_exit(_: int | None) -> None:
        if not is_over and (message := complaint()):
            print(f"Error: {message}", file=sys.stderr, flush=True)
            _exit(1)

    handler = _Handler(on_exit)
    key = ctypes.cast(handler, ctypes.c_void_p)
    library["__cxa_atexit"](handler, None, key)
    try:
        yield
    finally:
        is_over = True
        library["__cxa_finalize"](key)  # runs the handler once, and takes it off


@contextmanager
def failing_on_exit(complaint: Callable[[], str | None]) -> Iterator[None]:
    """Within the block, ``os._exit`` raises `ProcessEnded`, and C's ``exit`` prints the complaint and exits with 1."""
    with _raising_on_python_exit(), _failing_on_c_exit(complaint):
        yield
