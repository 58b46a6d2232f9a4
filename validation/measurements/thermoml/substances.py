"""Which compounds of a report are water or CO2, and which points of a mixture are one of them alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from rahmentafel.schemas import fluid_named

from ..substances import fluid_identified
from .tree import Node, text, texts

_IDENTIFIERS = (
    *(("sStandardInChI",), ("sInChI",), ("sStandardInChIKey",), ("sInChIKey",)),
    *(("RegNum", "nCASRNum"), ("sSmiles",)),
)
_REFERENCES: tuple[tuple[str, ...], ...] = (("nCompIndex",), ("RegNum", "nOrgNum"), ("RegNum", "nCASRNum"))
_FRACTIONS = ("Mole fraction", "Mass fraction", "Volume fraction")


def _fluid(compound: Node) -> str | None:
    """By the most exact identifier that it has, as heavy water may be called water or written H2O."""
    identifiers = (text(compound, *path).lstrip("0") for path in _IDENTIFIERS)
    if identifier := next(filter(None, identifiers), None):
        return fluid_identified(identifier)
    names = [name for tag in ("sCommonName", "sIUPACName", "sCASName") for name in texts(compound, tag)]
    named = {fluid_identified(name) for name in names} - {None}
    formula = text(compound, "sFormulaMolec")
    if formula:
        by_formula = fluid_named(formula)
        return by_formula if not names or named == {by_formula} else None
    return named.pop() if len(named) == 1 else None


class Compounds:
    """The compounds of a report. A block may refer to one by its index, its number or its CAS number."""

    def __init__(self, root: Node) -> None:
        self._fluids: list[str | None] = []
        self._positions: dict[tuple[tuple[str, ...], str], int] = {}
        for compound in root.findall("Compound"):
            self._add(compound)

    def _add(self, compound: Node) -> int:
        position = len(self._fluids)
        self._fluids.append(_fluid(compound))
        for reference in self._references(compound):
            self._positions.setdefault(reference, position)
        return position

    @staticmethod
    def _references(node: Node) -> list[tuple[tuple[str, ...], str]]:
        return [(path, number) for path in _REFERENCES if (number := text(node, *path))]

    def position(self, node: Node) -> int | None:
        """Which compound an element refers to. One that the report does not list is known by its CAS number."""
        references = self._references(node)
        for reference in references:
            if reference in self._positions:
                return self._positions[reference]
        return self._add(node) if references else None

    def listed_in(self, node: Node) -> list[int]:
        """The compounds of an element that refers to several, as a solvent does."""
        references = [(_REFERENCES[0], index) for index in texts(node, "nCompIndex")]
        for path in _REFERENCES[1:]:
            references += [(path, text(registry, path[1])) for registry in node.findall("RegNum")]
        return [self._positions[reference] for reference in references if reference in self._positions]

    def fluid(self, position: int | None) -> str | None:
        """``water`` or ``co2``, or None for any other compound."""
        return None if position is None else self._fluids[position]


@dataclass(frozen=True)
class Share:
    """A measure of how much of one compound a phase holds."""

    label: str
    compound: int | None
    phase: str
    solvent: tuple[int, ...]
    """The compounds that make up the solvent, where the measure is a share of that."""


def is_alone(compound: int, components: Sequence[int | None], shares: Sequence[tuple[Share, float]]) -> bool:
    """Whether the composition of a phase leaves no room for any component but this one.

    Args:
        compound: Its position among the report's compounds.
        components: The positions of the block's components.
        shares: What is said of the phase's composition, each measure with its value.
    """
    others = set(components) - {compound}
    is_whole = False
    for share, amount in shares:
        is_own = share.compound == compound or (share.compound is None and len(components) == 1)
        is_fraction = share.label.removeprefix("Solvent: ") in _FRACTIONS
        if not is_own:
            if amount != 0:
                return False
            if share.compound is not None:
                others.discard(share.compound)
        elif is_fraction and amount != 1:
            return False
        elif share.label in _FRACTIONS:
            is_whole = True
        elif is_fraction:
            others -= set(share.solvent)
    return is_whole or not others
