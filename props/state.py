"""The result of a call: solved states whose other properties are computed when they are first read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Self, overload

import numpy as np

from rahmentafel.schemas import QUANTITIES, InputError, convert_temperature
from rahmentafel.schemas.arrays import Codes, Floats
from rahmentafel.schemas.vocabulary import OF_TEMPERATURE_ALONE

from .composites import COMPOSITES
from .descriptions import describe_many, describe_one
from .melting import solid_is_stable
from .model import Points
from .protocols import UnavailableQuantityError, require_given
from .quantities import beyond_own_range, compute
from .solution import Solution, Status, is_wet
from .uncertainty.of_states import absolute_uncertainty, find_map

if TYPE_CHECKING:
    import pandas as pd
    from typing_extensions import TypeVar

    Values = TypeVar("Values", default=Any, covariant=True)
else:
    from typing import TypeVar  # which takes a default only from Python 3.13

    Values = TypeVar("Values", covariant=True)

__all__ = ["BLOCK", "DERIVATIVES", "Saturation", "State", "UnavailableQuantityError", "blocks"]

BLOCK = 65536
"""Points solved at a time, which bounds the working memory."""

DERIVATIVES = ("isobaric_expansivity", "isothermal_compressibility")
"""What a state also has if its formulation gives the isothermal throttling coefficient."""
_AFTER_STATUS = (*DERIVATIVES, "surface_tension", *COMPOSITES)
"""A full table has these last, so that its other columns stay where programs expect them."""
_STATUS_NAMES = np.array([status.name.lower() for status in Status], dtype=object)
_PHASE_NAMES = np.array(["vapour", "liquid", "supercritical", "two-phase", "unknown"], dtype=object)


def blocks(size: int) -> Iterator[slice]:
    """Cut a flat array into blocks."""
    return (slice(start, min(start + BLOCK, size)) for start in range(0, size, BLOCK))


class _Quantity:
    """An attribute of a state that is computed when first read, and then kept."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, state: None, owner: type) -> Self: ...
    @overload
    def __get__(self, state: State[Values], owner: type) -> Values: ...
    def __get__(self, state: State | None, owner: type) -> Any:
        if state is None:
            return self
        value = state.__dict__[self.name] = state._read(self.name)
        return value


