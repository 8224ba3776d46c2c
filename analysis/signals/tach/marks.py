"""Notice a tachometer that gives more pulses a turn than it is said to."""

from analysis.errors import Notice
from analysis.signals.columns import option
from analysis.signals.recording import Recording
from analysis.signals.spectrum import spectrum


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
    return marks_warning(found[0]) if found else []


def marks_warning(marks: int) -> list[Notice]:
    message = (
        f"the vibration repeats once in {marks} tachometer pulses. If the rotor has {marks} "
        f"marks, these figures are wrong: give {option('pulses_per_turn')} {marks}."
    )
    return [Notice("several-marks", message, figures={"marks": marks})]
