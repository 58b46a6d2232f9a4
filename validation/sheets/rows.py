"""Solves each row of a sheet by the pair of inputs that it gives, and checks the inputs that are left over."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rahmentafel.props import Formulation
from rahmentafel.props.flash import INPUT_PAIRS
from rahmentafel.schemas.arrays import Floats, Indices, Mask
from rahmentafel.schemas.text import TEXT

from ..common.conventions import Conventions
from ..common.observations import fast_formulation

INPUTS = ("pressure", "temperature", "density", "enthalpy", "entropy", "internal_energy", "quality")
_PREFERRED = (
    ("pressure", "quality"),
    ("temperature", "quality"),
    ("pressure", "temperature"),
    ("pressure", "enthalpy"),
    ("pressure", "entropy"),
)
PAIRS = (*_PREFERRED, *(pair for pair in INPUT_PAIRS if pair not in _PREFERRED))
"""A row is solved by the first of these that it gives."""
NO_PAIR = -1

_NEAR_BOILING = 1.0
"""In K. Nearer to the saturation line than this, a third input says more about the phase than p and T do."""
_SPARE_LIMITS = {"temperature": 1.0, "enthalpy": 50e3, "internal_energy": 50e3, "entropy": 100.0, "quality": 0.02}
_SPARE_RELATIVE_LIMIT = 0.05
"""How far, in SI, a spare input may lie from the solved state: more than steam tables differ by, less than a slip."""


def _near_boiling(fluid: str, pressure: Floats, temperature: Floats, where: Mask) -> Mask:
    near = np.zeros(where.size, bool)
    if where.any():
        with np.errstate(all="ignore"):
            boiling = fast_formulation(fluid).model.saturation_temperature(pressure[where])
        near[where] = np.abs(temperature[where] - boiling) < _NEAR_BOILING
    return near


@dataclass(frozen=True)
class InputRows:
    """The inputs of each row in SI, NaN where not given, and the position in `PAIRS` of the pair that fixes it."""

    inputs: dict[str, Floats]
    phase: "pd.Series[str]"
    pair: Indices

    @staticmethod
    def choose(values: pd.DataFrame, fluid: str, *, on_line: Mask, unreadable: Mask) -> "InputRows":
        """Pick each row's pair. ``on_line`` marks rows whose p and T cannot tell liquid from vapour."""
        numbers = values.reindex(columns=[*INPUTS, "specific_volume", "vapour_pressure"]).astype("float64")
        numbers["pressure"] = numbers["pressure"].fillna(numbers["vapour_pressure"].where(numbers["quality"].notna()))
        numbers["density"] = numbers["density"].fillna(1 / numbers["specific_volume"])
        inputs = {name: numbers[name].to_numpy() for name in INPUTS}
        has = {name: ~np.isnan(inputs[name]) & ~unreadable for name in INPUTS}

        both = has["pressure"] & has["temperature"]
        has_third = np.any([has[name] for name in INPUTS[2:]], axis=0)
        near = _near_boiling(fluid, inputs["pressure"], inputs["temperature"], both & has_third)
        usable = [has[first] & has[second] for first, second in PAIRS]
        usable[PAIRS.index(("pressure", "temperature"))] &= ~(near | on_line)
        pair = np.select(usable, list(range(len(PAIRS))), NO_PAIR)
        phase = values["phase"].where(values["phase"].isin(["liquid", "vapour"])).reset_index(drop=True)
        return InputRows(inputs, phase, pair)

    def solved_by(self, quantity: str) -> Mask:
        """The rows whose pair holds a quantity."""
        return np.isin(self.pair, [number for number, pair in enumerate(PAIRS) if quantity in pair])

    def pair_names(self) -> "pd.Series[str]":
        """Each row's pair in words, such as ``pressure + enthalpy``."""
        names = np.array([*(" + ".join(pair) for pair in PAIRS), None], dtype=object)
        return pd.Series(names[self.pair], dtype=TEXT)

    def spare(self) -> list[str]:
        """The quantities that some row gives beside its pair."""
        fixed = self.pair != NO_PAIR
        return [name for name in INPUTS if (fixed & ~np.isnan(self.inputs[name]) & ~self.solved_by(name)).any()]

    def _groups(self) -> Iterator[tuple[Indices, tuple[str, ...], str | None]]:
        """The rows that one call can solve, with their pair and their phase."""
        for number, pair in enumerate(PAIRS):
            chosen = self.pair == number
            if pair == ("pressure", "temperature"):
                for phase in ("liquid", "vapour"):
                    yield np.flatnonzero(chosen & (self.phase == phase).to_numpy()), pair, phase
                chosen &= self.phase.isna().to_numpy()
            yield np.flatnonzero(chosen), pair, None

    def solve(
        self, formulation: Formulation, conventions: Conventions, quantities: Sequence[str], extrapolate: bool
    ) -> pd.DataFrame:
        """The quantities that a formulation gives, ``phase`` and ``status``. All are null for a row without a pair."""
        size = self.pair.size
        given = [name for name in quantities if name == "quality" or name in formulation.attributes]
        numbers = {name: np.full(size, np.nan) for name in given}
        words = {name: np.full(size, None, dtype=object) for name in ("phase", "status")}
        for at, pair, phase in self._groups():
            if not at.size:
                continue
            inputs = {name: self.inputs[name][at] for name in pair}
            state = conventions.state(formulation, inputs, phase=phase, extrapolate=extrapolate)
            status = state.status
            for name in given:
                values = conventions.values(state, name)
                # An input returns as it was given, without the solver's noise in its last digits.
                numbers[name][at] = np.where(status == "ok", inputs[name], values) if name in pair else values
            words["phase"][at] = np.where(state.ok, state.phase, None)
            words["status"][at] = status
        return pd.DataFrame(numbers | {name: pd.Series(column, dtype=TEXT) for name, column in words.items()})

    def contradicted(self, solved: pd.DataFrame) -> dict[str, Mask]:
        """For the phase and each spare input, the rows in which it does not fit the solved state."""
        liquid, vapour = (solved["phase"] == phase for phase in ("liquid", "vapour"))
        found = {"phase": np.asarray((liquid & (self.phase == "vapour")) | (vapour & (self.phase == "liquid")))}
        for name in self.spare():
            values = solved[name] if name in solved else pd.Series(np.nan, solved.index)
            if name == "quality":
                values = values.fillna(solved["phase"].map({"liquid": 0.0, "vapour": 1.0}).astype("float64"))
            given = self.inputs[name]
            limit = _SPARE_LIMITS.get(name, _SPARE_RELATIVE_LIMIT * given)
            found[name] = (np.abs(values.to_numpy() - given) > limit) & ~self.solved_by(name)
        return found
