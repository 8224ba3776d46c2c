"""One sensor's overall level as it is, and as it would be after perfect balancing."""

import math

import numpy as np
from msgspec import Struct

from analysis.signals.recording import Channel, Recording
from analysis.signals.spectrum import HANN_BINS, Spectra
from analysis.signals.steady.diagnosis.zones import Zone
from analysis.units import SensorKind, kind_of, mm_per, order_of
from analysis.vectors import Floats

VELOCITY_UNIT = "mm/s"
# The band of ISO 20816-3. It starts at the second figure for a rotor that is slower than the first.
_FROM_HZ, _SLOW_FROM_HZ, _TO_HZ = 10.0, 2.0, 1000.0
# The window spreads a line over this many bins to each side.
_LINE_BINS = 2.5
# A speed may wander by this share without anyone having noticed.
_WANDER = 0.04
# If a tachometer finds less than this share of the power at the running speed, the rest is not the
# rotor's. A smaller difference is the error of the two methods.
_ALL_LOCKED = 0.8
# The noise is the median of each block of so many bins, which a few lines do not raise.
_NOISE_BINS = 32


class Rotation(Struct, frozen=True):
    """What is known of the rotor in a steady record."""

    hz: float
    spread_hz: float = 0.0
    """From the lowest speed to the highest."""
    locked: list[float] | None = None
    """Each sensor's 1X amplitude, zero to peak in its own unit, if a tachometer gave it."""

    def reach_hz(self, step_hz: float) -> float:
        """Return how far the once-per-turn line reaches to each side, in a spectrum of this step."""
        return _LINE_BINS * step_hz + max(_WANDER * self.hz, self.spread_hz)


class Levels(Struct, frozen=True, kw_only=True):
    """What balancing can do for one sensor. Field names are the JSON keys."""

    from_hz: float
    to_hz: float
    as_velocity: bool
    """False if the kind of sensor is not known, so that its signal was taken as it is."""
    unit: str
    """mm/s, or else the sensor's own unit, in which 1X keeps the size that was recorded."""
    overall_rms: float
    once_per_turn_rms: float
    balanced_rms: float
    once_per_turn_share: float
    """Of the power, which is the square of the level."""
    mostly_noise: bool
    """Whether over half of the power that stays is spread evenly, and lies in no line."""
    zone: Zone | None = None
    balanced_zone: Zone | None = None


def _kind(channel: Channel) -> SensorKind:
    return channel.kind if mm_per(channel.unit) is None else kind_of(channel.unit)


def velocity_gain(channel: Channel, hz: Floats, speed_hz: float) -> Floats:
    """Return what turns the sensor's amplitudes at these frequencies into those of `Levels`."""
    if (kind := _kind(channel)) == "unknown":
        return np.ones(len(hz))
    power = order_of("velocity") - order_of(kind)
    if (size_mm := mm_per(channel.unit)) is None:
        return (hz / speed_hz) ** power
    return size_mm * (2 * math.pi * hz) ** power


def _band_hz(rotation: Rotation, spectrum_hz: Floats) -> tuple[float, float]:
    """Return the standard's band, widened to hold the running speed and cut to what was recorded."""
    from_hz = _FROM_HZ if rotation.hz >= _FROM_HZ else min(_SLOW_FROM_HZ, rotation.hz / 2)
    to_hz = _TO_HZ if rotation.hz < _TO_HZ else 2 * rotation.hz
    return max(from_hz, float(_LINE_BINS * spectrum_hz[1])), min(to_hz, float(spectrum_hz[-1]))


def levels_of(recording: Recording, sensor: int, part: Spectra, rotation: Rotation) -> Levels:
    """Return the levels of one sensor, from its spectrum and the 1X that a tachometer gave.

    By Parseval's theorem, overall² = once per turn² + balanced². The level after balancing is summed
    from the spectrum and not found as a difference, which would lose it beside a large 1X.
    """
    channel, hz = recording.channels[sensor], part.hz[1:]
    from_hz, to_hz = _band_hz(rotation, part.hz)
    powers = (part.mean[1:] * velocity_gain(channel, hz, rotation.hz)) ** 2 / (2 * HANN_BINS)
    at_speed = np.abs(hz - rotation.hz) <= rotation.reach_hz(hz[0])
    once = float(powers[at_speed].sum())
    others = powers[(hz >= from_hz) & (hz <= to_hz) & ~at_speed]
    rest = float(others.sum())
    blocks = others[: len(others) // _NOISE_BINS * _NOISE_BINS].reshape(-1, _NOISE_BINS)
    noise = _NOISE_BINS * float(np.median(blocks, axis=1).sum())
    if rotation.locked:
        (gain,) = velocity_gain(channel, np.array([rotation.hz]), rotation.hz)
        own = float(gain * rotation.locked[sensor]) ** 2 / 2
        if own < _ALL_LOCKED * once:
            once, rest = own, rest + once - own
    return Levels(
        from_hz=from_hz,
        to_hz=to_hz,
        as_velocity=_kind(channel) != "unknown",
        unit=VELOCITY_UNIT if mm_per(channel.unit) else channel.unit,
        overall_rms=math.sqrt(once + rest),
        once_per_turn_rms=math.sqrt(once),
        balanced_rms=math.sqrt(rest),
        once_per_turn_share=once / ((once + rest) or 1.0),
        mostly_noise=noise > rest / 2,
    )
