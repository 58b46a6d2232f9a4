"""Users' own models: a plain function, a small object, a library, a CoolProp back end, or a fitted equation."""

import importlib
import os
import pickle
import re
import sys
from collections.abc import Iterator
from contextlib import nullcontext, redirect_stdout, suppress
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from typing import Any

from rahmentafel import props
from rahmentafel.props.canonical import load_equation
from rahmentafel.schemas import QUANTITIES, CheckError, InputError, find_fluid
from rahmentafel.schemas.errors import require_known

from ..common.observations import fast_formulation
from ..common.synonyms import quantity_named
from .base import Candidate, Signature
from .calling import UserFunction
from .exits import failing_on_exit
from .formulation import FormulationCandidate
from .libraries import load_library
from .tasks import ProcessEnded
from .timeout import Watch
from .user import UserModel
from .worker import Worker, module_from_file, recipe_for, start_method

__all__ = ["UserModel", "as_candidate", "load_model"]

_SCORED = tuple(name for name in QUANTITIES if name != "temperature")
_RETURNED = (*QUANTITIES, "quality", "region")
_OFTEN_HELPERS = (
    *("latent_heat", "surface_tension", "isobaric_expansivity", "isothermal_compressibility", "gibbs_energy"),
    *("helmholtz_energy", "kinematic_viscosity", "thermal_diffusivity", "prandtl"),
)
"""A method of such a name whose parameters fix no state, as ``prandtl(cp, mu, k)``, is left out and is no error."""
_METHOD = re.compile(rf"({'|'.join(_RETURNED)})(?:_(?i:rho|[ptdhsuxq]){{1,2}})?")
_PROBES = {"water": ((1e5, 300.0), (1e5, 500.0), (25e6, 800.0)), "co2": ((1e5, 300.0), (10e6, 280.0), (25e6, 600.0))}

Offer = tuple[str, UserFunction]
"""A quantity, and a function that returns it."""


class SilentModelError(InputError):
    """A function raised or crashed whenever it was tried, so that not even its quantity is known."""


def _recorded_quantities(function: UserFunction, fluid: str) -> list[str] | None:
    """The quantities in the record that a function returns at a few ordinary states; None if it returns nothing."""
    names = ("pressure", "temperature", "density") if function.forward else function.inputs[0]
    states = [fast_formulation(fluid).state(pressure=p, temperature=T) for p, T in _PROBES[fluid]]
    probes = [{name: 0.5 if name == "quality" else getattr(state, name) for name in names} for state in states]
    records = function.contents(_RETURNED, probes)
    if not records:
        return None
    given = [name for name in _RETURNED if any(name in record.quantities for record in records)]
    quantities = [name for name in given if any(name not in inputs for inputs in function.inputs)]
    if not any(record.is_lazy for record in records):
        function.shared = tuple(quantities)
        function.entries = tuple(dict.fromkeys(name for record in records for name in record.entries))
    return quantities


def _methods(model: Any, name: str, watch: Watch) -> Iterator[Offer]:
    """The methods named after a quantity, alone or with the letters of their inputs, as in ``temperature_ph``."""
    for attribute in dict.fromkeys((*_RETURNED, *dir(model))):
        match = _METHOD.fullmatch(attribute.replace("saturation_temperature", "temperature"))
        method = getattr(model, attribute, None) if match else None
        if match is None or not callable(method):
            continue
        is_strict = attribute in _SCORED and attribute not in _OFTEN_HELPERS
        with nullcontext() if is_strict else suppress(InputError):
            function = UserFunction(method, f"{name}.{attribute}", watch, attribute)
            if function.inputs == (("pressure",),) and match[1] not in (
                "temperature",
                "latent_heat",
                "surface_tension",
            ):
                raise function.not_understood()
            function.forward &= attribute in _SCORED or function.inputs == (("pressure", "temperature"),)
            yield match[1], function


def _signatures(quantity: str, function: UserFunction) -> list[Signature]:
    return [(quantity, inputs) for inputs in function.inputs if quantity not in inputs]


