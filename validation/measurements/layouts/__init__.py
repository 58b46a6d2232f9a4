"""The layouts: each turns one arrangement of a table into a table with one state a row.

A new layout is a module with a subclass of `TableLayout`, and its entry in `LAYOUTS`.
"""

from .base import TableLayout
from .grid import GridLayout
from .property_column import PropertyColumnLayout
from .sections import SectionLayout
from .side_by_side import SideBySideLayout

LAYOUTS: list[type[TableLayout]] = [
    SectionLayout,
    GridLayout,
    SideBySideLayout,
    PropertyColumnLayout,
]
"""In the order in which they are tried. A table may have several."""
