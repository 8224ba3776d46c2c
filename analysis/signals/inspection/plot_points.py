"""The points that a plot of a log shows, on paper or on the screen."""

import numpy as np

from analysis.quantities import figure
from analysis.signals.inspection.bode import BodeCurve
from analysis.signals.inspection.inspect import Survey
from analysis.signals.spectrum import spectrum
from analysis.vectors import Floats

_TURNS_SHOWN, _ORDERS_SHOWN = 12, 10
# A bump test's spectrum is shown up to this many times its highest mark.
_PAST_THE_MARKS = 3


def envelope(x: Floats, y: Floats, points: int) -> tuple[Floats, Floats]:
    """The lowest and highest value of each stretch, so that no peak is lost."""
    if len(x) <= points:
        return x, y
    starts = np.linspace(0, len(x), points // 2, endpoint=False).astype(int)
    both = np.column_stack([np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)])
    return np.repeat(x[starts], 2), both.ravel()


def waveform(survey: Survey, sensor: int, points: int) -> tuple[Floats, Floats]:
    """A few turns from the middle of a steady record; otherwise all of it."""
    result, recording = survey.result, survey.recording
    rows = slice(None)
    if result.motion == "steady" and result.rpm:
        reach, middle = int(_TURNS_SHOWN * 30 / result.rpm * result.rate_hz), result.samples // 2
        rows = slice(max(0, middle - reach), middle + reach + 1)
    values = recording.channels[sensor].values
    time_s, shown = envelope(recording.time_s[rows], values[rows], points)
    return time_s, shown - values.mean()


def shown_spectrum(survey: Survey, sensor: int) -> tuple[Floats, Floats]:
    """Up to the tenth order, or further if a stronger line lies there."""
    part = spectrum(survey.recording, sensor)
    result, sizes = survey.result, part.mean
    rpm = result.max_rpm or result.rpm
    top_hz = max((_ORDERS_SHOWN + 0.5) * rpm / 60, 1.3 * part.hz[sizes.argmax()]) if rpm else np.inf
    if result.modes and (marks := spectrum_marks(survey, sensor)):
        top_hz = _PAST_THE_MARKS * max(hz for hz, _ in marks)
    return part.hz[part.hz <= top_hz], sizes[part.hz <= top_hz]


def spectrum_marks(survey: Survey, sensor: int) -> list[tuple[float, str]]:
    """Return frequencies to mark, with their labels: the orders, or the modes of a bump test."""
    result = survey.result
    if result.motion == "steady" and result.rpm:
        return [(order * result.rpm / 60, f"{order}X") for order in range(1, _ORDERS_SHOWN + 1)]
    name = result.channels[sensor].name
    marks = [
        (m.natural_hz, f"{figure(m.natural_hz)} Hz") for m in result.modes if m.channel == name
    ]
    return [*marks, (result.running_rpm / 60, "1X")] if result.running_rpm else marks


def tracked(survey: Survey) -> list[BodeCurve]:
    """Each channel's 1X through the record, if that can be told."""
    return survey.curves or survey.trend()
