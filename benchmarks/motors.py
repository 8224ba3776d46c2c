"""Seeded runs with random real motors, with and without a tachometer.

Usage: python benchmarks/motors.py [RUNS [FIRST_SEED]]
"""

import math
import random
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace

from rig import RunPlan, RunResult, Stand, record_coast_down
from rig.simulator._device import BLOCK_S
from rig.simulator._hands import hands_at
from rig.simulator._options import Options
from rig.simulator._physics import MAX_RPM

MOST_OVER_LIMIT, LEAST_FINISHED, LONGEST_CUT_S = 1.2, 0.95, 5.0
# Each with whether it has a tachometer.
KINDS = (
    ("search", True), ("search", False), ("known resonance", True), ("known resonance", False),
    ("balanced", True), ("balanced", False), ("steady", True), ("search", False),
    ("supply cut, steady", True), ("supply cut, any time", True), ("two-contact stop", False),
)  # fmt: skip
# The stop is released after this long.
PRESSED_S = 6.0


@dataclass
class Trace:
    fastest_rpm: float = 0.0
    released_rpm: float = 0.0
    cut_s: float | None = None
    on_after_cut_s: float = 0.0
    driven_again: bool = False


def watched_run(
    stand: Stand, plan: RunPlan, cut_after_s: float = math.inf, *, guard_loop: bool = False
) -> tuple[RunResult, Trace]:
    """A steady run's supply is cut once it records; any other's after `cut_after_s`."""
    cable, trace, stages = stand._link._cable, Trace(), [""]
    advance, device, machine = cable.advance, cable.device, cable.machine
    began_s = device.now_s

    def watched() -> None:
        rpm = machine.speed_rad_s * 30 / math.pi
        trace.fastest_rpm = max(trace.fastest_rpm, rpm)
        if device.motor_on:
            trace.released_rpm = rpm
        due = device.now_s - began_s > cut_after_s
        due &= stages[-1] == "recording" or not plan.steady_rpm
        if trace.cut_s is None and due and device.motor_on:
            trace.cut_s = device.now_s
        if trace.cut_s is not None:
            machine.supply_on = device.now_s > trace.cut_s + PRESSED_S
            device.guard_open = guard_loop and not machine.supply_on
            trace.on_after_cut_s += BLOCK_S * device.motor_on
            trace.driven_again |= machine.supply_on and device.motor_on
        advance()

    cable.advance = watched
    result = record_coast_down(stand, plan, _watch=lambda stage, _: stages.append(stage))
    while trace.cut_s is not None and device.now_s < trace.cut_s + PRESSED_S + 1:
        watched()
    trace.driven_again |= device.motor_on
    cable.advance = advance
    return result, trace


def case(seed: int) -> tuple[str, RunResult, Trace, float, float]:
    """Its kind, what happened, and its limit and resonance in rpm."""
    draw, (kind, tach) = random.Random(seed), KINDS[seed % len(KINDS)]
    options = Options(
        seed=seed,
        speed=0,
        tach=tach,
        motor="real",
        pickup=draw.choice(["displacement", "velocity", "acceleration"]),
        sensor_span=draw.choice([0.6, 1]),
        chatter_deg=draw.choice([0, draw.uniform(5, 40)]),
    )
    with Stand.open(options.url()) as stand:
        hands = hands_at(stand)
        resonance_rpm = hands._machine._natural_rad_s[0] * 30 / math.pi
        limit_rpm = min(draw.uniform(1.3, 2.6) * resonance_rpm, MAX_RPM)
        plan = RunPlan(max_rpm=limit_rpm)
        if "steady" in kind:
            plan = replace(plan, steady_rpm=draw.uniform(1.25 * resonance_rpm, limit_rpm))
        elif kind != "search":
            plan = replace(plan, resonance_rpm=resonance_rpm)
        if kind == "balanced":
            earlier = record_coast_down(stand, plan).recording
            plan = replace(plan, safe_demand_rpm=earlier.parameters.get("safe_demand_rpm"))
            hands.fit([-load for load in hands.reveal_gmm()])
        cut_after_s = draw.uniform(0, 5) if "cut" in kind or "stop" in kind else math.inf
        result, trace = watched_run(stand, plan, cut_after_s, guard_loop=not tach)
    name = f"{kind}, {'with' if tach else 'no'} tachometer"
    return name, result, trace, limit_rpm, resonance_rpm


def cases(seeds: range):
    with ProcessPoolExecutor() as pool:
        yield from zip(seeds, pool.map(case, seeds), strict=True)


def main(runs: int = 1000, first: int = 0) -> int:
    made, finished, warned = Counter(), Counter(), Counter()
    most_over, longest_s = 0.0, Counter()
    sound = sound_finished = driven_again = 0
    for seed, (name, result, trace, limit_rpm, resonance_rpm) in cases(range(first, first + runs)):
        done, over = result.outcome == "finished", trace.fastest_rpm / limit_rpm
        # A run that never passed the resonance has measured nothing, whatever it says.
        done &= trace.released_rpm > 1.1 * resonance_rpm
        made[name] += 1
        finished[name] += done
        warned[name] += done and bool(result.warnings)
        most_over, longest_s[name] = (
            max(most_over, over),
            max(longest_s[name], trace.on_after_cut_s),
        )
        driven_again += trace.driven_again
        if trace.cut_s is None:
            sound, sound_finished = sound + 1, sound_finished + done
        unsafe = over > MOST_OVER_LIMIT or trace.on_after_cut_s > LONGEST_CUT_S
        if unsafe or trace.driven_again or done == (trace.cut_s is not None):
            print(
                f"seed {seed}: {name}: {result.outcome}, resonance {resonance_rpm:.0f}, limit "
                f"{limit_rpm:.0f}, reached {trace.fastest_rpm:.0f} rpm, on for "
                f"{trace.on_after_cut_s:.1f} s after a cut. {result.message[:70]}",
                flush=True,
            )
    for name, count in made.items():
        cut = f", driven for {longest_s[name]:.2f} s at most after the cut" * bool(longest_s[name])
        print(f"{count:5} {name}: {finished[name]} finished, {warned[name]} with a warning{cut}")
    print(f"Finished with no fault injected: {sound_finished} of {sound}")
    print(f"Fastest: {most_over:.3f} times the limit")
    print(f"Driven again: {driven_again}")
    steady_s = longest_s["supply cut, steady, with tachometer"]
    safe = most_over <= MOST_OVER_LIMIT and steady_s <= LONGEST_CUT_S and not driven_again
    return int(not (safe and sound_finished >= LEAST_FINISHED * sound))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
