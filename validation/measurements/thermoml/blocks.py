"""The points of one PureOrMixtureData block, as rows of observations."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.units import STANDARD_ATMOSPHERE
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from ...common.observations import COVERAGE_COLUMNS, EXPANDED
from ..header_cleanup import coverage_at
from . import meanings
from .meanings import StatedCondition, ThermoMLProperty
from .substances import Compounds, Share, is_alone
from .tree import Node, below, text

Row = dict[str, Any]

_UNCERTAINTIES = ("nCombExpandUncertValue", "nExpandUncertValue", "nCombStdUncertValue", "nStdUncertValue")
"""In the order in which they are preferred."""
_ASSESSMENTS = ("nCombUncertAssessNum", "nUncertAssessNum")
_FACTORS = ("nCombCoverageFactor", "nCoverageFactor")
_LEVELS = ("nCombUncertLevOfConfid", "nUncertLevOfConfid")
_COMPOSITIONS = ("eComponentComposition", "eSolventComposition")
_IMMATERIAL = ("Frequency", "Wavelength")


def _number(printed: str, tag: str) -> float:
    try:
        if "_" not in printed and math.isfinite(value := float(printed)):
            return value
    except ValueError:
        pass
    raise InputError(f"{tag} is {printed[:40]!r}, which is not a number")


class _StatedUncertainty(NamedTuple):
    """An uncertainty as it is stated, in the unit of its value."""

    size: float
    coverage_factor: float

    def as_columns(self, name: str, scale: float) -> Row:
        return {name: self.size * scale, COVERAGE_COLUMNS[name]: self.coverage_factor}


def _statements(element: Node) -> list[Node]:
    return [child for child in element if child.tag.endswith("Uncertainty")]


def _first_text(node: Node, tags: tuple[str, ...]) -> str:
    return next(filter(None, (text(node, tag) for tag in tags)), "")


@lru_cache(maxsize=16)
def _coverage_factors(described: Node) -> dict[tuple[str, str], float]:
    """The k of the expanded uncertainties of a property, a variable or a constraint, by kind and assessment."""
    factors = {}
    for statement in _statements(described):
        key = statement.tag, _first_text(statement, _ASSESSMENTS)
        with suppress(InputError):
            if 1 < (level := _number(_first_text(statement, _LEVELS), "The level of confidence")) < 100:
                factors[key] = coverage_at(level)
        with suppress(InputError):
            if (factor := _number(_first_text(statement, _FACTORS), "The coverage factor")) > 0:
                factors[key] = factor
    return factors


def _uncertainty(entry: Node, described: Node, faults: list[str]) -> _StatedUncertainty | None:
    """The expanded uncertainty of a value or else its standard one. One that is no number goes to ``faults``."""
    statements = _statements(entry)
    stated = ((tag, statement) for tag in _UNCERTAINTIES for statement in statements if statement.findtext(tag))
    for tag, statement in stated:
        try:
            size = _number(text(statement, tag) or "0", tag)
        except InputError as error:
            faults.append(f"{error} (the value can be kept without it)")
            return None
        key = statement.tag, _first_text(statement, _ASSESSMENTS)
        factor = _coverage_factors(described).get(key, EXPANDED) if "Expand" in tag else 1.0
        return _StatedUncertainty(size, factor) if size > 0 else None
    return None


@dataclass(frozen=True)
class _Condition:
    """A constraint, which holds for a whole block, or a variable, which each point gives."""

    label: str
    share: Share | None
    """Set where it is a measure of composition."""
    element: Node
    variable: str | None
    """The number by which the points refer to a variable."""

    @property
    def tag(self) -> str:
        return "nConstraintValue" if self.variable is None else "nVarValue"

    def entry(self, point: Node) -> Node | None:
        """The element that holds its value at a point."""
        if self.variable is None:
            return self.element
        for entry in point.findall("VariableValue"):
            if (entry.findtext("nVarNumber") or "").strip() == self.variable:
                return entry
        return None

    def value(self, entry: Node) -> float:
        return _number(entry.findtext(self.tag) or "", self.tag)


@dataclass
class Omissions:
    """The single points of a report that were left out."""

    faults: list[str] = field(default_factory=list)
    """A message for each point that cannot be read."""
    unplaced: int = 0
    """How many points have no state at which a formulation can be evaluated."""


class Block:
    """One table of a report: its components, its conditions, its properties and its points."""

    def __init__(self, element: Node, number: int, compounds: Compounds, fluid: str | None) -> None:
        self.element, self.number, self._compounds = element, number, compounds
        self._components = [compounds.position(component) for component in element.findall("Component")]
        self.is_mixture = len(self._components) > 1
        self.fluids = {
            position: found
            for position in self._components
            if position is not None and (found := compounds.fluid(position)) and fluid in (None, found)
        }
        """The components that are wanted, by their position among the compounds."""

    def _condition(self, element: Node, kind: str) -> _Condition:
        identity = next(iter(element.findall(f"{kind}ID")), element)
        type_tag = next((child.tag for child in below(identity, f"{kind}Type", "*")), "")
        label = text(identity, f"{kind}Type", type_tag) if type_tag.isidentifier() else ""
        share = None
        # An initial or final amount belongs to a process, and does not give the composition of the sample.
        if type_tag in _COMPOSITIONS and not label.startswith(("Initial", "Final")):
            phase = text(element, "VarPhaseID", "eVarPhase") or text(element, "ConstraintPhaseID", "eConstraintPhase")
            solvent = [position for part in element.findall("Solvent") for position in self._compounds.listed_in(part)]
            share = Share(label, self._compounds.position(identity), phase, tuple(solvent))
        return _Condition(label, share, element, text(element, "nVarNumber") if kind == "Variable" else None)

    @cached_property
    def _conditions(self) -> list[_Condition]:
        kinds = ("Constraint", "Variable")
        return [self._condition(element, kind) for kind in kinds for element in self.element.findall(kind)]

    @cached_property
    def _phases(self) -> list[str]:
        return [name for phase in self.element.findall("PhaseID") if (name := text(phase, "ePhase"))]

    def _pure_fluid(self, point: Node, composition: list[tuple[_Condition, Share]]) -> str | None:
        shares = []
        for condition, share in composition:
            if (entry := condition.entry(point)) is not None:
                shares.append((share, condition.value(entry)))
        for position, fluid in self.fluids.items():
            if is_alone(position, self._components, shares):
                return fluid
        return None

    def _composition(self, phase: str) -> list[tuple[_Condition, Share]]:
        """The measures of one phase's composition. One that names no phase counts only where no doubt can arise."""
        is_plain = len(set(self._phases) - {meanings.AIR}) <= 1
        return [
            (condition, condition.share)
            for condition in self._conditions
            if condition.share
            and (condition.share.phase == phase or not self.is_mixture or (is_plain and not condition.share.phase))
        ]

    def rows(self, described: Node, pressure: float | None, omissions: Omissions) -> Iterator[Row]:
        """The points of one property at which the fluid is pure.

        Args:
            described: The property's element.
            pressure: In Pa, for points whose state the file does not fix.
            omissions: Receives the points that are left out.
        """
        measure = meanings.measured(described)
        setting = meanings.setting(measure.quantity, text(described, "PropPhaseID", "ePropPhase"), self._phases)
        coordinates = [
            (condition, meanings.coordinate(condition.label))
            for condition in self._conditions
            if condition.share is None and not condition.label.startswith(_IMMATERIAL)
        ]
        composition = self._composition(setting.deciding_phase)
        number = text(described, "nPropNumber")
        labels = {"evidence": meanings.evidence(described), "printed_unit": measure.unit, "field": self.number}
        for line, point in enumerate(self.element.findall("NumValues"), 1):
            if (entry := _value_entry(point, number)) is None:
                continue
            faults: list[str] = []
            try:
                if (fluid := self._pure_fluid(point, composition)) is None:
                    continue
                row = _state(point, coordinates, fluid, faults) | _value(entry, measure, fluid) | labels
                if spread := _uncertainty(entry, described, faults):
                    row |= spread.as_columns("tolerance", measure.scale(fluid))
            except InputError as error:
                faults.append(str(error))
                continue
            finally:
                omissions.faults += [f"Block {self.number}, point {line}: {fault}" for fault in faults]
            row = self._placed(row, measure, setting)
            if pressure and not _has_second_coordinate(row) and row["quantity"] != "pressure":
                row["pressure"] = pressure
            if "temperature" in row and row["value"] is not None and _has_second_coordinate(row):
                yield row | {"fluid": fluid, "line": line}
            else:
                omissions.unplaced += 1

    def _placed(self, row: Row, measure: ThermoMLProperty, setting: StatedCondition) -> Row:
        """The row with its phase, its boundary and just the coordinates that fix its state."""
        row |= {"phase": setting.phase, "boundary": setting.boundary}
        if measure.name == meanings.NORMAL_BOILING or setting.under_air:
            row.setdefault("pressure", STANDARD_ATMOSPHERE)
        if measure.quantity == "temperature":
            row = _as_vapour_pressure(row)
        if row["quantity"] in OF_TEMPERATURE_ALONE:
            row["phase"] = None
            for name in ("pressure", "pressure_uncertainty", "pressure_coverage_factor", "density"):
                row.pop(name, None)
        elif self.is_mixture and row["boundary"]:
            # The gas above may be another component, so the liquid need not be at its own vapour pressure.
            row["boundary"] = None
        return row


