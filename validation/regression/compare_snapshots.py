"""Whether a model moved on the grid since the baseline, and whether towards today's standard or away from it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rahmentafel import props
from rahmentafel.schemas import QUANTITIES
from rahmentafel.schemas.arrays import Floats, Mask

from ..models.timeout import state_text
from ..statespace.baseline_states import STANDARDS
from .findings import AGREES_WITH, GRID, TOWARDS, BaselineFinding, BaselineStatus, from_to
from .snapshot import Snapshot

_SLIGHT = 0.1
"""A step below this share of a region's largest distance from the standard may be the side effect of a mend."""


def _state(reading: Snapshot, index: int) -> str:
    return state_text({name: float(reading.states[name].iloc[index]) for name in reading.inputs})


def _on_one_footing(old: Snapshot, new: Snapshot) -> tuple[Snapshot, Snapshot]:
    """A model that states no zero, and leaves the standard's or comes to it, is held to the standard's zero."""
    is_standard = [not any(reading.offsets.values()) for reading in (old, new)]
    if old.zero == new.zero == "unknown" and is_standard[0] != is_standard[1]:
        return replace(old, offsets={}), replace(new, offsets={})
    return old, new


def _mended_to(old: Snapshot, new: Snapshot, tolerance: float) -> str | None:
    """The historic formulation that a model was nearest to, and now meets exactly."""

    def typical(distances: Floats) -> float:
        return float(np.nanmedian(distances)) if np.isfinite(distances).any() else np.inf

    from_standard = min(typical(old.distance(old.values, values)) for values in old.standards)
    for formulation in props.FORMULATIONS:
        is_historic = formulation.fluid == new.fluid and formulation.id not in STANDARDS[new.fluid]
        if is_historic and new.quantity in ("temperature", *formulation.quantities):
            exact = replace(new, temperature_scale=formulation.temperature_scale, offsets={}).expected(formulation.id)
            before, after = old.distance(old.values, exact), new.distance(new.values, exact)
            spoilt = (before <= tolerance) & (after > tolerance)
            mended = (before > tolerance) & (after <= tolerance)
            if typical(after) <= tolerance and typical(before) <= from_standard and mended.any() and not spoilt.any():
                return formulation.id
    return None


class _Movement:
    """One function of a model, then and now."""

    def __init__(self, old: Snapshot, new: Snapshot, tolerance: float) -> None:
        self.old, self.new = _on_one_footing(old, new)
        self.tolerance = tolerance
        self.step = new.distance(new.values, old.values)
        self.moved = self.step > tolerance
        self.mended_to = _mended_to(old, new, tolerance) if self.moved.any() else None

    def exactness(self) -> tuple[bool, bool]:
        """Whether a value that moved has come to meet a standard exactly, and whether one has ceased to."""
        was, now = (
            np.any([reading.distance(reading.values, values) < self.tolerance / 10 for values in reading.standards], 0)
            for reading in (self.old, self.new)
        )
        return bool((self.moved & now & ~was).any()), bool((self.moved & was & ~now).any())

    def _distances(self, region: Mask) -> tuple[Floats, Floats]:
        """From the standard that the model now follows most closely in this region: then, and now."""
        now = [self.new.distance(self.new.values, values) for values in self.new.yardsticks]
        nearest = int(np.argmin([np.nansum(distances[region]) for distances in now]))
        return self.old.distance(self.old.values, self.old.yardsticks[nearest]), now[nearest]

    def _step_text(self, index: int) -> str:
        unit = f" {QUANTITIES[self.new.quantity].unit}" if self.new.quantity in QUANTITIES else ""
        return f"{from_to(self.old.values[index], self.new.values[index])}{unit} at {_state(self.new, index)}"

    def _direction(self, region: Mask, is_mending: bool) -> tuple[BaselineStatus, str]:
        moved = self.moved & region
        count = f"{moved.sum()} of {region.sum()} values moved"
        most = f"most {self._step_text(int(np.where(moved, self.step, -1).argmax()))}"
        if self.mended_to:
            return BaselineStatus.changed, f"{count}, and {AGREES_WITH} {self.mended_to}; {most}"
        before, after = self._distances(region)
        known = region & np.isfinite(before + after)
        if not (known & moved).any():
            return BaselineStatus.changed, f"{count} where no standard has a value; {most}"
        growth = np.mean((after - before)[known & moved])
        is_further = growth > 0.5 * self.tolerance or after[known].max() > before[known].max() + self.tolerance
        is_side_effect = is_mending and self.step[known & moved].max() < _SLIGHT * before[known].max()
        if is_further and not is_side_effect:
            worst = int(np.where(known & moved, after - before, -np.inf).argmax())
            return BaselineStatus.worse, f"{count}, away from today's standard; most {self._step_text(worst)}"
        return BaselineStatus.changed, f"{count}, {TOWARDS}; {most}" if growth < 0 else f"{count}; {most}"

    def judge(self, region: Mask, is_mending: bool) -> tuple[BaselineStatus, str]:
        had, has = np.isfinite(self.old.values) & region, np.isfinite(self.new.values) & region
        found = [self._direction(region, is_mending)] if (self.moved & region).any() else []
        if (lost := had & ~has).any():
            in_range = lost & np.isfinite(self.new.standards[0])
            first = int((in_range if in_range.any() else lost).argmax())
            reason = self.new.prediction.explained().fillna("it is out of range").iloc[first]
            text = f"{lost.sum()} of {had.sum()} values are lost, one at {_state(self.new, first)}: {reason}"
            found.append((BaselineStatus.worse if in_range.any() else BaselineStatus.changed, text))
        if (gained := has & ~had).any():
            found.append((BaselineStatus.changed, f"it gives {gained.sum()} more values"))
        status = max((status for status, _ in found), key=list(BaselineStatus).index, default=BaselineStatus.same)
        return status, "; ".join(text for _, text in found)


def _findings(
    reading: Snapshot, movement: _Movement | None, is_new: bool, is_mending: bool
) -> Iterator[BaselineFinding]:
    for name in reading.states["region"].unique():
        region = (reading.states["region"] == name).to_numpy()
        labels = (reading.formulation, f"{GRID}: {name}", reading.name)
        if movement:
            compared = int((region & np.isfinite(movement.step)).sum())
            yield BaselineFinding(*labels, *movement.judge(region, is_mending), compared)
        elif is_new:
            yield BaselineFinding(*labels, BaselineStatus.new)
        else:
            yield BaselineFinding(*labels, BaselineStatus.not_comparable, "the states of the grid have changed")


def judge_grid(baseline: list[Snapshot], readings: list[Snapshot], tolerance: float) -> list[BaselineFinding]:
    """A finding for each model, function and region."""
    earlier, current = ({(one.formulation, one.name): one for one in some} for some in (baseline, readings))
    movements = {
        key: _Movement(earlier[key], new, tolerance)
        for key, new in current.items()
        if key in earlier and (earlier[key].fluid, earlier[key].states_digest) == (new.fluid, new.states_digest)
    }
    exactness = [(key[0], *movement.exactness()) for key, movement in movements.items() if movement.moved.any()]
    mending = {id for id, gained, _ in exactness if gained} - {id for id, _, lost in exactness if lost}

    findings: list[BaselineFinding] = []
    for key, reading in current.items():
        findings += _findings(reading, movements.get(key), key not in earlier, key[0] in mending)
    for (id, name), reading in earlier.items():
        if (id, name) not in current and np.isfinite(reading.values).any():
            findings.append(
                BaselineFinding(id, f"{GRID}: all", name, BaselineStatus.worse, "it is missing from this run")
            )
    return findings
