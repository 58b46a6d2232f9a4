"""Finds the formulation, the temperature scale, the unit and the reference state that best explain some answers."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from rahmentafel import props
from rahmentafel.props import Formulation, State
from rahmentafel.props.formulations import viscosity
from rahmentafel.props.transport import PairedModel
from rahmentafel.schemas import SCALES, InputError, to_si
from rahmentafel.schemas.arrays import Floats
from rahmentafel.schemas.vocabulary import WITH_ARBITRARY_ZERO

from ..common.reference_state import estimate_offset
from ..common.wrong_unit import unit_of
from ..statespace.formulation_regions import IF97

SAMPLE = 48
"""States that are enough to tell formulations apart."""
FOLLOWS = 2e-6
"""A model follows a formulation if its median deviation is below this. Any two of ours are farther apart."""
_VISCOSITY_FOR_ITS90 = "iaps-1985-viscosity-its90"
_FEWEST = 5
_PAIRED_WITH = (IF97, "iapws-1995", "ifc-1967", "haar-1984")


@dataclass(frozen=True)
class Match:
    """The formulation nearest to some answers."""

    formulation: Formulation
    scale: str
    """The scale on which the model takes its temperatures."""
    deviations: Floats
    """Relative and unsigned, at the states where both have a value."""
    offset: float = 0.0
    """A constant that was taken off the answers first."""

    @property
    def typical(self) -> float:
        """The median deviation."""
        return float(np.median(self.deviations))

    @property
    def broad(self) -> float:
        """The deviation that three quarters of the states stay within."""
        return float(np.quantile(self.deviations, 0.75))

    def beats(self, other: "Match") -> bool:
        """Clearly. Among inexact matches the median misleads, as all formulations agree on the dilute gas."""
        if min(self.typical, other.typical) <= FOLLOWS:
            return self.typical < other.typical / 2
        return self.broad < other.broad / 1.5


@cache
def _viscosity_for_its90() -> Formulation:
    """The edition that most IF97 programs of before 2008 have. It differs from that of 1985 in T* alone."""
    first = viscosity.IAPS_1985_VISCOSITY
    equation = partial(viscosity.viscosity_1985, Tstar=viscosity.c85["Tstar_its90"])
    model = PairedModel("viscosity", equation, first.range, props.get(IF97).model)
    return replace(
        first, id=_VISCOSITY_FOR_ITS90, model=model, equation_of_state=props.get(IF97), temperature_scale="ITS-90"
    )


def formulation_named(to: str | Formulation) -> Formulation:
    """One of the catalogue, or the one edition that is known only here."""
    if isinstance(to, Formulation):
        return to
    name, paired, base = str(to).partition("+")
    if name != _VISCOSITY_FOR_ITS90:
        return props.get(to)
    return _paired(_viscosity_for_its90(), base) if paired else _viscosity_for_its90()


def _paired(transport: Formulation, base: str) -> Formulation:
    return transport.with_equation_of_state(props.get(base))


def release_of(formulation: Formulation, quantity: str) -> str | None:
    """The name of today's transport equation, which goes by the id of its equation of state."""
    releases = {"viscosity": "the viscosity of 2008", "thermal_conductivity": "the conductivity of 2011"}
    return releases.get(quantity) if formulation.id in (IF97, "iapws-1995") else None


@cache
def _rivals(fluid: str, quantity: str) -> tuple[Formulation, ...]:
    """The newest first. A transport equation stands once on each of the usual equations of state."""
    needs = "density" if quantity in ("temperature", "pressure", "quality", "latent_heat") else quantity
    listed = [f for f in props.FORMULATIONS if f.fluid == fluid and needs in f.quantities]
    listed.sort(key=lambda f: (f.id != IF97, -(f.year or 0)))
    if (fluid, quantity) == ("water", "viscosity"):
        listed.append(_viscosity_for_its90())
    paired = [
        _paired(f, other)
        for f in listed
        for other in _PAIRED_WITH
        if f.equation_of_state and other != f.equation_of_state.id
    ]
    return (*listed, *paired)


