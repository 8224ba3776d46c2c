"""A bump test: the natural frequencies and damping of a machine that stands still and is knocked.

After a knock each mode rings as A exp(-ζ ω t) cos(ω √(1 - ζ²) t + φ). A record is a bump test if its
vibration starts all at once, or is at its greatest when the record begins, and if a few such waves
explain it. A coast-down swells slowly and changes its frequency, and a machine that is switched off
has first held its level, so neither passes.
"""

import math
from typing import NamedTuple

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.lib.stride_tricks import sliding_window_view

from analysis.signals.recording import Channel, Recording, some
from analysis.signals.speed.lines import SpectralLines
from analysis.vectors import Complexes, Floats

# The main frequency is taken from so many samples around the greatest, with at least so many cycles.
_SAMPLES_FOR_PERIOD, _FEWEST_CYCLES = 1 << 17, 4
# The level of fewer samples than this would depend on where in the cycle they fall.
_FEWEST_IN_CYCLE = 4
# A hammer with a plastic tip touches for less than this.
_CONTACT_S = 0.005
# A knock is this many times the level of so many cycles before it. Two modes beat more gently.
_JUMP, _CYCLES_BEFORE = 3.0, 6
# A smaller jump ends a decay, if it at once reaches this share of the level that follows.
_LIGHT_JUMP, _LEVEL = 1.3, 0.9
# Knocks on a machine that still rings are not fitted. So many of them count as ringing all the same.
_LIGHT_KNOCKS = 4
# Before the first knock the machine is at rest, or shows under this share of that knock.
_STILL = 0.05
# A knock is at least this share of the hardest one.
_LIGHTEST_KNOCK = 0.15
# The level of rest is this percentile of all cycles' levels.
_REST_PERCENTILE = 10
# The ringing is followed down to this share of its start, or to this many times the level of rest.
_FOLLOWED_TO, _OVER_REST = 0.02, 1.5
# The first quarter of the fall takes an eighth of its time, or a quarter with dry friction. If it
# takes more than this share, the machine has first held its level.
_FIRST_QUARTER = 0.3
# A line of this share of the ringing, in so many samples before the first knock, is a running machine.
_RUNNING, _FEWEST_BEFORE = 0.05, 128
# A hand does not knock more often than this. A damaged bearing or a loose part does.
_SHORTEST_PAUSE_S = 0.25
# The ringing holds this share of the record's power. With less, the machine is running.
_RINGING_SHARE = 0.6
# The fit takes the hardest knocks, and so many samples of each, with a window of so many.
_MOST_KNOCKS, _MOST_SAMPLES, _WINDOW, _FEWEST_SAMPLES = 8, 4000, 160, 24
# Thinning leaves so many samples in a cycle of the main wave, and so many of the fastest.
_PER_MAIN_CYCLE, _PER_FASTEST_CYCLE = 40, 4
# The filter of scipy's `resample_poly` spoils so many samples at each end.
_FILTER_SAMPLES = 10
# A wave is fitted if it is this share of the greatest, and this many times the noise.
_FAINTEST, _OVER_NOISE, _MOST_POLES = 0.01, 4.0, 20
# A mode fades by at least this factor within its decay. Hum does not.
_LEAST_FADING = 1.5
# A mode is listed if it starts at this share of the greatest one's amplitude.
_LISTED = 0.05


class _Demands(NamedTuple):
    """How well the modes must fit, for a decay to count as free."""

    explained: float
    """The share of the power, less the noise, that all waves explain."""
    ringing: float
    """The share that the modes explain alone, without hum, drift and the blow itself."""
    apart: float
    """The most that the modes' own powers may add up to, over the power of their sum. Waves that
    cancel each other are no modes, but imitate a frequency that changes."""
    damping_ratio: float


# With more damping there are hardly two cycles to see.
_AFTER_A_KNOCK = _Demands(explained=0.8, ringing=0.6, apart=1.6, damping_ratio=0.25)
# A record that begins at its greatest could be of a machine that coasts, so only the fit can tell.
_WITH_NO_KNOCK = _Demands(explained=0.97, ringing=0.95, apart=1.2, damping_ratio=0.1)


