"""Runs a program in any language: the questions go to its standard input, and it prints the answers."""

import math
import os
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple

from rahmentafel.schemas import InputError

from ..measurements.answers import STATE
from ..models.reasons import Reason, Why

ECHO = 2e-5
"""A program may copy the inputs to its answers with six digits."""
MOST_RUNS = 3000
"""For one table of questions. Finding a state at which the program ends takes two runs or more."""
MOST_SILENT_RUNS = 300
"""Before its first answer. The check values come first, and this is more than there are of them."""
MOST_HANGS = 3
_GROWTH = 8
_LARGEST_OUTPUT = 2**29
"""In bytes: more than a million states need. A program that prints in an endless loop is stopped there."""
_SHOWN = 200
_HEADING = re.compile(rf"[#%\s\"]*{STATE}[\",;\s]+\"?(pressure|temperature|density|enthalpy|entropy)", re.IGNORECASE)
_ROW = re.compile(
    r'\s*"?(?P<state>\d{1,9})(\.0*)?"?\s*[,;\s]\s*"?(?P<input>[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?)', re.IGNORECASE
)


class Output(NamedTuple):
    """What one run left behind. ``status`` is None if the program was stopped at the time limit."""

    lines: list[str]
    last_error: str
    status: int | None

    @property
    def reason(self) -> Reason:
        """Why a state has no answer, if the run ended there."""
        if self.status is None:
            return Reason(Why.HUNG)
        ending = f"exit status {self.status}" if self.status >= 0 else f"signal {-self.status}"
        return Reason(Why.CRASHED, ": ".join(filter(None, [ending, self.last_error])))


@contextmanager
def _started(command: str, **streams: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """A shell command, of which no process outlives the block."""
    if os.name == "nt":
        with subprocess.Popen(command, shell=True, **streams) as process:
            try:
                yield process
            finally:
                if process.poll() is None:
                    subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False)
        return
    # The guard leads a new process group. It ends that group when its pipe closes, and so also if we are killed.
    with (
        subprocess.Popen("read line; kill -s KILL 0", shell=True, stdin=subprocess.PIPE, process_group=0) as guard,
        subprocess.Popen(command, shell=True, process_group=guard.pid, **streams) as process,
    ):
        try:
            yield process
        finally:
            os.killpg(guard.pid, signal.SIGKILL)
            process.kill()  # in case it has left the group


def _wait(process: "subprocess.Popen[bytes]", files: list[IO[bytes]], time_limit: float | None) -> int | None:
    """The exit status; None if the program runs past the time limit, or prints without end."""
    deadline = time.monotonic() + (time_limit or float("inf"))
    while time.monotonic() < deadline and sum(os.fstat(file.fileno()).st_size for file in files) < _LARGEST_OUTPUT:
        try:
            return process.wait(0.05)
        except subprocess.TimeoutExpired:
            continue
    return None


