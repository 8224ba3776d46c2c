"""The host and the compiled firmware against a DC motor's circuit: sound stands, and faulty ones."""

import random
from dataclasses import dataclass, field, replace

from rig import RunPlan, RunResult
from rig.driver import Driver
from rig.link.wire import Wire
from rig.run.record import record_run
from tests.firmware.dc_motor import NO_TACH, STEP_S, USUAL, MotorPort, measured_cap_percent

MOST_OVER_LIMIT, LEAST_FINISHED = 1.2, 0.97
# A steady run that is further from its speed than this is at the wrong one.
STEADY_WITHIN = 0.05
TOP_RPM = 1500

COAST, STEADY = {"max_rpm": 700}, {"max_rpm": 700, "steady_rpm": 600}
AT_LIMIT = {"max_rpm": 600, "steady_rpm": 600}


@dataclass(frozen=True)
class Case:
    name: str
    plan: dict
    plant: dict = field(default_factory=dict)
    says: str | None = None
    """Words of the message with which the run must fail. "" allows any end. None: it must finish."""
    flags: str = ""
    """For the firmware, beside the measured cap."""
    earlier: dict | None = None
    """What differed in an earlier run with this rotor, whose parameters the plan takes."""
    warns: bool = True
    """Whether it may finish with a warning."""


@dataclass(frozen=True)
class Outcome:
    case: Case
    result: RunResult
    seconds: float
    over_limit: float
    right_speed: bool
    """Whether it was recorded at its speed, or coasted through the resonance."""
    off_s: float
    starts: int
    recalibrated: bool
    """Whether an ESC heard a high throttle before it was armed."""

    @property
    def finished(self):
        return self.result.outcome == "finished" and self.right_speed

    @property
    def dangers(self):
        unwarned = self.result.outcome == "finished" and not self.result.warnings
        found = {
            "too fast": self.over_limit > MOST_OVER_LIMIT,
            "a wrong speed with no warning": unwarned and not self.right_speed,
            "started again": self.starts > 1,
            "an ESC recalibrated": self.recalibrated,
        }
        return [danger for danger, present in found.items() if present]

    @property
    def as_expected(self):
        if (says := self.case.says) is None:
            return self.finished and (self.case.warns or not self.result.warnings)
        return not says or (self.result.outcome == "failed" and says in self.result.message)

    def __str__(self):
        return (
            f"{self.case.name:46} {self.result.outcome:8} {self.seconds:5.1f} s, "
            f"{self.over_limit:.2f} × limit, off at {self.off_s:5.1f} s. "
            f"{' '.join(self.dangers).upper()} {self.result.message[:150]}"
        )


def config_of(case):
    measured = "DUTY_CAP" not in case.flags
    return f"-DDUTY_CAP_PERCENT={measured_cap_percent(case.plant)} " * measured + case.flags


def run(case, config=None):
    plan = RunPlan(**case.plan)
    if case.earlier:
        first = run(replace(case, plant=case.plant | case.earlier, earlier=None), config)
        if not first.finished:
            return first
        recording = first.result.recording
        shown = ("safe_demand_rpm", "safe_ramp_rpm", "confirmed_rpm", "confirmed_duty")
        plan = replace(plan, **{name: recording.parameters.get(name) for name in shown})
        if recording.released_s:
            plan = replace(plan, coast_s=float(recording.time_s[-1] - recording.released_s))
    port = MotorPort(config or config_of(case), **case.plant)
    result = record_run(Driver(Wire(port)), plan)
    plant, speeds = port.plant, port.speeds_rpm
    driven = speeds[: round(plant.last_on_s / STEP_S)] or [0]
    if plan.steady_rpm:
        recorded = driven[-round((plan.seconds or 4) / STEP_S) :]
        right = all(abs(rpm / plan.steady_rpm - 1) < STEADY_WITHIN for rpm in recorded)
    else:
        right = driven[-1] > 1.1 * plant.res_rpm and speeds[-1] < 0.9 * plant.res_rpm
    over_limit = plant.peak_rpm / (plan.max_rpm or TOP_RPM)
    ends = plant.last_on_s, round(plant.starts), bool(port.esc.recalibrated)
    return Outcome(case, result, plant.t, over_limit, right, *ends)


@dataclass(frozen=True)
class Between:
    """A script that gives the plant these values for a time, and its usual ones otherwise."""

    start_s: float
    end_s: float
    changes: dict
    otherwise: dict = field(default_factory=dict)

    def __call__(self, plant):
        during = self.start_s <= plant.t < self.end_s
        for name, value in self.changes.items():
            setattr(plant, name, value if during else (USUAL | self.otherwise)[name])