def _plain_function(
    model: Any, name: str, fluid: str, quantity: str | None, fallback: str | None, watch: Watch
) -> list[Offer]:
    target = getattr(model, "state", model)
    if not callable(target):
        raise InputError(f"{name} is not a model. Give a function, or an object with methods such as density().")
    attribute = "" if target is model else "state"
    function = UserFunction(target, f"{name}.{attribute}" if attribute else name, watch, attribute)
    if stated := quantity or getattr(model, "quantity", None):
        return [(require_known("quantity", stated, _RETURNED), function)]
    recorded = _recorded_quantities(function, fluid)
    own_name = getattr(model, "__name__", "").replace("<lambda>", "").replace("saturation_temperature", "temperature")
    named = own_name if own_name in _RETURNED else quantity_named(own_name) or fallback
    if recorded or named:
        return [(require_known("quantity", key, _RETURNED), function) for key in recorded or [str(named)]]
    if watch.hang:
        raise CheckError(f"{name} {watch.hang}.")
    raised = f" When tried, it raised {function.last_error}" if function.last_error else ""
    raised = f" When tried, it {watch.crash}." if watch.crash else raised
    raise (SilentModelError if recorded is None else InputError)(
        f"Cannot tell which quantity {name} gives. Name the function after it (def density(...)), set its "
        f"attribute quantity, or return a dict such as {{'density': ...}}.{raised}"
    )


def _state_beside_methods(model: Any, name: str, fluid: str, watch: Watch) -> list[Offer]:
    """What ``state`` adds to the named methods. It is tested and guarded, but only the methods are scored."""
    try:
        function = UserFunction(model.state, f"{name}.state", watch, "state")
    except InputError:
        return []
    quantities = _recorded_quantities(function, fluid) or []
    function.forward = False
    return [(quantity, function) for quantity in quantities]


def _user_model(
    model: Any, name: str, fluid: str, quantity: str | None, fallback: str | None, watch: Watch
) -> UserModel:
    offers = list(_methods(model, name, watch))
    if not any(function.forward for _, function in offers) and (not offers or callable(getattr(model, "state", model))):
        offers += _plain_function(model, name, fluid, quantity, fallback, watch)
    elif callable(getattr(model, "state", None)):
        offers += _state_beside_methods(model, name, fluid, watch)
    forward: dict[str, UserFunction] = {}
    by_signature: dict[Signature, UserFunction] = {}
    for key, function in offers:
        if function.forward and key in _SCORED:
            forward.setdefault(key, function)
        for signature in _signatures(key, function):
            by_signature.setdefault(signature, function)
    if not forward and all(inputs == ("pressure",) and key != "temperature" for key, inputs in by_signature):
        raise offers[0][1].not_understood()
    return UserModel(name, fluid, forward, model, by_signature, watch)


