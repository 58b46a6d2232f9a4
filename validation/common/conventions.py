"""The temperature scale and the reference state on which formulations are compared, and the words that state them.

Arguments and columns call the reference state of enthalpy and entropy ``zero``.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from rahmentafel import props
from rahmentafel.props import Formulation, State
from rahmentafel.schemas import SCALES, ZEROS, InputError, convert_temperature
from rahmentafel.schemas.errors import unknown
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.vocabulary import WITH_ARBITRARY_ZERO, WITH_REFERENCE_STATE

from .reference_state import convention_offset, reference_shift

OWN = "own"
"""As a scale or a reference state: each formulation keeps its own, and nothing is converted."""

Formulations = Formulation | str | Iterable[Formulation | str]


class OnScale(Protocol):
    """A formulation, or a user's model."""

    @property
    def id(self) -> str: ...

    @property
    def temperature_scale(self) -> str: ...


def _find(kind: str, name: str, known: Sequence[str]) -> str:
    for spelling in known:
        if spelling.lower().replace("-", "") == str(name).lower().replace("-", ""):
            return spelling
    raise unknown(kind, name, known)


def find_scale(name: str) -> str:
    """``own`` or a temperature scale, whatever its case and hyphens."""
    return _find("temperature scale", name, (OWN, *SCALES))


def find_zero(name: str) -> str:
    """``own`` or a reference state, whatever its case and hyphens."""
    return _find("reference state", name, (OWN, *(zero for zero in ZEROS if zero != "unknown")))


def find_formulations(given: Formulations) -> list[Formulation]:
    """Formulations of one fluid, each once, from objects, ids, ids joined by commas, and fitted ``.json`` files."""
    found: list[Formulation] = []
    for item in [given] if isinstance(given, Formulation | str) else given:
        if isinstance(item, Formulation):
            found.append(item)
        elif str(item).lower().endswith(".json"):
            from rahmentafel.props.canonical import load_equation

            found.append(load_equation(item))
        else:
            found += [props.get(id.strip()) for id in str(item).split(",")]
    if not found:
        raise InputError("Name at least one formulation.")
    for other in found:
        if other.fluid != found[0].fluid:
            raise InputError(f"{found[0].id} describes {found[0].fluid}, but {other.id} describes {other.fluid}.")
    return list({formulation.id: formulation for formulation in found}.values())


def _grouped(pairs: Iterable[tuple[str, str]]) -> str:
    """Join pairs of a convention and an id as 'IPTS-48 for a, b; ITS-90 for c'."""
    ids: dict[str, list[str]] = {}
    for convention, id in pairs:
        ids.setdefault(convention, []).append(id)
    return "; ".join(f"{convention} for {', '.join(names)}" for convention, names in ids.items())


def scale_sentence(formulations: Sequence[OnScale], scale: str) -> str:
    """Say which scale the temperatures are on, what was converted, and how to choose otherwise."""
    scales = {formulation.temperature_scale for formulation in formulations}
    others = _grouped((f.temperature_scale, f.id) for f in formulations if f.temperature_scale != scale)
    if len(scales) == 1 and scale in (OWN, *scales):
        return f"Temperatures are on {scales.pop()}, and are not converted."
    if scale == OWN:
        return (
            f"Temperatures are not converted: each formulation takes the number on its own scale ({others}). "
            f"{Setting('temperature_scale', 'ITS-90')} converts them."
        )
    unconverted = Setting("temperature_scale", OWN)
    return f"Temperatures are on {scale}, and are converted to {others}. {unconverted} turns that off."


def zero_sentence(formulations: Sequence[Formulation], zero: str) -> str:
    """Say which reference state enthalpy and entropy have, what was shifted, and how to choose otherwise."""
    zeros = {formulation.zero for formulation in formulations}
    others = _grouped((f.zero, f.id) for f in formulations if f.zero != zero)
    if len(zeros) == 1 and zero in (OWN, *zeros):
        shared = zeros.pop()
        return f"The reference state is {shared} ({ZEROS[shared]})."
    if zero == OWN:
        return (
            f"These formulations have different reference states ({others}), which are not aligned. "
            f"{Setting('zero', formulations[0].zero)} aligns them."
        )
    return (
        f"The reference state is {zero} ({ZEROS[zero]}), converted from {others}. "
        f"{Setting('zero', OWN)} turns that off."
    )


@dataclass(frozen=True)
class Conventions:
    """The temperature scale and the reference state of what is given and what is returned. Either may be `OWN`."""

    temperature_scale: str = OWN
    zero: str = OWN

    @staticmethod
    def choose(
        formulations: Sequence[Formulation], temperature_scale: str | None, zero: str | None, given: Iterable[str] = ()
    ) -> "Conventions":
        """Fill in the defaults: each formulation's own scale, and the reference state of the first.

        Raises:
            InputError: The reference states differ, and that of a ``given`` enthalpy or entropy is not stated.
        """
        zeros = _grouped((formulation.zero, formulation.id) for formulation in formulations)
        differ = len({formulation.zero for formulation in formulations}) > 1
        for name in given:
            if zero is None and differ and name in WITH_REFERENCE_STATE:
                raise InputError(f"Say with {Setting('zero')} which reference state the given {name} has: {zeros}.")
        default_zero = formulations[0].zero if differ else OWN
        return Conventions(find_scale(temperature_scale or OWN), find_zero(zero) if zero else default_zero)

    def scale_of(self, formulation: Formulation) -> str:
        """The scale of the temperatures that go into and come out of a formulation."""
        return formulation.temperature_scale if self.temperature_scale == OWN else self.temperature_scale

    def zero_of(self, formulation: Formulation) -> str:
        """The reference state of the values that go into and come out of a formulation."""
        return formulation.zero if self.zero == OWN else self.zero

    def shift(self, formulation: Formulation, quantity: str) -> float:
        """What is added to a formulation's own h, s or u, in SI, to give it the chosen reference state."""
        if quantity not in WITH_ARBITRARY_ZERO or self.zero_of(formulation) == formulation.zero:
            return 0.0
        chosen = convention_offset(formulation.fluid, self.zero, quantity)
        return chosen - convention_offset(formulation.fluid, formulation.zero, quantity)

    def state(self, formulation: Formulation, inputs: Mapping[str, Any], **options: Any) -> State:
        """Solve for inputs that are on these conventions. Read the result with `values`."""
        own = {name: values - self.shift(formulation, name) for name, values in inputs.items()}
        return formulation.state(**own, temperature_scale=self.scale_of(formulation), **options)

    def values(self, state: State, quantity: str) -> Any:
        """A quantity of a state on these conventions; NaN where the state has no result."""
        formulation, values = state.formulation, getattr(state, quantity)
        if quantity in WITH_REFERENCE_STATE and self.zero_of(formulation) != formulation.zero:
            energy, entropy = self.shift(formulation, "enthalpy"), self.shift(formulation, "entropy")
            temperature = convert_temperature(state.temperature, state.temperature_scale, formulation.temperature_scale)
            values = values + reference_shift(quantity, temperature, energy=energy, entropy=entropy)
        return np.where(state.ok, values, np.nan)

    def sentences(self, formulations: Sequence[Formulation]) -> list[str]:
        """Say which scale and which reference state are used."""
        return [scale_sentence(formulations, self.temperature_scale), zero_sentence(formulations, self.zero)]