def supply_off(start_s, end_s=999):
    return {"script": Between(start_s, end_s, {"supply": 0})}


def belt_slips(start_s, end_s, grip):
    return {"script": Between(start_s, end_s, {"grip": grip}, {"grip": 1})}


def friction(share):
    return {"coulomb": share, "viscous": share, "stiction": 2 * share}


STRONG = {"free_rpm": 2600}
# A small motor with hardly any load, which makes 71% of its speed at 40% duty.
STEEP = {"free_rpm": 1700, "tau_e": 0.2e-3, "tau": 1} | friction(0.01) | {"stiction": 0.03}
SLIPPERY = {"coulomb": 0.003, "viscous": 0.005, "stiction": 0.006}
NO_PULSE, JUMPED, TWICE, LOST = "gave no pulse", "speed jumped", "2 times a turn", "lost speed"


def random_stand(seed):
    """Nothing is wrong with it, and every setting but its cap is at its default."""
    draw = random.Random(seed)

    def spread(least, most):
        return round(least * (most / least) ** draw.random(), 5)

    drag = spread(0.005, 0.025)
    return {
        "free_rpm": spread(1650, 3500),
        "tau": spread(0.3, 10),
        "tau_e": spread(0.2e-3, 1e-3),
        **friction(drag),
        "stiction": 2.5 * drag,
        "angle": draw.random(),
    }


SOUND_KINDS = ("coasting", "steady", "no tachometer", "silent, no tachometer")


def sound(seed):
    kind, plant = SOUND_KINDS[seed % len(SOUND_KINDS)], random_stand(seed)
    plant |= {"seed": seed, "jumpers": NO_TACH * ("no tachometer" in kind)}
    if "silent" in kind:
        plan = COAST | {"resonance_rpm": 400}
        return Case(f"{kind}, seed {seed}", plan, plant | {"ecc": 0}, earlier={"ecc": 6})
    return Case(f"{kind}, seed {seed}", STEADY if kind == "steady" else COAST, plant)


def light():
    for free_rpm in (1565, 2600, 3500, 6000):
        for tau in (0.3, 0.1):
            plant = {"free_rpm": free_rpm, "tau": tau}
            yield Case(f"free {free_rpm}, tau {tau}", {"max_rpm": 600}, plant)
    for free_rpm in (2600, 3500):
        for limit in (600, 800):
            plant = {"free_rpm": free_rpm, "tau": 0.3, "jumpers": NO_TACH}
            yield Case(f"no tachometer, free {free_rpm}, limit {limit}", {"max_rpm": limit}, plant)
    for free_rpm in (3500, 6000, 10000):
        name, plant = f"cap not measured, free {free_rpm}", {"free_rpm": free_rpm, "tau": 0.3}
        yield Case(name, {"steady_rpm": 300}, plant, flags="-DDUTY_CAP_PERCENT=100")


def fast():
    """Stands whose top speed is 20000 rpm."""
    for tau in (0.2, 0.3, 0.4, 0.6, 3, 20):
        plant = {"free_rpm": 24000, "tau": tau, "res_rpm": 1500}
        # The lightest of these lose all their speed within two turns, and may fail to start.
        says = "" if tau < 0.4 else None
        flags = f"-DMAX_RPM=20000 -DDUTY_CAP_PERCENT={measured_cap_percent(plant, 20000)}"
        yield Case(f"tau {tau}", {"max_rpm": 3000, "steady_rpm": 2400}, plant, says, flags)


def heavy():
    for tau in (5, 10, 20, 60):
        plant = STRONG | {"tau": tau}
        yield Case(f"tau {tau}, coasting", COAST | {"resonance_rpm": 400}, plant)
        yield Case(f"tau {tau}, steady", STEADY, plant)
    for tau in (10, 20, 60):
        # The cap of such a motor is only 26%, so its heaviest rotor needs a longer wait.
        flags = "-DSTART_WAIT_MS=15000" * (tau == 60)
        plant = STRONG | SLIPPERY | {"tau": tau}
        yield Case(f"tau {tau}, little friction", STEADY, plant, flags=flags)
    yield Case("tau 60, hard pushes", STEADY, {"tau": 60}, "", "-DSTART_DUTY_PERCENT=100")


