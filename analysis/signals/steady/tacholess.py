"""Speed and amplitude from the vibration alone, where there is no tachometer."""

import numpy as np
from msgspec import Struct

from analysis.errors import Notice
from analysis.signals.columns import option
from analysis.signals.recording import NOMINAL_RPM, Recording
from analysis.signals.spectrum import HANN_BINS, Spectra, spectra, spectrum
from analysis.signals.thinning import thinned
from analysis.vectors import Flags, Floats

_LOWEST_HZ, _HIGHEST_HZ = 1.5, 1000.0
HINT_REACH = 0.2
# A line stands this far above the spectrum around it.
_PROMINENCE = 5.0
# The speed may wander by this share and still count as one line.
_BAND = 0.04


class SpectralLine(Struct, frozen=True):
    hz: float
    size: float

    @property
    def mains(self) -> bool:
        return any(abs(self.hz / hum - 1) < 0.004 for hum in (50, 60, 100, 120))


class Speed(Struct, frozen=True):
    hz: float | None
    doubt: str = ""

    @property
    def warnings(self) -> list[Notice]:
        advice = f"Give the rough speed with {option('rpm')}, or record a tachometer."
        return [Notice("speed-doubtful", f"{self.doubt} {advice}")] if self.doubt else []


def hint_hz(recording: Recording) -> float | None:
    rpm = recording.parameters.get(NOMINAL_RPM)
    return rpm / 60 if isinstance(rpm, int | float) and rpm > 0 else None


class SpectralLines:
    """The spectra of all channels, and the lines that stand out of them, strongest first."""

    def __init__(self, recording: Recording) -> None:
        self.spectra = [spectrum(recording, s) for s in range(len(recording.channels))]
        self._hz = self.spectra[0].hz
        self._tilt = _tilt(recording)
        self._highest_hz = max(_HIGHEST_HZ, 2 * (hint_hz(recording) or 0))
        self._sizes = np.sqrt(sum(p.mean**2 for p in _levelled(recording, self.spectra)))
        self.lines = self._find()

    def _find(self) -> list[SpectralLine]:
        hz, sizes = self._hz, self._sizes
        tops = np.flatnonzero((sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:])) + 1
        tops = tops[(tops > 3) & (hz[tops] >= _LOWEST_HZ) & (hz[tops] <= self._highest_hz)]
        tops = tops[sizes[tops] > 1e-3 * sizes[tops].max(initial=0)]
        lines: list[SpectralLine] = []
        for top in tops[np.argsort(-sizes[tops])][:150]:
            band = self._band(hz[top])
            if sizes[top] < sizes[band].max() or sizes[top] < _PROMINENCE * _floor(sizes, top):
                continue
            near = self._band(hz[top], _BAND / 2)
            power = np.where(sizes[near] > 0.1 * sizes[top], sizes[near] ** 2, 0)
            size = float(np.sqrt(np.sum(sizes[band] ** 2) / HANN_BINS))
            lines.append(SpectralLine(float(power @ hz[near] / power.sum()), size))
        return sorted(lines, key=self._weight, reverse=True)

    def _weight(self, line: SpectralLine) -> float:
        return float(line.size / line.hz**self._tilt)

    def _band(self, centre_hz: float, share: float = _BAND) -> slice:
        centre = centre_hz / self._hz[1]
        reach = max(2.0, share * centre)
        return slice(max(1, round(centre - reach)), round(centre + reach) + 1)

    def amplitude(self, sensor: int, hz: float) -> tuple[float, float]:
        """The amplitude of all that lies near one frequency, less the noise, and its error."""
        sizes, band = self.spectra[sensor].mean, self._band(hz)
        bins = len(sizes[band])
        if not bins:
            return 0.0, 0.0
        floor = _floor(sizes, round(hz / self._hz[1]))
        power = max(0.0, float(np.sum(sizes[band] ** 2)) - bins * floor**2)
        amplitude = (power / HANN_BINS) ** 0.5
        # Where the line is no higher than the noise, all bins of the band add to the doubt.
        return amplitude, floor * (1 + bins**0.25 * floor / max(amplitude, floor, 1e-300))

    def near(self, hz: float) -> list[SpectralLine]:
        return [line for line in self.lines if abs(line.hz / hz - 1) < HINT_REACH]

    def speed(self, hint: float | None) -> Speed:
        lines = self.near(hint) if hint else self.lines
        if not lines:
            where = f" near {60 * hint:.0f} rpm" if hint else ""
            return Speed(None, f"nothing{where} stands out of the noise, so the speed is unknown.")
        clear = [line for line in lines if not line.mains and line.size > 0.1 * lines[0].size]
        if hint and not (clear and lines[0].mains):
            clear = lines
        strongest = best = (clear or lines)[0]
        # Misalignment, blades and loose parts can make a harmonic the strongest line.
        lower = [line for line in clear if 2 <= _order(strongest, line) <= 8]
        if plain := [line for line in lower if line.size > 0.3 * strongest.size]:
            best = min(plain, key=lambda line: line.hz)
        rivals = [
            line
            for line in lines
            if line is not best
            and (
                (not _order(line, best) and self._weight(line) > 0.5 * self._weight(best))
                or (line in lower and line.hz < best.hz and line.size > 0.05 * best.size)
                or line.size > 2 * best.size
            )
        ]
        doubt = ""
        if rivals:
            others = " or ".join(f"{60 * line.hz:.0f}" for line in rivals[:3])
            doubt = f"the speed was taken as {60 * best.hz:.0f} rpm, but could be {others} rpm."
        elif best.mains and not hint:
            doubt = f"the line at {60 * best.hz:.0f} rpm may be mains hum and not the rotor."
        return Speed(best.hz, doubt)


