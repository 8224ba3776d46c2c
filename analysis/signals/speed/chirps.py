"""Short spectra that stay sharp while the speed changes (the fan-chirp transform).

Each frame is read on several warped clocks. On the one that runs as the rotor does, every
harmonic is a plain tone at once.
"""

from itertools import pairwise

import numpy as np
from msgspec import Struct

from analysis.signals.recording import Recording, gap_starts_s
from analysis.signals.thinning import block_means, thinned
from analysis.vectors import Floats

# By how much of itself the speed may change across a frame. Slow changes need the finer steps.
_RISES = np.array([0.015, 0.035, 0.06, 0.09, 0.13, 0.18, 0.25, 0.35, 0.5])
CHANGES = np.concatenate([-_RISES[::-1], [0], _RISES])
FRAMES_PER_LENGTH = 3
STEP = 0.005
"""Between the frequencies, as a share."""
# With fewer cycles in a frame, a line cannot be told from its neighbours or from drift.
_FEWEST_CYCLES = 3.0
# That many samples hold the fifth order of 180 turns, and longer frames are thinned to them.
_FRAME_SAMPLES = 2048
_HIGHEST_RATE_HZ, _SAMPLES_PER_HINTED_TURN, _MOST_CHANNELS = 5000.0, 60, 3
# A window leaks about this share of the strongest line, so nothing weaker counts as clear of it.
_LEAKAGE = 2e-3
# So many padded bins from a tone, its window has died away.
_ASIDE = 6
# A steady machine's lines wander by this share, and their size by this factor.
_WANDER, _SWELL = 0.03, 2.0
# A line that is there in all but this share of the frames stands still: hum, or another machine.
_STANDING_PERCENTILE, CLEAR = 12, 4.0


class Even(Struct, frozen=True, eq=False):
    """The liveliest channels on an even clock, each of unit variance, and zero in the gaps."""

    start_s: float
    rate_hz: float
    values: Floats

    @property
    def length_s(self) -> float:
        return float(self.values.shape[1] / self.rate_hz)


class Frames(Struct, frozen=True, eq=False):
    time_s: Floats
    length_s: float
    hz: Floats
    clearness: np.ndarray
    """Over the noise around it: by frame, change of speed and frequency."""
    sizes: np.ndarray
    """The same as amplitudes."""


def even(recording: Recording, hint_hz: float | None) -> Even:
    slow = thinned(recording, _SAMPLES_PER_HINTED_TURN * hint_hz if hint_hz else _HIGHEST_RATE_HZ)
    time_s, rate_hz = slow.time_s, slow.rate_hz
    # A record that is mostly gaps must not fill the memory.
    count = min(round((time_s[-1] - time_s[0]) * rate_hz) + 1, 4 * len(time_s))
    grid_s = time_s[0] + np.arange(count) / rate_hz
    before_s = time_s[np.searchsorted(time_s, grid_s + 0.5 / rate_hz, "right") - 1]
    taken = ~(np.isin(before_s, gap_starts_s(slow)) & (grid_s > before_s + 0.5 / rate_hz))
    alike = len({channel.unit for channel in slow.channels}) == 1
    channels = sorted(slow.channels, key=lambda c: -c.values.std() * alike)[:_MOST_CHANNELS]
    rows = [np.interp(grid_s, time_s, c.values - c.values.mean()) * taken for c in channels]
    return Even(float(time_s[0]), rate_hz, np.array([row / (row.std() or 1) for row in rows]))