def tach():
    for free_rpm in (1565, 2600):
        plant = {"free_rpm": free_rpm}
        yield Case(f"free {free_rpm}, sound", {"max_rpm": 600}, plant)
        for name, plan in (("coasting", {"max_rpm": 600}), ("steady", AT_LIMIT)):
            missing = plant | {"skip_above_rpm": 350}
            yield Case(f"free {free_rpm}, pulses missed, {name}", plan, missing, JUMPED)
    yield Case("slow sensor", {"max_rpm": 600}, STRONG | {"min_pulse_ms": 6}, NO_PULSE)
    yield Case("no pulse at all", COAST, STRONG | {"min_pulse_ms": 1e9}, "the drive works")
    yield Case("two marks, coasting", {"max_rpm": 1200}, STRONG | {"marks": 2}, TWICE)
    yield Case("two marks, steady", STEADY, STRONG | {"marks": 2}, TWICE)
    yield Case("two marks, and a harmonic", STEADY, STRONG | {"marks": 2, "harmonic": 1}, TWICE)
    yield Case("three marks", {"steady_rpm": 900}, STRONG | {"marks": 3}, "3 times a turn")
    for skip_rpm in (1, 100, 150):
        for name, plant in (("strong", STRONG), ("steep", STEEP)):
            missing = plant | {"skip_above_rpm": skip_rpm}
            yield Case(f"{name}, pulses missed from {skip_rpm} rpm", AT_LIMIT, missing, "was cut")
    for mark, says in ((0.05, None), (0.15, None), (0.19, None), (0.3, JUMPED), (0.5, TWICE)):
        plant = STRONG | {"far_chatter": 1, "mark": mark}
        yield Case(f"chatter at the far edge of {mark} turn", STEADY, plant, says)
    yield Case("a lamp swamps the sensor", COAST, STRONG | {"flicker": 1}, "of a lamp")
    for angle, says in ((0.5, ""), (0.01, "of a lamp")):
        for mark in (0.05, 0.15):
            plant = STRONG | {"flicker": 2, "mark": mark, "angle": angle}
            yield Case(f"a lamp on a mark of {mark}, parked at {angle}", STEADY, plant, says)


def supply_recovers(tau):
    weak = {"tau": tau, "script": Between(0, 15, {"supply": 0.7})}
    return Case(f"tau {tau}, a weak supply recovers", AT_LIMIT, STRONG | weak, "")


def belt():
    plant = STRONG | {"tau": 0.5}
    yield Case("sound", AT_LIMIT, plant)
    yield Case("stalled from the start", AT_LIMIT, plant | {"locked": 1}, "not known whether")
    for name, start_s, end_s, says in (
        ("stalled at speed", 9, 99, "not known whether"),
        ("stuck, and free after 2.7 s", 0, 2.7, None),
        ("stuck, and free after 4.5 s", 0, 4.5, ""),
    ):
        yield Case(name, AT_LIMIT, plant | {"script": Between(start_s, end_s, {"locked": 1})}, says)
    for tau in (0.3, 1.5):
        plant = STRONG | {"tau": tau}
        for off_s in (1, 2, 3):
            name = f"tau {tau}, supply off for {off_s} s"
            yield Case(name, AT_LIMIT, plant | supply_off(9, 9 + off_s), "")
        for grip in (0.012, 0.02):
            name = f"tau {tau}, a belt slips at {grip} and then grips"
            yield Case(name, AT_LIMIT, plant | belt_slips(3, 18, grip), "")
    yield supply_recovers(0.3)
    for tau, drag in ((1.5, 0.02), (5, 0.02), (10, 0.01), (10, 0.003)):
        plant = STRONG | friction(drag) | {"tau": tau} | supply_off(25)
        name = f"tau {tau}, friction {drag}, supply cut at 25 s"
        yield Case(name, STEADY | {"seconds": 60}, plant, "the motor's supply")


def usb():
    for length_s, says in ((0.2, None), (0.3, ""), (0.35, ""), (2, "heard nothing")):
        for start_s in (5, 5.04, 5.08):
            plant = STRONG | {"stall": (start_s, start_s + length_s)}
            yield Case(f"USB stalls for {length_s} s at {start_s} s", STEADY, plant, says)
    yield Case("USB stalls over the start", STEADY, STRONG | {"stall": (0.08, 2.08)}, "")


