"""Notice a tachometer that gives more pulses a turn than it is said to."""

import numpy as np

from analysis.errors import Notice
from analysis.signals.inspection.bode import Curve, tracked_curve
from analysis.signals.recording import Recording, some
from analysis.signals.spectrum import spectrum
from analysis.signals.steady.order_tracking import Turns
from analysis.signals.tach.shaft_angle import Shaft


def several_marks(recording: Recording, pulse_hz: float, sizes: list[float]) -> list[Notice]:
    """`sizes` is each channel's amplitude at the rate of the pulses."""
    found = []
    for sensor, size in enumerate(sizes):
        part = spectrum(recording, sensor)
        mean, hz = part.mean, part.hz
        if len(hz) < 16:
            return []
        top = 4 + int(mean[4:-1].argmax())
        below, line, above = mean[top - 1 : top + 2]
        rest = sorted(mean[max(1, top - 16) : top + 16])
        if line <= max(2 * size, 10 * rest[len(rest) // 2]):
            if size > 0.5 * line:
                return []
            continue
        line_hz = hz[1] * (top + 2 * (above - below) / (below + 2 * line + above))
        marks = round(pulse_hz / line_hz)
        if marks > 1 and abs(pulse_hz / line_hz / marks - 1) < min(0.005, 0.1 / marks):
            found.append(marks)
    return _warning(found[0]) if found else []


def several_marks_in_sweep(recording: Recording, shaft: Shaft, curves: list[Curve]) -> list[Notice]:
    """Try a few counts of marks, where the tracked 1X explains little of the vibration."""
    greatest = [float(np.abs(curve.vectors).max()) for curve in curves]
    if any(
        size > 2 * some(c.values).std()
        for size, c in zip(greatest, recording.channels, strict=True)
    ):
        return []
    for marks in (2, 3, 4, 5, 6, 8):
        whole = shaft.turns % marks == 0
        if whole.sum() > 20:
            slower = Shaft(shaft.edges_s[whole], shaft.turns[whole] / marks, 0, 0)
            turns = Turns(recording.time_s, slower)
            sizes = np.abs(tracked_curve(turns, recording.channels[0].values).vectors)
            if (
                np.median(sizes) > 3 * np.median(np.abs(curves[0].vectors))
                and sizes.max() > greatest[0]
            ):
                return _warning(marks)
    return []


def _warning(marks: int) -> list[Notice]:
    message = (
        f"the vibration repeats once in {marks} tachometer pulses. If the rotor has {marks} "
        f"marks, these figures are wrong: give --pulses-per-turn {marks}."
    )
    return [Notice("several-marks", message)]
