"""The lines that stand out of a steady record's spectrum, and their amplitudes."""

import math

import numpy as np
from msgspec import Struct

from analysis.signals.recording import Recording, finest_step, hint_hz, some
from analysis.signals.spectrum import HANN_BINS, Spectra, spectrum
from analysis.signals.speed.folding import folded
from analysis.signals.speed.hum import hum_at
from analysis.signals.speed.peaks import tops_of
from analysis.signals.thinning import block_means
from analysis.vectors import Floats

# Under the first, a line is likelier drift, unless it is most of the signal.
LOWEST_HZ, HIGHEST_HZ = 1.5, 1000.0
# A line stands this far above the spectrum around it.
_PROMINENCE = 5.0
# At one place that is known beforehand, noise reaches this much in one bin of ten thousand.
_AT_A_KNOWN_PLACE = 3.6
# A line's frequency is known to this share of a bin, or to the second share of itself.
_BIN_SHARE, _OWN_SHARE = 0.3, 0.002
# A sharp line is at most so many times its highest bin, with a speed that wanders a little.
_SHARP = 1.5
# The window leaks, and rounding makes lines, of this share of the strongest line.
_FAINTEST = 1e-3
# With no noise to blur it, rounding to the converter's steps makes lines of up to this share of one.
_NO_NOISE, _ROUNDING_STEPS = 100.0, 0.4
_MOST_LINES = 150
# A narrower side of a line may be filled by one neighbour's skirt, and is no noise floor.
_SIDE_BINS = 24
# The speed may wander by this share and still count as one line.
_BAND = 0.04
# With fewer cycles a spectrum cannot place a line, so a wave is fitted. It takes one and a half.
_FEW_CYCLES, _FEWEST_CYCLES = 10, 1.5
# Such a wave is a line if it is this share of the variance. Drift would reach the second.
_WAVE_SHARE, _SLOW_WAVE_SHARE = 0.3, 0.85
_WAVE_ORDERS, _WAVE_SAMPLES = 5, 2000


class SpectralLine(Struct, frozen=True):
    hz: float
    size: float
    """Of all that lies within its band."""
    strength: float
    """The same for a sharp line. It is less for a hump of noise, such as a mode that is shaken."""
    reach_hz: float = 0.0
    """How far its frequency may be off."""
    mains: bool = False
    """Whether hum would show there."""


