"""How a record changes as a whole: when it is loud, and whether its line fades or slows."""

from itertools import pairwise

import numpy as np

from analysis.signals.recording import Recording, between
from analysis.signals.spectrum import spectra
from analysis.signals.speed.hum import is_hum
from analysis.signals.speed.lines import HIGHEST_HZ, LOWEST_HZ, SpectralLines, levelled, tilt_of
from analysis.signals.thinning import thinned
from analysis.vectors import Floats

_LEVEL_BLOCKS, _FEWEST_IN_BLOCK = 120, 16
# A machine is off under the first share of its running level, and at full speed over the second.
_OFF, _ON = 0.25, 0.6
# A run is at full speed for this share of its time. A resonance stays that high for a third.
_FLAT_TOP = 0.55
_FEWEST_BLOCKS = 8
# The level reaches its top a little before the speed does, so this share goes at each end.
_RAMP_SHARE = 0.12
_FEWEST_IN_THIRD = 64
# From one third of a record to the next, the same line changes by less than this factor.
_SAME_LINE = 1.65


def switched_runs_s(recording: Recording) -> list[tuple[float, float]]:
    """Return when a machine that was switched on and off ran at full speed. Else nothing."""
    from scipy.ndimage import find_objects, label, median_filter

    values = max((channel.values for channel in recording.channels), key=np.std)
    width = max(_FEWEST_IN_BLOCK, len(values) // _LEVEL_BLOCKS)
    count = len(values) // width
    if count < 3 * _FEWEST_BLOCKS:
        return []
    levels = median_filter(values[: count * width].reshape(count, width).std(axis=1), 3)
    levels /= np.sort(levels)[-_FEWEST_BLOCKS] or 1.0
    runs = []
    for (blocks,) in find_objects(label(levels > _OFF)[0]):
        own = levels[blocks]
        if len(own) < _FEWEST_BLOCKS:
            continue
        loud = blocks.start + np.flatnonzero(own > _ON * np.percentile(own, 85))
        if len(loud) < _FLAT_TOP * len(own):
            return []
        first_s, last_s = recording.time_s[[loud[0] * width, (loud[-1] + 1) * width - 1]].tolist()
        ramp_s = _RAMP_SHARE * (last_s - first_s)
        runs.append((first_s + ramp_s, last_s - ramp_s))
    return runs if np.median(levels) < _OFF or len(runs) > 1 else []


def by_thirds_hz(recording: Recording, near_hz: float | None = None) -> Floats | None:
    """Return one line's frequency in each third of the record, if each shows it.

    That is the strongest line near `near_hz`. Without that, it is the strongest that is no hum.
    """
    if len(recording.time_s) < 3 * _FEWEST_IN_THIRD:
        return None
    cuts_s, found = np.linspace(recording.time_s[0], recording.time_s[-1], 4), []
    if np.diff(np.searchsorted(recording.time_s, cuts_s)).min() < _FEWEST_IN_THIRD / 2:
        return None
    for start_s, end_s in pairwise(cuts_s):
        lines = SpectralLines(between(recording, start_s, end_s)).lines
        if near_hz:
            lines = [line for line in lines if _is_same_line(line.hz, near_hz)]
        found += [line.hz for line in lines if not line.mains][:1]
    whole = len(found) == 3 and all(map(_is_same_line, found[:-1], found[1:]))
    return np.array(found) if whole else None


def _is_same_line(one_hz: float, other_hz: float) -> bool:
    return 1 / _SAME_LINE < one_hz / other_hz < _SAME_LINE


def comes_and_goes(recording: Recording) -> bool:
    """Return whether the main vibration is there for only a part of the time, as in a coast-down."""
    length_s = min(4.0, len(recording.time_s) / recording.rate_hz / 6)
    slow = thinned(recording, 2 * HIGHEST_HZ)
    parts = [spectra(slow.time_s, c.values, slow.rate_hz, length_s, 64) for c in slow.channels]
    hz = parts[0].hz
    power = np.cumsum(sum(part.sizes**2 for part in levelled(recording, parts)), axis=1)
    centres = np.unique(np.geomspace(2, len(hz) - 1, 200).astype(int))
    centres = centres[hz[centres] >= LOWEST_HZ]
    if len(power) < 5 or not len(centres):
        return False
    reach = np.maximum(3, centres // 12)
    low, high = np.maximum(centres - reach, 0), np.minimum(centres + reach, len(hz) - 1)
    tilt = hz[centres] ** tilt_of(recording)
    bands = np.sqrt(np.maximum(power[:, high] - power[:, low], 0)) / tilt
    standing, greatest = np.percentile(bands, 15, axis=0), bands.max(axis=0)
    # Hum stands all the time, also under a coast-down.
    hums = np.cumsum(is_hum(hz, recording.rate_hz, 2 * hz[1]))
    free = hums[high] == hums[low]
    passing = float(np.where(greatest > 3 * standing, greatest, 0).max())
    return bool(passing > max(2 * standing[free].max(initial=0), 0.3 * standing.max()))
