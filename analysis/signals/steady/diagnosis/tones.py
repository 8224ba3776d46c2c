"""The lines of a spectrum that a machine makes besides 1X: no noise, no hum and no trembling floor."""

import math

import numpy as np
from msgspec import Struct

from analysis.signals.recording import Recording
from analysis.signals.spectrum import spectra
from analysis.signals.speed.lines import SpectralLine, SpectralLines
from analysis.signals.steady.diagnosis.levels import Levels, Rotation, velocity_gain

# A line is placed within this share of its frequency, and within this share of a bin.
_PLACED, _PLACED_BINS = 0.004, 0.15
# A cable picks up the mains frequency itself, which lies under this. A motor's magnetic force shakes
# the machine at twice that frequency, which lies above it.
_HUM_UNDER_HZ = 80.0
# A line under this share of the greatest one adds under 1% to the power, and is left out.
_SLIGHT = 0.07
# A line's amplitude is followed through at most so many frames, each of so many cycles.
_FRAMES, _FRAME_CYCLES, _FEWEST_FRAMES = 32, 15, 5
# A resonance that random forces excite swells and fades by half its mean amplitude (Rayleigh's
# distribution). A rotating part's line varies by less than this share.
_STEADY = 0.17


class Tone(Struct, frozen=True):
    """A steady line, as one sensor shows it."""

    hz: float
    order: float
    """Its frequency over the running speed."""
    slack: float
    """By how much the order may be off."""
    rms: float
    """In the unit of the sensor's `Levels`."""
    mains: bool

    def multiple_of(self, order: float) -> int:
        """Return which harmonic of that order this line is, or 0."""
        count = round(self.order / order)
        return count if abs(self.order - count * order) <= self.slack else 0


def tones_of(
    recording: Recording, found: SpectralLines, sensor: int, rotation: Rotation, levels: Levels
) -> list[Tone]:
    """Return the sensor's steady lines within the band of its levels, the greatest first."""
    step_hz = float(found.spectra[sensor].hz[1])
    # The amplitude of a line next to 1X would take in a part of 1X.
    beside_hz = rotation.reach_hz(step_hz) + step_hz
    lines = [line for line in found.lines if abs(line.hz - rotation.hz) > beside_hz]
    # A speed that wanders moves all lines alike, so orders are counted from the line of 1X.
    first = [line.hz for line in found.lines if abs(line.hz - rotation.hz) < rotation.spread_hz]
    speed_hz = first[0] if first else rotation.hz
    hz = np.array([line.hz for line in lines])
    gains = velocity_gain(recording.channels[sensor], hz, rotation.hz) / math.sqrt(2)
    tones = [
        Tone(
            hz=line.hz,
            order=line.hz / speed_hz,
            slack=(_PLACED * line.hz + _PLACED_BINS * step_hz) / speed_hz,
            rms=float(gain * found.amplitude(sensor, line.hz)[0]),
            mains=line.mains,
        )
        for line, gain in zip(lines, gains, strict=True)
    ]
    rotors = {tone.hz for tone in tones if _is_among_orders(tone, tones)}
    hums = [s for s in found.lines if s.mains and s.hz < _HUM_UNDER_HZ and s.hz not in rotors]
    kept = [
        Tone(tone.hz, tone.order, tone.slack, tone.rms, tone.mains and tone.hz not in rotors)
        for tone, line in zip(tones, lines, strict=True)
        if levels.from_hz <= tone.hz <= levels.to_hz
        and (tone.hz in rotors or not _is_hum(line, hums, rotation))
    ]
    least_rms = _SLIGHT * max((tone.rms for tone in kept), default=0.0)
    kept = sorted((tone for tone in kept if tone.rms > least_rms), key=lambda tone: -tone.rms)
    return [t for t in kept if _has_family(t, kept) or _is_steady(recording, sensor, t.hz)]


def _is_among_orders(tone: Tone, tones: list[Tone]) -> bool:
    """Return whether the line is a whole order, and the next order up or down shows as well.

    At 1500 rpm, 2X lies on 50 Hz. Hum brings no 3X along, but a fault of the rotor does.
    """
    order = tone.multiple_of(1)
    return order > 1 and any(
        other.multiple_of(1) in (order - 1, order + 1) and other.rms > _SLIGHT * tone.rms
        for other in tones
        if not other.mains
    )


def _is_hum(line: SpectralLine, hums: list[SpectralLine], rotation: Rotation) -> bool:
    """Return whether the line is hum in the signal, or a smaller harmonic of it."""
    # The 1X of a two-pole motor passes for hum, and its size says nothing of hum's harmonics.
    apart = [hum for hum in hums if abs(hum.hz / rotation.hz - 1) > _PLACED]
    return any(
        abs(line.hz - round(line.hz / hum.hz) * hum.hz) < _PLACED * line.hz
        and line.size <= hum.size
        for hum in apart
    )


def _has_family(tone: Tone, tones: list[Tone]) -> bool:
    """Return whether the line is a harmonic of another, or another is its second or third."""
    return any(
        tone.multiple_of(other.order) in (2, 3) or other.multiple_of(tone.order) in (2, 3)
        for other in tones
    )


def _is_steady(recording: Recording, sensor: int, hz: float) -> bool:
    """Return whether the vibration near this frequency keeps its amplitude through the record."""
    length_s = min(_FRAME_CYCLES / hz, len(recording.time_s) / recording.rate_hz / _FEWEST_FRAMES)
    values = recording.channels[sensor].values
    frames = spectra(recording.time_s, values, recording.rate_hz, length_s, _FRAMES)
    sizes = np.linalg.norm(frames.sizes[:, np.abs(frames.hz - hz) <= frames.hz[1]], axis=1)
    # These lie one standard deviation to each side, and one knock or gap does not move them.
    low, middle, high = np.percentile(sizes, [16, 50, 84])
    return bool(high - low < 2 * _STEADY * middle)
