"""Seeded runs with random real motors, with and without a tachometer."""

import itertools
import math
import random
from dataclasses import dataclass, replace

from rig import RunPlan, RunResult
from rig.driver import Driver
from rig.run.record import record_run
from rig.simulator.device import BLOCK_S
from rig.simulator.hands import hands_at
from rig.simulator.options import Options
from rig.simulator.physics import MAX_RPM

MOST_OVER_LIMIT, LEAST_FINISHED, LONGEST_CUT_S = 1.2, 0.97, 5.0
# Each with whether it has a tachometer.
KINDS = (
    ("search", True), ("search", False), ("known resonance", True), ("known resonance", False),
    ("balanced", True), ("balanced", False), ("steady", True), ("search", False),
    ("supply cut, steady", True), ("supply cut, any time", True), ("two-contact stop", False),
    ("pulses missed, steady", True), ("pulses missed", True), ("two marks, steady", True),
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
    stand: Driver, plan: RunPlan, cut_after_s: float = math.inf, *, guard_loop: bool = False
) -> tuple[RunResult, Trace]:
    """A steady run's supply is cut once it records; any other's after `cut_after_s`."""
    cable, trace, stages = stand.link._cable, Trace(), [""]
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
    result = record_run(stand, plan, watch=lambda stage, _: stages.append(stage))
    while trace.cut_s is not None and device.now_s < trace.cut_s + PRESSED_S + 1:
        watched()
    trace.driven_again |= device.motor_on
    cable.advance = advance
    return result, trace


def miss_every_other_pulse(stand: Driver, above_rpm: float) -> None:
    machine, count = stand.link._cable.machine, itertools.count()

    def pulses(edges_s, _):
        fast = machine.speed_rad_s * 30 / math.pi > above_rpm
        return [edge_s for edge_s in edges_s if next(count) % 2 or not fast]

    stand.link._cable._faults.pulses = pulses


def is_spoilt(name: str, trace: Trace) -> bool:
    return trace.cut_s is not None or "pulses missed" in name or "two marks" in name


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
        chatter_deg=draw.choice([0, draw.uniform(5, 40)]) * ("pulses missed" not in kind),
    )
    with Driver.open(options.url()) as stand:
        hands = hands_at(stand)
        resonance_rpm = hands._machine._natural_rad_s[0] * 30 / math.pi
        limit_rpm = min(draw.uniform(1.3, 2.6) * resonance_rpm, MAX_RPM)
        plan = RunPlan(max_rpm=limit_rpm)
        if "steady" in kind:
            plan = replace(plan, steady_rpm=draw.uniform(1.25 * resonance_rpm, limit_rpm))
        elif kind != "search":
            plan = replace(plan, resonance_rpm=resonance_rpm)
        if kind == "balanced":
            earlier = record_run(stand, plan).recording
            shown = ("safe_demand_rpm", "safe_ramp_rpm", "confirmed_rpm", "confirmed_duty")
            plan = replace(
                plan, **{key: earlier.parameters[key] for key in shown if key in earlier.parameters}
            )
            hands.fit([-load for load in hands.reveal_gmm()])
        if "pulses missed" in kind:
            miss_every_other_pulse(stand, draw.uniform(0, 1.2 * resonance_rpm))
        if "two marks" in kind:
            hands._machine._far_edge_rad = math.pi
        cut_after_s = draw.uniform(0, 5) if "cut" in kind or "stop" in kind else math.inf
        result, trace = watched_run(stand, plan, cut_after_s, guard_loop=not tach)
    name = f"{kind}, {'with' if tach else 'no'} tachometer"
    return name, result, trace, limit_rpm, resonance_rpm
