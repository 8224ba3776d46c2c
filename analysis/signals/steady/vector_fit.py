"""The once-per-turn vibration of a rotor at steady speed."""

import math

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import InputError, Notice
from analysis.quantities import figure
from analysis.signals.columns import option
from analysis.signals.reading import REPEATABILITY, Reading
from analysis.signals.recording import Channel, Recording, finest_step, some
from analysis.signals.steady.order_tracking import Indices, Singles, WholeTurns
from analysis.signals.steady.stretches import Stretches, stretches_of
from analysis.signals.tach.shaft_angle import ShaftAngle
from analysis.vectors import angle_of

_SPIKE_SIGMAS = 7
_WANDER = 0.03
_BLOCKS = 8
# The phase is followed through so many stretches. A spread of this much leaves a tenth of the unbalance.
_STRETCHES, _PHASE_SPREAD_DEG = 24, 6.0
# Steps between stretches have twice the variance of noise, and under this share of a slow wander's.
_SMOOTH = 0.6
_SLIGHT = 0.2
# With a neighbour taken out, less than this share of the scatter is left.
_EXPLAINED = 0.5


class Steady(Struct, frozen=True):
    vector: complex
    sigma: float
    """Standard error of each of the vector's two parts, from the scatter within the record."""
    harmonics: list[complex]
    warnings: list[Notice]
    stretches: Stretches | None = None

    @property
    def alone(self) -> "Steady":
        """The rotor's own part, with other machines taken out."""
        if (parts := self.stretches) is None:
            return self
        rest = [warning for warning in self.warnings if warning.code != "unsteady-phase"]
        explained = parts.one_stands_out and parts.noise < _EXPLAINED * self.sigma
        if len(rest) < len(self.warnings) and not explained:
            return self
        return replace(self, vector=self.vector - parts.tones, sigma=parts.sigma, warnings=rest)

    @property
    def as_a_check(self) -> "Steady":
        """A quiet rotor's phase may wander. It is then not known whether what turns is the rotor's."""
        rest = [warning for warning in self.warnings if warning.code != "unsteady-phase"]
        if self.stretches is None or len(rest) == len(self.warnings):
            return replace(self, warnings=rest)
        sigma = float(np.hypot(self.sigma, abs(self.stretches.tones) / np.sqrt(2)))
        return replace(self, sigma=sigma, warnings=rest)

    def turned_by(self, sigma_rad: float) -> "Steady":
        """Return the fit with an error that also holds this doubt of its phase."""
        more = abs(self.vector) * sigma_rad
        parts = self.stretches and replace(
            self.stretches, noise=math.hypot(self.stretches.noise, more)
        )
        return replace(self, sigma=math.hypot(self.sigma, more), stretches=parts)

    def reading(self, rpm: float) -> Reading:
        return Reading(
            amplitude=abs(self.vector),
            phase_deg=angle_of(self.vector),
            sigma=float(np.hypot(self.sigma, REPEATABILITY["steady"] * abs(self.vector))),
            rpm=rpm,
        )