class Mode(Struct, frozen=True, kw_only=True):
    """One natural frequency, as one sensor shows it. Field names are the JSON keys."""

    channel: str
    natural_hz: float
    damping_ratio: float
    amplitude: float
    """Just after the hardest knock, zero to peak in the sensor's own unit."""


def free_decay(recording: Recording) -> list[Mode]:
    """Return each sensor's modes by rising frequency if the record is a bump test, or else none."""
    each = [(channel, _modes(recording, channel)) for channel in recording.channels]
    ringing = [channel for channel, modes in each if modes]
    # A hammer's own channel does not ring, but it is at rest. One that keeps shaking shows a machine.
    for channel in (channel for channel, modes in each if ringing and not modes):
        sample = some(channel.values)
        usual = np.median(np.abs(sample - np.median(sample)))
        if any(own.unit == channel.unit and usual > own.values.std() for own in ringing):
            return []
    return [mode for _, modes in each for mode in modes]


def _modes(recording: Recording, channel: Channel) -> list[Mode]:
    values = channel.values - np.median(some(channel.values))
    for period in _main_periods(values, recording.rate_hz):
        spans, knocked = _ringing_spans(values, period, recording.rate_hz)
        modes = _fitted(recording, channel, spans, period, knocked)
        if knocked and not modes:
            # A soft hammer stays in touch for longer.
            skipped = max(period, round(_CONTACT_S * recording.rate_hz))
            later = [slice(span.start + skipped, span.stop) for span in spans]
            modes = _fitted(recording, channel, later, period, knocked)
        if modes:
            at_rest = min(span.start for span in spans) - 3 * period
            greatest = max(mode.amplitude for mode in modes)
            return [] if _was_running(recording, channel, at_rest, greatest) else modes
    return []


def _fitted(
    recording: Recording, channel: Channel, spans: list[slice], period: int, knocked: bool
) -> list[Mode]:
    """Return the modes that explain these stretches of the channel, if there are any."""
    spans = [span for span in spans if span.stop - span.start >= _FEWEST_SAMPLES]
    if not spans:
        return []
    decays, rate_hz = _evenly_sampled(recording, channel.values, spans, period)
    found = _ringing_poles(decays, knocked) if decays else []
    return [
        Mode(
            channel=channel.name,
            natural_hz=abs(pole) * rate_hz / math.tau,
            damping_ratio=-pole.real / abs(pole),
            amplitude=amplitude,
        )
        for pole, amplitude in sorted(found, key=lambda pair: abs(pair[0]))
    ]


