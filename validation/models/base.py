"""What is scored: a formulation or a user's model, behind one small interface."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from rahmentafel.schemas import InputError
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import TEXT
from rahmentafel.schemas.vocabulary import INPUTS, OF_TEMPERATURE_ALONE

from ..statespace.saturation import mix
from .reasons import Reason, Why
from .timeout import Incident

Signature = tuple[str, tuple[str, ...]]
"""A quantity, and the inputs from which a model gives it."""
Reasons = NDArray[np.object_]


def text_column(texts: Sequence[str | None], codes: Indices) -> Any:
    """The texts that codes pick, as a pandas array. One text throughout is repeated, which is far quicker."""
    options = pa.array(texts, pa.large_string())
    is_uniform = codes.size and codes.min() == codes.max()
    return pd.array(pa.repeat(options[codes[0]], codes.size) if is_uniform else options.take(codes), dtype=TEXT)


class _Pair(NamedTuple):
    values: Floats
    out_of_range: Mask


class Prediction(_Pair):
    """Values in SI, and which points are out of range. Any other NaN counts as failed."""

    why: Reasons | None = None
    """The `Reason` why a point has no value or, if it has one, the detour by which it was found. Else None."""

    @staticmethod
    def outside(size: int) -> "Prediction":
        """Points that are all out of range."""
        return Prediction(np.full(size, np.nan), np.ones(size, bool))

    @staticmethod
    def blank(size: int) -> "Prediction":
        """Points that have no value yet."""
        return Prediction(np.full(size, np.nan), np.zeros(size, bool))

    def take(self, at: Indices | slice) -> "Prediction":
        """Some of the points."""
        part = Prediction(self.values[at], self.out_of_range[at])
        return part if self.why is None else part.explain(slice(None), self.why[at])

    def put(self, at: Indices | Mask | slice, part: "Prediction") -> None:
        """Replace some of the points."""
        self.values[at], self.out_of_range[at] = part
        if part.why is not None or self.why is not None:
            self.explain(at, part.why)

    def explain(self, at: Indices | Mask | slice | int, reasons: Reasons | Reason | Why | str | None) -> "Prediction":
        """Record why some points have no value. A plain text becomes a reason of the kind ``OTHER``."""
        if isinstance(reasons, str):
            reasons = Reason(reasons) if isinstance(reasons, Why) else Reason(Why.OTHER, reasons)
        if self.why is None:
            self.why = np.full(self.values.size, None, dtype=object)
        self.why[at] = reasons
        return self

    def with_values(self, values: Floats, *others: "Prediction") -> "Prediction":
        """Values that were derived from these, and from others. The first gap at a point explains it."""
        derived = Prediction(values, np.zeros(values.size, bool))
        if self.why is not None:
            derived.explain(slice(None), self.why)
        for source in reversed((self, *others)):
            gaps = np.isnan(source.values)
            derived.out_of_range[gaps] = source.out_of_range[gaps]
            if source.why is not None:
                derived.explain(gaps, source.why[gaps])
        return derived

    def lacking_for(self, *kinds: Why) -> Mask:
        """The points whose reason is of one of these kinds."""
        if self.why is None:
            return np.zeros(self.values.size, bool)
        return np.array([reason is not None and reason.kind in kinds for reason in self.why], bool)

    def _column(self, chosen: Mask, text: Callable[[Reason], str], otherwise: Mask) -> "pd.Series[str]":
        """A text for each chosen point that has a reason. Those marked ``otherwise`` get one even if they have none."""
        codes, texts = otherwise.astype(np.intp), [None, text(Reason(Why.NO_VALUE))]
        if self.why is not None:
            at = np.flatnonzero(chosen)
            known, distinct = pd.factorize(self.why[at])
            codes[at] = np.where(known < 0, codes[at], known + len(texts))
            texts += map(text, distinct)
        return pd.Series(text_column(texts, codes))

    def explained(self) -> "pd.Series[str]":
        """The reasons for missing values in words, as a column. Every failed point has one."""
        missing = np.isnan(self.values)
        return self._column(missing, str, missing & ~self.out_of_range)

    def kinds(self) -> "pd.Series[str]":
        """The kinds of those reasons, as a column of the values of `Why`."""
        missing = np.isnan(self.values)
        return self._column(missing, lambda reason: reason.kind.value, missing & ~self.out_of_range)

    def detours(self) -> "pd.Series[str]":
        """The detours by which values were found, in words, as a column."""
        return self._column(~np.isnan(self.values), str, np.zeros(self.values.size, bool))


class Candidate(ABC):
    """Anything that can be scored. All values are in SI, and temperatures are on the candidate's own scale.

    Callers use `evaluate`. The abstract methods are what a kind of candidate must supply for it.
    """

    id: str
    fluid: str
    quantities: tuple[str, ...]
    temperature_scale: str
    zero: str
    fitted_to: tuple[str, ...] = ()
    signatures: tuple[Signature, ...] = ()
    """The functions that it has itself. `evaluate` derives the others from them."""

    @abstractmethod
    def at_pressure(self, quantity: str, pressure: Floats, temperature: Floats, phase: str | None = None) -> Prediction:
        """At a pressure and temperature, on the branch named if the data names one."""

    @abstractmethod
    def at_density(self, quantity: str, temperature: Floats, density: Floats) -> Prediction:
        """At a temperature and density."""

    @abstractmethod
    def at_saturation(self, quantity: str, temperature: Floats, phase: str) -> Prediction:
        """For the saturated liquid or vapour."""

    @abstractmethod
    def of_temperature(self, quantity: str, temperature: Floats) -> Prediction:
        """A quantity that depends on the temperature alone, such as the vapour pressure."""

    def own_function(self, quantity: str, phase: str | None, inputs: dict[str, Floats]) -> Prediction:
        """One of the `signatures`, with no search and no conversion."""
        raise self.lacks(quantity, inputs)

    def lacks(self, quantity: str, inputs: Iterable[str]) -> InputError:
        """The error for what it cannot give."""
        return InputError(f"{self.id} does not give {quantity} from {' and '.join(inputs)}.")

    def evaluate(self, quantity: str, phase: str | None = None, **inputs: Floats) -> Prediction:
        """The one way to get a quantity: by the candidate's own function of these inputs, or else derived.

        Args:
            quantity: A name of the vocabulary, or ``quality``.
            phase: The branch at a pressure and temperature. With a temperature alone, the saturated phase.
            inputs: One or two of `INPUTS`, as flat arrays.

        Raises:
            InputError: The quantity does not follow from these inputs.
        """
        names = tuple(name for name in INPUTS if name in inputs)
        is_saturated_phase = names == ("temperature",) and phase is not None
        if (quantity, names) in self.signatures and not is_saturated_phase:
            return self.own_function(quantity, phase, inputs)
        if not self.gives(quantity):
            raise self.lacks(quantity, inputs)
        if quantity in OF_TEMPERATURE_ALONE:
            return self._of_the_line(quantity, inputs)
        if names == ("pressure", "temperature"):
            return self.at_pressure(quantity, inputs["pressure"], inputs["temperature"], phase)
        if names == ("temperature", "density"):
            return self.at_density(quantity, inputs["temperature"], inputs["density"])
        if names == ("temperature", "quality"):
            liquid, vapour = self._both_phases(quantity, inputs["temperature"])
            return liquid.with_values(mix(quantity, liquid.values, vapour.values, inputs["quality"]), vapour)
        if names == ("temperature",) and phase is not None:
            return self.at_saturation(quantity, inputs["temperature"], phase)
        raise self.lacks(quantity, inputs)

    def _both_phases(self, quantity: str, temperature: Floats) -> list[Prediction]:
        return [self.at_saturation(quantity, temperature, phase) for phase in ("liquid", "vapour")]

    def _of_the_line(self, quantity: str, inputs: dict[str, Floats]) -> Prediction:
        if list(inputs) != ["temperature"]:
            raise self.lacks(quantity, inputs)
        if quantity == "latent_heat" and quantity not in self.quantities:
            liquid, vapour = self._both_phases("enthalpy", inputs["temperature"])
            return liquid.with_values(vapour.values - liquid.values, vapour)
        return self.of_temperature(quantity, inputs["temperature"])

    @property
    def incidents(self) -> dict[Why, Incident]:
        """The call that never returned, and the first that ended its process, if there were any."""
        return {}

    def _incident_text(self, kind: Why) -> str | None:
        return f"{self.id} {self.incidents[kind]}" if kind in self.incidents else None

    @property
    def hang(self) -> str | None:
        """A sentence on the call that never returned, if there was one."""
        return self._incident_text(Why.HUNG)

    @property
    def crash(self) -> str | None:
        """A sentence on the first call that ended its process, if there was one."""
        return self._incident_text(Why.CRASHED)

    def gives(self, quantity: str) -> bool:
        """Whether it can be scored on a quantity. The latent heat follows from the enthalpy."""
        return quantity in self.quantities or (quantity == "latent_heat" and "enthalpy" in self.quantities)

    def is_fitted_to(self, dataset: str, quantity: str) -> bool:
        """Whether it was fitted to these values, or computed them."""
        return dataset in self.fitted_to or f"{dataset}:{quantity}" in self.fitted_to
