"""Logs with no tachometer, in closed form, of each kind that can give a wrong speed."""

from typing import NamedTuple

import numpy as np

from analysis.signals import Channel, Recording
from analysis.signals.inspection.inspect import survey
from tests.campaigns import run_ups

PLAIN = ("steady", "sweep")
KINDS = (
    "steady", "steady", "sweep", "slow rate", "folded hum", "weak 1X", "paused", "paused sweep",
    "switched", "slowing",
)  # fmt: skip
WITHIN = 0.02


class Outcome(NamedTuple):
    kind: str
    right: bool
    doubted: bool


def _machine(rng, hz, rate_hz, sizes, level=1.0):
    """Return a rotor's wave, with a speed that wanders, and noise. Nothing filters it."""
    time_s = np.arange(len(hz)) / rate_hz
    wander = rng.uniform(0, 0.004) * np.sin(rng.uniform(0.3, 2) * time_s + rng.uniform(0, 6))
    turns = np.cumsum(hz * (1 + wander)) / rate_hz
    wave = sum(
        size * np.cos(2 * np.pi * (k * turns + rng.random())) for k, size in enumerate(sizes, 1)
    )
    return level * wave + 10 ** rng.uniform(-2, -0.6) * rng.normal(size=len(hz))


def _hum(rng, count, rate_hz, size):
    hz = rng.choice([50, 60]) * rng.choice([1, 1, 2, 3]) * rng.uniform(0.998, 1.002)
    return size * np.sin(2 * np.pi * hz * np.arange(count) / rate_hz)


def _paused(rng, wave, hz, rate_hz):
    """A logger stops now and then to write to its card, and has no clock to show that."""
    kept = np.ones(len(wave), bool)
    for start in rng.integers(0, len(wave), rng.integers(2, 2 + len(wave) // rate_hz)):
        kept[start : start + max(1, int(rng.uniform(0.003, 0.02) * rate_hz))] = False
    return wave[kept], hz[kept]


def made(seed):
    """Return the kind, the recording, and the true speed in Hz at each sample."""
    rng, kind = np.random.default_rng([26, seed]), KINDS[seed % len(KINDS)]
    if "sweep" in kind:
        recording, hz = run_ups.made(seed, hinted=False)
        wave, rate_hz = recording.channels[0].values, round(recording.rate_hz)
    else:
        wave, hz, rate_hz = _held(rng, kind)
    if "paused" in kind:
        wave, hz = _paused(rng, wave, hz, rate_hz)
    channels = (Channel(name="a", values=wave),)
    return kind, Recording(time_s=np.arange(len(wave)) / rate_hz, channels=channels), hz


def _held(rng, kind):
    slow = kind in ("slow rate", "folded hum")
    rate_hz = int(rng.choice([80, 100, 128, 200, 250] if slow else [800, 1000, 2000, 5000]))
    speed_hz, count = 5 * 14 ** rng.random(), int(rate_hz * rng.uniform(4, 20))
    sizes = np.append(1, 10 ** rng.uniform(-1.7, -0.2, 4) * (rng.random(4) < 0.6))
    if kind == "slow rate":
        speed_hz = min(rate_hz * rng.uniform(0.05, 0.95), 190)
    elif kind == "folded hum":
        speed_hz = rate_hz * rng.uniform(0.012, 0.2)
    elif kind == "weak 1X":
        sizes = np.append(sizes, np.zeros(4)) * 10 ** rng.uniform(-1.5, -0.5)
        sizes[rng.integers(1, 9)] = 1
    hz, level, along = np.full(count, speed_hz), 1.0, np.linspace(0, 1, count)
    if kind == "switched":
        phase = along * rng.integers(1, 5) % 1
        share = np.clip(np.minimum(phase - 0.05, 0.95 - phase) / rng.uniform(0.02, 0.15), 0, 1)
        hz, level = speed_hz * share, share**2
    elif kind == "slowing":
        speed_hz = rng.uniform(15, 200) * rate_hz / count
        hz = speed_hz * (1 - rng.uniform(0.06, 0.4) * along)
        level = (hz / speed_hz) ** 2
    wave = _machine(rng, hz, rate_hz, sizes, level)
    hum = (
        10 ** rng.uniform(-0.5, 1.5)
        if kind == "folded hum"
        else rng.uniform(0, 0.6) * (rng.random() < 0.4)
    )
    return wave + _hum(rng, count, rate_hz, hum), hz, rate_hz


def case(seed):
    """A steady speed must be within 2% of all that the rotor did. A sweep is judged as in run_ups."""
    kind, recording, hz = made(seed)
    found = survey(recording)
    result, miss, followed = found.result, np.inf, 1.0
    if found.curves:
        curve = found.curves[0]
        true_hz = np.maximum(np.interp(curve.time_s, recording.time_s, hz), 1e-9)
        miss = np.percentile(np.abs(curve.rpm / 60 / true_hz - 1), 95)
        followed = np.ptp(curve.time_s) / recording.time_s[-1]
    elif result.rpm:
        ends_hz = np.array([hz.max(), hz.max() if kind == "switched" else hz.min()])
        miss = np.abs(result.rpm / 60 / ends_hz - 1).max()
    doubted = any(
        warning.code == "speed-doubtful" or 100 * miss <= warning.figures.get("off_percent", 0) > 2
        for warning in result.warnings
    )
    return Outcome(kind, bool(miss <= WITHIN and followed >= 0.5), doubted or result.rpm is None)
