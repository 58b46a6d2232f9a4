"""Moves a built site into place. Only files that an earlier build listed as its own are replaced or removed."""

import shutil
from contextlib import suppress
from pathlib import Path

from rahmentafel.schemas import InputError
from rahmentafel.schemas.files import atomic_path, check_folder, write_text
from rahmentafel.schemas.protection import allow_update

MANIFEST = ".rahmentafel-site"


def check_target(out: Path) -> None:
    """Refuse a folder that holds something else than an earlier site."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file, but the site needs a folder.")
    if out.is_dir() and any(out.iterdir()) and not (out / MANIFEST).is_file():
        raise InputError(f"{out} is not empty, and was not made by 'rahmentafel site'. Choose a new or empty folder.")
    check_folder(out)


def _list(out: Path, names: set[str]) -> None:
    allow_update(out / MANIFEST)
    write_text(out / MANIFEST, "".join(f"{name}\n" for name in sorted(names)))


def publish(built: Path, out: Path) -> None:
    """Copy the site into ``out``, and remove what is left of the one before."""
    check_target(out)
    new = {path.relative_to(built).as_posix() for path in built.rglob("*") if path.is_file()}
    old = set((out / MANIFEST).read_text(encoding="utf-8").splitlines()) if (out / MANIFEST).exists() else set()
    if foreign := sorted(name for name in new - old if (out / name).exists()):
        raise InputError(f"{out / foreign[0]} is in the way, and was not made by 'rahmentafel site'. Move it.")
    check_folder(out, sorted(old | new))  # none of them may be an input of this run
    _list(out, old | new)  # first, so that an interrupted copy can be resumed
    for name in new:
        with atomic_path(out / name) as scratch:
            shutil.copyfile(built / name, scratch)
    for name in old - new:
        if (out / name).resolve().is_relative_to(out.resolve()):
            with suppress(OSError):
                (out / name).unlink()
    _list(out, new)