@dataclass(frozen=True, eq=False, repr=False)
class State(Generic[Values]):
    """States of a fluid, as `Formulation.state` returns them.

    Each quantity is an attribute in SI: a float if the inputs were numbers, else an array of their shape. A quantity
    that the formulation does not give raises `InputError`. Inside the dome only the pressure, the temperature and the
    additive properties are defined.

    Examples:
        >>> from rahmentafel import props
        >>> wet = props.get("ifc-1967").state(temperature=400, quality=0.5)
        >>> wet.phase, round(wet.density, 2), wet.cp
        ('two-phase', 2.73, nan)
    """

    formulation: Any
    """The `Formulation` that solved them."""
    shape: tuple[int, ...]
    temperature_scale: str
    _points: Points
    _quality: Floats | None
    _status: Codes
    _strict: bool = True
    _index: pd.Index | None = None

    temperature = _Quantity()
    """In K, on ``temperature_scale``."""
    pressure = _Quantity()
    """In Pa."""
    density = _Quantity()
    """In kg/m³."""
    specific_volume = _Quantity()
    """In m³/kg."""
    enthalpy = _Quantity()
    """In J/kg, with the formulation's own reference state."""
    entropy = _Quantity()
    """In J/(kg K), with the formulation's own reference state."""
    internal_energy = _Quantity()
    """In J/kg, with the formulation's own reference state."""
    cp = _Quantity()
    """The isobaric heat capacity in J/(kg K)."""
    cv = _Quantity()
    """The isochoric heat capacity in J/(kg K)."""
    speed_of_sound = _Quantity()
    """In m/s."""
    isentropic_exponent = _Quantity()
    """(∂ln p/∂ln ρ) at constant entropy."""
    joule_thomson = _Quantity()
    """(∂T/∂p) at constant enthalpy, in K/Pa."""
    isothermal_throttling = _Quantity()
    """(∂h/∂p) at constant temperature, in m³/kg."""
    compressibility_factor = _Quantity()
    """p/(ρRT)."""
    second_virial = _Quantity()
    """The second virial coefficient at this temperature, in m³/kg."""
    viscosity = _Quantity()
    """The dynamic viscosity in Pa s."""
    thermal_conductivity = _Quantity()
    """In W/(m K)."""
    vapour_pressure = _Quantity()
    """The saturation pressure at this temperature, in Pa."""
    isobaric_expansivity = _Quantity()
    """(∂ln v/∂T) at constant pressure, in 1/K."""
    isothermal_compressibility = _Quantity()
    """(∂ln ρ/∂p) at constant temperature, in 1/Pa."""
    surface_tension = _Quantity()
    """That of the saturated liquid at this temperature, in N/m."""
    gibbs_energy = _Quantity()
    """h − Ts in J/kg, with the formulation's own reference state and temperature scale."""
    helmholtz_energy = _Quantity()
    """u − Ts in J/kg, with the formulation's own reference state and temperature scale."""
    kinematic_viscosity = _Quantity()
    """η/ρ in m²/s."""
    thermal_diffusivity = _Quantity()
    """λ/(ρ·cp) in m²/s."""
    prandtl = _Quantity()
    """The Prandtl number, η·cp/λ."""

    def __repr__(self) -> str:
        return f"<State of {self.formulation.id}: {describe_many(self) if self.shape else describe_one(self)}>"

    def _shaped(self, flat: Any) -> Any:
        return flat.reshape(self.shape) if self.shape else flat.item()

    def _solution(self, block: slice = slice(None)) -> Solution:
        status = self._status[block]
        quality = np.broadcast_to(np.nan, status.shape) if self._quality is None else self._quality[block]
        return Solution(self._points.take(block), quality, status)

    def _read(self, name: str) -> Any:
        require_given(self.formulation, name)
        own_scale = self.formulation.temperature_scale
        if name == "temperature" and self.temperature_scale != own_scale:
            return self._shaped(convert_temperature(self._points.temperature, own_scale, self.temperature_scale))
        if name in Points._fields:
            values = getattr(self._points, name).view()
            values.flags.writeable = False  # the other properties are computed from these
            return self._shaped(values)
        values = np.empty(self._status.size)
        with np.errstate(all="ignore"):
            for block in blocks(values.size):
                values[block] = compute(self.formulation.model, name, self._solution(block), self._strict)
        return self._shaped(values)

    def uncertainty(self, quantity: str) -> Values:
        """The uncertainty that the formulation's own release states. `Formulation.uncertainty_statement` explains it.

        Args:
            quantity: One of the formulation's ``attributes``, or ``latent_heat``.

        Returns:
            The absolute uncertainty in SI, to be read as ±. It is NaN where the release gives no figure or only a lower
            bound, for wet, metastable and extrapolated states, and for all formulations but today's standards.

        Raises:
            InputError: The formulation does not give that quantity.

        Examples:
            >>> from rahmentafel import props
            >>> steam = props.get("iapws-if97").state(pressure=25e6, temperature=[823.15, 1500])
            >>> steam.uncertainty("enthalpy").tolist()
            [2000.0, nan]
        """
        require_given(self.formulation, "enthalpy" if quantity == "latent_heat" else quantity)
        values = np.full(self._status.size, np.nan)
        if chart := find_map(self.formulation, quantity):
            with np.errstate(all="ignore"):
                for block in blocks(values.size):
                    values[block] = absolute_uncertainty(self.formulation.model, chart, quantity, self._solution(block))
        uncertainty: Values = self._shaped(values)
        return uncertainty

    def status_of(self, quantity: str) -> Any:
        """Why each point has, or lacks, a value of one quantity.

        Args:
            quantity: One of the formulation's ``attributes``.

        Returns:
            The point's `status`, unless the point has a result and the quantity none. Then it is ``out_of_range``
            beyond the quantity's own range, ``undefined`` inside the dome, and otherwise ``not_converged``.

        Examples:
            >>> from rahmentafel import props
            >>> props.get("iapws-if97").state(pressure=1e6, temperature=[1000, 1500]).status_of("viscosity").tolist()
            ['ok', 'out_of_range']
        """
        require_given(self.formulation, quantity)
        points, quality, status = self._solution()
        names = self._status_names()
        lacking = (status <= Status.GAP) & np.isnan(np.ravel(getattr(self, quantity)))
        names[lacking] = "not_converged"
        names[lacking & is_wet(quality)] = "undefined"
        names[lacking & beyond_own_range(self.formulation.model, quantity, points, self._strict)] = "out_of_range"
        return self._shaped(names)

    def _status_names(self) -> Any:
        names = _STATUS_NAMES[self._status]
        if not self._strict:
            formulation, points = self.formulation, self._points
            with np.errstate(all="ignore"):
                in_range = formulation.range.in_box(points.pressure, points.temperature) & ~formulation.range.cuts(
                    points
                )
            modern = convert_temperature(points.temperature, formulation.temperature_scale, "ITS-90")
            solid = solid_is_stable(formulation.fluid, points.pressure, modern)
            names[solid & ~in_range & (self._status <= Status.GAP)] = "solid_is_stable"
        return names

    @property
    def status(self) -> Any:
        """Why each point has or lacks a result.

        A point with a result is ``ok``, ``gap`` or, if it is extrapolated into the region of the solid,
        ``solid_is_stable``. One without is ``out_of_range``, ``invalid``, ``ambiguous`` or ``not_converged``.
        """
        return self._shaped(self._status_names())

    @property
    def ok(self) -> Any:
        """Whether each point has a result."""
        return self._shaped(self._status <= Status.GAP)

    @property
    def quality(self) -> Values:
        """The vapour mass fraction on and inside the saturation line, NaN elsewhere."""
        quality: Values = self._shaped(self._solution().quality.copy())
        return quality

    @property
    def phase(self) -> Any:
        """``liquid``, ``vapour``, ``supercritical`` (above both critical values), ``two-phase`` or ``unknown``."""
        critical = self.formulation.model.critical
        points, quality, status = self._solution()
        subcritical = points.temperature < critical.temperature
        dense = subcritical & (points.density > critical.density)
        codes = np.where(np.isnan(quality), dense, quality == 0).astype(np.uint8)
        codes[~subcritical & (points.pressure >= critical.pressure)] = 2
        codes[is_wet(quality)] = 3
        codes[status > Status.GAP] = 4
        return self._shaped(_PHASE_NAMES[codes])

    def to_frame(self, quantities: Sequence[str] | None = None) -> pd.DataFrame:
        """The states as a table in SI, with a row for each point in C order, and the index of any Series input.

        Args:
            quantities: The columns besides temperature, pressure, quality, phase and status. By default all that the
                formulation gives. The eight quantities from ``isobaric_expansivity`` to ``prandtl`` then follow
                ``status``.

        Examples:
            >>> import pandas as pd
            >>> from rahmentafel import props
            >>> temperature = pd.Series([300, 500], index=["feed", "steam"])
            >>> props.get("ifc-1967").state(pressure=1e6, temperature=temperature).to_frame()["phase"].to_dict()
            {'feed': 'liquid', 'steam': 'vapour'}
        """
        import pandas as pd

        if isinstance(quantities, str):
            quantities = [quantities]
        chosen = quantities or [name for name in self.formulation.attributes if name in QUANTITIES]
        last = [] if quantities else [name for name in _AFTER_STATUS if name in chosen]
        first = [name for name in chosen if name not in last]
        names = dict.fromkeys(["temperature", "pressure", *first, "quality", "phase", "status", *last])
        for name in names.keys() - {"quality", "phase", "status", "ok"}:
            require_given(self.formulation, name)
        return pd.DataFrame({name: np.ravel(getattr(self, name)) for name in names}, index=self._index)


