"""The command line. Commands import what they need when they run, so that the others start quickly."""

import atexit
import gc
import io
import os
import pkgutil
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Annotated

import typer

from rahmentafel import __version__
from rahmentafel.schemas import CheckError, InputError
from rahmentafel.schemas.protection import protecting_inputs
from rahmentafel.schemas.settings import settings_spelt_by

from .flags import as_flag
from .listing import GroupedCommands
from .output import say

_OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(
    cls=GroupedCommands,
    help="Reference archive and test bench for the classic property data of water, steam and CO2.\n\n"
    "Exit status: 0 fine, 1 a check failed, 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in pkgutil.iter_modules(__path__):
    if commands := getattr(import_module(f".{module.name}", __name__), "app", None):
        app.add_typer(commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rahmentafel {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


@cache
def _command() -> Callable[..., object]:
    """Calling ``app`` itself would build all commands from their signatures each time."""
    return typer.main.get_command(app)


def _spend_less_on_garbage() -> None:
    """Most objects of a run are those of imported modules. Searching them for cycles takes a quarter of the start."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and turn the errors that are meant for users into a message and an exit status."""
    if arguments is None:  # the process is ours
        _spend_less_on_garbage()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower().replace("-", "") != "utf8":
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        with settings_spelt_by(as_flag), protecting_inputs():
            _command()(args=arguments, prog_name="rahmentafel")
    except BrokenPipeError:  # as in: rahmentafel list | head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except MemoryError:
        say("Error: There is not enough memory for this job. Use fewer rows or states, or close other programs.")
        sys.exit(2)
    except (InputError, CheckError, OSError) as error:
        say(f"Error: {error}")
        sys.exit(1 if isinstance(error, CheckError) else 2)