def run_once(command: str, questions: str, time_limit: float | None) -> Output:
    """Give a program its questions. Files stand in for pipes, so that it may read and write in any order."""
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        source.write(questions.encode())
        source.seek(0)
        with _started(command, stdin=source, stdout=out, stderr=errors) as process:
            status = _wait(process, [out, errors], time_limit)
        out.seek(0)
        text = out.read(_LARGEST_OUTPUT if status is not None else _LARGEST_OUTPUT // 16)
        errors.seek(max(0, errors.seek(0, os.SEEK_END) - 10 * _SHOWN))
        last_errors = errors.read().decode(errors="replace").strip().splitlines()
    *lines, unfinished = text.decode("utf-8-sig", errors="replace").split("\n")
    if status == 0:  # otherwise the last line may have lost digits
        lines.append(unfinished)
    return Output([line.rstrip() for line in lines if line.strip()], "".join(last_errors[-1:])[:_SHOWN], status)


@dataclass
class Dialogue:
    """One table of questions, put to a program until each row is answered or is known to end it.

    A program that ends loses the answers in its output buffer too. So after a run that ends early, the next state is
    tried alone, and the runs grow again from there.
    """

    command: str
    question_heading: str
    questions: dict[int, str]
    time_limit: float | None = None
    heading: str | None = None
    rows: dict[int, str] = field(default_factory=dict)
    failures: dict[int, Reason] = field(default_factory=dict)
    stray: dict[str, None] = field(default_factory=dict)
    """The distinct lines that are neither the heading nor an answer."""
    late_failure: Reason | None = None
    """How the program failed, if it did so after it had answered everything."""
    n_runs: int = 0

    def _run(self, numbers: list[int]) -> tuple[Output, set[int]]:
        """The output, and the states that it answers."""
        lines = [self.question_heading, *(self.questions[number] for number in numbers)]
        output = run_once(self.command, "".join(f"{line}\n" for line in lines), self.time_limit)
        self.n_runs += 1
        unanswered = set(numbers)
        for line in output.lines:
            if _HEADING.match(line):
                self.heading = self.heading or line
            elif self.heading and (number := self._state_of(line)) in unanswered:
                unanswered.remove(number)
                self.rows.setdefault(number, line)
            else:
                self.stray[line[:_SHOWN]] = None
        return output, set(numbers) - unanswered

    def _state_of(self, line: str) -> int:
        """The number of the state that a line answers; -1 unless it repeats that state's first input too."""
        row = _ROW.match(line if ";" not in line else line.replace(",", "."))
        if row is None or (question := self.questions.get(int(row["state"]))) is None:
            return -1
        given, repeated = float(question.split(",")[1]), float(row["input"].lower().replace("d", "e"))
        has_unit = any(mark in re.split("[,;]", self.heading or "")[:2][-1] for mark in "[(")
        return int(row["state"]) if has_unit or math.isclose(given, repeated, rel_tol=ECHO) else -1

    def hold(self) -> None:
        """Run the program as often as it takes.

        Raises:
            InputError: The program fails even without a question, or its rows cannot be read.
        """
        pending, size = list(self.questions), len(self.questions)
        while pending and not (limit := self._limit_reached()):
            batch = pending[:size]
            # A state that it is known to answer goes last. It tells a row that is left out from an early end.
            last = list(self.rows)[:1]
            output, answered = self._run([*batch, *last])
            if self.n_runs == 1 and not answered and not self._takes_these_inputs(output):
                return
            if answered.issuperset(batch) or (last and answered.issuperset(last)):
                self.late_failure = self.late_failure or (output.reason if output.status != 0 and not last else None)
                pending, size = pending[size:], size * _GROWTH
            elif len(batch) == 1:
                self.failures[pending.pop(0)] = output.reason
            else:
                pending = [number for number in pending if number not in answered]
                is_end_in_doubt = output.status == 0 and answered and not last
                size = size if is_end_in_doubt else 1
        self.failures |= {number: Reason(Why.NOT_CALLED, limit or "") for number in pending}

    def _takes_these_inputs(self, first: Output) -> bool:
        """Whether a program that has answered nothing at least prints its heading, when it is given no state."""
        if first.status == 0 and len(first.lines) >= len(self.questions) > 1:
            raise InputError(
                f"No line of {self.command} is an answer. After a heading such as {STATE},pressure,temperature,density "
                f"each row must repeat the number and the inputs of its state. It printed: {first.lines[:2]!r:.400}"
            )
        output, _ = self._run([])
        if output.status != 0:
            raise InputError(f"{self.command} {output.reason}, even when it was given no state.")
        return self.heading is not None

    def table(self) -> str | None:
        """The answers as the text of a file; None if the program does not take these inputs."""
        if self.heading is None or not (self.rows or self.failures):
            return None
        rows = list(self.rows.values())
        if not rows:  # it ended at every state, and its heading shows which functions these are
            separator = next((mark for mark in "\t;," if mark in self.heading), None)
            cells = self.questions[next(iter(self.failures))].rstrip(",").split(",")
            cells += ["NaN"] * (len(self.heading.lstrip("#% ").split(separator)) - len(cells))
            rows = [(separator or " ").join(cells)]
        return "\n".join([self.heading, *rows, ""])

    def _limit_reached(self) -> str | None:
        if sum(reason.kind is Why.HUNG for reason in self.failures.values()) >= MOST_HANGS:
            return f"the program had not returned at {MOST_HANGS} states"
        if self.n_runs >= (MOST_RUNS if self.rows else MOST_SILENT_RUNS):
            return f"the program had been started {self.n_runs:,} times"
        return None
