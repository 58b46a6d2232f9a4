"""Speed, scaling and memory through the public interface, beside the peers in the same run."""

import os
import platform
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from itertools import product
from typing import Any

import numpy as np
import seuif97
from CoolProp.CoolProp import PropsSI
from iapws import IAPWS97
from pyXSteam.XSteam import XSteam
from sampling import even_states, hard_states, wet_states

from rahmentafel import props
from rahmentafel.props.flash import INPUT_PAIRS
from rahmentafel.schemas.arrays import Floats, Mask
from rahmentafel.schemas.errors import InputError

STATES = 1_000_000
SLOW_PEER_STATES = 30_000
SINGLE_STATES = 500
UNSEEN = 1974
"""A seed whose states were not looked at when the solvers for one state were tuned."""
SINGLE_CALL_LIMIT = 2e-3
"""The target for one call with any pair of inputs, in seconds."""


def best_time(job: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of a few runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def mean_time(job: Callable[[], object], repeats: int) -> float:
    return sum(best_time(job, 1) for _ in range(repeats)) / repeats


def ours(id: str, outputs: list[str], **inputs: Floats | float) -> Callable[[], object]:
    def job() -> object:
        state = props.get(id).state(**inputs)  # type: ignore[call-overload]
        return [getattr(state, name) for name in outputs]

    return job


def coolprop_time(fluid: str, outputs: list[str], first: str, x: Floats, second: str, y: Floats) -> float:
    few = slice(SLOW_PEER_STATES)
    return best_time(lambda: PropsSI(outputs, first, x[few], second, y[few], fluid)) / SLOW_PEER_STATES


def seuif97_time(pressure: Floats, temperature: Floats) -> float:
    pairs = list(zip((pressure / 1e6).tolist(), (temperature - 273.15).tolist(), strict=True))
    volume, enthalpy = seuif97.pt2v, seuif97.pt2h
    return best_time(lambda: [(1 / volume(p, t), enthalpy(p, t)) for p, t in pairs]) / len(pairs)


def numba_time(pressure: Floats, temperature: Floats) -> float:
    os.environ["NUMBA_FUNCTION_CACHE_SIZE"] = "0"  # its on-disk cache would need IPython
    import chemicals.numba
    import numba

    density = chemicals.numba.iapws97_rho

    def loop(p: Floats, T: Floats) -> Floats:
        result = np.empty(p.size)
        for i in range(p.size):
            result[i] = density(T[i], p[i])
        return result

    compiled = numba.njit(loop)
    return best_time(lambda: compiled(pressure, temperature)) / pressure.size


def report_speed() -> None:
    p, T = even_states(props.get("ifc-1967"), STATES)
    s = props.get("ifc-1967").state(pressure=p, temperature=T).entropy
    p2, T2 = even_states(props.get("meyer-pittroff-1973"), STATES)
    water, co2, both = {"pressure": p, "temperature": T}, {"pressure": p2, "temperature": T2}, ["density", "enthalpy"]
    if97 = "IF97::Water"
    jobs: list[tuple[str, str, list[str], dict[str, Floats], str, Callable[[], float], int | None]] = [
        ("ifc-1967", "ρ and h from p, T", both, water, "seuif97", lambda: seuif97_time(p, T), 1),
        ("ifc-1967", "T from p, s", ["temperature"], {"pressure": p, "entropy": s}, "CoolProp IF97",
         lambda: coolprop_time(if97, ["T"], "P", p, "S", s), 5),
        ("haar-1984", "ρ and h from p, T", both, water, "CoolProp IAPWS-95",
         lambda: coolprop_time("Water", ["D", "H"], "P", p, "T", T), 4),
        ("meyer-pittroff-1973", "ρ from p, T", ["density"], co2, "CoolProp Span-Wagner",
         lambda: coolprop_time("CO2", ["D"], "P", p2, "T", T2), 5),
        ("iaps-1977-industrial", "λ from p, T", ["thermal_conductivity"], water, "CoolProp IF97",
         lambda: coolprop_time(if97, ["L"], "P", p, "T", T), 8),
        ("ifc-1967", "ρ from p, T", ["density"], water, "chemicals with numba", lambda: numba_time(p, T), None),
    ]  # fmt: skip
    print("| Ours | ns a state | Peer | ns a state | Ratio | Target | One scalar call |\n" + "| --- " * 7 + "|")
    for id, task, outputs, inputs, peer, peer_time, target in jobs:
        # Taking turns lets a machine whose speed drifts treat both alike.
        turns = [(best_time(ours(id, outputs, **inputs)) / STATES, peer_time()) for _ in range(3)]
        own, other = map(min, zip(*turns, strict=True))
        scalars = [ours(id, outputs, **{name: x[i] for name, x in inputs.items()}) for i in range(100)]
        scalar = np.median([best_time(job) for job in scalars])
        verdict = "none" if target is None else f"{target}×, {'met' if other / own >= target else '**missed**'}"
        cells = [f"`{id}` {task}", f"{own * 1e9:.0f}", peer, f"{other * 1e9:.0f}", f"{other / own:.2f}×", verdict]
        print(f"| {' | '.join(cells)} | {scalar * 1e6:.0f} µs |", flush=True)


def report_one_state() -> None:
    """One call a state, as a heat balance makes them: in the same states, beside the libraries in pure Python."""
    ifc, if97 = props.get("ifc-1967"), props.get("iapws-if97")
    xsteam = XSteam(XSteam.UNIT_SYSTEM_BARE)  # MPa, K and kJ

    def from_temperature(formulation: props.Formulation) -> Callable[[float, float], object]:
        def call(p: float, T: float) -> object:
            state = formulation.state(pressure=p, temperature=T)
            return state.density, state.enthalpy

        return call

    def by_iapws(p: float, T: float) -> object:
        state = IAPWS97(P=p / 1e6, T=T)
        return state.rho, state.h

    tasks: dict[str, list[Callable[[float, float], object]]] = {
        "temperature": [
            from_temperature(ifc),
            from_temperature(if97),
            by_iapws,
            lambda p, T: (xsteam.rho_pt(p / 1e6, T), xsteam.h_pt(p / 1e6, T)),
        ],
        "entropy": [
            lambda p, s: ifc.state(pressure=p, entropy=s).enthalpy,
            lambda p, s: if97.state(pressure=p, entropy=s).enthalpy,
            lambda p, s: IAPWS97(P=p / 1e6, s=s / 1e3).h,
            lambda p, s: xsteam.h_ps(p / 1e6, s / 1e3),
        ],
    }
    random = np.random.default_rng(0)
    samples = {
        "to 100 MPa": even_states(ifc, SINGLE_STATES),
        "power plant": (10 ** random.uniform(4, 7.4, SINGLE_STATES), random.uniform(300, 850, SINGLE_STATES)),
    }
    print(
        "\n| One state a call, mean µs | States | `ifc-1967` | `iapws-if97` | iapws | pyXSteam |\n" + "| --- " * 6 + "|"
    )
    for (given, calls), (sample, (p, T)) in product(tasks.items(), samples.items()):
        pairs = list(zip(p.tolist(), getattr(ifc.state(pressure=p, temperature=T), given).tolist(), strict=True))
        turns = [[best_time(partial(call_each, call, pairs), 1) for call in calls] for _ in range(5)]
        times = [f"{min(runs) / len(pairs) * 1e6:.0f}" for runs in zip(*turns, strict=True)]
        task = "ρ and h from p, T" if given == "temperature" else "h from p, s"
        print(f"| {task} | {sample} | {' | '.join(times)} |", flush=True)


def report_every_pair(size: int = 500) -> None:
    """One call a state with every pair of inputs, and then its enthalpy. Tables that are built once are not timed."""
    limit = f"{SINGLE_CALL_LIMIT * 1e3:g} ms"
    print(f"\n| One call | States | Calls | Median, ms | Slowest pair | Its median, ms | Over {limit} | Slowest, ms |")
    print("| --- " * 8 + "|")
    for formulation in (f for f in props.FORMULATIONS if f.equation_of_state is None):
        for sample, start in single_call_states(formulation, size).items():
            is_wet = np.isfinite(start.quality).any()
            pairs = [pair for pair in INPUT_PAIRS if (pair != INPUT_PAIRS[0] if is_wet else "quality" not in pair)]
            by_pair = {pair: single_call_times(start, pair) for pair in pairs}
            slowest = max(by_pair, key=lambda pair: float(np.median(by_pair[pair])))
            times = np.concatenate(list(by_pair.values()))
            cells = [f"`{formulation.id}`", sample, str(times.size), f"{np.median(times) * 1e3:.2f}"]
            cells += [", ".join(slowest), f"{np.median(by_pair[slowest]) * 1e3:.2f}"]
            cells += [str(np.sum(times > SINGLE_CALL_LIMIT)), f"{times.max() * 1e3:.1f}"]
            print(f"| {' | '.join(cells)} |", flush=True)


def single_call_states(formulation: props.Formulation, size: int) -> dict[str, props.State]:
    """Even samples of single-phase and of wet states, and two that crowd towards boundaries and the critical point."""
    pressure, temperature = even_states(formulation, size, UNSEEN)
    samples: dict[str, props.State] = {
        "one phase": formulation.state(pressure=pressure, temperature=temperature),
        "hard": hard_states(formulation, size, UNSEEN),
    }
    if formulation.model.has_liquid:
        random = np.random.default_rng(UNSEEN)
        ends = formulation.model.lowest_saturation, formulation.critical_point.temperature
        samples["wet"] = formulation.state(temperature=random.uniform(*ends, size), quality=random.uniform(size=size))
        samples["hard wet"] = wet_states(formulation, size, UNSEEN)
    return samples


def single_call_times(start: props.State, pair: tuple[str, str]) -> Floats:
    """The better of two runs for each state that the pair fixes. Cold water with two solutions raises instead."""
    inputs = {name: getattr(start, name) for name in pair}
    solvable = start.formulation.state(**inputs).ok
    return np.array([best_time(job, 2) for job in single_calls(start.formulation.id, inputs, solvable)])


def single_calls(id: str, inputs: dict[str, Floats], chosen: Mask) -> list[Callable[[], object]]:
    """A call with two numbers for each of the chosen states."""
    return [ours(id, ["enthalpy"], **{name: x.item(i) for name, x in inputs.items()}) for i in np.flatnonzero(chosen)]


def report_refusals(size: int = 10) -> None:
    """One call a state, for inputs that have no result. Each pair of inputs is taken from two unrelated states."""
    print("\n| One refused call | Calls | Median, ms | Slowest pair | Slowest, ms |\n" + "| --- " * 5 + "|")
    for formulation in (f for f in props.FORMULATIONS if f.equation_of_state is None):
        start = hard_states(formulation, 500, UNSEEN)
        timed = []
        for first, second in (pair for pair in INPUT_PAIRS if "quality" not in pair):
            inputs = {first: getattr(start, first), second: getattr(start, second)[::-1]}
            refused = formulation.state(**inputs).status == "out_of_range"
            for job in single_calls(formulation.id, inputs, refused)[:size]:
                timed.append((best_time(partial(call_refused, job), 2) * 1e3, f"{first}, {second}"))
        slowest, pair = max(timed)
        median = np.median([milliseconds for milliseconds, _ in timed])
        print(f"| `{formulation.id}` | {len(timed)} | {median:.1f} | {pair} | {slowest:.0f} |", flush=True)


def call_refused(job: Callable[[], object]) -> None:
    with suppress(InputError):
        job()


def call_each(call: Callable[[float, float], object], pairs: list[tuple[float, float]]) -> None:
    for first, second in pairs:
        call(first, second)


def report_scaling() -> None:
    print("\n| Job | Time of 10⁷ over 10⁶ states (limit 12) | Working MB at 10⁷ | Other MB in the state |")
    print("| --- " * 4 + "|")
    for id, given, outputs in (
        ("ifc-1967", "temperature", ["density", "enthalpy"]),
        ("ifc-1967", "entropy", ["temperature"]),
        ("haar-1984", "temperature", ["density", "enthalpy"]),
        ("meyer-pittroff-1973", "temperature", ["density"]),
        ("iaps-1977-industrial", "temperature", ["thermal_conductivity"]),
    ):
        p, T = even_states(props.get(id), STATES)
        small = {"pressure": p, given: getattr(props.get(id).state(pressure=p, temperature=T), given)}
        large: dict[str, Any] = {name: np.tile(values, 10) for name, values in small.items()}
        # Both timings last equally long, or the shorter would more often catch the machine at a quiet moment.
        turns = [
            (best_time(ours(id, outputs, **large), 1), mean_time(ours(id, outputs, **small), 10)) for _ in range(3)
        ]
        ratio = min(turn[0] for turn in turns) / min(turn[1] for turn in turns)
        tracemalloc.start()
        state = props.get(id).state(**large)
        asked = sum(getattr(state, name).nbytes for name in outputs)
        held, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        del state
        cells = [f"`{id}` {', '.join(outputs)} from pressure, {given}", f"{ratio:.1f}"]
        print(f"| {' | '.join(cells)} | {(peak - held) / 1e6:.0f} | {(held - asked) / 1e6:.0f} |", flush=True)


if __name__ == "__main__":
    peers = ("numpy", "CoolProp", "seuif97", "chemicals", "numba", "iapws", "pyXSteam")
    packages = ", ".join(f"{name} {version(name)}" for name in peers)
    print(f"Python {platform.python_version()} on {platform.machine()}; {packages}\n")
    report_speed()
    report_one_state()
    report_every_pair()
    report_refusals()
    report_scaling()
