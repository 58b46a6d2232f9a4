"""Everyday jobs: steam tables, and sheets of states."""

from ..common.units import UnitSystem, unit_system, unit_systems
from .evaluate import Sheet, evaluate_sheet, solve_states
from .printing import printed_pages, printed_sheet
from .steam_tables import grid_table, saturation_table

__all__ = [
    "Sheet",
    "UnitSystem",
    "evaluate_sheet",
    "grid_table",
    "printed_pages",
    "printed_sheet",
    "saturation_table",
    "solve_states",
    "unit_system",
    "unit_systems",
]
