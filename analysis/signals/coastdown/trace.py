"""One channel of one run on an even time grid, ready for spectra."""

import numpy as np
from msgspec import Struct

from analysis.errors import InputError
from analysis.signals.recording import Recording
from analysis.signals.tach.shaft_angle import ShaftAngle
from analysis.signals.thinning import thinned
from analysis.units import SensorKind, order_of
from analysis.vectors import Complexes, Flags, Floats

# Plenty for any frame's resonance.
_ENOUGH_HZ = 2000.0
# A band fades out over these shares of its edges, so that it hardly rings.
_FADE = (0.4, 0.3)
# A straight line bridges a hole that reaches no further from a sample.
_BRIDGED_SAMPLES = 2.5
# The drive takes a moment to let go.
_LETTING_GO_S = 0.3
# Where it did so the speed has a kink, which no smooth curve follows. The coast begins below this
# share of the top speed, and must reach as far to either side of the resonance.
COASTING = 0.97


class Trace(Struct, frozen=True, eq=False):
    time_s: Floats
    values: Floats
    """With offset and drift taken out, and zero in gaps."""
    unknown: Flags
    """Samples that were lost or clipped."""
    rate_hz: float
    kind: SensorKind
    shaft: ShaftAngle | None
    released_s: float | None
    edge_step_s: float
    """The time between samples as recorded, to which a tachometer's edges may be rounded."""

    @property
    def order(self) -> int:
        return order_of(self.kind)

    def coast_start_s(self, under_hz: float = np.inf) -> float:
        """After the release and the top speed, as far as the stand and the tachometer show them."""
        start_s = self.time_s[0] if self.released_s is None else self.released_s + _LETTING_GO_S
        if self.shaft is not None:
            speed_hz = self.shaft.speed_hz(edges_s := self.shaft.edges_s)
            start_s = max(
                start_s, edges_s[speed_hz >= min(COASTING * speed_hz.max(), under_hz)][-1]
            )
        return float(start_s)

    def band(self, near_hz: float, ratios: tuple[float, float]) -> Complexes:
        """The analytic signal of one band, whose size is the envelope. The edges are soft."""
        low_hz, high_hz = (ratio * near_hz for ratio in ratios)
        size = 1 << int(len(self.values) + 2 * self.rate_hz / low_hz).bit_length()
        hz = np.fft.rfftfreq(size, 1 / self.rate_hz)
        rise = np.clip(1 + (hz / low_hz - 1) / _FADE[0], 0, 1)
        fall = np.clip(1 - (hz / high_hz - 1) / _FADE[1], 0, 1)
        gain = np.sin(np.pi / 2 * rise * fall) ** 2
        spectrum = 2 * gain * np.fft.rfft(self.values, size)
        return np.asarray(np.fft.ifft(spectrum, size)[: len(self.values)])


def even_trace(recording: Recording, sensor: int, shaft: ShaftAngle | None) -> Trace:
    edge_step_s = 1 / recording.rate_hz
    recording = thinned(recording, _ENOUGH_HZ)
    channel, taken_s, rate_hz = recording.channels[sensor], recording.time_s, recording.rate_hz
    count = round((taken_s[-1] - taken_s[0]) * rate_hz) + 1
    if count > 2 * len(taken_s):
        raise InputError("More than half of it is gaps. Check the link and record the run again.")
    time_s = taken_s[0] + np.arange(count) / rate_hz
    line = np.polynomial.Polynomial.fit(taken_s, channel.values, 1)
    values = np.interp(time_s, taken_s, channel.values - line(taken_s))
    after = np.clip(np.searchsorted(taken_s, time_s), 1, len(taken_s) - 1)
    nearest = after - (time_s - taken_s[after - 1] < taken_s[after] - time_s)
    lost = np.abs(time_s - taken_s[nearest]) > _BRIDGED_SAMPLES / rate_hz
    values[lost] = 0.0
    unknown = lost | channel.clipped()[nearest]
    return Trace(
        time_s, values, unknown, rate_hz, channel.kind, shaft, recording.released_s, edge_step_s
    )


def moving_mean(values: Floats, width: int) -> Floats:
    """Centred, and as long as its input."""
    half = max(0, width // 2)
    sums = np.cumsum(np.pad(values, (half + 1, half), mode="edge"))
    return np.asarray((sums[2 * half + 1 :] - sums[: len(values)]) / (2 * half + 1))