def _main_periods(values: Floats, rate_hz: float) -> list[int]:
    """Return one or two guesses at the number of samples in a cycle of the ringing."""
    greatest = int(np.abs(values).argmax())
    # The blow itself may be far larger than the ringing, so the second guess leaves it out.
    after = values[greatest + round(_CONTACT_S * rate_hz) :][: round(_SHORTEST_PAUSE_S * rate_hz)]
    periods = []
    for part in values[max(0, greatest - _SAMPLES_FOR_PERIOD // 8) :][:_SAMPLES_FOR_PERIOD], after:
        if len(part) >= 4 * _FEWEST_CYCLES:
            # Weighted by its own size, a short loud ringing outweighs hum and drift that go on.
            length = 1 << (len(part) - 1).bit_length()
            sizes = np.abs(np.fft.rfft(part * np.abs(part), length))
            cycles = _FEWEST_CYCLES + int(sizes[_FEWEST_CYCLES:].argmax())
            periods.append(max(_FEWEST_IN_CYCLE, math.ceil(length / cycles)))
    return list(dict.fromkeys(periods))


def _ringing_spans(values: Floats, period: int, rate_hz: float) -> tuple[list[slice], bool]:
    """Return the samples of each decay, the hardest first, and whether a knock was recorded."""
    cycles = values[: len(values) // period * period].reshape(-1, period)
    if len(cycles) < _FEWEST_CYCLES:
        return [], False
    levels = cycles.std(axis=1)
    rest = float(np.percentile(levels, _REST_PERCENTILE))
    knocks, ends = _knocks(levels, rest)
    if len(knocks) > 2 and np.median(np.diff(knocks)) * period < _SHORTEST_PAUSE_S * rate_hz:
        return [], False
    spans, power = [], 0.0
    for start, end in zip(knocks, ends, strict=True):
        count = _fading_cycles(levels[start:end], rest)
        if count:
            first = cycles[start : start + 2]
            crest = start * period + int(
                np.abs(first - np.median(cycles[start + count - 1])).argmax()
            )
            # The hammer is still in touch at the first crest.
            span = slice(crest + period // 4, (start + count) * period)
            spans.append((levels[start : start + 2].max(), span))
            following = next((knock for knock in knocks if knock > start), len(levels))
            own, later = np.split(levels[start:following] ** 2, [count])
            power += own.sum() + min(np.sum(later - rest**2), _LIGHT_KNOCKS * own.sum())
        elif start == knocks[0]:
            return [], False
    if power < _RINGING_SHARE * np.sum(levels**2):
        return [], False
    spans.sort(key=lambda pair: -pair[0])
    return [span for _, span in spans[:_MOST_KNOCKS]], knocks != [0]


def _knocks(levels: Floats, rest: float) -> tuple[list[int], list[int]]:
    """Return the cycle in which each clear knock falls, and that in which anything next disturbs it."""
    # The cycle just before is passed over, because the knock may have begun in it.
    earlier = np.concatenate([np.zeros(_CYCLES_BEFORE + 1), levels[:-2]])
    before = sliding_window_view(earlier, _CYCLES_BEFORE).max(axis=1)
    after = sliding_window_view(np.append(levels, np.zeros(_CYCLES_BEFORE - 1)), _CYCLES_BEFORE)
    loud = levels > max(_LIGHTEST_KNOCK * levels.max(), _OVER_REST * rest)
    clear = loud & (levels > _JUMP * before)
    # Where two modes beat, the level rises too, but it goes on rising.
    light = loud & (levels > _LIGHT_JUMP * before) & (levels >= _LEVEL * after.max(axis=1))
    knocks = np.flatnonzero(clear & ~np.append(False, clear[:-1]))
    if len(knocks) and before[knocks[0]] > max(_JUMP * rest, _STILL * levels.max()):
        return [], []
    for knock in knocks:
        light[knock : knock + _CYCLES_BEFORE] = False
    others = np.append(np.flatnonzero(clear | light), len(levels) + 1)
    following = np.minimum(np.searchsorted(others, knocks + 2, "right"), len(others) - 1)
    return knocks.tolist(), (others[following] - 1).tolist()


def _fading_cycles(levels: Floats, rest: float) -> int:
    """Return how many of these cycles ring, or 0 unless their level falls from the very start."""
    if len(levels) < _FEWEST_CYCLES or levels.max() > _LIGHT_JUMP * levels[:_CYCLES_BEFORE].max():
        return 0
    envelope = np.maximum.accumulate(levels[::-1])[::-1]
    top, bottom = envelope[0], max(envelope[-1], _LIGHTEST_KNOCK * envelope[0])
    first_quarter = np.count_nonzero(envelope > top - (top - bottom) / 4)
    whole_fall = np.count_nonzero(envelope > bottom)
    if top < _LEAST_FADING * bottom or first_quarter > 2 + _FIRST_QUARTER * whole_fall:
        return 0
    faded = np.clip(_OVER_REST * rest, _FOLLOWED_TO * top, _LIGHTEST_KNOCK * top)
    return max(_FEWEST_CYCLES, int(np.sum(envelope > faded)))


def _was_running(recording: Recording, channel: Channel, rows: int, amplitude: float) -> bool:
    """Return whether the rows before the first knock hold a line other than hum."""
    if rows < _FEWEST_BEFORE:
        return False
    before = Recording(
        time_s=recording.time_s[:rows], channels=(replace(channel, values=channel.values[:rows]),)
    )
    lines = SpectralLines(before).lines
    return any(line.size > _RUNNING * amplitude and not line.mains for line in lines)


def _evenly_sampled(
    recording: Recording, values: Floats, spans: list[slice], period: int
) -> tuple[list[Floats], float]:
    """Return the decays with no more samples than their fastest wave needs, and their sample rate."""
    decays, rate_hz = [], recording.rate_hz
    for span in spans:
        time_s = recording.time_s[span]
        even = np.interp(time_s[0] + np.arange(len(time_s)) / rate_hz, time_s, values[span])
        decays.append(even - even.mean())
    sizes = np.abs(np.fft.rfft(decays[0] * np.hanning(len(decays[0])) ** 0.25))
    clear = sizes >= min(sizes.max(), max(_FAINTEST * sizes.max(), _OVER_NOISE * np.median(sizes)))
    fastest_period = len(decays[0]) / max(1, np.flatnonzero(clear)[-1])
    factor = max(1, int(min(period / _PER_MAIN_CYCLE, fastest_period / _PER_FASTEST_CYCLE)))
    if factor > 1:
        from scipy.signal import resample_poly

        decays = [resample_poly(d, 1, factor)[_FILTER_SAMPLES:-_FILTER_SAMPLES] for d in decays]
    return [d[:_MOST_SAMPLES] for d in decays if len(d) >= _FEWEST_SAMPLES], rate_hz / factor


def _poles(decays: list[Floats]) -> tuple[Complexes, float]:
    """Return the exponents s of the waves exp(s n) that the decays share, and the noise's variance.

    This is ESPRIT (Roy and Kailath, 1989). Windows of a sum of such waves span a space of few
    dimensions, and a shift by one sample turns that space by a matrix with the eigenvalues exp(s).
    """
    width = min(_WINDOW, len(decays[0]) // 2)
    windows = np.vstack([sliding_window_view(d, width) for d in decays if len(d) >= width])
    powers, shapes = np.linalg.eigh(windows.T @ windows / len(windows))
    noise = max(0.0, float(np.median(powers)))
    clear = powers > max(_FAINTEST**2 * powers[-1], _OVER_NOISE**2 * noise)
    space = shapes[:, clear][:, -_MOST_POLES:]
    roots = np.linalg.eigvals(np.linalg.lstsq(space[:-1], space[1:])[0]).astype(complex)
    return np.log(roots[(roots.imag >= 0) & (roots != 0)]), noise


def _waves(decay: Floats, poles: Complexes) -> tuple[Floats, Floats]:
    """Return each pole's part of the decay as a column, and the amplitude at which it starts."""
    # A wave that grows is fitted as a steady one, so that it cannot overflow.
    shapes = np.exp(np.outer(np.arange(len(decay)), np.minimum(poles.real, 0) + 1j * poles.imag))
    cosines, sines = np.split(np.linalg.lstsq(np.hstack([shapes.real, shapes.imag]), decay)[0], 2)
    return shapes.real * cosines + shapes.imag * sines, np.hypot(cosines, sines)


def _ringing_poles(decays: list[Floats], knocked: bool) -> list[tuple[complex, float]]:
    """Return the poles that are modes with their amplitudes, or none if they do not explain the decays."""
    demands = _AFTER_A_KNOCK if knocked else _WITH_NO_KNOCK
    poles, noise = _poles(decays)
    fades = -poles.real * len(decays[0]) > math.log(_LEAST_FADING)
    rings = fades & (-poles.real < demands.damping_ratio * np.abs(poles)) & (poles.imag < math.pi)
    if not rings.any():
        return []
    powers = np.sum([np.sum(_waves(decay, poles)[0] ** 2, axis=0) for decay in decays], axis=0)
    # Damping that changes with the amplitude splits a mode into poles within each other's bandwidth.
    modes: list[complex] = []
    for pole in poles[rings][np.argsort(-powers[rings])].tolist():
        if all(abs(pole.imag - mode.imag) > -(pole.real + mode.real) for mode in modes):
            modes.append(pole)
    fits = [_waves(decay, np.concatenate([modes, poles[~rings]])) for decay in decays]
    own = np.vstack([waves[:, : len(modes)] for waves, _ in fits])
    samples, ringing = np.concatenate(decays), own.sum(axis=1)
    left = samples - np.concatenate([waves.sum(axis=1) for waves, _ in fits])
    if (
        left.var() - noise > (1 - demands.explained) * samples.var()
        or (samples - ringing).var() - noise > (1 - demands.ringing) * samples.var()
        or np.sum(own**2) > demands.apart * np.sum(ringing**2)
    ):
        return []
    amplitudes = np.max([sizes[: len(modes)] for _, sizes in fits], axis=0)
    listed = zip(modes, amplitudes.tolist(), strict=True)
    return [(mode, size) for mode, size in listed if size >= _LISTED * amplitudes.max()]