def _has_second_coordinate(row: Row) -> bool:
    if row.get("pressure") == 0 or row.get("density") == 0:
        return False
    return bool(row["boundary"]) or row["quantity"] in OF_TEMPERATURE_ALONE or "pressure" in row or "density" in row


def _value_entry(point: Node, number: str) -> Node | None:
    """A point's value of one property. A mere upper or lower limit is none."""
    for entry in point.findall("PropertyValue"):
        if (entry.findtext("nPropNumber") or "").strip() == number and not entry.findall("PropLimit"):
            return entry
    return None


def _state(point: Node, coordinates: list[tuple[_Condition, ThermoMLProperty]], fluid: str, faults: list[str]) -> Row:
    state: Row = {}
    for condition, measure in coordinates:
        if (entry := condition.entry(point)) is None:
            continue
        value = condition.value(entry) * measure.scale(fluid)
        may_be_zero = measure.quantity in ("pressure", "density")
        if value < 0 or (value == 0 and not may_be_zero):
            raise InputError(f"the {measure.quantity} is not positive")
        if measure.quantity == "specific_volume":
            state["density"] = 1 / value
        else:
            state[measure.quantity] = value
        if measure.quantity in ("temperature", "pressure"):
            holders = dict.fromkeys([entry, condition.element])
            spreads = (_uncertainty(holder, condition.element, faults) for holder in holders)
            if spread := next(filter(None, spreads), None):
                state |= spread.as_columns(f"{measure.quantity}_uncertainty", measure.scale(fluid))
    return state


def _value(entry: Node, measure: ThermoMLProperty, fluid: str) -> Row:
    printed = text(entry, "nPropValue")
    value = _number(printed, "nPropValue") * measure.scale(fluid)
    if value <= 0 and QUANTITIES[measure.quantity].positive:
        raise InputError(f"the {measure.quantity} is not positive")
    return {"quantity": measure.quantity, "value": value, "tolerance": None, "printed": printed}


def _as_vapour_pressure(row: Row) -> Row:
    """A boiling point is a vapour pressure read the other way."""
    turned = {"quantity": "vapour_pressure", "temperature": row["value"], "value": row.get("pressure") or None}
    turned["tolerance"] = row.get("pressure_uncertainty")
    turned["coverage_factor"] = row.get("pressure_coverage_factor")
    if row["tolerance"]:
        turned["temperature_coverage_factor"] = row["coverage_factor"]
        turned["temperature_uncertainty"] = row["tolerance"]
    return row | turned
