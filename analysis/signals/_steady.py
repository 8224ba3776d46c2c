"""The once-per-turn vibration of a rotor at steady speed."""

import numpy as np

from analysis._vectors import Floats, angle_of
from analysis.signals._reading import Reading
from analysis.signals._shaft import Shaft

# A machine does not repeat a run as well as one record repeats within itself.
_REPEATABILITY = 0.01


def is_steady(shaft: Shaft) -> bool:
    slow, fast = np.percentile(shaft.speed_hz(shaft.edges_s), [3, 97])
    return bool(fast < 1.2 * slow)


def steady_reading(time_s: Floats, values: Floats, shaft: Shaft) -> Reading:
    """Fit `A cos(θ - lag) + c` over whole turns; the scatter between blocks gives the error."""
    inside = (time_s >= shaft.edges_s[0]) & (time_s < shaft.edges_s[-1])
    angle = shaft.angle_rad(time_s[inside])
    design = np.column_stack([np.cos(angle), np.sin(angle), np.ones_like(angle)])
    fitted = np.linalg.lstsq(design, values[inside])[0]
    left = (values[inside] - design @ fitted) * np.exp(1j * angle)
    blocks = np.array([2 * block.mean() for block in np.array_split(left, min(8, len(left)))])
    noise = np.sqrt(np.mean(np.abs(blocks) ** 2) / 2 / max(1, len(blocks) - 1))
    once_per_turn = complex(fitted[0], fitted[1])
    return Reading(
        amplitude=abs(once_per_turn),
        phase_deg=angle_of(once_per_turn),
        sigma=float(np.hypot(noise, _REPEATABILITY * abs(once_per_turn))),
        rpm=float(60 * shaft.turns[-1] / (shaft.edges_s[-1] - shaft.edges_s[0])),
    )
