"""The list of commands in ``rahmentafel --help``."""

import inspect
from typing import Any

from typer.core import TyperGroup

GROUPS = {
    "Find reference data": ("list", "show", "export", "download", "reproduce"),
    "Calculate with a formulation": ("eval", "table", "diagram", "drop", "compare"),
    "Check your code": ("conform", "check", "validate"),
    "Work with your measurements": ("describe", "score", "import", "skeleton", "fit"),
    "Publish and maintain the archive": ("site", "build", "audit", "witness", "transcribe"),
}
"""The commands by who uses them. A test fails if one is missing."""


class GroupedCommands(TyperGroup):
    """Lists the commands under headings, each with the whole first paragraph of its help."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, names in GROUPS.items():
            rows = [(name.ljust(width), self._summary(name)) for name in names if name in self.commands]
            with formatter.section(heading):
                formatter.write_dl(rows)

    def _summary(self, name: str) -> str:
        first_paragraph = inspect.cleandoc(self.commands[name].help or "").partition("\n\n")[0]
        return " ".join(first_paragraph.split())
