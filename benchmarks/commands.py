"""Wall time and peak memory of whole commands, each in a process of its own. Needs a Unix."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from sampling import even_states

from rahmentafel import props


def measure(label: str, limit: str, *arguments: str) -> None:
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, "-m", "rahmentafel", *arguments], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"rahmentafel {' '.join(arguments)} failed.")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"| {label} | {time.perf_counter() - start:.1f} | {megabytes:.0f} | {limit} |", flush=True)


if __name__ == "__main__":
    print("| Command | Seconds | Peak MB | Target |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        measure("`validate --out`", "15 s", "validate", "--out", scratch)
        measure("`site`", "90 s", "site", "--out", f"{scratch}/site")
        p, T = even_states(props.get("ifc-1967"), 1_000_000)
        density = props.get("ifc-1967").state(pressure=p, temperature=T).density
        rows = Path(scratch) / "million.csv"
        pd.DataFrame({"T_K": T, "p_MPa": p / 1e6, "rho_kg_m3": density}).to_csv(rows, index=False, float_format="%.8g")
        options = ("--fluid", "water", "--formulation", "ifc-1967")
        measure("`score`, a million rows against `ifc-1967`", "10 s, 1500 MB", "score", str(rows), *options)
