"""The temperature scale and the zero on which formulations are set side by side, and the words that state them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from rahmentafel import props
from rahmentafel.props import Formulation, State
from rahmentafel.props.canonical import load_equation
from rahmentafel.schemas import SCALES, ZEROS, InputError
from rahmentafel.schemas.errors import unknown
from rahmentafel.schemas.settings import Setting
from rahmentafel.schemas.vocabulary import WITH_ARBITRARY_ZERO

from .reference_state import convention_offset

OWN = "own"
"""As a scale or a zero: each formulation keeps its own, and nothing is converted."""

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
    """``own`` or a zero of enthalpy and entropy, whatever its case and hyphens."""
    return _find("zero", name, (OWN, *(zero for zero in ZEROS if zero != "unknown")))


def find_formulations(given: Formulations) -> list[Formulation]:
    """Formulations of one fluid, each once, from objects, ids, ids joined by commas, and fitted ``.json`` files."""
    found: list[Formulation] = []
    for item in [given] if isinstance(given, Formulation | str) else given:
        if isinstance(item, Formulation):
            found.append(item)
        elif str(item).lower().endswith(".json"):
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
    return f"Temperatures are on {scale}, and are converted to {others}. {unconverted} leaves that out."


def zero_sentence(formulations: Sequence[Formulation], zero: str) -> str:
    """Say which zero enthalpy and entropy have, what was shifted, and how to choose otherwise."""
    zeros = {formulation.zero for formulation in formulations}
    others = _grouped((f.zero, f.id) for f in formulations if f.zero != zero)
    if len(zeros) == 1 and zero in (OWN, *zeros):
        shared = zeros.pop()
        return f"The zero of enthalpy and entropy is {shared} ({ZEROS[shared]})."
    if zero == OWN:
        return (
            f"These formulations have different zeros of enthalpy and entropy ({others}), which are not aligned. "
            f"{Setting('zero', formulations[0].zero)} aligns them."
        )
    return (
        f"The zero of enthalpy and entropy is {zero} ({ZEROS[zero]}), shifted from {others}. "
        f"{Setting('zero', OWN)} leaves that out."
    )


@dataclass(frozen=True)
class Conventions:
    """The temperature scale and the zero of what is given and what is returned. Either may be `OWN`."""

    temperature_scale: str = OWN
    zero: str = OWN

    @staticmethod
    def choose(
        formulations: Sequence[Formulation], temperature_scale: str | None, zero: str | None, given: Iterable[str] = ()
    ) -> "Conventions":
        """Fill in the defaults: each formulation's own scale, and the zero of the first.

        Raises:
            InputError: The zeros differ, and one of the ``given`` quantities has a zero that was not stated.
        """
        zeros = _grouped((formulation.zero, formulation.id) for formulation in formulations)
        differ = len({formulation.zero for formulation in formulations}) > 1
        for name in given:
            if zero is None and differ and name in WITH_ARBITRARY_ZERO:
                raise InputError(f"Say with {Setting('zero')} which zero the given {name} has: {zeros}.")
        default_zero = formulations[0].zero if differ else OWN
        return Conventions(find_scale(temperature_scale or OWN), find_zero(zero) if zero else default_zero)

    def scale_of(self, formulation: Formulation) -> str:
        """The scale of the temperatures that go into and come out of a formulation."""
        return formulation.temperature_scale if self.temperature_scale == OWN else self.temperature_scale

    def zero_of(self, formulation: Formulation) -> str:
        """The zero of the enthalpies and entropies that go into and come out of a formulation."""
        return formulation.zero if self.zero == OWN else self.zero

    def shift(self, formulation: Formulation, quantity: str) -> float:
        """What is added to a formulation's own value, in SI, to put it on the chosen zero."""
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
        return np.where(state.ok, getattr(state, quantity) + self.shift(state.formulation, quantity), np.nan)

    def sentences(self, formulations: Sequence[Formulation]) -> list[str]:
        """Say which scale and which zero are used."""
        return [scale_sentence(formulations, self.temperature_scale), zero_sentence(formulations, self.zero)]