def quiet():
    for noise in (0.1, 0.2, 0.4):
        for ecc in (0.1, 1, 6):
            says = "" if noise == 0.1 and ecc < 6 else None
            plant = STRONG | {"noise": noise, "ecc": ecc}
            yield Case(f"noise {noise}, unbalance {ecc}", COAST, plant, says)
    yield Case("a harmonic beside the unbalance", STEADY, STRONG | {"ecc": 1, "harmonic": 6})
    balanced = STRONG | {"ecc": 0, "harmonic": 3}
    yield Case("only a harmonic, first run", STEADY, balanced, "too well balanced")
    yield Case("only a harmonic, later run", STEADY, balanced, earlier={"ecc": 6})
    for name, plant in (("strong", STRONG), ("steep", STEEP), ("heavy", STRONG | {"tau": 10})):
        missing, sound_then = (
            plant | {"skip_above_rpm": 1, "ecc": 1},
            {"skip_above_rpm": 0, "ecc": 6},
        )
        yield Case(
            f"{name}, pulses missed in a later run",
            STEADY,
            missing,
            "more duty",
            earlier=sound_then,
        )
        silent = plant | {"ecc": 0}
        for plan in (STEADY, COAST | {"resonance_rpm": 400}):
            yield Case(
                f"{name}, silent in a later run", plan, silent, earlier={"ecc": 6}, warns=False
            )
        doubled = silent | {"marks": 2}
        yield Case(
            f"{name}, two marks in a later run", STEADY, doubled, "", earlier={"marks": 1, "ecc": 6}
        )
    soft = {"res_rpm": 150, "tau": 0.5}
    yield Case("a soft frame", {"max_rpm": 300}, soft, warns=False)
    yield Case("two marks on a silent rotor", STEADY, STRONG | {"ecc": 0, "marks": 2}, "")


def steep():
    coast, steady = {"max_rpm": 600, "resonance_rpm": 400}, AT_LIMIT | {"seconds": 8}
    yield Case("sound", coast, STEEP)
    yield Case("pulses missed", coast, STEEP | {"skip_above_rpm": 350}, JUMPED)
    yield Case("pulses missed, silent", coast, STEEP | {"skip_above_rpm": 350, "ecc": 0}, JUMPED)
    for off_s in (1.5, 2.2):
        yield Case(f"supply off for {off_s} s", steady, STEEP | supply_off(9, 9 + off_s), "")
    yield Case("a wheel slips and then grips", steady, STEEP | belt_slips(9, 15, 0.0085), "")


def alone():
    """With no tachometer, other lines must not pass for the rotor's."""
    plant = STRONG | {"jumpers": NO_TACH}
    for rpm, ecc in ((170, 0.05), (170, 1), (250, 6), (500, 6), (650, 6), (720, 6)):
        for name, own in (("strong", plant), ("steep", plant | STEEP)):
            starts = {"ecc": ecc, "other_rpm": rpm, "script": Between(6, 999, {"other": 5})}
            yield Case(f"{name}, a neighbour starts at {rpm} rpm", COAST, own | starts, "")
    yield Case("a harmonic of half the unbalance", COAST, plant | {"harmonic": 3})
    for tau in (0.5, 1.5):
        for off_s in (10, 12):
            dropout = plant | {"tau": tau} | supply_off(off_s, off_s + 8)
            yield Case(f"tau {tau}, supply off at {off_s} s", COAST, dropout, LOST)


def flywheel():
    """It already turns at 600 rpm, and its supply is cut at 10 s."""
    for tau in (20, 60):
        plant = STRONG | friction(0.01) | {"tau": tau, "v": 600 / 2600} | supply_off(10)
        plan = STEADY | {"seconds": 60}
        yield Case(f"tau {tau}", plan, plant, LOST)
        yield Case(f"tau {tau}, supply sensed", plan, plant, "no supply", "-DSUPPLY_SENSE=1")


def limits():
    """Faults that the manual names as beyond the rules. The benchmark shows how far they go."""
    yield supply_recovers(0.2)
    cold = {"free_rpm": 3000, "tau": 2, "viscous": 0.005, "tau_e": 0.15e-3, "ecc": 0.05}
    warm = cold | {"coulomb": 0.018, "skip_above_rpm": 1}
    earlier = {"coulomb": 0.03, "skip_above_rpm": 0, "ecc": 6}
    cap = "-DDUTY_CAP_PERCENT=31"
    yield Case("half the pulses, balanced and warm", AT_LIMIT, warm, "", cap, earlier)


GROUPS = {
    group.__name__: group
    for group in (steep, light, fast, heavy, flywheel, tach, belt, usb, quiet, alone)
}