def floor_of(sizes: np.ndarray) -> np.ndarray:
    """The noise under the lines of spectra, along their last axis."""
    count = sizes.shape[-1]
    edges = [0]
    while edges[-1] < count:
        edges.append(edges[-1] + max(32, edges[-1] // 3))
    edges[-1] = count
    if len(edges) > 2 and count - edges[-2] < 16:
        del edges[-2]
    # Harmonics that stand close fill most of a band, so a low share of it is taken.
    levels = np.stack(
        [1.4 * np.percentile(sizes[..., a:b], 30, axis=-1) for a, b in pairwise(edges)],
        axis=-1,
    )
    middles = (np.array(edges[:-1]) + edges[1:]) / 2
    shares = np.array([np.interp(np.arange(count), middles, row) for row in np.eye(len(middles))])
    return np.asarray(
        np.maximum(levels @ shares, _LEAKAGE * sizes.max(axis=-1, keepdims=True)) + 1e-30
    )


def _beside(sizes: np.ndarray) -> np.ndarray:
    """How far the spectrum falls on the higher side of each bin. A smear or a shelf does not fall."""
    from scipy.ndimage import minimum_filter1d

    least = np.pad(minimum_filter1d(sizes, 5, axis=-1), ((0, 0), (_ASIDE, _ASIDE)), "edge")
    return np.asarray(np.maximum(least[:, : -2 * _ASIDE], least[:, 2 * _ASIDE :]))


def _spectra(values: Floats, centres: Floats, width: int, change: float) -> np.ndarray:
    """Padded to twice their length. What lies beyond the record's ends counts as zero."""
    turned = (np.arange(width) + 0.5) / width - 0.5
    # The time at which a speed that changes evenly has made that share of the frame's turns.
    when = (np.sqrt(1 + 2 * change * turned) - 1) / change if change else turned
    frames = np.interp(centres[:, None] + when * width, np.arange(len(values)), values, 0, 0)
    window = np.hanning(width + 2)[1:-1]
    frames -= (frames @ window / window.sum())[:, None]
    return np.asarray(np.abs(np.fft.rfft(frames * window, 2 * width)) * (4 / width), np.float32)


def _layout(signal: Even, length_s: float) -> tuple[Floats, float, int, Floats]:
    factor = max(1, int(length_s * signal.rate_hz / _FRAME_SAMPLES))
    values = np.array([block_means(row, factor) for row in signal.values])
    rate_hz = signal.rate_hz / factor
    width = max(16, int(length_s * rate_hz))
    width -= width % (1 << max(0, width.bit_length() - 4))
    count = round((values.shape[1] - width * 2 / 3) / width * FRAMES_PER_LENGTH) + 1
    return values, rate_hz, width, np.linspace(width / 3, values.shape[1] - width / 3, count)


class Standing(Struct, frozen=True, eq=False):
    """The lines of a record that stay where they are, by their bins."""

    hz: Floats
    power: Floats
    moving_power: float
    """That of all other lines."""


def standing_lines(signal: Even, length_s: float) -> Standing:
    values, rate_hz, width, centres = _layout(signal, length_s)
    inside = centres[(centres >= width / 2) & (centres <= values.shape[1] - width / 2)]
    sizes = np.sqrt(sum(_spectra(row, inside, width, 0.0) ** 2 for row in values))
    hz, floor = np.fft.rfftfreq(2 * width, 1 / rate_hz), floor_of(sizes)
    usable, bins = hz > _FEWEST_CYCLES * rate_hz / width, np.arange(len(hz))
    usual = np.percentile(sizes, _STANDING_PERCENTILE, axis=0)
    standing = usable & (usual > CLEAR / 2 * np.median(floor, axis=0))
    ends = np.round(np.outer(bins, [1 - _WANDER, 1 + _WANDER]) + np.array([0, 1])).clip(
        0, len(hz) - 1
    )
    nearby = np.maximum.reduceat(sizes, ends.astype(int).ravel(), axis=1)[:, ::2]
    excess = sizes - _SWELL * np.percentile(nearby, _STANDING_PERCENTILE, axis=0)
    moving = np.where(usable & (sizes > CLEAR * floor), np.maximum(excess, 0), 0)
    return Standing(
        hz[standing].astype(float), usual[standing] ** 2, float(np.mean(np.sum(moving**2, axis=1)))
    )


def without_lines(signal: Even, lines_hz: Floats, width_hz: float) -> Even:
    """Tones are cut down to what lies around them, so a sweep that crosses one keeps its part."""
    from scipy.fft import next_fast_len
    from scipy.ndimage import median_filter

    if not len(lines_hz):
        return signal
    count = next_fast_len(signal.values.shape[1], real=True)
    whole, hz = np.fft.rfft(signal.values, count), np.fft.rfftfreq(count, 1 / signal.rate_hz)
    near = np.abs(
        hz - lines_hz[np.searchsorted(lines_hz, hz - width_hz).clip(0, len(lines_hz) - 1)]
    )
    for row in whole:
        sizes = np.abs(row)
        around = median_filter(sizes, 2 * int(6 * width_hz / hz[1]) + 1)
        cut = (near <= width_hz) & (sizes > 2 * around)
        row[cut] *= around[cut] / sizes[cut]
    return Even(
        signal.start_s, signal.rate_hz, np.fft.irfft(whole, count)[:, : signal.values.shape[1]]
    )


def frames_of(signal: Even, length_s: float) -> Frames:
    values, rate_hz, width, centres = _layout(signal, length_s)
    bins = 2 * _FEWEST_CYCLES * np.exp(np.arange(0, np.log(0.45 * width / _FEWEST_CYCLES), STEP))
    # Where the steps are wider than the bins, each takes the greatest of those that it covers.
    firsts = np.round(bins * np.exp(-STEP / 2)).astype(int)
    coarse, low, share = bins * STEP > 1, bins.astype(int), (bins % 1).astype(np.float32)

    def stepped(fine: np.ndarray) -> np.ndarray:
        between = fine[:, low] * (1 - share) + fine[:, low + 1] * share
        return np.where(
            coarse, np.maximum.reduceat(fine[:, : firsts[-1] + 2], firsts, axis=1), between
        )

    clearness, sizes = np.zeros((2, len(centres), len(CHANGES), len(bins)), np.float32)
    for row in values:
        spectra = [_spectra(row, centres, width, change) for change in CHANGES]
        # Lines smear on the wrong clock, so the lowest floor is the noise.
        floor = np.min([floor_of(each) for each in spectra[1::2]], axis=0)
        for index, each in enumerate(spectra):
            clearness[:, index] = np.maximum(
                clearness[:, index], stepped(each / np.maximum(floor, _beside(each)))
            )
            sizes[:, index] = np.hypot(sizes[:, index], stepped(each))
    time_s = signal.start_s + centres / rate_hz
    return Frames(time_s, width / rate_hz, bins * rate_hz / (2 * width), clearness, sizes)
