"""Waveform, spectrum, Bode and polar plots of one log."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from analysis.quantities import degrees, figure
from analysis.report.plots.figure import literal, new_figure
from analysis.signals.inspection.inspect import Survey
from analysis.signals.inspection.plot_points import (
    shown_spectrum,
    spectrum_marks,
    tracked,
    waveform,
)

_MOST_CHANNELS = 6
# A letter of a mark's label takes about this share of the spectrum's width.
_LETTER_WIDTH = 0.014


def log_figure(survey: Survey, title: str) -> Figure:
    result = survey.result
    curves = tracked(survey)
    phased = any(channel.phase_deg is not None for channel in result.channels)
    panels = [["wave", "spectrum"]]
    if curves:
        panels += [["size", "polar"], ["phase", "polar"]] if phased else [["size", "size"]]
    page = new_figure(12, 1 + 2.7 * len(panels))
    special = {"polar": {"projection": "polar"}} if curves and phased else {}
    axes = page.subplot_mosaic(panels, per_subplot_kw=special)  # type: ignore[arg-type]
    speed = f", {result.rpm:.0f} rpm" if result.motion == "steady" else ""
    speed += ", bump test" if result.modes else ""
    codes = ", ".join(dict.fromkeys(warning.code for warning in result.warnings))
    page.suptitle(literal(title + speed + (f"\nWarnings: {codes}" if codes else "")))
    for sensor in range(min(_MOST_CHANNELS, len(result.channels))):
        axes["wave"].plot(*waveform(survey, sensor, 2000), lw=0.7, alpha=0.8)
        axes["spectrum"].plot(*shown_spectrum(survey, sensor), lw=0.8)
    _label(survey, axes["wave"], axes["spectrum"])
    if curves:
        _bode(survey, axes["size"], axes.get("phase"), axes.get("polar"))
    for panel in axes.values():
        panel.grid(alpha=0.3)
    return page


def _units(units: list[str]) -> str:
    named = ", ".join(dict.fromkeys(unit for unit in units if unit))
    return literal(f" ({named})") if named else ""


def _label(survey: Survey, wave: Axes, spectrum: Axes) -> None:
    channels, result = survey.recording.channels, survey.result
    units = _units([channel.unit for channel in channels])
    wave.set(title="Waveform", xlabel="Time (s)", ylabel=f"Less its mean{units}")
    spectrum.set(title="Spectrum", xlabel="Frequency (Hz)", ylabel=f"Peak amplitude{units}")
    spectrum.set_ylim(bottom=0)
    spectrum.margins(x=0)
    # Handed over one by one, so that a name with a leading underscore is shown too.
    spectrum.legend(spectrum.get_lines(), [literal(c.name) for c in channels[:_MOST_CHANNELS]])
    _mark(survey, spectrum)
    if result.motion == "steady" and survey.shaft is not None:
        start_s, end_s = wave.get_xlim()
        edges_s = survey.shaft.edges_s
        for edge_s in edges_s[(edges_s > start_s) & (edges_s < end_s)]:
            wave.axvline(edge_s, color="0.6", lw=0.6, zorder=0)
        wave.set_title("Waveform, with the tachometer's edges")


def _mark(survey: Survey, spectrum: Axes) -> None:
    """Draw the marks, and label them above the plot, where no line and no legend can hide them."""
    sensors = range(min(_MOST_CHANNELS, len(survey.result.channels)))
    top_hz, labelled = spectrum.get_xlim()[1], dict[float, str]()
    for hz, label in sorted({mark for s in sensors for mark in spectrum_marks(survey, s)}):
        if hz < top_hz:
            spectrum.axvline(hz, color="0.4", lw=0.7, ls=":", zorder=0)
            if hz - max(labelled, default=-top_hz) > _LETTER_WIDTH * (len(label) + 1) * top_hz:
                labelled[hz] = label
            elif survey.result.running_rpm and label == "1X":
                # The running speed matters most just where a mode's label leaves it no room.
                spectrum.annotate(" 1X", (hz, 0.93), xycoords=("data", "axes fraction"), size=8)
    if labelled:
        above = spectrum.secondary_xaxis("top")
        above.set_xticks(list(labelled), list(labelled.values()), size=8)


def _bode(survey: Survey, size: Axes, phase: Axes | None, polar: Axes | None) -> None:
    result = survey.result
    sweep = result.motion == "sweep"
    for sensor, curve in enumerate(tracked(survey)[:_MOST_CHANNELS]):
        colour = f"C{sensor}"
        place = curve.rpm if sweep else curve.time_s
        for way, leg in curve.legs() if sweep else [("down", slice(None))]:
            vectors, style = curve.vectors[leg], "--" if way == "up" else "-"
            size.plot(place[leg], np.abs(vectors), style, color=colour, lw=1)
            if phase is not None and polar is not None:
                lag_deg = np.degrees(np.angle(vectors)) % 360
                phase.plot(place[leg], lag_deg, "x" if way == "up" else ".", color=colour, ms=2.5)
                drawn = style if sweep else "."
                polar.plot(np.angle(vectors), np.abs(vectors), drawn, color=colour, lw=1, ms=2)
    for peak in result.resonances:
        size.plot(peak.rpm, peak.amplitude, "v", color="0.2", ms=4)
        size.annotate(f" {peak.rpm:.0f}", (peak.rpm, peak.amplitude), size=8)
    across = "Speed (rpm)" if sweep else "Time (s)"
    amplitude = f"1X {result.amplitude_kind}{_units([c.unit for c in result.channels])}"
    title = "Bode plot: up dashed, down solid" if sweep else "1X through the record"
    size.set(title=title, xlabel=across, ylabel=amplitude)
    size.set_ylim(0, 1.1 * size.get_ylim()[1])
    if phase is not None and isinstance(polar, PolarAxes):
        phase.sharex(size)
        phase.set(xlabel=across, ylabel="Phase lag (°)", ylim=(0, 360), yticks=range(0, 361, 90))
        polar.set_theta_zero_location("N")
        polar.set_theta_direction(-1)
        polar.set_title(f"{amplitude} and phase lag")
        for sensor, c in enumerate(() if sweep else result.channels[:_MOST_CHANNELS]):
            if c.amplitude is not None and c.phase_deg is not None:
                label = f"{figure(c.amplitude)} @ {degrees(c.phase_deg)}"
                angle = np.radians(c.phase_deg)
                polar.plot([angle, angle], [0, c.amplitude], color=f"C{sensor}", label=label)
                polar.legend(loc="upper left", bbox_to_anchor=(0.95, 1.05), fontsize=8)
        polar.set_ylim(bottom=0)
