"""One channel of a log: its waveform, its spectrum, or its 1X against speed."""

from typing import Literal

import numpy as np
from textual_plot import HiResMode, PlotWidget

from analysis.signals.inspection.inspect import Survey
from analysis.signals.inspection.plot_points import (
    envelope,
    shown_spectrum,
    spectrum_marks,
    tracked,
    waveform,
)
from analysis.vectors import Floats

View = Literal["waveform", "spectrum", "bode"]
Line = tuple[Floats, Floats, str]

_UP, _DOWN, _MARK = "#6cb6ff", "#4ebf71", "#8b949e"
# More than the widest terminal can show.
_POINTS = 600
# Where a mark begins and ends, as shares of the greatest line.
_MARK_HEIGHTS = (1.05, 1.25)


def plot_lines(survey: Survey, sensor: int, view: View) -> tuple[str, list[Line]]:
    """The plot's title and its lines. Takes a while for a long log."""
    unit = survey.recording.channels[sensor].unit or "value"
    if view == "waveform":
        return f"waveform, {unit} against s", [(*waveform(survey, sensor, _POINTS), _DOWN)]
    if view == "spectrum":
        hz, sizes = envelope(*shown_spectrum(survey, sensor), _POINTS)
        marks = [mark for mark in spectrum_marks(survey, sensor) if mark[0] <= hz[-1]]
        # A mark hangs from the top, so that it is not taken for a line of the spectrum.
        heights = sizes.max() * np.array(_MARK_HEIGHTS)
        ticks = [(np.full(2, mark_hz), heights, _MARK) for mark_hz, _ in marks]
        title = f"spectrum, peak {unit} against Hz{_marks_text([label for _, label in marks])}"
        return title, [*ticks, (hz, sizes, _DOWN)]
    curves, unit = tracked(survey), survey.result.channels[sensor].unit or "value"
    if not curves:
        return "no Bode plot: the speed is steady or unknown", []
    curve = curves[sensor]
    sizes = np.abs(curve.vectors)
    if survey.result.motion != "sweep":
        return f"1X at steady speed, {unit} against s", [(curve.time_s, sizes, _DOWN)]
    lines = [
        (curve.rpm[leg], sizes[leg], _UP if way == "up" else _DOWN) for way, leg in curve.legs()
    ]
    return f"1X, {unit} against rpm; up blue, down green", lines


def _marks_text(labels: list[str]) -> str:
    if len(labels) > 2 and labels[0] == "1X":
        return f"; grey marks 1X to {labels[-1]}"
    return f"; grey marks {', '.join(labels)}" if labels else ""


class LogPlot(PlotWidget):
    DEFAULT_CSS = """
    LogPlot { height: 1fr; border: round $panel-lighten-2; border-title-color: $text-muted; }
    LogPlot > .plot--axis { color: $panel-lighten-3; }
    LogPlot > .plot--tick { color: $foreground-darken-3; text-style: none; }
    """

    def __init__(self) -> None:
        super().__init__(allow_pan_and_zoom=False)

    def on_mount(self) -> None:
        self.can_focus = False
        self.margin_left, self.margin_top, self.margin_bottom = 8, 1, 2

    def show(self, lines: list[Line]) -> None:
        self.clear()
        if not lines:
            return
        across, up = (np.concatenate([line[axis] for line in lines]) for axis in (0, 1))
        self.set_xlimits(float(across.min()), float(across.min() + (np.ptp(across) or 1)))
        self.set_ylimits(1.1 * min(0.0, float(up.min())), 1.1 * float(up.max()) or 1.0)
        for x, y, colour in lines:
            self.plot(x, y, colour, HiResMode.BRAILLE)
