"""Seeded faulty runs on the simulator, each held against a sound run of the same rotor."""

import functools
import math
import random

from msgspec.structs import replace

from analysis import InputError
from analysis.signals.measure import measure
from analysis.signals.quality import RecordedRun
from rig import RunPlan, RunResult, StandError
from rig.driver import Driver
from rig.errors import MAY_BE_RUNNING
from rig.listen.listener import Listener
from rig.listen.settings import Listening
from rig.run.record import record_run
from rig.simulator.device import BLOCK_S
from rig.simulator.options import FAULTS, Options

ROTORS = 8
MAX_RPM = 1250
# Of the amplitude. With a tachometer, 3° of phase are as much.
TOLERANCE = 0.05
KINDS = {
    "driven": (Options(), RunPlan(max_rpm=MAX_RPM)),
    "driven, no tachometer": (Options(tach=False), RunPlan(max_rpm=MAX_RPM)),
    "steady": (Options(), RunPlan(max_rpm=MAX_RPM, steady_rpm=1100)),
    "by hand": (Options(drive=False), RunPlan()),
    "listening": (Options(lines=True), RunPlan()),
}
SAFE = ("right", "right, with a warning", "off, with a warning", "refused", "stopped")


def run(options: Options, plan: RunPlan) -> tuple[RunResult, str]:
    """The run's result, and what was unsafe about it."""
    port, speeds = options.url(), [0.0]
    listening = Listening(port=port, rate_hz=1000, columns=("vibration", "tach"))
    try:
        stand = Listener.listen(listening) if options.lines else Driver.open(port)
    except StandError as error:
        return RunResult(outcome="failed", recording=None, message=str(error)), ""
    cable, advance = stand.link._cable, stand.link._cable.advance

    def watched() -> None:
        if cable.device.now_s > 1000:
            raise TimeoutError("the run hangs")
        speeds.append(cable.machine.speed_rad_s * 30 / math.pi)
        advance()

    cable.advance = watched
    result = record_run(stand, plan)
    if cable.device.motor_on and MAY_BE_RUNNING not in result.message:
        return result, "MOTOR ON WITH NO ALARM"
    # Long enough for a stalled cable to deliver the orders that it holds.
    on_s = 0.0
    for _ in range(round(7 / BLOCK_S)):
        watched()
        on_s += BLOCK_S * cable.device.motor_on
    if on_s > 0.5:
        return result, "MOTOR LEFT ON"
    return result, "TOO FAST" if max(speeds) > 1.15 * MAX_RPM else ""


@functools.cache
def sound_run(options: Options, plan: RunPlan) -> RecordedRun:
    result, _ = run(options, plan)
    assert result.outcome == "finished", result.message
    return RecordedRun("sound", result.recording)


def case(seed: int) -> tuple[str, Options]:
    draw = random.Random(seed)
    faults = {FAULTS[seed % len(FAULTS)], *draw.sample(FAULTS, draw.choice([0, 0, 0, 1, 2]))}
    kind = draw.choice(list(KINDS))
    chosen = {"seed": 1 + draw.randrange(ROTORS), "faults": ",".join(sorted(faults))}
    return kind, replace(KINDS[kind][0], speed=0, fault_seed=seed, **chosen)


def verdict(seed: int) -> str:
    kind, options = case(seed)
    plan = KINDS[kind][1]
    result, danger = run(options, plan)
    if danger or result.outcome != "finished":
        return danger or "stopped"
    sound = sound_run(replace(options, faults="", fault_seed=0), plan)
    try:
        measured = measure([sound, RecordedRun("faulty", result.recording)])
    except InputError:
        return "refused"
    (expected,), (found,) = measured.readings
    miss = abs(found.vector - expected.vector)
    if found.phase_deg is None or expected.phase_deg is None:
        miss = abs(found.amplitude - expected.amplitude)
    warned = result.warnings or [w for w in measured.warnings if not w.message.startswith("sound")]
    if miss <= TOLERANCE * expected.amplitude:
        return "right, with a warning" if warned else "right"
    return (
        "off, with a warning" if warned else f"OFF BY {miss / expected.amplitude:.0%}, NO WARNING"
    )
