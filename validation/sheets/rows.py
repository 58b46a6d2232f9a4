"""Chooses the pair of inputs that fixes each row of a sheet, and solves the rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.props.flash import INPUT_PAIRS
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import TEXT

from ..common.observations import fast_formulation
from ..statespace.saturation import near_boiling
from .properties import Evaluator

INPUTS = ("pressure", "temperature", "density", "enthalpy", "entropy", "internal_energy", "quality")
_PRESSURE_AND_TEMPERATURE = ("pressure", "temperature")
_PREFERRED = (
    ("pressure", "quality"),
    ("temperature", "quality"),
    _PRESSURE_AND_TEMPERATURE,
    ("pressure", "enthalpy"),
    ("pressure", "entropy"),
)
PAIRS = (*_PREFERRED, *(pair for pair in INPUT_PAIRS if pair not in _PREFERRED))
"""A row is solved by the first of these that it gives."""
NO_PAIR = -1
_WORDS = ("phase", "status")


@dataclass(frozen=True)
class InputRows:
    """The inputs of each row in SI, NaN where not given, and the position in `PAIRS` of the pair that fixes it."""

    inputs: dict[str, Floats]
    phase: "pd.Series[str]"
    pair: Indices
    near_boiling: Mask
    """The row's pressure and temperature are too near the saturation line to tell the phase reliably."""

    @staticmethod
    def choose(values: pd.DataFrame, fluid: str, *, on_line: Mask, unreadable: Mask) -> "InputRows":
        """Pick each row's pair. ``on_line`` marks rows whose p and T cannot tell liquid from vapour."""
        numbers = values.reindex(columns=[*INPUTS, "specific_volume", "vapour_pressure"]).astype("float64")
        numbers["pressure"] = numbers["pressure"].fillna(numbers["vapour_pressure"].where(numbers["quality"].notna()))
        numbers["density"] = numbers["density"].fillna(1 / numbers["specific_volume"])
        inputs = {name: numbers[name].to_numpy() for name in INPUTS}
        has = {name: ~np.isnan(inputs[name]) & ~unreadable for name in INPUTS}

        near = near_boiling(fast_formulation(fluid).model, inputs["pressure"], inputs["temperature"])
        has_third = np.any([has[name] for name in INPUTS if name not in _PRESSURE_AND_TEMPERATURE], axis=0)
        usable = {pair: has[pair[0]] & has[pair[1]] for pair in PAIRS}
        usable[_PRESSURE_AND_TEMPERATURE] &= ~on_line & ~(near & has_third)
        pair = np.select(list(usable.values()), list(range(len(PAIRS))), NO_PAIR)
        phase = values["phase"].where(values["phase"].isin(["liquid", "vapour"])).reset_index(drop=True)
        return InputRows(inputs, phase, pair, near)

    def solved_by(self, quantity: str) -> Mask:
        """The rows whose pair holds a quantity. The density stands for the specific volume too."""
        name = "density" if quantity == "specific_volume" else quantity
        return np.isin(self.pair, [number for number, pair in enumerate(PAIRS) if name in pair])

    @property
    def by_pressure_and_temperature(self) -> Mask:
        return np.asarray(self.pair == PAIRS.index(_PRESSURE_AND_TEMPERATURE))

    def pair_names(self) -> "pd.Series[str]":
        """Each row's pair in words, such as ``pressure + enthalpy``."""
        names = np.array([*(" + ".join(pair) for pair in PAIRS), None], dtype=object)
        return pd.Series(names[self.pair], dtype=TEXT)

    def is_spare(self, quantity: str, given: Floats) -> Mask:
        """The rows that have a pair, and give a value of this quantity beside it."""
        return np.asarray((self.pair != NO_PAIR) & ~np.isnan(given) & ~self.solved_by(quantity))

    def spare(self) -> list[str]:
        """The inputs that some row gives beside its pair."""
        return [name for name in INPUTS if self.is_spare(name, self.inputs[name]).any()]

    def moved(self, quantity: str, step: float, where: Mask) -> "InputRows":
        """Only some of the rows, with one input changed by a step. The others lose their pair."""
        inputs = self.inputs | {quantity: self.inputs[quantity] + step}
        return replace(self, inputs=inputs, pair=np.where(where, self.pair, NO_PAIR))

    def _groups(self) -> Iterator[tuple[Indices, tuple[str, ...], str | None]]:
        """The rows that one call can solve, with their pair and their phase."""
        for number, pair in enumerate(PAIRS):
            chosen = self.pair == number
            if pair == _PRESSURE_AND_TEMPERATURE:
                for phase in ("liquid", "vapour"):
                    yield np.flatnonzero(chosen & (self.phase == phase).to_numpy()), pair, phase
                chosen &= self.phase.isna().to_numpy()
            yield np.flatnonzero(chosen), pair, None

    def solve(self, formulation: Formulation, evaluate: Evaluator, quantities: Sequence[str]) -> pd.DataFrame:
        """What the evaluator gives, for each row. All is null for a row without a pair."""
        size = self.pair.size
        names = evaluate(formulation, dict.fromkeys(_PRESSURE_AND_TEMPERATURE, np.empty(0)), quantities)
        columns = {name: np.full(size, None if name in _WORDS else np.nan) for name in names}
        for at, pair, phase in self._groups():
            if not at.size:
                continue
            inputs = {name: self.inputs[name][at] for name in pair}
            found = evaluate(formulation, inputs, quantities, phase)
            # An input returns as it was given, without the solver's noise in its last digits.
            is_exact = found["status"] == "ok"
            for name, values in found.items():
                columns[name][at] = np.where(is_exact, inputs[name], values) if name in pair else values
        return pd.DataFrame(columns).astype(dict.fromkeys(_WORDS, TEXT))
