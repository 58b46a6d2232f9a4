"""A formulation: a model with its citation, range and conventions, and the calls that users make."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from rahmentafel.schemas import QUANTITIES, InputError, convert_temperature, fluid_named
from rahmentafel.schemas.arrays import Floats, as_floats
from rahmentafel.schemas.errors import require_known

from .composites import composites_of, parts_of
from .dispatch import SolveOptions, require_pair, solve_arrays, solve_numbers
from .error_messages import explain
from .flash import INPUT_PAIRS
from .labels import LABELS, SEPARATE_EQUATIONS
from .model import CriticalPoint, Model, Range
from .pickling import Picklable
from .protocols import require_given
from .state import DERIVATIVES, Saturation, State, blocks
from .transport import PairedModel
from .uncertainty.of_states import find_map
from .uncertainty.statement import UncertaintyStatement
from .virial import second_virial

__all__ = ["INPUT_PAIRS", "Formulation"]

_DIFFERENCES = ("adiabatic_enthalpy_difference", "isobaric_enthalpy_difference")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Formulation(Picklable):
    """A dated set of equations for one fluid. ``print()`` gives its citation and range.

    Examples:
        >>> from rahmentafel import props
        >>> ifc = props.get("ifc-1967")
        >>> ifc.label, ifc.temperature_scale, str(ifc.range)
        ('IFC-67', 'IPTS-48', '273.15 to 1073.15 K, up to 100 MPa')
    """

    id: str
    name: str
    fluid: str
    year: int | None
    citation: str
    model: Model
    quantities: tuple[str, ...]
    """The quantities that it gives, and on which it is scored."""
    temperature_scale: str
    scale_basis: str = "inferred"
    """Whether the source prints the scale, or it is inferred from the date."""
    zero: str
    """The reference state of enthalpy and entropy: a key of ``schemas.ZEROS``."""
    zero_basis: str = "printed"
    equation_of_state: Formulation | None = None
    """For a transport equation, the formulation that supplies its densities."""
    equations: tuple[str, ...] = ()
    """In LaTeX."""
    constants: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    fitted_to: tuple[str, ...] = ()
    """Ids of archived datasets that it was fitted to, or that were computed with it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "fluid", fluid_named(self.fluid) or self.fluid)

    @property
    def label(self) -> str:
        """The short name that people use, such as "IFC-67". A formulation from elsewhere goes by its id."""
        return " on ".join(LABELS.get(part, part) for part in self.id.split("+"))

    def equation_label(self, quantity: str) -> str:
        """The short name of the equation behind one quantity, for a title or a legend.

        Args:
            quantity: Its name.

        Returns:
            `label`, unless the quantity comes from another equation. Several equations are joined by semicolons.

        Examples:
            >>> from rahmentafel import props
            >>> standard = props.get("iapws-1995")
            >>> standard.equation_label("density"), standard.equation_label("thermal_conductivity")
            ('IAPWS-95', 'IAPWS conductivity, 2011')
        """
        separate = [label for part in parts_of(quantity) if (label := self._separate_equation(part))]
        return "; ".join(separate) or (self.equation_of_state or self).label

    def _separate_equation(self, quantity: str) -> str | None:
        """The label of the equation that gives a quantity, if that is not the equation of state."""
        if self.equation_of_state is None:
            return SEPARATE_EQUATIONS.get(self.id, {}).get(quantity)
        return self.label if quantity in self.quantities else self.equation_of_state._separate_equation(quantity)

    def __repr__(self) -> str:
        return f"<Formulation {self.id}>"

    def __str__(self) -> str:
        return f"{self.id}: {self.name}\n{self.citation}\nRange: {self.range} ({self.temperature_scale})"

    @property
    def range(self) -> Range:
        """The range of validity."""
        return self.model.range

    def range_of(self, quantity: str) -> Range:
        """The range in which one quantity is given, which may be narrower than `range`.

        Args:
            quantity: One of `attributes`.

        Raises:
            InputError: The formulation does not give that quantity.

        Examples:
            >>> from rahmentafel import props
            >>> props.get("iapws-if97").range_of("viscosity").max_temperature
            1173.15
        """
        require_given(self, quantity)
        return self.model.range_of(quantity)

    def uncertainty_statement(self, quantity: str) -> UncertaintyStatement | None:
        """What the figures of `State.uncertainty` mean for one quantity, and where they are printed.

        Args:
            quantity: Any quantity, or ``adiabatic_enthalpy_difference`` or ``isobaric_enthalpy_difference``.

        Returns:
            The statement, or None if no uncertainty is known for this quantity.

        Raises:
            InputError: The name is not that of a quantity.

        Examples:
            >>> from rahmentafel import props
            >>> statement = props.get("iapws-1995").uncertainty_statement("viscosity")
            >>> statement.equation, statement.coverage_factor, statement.figure
            ('IAPWS viscosity, 2008', 2, 'Fig. 1')
        """
        chart = find_map(self, require_known("quantity", quantity, (*QUANTITIES, "quality", *_DIFFERENCES)))
        if chart is None:
            return None
        equation = self.equation_label(quantity)
        return UncertaintyStatement(
            quantity, equation, chart.meaning, chart.coverage_factor, chart.source, chart.figure, chart.note
        )

    @property
    def critical_point(self) -> CriticalPoint:
        """The critical temperature, pressure and density that the formulation states."""
        return self.model.critical

    @cached_property
    def attributes(self) -> tuple[str, ...]:
        """The quantities that its states have: its own, and those of its equation of state."""
        borrowed = self.equation_of_state.attributes if self.equation_of_state else ()
        derivatives = DERIVATIVES if "isothermal_throttling" in self.quantities else ()
        given = ("temperature", "pressure", *self.quantities, *borrowed, *derivatives)
        return tuple(dict.fromkeys((*given, *composites_of(given))))

    def with_equation_of_state(self, other: Formulation) -> Formulation:
        """Pair this transport equation with other densities. Both are given the same number as temperature.

        Args:
            other: An equation of state of the same fluid.

        Returns:
            A formulation that is valid where both are.

        Raises:
            InputError: This is no transport equation, or ``other`` is no equation of state of its fluid.

        Examples:
            >>> from rahmentafel import props
            >>> props.get("iaps-1975-viscosity").with_equation_of_state(props.get("haar-1984")).id
            'iaps-1975-viscosity+haar-1984'
        """
        if not isinstance(self.model, PairedModel):
            raise InputError(f"{self.id} is not a transport equation, so it takes no other equation of state.")
        if not isinstance(other, Formulation) or other.fluid != self.fluid or "density" not in other.quantities:
            raise InputError(f"{other!r} is not an equation of state of {self.fluid}. Pass one from props.get().")
        return replace(
            self,
            id=f"{self.id.partition('+')[0]}+{other.id}",
            model=self.model.on(other.model),
            equation_of_state=other,
            zero=other.zero,
        )

    @overload
    def state(
        self,
        *,
        pressure: float | None = ...,
        temperature: float | None = ...,
        density: float | None = ...,
        specific_volume: float | None = ...,
        enthalpy: float | None = ...,
        entropy: float | None = ...,
        quality: float | None = ...,
        internal_energy: float | None = ...,
        phase: str | None = ...,
        temperature_scale: str | None = ...,
        extrapolate: bool = ...,
    ) -> State[float]: ...
    @overload
    def state(
        self,
        *,
        pressure: ArrayLike | None = ...,
        temperature: ArrayLike | None = ...,
        density: ArrayLike | None = ...,
        specific_volume: ArrayLike | None = ...,
        enthalpy: ArrayLike | None = ...,
        entropy: ArrayLike | None = ...,
        quality: ArrayLike | None = ...,
        internal_energy: ArrayLike | None = ...,
        phase: str | None = ...,
        temperature_scale: str | None = ...,
        extrapolate: bool = ...,
    ) -> State[Floats]: ...
    def state(
        self,
        *,
        pressure: ArrayLike | None = None,
        temperature: ArrayLike | None = None,
        density: ArrayLike | None = None,
        specific_volume: ArrayLike | None = None,
        enthalpy: ArrayLike | None = None,
        entropy: ArrayLike | None = None,
        quality: ArrayLike | None = None,
        internal_energy: ArrayLike | None = None,
        phase: str | None = None,
        temperature_scale: str | None = None,
        extrapolate: bool = False,
        **unknown: object,
    ) -> State:
        """Solve for the states fixed by a pair of inputs: numbers, lists, arrays or Series, broadcast as in numpy.

        Args:
            pressure: In Pa; with temperature, density, enthalpy, entropy or quality.
            temperature: In K; with pressure, density, entropy or quality.
            density: In kg/m³; with pressure, temperature or internal energy.
            specific_volume: In m³/kg, instead of the density.
            enthalpy: In J/kg; with pressure or entropy.
            entropy: In J/(kg K); with pressure, temperature or enthalpy.
            quality: The vapour's share of the mass, from 0 to 1; with pressure or temperature.
            internal_energy: In J/kg; with density.
            phase: ``liquid`` or ``vapour``, to pick the branch for a pressure and temperature.
            temperature_scale: That of the temperatures given and returned; by default the formulation's own.
            extrapolate: Whether to calculate outside the range of validity too.
            **unknown: Refused, with the list of pairs.

        Returns:
            The states. A point without a result is NaN, and its ``status`` says why.

        Raises:
            InputError: The inputs are no pair, or they are two numbers and have no result. It is a `ValueError`.

        Examples:
            >>> from rahmentafel import props
            >>> ifc = props.get("ifc-1967")
            >>> steam = ifc.state(pressure=25e6, temperature=823.15)
            >>> ifc.state(pressure=[1e6, 5e3], entropy=steam.entropy).quality.round(2).tolist()
            [0.91, 0.72]
        """
        offered = {
            "pressure": pressure,
            "temperature": temperature,
            "density": density,
            "specific_volume": specific_volume,
            "enthalpy": enthalpy,
            "entropy": entropy,
            "quality": quality,
            "internal_energy": internal_energy,
        }
        given = {name: value for name, value in offered.items() if value is not None}
        require_pair(given, unknown, phase)
        scale = temperature_scale or self.temperature_scale
        state = solve_numbers(self, given, phase, scale, not extrapolate)
        if state is not None:
            return state
        options = SolveOptions(phase, scale, not extrapolate)
        with np.errstate(all="ignore"):
            state = solve_arrays(self, given, options)
            if not state.shape and not state.ok:
                numbers = {name: float(as_floats(value, name)) for name, value in given.items()}
                raise InputError(explain(self, state.status, numbers, options))
        return state

    @overload
    def saturation(
        self,
        *,
        temperature: float | None = ...,
        pressure: float | None = ...,
        temperature_scale: str | None = ...,
        extrapolate: bool = ...,
    ) -> Saturation[float]: ...
    @overload
    def saturation(
        self,
        *,
        temperature: ArrayLike | None = ...,
        pressure: ArrayLike | None = ...,
        temperature_scale: str | None = ...,
        extrapolate: bool = ...,
    ) -> Saturation[Floats]: ...
    def saturation(
        self,
        *,
        temperature: ArrayLike | None = None,
        pressure: ArrayLike | None = None,
        temperature_scale: str | None = None,
        extrapolate: bool = False,
    ) -> Saturation:
        """The coexisting liquid and vapour at a temperature or at a pressure.

        Args:
            temperature: In K.
            pressure: In Pa, instead of the temperature.
            temperature_scale: As in `state`.
            extrapolate: As in `state`.

        Raises:
            InputError: Both inputs or neither are given, the formulation has no liquid, or a single number lies
                beyond the ends of the line.

        Examples:
            >>> from rahmentafel import props
            >>> line = props.get("ifc-1967").saturation(pressure=101325)
            >>> round(line.temperature, 2), round(line.latent_heat, -2)
            (373.15, 2256900.0)
        """
        if (temperature is None) == (pressure is None):
            raise InputError("Give either temperature or pressure.")
        if not self.model.has_liquid:
            raise InputError(f"{self.id} describes vapour only and has no saturation line of its own.")
        liquid, vapour = (
            self.state(
                temperature=temperature,
                pressure=pressure,
                quality=quality,
                temperature_scale=temperature_scale,
                extrapolate=extrapolate,
            )
            for quality in (0.0, 1.0)
        )
        return Saturation(liquid, vapour)

    def second_virial(
        self, temperature: ArrayLike, *, temperature_scale: str | None = None, extrapolate: bool = False
    ) -> Any:
        """The second virial coefficient.

        Args:
            temperature: In K.
            temperature_scale: As in `state`.
            extrapolate: As in `state`.

        Returns:
            B in m³/kg, in the shape of the temperature; NaN outside its range.

        Raises:
            InputError: The formulation does not give it, or not at the single temperature that was given.

        Examples:
            >>> from rahmentafel import props
            >>> round(props.get("meyer-pittroff-1973").second_virial(300), 4)
            -0.0028
        """
        if "second_virial" not in self.attributes:
            raise InputError(f"{self.id} does not give second_virial.")
        given = as_floats(temperature, "temperature")
        own = convert_temperature(given, temperature_scale or self.temperature_scale, self.temperature_scale).ravel()
        values = np.full(own.size, np.nan)
        inside = np.flatnonzero(np.isfinite(own) & (own > 0) if extrapolate else self.range.holds_temperature(own))
        with np.errstate(all="ignore"):
            for block in blocks(inside.size):
                values[inside[block]] = second_virial(self.model, own[inside[block]])
        if not given.shape and np.isnan(values[0]):
            coldest, hottest = self.range.min_temperature, self.range.max_temperature
            reason = f"Its range is {coldest:g} to {hottest:g} K on {self.temperature_scale}."
            if inside.size:
                reason = "It has no vapour there at the low pressures that the limit needs."
            raise InputError(f"{self.id} gives no second_virial at temperature = {float(given):.13g} K. {reason}")
        return values.reshape(given.shape) if given.shape else values.item()
