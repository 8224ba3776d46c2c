"""Random run-ups and coast-downs with no tachometer, in closed form."""

from typing import NamedTuple

import numpy as np

from analysis.signals import Channel, Recording
from analysis.signals.inspection.inspect import survey
from analysis.signals.recording import NOMINAL_RPM

WITHIN = 0.02


class Outcome(NamedTuple):
    right: bool
    doubted: bool
    worst: float
    followed: float


def made(seed: int, hinted: bool = True) -> tuple[Recording, np.ndarray]:
    """Any of the first five orders is the strongest. Each passes one or two resonances."""
    rng = np.random.default_rng([15, seed])
    rate_hz, length_s = rng.choice([1000, 2000, 5000]), rng.uniform(8, 40)
    time_s = np.arange(int(rate_hz * length_s)) / rate_hz
    top_hz = rng.uniform(20, 70)
    low_hz, along = top_hz / rng.uniform(2, 6), time_s / length_s
    shape = (
        along,
        (1 - np.exp(-2.5 * along)) / (1 - np.exp(-2.5)),
        np.expm1(2 * along) / np.expm1(2),
        (1 - np.cos(np.pi * along)) / 2,
        np.minimum(along / 0.7, 1),
        1 - np.abs(2 * along - 1),
    )[rng.integers(6)]
    hz = low_hz + (top_hz - low_hz) * shape[:: rng.choice([1, -1])]
    turns = np.cumsum(hz) / rate_hz
    sizes = 10 ** rng.uniform(-1.3, -0.1, 5) * (rng.random(5) < [1, 0.85, 0.85, 0.7, 0.7])
    sizes[rng.integers(5)] = 1
    modes = [
        (rng.uniform(1.2 * low_hz, 2 * top_hz), rng.uniform(0.02, 0.08))
        for _ in range(rng.integers(1, 3))
    ]
    wave, growth = np.zeros(len(hz)), (hz / top_hz) ** rng.choice([0, 1, 2])
    for order, size in enumerate(sizes, 1):
        ratios = [(order * hz / mode_hz, damping) for mode_hz, damping in modes]
        gain = 1 + sum(0.5 * r**2 / (1 - r**2 + 2j * damping * r) for r, damping in ratios)
        wave += size * growth * (gain * np.exp(2j * np.pi * (order * turns + rng.random()))).real
    level = wave.std()
    wave += level * 10 ** rng.uniform(-1.7, -0.3) * rng.normal(size=len(hz))
    for tone_hz, chance in ((rng.choice([50, 60]), 0.5), (rng.uniform(10, 120), 0.25)):
        wave += (
            (rng.random() < chance)
            * level
            * rng.uniform(0.1, 1)
            * np.sin(2 * np.pi * tone_hz * time_s)
        )
    # The user names some speed that the rotor passes, to a tenth.
    hint_rpm = 60 * rng.uniform(low_hz, top_hz) * rng.uniform(0.9, 1.1)
    recording = Recording(
        time_s=time_s,
        channels=(Channel(name="a", values=wave),),
        parameters={NOMINAL_RPM: float(hint_rpm)} if hinted else {},
    )
    return recording, hz


def case(seed: int, hinted: bool = True) -> Outcome:
    """Right if 19 in 20 points of the Bode plot are within 2%, and it covers half of the record."""
    recording, hz = made(seed, hinted)
    found = survey(recording)
    warnings = found.result.warnings
    # Every such sweep is said to have no tachometer, so that alone is no doubt.
    doubted = any(warning.code == "speed-doubtful" for warning in warnings)
    if not found.curves:
        return Outcome(False, doubted, np.inf, 0.0)
    curve = found.curves[0]
    misses = np.abs(curve.rpm / 60 / np.interp(curve.time_s, recording.time_s, hz) - 1)
    worst, followed = np.percentile(misses, 95), np.ptp(curve.time_s) / recording.time_s[-1]
    doubted |= any(100 * worst <= w.figures.get("off_percent", 0) for w in warnings)
    return Outcome(
        bool(worst <= WITHIN and followed >= 0.5), doubted, float(worst), float(followed)
    )
