"""The speed from the vibration alone, where there is no tachometer."""

import numpy as np
from msgspec import Struct

from analysis.errors import Notice
from analysis.signals.columns import option
from analysis.signals.recording import HINT_REACH, Recording
from analysis.signals.spectrum import spectra
from analysis.signals.steady.lines import SpectralLine, SpectralLines, levelled, order_of, tilt_of
from analysis.signals.thinning import thinned
from analysis.vectors import Flags, Floats

_LOWEST_HZ, _HIGHEST_HZ = 1.5, 1000.0


class Speed(Struct, frozen=True):
    hz: float | None
    doubt: str = ""
    hint_hz: float | None = None

    @property
    def warnings(self) -> list[Notice]:
        verb = "Check the rough speed given" if self.hint_hz else "Give the rough speed"
        advice = f"{verb} with {option('rpm')}, or record a tachometer."
        return [Notice("speed-doubtful", f"{self.doubt} {advice}")] if self.doubt else []


def is_mains(hz: Floats, reach_hz: float) -> Flags:
    """Hum, or one of its first harmonics."""
    hums = np.outer((50, 60), (1, 2, 3)).ravel()
    return np.asarray((np.abs(hz[:, None] - hums) < reach_hz).any(axis=1))


def near(lines: list[SpectralLine], hz: float) -> list[SpectralLine]:
    return [line for line in lines if abs(line.hz / hz - 1) < HINT_REACH]


def speed_of(found: SpectralLines, hint: float | None) -> Speed:
    lines = near(found.lines, hint) if hint else found.lines
    if not lines:
        where = f" near {60 * hint:.0f} rpm" if hint else ""
        return Speed(
            None, f"nothing{where} stands out of the noise, so the speed is unknown.", hint
        )
    # A two-pole motor turns at the mains frequency. Its harmonics are no other rotor, nor are hum's.
    hums = [line for line in lines if line.mains]
    clear = [
        line
        for line in lines
        if line.size > 0.1 * lines[0].size
        and not any(order_of(line.hz, hum.hz) and line.size <= 2 * hum.size for hum in hums)
    ]
    if hint and not (clear and lines[0].mains):
        clear = lines
    strongest = best = (clear or lines)[0]
    # Misalignment, blades and loose parts can make a harmonic the strongest line.
    lower = [line for line in clear or lines if 2 <= order_of(strongest.hz, line.hz) <= 8]
    lower += [hum for hum in hums if order_of(strongest.hz, hum.hz) > 1 and hum not in lower]
    if plain := [line for line in lower if line.size > 0.3 * strongest.size]:
        best = min(plain, key=lambda line: line.hz)
    rivals = [
        line
        for line in lines
        if line is not best
        and (
            (not order_of(line.hz, best.hz) and found.weight(line) > 0.5 * found.weight(best))
            or (2 <= order_of(best.hz, line.hz) <= 8 and line.size > 0.05 * best.size)
            or line.size > 2 * best.size
        )
    ]
    doubt = ""
    if rivals:
        others = " or ".join(f"{60 * line.hz:.0f}" for line in rivals[:3])
        doubt = f"the speed was taken as {60 * best.hz:.0f} rpm, but could be {others} rpm."
    elif best.mains and not hint:
        doubt = f"the line at {60 * best.hz:.0f} rpm may be mains hum and not the rotor."
    elif not hint and (base_hz := _missing_first(best, lines)):
        doubt = f"the line at {60 * best.hz:.0f} rpm may be a harmonic of {60 * base_hz:.0f} rpm."
    return Speed(best.hz, doubt, hint)


def _missing_first(best: SpectralLine, lines: list[SpectralLine]) -> float | None:
    """A speed that does not show itself, if two more strong lines are its orders and not `best`'s."""
    others = [
        line for line in lines if line.size > 0.1 * best.size and not order_of(line.hz, best.hz)
    ]
    bases = (best.hz / order for order in (2, 3, 4, 5))
    return next((hz for hz in bases if sum(0 < order_of(o.hz, hz) <= 8 for o in others) >= 2), None)


def _mains(low_hz: Floats, high_hz: Floats) -> Flags:
    return np.asarray(np.any([(low_hz < hum) & (hum < high_hz) for hum in (50, 60)], axis=0))


def passing_hz(recording: Recording) -> float | None:
    """The frequency of the main vibration if it comes and goes, as in a coast-down; else None."""
    length_s = min(4.0, len(recording.time_s) / recording.rate_hz / 6)
    slow = thinned(recording, 2 * _HIGHEST_HZ)
    parts = [spectra(slow.time_s, c.values, slow.rate_hz, length_s, 64) for c in slow.channels]
    hz = parts[0].hz
    power = np.cumsum(sum(part.sizes**2 for part in levelled(recording, parts)), axis=1)
    centres = np.unique(np.geomspace(2, len(hz) - 1, 200).astype(int))
    centres = centres[hz[centres] >= _LOWEST_HZ]
    if len(power) < 5 or not len(centres):
        return None
    reach = np.maximum(3, centres // 12)
    low, high = np.maximum(centres - reach, 0), np.minimum(centres + reach, len(hz) - 1)
    bands = np.sqrt(np.maximum(power[:, high] - power[:, low], 0)) / hz[centres] ** tilt_of(
        recording
    )
    standing, greatest = np.percentile(bands, 15, axis=0), bands.max(axis=0)
    # Hum stands all the time, also under a coast-down.
    hum = _mains(hz[low] - 2 * hz[1], hz[high] + 2 * hz[1])
    passing = np.where(greatest > 3 * standing, greatest, 0)
    band = int(passing.argmax())
    if passing[band] <= max(2 * standing[~hum].max(initial=0), 0.3 * standing.max()):
        return None
    sizes = np.sum([part.sizes[bands[:, band].argmax()] ** 2 for part in parts], axis=0)
    return float(hz[low[band] + 1 + np.argmax(sizes[low[band] + 1 : high[band] + 1])])
