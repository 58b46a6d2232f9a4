"""Wall time and peak memory of whole commands, each in a process of its own. Needs a Unix."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from sampling import even_states

from rahmentafel import archive, cli, props, schemas, validation

_TURNS = 5
_ONE_STATE = ("eval", "ifc-1967", "--pressure", "250 bar", "--temperature", "550 °C")


def _run(*arguments: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of Python with these arguments."""
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, *arguments], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"python {' '.join(arguments)} failed.")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(label: str, limit: str, *arguments: str) -> None:
    seconds, megabytes = _run("-m", "rahmentafel", *arguments)
    print(f"| {label} | {seconds:.1f} | {megabytes:.0f} | {limit} |", flush=True)


def _beside_an_import(module: str, *arguments: str) -> tuple[float, float]:
    """The best times of a command and of a bare import, taken in turns."""
    turns = [(_run("-m", "rahmentafel", *arguments)[0], _run("-c", f"import {module}")[0]) for _ in range(_TURNS)]
    command, bare = map(min, zip(*turns, strict=True))
    return command, bare


def start_up(scratch: Path) -> None:
    """The package is compiled first, as pip does when it installs one."""
    for folder in (props, archive, schemas, validation, cli):
        compileall.compile_dir(folder.__path__[0], quiet=1)
    print("| Command | Seconds | Bare import | Seconds | Result | Target |\n| --- | --- | --- | --- | --- | --- |")
    command, bare = _beside_an_import("pandas", *_ONE_STATE)
    print(f"| `eval ifc-1967`, one state | {command:.2f} | pandas | {bare:.2f} | {command / bare:.2f}× | 1.5× |")
    small = scratch / "small.csv"
    small.write_text("t [°C],p [bar],rho [kg/m3]\n25,100,1001.4\n300,50,22.06\n", encoding="utf-8")
    command, bare = _beside_an_import("CoolProp.CoolProp", "score", str(small), "--fluid", "water")
    print(f"| `score`, two rows | {command:.2f} | CoolProp | {bare:.2f} | {command - bare:+.2f} s | +1.5 s |\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start_up(Path(scratch))
        print("| Command | Seconds | Peak MB | Target |\n| --- | --- | --- | --- |")
        measure("`validate --out`", "15 s", "validate", "--out", scratch)
        measure("`site`", "90 s", "site", "--out", f"{scratch}/site")
        p, T = even_states(props.get("ifc-1967"), 1_000_000)
        density = props.get("ifc-1967").state(pressure=p, temperature=T).density
        rows = Path(scratch) / "million.csv"
        pd.DataFrame({"T_K": T, "p_MPa": p / 1e6, "rho_kg_m3": density}).to_csv(rows, index=False, float_format="%.8g")
        options = ("--fluid", "water", "--formulation", "ifc-1967")
        measure("`score`, a million rows against `ifc-1967`", "10 s, 1500 MB", "score", str(rows), *options)
