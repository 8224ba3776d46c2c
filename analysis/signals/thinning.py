"""Fewer samples for a recording that has far more than a rotor needs."""

import numpy as np
from msgspec.structs import replace

from analysis.signals.recording import Recording
from analysis.vectors import Floats

# No recording is thinned to fewer samples than this.
_FEWEST = 64
# Block means take under half a percent off a wave that has so many samples.
_SAMPLES_PER_TURN = 20
# A job keeps all its runs in memory. Beyond so many samples, this rate serves up to 24,000 rpm.
_MANY_SAMPLES, _AMPLE_HZ = 1_000_000, 8000.0


def block_means(values: Floats, factor: int) -> Floats:
    return np.asarray(values[: len(values) // factor * factor].reshape(-1, factor).mean(axis=1))


def thinned(recording: Recording, wanted_hz: float) -> Recording:
    """Averaged down to no less than `wanted_hz`, nor than its tachometer's speed calls for.

    Block means null just what would alias onto a rotor's low frequencies. Unlike a sharper filter
    they do not ring, so a clipped crest stays flat and a gap stays a gap.
    """
    if recording.edges_s is not None and len(recording.edges_s) > 1:
        # A percentile, because a false pulse makes one turn look very short.
        turn_s = float(np.percentile(np.diff(recording.edges_s), 10))
        wanted_hz = max(wanted_hz, _SAMPLES_PER_TURN / max(turn_s, 1e-9))
    factor = min(int(recording.rate_hz / wanted_hz), len(recording.time_s) // _FEWEST)
    if factor < 2:
        return recording
    channels = tuple(replace(c, values=block_means(c.values, factor)) for c in recording.channels)
    speed_rpm = None if recording.speed_rpm is None else block_means(recording.speed_rpm, factor)
    time_s = block_means(recording.time_s, factor)
    return replace(recording, time_s=time_s, channels=channels, speed_rpm=speed_rpm)


def manageable(recording: Recording) -> Recording:
    """A sound card's minutes, thinned. Any shorter recording as it is."""
    share = _MANY_SAMPLES / len(recording.time_s)
    return recording if share > 1 else thinned(recording, max(_AMPLE_HZ, share * recording.rate_hz))