def _import(reference: str) -> Any:
    """``module:object``, ``file.py:object`` or a whole file. The current folder is searched, as by ``python -m``."""
    where, _, attribute = (f"{reference}:" if reference.endswith(".py") else reference).rpartition(":")
    folder = str(Path(where).resolve().parent if where.endswith(".py") else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        with redirect_stdout(sys.stderr), failing_on_exit(lambda: f"{reference} ended the process as it was loaded."):
            if where.endswith(".py"):
                module = module_from_file(f"_user_model_{Path(where).stem}", where)
            else:
                module = importlib.import_module(where)
            found = reduce(getattr, filter(None, attribute.split(".")), module)
            return found() if isinstance(found, type) else found
    except (Exception, SystemExit, ProcessEnded) as error:
        raise InputError(f"Cannot load the model {reference}: {type(error).__name__}: {error}") from error


def _formulation(reference: str) -> props.Formulation:
    """By its id. A module's name without its colon is a common slip, and is not imported on a guess."""
    try:
        return props.get(reference)
    except InputError as error:
        module = reference.rstrip("/")
        top = module.partition(".")[0]
        if top.isidentifier() and (Path(top, "__init__.py").exists() or Path(f"{top}.py").exists()):
            raise InputError(
                f"{reference!r} is no formulation. For the functions of that module, write {module}: with the colon, "
                f"or name one object, as in {module}:Steam."
            ) from error
        raise


def load_model(reference: str, fluid: str | None = None) -> Any:
    """The formulation, function or object that a text names. Loading a Python model runs its code.

    Args:
        reference: A formulation's id, ``module:object``, ``file.py:object``, ``file.py``, ``library:NAME``,
            ``coolprop:BACKEND``, ``BACKEND::Fluid``, or the JSON file of a fitted equation.
        fluid: The fluid of a CoolProp back end that names none; by default water.

    Raises:
        InputError: If there is no such model, or loading it raises.

    Examples:
        >>> load_model("ifc-1967")
        <Formulation ifc-1967>
    """
    prefix, _, rest = reference.partition(":")
    if reference.lower().endswith(".json"):
        return load_equation(reference)
    if prefix == "library":
        return load_library(rest)
    if prefix in ("coolprop", "CoolProp") or "::" in reference:
        backend, _, substance = (rest if prefix.lower() == "coolprop" else reference).partition("::")
        return props.from_coolprop(backend, substance or fluid or "water")
    return _import(reference) if ":" in reference or reference.endswith(".py") else _formulation(reference)


def _runs_users_code(reference: str) -> bool:
    """Whether a text names a Python model or a library, and not a formulation or a back end of CoolProp."""
    is_ours = (
        reference.lower().endswith(".json") or reference.startswith(("coolprop:", "CoolProp:")) or "::" in reference
    )
    return not is_ours and (":" in reference or reference.endswith(".py"))


def _worker_by_name(reference: str, time_limit: float | None) -> Worker:
    worker = Worker(reference, time_limit, pickle.dumps(partial(load_model, reference)))
    if start_method() == "spawn":  # it loads the model before we do, in case that ends the process
        worker.start()
    return worker


def as_candidate(
    model: Any,
    *,
    fluid: str | None = None,
    quantity: str | None = None,
    name: str | None = None,
    default_quantity: str | None = None,
    time_limit: float | None = None,
    isolate: bool | None = None,
) -> Candidate:
    """Make anything scorable.

    Args:
        model: A formulation, a function, an object with methods such as ``density(pressure, temperature)``, or any
            text that `load_model` takes. All values are in SI.
        fluid: For a model that has no such attribute; by default water. ``CO2``, ``R718`` and the like will do.
        quantity: What a plain function returns.
        name: Its id in the results.
        default_quantity: What a plain function returns if nothing else tells.
        time_limit: The seconds that one call may take. A call that takes longer is ended, and the model is not called
            again. Without a limit, such a call is only named on standard error.
        isolate: Whether the model runs in a worker process, where a crash costs only one state. By default it does if
            it is given by name. With True, so does a module or an object that can be pickled. Any other object runs
            in this process, which ends if compiled code crashes or exceeds the time limit.

    Returns:
        The model behind the interface that `score`, `compare` and the checks use.

    Raises:
        InputError: If it cannot be loaded, or its quantity or its parameters cannot be told.

    Examples:
        >>> def density(pressure, temperature):
        ...     return pressure / (461.5 * temperature)
        >>> as_candidate(density).quantities
        ('density', 'specific_volume', 'compressibility_factor', 'pressure')
    """
    fluid = find_fluid(fluid) if fluid else None
    worker = None
    if isinstance(model, str | os.PathLike):
        reference = os.fspath(model)
        if isolate is not False and _runs_users_code(reference):
            worker = _worker_by_name(reference, time_limit)
        model = load_model(reference, fluid)
        if not isinstance(model, props.Formulation | Candidate):
            name = name or getattr(model, "id", None) or Path(reference).name
    if isinstance(model, Candidate):
        return model
    if isinstance(model, props.Formulation):
        return FormulationCandidate(replace(model, id=name) if name else model)

    label = str(name or getattr(model, "id", None) or getattr(model, "__name__", type(model).__name__))
    fluid = find_fluid(getattr(model, "fluid", None) or fluid or "water")
    if isolate and worker is None and (recipe := recipe_for(model)):
        worker = Worker(label, time_limit, recipe)
    if worker:
        worker.name, worker.model = label, model
    return _user_model(model, label, fluid, quantity, default_quantity, worker or Watch(label, time_limit))
