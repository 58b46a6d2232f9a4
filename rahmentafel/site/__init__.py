"""The comparison site. It needs the ``site`` extra."""

import os
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd

from rahmentafel.schemas import InputError
from rahmentafel.validation.common.progress import Progress
from rahmentafel.validation.models.base import Candidate

_NEEDED = ("mkdocs", "material", "mkdocstrings_handlers", "altair", "vl_convert", "latex2mathml", "contourpy")


def build_site(
    out: str | os.PathLike[str],
    candidates: Sequence[Candidate] | None = None,
    data: Sequence[pd.DataFrame] = (),
    progress: Progress | None = None,
    descriptions: Mapping[str, Mapping[str, Any]] | None = None,
) -> Path:
    """Score the candidates on the archive and on your data, and build the site.

    Args:
        out: A new or empty folder, or one that an earlier build made.
        candidates: From `validation.as_candidate`; by default all formulations.
        data: Your observations.
        progress: Is told what is being worked on, and the share that is done.
        descriptions: For your datasets by id, their rows of `validation.collection_catalog`.

    Returns:
        The folder.
    """
    if missing := [name for name in _NEEDED if find_spec(name) is None]:
        raise InputError(
            f"The site needs {', '.join(missing)}. Install the site extra, rahmentafel[site]; in a checkout: "
            "pip install '.[site]'"
        )
    from .builder import build

    return build(Path(out), candidates, data, progress or (lambda what, share: None), descriptions)
