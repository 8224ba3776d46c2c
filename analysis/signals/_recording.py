"""The samples of one run, whatever their source."""

from typing import Literal

import numpy as np
from msgspec import Struct

from analysis._errors import InputError
from analysis._vectors import Flags, Floats

SensorKind = Literal["displacement", "velocity", "acceleration", "unknown"]

_FEWEST_SAMPLES = 16


class Channel(Struct, frozen=True, kw_only=True, eq=False):
    """One vibration sensor's samples."""

    name: str
    values: Floats
    kind: SensorKind = "unknown"
    unit: str = ""
    full_scale: float | None = None
    """Where the converter saturates, either side of zero, if that is known."""

    def clipped(self) -> Flags:
        """Which samples stand at the end of the sensor's or the converter's range."""
        flags = np.zeros(len(self.values), dtype=bool)
        for extreme, inward in ((self.values.max(), -1), (self.values.min(), 1)):
            at_extreme = self.values == extreme
            if self.full_scale is not None and abs(extreme) >= 0.998 * self.full_scale:
                flags |= at_extreme
                continue
            # A free crest thins out towards its top. A clipped one piles up on a single value.
            depth = (self.values - extreme) * inward
            below = depth[(depth > 0) & (depth < 0.1 * np.ptp(self.values))]
            levels = len(np.unique(below))
            if levels > 3 and at_extreme.sum() > max(10, 0.6 * len(below), 8 * len(below) / levels):
                flags |= at_extreme
        return flags


class Recording(Struct, frozen=True, kw_only=True, eq=False):
    """Vibration against time, and the tachometer's once-per-turn edges if there is one."""

    time_s: Floats
    channels: tuple[Channel, ...]
    edges_s: Floats | None = None
    released_s: float | None = None
    """When the drive let go, if the stand said so."""
    parameters: dict[str, str | float | bool] = {}

    def __post_init__(self) -> None:
        if len(self.time_s) < _FEWEST_SAMPLES:
            raise InputError(f"It holds only {len(self.time_s)} samples. Record the run again.")
        if not self.channels:
            raise InputError("It has no vibration channel. Name one with `channels`.")
        if not (np.all(np.isfinite(self.time_s)) and np.all(np.diff(self.time_s) > 0)):
            raise InputError("Its time does not rise from each sample to the next.")
        for channel in self.channels:
            if len(channel.values) != len(self.time_s) or not np.all(np.isfinite(channel.values)):
                raise InputError(f"Channel {channel.name!r} needs a number for every sample.")

    @property
    def rate_hz(self) -> float:
        """Mean sample rate, gaps left out."""
        steps = np.diff(self.time_s)
        return float(1 / steps[steps < 1.6 * np.median(steps)].mean())

    def lost_s(self) -> float:
        """Total length of the gaps."""
        steps = np.diff(self.time_s)
        usual = np.median(steps)
        return float(np.sum(steps[steps >= 1.6 * usual] - usual))