def speed_range_hz(shaft: ShaftAngle, rate_hz: float) -> tuple[float, float]:
    """Over spans so long that the rounding of edges to samples does not show."""
    mean_hz = shaft.turns[-1] / (shaft.edges_s[-1] - shaft.edges_s[0])
    span = int(np.clip(200 * mean_hz / rate_hz, 4, max(4, len(shaft.turns) // 2)))
    early, late = slice(None, -span), slice(span, None)
    speeds = (shaft.turns[late] - shaft.turns[early]) / (shaft.edges_s[late] - shaft.edges_s[early])
    slow, fast = np.percentile(some(speeds), [3, 97])
    return float(slow), float(fast)


def is_steady(shaft: ShaftAngle, rate_hz: float) -> bool:
    slow, fast = speed_range_hz(shaft, rate_hz)
    return fast < 1.2 * slow


def whole_turns(recording: Recording, shaft: ShaftAngle) -> WholeTurns:
    turns = WholeTurns(recording.time_s, shaft)
    if len(turns) < 3 or turns.counts.sum() < 2.2 * turns.spans.sum():
        raise InputError(
            "It has too few samples in a turn to show the vibration. Sample faster, or give "
            f"{option('pulses_per_turn')} if the tachometer sees several marks."
        )
    return turns


def wandering(shaft: ShaftAngle, rate_hz: float) -> list[Notice]:
    slow, fast = speed_range_hz(shaft, rate_hz)
    if fast < (1 + _WANDER) * slow:
        return []
    message = (
        f"the speed wanders from {60 * slow:.0f} to {60 * fast:.0f} rpm, and amplitude and phase "
        "change with it. Wait until it has settled, then record."
    )
    return [Notice("unsteady-speed", message)]


def fit_steady(
    turns: WholeTurns, channel: Channel, highest_order: int = 1, *, apart: bool = False
) -> Steady:
    """Fit over all whole turns, leaving spikes out; the scatter between blocks gives the error.

    With `apart`, the run is also followed stretch by stretch, so that it has `alone`.
    """
    samples = turns.centred(channel.values)
    cuts = np.linspace(0, len(turns), min(_BLOCKS, len(turns) // 2) + 1).astype(np.intp)
    first, last = np.append(0, cuts[:-1]), np.append(len(turns), cuts[1:])
    step = finest_step(some(channel.values))
    spikes, tallest = 0, 0.0
    for _ in range(5):
        vectors, levels = turns.fit(samples, first, last)
        vector = complex(vectors[0])
        left = turns.wave(vector, levels[0])
        np.subtract(samples, left, out=left)
        rows = _spikes(turns, left, max(step / 2, 0.03 * abs(vector)))
        if not len(rows):
            break
        spikes, tallest = spikes + len(rows), max(tallest, float(np.abs(left[rows]).max()))
        samples[rows] -= left[rows]
        left[rows] = 0
    blocks = vectors[1:] - vector
    sigma = float(np.sqrt(np.mean(np.abs(blocks) ** 2) / 2 / max(1, len(blocks) - 1)))
    warnings = _phase_wanders(turns, samples, channel.name)
    if tallest > 2 * abs(vector):
        message = (
            f"{channel.name} has spikes of up to {figure(tallest)}, far above its 1X of "
            f"{figure(abs(vector))}; {spikes} samples were left out. Find what knocks, or what "
            "disturbs the cable, before you trust this reading."
        )
        warnings.append(Notice("spikes", message))
    # Above half the sample rate an order would only mirror a lower one.
    highest = min(highest_order, int(0.48 * turns.counts.sum() / turns.spans.sum()))
    harmonics = turns.harmonics(left, highest) if highest > 1 else []
    return Steady(
        vector, sigma, harmonics, warnings, stretches_of(turns, samples) if apart else None
    )


def _phase_wanders(turns: WholeTurns, samples: Singles, name: str) -> list[Notice]:
    """Noise moves size and phase alike, and afresh in each stretch. A loose hub does neither."""
    cuts = np.linspace(0, len(turns), min(_STRETCHES, len(turns) // 2) + 1).astype(np.intp)
    if len(cuts) <= _BLOCKS:
        return []
    vectors, _ = turns.fit(samples, cuts[:-1], cuts[1:])
    sizes = np.abs(vectors)
    off_rad = np.angle(vectors * vectors.mean().conjugate())
    spread_rad, size_spread = off_rad.std(), sizes.std() / (sizes.mean() or 1.0)
    smooth = np.mean(np.abs(np.diff(vectors)) ** 2) < _SMOOTH * np.mean(
        np.abs(vectors - vectors.mean()) ** 2
    )
    if np.degrees(spread_rad) < _PHASE_SPREAD_DEG or not (
        smooth or spread_rad > 4 * size_spread > 0
    ):
        return []
    # The phase of next to nothing may lie anywhere.
    if sizes.mean() < _SLIGHT * some(samples).std():  # type: ignore[arg-type]
        return []
    swing_deg = float(np.degrees(np.ptp(off_rad))) / 2
    message = (
        f"the phase of {name} wanders by ±{swing_deg:.0f}° within the run. Look for a loose hub or "
        "weight, a mark on a shaft that slips, or another machine at nearly this speed."
    )
    return [Notice("unsteady-phase", message, figures={"swing_deg": swing_deg})]


def _spikes(turns: WholeTurns, left: Singles, least_sigma: float) -> Indices:
    sample = some(left)  # type: ignore[arg-type]
    bar = _SPIKE_SIGMAS * max(float(np.median(np.abs(sample))) / 0.6745, least_sigma)
    if max(left.max(), -left.min()) <= bar:
        return np.empty(0, np.intp)
    rows = turns.trusted(np.flatnonzero(np.abs(left) > bar))
    # A knock at the same angle in most turns is part of the waveform, and of its 1X.
    sectors = (np.angle(turns.phasor[rows]) / (2 * np.pi) % 1 * 24).astype(int) % 24
    hits = np.bincount(sectors, minlength=24)
    hits = hits + np.roll(hits, 1) + np.roll(hits, -1)
    return rows.compress(hits[sectors] < max(0.6 * len(turns), 0.3 * len(rows)))
