"""Line up channels that start at different times.

A tachometer that starts 10 ms after the vibration would move the phase by 90° at 1500 rpm. Whole
sample steps are taken up by cutting the columns. The rest is kept as each column's `late_rows`.
"""

import bisect
import re
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.errors import Notice
from analysis.files.logs import column_names as names
from analysis.files.logs.sheet import Sheet
from analysis.signals.recording import FEWEST_SAMPLES, SAMPLE
from analysis.vectors import Floats

# Starts that differ by less than this share of a sample step differ only by rounding.
_SAME_START = 0.01
# Channels that share less than this much of the longest one's time are separate records.
_LEAST_OVERLAP = 0.25
# Two time columns keep in step if their difference varies by less than this share of a step.
_IN_STEP = 0.25


def overlap_enough(start_rows: Sequence[float], lengths: Sequence[int]) -> bool:
    shared = min(np.add(start_rows, lengths)) - max(start_rows)
    return bool(shared >= max(FEWEST_SAMPLES, _LEAST_OVERLAP * max(lengths)))


def lined_up(sheet: Sheet, start_rows: Sequence[float]) -> Sheet:
    """Return the time that all columns share. `start_rows` is when each starts, in sample steps."""
    lengths = [len(column.values) for column in sheet.columns if column.values is not None]
    latest = max(start_rows)
    if latest - min(start_rows) < _SAME_START and len(set(lengths)) == 1:
        return sheet
    if not overlap_enough([min(start_rows), latest], [max(lengths)] * 2):
        message = (
            "by their own times, the channels were not recorded together. They were read row by "
            "row as if they were. If they were not, the phase is wrong: record them together."
        )
        return replace(sheet, warnings=[*sheet.warnings, Notice("start-mismatch", message)])
    skipped = [round(latest - start) for start in start_rows]
    own = list(zip(sheet.columns, start_rows, skipped, strict=True))
    count = min(len(c.values) - skip for c, _, skip in own if c.values is not None)
    columns = [
        replace(
            column,
            values=None if column.values is None else column.values[skip : skip + count],
            codes=None if column.codes is None else column.codes[skip : skip + count],
            late_rows=round(start + skip - latest, 3),
        )
        for column, start, skip in own
    ]
    note = (
        f"The channels start up to {latest - min(start_rows):.4g} samples apart, and were lined up "
        "by their start times."
    )
    return replace(sheet, columns=columns, notes=[*sheet.notes, note])


def by_own_times(sheet: Sheet) -> Sheet:
    """Line up a table such as `time,vib,time,tach`, in which each channel has its own time."""
    words = [names.parse_name(column.name)[0] for column in sheet.columns]
    # A time may be named after its channel, as `t_tach` is.
    stems = [_stem(own, words) for own in words]
    places = [
        place
        for place, column in enumerate(sheet.columns)
        if column.values is not None and names.TIME.search(stems[place])
    ]
    times = [sheet.columns[place] for place in places]
    # Columns such as `pc_time` and `board_time` are two clocks for the same rows.
    clocks = {(stems[place], sheet.columns[place].unit) for place in places}
    if len(places) < 2 or len(clocks) > 1 or not (owners := _owners(places, len(words))):
        return sheet
    stamps = np.array([c.values[:SAMPLE] for c in times if c.values is not None])
    stamps = stamps[:, np.isfinite(stamps).all(axis=0)]
    if stamps.shape[1] < FEWEST_SAMPLES or not (step := np.median(np.diff(stamps[0]))) > 0:
        return sheet
    late_rows = (stamps - stamps[0]) / step
    if np.percentile(np.abs(late_rows.T - late_rows.mean(axis=1)), 90) > _IN_STEP:
        return sheet
    return lined_up(sheet, late_rows.mean(axis=1)[owners].tolist())


def _stem(own: str, all_words: list[str]) -> str:
    """Return a column's words without their numbers, and without another column's name."""
    for other in sorted(set(all_words) - {own}, key=len, reverse=True):
        if not names.TIME.search(other) and f" {other} " in f" {own} ":
            own = f" {own} ".replace(f" {other} ", " ")
    return re.sub(r"\d", "", own).strip()


def _owners(time_places: list[int], count: int) -> list[int]:
    """Return which of the times each column belongs to, or nothing if that is not clear."""
    channels = [place for place in range(count) if place not in time_places]
    if len(channels) == len(time_places):
        return [
            (time_places if place in time_places else channels).index(place)
            for place in range(count)
        ]
    # Otherwise each time must stand before its channels.
    ends = [*time_places[1:], count]
    if any(end - start < 2 for start, end in zip(time_places, ends, strict=True)):
        return []
    return [bisect.bisect(ends, place) for place in range(count)]


def resampled(values: Floats, late_rows: float) -> Floats:
    """Return what a channel that was sampled late by this share of a step held on time."""
    if abs(late_rows) < _SAME_START:
        return values
    from scipy.ndimage import shift

    # A straight line between samples would cut the crests, so this uses a cubic spline.
    return np.asarray(shift(values, late_rows, order=3, mode="nearest"))
