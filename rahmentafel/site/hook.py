"""Adds the generated pages when mkdocs is run directly."""

from mkdocs.config.defaults import MkDocsConfig

from rahmentafel.site.builder import GeneratedPages
from rahmentafel.site.run import Run


def on_config(config: MkDocsConfig) -> None:
    GeneratedPages(Run.of(None, ()), lambda what, share: None).install(config)
