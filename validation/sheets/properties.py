"""How single states, sheets and steam tables evaluate a formulation and subtract two. Importing it loads no pandas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rahmentafel.props import Formulation
from rahmentafel.schemas import QUANTITIES, InputError
from rahmentafel.schemas.errors import require_known

from ..common.conventions import Conventions
from ..common.difference import Difference, difference, stating_uncertainty
from .status import EXTRAPOLATED, SOLID_IS_STABLE, SOLVED


def choose_quantities(
    formulations: Sequence[Formulation], wanted: Sequence[str] | str | None, default: Sequence[str]
) -> list[str]:
    """The ``wanted`` quantities, or else ``default`` and those of any transport equation.

    Names may be joined by commas, and ``all`` stands for every quantity that one of the formulations gives.
    """
    given = [name for name in QUANTITIES if any(name in formulation.attributes for formulation in formulations)]
    if not wanted:
        transport = [f.quantities[0] for f in formulations if f.equation_of_state is not None]
        return list(dict.fromkeys(name for name in (*default, *transport) if name in given))
    chosen = []
    for name in (wanted if isinstance(wanted, str) else ",".join(wanted)).split(","):
        quantity = require_known("quantity", name.strip().lower(), ["all", *QUANTITIES, "quality"])
        if quantity not in ("all", "quality", *given):
            ids = " or ".join(formulation.id for formulation in formulations)
            raise InputError(f"{quantity} is not given by {ids}. Choose from: {', '.join(given)}.")
        chosen += given if quantity == "all" else [quantity]
    return list(dict.fromkeys(chosen))


def uncertainty_key(name: str) -> str:
    """The name under which the uncertainty of a result stands beside it."""
    return f"{name} uncertainty"


@dataclass(frozen=True)
class Evaluator:
    """Evaluates formulations in one way, so that their results can stand side by side."""

    conventions: Conventions
    extrapolate: bool = False
    uncertainty: bool = False
    """Add the uncertainty that a formulation states, under `uncertainty_key`."""

    def __call__(
        self, formulation: Formulation, inputs: Mapping[str, Any], quantities: Sequence[str], phase: str | None = None
    ) -> dict[str, Any]:
        """The ``quantities`` that a formulation has, in SI, and the ``phase`` and the ``status``.

        Raises:
            InputError: The inputs are no pair, or they are two numbers and have no result.
        """
        state = self.conventions.state(formulation, inputs, phase=phase, extrapolate=self.extrapolate)
        found: dict[str, Any] = {}
        for name in quantities:
            if name == "quality" or name in formulation.attributes:
                found[name] = self.conventions.values(state, name)
                if self.uncertainty and formulation.uncertainty_statement(name):
                    found[uncertainty_key(name)] = np.asarray(state.uncertainty(name))
        status = np.asarray(state.status, dtype=object)
        if self.extrapolate:
            arrays = {name: np.atleast_1d(values) for name, values in inputs.items()}
            in_range = self.conventions.state(formulation, arrays, phase=phase).ok.reshape(status.shape)
            status = np.where(np.isin(status, SOLVED) & ~in_range, EXTRAPOLATED, status)
        return found | {"phase": np.where(state.ok, state.phase, None), "status": status}


def subtract(quantity: str, pair: Sequence[Formulation], results: Sequence[Any], key: str | None = None) -> Difference:
    """The first formulation minus the second, with the uncertainty that either states.

    Args:
        quantity: What is subtracted.
        pair: The two formulations.
        results: What an `Evaluator` gave for each.
        key: The name of the values in the results, if that is not the quantity.
    """
    key = key or quantity
    values, reference = (np.asarray(result[key]) for result in results)
    source = stating_uncertainty(quantity, *pair)
    uncertainty = None if source is None else np.asarray(results[pair.index(source)][uncertainty_key(key)])
    return difference(quantity, values, reference, uncertainty)


def extrapolation_warning(formulation: Formulation, status: str) -> str:
    """Explain a status of `BEYOND_RANGE`."""
    warning = f"The state is extrapolated: the range of {formulation.id} is {formulation.range}."
    return f"{warning} The stable phase there is the solid." if status == SOLID_IS_STABLE else warning


def uncertainty_notes(formulations: Sequence[Formulation], quantities: Sequence[str]) -> list[str]:
    """Say what each stated uncertainty means and where it comes from, and name the formulations that state none."""
    notes = []
    for formulation in formulations:
        statements = [formulation.uncertainty_statement(name) for name in quantities]
        stated = [str(statement) for statement in statements if statement]
        notes += stated or [f"{formulation.id} states no uncertainty for these quantities."]
    return list(dict.fromkeys(notes))
