"""Notice a tachometer that gives more pulses a turn than it is said to."""

import numpy as np

from analysis.errors import Notice
from analysis.signals.columns import option
from analysis.signals.recording import HINT_REACH, Recording, hint_hz
from analysis.signals.spectrum import between_bins, spectrum
from analysis.signals.tach.shaft_angle import ShaftAngle


def several_marks(recording: Recording, pulse_hz: float, sizes: list[float]) -> list[Notice]:
    """`sizes` is each channel's amplitude at the rate of the pulses."""
    found = []
    for sensor, size in enumerate(sizes):
        part = spectrum(recording, sensor)
        mean, hz = part.mean, part.hz
        if len(hz) < 16:
            return []
        top = 4 + int(mean[4:-1].argmax())
        line = mean[top]
        rest = sorted(mean[max(1, top - 16) : top + 16])
        if line <= max(2 * size, 10 * rest[len(rest) // 2]):
            if size > 0.5 * line:
                return []
            continue
        line_hz = hz[1] * between_bins(mean, top)
        marks = round(pulse_hz / line_hz)
        if marks > 1 and abs(pulse_hz / line_hz / marks - 1) < min(0.005, 0.1 / marks):
            found.append(marks)
    return marks_warning(found[0]) if found else []


def marks_warning(marks: int) -> list[Notice]:
    message = (
        f"the vibration repeats once in {marks} tachometer pulses. If the rotor has {marks} "
        f"marks, these figures are wrong: give {option('pulses_per_turn')} {marks}."
    )
    return [Notice("several-marks", message, figures={"marks": marks})]


def against_hint(recording: Recording, shaft: ShaftAngle | None) -> list[Notice]:
    """A speed that was given, or is in a column, must be one that the tachometer sees."""
    if shaft is None or (hint := hint_hz(recording)) is None:
        return []
    seen_hz = shaft.speed_hz(shaft.edges_s)
    if seen_hz.min() * (1 - HINT_REACH) <= hint <= seen_hz.max() * (1 + HINT_REACH):
        return []
    usual_hz = float(np.median(seen_hz))
    marks = round(usual_hz / hint)
    advice = (
        f"If the rotor has {marks} marks, give {option('pulses_per_turn')} {marks}."
        if marks > 1
        else "Check that it sees the mark in every turn."
    )
    message = f"the tachometer gives {60 * usual_hz:.0f} rpm, and not the {60 * hint:.0f} stated. {advice}"
    return [Notice("speed-doubtful", message)]