@dataclass(frozen=True)
class Saturation(Generic[Values]):
    """The two coexisting phases, as `Formulation.saturation` returns them.

    Attributes:
        liquid: The saturated liquid, a `State`.
        vapour: The saturated vapour.
    """

    liquid: State[Values]
    vapour: State[Values]

    @property
    def temperature(self) -> Values:
        """In K."""
        return self.vapour.temperature

    @property
    def pressure(self) -> Values:
        """In Pa."""
        return self.vapour.pressure

    @property
    def vapour_pressure(self) -> Values:
        """The same as `pressure`."""
        return self.pressure

    @property
    def latent_heat(self) -> Values:
        """The enthalpy of vaporisation in J/kg."""
        vapour: Any = self.vapour.enthalpy
        difference: Values = vapour - self.liquid.enthalpy
        return difference

    @property
    def surface_tension(self) -> Values:
        """In N/m."""
        return self.liquid.surface_tension

    def uncertainty(self, quantity: str) -> Values:
        """The uncertainty of a quantity of the line, as in `State.uncertainty`.

        Args:
            quantity: ``vapour_pressure`` (or ``pressure``), ``latent_heat`` or ``surface_tension``.

        Raises:
            InputError: It is a quantity of one phase. Call ``liquid.uncertainty`` or ``vapour.uncertainty`` for that.

        Examples:
            >>> from rahmentafel import props
            >>> props.get("iapws-if97").saturation(temperature=400).uncertainty("latent_heat")
            500.0
        """
        name = "vapour_pressure" if quantity == "pressure" else quantity
        if name not in OF_TEMPERATURE_ALONE:
            choices = "vapour_pressure, latent_heat or surface_tension"
            raise InputError(f"Give {choices}. For the {quantity} of one phase, call .liquid or .vapour first.")
        return self.liquid.uncertainty(name)

    @property
    def status(self) -> Any:
        """The status of the liquid, or that of the vapour where the liquid has a result."""
        return np.where(self.liquid.ok, self.vapour.status, self.liquid.status).astype(object)[()]

    def to_frame(self, quantities: Sequence[str] | None = None) -> pd.DataFrame:
        """As `State.to_frame`, with the columns of each phase prefixed ``liquid_`` and ``vapour_``.

        Examples:
            >>> from rahmentafel import props
            >>> list(props.get("ifc-1967").saturation(pressure=[1e5, 1e6]).to_frame(["density"]))
            ['temperature', 'pressure', 'liquid_density', 'vapour_density', 'status']
        """
        shared = ["temperature", "pressure"]
        left_out = {*shared, *OF_TEMPERATURE_ALONE, "quality", "phase", "status"}
        sides = {"liquid": self.liquid.to_frame(quantities), "vapour": self.vapour.to_frame(quantities)}
        first: dict[str, Any] = {}
        last: dict[str, Any] = {}
        for side, frame in sides.items():
            for name in frame.columns.drop(list(left_out), errors="ignore"):
                columns = last if name in _AFTER_STATUS and not quantities else first
                columns[f"{side}_{name}"] = frame[name].to_numpy()  # no Series, as an index may repeat its labels
        if "surface_tension" in sides["liquid"]:
            last["surface_tension"] = sides["liquid"]["surface_tension"].to_numpy()
        return sides["vapour"][shared].assign(**first, status=np.ravel(self.status), **last)
