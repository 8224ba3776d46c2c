"""Notice a tachometer that gives more pulses a turn than it is said to."""

from analysis._errors import Notice
from analysis.signals._recording import Recording
from analysis.signals._spectrum import spectrum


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
    if not found:
        return []
    message = (
        f"the vibration repeats once in {found[0]} tachometer pulses. If the rotor has {found[0]} "
        f"marks, these figures are wrong: give --pulses-per-turn {found[0]}."
    )
    return [Notice("several-marks", message)]
