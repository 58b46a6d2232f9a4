"""Everyday jobs: steam tables, sheets of states, and heat balances."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rahmentafel._moved import old_attribute

if TYPE_CHECKING:
    from ..common.units import UnitSystem, unit_system, unit_systems
    from .balance import HeatBalance, heat_balance
    from .evaluate import Sheet, evaluate_sheet, solve_states
    from .printing import printed_balance, printed_pages, printed_sheet
    from .steam_tables import grid_table, saturation_table

__all__ = [
    "HeatBalance",
    "Sheet",
    "UnitSystem",
    "evaluate_sheet",
    "grid_table",
    "heat_balance",
    "printed_balance",
    "printed_pages",
    "printed_sheet",
    "saturation_table",
    "solve_states",
    "unit_system",
    "unit_systems",
]

_HOMES = {
    "..common.units": ("UnitSystem", "unit_system", "unit_systems"),
    ".balance": ("HeatBalance", "heat_balance"),
    ".evaluate": ("Sheet", "evaluate_sheet", "solve_states"),
    ".printing": ("printed_balance", "printed_pages", "printed_sheet"),
    ".steam_tables": ("grid_table", "saturation_table"),
}
"""The module of each public name. It is imported when the name is first used, so that commands start quickly."""


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home, __name__), name)
    return old_attribute(__name__, name)


def __dir__() -> list[str]:
    return sorted({*__all__, *globals()})
