"""The command site."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .inputs import Data, Fluid, HeaderRow, Models, Separator, Spec, read_files
from .output import progress
from .results import choose_candidates

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer()


def _read(paths: list[Path], **options: Any) -> tuple[list[pd.DataFrame], dict[str, dict[str, Any]]]:
    """The user's data under names that do not collide, and what their collections say of each dataset."""
    from rahmentafel import validation
    from rahmentafel.validation.scoring.scores import distinct

    read = [(path, frame) for path in paths for frame in read_files([path], **options)]
    frames = list(distinct(frame for _, frame in read))
    descriptions: dict[str, dict[str, Any]] = {}
    for (path, frame), renamed in zip(read, frames, strict=True):
        if validation.is_collection(path):
            names = dict(zip(frame["dataset"], renamed["dataset"], strict=True))
            catalog: list[Any] = validation.collection_catalog(path).to_dict("records")
            descriptions |= {names[row["id"]]: row for row in catalog if row["id"] in names}
    return frames, descriptions


@app.command()
def site(
    out: Annotated[Path, typer.Option(help="A new or empty folder, or one that this command made.")] = Path("site"),
    model: Models = None,
    data: Data = None,
    fluid: Fluid = None,
    spec: Spec = None,
    separator: Separator = None,
    header_row: HeaderRow = None,
) -> None:
    """Build the comparison site from a fresh run."""
    from rahmentafel.site import build_site

    candidates = choose_candidates(None, model, fluid)
    frames, descriptions = _read(data or [], fluid=fluid, spec=spec, separator=separator, header_row=header_row)
    with progress("Building") as report:
        print(build_site(out, candidates, frames, report, descriptions) / "index.html")
