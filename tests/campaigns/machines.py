"""Seeded machines with a fault and more or less unbalance, in closed form, and what `inspect` says.

A machine is a sum of lines, each with a known velocity. Its truth is taken from those velocities
alone: balancing cannot help if it would leave over 71% of the RMS velocity in the band of ISO 20816,
and if what it leaves is above zone A of the smallest machines. The sensor's noise, hum in the cable
and a trembling floor are added afterwards, and are no part of the truth.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.signals import Channel, Recording, inspect_recording
from tests.models.logs import edges_of

FAULTS = ("misalignment", "looseness", "bearing", "blades", "belt", "mains")
# Each unit, with how often it differentiates a velocity, and its size for one mm/s at 1 rad/s.
SENSORS = {"um": (-1, 1000.0), "mm/s": (0, 1.0), "g": (1, 1 / 9806.65)}
QUIET_MM_S = 0.71


@dataclass(frozen=True)
class Machine:
    recording: Recording
    rpm: float
    fault: str | None
    once_mm_s: float
    rest_mm_s: float
    """Both are RMS levels."""

    @property
    def beyond_balancing(self):
        return self.rest_mm_s > max(self.once_mm_s, QUIET_MM_S)


def log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def fault_lines(fault, random, speed_hz, mains_hz):
    """Return the fault's orders, each with its velocity against the others."""
    u = random.uniform
    if fault == "misalignment":
        return {2: 1, 3: u(0.1, 0.7), 4: u(0, 0.3)}
    if fault == "looseness":
        whole = {k: u(0.5, 1) / k ** u(0.2, 0.7) for k in range(2, random.integers(7, 12))}
        return whole | ({k: u(0.2, 0.6) for k in (0.5, 1.5, 2.5)} if u() < 0.6 else {})
    if fault == "bearing":
        order, sides = u(2.6, 8.4), u(0.1, 0.4) * (u() < 0.4)
        family = {k * order: u(0.5, 1) / k for k in (1, 2, 3, 4)}
        return family | {order - 1: sides, order + 1: sides}
    if fault == "blades":
        count = random.integers(3, 13)
        return {count: 1, 2 * count: u(0.05, 0.4)}
    if fault == "belt":
        order = u(0.25, 0.8)
        return {order: u(0.3, 1), 2 * order: 1, 3 * order: u(0.2, 0.6), 4 * order: u(0.1, 0.4)}
    return {2 * mains_hz / speed_hz: 1, 4 * mains_hz / speed_hz: u(0, 0.3)}


def trembling(random, time_s, natural_hz, damping):
    """Return the answer of one mode to random forces, with an RMS level of one."""
    ratio = np.fft.rfftfreq(4 * len(time_s), time_s[1]) / natural_hz
    forces = np.fft.rfft(random.normal(size=4 * len(time_s)))
    wave = np.fft.irfft(forces * ratio / (1 - ratio**2 + 2j * damping * ratio))
    return wave[: len(time_s)] / wave.std()


def machine(seed, *, rpm_given=True):
    """Return a machine. Half have a tachometer, and the others may have their nameplate speed."""
    random = np.random.default_rng([77, seed])
    u, spread = random.uniform, partial(log_uniform, random)

    mains_hz = random.choice([50, 60]) * u(0.999, 1.001)
    # Half are on induction motors, whose orders lie just under the mains and its harmonics.
    speed_hz = mains_hz / random.integers(1, 4) * u(0.955, 0.993) if u() < 0.5 else spread(6, 70)
    rate_hz = random.choice([2000, 2560, 5000])
    time_s = np.arange(int(rate_hz * max(u(2, 6), 30 / speed_hz))) / rate_hz
    wander = spread(0.0005, 0.01) * np.sin(2 * np.pi * u(0.05, 0.5) * time_s + u(0, 7))
    turns = np.cumsum(speed_hz * (1 + wander)) / rate_hz
    unit = random.choice(list(SENSORS))
    power, scale = SENSORS[unit]

    def sensed(rms_mm_s, hz):
        return rms_mm_s * scale * (2 * np.pi * hz) ** power

    # Every machine has a little 2X and 3X. A third have nothing else, and may be very well balanced.
    fault = random.choice(FAULTS) if u() < 2 / 3 else None
    once_mm_s = spread(0.4, 10) if fault else spread(0.1, 12)
    lines = [(1, once_mm_s, turns)]
    lines += [(k, u(0.02, 0.25) / k + once_mm_s * u(0, 0.15) / k, turns) for k in (2, 3)]
    if fault:
        sizes = fault_lines(fault, random, speed_hz, mains_hz)
        gain = spread(1, 10) / np.linalg.norm(list(sizes.values()))
        clock = speed_hz * time_s if fault == "mains" else turns
        lines = [line for line in lines if line[0] not in sizes]
        lines += [(order, gain * size, clock) for order, size in sizes.items()]
    # The logger filters out what it cannot sample.
    lines = [line for line in lines if line[0] * speed_hz < 0.45 * rate_hz]
    values = sum(
        np.sqrt(2) * sensed(rms, order * speed_hz) * np.cos(2 * np.pi * order * clock + u(0, 7))
        for order, rms, clock in lines
    )
    from_hz = 10 if speed_hz >= 10 else 2
    rest = [rms for order, rms, _ in lines[1:] if from_hz <= order * speed_hz <= 1000]

    values += random.normal(0, spread(0.01, 0.2) * values.std(), len(time_s))
    if u() < 0.3:
        hum = np.sqrt(2) * sensed(spread(0.1, 3), mains_hz)
        values += sum(hum / k**2 * np.cos(2 * np.pi * k * mains_hz * time_s) for k in (1, 2, 3))
    if u() < 0.3:
        floor_hz = spread(4, 30)
        values += sensed(spread(0.1, 2), floor_hz) * trembling(
            random, time_s, floor_hz, u(0.02, 0.1)
        )
    tachometer, nameplate_rpm = u() < 0.5, 60 * speed_hz * u(0.98, 1.04)
    recording = Recording(
        time_s=time_s,
        channels=(Channel(name="bearing", values=values, unit=str(unit)),),
        edges_s=edges_of(time_s, turns) if tachometer else None,
        parameters={"nominal_rpm": float(nameplate_rpm)} if rpm_given and not tachometer else {},
    )
    return Machine(
        recording, 60 * speed_hz, fault and str(fault), once_mm_s, float(np.linalg.norm(rest))
    )


@dataclass(frozen=True)
class Outcome:
    beyond_balancing: bool
    tachometer: bool
    warned: bool
    named_first: bool
    speed_right: bool


def case(seed, *, rpm_given=True):
    made = machine(seed, rpm_given=rpm_given)
    result = inspect_recording(made.recording)
    return Outcome(
        made.beyond_balancing,
        made.recording.edges_s is not None,
        any(warning.code == "not-unbalance" for warning in result.warnings),
        result.suspects[:1] == [made.fault],
        abs((result.rpm or 0) / made.rpm - 1) < 0.02,
    )