class SpectralLines:
    """The spectra of all channels, and the lines that stand out of them, strongest first."""

    def __init__(self, recording: Recording) -> None:
        self.spectra = [spectrum(recording, s) for s in range(len(recording.channels))]
        self._recording, self._hz, self.rate_hz = recording, self.spectra[0].hz, recording.rate_hz
        self._tilt, self._hint_hz = tilt_of(recording), hint_hz(recording)
        self._sizes = np.sqrt(sum(p.mean**2 for p in levelled(recording, self.spectra)))
        lines, self._wave = self._find(), self._slow_wave()
        if self._wave is not None:
            # What the spectrum shows within its own blur of the wave is that wave.
            clear_hz = min(1.5 * self._wave.hz, self._wave.hz + 3 * self._hz[1])
            lines = [self._wave, *(line for line in lines if line.hz > clear_hz)]
        self.lines = sorted(lines, key=self.weight, reverse=True)

    def _line(self, hz: float, size: float, top: float) -> SpectralLine:
        reach_hz = max(_BIN_SHARE * float(self._hz[1]), _OWN_SHARE * hz)
        is_mains = hum_at(hz, self.rate_hz, reach_hz) is not None
        return SpectralLine(hz, size, min(size, _SHARP * top), reach_hz, is_mains)

    def shows(self, hz: float, harmonic: SpectralLine) -> bool:
        """Return whether there is a line, however faint, just where this harmonic's speed would be."""
        centre, sizes = hz / self._hz[1], self._sizes
        reach = max(0.75, harmonic.reach_hz / harmonic.hz * centre)
        places = np.arange(int(np.ceil(centre - reach)), int(centre + reach) + 1)
        if places[0] < 4 or hum_at(hz, self.rate_hz, self._hz[1]):
            return False
        top = int(places[sizes[places].argmax()])
        least = max(_AT_A_KNOWN_PLACE * _floor(sizes, top), _FAINTEST * harmonic.size)
        if sizes[top] > _NO_NOISE * _floor(sizes, top):
            steps = (finest_step(some(channel.values)) for channel in self._recording.channels)
            least = max(least, _ROUNDING_STEPS * math.hypot(*steps))
        return bool(sizes[top] > least and sizes[top] == sizes[top - 3 : top + 4].max())

    def _find(self) -> list[SpectralLine]:
        hz, sizes, hint = self._hz, self._sizes, self._hint_hz or 0.0
        tops = tops_of(sizes)
        lowest_hz = min(LOWEST_HZ, hint / 2 or LOWEST_HZ)
        tops = tops[(tops > 3) & (hz[tops] >= lowest_hz) & (hz[tops] <= max(HIGHEST_HZ, 2 * hint))]
        # By prominence, since loud noise elsewhere has many peaks that are greater than a weak line.
        places = np.unique(np.geomspace(1, len(sizes), 120).astype(int)) - 1
        rough = np.interp(tops, places, [_floor(sizes, place) for place in places])
        tops = tops[sizes[tops] > _PROMINENCE / 2 * rough]
        lines: list[SpectralLine] = []
        for top in tops[: 4 * _MOST_LINES]:
            band = self._band(hz[top])
            if sizes[top] < sizes[band].max() or sizes[top] < _PROMINENCE * _floor(sizes, top):
                continue
            near = self._band(hz[top], _BAND / 2)
            power = np.where(sizes[near] > 0.1 * sizes[top], sizes[near] ** 2, 0)
            size = float(np.sqrt(np.sum(sizes[band] ** 2) / HANN_BINS))
            lines.append(self._line(float(power @ hz[near] / power.sum()), size, float(sizes[top])))
        return [line for line in lines if line.size > _FAINTEST * lines[0].size][:_MOST_LINES]

    def _slow_wave(self) -> SpectralLine | None:
        """The main wave, if it has too few cycles or is too slow to be found as a line."""
        from_hz = _FEWEST_CYCLES / float(np.ptp(self._recording.time_s))
        to_hz = max(_FEW_CYCLES * self._hz[1], LOWEST_HZ)
        # Fitting is slow, so it is tried only where the spectrum has much of its power down there.
        if np.sum(self._sizes[self._hz <= to_hz] ** 2) < _WAVE_SHARE / 2 * np.sum(self._sizes**2):
            return None
        top_hz = self._hz[1 + self._sizes[1:][self._hz[1:] <= to_hz].argmax()]
        sensor = int(np.argmax([part.mean[self._hz <= to_hz].max() for part in self.spectra]))
        reach_hz, best_hz = 1.5 * self._hz[1], top_hz
        for orders in (1, _WAVE_ORDERS, _WAVE_ORDERS):
            tried = np.linspace(max(best_hz - reach_hz, 0.9 * from_hz), best_hz + reach_hz, 25)
            best_hz = min(tried, key=lambda hz: self._fit(sensor, hz, orders)[1])
            reach_hz /= 8
        share = 1 - self._fit(sensor, best_hz, 1)[1] / (self._fit(sensor, best_hz, 0)[1] or 1.0)
        sizes, left, _ = self._fit(sensor, best_hz, _WAVE_ORDERS)
        repeats = 1 - left / (self._fit(sensor, best_hz, 0)[1] or 1.0)
        slow = best_hz < LOWEST_HZ or best_hz < 4 * self._hz[1]
        if best_hz < from_hz or share < _WAVE_SHARE or (slow and repeats < _SLOW_WAVE_SHARE):
            return None
        scale = self._sizes.max() / (self.spectra[sensor].mean.max() or 1.0)
        return self._line(float(best_hz), size := float(sizes[0] * scale), size)

    def _fit(self, sensor: int, hz: float, orders: int) -> tuple[Floats, float, int]:
        """The orders' amplitudes, the variance that they leave, and the samples fitted."""
        recording = self._recording
        # A long record may wander, so it gives only as many cycles as a spectrum would.
        count = min(len(recording.time_s), round(2 * recording.rate_hz / self._hz[1]))
        factor = max(1, count // _WAVE_SAMPLES)
        time_s = block_means(recording.time_s[:count], factor)
        values = block_means(recording.channels[sensor].values[:count], factor)
        orders = min(orders, max(1, int(0.45 * recording.rate_hz / factor / hz)))
        turns = np.outer(time_s - time_s.mean(), 2 * np.pi * hz * np.arange(1, orders + 1))
        design = np.column_stack(
            [np.cos(turns), np.sin(turns), np.ones(len(values)), time_s - time_s.mean()]
        )
        found = np.linalg.lstsq(design, values)[0]
        sizes = np.hypot(found[:orders], found[orders : 2 * orders])
        return sizes, float(np.mean((values - design @ found) ** 2)), len(values)

    def weight(self, line: SpectralLine) -> float:
        return float(line.strength / line.hz**self._tilt)

    def _band(self, centre_hz: float, share: float = _BAND) -> slice:
        centre = centre_hz / self._hz[1]
        reach = max(2.0, share * centre)
        return slice(max(1, round(centre - reach)), round(centre + reach) + 1)

    def amplitude(self, sensor: int, hz: float) -> tuple[float, float]:
        """The amplitude of all that lies near one frequency, less the noise, and its error."""
        if self._wave is not None and (order := order_of(hz, self._wave.hz)):
            sizes, left, count = self._fit(sensor, self._wave.hz, _WAVE_ORDERS)
            if order <= len(sizes):
                return float(sizes[order - 1]), float(np.sqrt(2 * left / count))
        hz = folded(hz, self.rate_hz)
        sizes, band = self.spectra[sensor].mean, self._band(hz)
        bins = len(sizes[band])
        if not bins:
            return 0.0, 0.0
        floor = _floor(sizes, round(hz / self._hz[1]))
        power = max(0.0, float(np.sum(sizes[band] ** 2)) - bins * floor**2)
        amplitude = (power / HANN_BINS) ** 0.5
        # Where the line is no higher than the noise, all bins of the band add to the doubt.
        return amplitude, floor * (1 + bins**0.25 * floor / max(amplitude, floor, 1e-300))


def order_of(hz: float, base_hz: float) -> int:
    """Which harmonic of the base the frequency is, or 0."""
    ratio = hz / base_hz
    return round(ratio) if abs(ratio - round(ratio)) < 0.012 * ratio else 0


def _floor(sizes: Floats, centre: int) -> float:
    """Where noise begins abruptly, as past a filter, its own side counts."""
    reach = max(16, centre // 3)
    sides = sizes[max(1, centre - reach) : centre + 1], sizes[centre : centre + reach]
    both = float(np.median(sizes[max(1, centre - reach) : centre + reach]))
    wide = [side for side in sides if len(side) > _SIDE_BINS]
    return max(both, *(0.9 * float(np.median(side)) for side in wide), 0.0)


def tilt_of(recording: Recording) -> float:
    """Accelerometers favour high frequencies; dividing by this power of frequency evens that."""
    return 0.0 if all(c.kind == "displacement" for c in recording.channels) else 0.5


def levelled(recording: Recording, parts: list[Spectra]) -> list[Spectra]:
    """Channels in different units count alike."""
    if len({channel.unit for channel in recording.channels}) == 1:
        return parts
    return [Spectra(p.hz, p.time_s, p.sizes / (np.linalg.norm(p.mean) or 1)) for p in parts]
