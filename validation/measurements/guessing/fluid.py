"""Guesses the fluid: from a column whose header says so, or from the name or the title of the file."""

from collections.abc import Iterator
from pathlib import PurePath

from rahmentafel.schemas import FLUIDS
from rahmentafel.schemas.settings import Setting

from ..column_layout import ColumnLayout
from ..labels import fluid_mentioned
from ..options import TITLE
from ..questions import Doubt, OpenQuestion, remedy
from ..raw_table import Grid, Origin
from ..spec import Role, TableSpec
from ..substances import fluid_identified, names_other_substance, subject_of, substance_named
from .draft import Draft

_TITLES_READ = 5
NO_FLUID = OpenQuestion(Doubt.FLUID, "It does not say which fluid to read.", tuple(remedy(fluid=id) for id in FLUIDS))


def guess_fluid(draft: Draft, path: PurePath, notes: list[str]) -> str | None:
    """The one fluid of ours that the file names. Remarks and labels do not count."""
    if column := next((column for column in draft.having(Role.FLUID) if column.filled.any()), None):
        fluid, *others = set(map(fluid_identified, column.text.unique())) - {None} or [None]
        return None if others else fluid
    headings = (column.text.unique() for column in draft.specs if column.origin is Origin.HEADINGS)
    named = " ".join({substance_named(text) or "" for texts in headings for text in texts} & FLUIDS.keys())
    places = {"path": [path.stem, path.parent.name], "title": [*draft.grid.titles[:_TITLES_READ], named]}
    for where, texts in places.items():
        if fluid := fluid_mentioned(texts):
            notes.append(f"Its {where} names the fluid {fluid}; {Setting('fluid')} overrides that.")
            return fluid
    return None


def subject_questions(grid: Grid, layout: ColumnLayout, spec: TableSpec, is_users: bool) -> Iterator[OpenQuestion]:
    """Ask if the table is said to be of another substance. Its titles count first, then its sheet, then its name.

    A fluid that the user has named outweighs the other of our fluids in the name of the file.
    """
    has_names = any((one.role is Role.FLUID and c.filled.any()) or one.leave_out for c, one in layout.specs.items())
    name = grid.name.lower() if names_other_substance(grid.name.lower()) or not is_users else ""
    places = {"title": " ; ".join(grid.titles[-_TITLES_READ:]), "sheet": grid.sheet or "", "name": name}
    subjects = ((where, found) for where, text in places.items() if (found := subject_of(text, spec.fluid)))
    where, subject = next(subjects, ("", spec.fluid))
    if subject != spec.fluid and not (has_names or spec.ignore_title):
        text = f"Its {where} names {subject}, not {spec.fluid}."
        hint = "Do that only if it is not the substance of the rows."
        yield OpenQuestion(Doubt.SUBSTANCE, text, (remedy(columns={TITLE: "ignore"}),), hint)