class Matcher:
    """Matches answers at one set of inputs, and keeps the states that it has solved."""

    def __init__(self, fluid: str, inputs: dict[str, Floats]) -> None:
        self.fluid, self.inputs = fluid, inputs
        self._state = cache(self._solve)

    def _solve(self, formulation: Formulation, scale: str) -> State:
        inputs: dict[str, Any] = dict(list(self.inputs.items())[:2])
        if len(inputs) == 1:
            inputs["quality"] = np.ones(1)
        return formulation.state(**inputs, temperature_scale=scale)

    def values(self, formulation: Formulation, scale: str, quantity: str) -> Floats:
        """What a formulation gives at the inputs, with temperatures taken on ``scale``."""
        if quantity == "second_virial":
            return np.asarray(formulation.second_virial(self.inputs["temperature"], temperature_scale=scale))
        if quantity in ("latent_heat", "surface_tension"):
            first: dict[str, Any] = dict(list(self.inputs.items())[:1])
            return np.asarray(getattr(formulation.saturation(**first, temperature_scale=scale), quantity))
        state = self._state(formulation, scale)
        return np.where(state.ok, getattr(state, quantity), np.nan)

    def todays_values(self, quantity: str) -> Floats:
        """What the newest formulation gives; NaN if none takes these inputs."""
        for formulation in _rivals(self.fluid, quantity):
            with suppress(InputError):
                return self.values(formulation, formulation.temperature_scale, quantity)
        return np.full(next(iter(self.inputs.values())).size, np.nan)

    def _trials(self, quantity: str) -> Iterator[tuple[Formulation, str]]:
        rivals = _rivals(self.fluid, quantity)
        yield from ((f, f.temperature_scale) for f in rivals)
        yield from ((f, scale) for f in rivals for scale in SCALES if scale != f.temperature_scale)

    def _matches(self, quantity: str, values: Floats) -> Iterator[Match]:
        for formulation, scale in self._trials(quantity):
            try:
                expected = self.values(formulation, scale, quantity)
            except InputError:  # it has no saturation line, or takes no such inputs
                continue
            both = np.isfinite(expected) & np.isfinite(values) & (expected != 0)
            if both.sum() < _FEWEST:
                continue
            error, size = (values - expected)[both], np.abs(expected[both])
            plain = Match(formulation, scale, np.abs(error) / size)
            yield plain
            if quantity in WITH_ARBITRARY_ZERO and plain.typical > FOLLOWS:
                offset = estimate_offset(values[both], expected[both])
                shifted = Match(formulation, scale, np.abs(error - offset) / size, offset)
                if shifted.typical < plain.typical / 10:
                    yield shifted

    def nearest(self, quantity: str, values: Floats) -> Match | None:
        """The best match of values in SI; None if too few of them are in any range."""
        best = None
        for match in self._matches(quantity, values):
            if best is None or match.beats(best):
                best = match
            if best.typical < 1e-10:
                break
        return best

    def nearest_in_any_unit(self, quantity: str, values: Floats) -> tuple[Match | None, str | None]:
        """The best match, and the unit of the values if that is not SI."""
        unit = unit_of(quantity, values, self.todays_values(quantity), self.fluid)
        return self.nearest(quantity, to_si(values, unit, quantity, self.fluid) if unit else values), unit


class Matchers:
    """Functions that are called at the same inputs share a matcher."""

    def __init__(self, fluid: str) -> None:
        self.fluid = fluid
        self._known: dict[bytes, Matcher] = {}

    def at(self, inputs: dict[str, Floats]) -> Matcher:
        """The matcher for these inputs."""
        key = b"".join(values.tobytes() for values in inputs.values())
        return self._known.setdefault(key, Matcher(self.fluid, inputs))


def thinned(size: int) -> slice:
    """An even choice of about `SAMPLE` among so many."""
    return slice(None, None, max(size // SAMPLE, 1))
