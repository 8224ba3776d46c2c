"""The sensors: from the motion of the stand to the values at the converter."""

import math

import numpy as np

from analysis.vectors import Floats
from rig.simulator.options import Options

# Each pickup's unit, and what one millimetre of swing at 10 Hz is in it.
_UNITS = {"displacement": ("mm", 1.0), "velocity": ("mm/s", 62.8), "acceleration": ("m/s2", 3.95)}
_FULL_SCALE_MM = 5.0
# What each sensor (column) sees of each mode (row). On a frame, the second sits nearer the pivot.
_LEVERS = {"frame": [[1.0, 0.6], [0.5, 0.3]], "two-support": [[1.0, 1.0], [1.0, -1.0]]}
_MAINS_HZ = 50
# The amplifier's zero wanders as the room's temperature does.
_WANDER_MM, _WANDER_S = 0.03, 40
# A gap sensor saturates at this share of its gap. The inverse square has no limit of its own.
_NEAREST_GAP = 0.1


class Pickups:
    def __init__(
        self,
        options: Options,
        rate_hz: int,
        random: np.random.Generator,
        *,
        noise_mm: float,
        hum_mm: float,
        offset_mm: float,
    ) -> None:
        self.channels = 2 if options.stand == "two-support" else options.channels
        self.unit, self._per_mm = _UNITS[options.pickup]
        self.full_scale = _FULL_SCALE_MM * self._per_mm
        self._kind, self._gap_mm, self._rate_hz = options.pickup, options.gap_mm, rate_hz
        self._levers = np.array(_LEVERS[options.stand])[:, : self.channels]
        self._random, self._noise_mm = random, noise_mm
        self._hum_mm, self._offset_mm = hum_mm, offset_mm
        self._span = options.sensor_span
        self._sample = 0
        self._history: Floats | None = None

    def settle(self) -> None:
        """Forget the motion so far, so that skipping time leaves no step to differentiate."""
        self._history = None

    def read(self, modes_mm: Floats, runout_mm: Floats | float, gain: float) -> Floats:
        """Values as [sample, sensor], from the swings as [sample, mode]."""
        signal = modes_mm @ self._levers + runout_mm
        if self._gap_mm is not None:
            # An inverse-square field, scaled so that small swings read true.
            gap = np.maximum(1 + signal / self._gap_mm, _NEAREST_GAP)
            signal = self._gap_mm / 2 * (1 - gap**-2)
        if self._kind != "displacement":
            signal = self._differentiate(signal)
        time_s = (self._sample + np.arange(len(signal))) / self._rate_hz
        self._sample += len(signal)
        unwanted = (
            self._offset_mm
            + _WANDER_MM * np.sin(time_s / _WANDER_S)
            + self._hum_mm * np.sin(math.tau * _MAINS_HZ * time_s)
        )
        noise = self._random.normal(0, self._noise_mm, signal.shape)
        values: Floats = gain * signal + (unwanted[:, None] + noise) * self._per_mm
        ceiling = self._span * self.full_scale
        return np.clip(values, -ceiling, ceiling) if self._span < 1 else values

    def _differentiate(self, signal_mm: Floats) -> Floats:
        before = signal_mm[[0, 0]] if self._history is None else self._history
        joined = np.vstack([before, signal_mm])
        self._history = joined[-2:]
        if self._kind == "velocity":
            return np.diff(joined[1:], axis=0) * self._rate_hz
        return np.diff(joined, 2, axis=0) * (self._rate_hz**2 / 1000)