def _order(line: SpectralLine, base: SpectralLine) -> int:
    """Which harmonic of `base` the line is, or 0."""
    ratio = line.hz / base.hz
    return round(ratio) if abs(ratio - round(ratio)) < 0.012 * ratio else 0


def _floor(sizes: Floats, centre: int) -> float:
    reach = max(16, centre // 3)
    return float(np.median(sizes[max(1, centre - reach) : centre + reach]))


def _tilt(recording: Recording) -> float:
    """Accelerometers favour high frequencies; dividing by this power of frequency evens that."""
    return 0.0 if all(c.kind == "displacement" for c in recording.channels) else 0.5


def _levelled(recording: Recording, parts: list[Spectra]) -> list[Spectra]:
    """Channels in different units count alike."""
    if len({channel.unit for channel in recording.channels}) == 1:
        return parts
    return [Spectra(p.hz, p.time_s, p.sizes / (np.linalg.norm(p.mean) or 1)) for p in parts]


def _mains(low_hz: Floats, high_hz: Floats) -> Flags:
    return np.asarray(np.any([(low_hz < hum) & (hum < high_hz) for hum in (50, 60)], axis=0))


def passing_hz(recording: Recording) -> float | None:
    """The frequency of the main vibration if it comes and goes, as in a coast-down; else None."""
    length_s = min(4.0, len(recording.time_s) / recording.rate_hz / 6)
    slow = thinned(recording, 2 * _HIGHEST_HZ)
    parts = [spectra(slow.time_s, c.values, slow.rate_hz, length_s, 64) for c in slow.channels]
    hz = parts[0].hz
    power = np.cumsum(sum(part.sizes**2 for part in _levelled(recording, parts)), axis=1)
    centres = np.unique(np.geomspace(2, len(hz) - 1, 200).astype(int))
    centres = centres[hz[centres] >= _LOWEST_HZ]
    if len(power) < 5 or not len(centres):
        return None
    reach = np.maximum(3, centres // 12)
    low, high = np.maximum(centres - reach, 0), np.minimum(centres + reach, len(hz) - 1)
    bands = np.sqrt(np.maximum(power[:, high] - power[:, low], 0)) / hz[centres] ** _tilt(recording)
    standing, greatest = np.percentile(bands, 15, axis=0), bands.max(axis=0)
    # Hum stands all the time, also under a coast-down.
    hum = _mains(hz[low] - 2 * hz[1], hz[high] + 2 * hz[1])
    passing = np.where(greatest > 3 * standing, greatest, 0)
    band = int(passing.argmax())
    if passing[band] <= max(2 * standing[~hum].max(initial=0), 0.3 * standing.max()):
        return None
    sizes = np.sum([part.sizes[bands[:, band].argmax()] ** 2 for part in parts], axis=0)
    return float(hz[low[band] + 1 + np.argmax(sizes[low[band] + 1 : high[band] + 1])])
