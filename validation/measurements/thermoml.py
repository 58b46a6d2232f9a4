"""The pure-water and pure-CO2 blocks of a ThermoML file."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import pandas as pd
from defusedxml import DefusedXmlException, ElementTree

from rahmentafel.schemas import QUANTITIES, InputError, find_unit, to_si

from .options import Options
from .tables import FLUID_NAMES

_QUANTITIES = {
    "Mass density": "density",
    "Amount density": "density",
    "Specific volume": "specific_volume",
    "Molar volume": "specific_volume",
    "Compressibility factor": "compressibility_factor",
    "2nd virial coefficient": "second_virial",
    "Vapor or sublimation pressure": "vapour_pressure",
    "Boiling temperature at pressure P": "temperature",
    "Viscosity": "viscosity",
    "Thermal conductivity": "thermal_conductivity",
    "Speed of sound": "speed_of_sound",
    "Molar heat capacity at constant pressure": "cp",
    "Specific heat capacity at constant pressure": "cp",
    "Molar heat capacity at constant volume": "cv",
    "Specific heat capacity at constant volume": "cv",
    "Joule-Thomson coefficient": "joule_thomson",
    "Temperature": "temperature",
    "Pressure": "pressure",
}
_UNCERTAINTIES = ("nCombExpandUncertValue", "nExpandUncertValue", "nCombStdUncertValue", "nStdUncertValue")
_PHASES = {"Liquid": "liquid", "Gas": "vapour", "Metastable liquid": "liquid"}


class _SkippedError(Exception):
    """Why a block or property is not read."""


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _identity(element: Element) -> tuple[str, ...]:
    return tuple(_text(element, path) for path in ("RegNum/nOrgNum", "RegNum/nCASRNum", "nCompIndex"))


def _fluid(compound: Element) -> str | None:
    """By InChI where there is one, as the formula H2O is also written for heavy water."""
    if inchi := _text(compound, "sStandardInChI"):
        return {"InChI=1S/H2O/h1H2": "water", "InChI=1S/CO2/c2-1-3": "co2"}.get(inchi)
    return FLUID_NAMES.get((_text(compound, "sCommonName") or _text(compound, "sFormulaMolec")).lower())


def _meaning(label: str) -> tuple[str, str]:
    """The quantity and unit of a label such as ``Mass density, kg/m3``."""
    name, _, unit = label.partition(", ")
    if name not in _QUANTITIES:
        raise _SkippedError(f"with {label or 'an unnamed quantity'!r}")
    return _QUANTITIES[name], unit


def _number(element: Element, tag: str, where: str) -> float:
    text = _text(element, tag)
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f"{where}: {tag} is {text[:40]!r}, which is not a number.")


def _coordinates(block: Element, point: Element, fluid: str, where: str) -> dict[str, float]:
    labels = {_text(v, "nVarNumber"): _text(v, "VariableID/VariableType/*") for v in block.findall("Variable")}
    given = [(_text(c, "ConstraintID/ConstraintType/*"), c, "nConstraintValue") for c in block.findall("Constraint")]
    given += [(labels.get(_text(v, "nVarNumber"), ""), v, "nVarValue") for v in point.findall("VariableValue")]
    state = {}
    for label, element, tag in given:
        if not label.startswith(("Frequency", "Wavelength")):
            quantity, unit = _meaning(label)
            state[quantity] = float(to_si(_number(element, tag, where), unit, quantity, fluid))
    if "specific_volume" in state and state["specific_volume"] > 0:
        state["density"] = 1 / state["specific_volume"]
    return {name: state[name] for name in ("temperature", "pressure", "density") if name in state}


def _rows(block: Element, number: int, described: Element, fluid: str) -> Iterator[dict[str, Any]]:
    quantity, unit = _meaning(_text(described, ".//ePropName"))
    if not _text(described, "ePresentation").startswith("Direct value") and described.find("ePresentation") is not None:
        raise _SkippedError("given as a difference or ratio")
    phases = {(phase.text or "").strip() for phase in block.findall("PhaseID/ePhase")}
    solid = any(phase.startswith("Crystal") for phase in phases)
    on_line = quantity in ("vapour_pressure", "temperature")
    if solid and not on_line:
        raise _SkippedError("of the solid")
    boundary = "sublimation" if solid else "saturation" if on_line or {"Liquid", "Gas"} <= phases else None
    phase = None if on_line else _PHASES.get(_text(described, "PropPhaseID/ePropPhase"))
    for index, point in enumerate(block.findall("NumValues"), 1):
        for entry in point.findall("PropertyValue"):
            if _text(entry, "nPropNumber") != _text(described, "nPropNumber") or entry.find("PropLimit") is not None:
                continue
            where = f"Block {number}, point {index}"
            row: dict[str, Any] = _coordinates(block, point, fluid, where)
            value = float(to_si(_number(entry, "nPropValue", where), unit, quantity, fluid))
            if min([value if QUANTITIES[quantity].positive else 1, *row.values()]) <= 0:
                raise InputError(f"{where}: the {quantity} or its state is not positive.")
            tag = next((tag for tag in _UNCERTAINTIES if _text(entry, f".//{tag}")), None)
            tolerance = _number(entry, f".//{tag}", where) * find_unit(unit, quantity).scale(fluid) if tag else 0
            row |= {"quantity": quantity, "value": value, "tolerance": tolerance if tolerance > 0 else None}
            if quantity == "temperature":  # a boiling point is a vapour pressure read the other way
                row |= {"quantity": "vapour_pressure", "temperature": value, "value": row.pop("pressure", None)}
                row["tolerance"] = None
            fixed = boundary or quantity == "second_virial" or "pressure" in row or "density" in row
            if "temperature" not in row or row["value"] is None or not fixed:
                raise _SkippedError("whose state is not fixed")
            row |= {"printed": _text(entry, "nPropValue"), "printed_unit": unit or "1", "table": f"block {number}"}
            yield row | {"fluid": fluid, "phase": phase, "boundary": boundary, "line": index, "field": number}


def _parse(content: bytes) -> Element:
    # Expat knows no multi-byte code page, so a declared one is decoded here.
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)", content)
    try:
        legacy = declared and not declared[1].lower().startswith(b"utf")
        root: Element = ElementTree.fromstring(content.decode(declared[1].decode()) if declared and legacy else content)
    except DefusedXmlException as error:
        raise InputError("It declares XML entities, which are refused. ThermoML needs none.") from error
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"It is not well-formed XML ({error}).") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "DataReport":
        raise InputError(f"It is XML, but not ThermoML: its root is <{root.tag[:40]}>, not <DataReport>.")
    return root


def from_thermoml(content: bytes, options: Options, notes: list[str]) -> pd.DataFrame:
    """``line`` counts the points of a block, and ``field`` the blocks."""
    root = _parse(content)
    fluids = {_identity(compound): _fluid(compound) for compound in root.findall("Compound")}
    rows: list[dict[str, Any]] = []
    skipped = Counter({"of reactions": len(root.findall("ReactionData"))})
    for number, block in enumerate(root.findall("PureOrMixtureData"), 1):
        components = block.findall("Component")
        fluid = fluids.get(_identity(components[0])) if len(components) == 1 else None
        if fluid is None or options.fluid not in (None, fluid):
            skipped["of mixtures" if len(components) > 1 else "of other substances"] += 1
            continue
        for described in block.findall("Property"):
            try:
                rows += list(_rows(block, number, described, fluid))
            except _SkippedError as reason:
                skipped[str(reason)] += 1
    left_out = ", ".join(f"{count} {reason}" for reason, count in skipped.items() if count)
    if not rows:
        raise InputError(
            f"It has no usable block of pure {options.fluid or 'water or co2'}. Blocks: {left_out or 'none'}."
        )
    if left_out:
        notes.append(f"Skipped blocks: {left_out}.")
    origin = _text(root, "Citation/sDOI") or _text(root, "Citation/sAuthor") or None
    return pd.DataFrame(rows).assign(origin=origin)
