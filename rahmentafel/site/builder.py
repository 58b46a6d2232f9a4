"""Runs mkdocs on the manual and the generated pages."""

import logging
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from mkdocs.commands.build import build as run_mkdocs
from mkdocs.config import load_config
from mkdocs.config.base import LegacyConfig
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import MkDocsException
from mkdocs.plugins import BasePlugin
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page as MkDocsPage

from rahmentafel.schemas import CheckError
from rahmentafel.validation.charts.saving import vega_bundle
from rahmentafel.validation.common.progress import Progress
from rahmentafel.validation.models.base import Candidate

from . import charts, comparison, datasets, formulations, home, pairs, published, reference
from .folder import check_target, publish
from .markup import Page
from .navigation import FOR_CODE, MANUAL, MANUAL_FOLDER, menu, unplaced, written
from .parallel_pages import pages_meanwhile
from .run import Run

_HERE = Path(__file__).parent
_TABS = ("Data", "Published data", "Steam tables", "Formulations", "Compare", "Articles")
_SECTIONS = {
    "Home": home,
    "Data": datasets,
    "Published data": published,
    "Formulations": formulations,
    "Compare": comparison,
    "Pairs": pairs,
    "Reference": reference,
}
"""Those that this process writes. `parallel_pages` has the others."""


def _assets() -> list[Path]:
    """The styles and scripts of every page, beginning with those that the others build on."""
    return sorted(
        (_HERE / "assets").iterdir(), key=lambda path: (path.name not in ("site.css", "charts.js"), path.name)
    )


class GeneratedPages(BasePlugin[LegacyConfig]):  # type: ignore[no-untyped-call]
    """Writes every page that depends on a run, and hands them to mkdocs from memory."""

    def __init__(self, run: Run, progress: Progress) -> None:
        self._progress, self._rendered, self._to_render = progress, 0, 0
        self._sources = tempfile.TemporaryDirectory()
        reference.copy_sources(Path(self._sources.name))
        self._sections: dict[str, list[Page]] = {}
        with pages_meanwhile(run) as other_sections, charts.unchecked():
            for number, (name, module) in enumerate(_SECTIONS.items()):
                pages: Iterator[Page] = module.pages(run)
                self._sections[name] = []
                for page in pages:
                    progress(page.path, 0.2 + 0.5 * number / len(_SECTIONS))
                    self._sections[name].append(page)
            self._vega = vega_bundle()
            self._sections |= other_sections()
        self._pages = [page for pages in self._sections.values() for page in pages]

    def install(self, config: MkDocsConfig) -> None:
        nav: list[Any] = [{"Home": "index.md"}]
        nav += [{name: menu(self._sections[name])} for name in _TABS]
        nav.append({"Check your code": [*written(FOR_CODE), *menu(self._sections["Libraries"])]})
        manual = [{heading: written(names)} for heading, names in (MANUAL | {"More": unplaced()}).items() if names]
        config.extra_css = [f"assets/{path.name}" for path in _assets() if path.suffix == ".css"]
        config.extra_javascript = [f"assets/{path.name}" for path in _assets() if path.suffix == ".js"]
        config.nav = [*nav, {"Manual": [*manual, {"API reference": menu(self._sections["Reference"])}]}]
        config.plugins["mkdocstrings"].config["handlers"]["python"]["paths"] = [self._sources.name]
        config.plugins["generated-pages"] = self

    def on_post_build(self, *, config: MkDocsConfig) -> None:
        self._sources.cleanup()

    def on_files(self, files: Files, /, *, config: MkDocsConfig) -> Files:
        contents: dict[str, str | bytes] = {"assets/vega.js": self._vega}
        contents |= {f"assets/{path.name}": path.read_text(encoding="utf-8") for path in _assets()}
        for page in self._pages:
            contents |= {page.path: page.markdown, **page.attachments}
        for path, content in contents.items():
            if manual_page := files.get_file_from_path(path):  # the generated page has taken in its text
                files.remove(manual_page)
            files.append(File.generated(config, path, content=content))
        self._to_render = len(files.documentation_pages())
        return files

    def on_post_page(self, output: str, /, *, page: MkDocsPage, config: MkDocsConfig) -> str:
        self._rendered += 1
        self._progress(page.file.src_uri, 0.7 + 0.3 * self._rendered / self._to_render)
        return output


def build(
    out: Path,
    candidates: Sequence[Candidate] | None,
    data: Sequence[pd.DataFrame],
    progress: Progress,
    descriptions: Mapping[str, Mapping[str, Any]] | None = None,
) -> Path:
    """Build in a scratch folder, and move the files into ``out`` only once all is well."""
    check_target(out)
    run = Run.of(candidates, data, lambda what, share: progress(what, 0.2 * share))
    plugin = GeneratedPages(replace(run, descriptions=descriptions or {}), progress)
    logger, handler = logging.getLogger("mkdocs"), logging.StreamHandler()
    logger.addHandler(handler)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            config = load_config(str(_HERE / "theme.yml"), docs_dir=str(MANUAL_FOLDER), site_dir=scratch)
            plugin.install(config)
            config.plugins.on_startup(command="build", dirty=False)
            run_mkdocs(config)
            publish(Path(scratch), out)
    except MkDocsException as error:
        raise CheckError(f"mkdocs could not build the site: {error}") from error
    finally:
        logger.removeHandler(handler)
    return out
