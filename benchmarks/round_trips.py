"""Round trips (p, T) → ρ, h, s → (p, T) on seeded hard states of every equation of state."""

import sys

from sampling import hard_states, round_trip

from rahmentafel import props

STATES = 100_000

if __name__ == "__main__":
    print("| Formulation | States | Returned (of 3 trips each) | Second root | In a gap | Wrong | Failed |")
    print("| --- " * 7 + "|")
    faults = 0
    for formulation in props.FORMULATIONS:
        if formulation.equation_of_state is None:  # a transport equation flashes as its equation of state does
            start = hard_states(formulation, STATES)
            trips = [round_trip(start, through) for through in ("density", "enthalpy", "entropy")]
            counts = {outcome: sum(trip[outcome] for trip in trips) for outcome in trips[0]}
            print(f"| `{formulation.id}` | {start.shape[0]} | {' | '.join(map(str, counts.values()))} |", flush=True)
            faults += counts["wrong"] + counts["failed"]
    sys.exit(1 if faults else 0)
