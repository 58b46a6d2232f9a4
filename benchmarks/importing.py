"""Times `rahmentafel import` on a .tgz of ten thousand ThermoML files, and measures its peak memory.

The archive is made of copies of the ThermoML files in a .tgz that you name, each with a comment of its own so that no
two have the same content. The reference is the time to decompress it and parse each file with ElementTree.
"""

import argparse
import io
import itertools
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

REFERENCE_FILES = 200


def make_archive(samples: Path, target: Path, count: int) -> int:
    """Write the archive, and return its unpacked size."""
    with tarfile.open(samples) as tar:
        streams = (tar.extractfile(member) for member in tar if member.name.endswith(".xml"))
        documents = [stream.read() for stream in streams if stream]
    size = 0
    with tarfile.open(target, "w:gz", compresslevel=1) as tar:
        for number, document in zip(range(count), itertools.cycle(documents)):
            content = document + f"<!-- {number} -->".encode()
            member = tarfile.TarInfo(f"10.0000/article-{number}.xml")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
            size += len(content)
    return size


def parsing_seconds_a_file(archive: Path) -> float:
    start, count = time.process_time(), 0
    with tarfile.open(archive, "r|gz") as tar:
        for member in itertools.islice(tar, REFERENCE_FILES):
            if stream := tar.extractfile(member):
                ElementTree.parse(stream)
                count += 1
    return (time.process_time() - start) / count


def timed_import(archive: Path, out: Path) -> tuple[float, float, float]:
    """Wall-clock seconds, CPU seconds and peak megabytes of the command."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "rahmentafel", "import", archive, "--out", out])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("The import failed.")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", type=Path, help="a .tgz of ThermoML files")
    parser.add_argument("--files", type=int, default=10_000)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "thermoml.tgz")
        size = make_archive(arguments.samples, archive, arguments.files)
        parsing = parsing_seconds_a_file(archive) * arguments.files
        runs = {name: timed_import(archive, Path(folder, "collection")) for name in ("First import", "Update")}
    print(f"\n{arguments.files} files, {size / 1e9:.2f} GB. Parsing alone would take {parsing:.0f} s of CPU.\n")
    print("| Run | Wall clock | CPU | CPU over parsing alone | Peak memory |\n| --- | --- | --- | --- | --- |")
    for name, (wall, cpu, peak) in runs.items():
        print(f"| {name} | {wall:.0f} s | {cpu:.0f} s | {cpu / parsing:.2f} | {peak:.0f} MB |")


if __name__ == "__main__":
    main()
