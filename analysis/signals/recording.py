"""The samples of one run, whatever their source."""

from functools import cached_property

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.arguments import check_fields
from analysis.errors import InputError, Notice
from analysis.units import SensorKind
from analysis.vectors import Flags, Floats

FEWEST_SAMPLES = 16
SAMPLE = 30_000
# So many samples never share the extreme value by chance, unless their neighbours share values too.
_FEWEST_CLIPPED = 6
# Parameters that the reader of a foreign log sets.
MARKS_ALIKE, NOMINAL_RPM, TACH_EDGE = "marks_alike", "nominal_rpm", "tach_edge"
MARK_WIDTH, MARK_WIDTH_DOUBT = "mark_width", "mark_width_doubt"
"""The share of a turn that the reference's pulse lasts, and that one sample does."""
HINT_REACH = 0.2
"""A rough speed is right within this share."""
# Set by a stand that held its drive back, because nothing showed the rotor's speed.
SPEED_UNKNOWN = "speed-unknown"
CLIPPED, LOST_SAMPLES, MONO, SILENT = "clipped", "lost-samples", "mono", "silent"
INPUT_FAULTS = (SILENT, MONO, CLIPPED, LOST_SAMPLES)
"""Warnings that only a sound card's full stream shows. Each is kept as a parameter of that name."""


class Channel(Struct, frozen=True, kw_only=True, eq=False):
    """One vibration sensor's samples."""

    name: str
    values: Floats
    kind: SensorKind = "unknown"
    unit: str = ""
    full_scale: float | None = None
    """Where the converter saturates, either side of zero, if that is known."""

    def __post_init__(self) -> None:
        check_fields(self)

    def clipped(self) -> Flags:
        """Which samples stand at the end of the sensor's or the converter's range."""
        flags = np.zeros(len(self.values), dtype=bool)
        top, bottom = self.values.max(), self.values.min()
        for extreme in (top, bottom):
            places = np.flatnonzero(self.values == extreme)
            if self.full_scale is not None and abs(extreme) >= 0.998 * self.full_scale:
                flags[places] = True
            elif len(places) >= _FEWEST_CLIPPED and top > bottom:
                middle = places[len(places) // 2]
                near = self.values[max(0, middle - SAMPLE) : middle + SAMPLE]
                if _cut_flat(np.abs(near - extreme), top - bottom):
                    flags[places] = True
        return flags


def _cut_flat(depth: Floats, span: float) -> bool:
    """Whether the crests are cut off, from each sample's distance to the extreme value."""
    on = depth == 0
    if on.mean() > 0.6:
        return False  # A level of rest, or a signal smaller than the converter's step.
    # A free crest thins out towards its top. A clipped one piles up on a single value.
    below = depth[~on & (depth < max(0.1 * span, 4.5 * finest_step(depth)))]
    levels = len(np.unique(below))
    if levels > 3 and on.sum() > max(10, 0.6 * len(below), 8 * len(below) / levels):
        return True
    # Sharp crests lose only a sample or two each, but the next values down are not shared at all.
    counts = np.unique(below, return_counts=True)[1][:8]
    if len(counts) == 8 and on.sum() >= _FEWEST_CLIPPED * counts.max():
        return True
    if on.sum() <= 10:
        return False
    # It also meets its flat top at a slope, where rounding alone leaves a step or two.
    entries = depth[:-3][~on[:-3] & on[1:-2] & on[2:-1] & on[3:]]
    held = np.count_nonzero((np.diff(depth) == 0) & ~on[1:]) > 0.3 * np.count_nonzero(~on)
    return len(entries) > 5 and not held and bool(np.median(entries) > 6 * finest_step(depth))


def finest_step(values: Floats) -> float:
    """The converter's step, as far as the values show it."""
    steps = np.diff(np.sort(values))
    return float(steps[steps > 0].min()) if steps.any() else 0.0


def some(values: Floats) -> Floats:
    """Enough of a long array for its statistics, at places that cannot beat with a period."""
    if len(values) <= SAMPLE:
        return values
    golden = np.arange(SAMPLE) * 0.6180339887498949 % 1
    return values.take(((np.arange(SAMPLE) + golden) * (len(values) / SAMPLE)).astype(int))


def longest_step_s(steps_s: Floats) -> float:
    """A step this long is a gap. Uneven sampling raises the bar."""
    low, usual, high = np.percentile(some(steps_s), [25, 50, 75])
    return float(max(1.6 * usual, usual + 8 * (high - low)))


class Recording(Struct, frozen=True, kw_only=True, eq=False, dict=True):
    """Vibration against time, and the tachometer's once-per-turn edges if there is one."""

    time_s: Floats
    channels: tuple[Channel, ...]
    edges_s: Floats | None = None
    released_s: float | None = None
    """When the drive let go, if the stand said so."""
    parameters: dict[str, str | float | bool] = {}
    warnings: tuple[Notice, ...] = ()
    """What the reader had to mend or assume."""
    speed_rpm: Floats | None = None
    """At each sample, if a column of the log gives the speed. NaN where it does not."""

    def __post_init__(self) -> None:
        check_fields(self)
        if len(self.time_s) < FEWEST_SAMPLES:
            raise InputError(f"It holds only {len(self.time_s)} samples. Record the run again.")
        if not self.channels:
            raise InputError("It has no vibration channel. Name one with `channels`.")
        if not (np.all(np.isfinite(self.time_s)) and np.all(self.time_s[1:] > self.time_s[:-1])):
            raise InputError("Its time does not rise from each sample to the next.")
        for channel in self.channels:
            if len(channel.values) != len(self.time_s) or not np.all(np.isfinite(channel.values)):
                raise InputError(f"Channel {channel.name!r} needs a number for every sample.")

    @cached_property
    def _gaps(self) -> tuple[Floats, Floats]:
        """When each gap starts, and the step across it."""
        steps = np.diff(self.time_s)
        places = np.flatnonzero(steps >= longest_step_s(steps))
        return self.time_s[places], steps[places]

    @property
    def rate_hz(self) -> float:
        """Mean sample rate, gaps left out."""
        across = self._gaps[1]
        covered_s = self.time_s[-1] - self.time_s[0] - across.sum()
        return float((len(self.time_s) - 1 - len(across)) / covered_s)

    def lost_s(self) -> float:
        """Total length of the gaps."""
        return float(np.sum(self._gaps[1] - 1 / self.rate_hz))


def hint_hz(recording: Recording) -> float | None:
    """The rough speed: as it was given, or else from a column of the log."""
    rpm = recording.parameters.get(NOMINAL_RPM)
    if isinstance(rpm, int | float) and rpm > 0:
        return rpm / 60
    column = np.abs(some(recording.speed_rpm)) if recording.speed_rpm is not None else np.empty(0)
    return float(np.median(column[column > 0])) / 60 if (column > 0).any() else None


def between(recording: Recording, start_s: float, end_s: float) -> Recording:
    rows = slice(*np.searchsorted(recording.time_s, [start_s, end_s]))
    return replace(
        recording,
        time_s=recording.time_s[rows],
        channels=tuple(replace(c, values=c.values[rows]) for c in recording.channels),
        speed_rpm=None if recording.speed_rpm is None else recording.speed_rpm[rows],
    )


def unbroken_rows(recording: Recording) -> np.ndarray:
    """The first row of each stretch without a gap, and then the number of rows."""
    after = np.searchsorted(recording.time_s, recording._gaps[0], "right")
    return np.concatenate([[0], after, [len(recording.time_s)]])


def gap_starts_s(recording: Recording) -> Floats:
    return recording._gaps[0]
